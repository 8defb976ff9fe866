//! How two strategies differ on the same pairs. A pair that is hard for one strategy is often hard
//! for the other, so their difference is known better than their two standard errors would say.

use super::results::Results;
use super::row::Row;
use super::scored::Counts;
use super::summary::standard_error;

/// The sums from which the standard errors of the differences at one distance follow.
#[derive(Default)]
pub struct SquaredDifferences {
    /// The number of pairs that have been added.
    pub pairs: u64,
    /// For each couple of strategies, the sum of the squared differences of their queries.
    sums: Vec<u128>,
}

/// The indexes of each two among `count` strategies, the later one first.
fn couples(count: usize) -> impl Iterator<Item = (usize, usize)> {
    (1..count).flat_map(|later| (0..later).map(move |earlier| (later, earlier)))
}

fn squared_difference(a: u32, b: u32) -> u128 {
    u64::from(a.abs_diff(b)).pow(2).into()
}

impl SquaredDifferences {
    pub fn new(strategies: usize) -> Self {
        Self { pairs: 0, sums: vec![0; couples(strategies).count()] }
    }

    /// Adds the searches of some pairs that all have this distance.
    pub fn add(&mut self, pairs: usize, counts: &[Counts]) {
        self.pairs += pairs as u64;
        for (sum, (a, b)) in self.sums.iter_mut().zip(couples(counts.len())) {
            let both = counts[a].queries.iter().zip(&counts[b].queries);
            *sum += both.map(|(&a, &b)| squared_difference(a, b)).sum::<u128>();
        }
    }

    /// Adds the searches of pairs with mixed distances. Pair `i` is added to `all[indexes[i]]`.
    pub fn add_each(all: &mut [Self], indexes: &[usize], counts: &[Counts]) {
        indexes.iter().for_each(|&index| all[index].pairs += 1);
        for (couple, (a, b)) in couples(counts.len()).enumerate() {
            for ((&a, &b), &index) in counts[a].queries.iter().zip(&counts[b].queries).zip(indexes)
            {
                all[index].sums[couple] += squared_difference(a, b);
            }
        }
    }

    pub fn merge(&mut self, other: &Self) {
        self.pairs += other.pairs;
        self.sums.iter_mut().zip(&other.sums).for_each(|(sum, more)| *sum += more);
    }

    /// The results at this distance: its rows, and the standard error of each difference.
    pub fn with_rows(self, rows: Vec<Row>) -> Results {
        let error = |((a, b), squares): ((usize, usize), u128)| {
            let (row, rival) = (&rows[a], &rows[b]);
            let error = standard_error(row.samples, row.more_than(rival).abs() as u128, squares);
            ((row.distance, row.label(), rival.label()), error)
        };
        let errors = couples(rows.len()).zip(self.sums).map(error).collect();
        Results { rows, errors, ..Results::default() }
    }
}
