//! A stage that gives each drawn pair several guesses of one weight, as `--guesses` asks.
//!
//! One guess is the pair's prediction, at a random place among them, and the others are uniform among
//! all the vertices. The pair keeps its distance, which is that of the one informed guess.

use std::sync::Arc;

use super::interface::{Batch, GUESSES_AT_ONCE, Position, Source, TakePairs};
use crate::base::error::Result;
use crate::base::random::Random;
use crate::eval::pool::Submit;
use crate::eval::sampling::Pair;
use crate::search::Guesses;
use crate::tree::Vertex;

pub struct WithDrawnGuesses<S> {
    /// Its pairs must come with their positions, which seed the guesses.
    pub pairs: S,
    pub guesses: u32,
    pub vertices: u32,
    pub seed: u64,
}

impl<S> WithDrawnGuesses<S> {
    fn draw(
        &self,
        pair: &Pair,
        Position { series, number }: Position,
    ) -> Result<(Pair, Arc<Guesses>)> {
        // The pairs are drawn from the streams of the series itself.
        let mut random = Random::new([self.seed, !series, number]);
        let informed = random.below(self.guesses.into());
        let guess = |place: u64| match place == informed {
            true => (pair.prediction, 1.0),
            false => (Vertex(random.below(self.vertices.into()) as u32), 1.0),
        };
        let guesses = Guesses::new((0..self.guesses.into()).map(guess).collect())?;
        Ok((Pair { prediction: guesses.heaviest(), ..*pair }, guesses.into()))
    }
}

impl<S: Source> Source for WithDrawnGuesses<S> {
    type Recipe = S::Recipe;
    type Buffers = S::Buffers;

    fn total_pairs(&self) -> Option<u64> {
        self.pairs.total_pairs()
    }

    fn plan_batches(&self, submit: &mut Submit<'_, Batch<S::Recipe>>) -> Result<()> {
        self.pairs.plan_batches(submit)
    }

    fn new_buffers(&self) -> S::Buffers {
        self.pairs.new_buffers()
    }

    fn make_pairs(
        &self,
        recipe: &S::Recipe,
        buffers: &mut S::Buffers,
        take: &mut TakePairs<'_>,
    ) -> Result<()> {
        let at_once = GUESSES_AT_ONCE.div_ceil(self.guesses as usize);
        self.pairs.make_pairs(recipe, buffers, &mut |pairs, _, first| {
            pairs.chunks(at_once).zip((first.number..).step_by(at_once)).try_for_each(
                |(pairs, number)| {
                    let draw = |(pair, number)| self.draw(pair, Position { number, ..first });
                    let (pairs, guesses): (Vec<_>, Vec<_>) =
                        pairs.iter().zip(number..).map(draw).collect::<Result<_>>()?;
                    take(&pairs, &guesses, Position { number, ..first })
                },
            )
        })
    }
}
