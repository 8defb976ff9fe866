//! Drawing uniform numbers, each of which stands for a pair in a [`PairTable`].

use std::ops::Range;

use super::pair_table::PairTable;
use crate::base::random::Random;
use crate::base::sums::counts_to_starts;

/// A distance's samples come from one random stream after another, this many from each, so that
/// threads can draw them independently. Changing this number changes all results.
pub const SAMPLES_A_STREAM: u64 = 1024;

/// Buffers for the numbers, which serve one batch after another.
#[derive(Default)]
pub struct Draws {
    numbers: Vec<u64>,
    ordered: Vec<u64>,
    cursors: Vec<u32>,
}

impl Draws {
    /// For a run that searches every pair, where sample `i` is pair `i`.
    pub fn take_all(&mut self, samples: Range<u64>) -> &[u64] {
        self.numbers.clear();
        self.numbers.extend(samples);
        &self.numbers
    }

    /// The numbers of some of a distance's samples. The range starts where a random stream does.
    pub fn draw(&mut self, seed: u64, table: &PairTable, samples: Range<u64>) -> &[u64] {
        self.numbers.clear();
        for first in samples.clone().step_by(SAMPLES_A_STREAM as usize) {
            let (mut random, pairs) = (
                Random::new([seed, table.distance().into(), first / SAMPLES_A_STREAM]),
                table.len(),
            );
            self.numbers.extend(
                (0..SAMPLES_A_STREAM.min(samples.end - first)).map(|_| random.below(pairs)),
            );
        }
        &self.numbers
    }

    /// The same numbers as [`draw`](Self::draw) gives, after one pass of a counting sort. The even ones
    /// come first, since the lowest bit says which end of a pair is the prediction. No statistic
    /// depends on the order, and neighbouring pairs share cache lines and branch the same way.
    pub fn draw_nearly_sorted(
        &mut self,
        seed: u64,
        table: &PairTable,
        samples: Range<u64>,
    ) -> &[u64] {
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
