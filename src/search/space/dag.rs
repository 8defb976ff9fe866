//! A DAG as a space, for yes/no questions. A yes means that the target is the queried vertex or can
//! be reached from it. See [`Dag`] for the terms *below* and *place*.

use super::dag_choice;
use super::interface::{Prices, Space};
use super::tree::TreeSpace;
use crate::search::prior::{Density, Weights};
use crate::search::query::{Answer, Reply};
use crate::search::settings::model::Model;
use crate::tree::{Dag, Vertex};

#[derive(Clone)]
pub struct DagSpace<'t> {
    pub dag: &'t Dag,
    /// The spanning tree, which numbers the vertices and gives their distances from a guess.
    pub tree: TreeSpace<'t>,
}

impl DagSpace<'_> {
    /// As [`Space::best`], but only among the vertices whose places `is_allowed` accepts.
    pub fn best_among(
        &self,
        weights: &Weights,
        prices: &Prices,
        floor: f64,
        is_allowed: impl Fn(usize) -> bool,
    ) -> Option<(Vertex, f64)> {
        let mut prices = dag_choice::priced(self.dag, prices, floor);
        for (_, price) in prices.iter_mut().enumerate().filter(|(place, _)| !is_allowed(*place)) {
            *price = f64::INFINITY;
        }
        dag_choice::best(self.dag, weights, prices)
    }
}

impl Space for DagSpace<'_> {
    fn prior(&self, model: &Model, prediction: Option<Vertex>) -> Density {
        let starts = self.dag.borders(Vertex::ROOT).into_iter().zip([1.0, 0.0].into_iter().cycle());
        let reached = Density::new(self.tree.shape.len(), starts);
        self.tree.prior(model, prediction).combine(&reached, |a, b| a * b)
    }

    fn answers(&self, _: Vertex) -> Vec<Answer<Vertex>> {
        vec![Answer::Yes, Answer::No]
    }

    fn truth(&self, vertex: Vertex, target: Vertex) -> Answer<Vertex> {
        let is_below = |place: usize| self.dag.below(self.dag.place(vertex))[place];
        Answer::under(self.dag.place(target).is_some_and(is_below))
    }

    fn fits(&self, (vertex, answer): Reply) -> Vec<Vertex> {
        match answer {
            Answer::Yes => self.dag.borders(vertex),
            Answer::No => [vec![Vertex::ROOT], self.dag.borders(vertex)].concat(),
            _ => vec![Vertex::ROOT],
        }
    }

    fn ends(&self) -> Option<[Vertex; 2]> {
        Some([Vertex::ROOT, self.dag.bottom])
    }

    fn best(&self, weights: &Weights, prices: &Prices, floor: f64) -> Option<(Vertex, f64)> {
        self.best_among(weights, prices, floor, |_| true)
    }

    /// The candidates that lie below exactly the same askable vertices as the heaviest vertex does.
    fn alike(&self, weights: &Weights, prices: &Prices) -> Vec<Vertex> {
        let (dag, vertices) = (self.dag, self.dag.vertices());
        let heaviest = weights.ranges().max_by_key(|range| range.1);
        let Some(start) = heaviest.and_then(|range| dag.place(range.0.start)) else {
            return Vec::new();
        };
        let can_ask = |place: usize| prices.can_ask(vertices[place]);
        // A place is *screened* if it, or a place on its way down to `start`, can be asked. Only
        // the lowest askable places above `start` matter, since the higher ones rule out no more.
        let (is_above, mut is_screened) = (dag.above(start), vec![false; vertices.len()]);
        let mut is_alike = vec![true; vertices.len()];
        for place in start..vertices.len() {
            is_screened[place] = dag.lower(place).any(|lower| is_screened[lower]);
            if is_above[place] && can_ask(place) && !is_screened[place] {
                is_screened[place] = true;
                is_alike
                    .iter_mut()
                    .zip(dag.below([place]))
                    .for_each(|(alike, below)| *alike &= below);
            }
        }
        let is_told =
            dag.below((0..vertices.len()).filter(|&place| !is_above[place] && can_ask(place)));
        let alike = (0..vertices.len()).filter(|&place| is_alike[place] && !is_told[place]);
        let mut alike: Vec<_> = alike.map(|place| vertices[place]).collect();
        alike.retain(|&vertex| weights.of_vertex(vertex) > 0);
        alike.sort_unstable();
        alike
    }
}
