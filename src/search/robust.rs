//! `spine` and `centroid` in turns, sharing answers: at most twice the queries of the better one.
//!
//! Neither spends a query on a vertex that is ruled out, since its answer follows from the others.

use super::candidates::Candidates;
use super::oracle::{Oracle, Outcome, Stop};
use super::spine;
use crate::store::Tables;
use crate::tree::Vertex;

pub fn search(
    tables: &Tables<'_>,
    candidates: &mut Candidates,
    prediction: Vertex,
    oracle: &mut impl Oracle,
) -> Outcome {
    candidates.reset();
    let centroid = tables.centroids.first();
    spine::search(&tables.spines, prediction, &mut Turns { tables, candidates, centroid, oracle })
}

/// The oracle as `spine` sees it. Each of its real queries is followed by one of `centroid`'s.
struct Turns<'a, O> {
    tables: &'a Tables<'a>,
    candidates: &'a mut Candidates,
    centroid: Vertex,
    oracle: &'a mut O,
}

impl<O: Oracle> Turns<'_, O> {
    /// The answer at `vertex`, and whether it took a query.
    fn learn(&mut self, vertex: Vertex) -> Result<(Vertex, bool), Stop> {
        let shape = &self.tables.shape;
        if let Some(answer) = self.candidates.implied_answer(shape, vertex) {
            return Ok((answer, false));
        }
        let answer = self.oracle.ask(vertex)?;
        self.candidates.narrow(shape, vertex, answer);
        Ok((answer, true))
    }
}

impl<O: Oracle> Oracle for Turns<'_, O> {
    fn ask(&mut self, vertex: Vertex) -> Result<Vertex, Stop> {
        let (answer, mut centroids_turn) = self.learn(vertex)?;
        while centroids_turn {
            let (toward, paid) = self.learn(self.centroid)?;
            self.centroid = self.tables.centroids.after(self.centroid, toward);
            centroids_turn = !paid;
        }
        Ok(answer)
    }
}
