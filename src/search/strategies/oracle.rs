//! The paper's direction oracle, which is all that a strategy can learn about the target from.

use std::convert::Infallible;

use crate::tree::{Shape, Vertex};

/// The vertex at which the oracle stopped a search. Either it is the target, or a real search is
/// being replayed and has no answer for it yet.
pub struct StoppedAt {
    pub at: Vertex,
}

/// What a strategy returns. It asks until the oracle stops it, so the result is always `Err`.
pub type Outcome = Result<Infallible, StoppedAt>;

pub trait DirectionOracle {
    /// The neighbour of `vertex` toward the target.
    fn ask(&mut self, vertex: Vertex) -> Result<Vertex, StoppedAt>;
}

/// An oracle that knows the target, always answers rightly, and counts the queries.
pub struct Truthful<'a> {
    shape: Shape<'a>,
    target: Vertex,
    pub queries: u32,
}

impl<'a> Truthful<'a> {
    pub fn new(shape: Shape<'a>, target: Vertex) -> Self {
        Self { shape, target, queries: 0 }
    }
}

impl DirectionOracle for Truthful<'_> {
    #[inline(always)]
    fn ask(&mut self, vertex: Vertex) -> Result<Vertex, StoppedAt> {
        self.queries += 1;
        if vertex == self.target {
            return Err(StoppedAt { at: vertex });
        }
        Ok(self.shape.toward(vertex, self.target))
    }
}

/// A `Truthful` oracle that also adds up what the queries cost.
pub struct Priced<'a, P> {
    pub truthful: Truthful<'a>,
    pub price: P,
    pub cost: f64,
}

impl<P: Fn(Vertex) -> f64> DirectionOracle for Priced<'_, P> {
    fn ask(&mut self, vertex: Vertex) -> Result<Vertex, StoppedAt> {
        self.cost += (self.price)(vertex);
        self.truthful.ask(vertex)
    }
}

/// Wraps an oracle whose `answer` at one `vertex` is known, so that asking there again is free. With
/// no vertex, it passes every query on.
pub struct Remembering<'a, O> {
    pub vertex: Option<Vertex>,
    pub answer: Vertex,
    pub oracle: &'a mut O,
}

impl<O: DirectionOracle> DirectionOracle for Remembering<'_, O> {
    #[inline(always)]
    fn ask(&mut self, vertex: Vertex) -> Result<Vertex, StoppedAt> {
        if Some(vertex) == self.vertex { Ok(self.answer) } else { self.oracle.ask(vertex) }
    }
}
