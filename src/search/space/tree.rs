//! A tree as a space. The targets that fit an answer are one range of the preorder, or all the
//! vertices outside one range.

use super::interface::{Prices, Space};
use super::tree_choice;
use crate::search::prior::{Density, Weights};
use crate::search::query::{Answer, Question, Reply};
use crate::search::settings::model::Model;
use crate::tree::{Shape, Vertex};

#[derive(Clone)]
pub struct TreeSpace<'t> {
    pub shape: Shape<'t>,
    pub question: Question,
}

impl Space for TreeSpace<'_> {
    fn prior(&self, model: &Model, prediction: Option<Vertex>) -> Density {
        model.first_belief(&self.shape, prediction)
    }

    fn answers(&self, vertex: Vertex) -> Vec<Answer<Vertex>> {
        match self.question {
            Question::Under => vec![Answer::Yes, Answer::No],
            _ => self.shape.neighbours(vertex).chain([vertex]).map(Answer::Toward).collect(),
        }
    }

    fn truth(&self, vertex: Vertex, target: Vertex) -> Answer<Vertex> {
        match self.question {
            Question::Under => Answer::under(self.shape.is_under(target, vertex)),
            Question::Direction => Answer::Toward(self.shape.toward(vertex, target)),
        }
    }

    fn fits(&self, (vertex, answer): Reply) -> Vec<Vertex> {
        let end = |top: Vertex| self.shape.link(top).end;
        match answer {
            Answer::Toward(next) if next == vertex => vec![vertex, vertex.down(1)],
            Answer::Toward(next) if next > vertex => vec![next, end(next)],
            Answer::Toward(_) => vec![Vertex::ROOT, vertex, end(vertex), end(Vertex::ROOT)],
            Answer::Yes => vec![vertex, end(vertex)],
            Answer::No => vec![Vertex::ROOT, vertex, end(vertex)],
            Answer::Skip => vec![Vertex::ROOT],
        }
    }

    fn ends(&self) -> Option<[Vertex; 2]> {
        (self.question == Question::Under).then(|| [0, self.shape.height()].map(Vertex))
    }

    fn best(&self, weights: &Weights, prices: &Prices, floor: f64) -> Option<(Vertex, f64)> {
        tree_choice::best(self.shape, self.question, weights, prices, floor)
    }

    fn alike(&self, weights: &Weights, prices: &Prices) -> Vec<Vertex> {
        let is_blind = |a: Vertex, b: Vertex| match self.question {
            Question::Under => !prices.can_ask(a.max(b)),
            Question::Direction => !prices.can_ask(a) && !prices.can_ask(b),
        };
        // A set that cannot be told apart is connected. So if it has most of the weight, it
        // contains the centroid, and a flood fill from there finds it.
        let start = weights.centroid(&self.shape);
        let (mut alike, mut stack) = (Vec::new(), vec![(start, start)]);
        while let Some((vertex, from)) = stack.pop() {
            if weights.of_vertex(vertex) > 0 {
                alike.push(vertex);
            }
            let further = self
                .shape
                .neighbours(vertex)
                .filter(|&next| next != from && is_blind(vertex, next));
            stack.extend(further.map(|next| (next, vertex)));
        }
        alike.sort_unstable();
        alike
    }
}
