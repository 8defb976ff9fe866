//! A person's answers. As in git, each is for `HEAD`, which the person may have moved.

use super::bench::Bench;
use crate::base::error::{Error, Result};
use crate::search::{Respondent, Response, Search};
use crate::session::Place;
use crate::tree::Vertex;

/// Someone who can be told things, and judges the commit that is checked out.
pub trait Judge {
    /// `question` names the commit, and says where the search stands.
    fn judge(&mut self, search: &Search<'_>, question: &str) -> Result<Response>;

    /// Unlike a notice, this is part of the dialogue, and is always shown.
    fn tell(&mut self, message: &str);
}

pub struct ByHand<'a> {
    pub bench: &'a Bench<'a>,
    pub judge: &'a mut dyn Judge,
}

impl Respondent<'_> for ByHand<'_> {
    fn respond(&mut self, search: &Search<'_>, vertex: Vertex) -> Result<Response> {
        let Self { bench, judge } = self;
        if let Some(factors) = bench.hunches.reweigh(search)? {
            return Ok(Response::Reweigh(factors));
        }
        let question = bench.announce(search, vertex, search.history().len() + 1);
        loop {
            bench.trees.visit(bench.id(vertex), 0)?;
            let response = judge.judge(search, &question)?;
            let Response::Answer(answer) = response else { return Ok(response) };
            let current = bench.trees.current_commit(bench.id(vertex), 0)?;
            if current == bench.id(vertex) {
                return Ok(response);
            }
            let moved = format!("{} is now {}", bench.trees.head(), bench.git.show(&current));
            if let Some(other) = bench.commits.tree.find(&current) {
                judge.tell(&format!("{moved}, so the answer is for that commit."));
                return Ok(Response::Reply((other, answer)));
            }
            judge.tell(&format!(
                "{moved}, which is not between the ends, so the answer does not count."
            ));
        }
    }

    fn refused(&mut self, error: Error) -> Result<()> {
        let Error::Contradiction { earlier_vertex, .. } = &error else { return Err(error) };
        self.judge.tell(&format!(
            "That contradicts the answer at {}, so it does not count. `undo` takes back earlier \
             answers.",
            self.bench.git.show(earlier_vertex)
        ));
        Ok(())
    }
}
