//! One strategy's queries on searches that have several guesses: by how spread out the guesses are, by
//! how far they are from the target, and against the same strategy from the heaviest guess alone.
//!
//! All the sums are integers, so the order in which searches are added cannot change a result.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::scored::Counts;
use super::summary::standard_error;

/// A measure of a search's guesses.
#[derive(Clone, Copy, PartialEq)]
pub enum Measure {
    /// The entropy of the guesses' shares, in bits.
    Entropy,
    /// The mean distance from a guess to the target, by the guesses' shares. That is the earth mover's
    /// distance between the two.
    ExpectedDistance,
}

/// The values of a measure are added up as whole multiples of this unit.
const UNIT: f64 = 1.0 / (1 << 24) as f64;

impl Measure {
    pub const ALL: [Self; 2] = [Self::Entropy, Self::ExpectedDistance];

    pub fn name(self) -> &'static str {
        ["entropy", "expected_distance"][self as usize]
    }

    /// The least value of a band. The bands of entropy are half a bit wide, and those of the expected
    /// distance start at 0, 1, 2, 3, 4, 6, 8, 12 and so on.
    pub fn band_start(self, band: u8) -> f64 {
        match (self, band) {
            (Self::Entropy, _) => f64::from(band) / 2.0,
            (Self::ExpectedDistance, 0 | 1) => band.into(),
            (Self::ExpectedDistance, _) => {
                libm::scalbn(f64::from(2 + band % 2), i32::from(band / 2) - 1)
            }
        }
    }

    fn band_of(self, value: f64) -> u8 {
        (1..u8::MAX).take_while(|&band| self.band_start(band) <= value).count() as u8
    }
}

/// The sums from which the mean of some whole numbers follows, with its standard error.
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub struct Moments {
    pub count: u64,
    sum: i128,
    squares: u128,
}

impl Moments {
    fn of(value: i64) -> Self {
        Self { count: 1, sum: value.into(), squares: u128::from(value.unsigned_abs()).pow(2) }
    }

    fn merge(&mut self, other: &Self) {
        self.count += other.count;
        self.sum += other.sum;
        self.squares += other.squares;
    }

    pub fn mean(&self) -> f64 {
        self.sum as f64 / self.count as f64
    }

    pub fn stderr(&self) -> f64 {
        standard_error(self.count, self.sum.unsigned_abs(), self.squares)
    }
}

/// The searches whose measure lies in one band.
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub struct Band {
    pub queries: Moments,
    /// The sum of their measures, in [`UNIT`]s.
    units: u128,
}

impl Band {
    fn merge(&mut self, other: &Self) {
        self.queries.merge(&other.queries);
        self.units += other.units;
    }

    pub fn mean_measure(&self) -> f64 {
        self.units as f64 * UNIT / self.queries.count as f64
    }
}

#[derive(Clone, Default, Serialize, Deserialize)]
pub struct DistributionSums {
    /// For each measure, the bands that have searches, by their numbers.
    bands: [BTreeMap<u8, Band>; 2],
    /// How many more queries the strategy takes from the heaviest guess alone. It counts no searches
    /// if the strategy was not run in both ways.
    pub saved: Moments,
}

impl DistributionSums {
    /// `measures` has each search's values, in the order of [`Measure::ALL`].
    pub fn add(&mut self, measures: &[[f64; 2]], counts: &Counts) {
        for (values, &queries) in measures.iter().zip(&counts.queries) {
            for (measure, value) in Measure::ALL.into_iter().zip(values) {
                // Rounding also keeps a value such as log2 8 from falling just short of its band.
                let units = (value / UNIT).round();
                let band = self.bands[measure as usize].entry(measure.band_of(units * UNIT));
                band.or_default()
                    .merge(&Band { queries: Moments::of(queries.into()), units: units as u128 });
            }
        }
        for (&alone, &queries) in counts.from_heaviest.iter().zip(&counts.queries) {
            self.saved.merge(&Moments::of(i64::from(alone) - i64::from(queries)));
        }
    }

    pub fn merge(&mut self, other: &Self) {
        for (ours, theirs) in self.bands.iter_mut().zip(&other.bands) {
            theirs.iter().for_each(|(&number, band)| ours.entry(number).or_default().merge(band));
        }
        self.saved.merge(&other.saved);
    }

    pub fn bands(&self, measure: Measure) -> &BTreeMap<u8, Band> {
        &self.bands[measure as usize]
    }

    /// All the searches as one band.
    pub fn whole(&self, measure: Measure) -> Band {
        let mut whole = Band::default();
        self.bands(measure).values().for_each(|band| whole.merge(band));
        whole
    }
}
