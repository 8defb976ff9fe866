//! Gets the answers from a person. As in `git bisect`, each answer is for the commit at `HEAD`,
//! which the person may have moved.

use super::context::TestContext;
use crate::base::error::{Error, Result};
use crate::search::{Respondent, Response, Search};
use crate::session::CommandContext;
use crate::tree::Vertex;

/// The dialogue with a person, who judges the commit that is checked out.
pub trait Judge {
    /// `question` names the commit, and says where the search stands.
    fn judge(&mut self, search: &Search<'_>, question: &str) -> Result<Response>;

    /// Shows a message to the person. Unlike a notice, it is part of the dialogue, and is always
    /// shown.
    fn tell(&mut self, message: &str);
}

pub struct ByHand<'a> {
    pub context: &'a TestContext<'a>,
    pub judge: &'a mut dyn Judge,
}

impl Respondent<'_> for ByHand<'_> {
    fn respond(&mut self, search: &Search<'_>, vertex: Vertex) -> Result<Response> {
        let Self { context, judge } = self;
        if let Some(factors) = context.hunches.reweigh(search)? {
            return Ok(Response::Reweigh(factors));
        }
        let question = context.announce(search, vertex, search.history().len() + 1);
        loop {
            context.trees.visit(context.id(vertex), 0)?;
            let response = judge.judge(search, &question)?;
            let Response::Answer(answer) = response else { return Ok(response) };
            let current = context.trees.current_commit(context.id(vertex), 0)?;
            if current == context.id(vertex) {
                return Ok(response);
            }
            let moved = format!("{} is now {}", context.trees.head(), context.git.show(&current));
            if let Some(other) = context.commits.tree.find(&current) {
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
            self.context.git.show(earlier_vertex)
        ));
        Ok(())
    }
}
