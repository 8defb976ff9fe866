//! How two strategies differ on the same pairs. A pair that is hard for one is often hard for the
//! other, so this is known better than their two standard errors would say.

use super::results::Results;
use super::row::Row;
use super::tally::{Counts, standard_error};

/// For each two strategies, the sum of the squares of their differences at one distance.
#[derive(Default)]
pub struct Squares(Vec<u128>);

/// Each place below `count` with each earlier one.
fn couples(count: usize) -> impl Iterator<Item = (usize, usize)> {
    (1..count).flat_map(|later| (0..later).map(move |earlier| (later, earlier)))
}

fn square(a: u32, b: u32) -> u128 {
    u64::from(a.abs_diff(b)).pow(2).into()
}

impl Squares {
    pub fn new(strategies: usize) -> Self {
        Self(vec![0; couples(strategies).count()])
    }

    pub fn of(counts: &[Counts]) -> Self {
        let sum = |(a, b): (usize, usize)| {
            counts[a].queries.iter().zip(&counts[b].queries).map(|(&a, &b)| square(a, b)).sum()
        };
        Self(couples(counts.len()).map(sum).collect())
    }

    /// Adds pairs of many distances, each to the sums at its place in `all`.
    pub fn add_each(all: &mut [Self], places: &[usize], counts: &[Counts]) {
        for (couple, (a, b)) in couples(counts.len()).enumerate() {
            for ((&a, &b), &place) in counts[a].queries.iter().zip(&counts[b].queries).zip(places) {
                all[place].0[couple] += square(a, b);
            }
        }
    }

    pub fn merge(&mut self, more: &Self) {
        self.0.iter_mut().zip(&more.0).for_each(|(own, more)| *own += more);
    }

    /// The results at a distance, whose rows are these.
    pub fn with_rows(self, rows: Vec<Row>) -> Results {
        let error = |((a, b), squares): ((usize, usize), u128)| {
            let (own, rival) = (&rows[a], &rows[b]);
            let error = standard_error(own.samples, own.more_than(rival).abs() as u128, squares);
            ((own.distance, own.label(), rival.label()), error)
        };
        let errors = couples(rows.len()).zip(self.0).map(error).collect();
        Results { rows, errors, ..Results::default() }
    }
}
