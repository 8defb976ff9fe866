//! The whole decision tree of a search by true directions: what it asks after any answers.
//!
//! The decision tree is walked depth first, so only the queries on the way to the present one are in
//! memory.

use super::search::Search;
use crate::base::error::{Error, Result};
use crate::search::policy::AnyPolicy;
use crate::search::query::{Answer, Reply};
use crate::tree::{Shape, Vertex};

/// One query of a decision tree.
pub struct PolicyStep {
    /// Steps are numbered from 0, each after its parent.
    pub number: u64,
    /// The step before this one, and the answer there that leads here.
    pub parent: Option<(u64, Vertex)>,
    pub vertex: Vertex,
    /// The number of queries up to and including this one.
    pub queries: usize,
}

/// A query on the way to the present one.
struct Fork {
    number: u64,
    vertex: Vertex,
    /// The answers that are still to be followed, the next one last.
    answers: Vec<Vertex>,
    /// If the vertex cannot be the target: a vertex that can be.
    other_candidate: Option<Vertex>,
}

/// The queries on the way to the present one, each with the answer that is being followed.
struct Way<'t> {
    shape: Shape<'t>,
    forks: Vec<Fork>,
    replies: Vec<Reply>,
    /// For each vertex, whether one of the forks has asked it while it was a candidate.
    is_ruled_out: Vec<bool>,
}

impl Way<'_> {
    /// Adds a query. `candidate` is any vertex that can still be the target.
    fn ask(&mut self, number: u64, vertex: Vertex, candidate: Vertex) {
        let fits = |&(asked, answer): &Reply| match answer {
            Answer::Toward(next) => self.shape.is_beyond(vertex, asked, next),
            _ => true,
        };
        let is_candidate = vertex == candidate || self.replies.iter().all(fits);
        // The candidates are connected. So from any other vertex they all lie in one direction.
        let mut answers = vec![self.shape.toward(vertex, candidate)];
        if is_candidate {
            self.is_ruled_out[vertex.index()] = true;
            answers.clear();
            let neighbours = self.shape.neighbours(vertex);
            answers.extend(neighbours.filter(|next| !self.is_ruled_out[next.index()]));
            answers.reverse();
        }
        let other_candidate = (!is_candidate).then_some(candidate);
        self.forks.push(Fork { number, vertex, answers, other_candidate });
    }

    /// Goes back to the last query that has another answer, and takes that answer. Returns the query's
    /// number, the answer, and a vertex that can then be the target.
    fn next_answer(&mut self) -> Option<(u64, Vertex, Vertex)> {
        loop {
            self.replies.truncate(self.forks.len().checked_sub(1)?);
            let fork = self.forks.last_mut()?;
            if let Some(answer) = fork.answers.pop() {
                self.replies.push((fork.vertex, Answer::Toward(answer)));
                return Some((fork.number, answer, fork.other_candidate.unwrap_or(answer)));
            }
            self.is_ruled_out[fork.vertex.index()] &= fork.other_candidate.is_some();
            self.forks.pop();
        }
    }
}

impl Search<'_> {
    /// Passes every step of the decision tree to `each`. The search must be on a tree, must ask for
    /// true directions, and must have no answers yet.
    pub(crate) fn decision_tree(
        &self,
        mut each: impl FnMut(PolicyStep) -> Result<()>,
    ) -> Result<()> {
        let shape = self.tree().tables().shape;
        let is_ruled_out = vec![false; shape.len() as usize];
        let mut way = Way { shape, forks: Vec::new(), replies: Vec::new(), is_ruled_out };
        // A policy that is not replayed needs the search as it was at each fork.
        let mut searches = vec![self.clone()];
        let (mut next, mut parent, mut candidate) = (self.pending(), None, Vertex::ROOT);
        for number in 0.. {
            let vertex = next.ok_or_else(|| {
                Error::Failed("the strategy ends some searches without asking the target".into())
            })?;
            each(PolicyStep { number, parent, vertex, queries: way.forks.len() + 1 })?;
            way.ask(number, vertex, candidate);
            let Some((fork, answer, possible)) = way.next_answer() else { break };
            (parent, candidate) = (Some((fork, answer)), possible);
            next = if let AnyPolicy::Replay(replay) = &*self.policy {
                Some(replay.after(&way.replies))
            } else {
                let last = way.replies.len() - 1;
                searches.truncate(last + 1);
                searches.push(searches[last].clone());
                searches[last + 1].take(&way.replies[last..])?;
                searches[last + 1].pending()
            };
        }
        Ok(())
    }
}
