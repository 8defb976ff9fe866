//! The two ways to find a step-by-step search's next query, behind one interface.

use super::answer::{Answer, Question, Reply, Side};
use super::bayes::{Bayes, Step};
use super::replay::Replayed;
use super::setup::Setup;
use super::strategy::Strategy;
use super::weighted::Weights;
use crate::tree::{Shape, Vertex};

#[derive(Clone)]
pub enum Engine {
    Replayed(Replayed),
    /// It takes any answers, in any order.
    Bayes(Box<Bayes>),
}

impl Engine {
    pub fn new(setup: &Setup<'_>, strategy: Strategy, prediction: Option<Vertex>) -> Self {
        let (shape, model) = (&setup.tree.tables().shape, &setup.model);
        if strategy == Strategy::Bayes {
            Self::Bayes(
                Bayes::new(model, model.belief(shape, prediction).into(), setup.confirms).into(),
            )
        } else if model.question == Question::Under {
            Self::Bayes(Bayes::halving(shape).into())
        } else {
            Self::Replayed(Replayed::new(shape, model, strategy, prediction))
        }
    }

    pub fn admits(&self, shape: &Shape<'_>, reply: Reply) -> bool {
        match (self, reply) {
            (Self::Bayes(bayes), _) => {
                Side::of(shape, reply).is_none_or(|side| bayes.admits(shape, &side))
            }
            (Self::Replayed(plain), (vertex, Answer::Toward(next))) => {
                plain.admits(shape, vertex, next)
            }
            (Self::Replayed(_), _) => false,
        }
    }

    /// Takes an answer that it admits.
    pub fn tell(&mut self, shape: &Shape<'_>, reply: Reply) {
        match (self, reply) {
            (Self::Bayes(bayes), _) => bayes.tell(shape, reply),
            (Self::Replayed(plain), (vertex, Answer::Toward(next))) => {
                plain.tell(shape, vertex, next)
            }
            (Self::Replayed(_), _) => {}
        }
    }

    pub fn decide(&mut self, setup: &Setup<'_>) -> Step {
        let tables = setup.tree.tables();
        match self {
            Self::Bayes(bayes) => bayes.decide(&tables.shape),
            Self::Replayed(plain) => {
                let is_done = !setup.confirms && plain.candidates.count(&tables.shape) == 1;
                let found = plain.found().or(is_done.then(|| plain.candidates.top()));
                found.map_or_else(|| Step::Ask(plain.next_query(tables, &setup.model)), Step::Found)
            }
        }
    }

    pub fn belief(&self) -> Option<&Weights> {
        match self {
            Self::Bayes(bayes) => Some(&bayes.belief),
            Self::Replayed(_) => None,
        }
    }

    /// How many vertices can still be the target, and the likeliest as far as that is known.
    pub fn candidates(&self, shape: &Shape<'_>) -> (u32, Vertex) {
        match self {
            Self::Bayes(bayes) => (bayes.candidates, bayes.likeliest.0),
            Self::Replayed(plain) => plain.found().map_or_else(
                || (plain.candidates.count(shape), plain.candidates.top()),
                |target| (1, target),
            ),
        }
    }

    /// The weight on the side of `neighbour`, seen from `vertex`. Without a belief, that is the
    /// number of candidates.
    pub fn beyond(&self, shape: &Shape<'_>, vertex: Vertex, neighbour: Vertex) -> u64 {
        match self {
            Self::Bayes(bayes) => {
                let under = bayes.belief.of_subtree(shape, vertex.max(neighbour));
                if neighbour > vertex { under } else { bayes.belief.total() - under }
            }
            Self::Replayed(plain) => plain.candidates.count_beyond(shape, vertex, neighbour).into(),
        }
    }
}
