//! A stage that gathers the pairs of many distances, and passes them on in the order of their
//! predictions.
//!
//! `weighted` spends most of a search on weights that depend only on the prediction and on the
//! answer there, and its first queries are the same for most targets. It keeps both from its previous
//! search, and in this order it can nearly always use them. It still asks exactly what it would ask
//! alone. Every other strategy gains too, since it finds its tables in the processor's cache, and
//! `minimax` ranks the tree only once for each prediction.
//!
//! The stage works in rounds of up to 17 million pairs, which take at most three fifths of the memory
//! budget. Sorted pairs lose their positions and any guesses, so the stage is only for single
//! predictions and answers that are not random.

use std::ops::Range;
use std::sync::Arc;

use rayon::prelude::*;

use super::interface::{Batch, Position, Source, TakePairs};
use super::loan::Loan;
use crate::base::error::Result;
use crate::base::parallel::on_threads;
use crate::eval::pool::{self, Submit};
use crate::eval::sampling::Pair;
use crate::eval::statistics::tally::FinishedDistance;

/// The most distances that a round finishes, which bounds the memory of the tally.
const MOST_DISTANCES: usize = 1 << 10;

/// A round is cut into this many batches for each thread, so that all threads end at about the same
/// time.
const BATCHES_A_THREAD: usize = 32;

/// The pairs that are searched between two reports of progress.
const PAIRS_AT_ONCE: usize = 1 << 10;

pub struct SortedByPrediction<S> {
    unsorted: S,
    pairs_a_round: usize,
    threads: usize,
}

/// What has been gathered since the last sort.
#[derive(Default)]
struct Round {
    pairs: Vec<Pair>,
    finishes: Vec<FinishedDistance>,
}

/// A part of a round's sorted pairs.
pub struct SortedRange {
    pairs: Arc<Loan<Vec<Pair>>>,
    range: Range<usize>,
}

impl<S: Source> SortedByPrediction<S> {
    /// `budget` is the memory budget in bytes.
    pub fn new(unsorted: S, budget: u64) -> Self {
        let fitting = (budget / 5 * 3 / size_of::<Pair>() as u64).clamp(1 << 12, 1 << 24);
        // Rounds of equal size share more work than full rounds and a short last one would.
        let equal_share = |total: u64| total.div_ceil(total.div_ceil(fitting).max(1));
        let pairs_a_round = unsorted.total_pairs().map_or(fitting, equal_share).max(1) as usize;
        Self { unsorted, pairs_a_round, threads: rayon::current_num_threads() }
    }

    /// Adds pairs to the round, and starts a new round whenever that one is full.
    fn gather(
        &self,
        mut pairs: &[Pair],
        round: &mut Round,
        submit: &mut Submit<'_, Batch<SortedRange>>,
    ) -> Result<()> {
        while !pairs.is_empty() {
            if round.pairs.len() == self.pairs_a_round || round.finishes.len() >= MOST_DISTANCES {
                self.end_round(round, submit)?;
            }
            let room = self.pairs_a_round - round.pairs.len();
            let (now, later) = pairs.split_at(pairs.len().min(room));
            // Memory that is reserved but never written costs nothing, and growing would copy.
            round.pairs.reserve_exact(room);
            round.pairs.extend_from_slice(now);
            pairs = later;
        }
        Ok(())
    }

    /// Sorts and submits the round's pairs. It then waits until they have been searched, so that
    /// the next round can use the same memory.
    fn end_round(
        &self,
        round: &mut Round,
        submit: &mut Submit<'_, Batch<SortedRange>>,
    ) -> Result<()> {
        let Round { mut pairs, mut finishes } = std::mem::take(round);
        on_threads(self.threads, || {
            // Vertices are numbered in preorder. So if the targets are counted on from the
            // prediction, those that lie in one direction from it are consecutive.
            pairs.par_sort_unstable_by_key(|Pair { prediction, target, .. }| {
                u64::from(prediction.0) << 32 | u64::from(target.0.wrapping_sub(prediction.0))
            });
            Ok(())
        })?;
        let (count, (owner, returned)) = (pairs.len(), crossbeam_channel::bounded(1));
        let size = count.div_ceil(BATCHES_A_THREAD * self.threads).max(1);
        let pairs = Loan::new(pairs, owner);
        for first in (0..count).step_by(size) {
            let range = first..count.min(first + size);
            let finishes = if range.end == count { std::mem::take(&mut finishes) } else { vec![] };
            submit(Batch { recipe: SortedRange { pairs: Arc::clone(&pairs), range }, finishes })?;
        }
        drop(pairs);
        round.pairs = returned.recv().unwrap_or_default();
        round.pairs.clear();
        Ok(())
    }
}

impl<S: Source> Source for SortedByPrediction<S> {
    type Recipe = SortedRange;
    type Buffers = ();

    fn total_pairs(&self) -> Option<u64> {
        self.unsorted.total_pairs()
    }

    /// A pool of its own makes the unsorted pairs, and pauses while a round is searched.
    fn plan_batches(&self, submit: &mut Submit<'_, Batch<SortedRange>>) -> Result<()> {
        let new_worker = || {
            let mut buffers = self.unsorted.new_buffers();
            move |Batch { recipe, finishes }| {
                let mut pairs = Vec::new();
                self.unsorted.make_pairs(&recipe, &mut buffers, &mut |more, _, _| {
                    pairs.extend_from_slice(more);
                    Ok(())
                })?;
                Ok(Round { pairs, finishes })
            }
        };
        let mut round = Round::default();
        let collect = |part: Round| {
            self.gather(&part.pairs, &mut round, submit)?;
            round.finishes.extend(part.finishes);
            Ok(())
        };
        pool::run(self.threads, |submit| self.unsorted.plan_batches(submit), new_worker, collect)?;
        self.end_round(&mut round, submit)
    }

    fn new_buffers(&self) {}

    fn make_pairs(&self, part: &SortedRange, (): &mut (), take: &mut TakePairs<'_>) -> Result<()> {
        let pairs = &part.pairs[part.range.clone()];
        pairs.chunks(PAIRS_AT_ONCE).try_for_each(|pairs| take(pairs, &[], Position::default()))
    }
}
