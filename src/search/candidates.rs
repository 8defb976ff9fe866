//! The vertices that the answers so far leave possible: one subtree, less some subtrees within it.

use crate::tree::{Shape, Vertex};

#[derive(Clone, Default)]
pub struct Candidates {
    /// The highest candidate.
    top: Vertex,
    /// Disjoint subtrees under `top` that are ruled out.
    holes: Vec<Vertex>,
}

impl Candidates {
    pub fn reset(&mut self) {
        self.top = Vertex::ROOT;
        self.holes.clear();
    }

    pub fn top(&self) -> Vertex {
        self.top
    }

    pub fn contains(&self, shape: &Shape<'_>, vertex: Vertex) -> bool {
        shape.is_under(vertex, self.top)
            && !self.holes.iter().any(|&hole| shape.is_under(vertex, hole))
    }

    /// The only truthful answer at a vertex that is ruled out. The candidates are connected, so
    /// they all lie the same way from it.
    pub fn implied_answer(&self, shape: &Shape<'_>, vertex: Vertex) -> Option<Vertex> {
        (!self.contains(shape, vertex)).then(|| shape.toward(vertex, self.top))
    }

    /// Keeps those on the side of `answer`. Both vertices must be candidates.
    pub fn narrow(&mut self, shape: &Shape<'_>, vertex: Vertex, answer: Vertex) {
        self.holes.retain(|&hole| shape.is_beyond(hole, vertex, answer));
        if answer > vertex {
            self.top = answer;
        } else {
            self.holes.push(vertex);
        }
    }

    pub fn count(&self, shape: &Shape<'_>) -> u32 {
        self.count_under(shape, self.top)
    }

    /// How many are on the side of `neighbour`, seen from `vertex`.
    pub fn count_beyond(&self, shape: &Shape<'_>, vertex: Vertex, neighbour: Vertex) -> u32 {
        let under = self.count_under(shape, vertex.max(neighbour));
        if neighbour > vertex { under } else { self.count(shape) - under }
    }

    fn count_under(&self, shape: &Shape<'_>, vertex: Vertex) -> u32 {
        let vertex = if shape.is_under(self.top, vertex) { self.top } else { vertex };
        if !self.contains(shape, vertex) {
            return 0;
        }
        let holes = self.holes.iter().filter(|&&hole| shape.is_under(hole, vertex));
        shape.size(vertex) - holes.map(|&hole| shape.size(hole)).sum::<u32>()
    }
}
