//! The one thing through which a strategy learns of the target.

use std::convert::Infallible;

use crate::tree::{Shape, Vertex};

/// The search cannot go on from a vertex: it is the target, or its answer is not to be had yet.
pub struct Stop {
    pub at: Vertex,
}

/// A strategy asks until the oracle stops it.
pub type Outcome = Result<Infallible, Stop>;

pub trait Oracle {
    /// The neighbour of `vertex` toward the target.
    fn ask(&mut self, vertex: Vertex) -> Result<Vertex, Stop>;
}

/// Answers for a known target, and counts.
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

impl Oracle for Truthful<'_> {
    #[inline(always)]
    fn ask(&mut self, vertex: Vertex) -> Result<Vertex, Stop> {
        self.queries += 1;
        if vertex == self.target {
            return Err(Stop { at: vertex });
        }
        Ok(self.shape.toward(vertex, self.target))
    }
}

/// Also adds up what the queries cost.
pub struct Priced<'a, P> {
    pub truthful: Truthful<'a>,
    pub price: P,
    pub cost: f64,
}

impl<P: Fn(Vertex) -> f64> Oracle for Priced<'_, P> {
    fn ask(&mut self, vertex: Vertex) -> Result<Vertex, Stop> {
        self.cost += (self.price)(vertex);
        self.truthful.ask(vertex)
    }
}

/// Does not pass on a query whose answer is already known.
pub struct Remembering<'a, O> {
    pub vertex: Vertex,
    pub answer: Vertex,
    pub oracle: &'a mut O,
}

impl<O: Oracle> Oracle for Remembering<'_, O> {
    #[inline(always)]
    fn ask(&mut self, vertex: Vertex) -> Result<Vertex, Stop> {
        if vertex == self.vertex { Ok(self.answer) } else { self.oracle.ask(vertex) }
    }
}
