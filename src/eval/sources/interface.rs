//! What the pipeline asks of a source of pairs.

use std::sync::Arc;

use crate::base::error::Result;
use crate::eval::pool::Submit;
use crate::eval::sampling::Pair;
use crate::eval::statistics::tally::FinishedDistance;
use crate::search::Guesses;

/// About the most guesses that a source passes on at once. Each may come to hold its weights on the tree.
pub const GUESSES_AT_ONCE: usize = 1024;

/// A source works in two steps, so that drawing runs on all threads. One thread plans the batches,
/// each as a small recipe. The worker that gets a batch then makes its pairs.
///
/// Neither step runs in the rayon pool, so a source must ask for the number of threads beforehand.
pub trait Source: Sync {
    /// What a worker needs to make the pairs of one batch.
    type Recipe: Send;
    /// What a worker keeps from one batch to the next.
    type Buffers;

    /// The number of pairs, if that is known beforehand.
    fn total_pairs(&self) -> Option<u64>;

    /// Submits every batch, in order.
    fn plan_batches(&self, submit: &mut Submit<'_, Batch<Self::Recipe>>) -> Result<()>;

    fn new_buffers(&self) -> Self::Buffers;

    /// Passes the pairs of one batch to `take`, in one piece or in several.
    fn make_pairs(
        &self,
        recipe: &Self::Recipe,
        buffers: &mut Self::Buffers,
        take: &mut TakePairs<'_>,
    ) -> Result<()>;
}

pub struct Batch<Recipe> {
    pub recipe: Recipe,
    /// The distances that have no pairs after this batch. Over all the batches, they ascend.
    pub finishes: Vec<FinishedDistance>,
}

/// Takes some pairs, the guesses of each if they have several, and the position of the first pair.
pub type TakePairs<'a> = dyn FnMut(&[Pair], &[Arc<Guesses>], Position) -> Result<()> + 'a;

/// Where a pair stands among all the pairs. Together with the experiment's seed, its position seeds
/// the random answers of its searches, so changing a source's positions changes results.
#[derive(Clone, Copy, Default)]
pub struct Position {
    /// For drawn pairs, this is their distance.
    pub series: u64,
    /// The pair's number within its series. The next pair has the next number.
    pub number: u64,
}
