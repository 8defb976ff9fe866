//! Drawing the numbers of pairs.

use std::ops::Range;

use super::pair_table::PairTable;
use crate::base::random::Random;
use crate::base::sums::counts_to_starts;

/// The pairs in a batch. Each batch has its own random stream, so changing this changes all
/// results.
pub const BATCH: u64 = 1024;

#[derive(Default)]
pub struct Draws {
    numbers: Vec<u64>,
    ordered: Vec<u64>,
    cursors: Vec<u32>,
}

impl Draws {
    pub fn take_all(&mut self, samples: Range<u64>) -> &[u64] {
        self.numbers.clear();
        self.numbers.extend(samples);
        &self.numbers
    }

    /// Some of a distance's samples, from the start of a batch.
    pub fn draw(&mut self, seed: u64, table: &PairTable, samples: Range<u64>) -> &[u64] {
        self.numbers.clear();
        for first in samples.clone().step_by(BATCH as usize) {
            let (mut random, pairs) =
                (Random::new([seed, table.distance().into(), first / BATCH]), table.len());
            self.numbers.extend((0..BATCH.min(samples.end - first)).map(|_| random.below(pairs)));
        }
        &self.numbers
    }

    /// The same numbers, by direction and then nearly in order. Statistics do not depend on the
    /// order, and neighbouring pairs share cache lines and branch the same way.
    pub fn draw_in_order(&mut self, seed: u64, table: &PairTable, samples: Range<u64>) -> &[u64] {
        let bins = self.draw(seed, table, samples).len().div_ceil(4).next_power_of_two();
        let shift = table.len().next_power_of_two().ilog2().saturating_sub(bins.ilog2());
        let bin = |number: u64| (number >> shift) as usize + (number % 2) as usize * bins;
        self.cursors.clear();
        self.cursors.resize(2 * bins, 0);
        self.numbers.iter().for_each(|&number| self.cursors[bin(number)] += 1);
        counts_to_starts(&mut self.cursors);
        self.ordered.resize(self.numbers.len(), 0);
        for &number in &self.numbers {
            let cursor = &mut self.cursors[bin(number)];
            self.ordered[*cursor as usize] = number;
            *cursor += 1;
        }
        &self.ordered
    }
}
