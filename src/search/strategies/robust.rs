//! The strategy `robust` runs `spine` and `centroid` in turns, and shares their answers. It takes
//! at most twice the queries of the better of the two.
//!
//! Neither spends a query on a vertex that is ruled out, since the earlier answers imply its
//! answer.

use super::oracle::{DirectionOracle, Outcome, StoppedAt};
use super::spine::{self, Growth};
use crate::store::Tables;
use crate::tree::{Shape, Vertex};

/// The vertices that the answers leave possible: one subtree, less some subtrees within it.
#[derive(Default)]
pub struct Candidates {
    /// The highest candidate.
    top: Vertex,
    /// The tops of the disjoint subtrees under `top` that are ruled out.
    holes: Vec<Vertex>,
}

impl Candidates {
    fn contains(&self, shape: &Shape<'_>, vertex: Vertex) -> bool {
        shape.is_under(vertex, self.top)
            && !self.holes.iter().any(|&hole| shape.is_under(vertex, hole))
    }

    /// Keeps the candidates that remain when a query at `vertex` points to its neighbour `answer`.
    /// Both vertices must be candidates.
    fn narrow(&mut self, shape: &Shape<'_>, vertex: Vertex, answer: Vertex) {
        self.holes.retain(|&hole| shape.is_beyond(hole, vertex, answer));
        if answer > vertex {
            self.top = answer;
        } else {
            self.holes.push(vertex);
        }
    }
}

pub fn search(
    tables: &Tables<'_>,
    candidates: &mut Candidates,
    prediction: Vertex,
    growth: impl Growth,
    oracle: &mut impl DirectionOracle,
) -> Outcome {
    candidates.top = Vertex::ROOT;
    candidates.holes.clear();
    let centroid = tables.centroids.first();
    let turns = &mut Turns { tables, candidates, centroid, oracle };
    spine::search(&tables.spines, prediction, growth, true, turns)
}

/// The oracle that `spine` is given. After each query of `spine` that reaches the real oracle, it
/// lets `centroid` make one such query too.
struct Turns<'a, O> {
    tables: &'a Tables<'a>,
    candidates: &'a mut Candidates,
    centroid: Vertex,
    oracle: &'a mut O,
}

impl<O: DirectionOracle> Turns<'_, O> {
    /// The answer at `vertex`, and whether it took a query.
    fn learn(&mut self, vertex: Vertex) -> Result<(Vertex, bool), StoppedAt> {
        let shape = &self.tables.shape;
        if !self.candidates.contains(shape, vertex) {
            // The candidates are connected, so they all lie in the same direction from `vertex`.
            return Ok((shape.toward(vertex, self.candidates.top), false));
        }
        let answer = self.oracle.ask(vertex)?;
        self.candidates.narrow(shape, vertex, answer);
        Ok((answer, true))
    }
}

impl<O: DirectionOracle> DirectionOracle for Turns<'_, O> {
    fn ask(&mut self, vertex: Vertex) -> Result<Vertex, StoppedAt> {
        let (answer, mut centroids_turn) = self.learn(vertex)?;
        while centroids_turn {
            let (toward, paid) = self.learn(self.centroid)?;
            self.centroid = self.tables.centroids.after(self.centroid, toward);
            centroids_turn = !paid;
        }
        Ok(answer)
    }
}
