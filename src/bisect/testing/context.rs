//! What a test needs from a bisection: it checks out each commit, names it in messages, and
//! verifies afterwards that the work tree is still at that commit.

use std::process::Command;

use super::sought::Sought;
use crate::base::error::{Error, Result};
use crate::base::progress::check_cancelled;
use crate::base::words::{counted, percent};
use crate::bisect::git::Git;
use crate::bisect::history::{CommitKind, Commits, Hunches};
use crate::bisect::places::WorkTrees;
use crate::search::Search;
use crate::session::{CommandContext, QueryJob};
use crate::tree::Vertex;

/// The parts of a bisection that a test, a measure and a person all need.
pub struct TestContext<'a> {
    pub git: &'a Git<'a>,
    pub commits: &'a Commits,
    pub hunches: &'a Hunches<'a>,
    pub trees: &'a WorkTrees<'a>,
    pub sought: Sought,
}

impl TestContext<'_> {
    /// The message before a test: how far the search has come, and which commit is tested next.
    pub(super) fn announce(&self, search: &Search<'_>, vertex: Vertex, number: usize) -> String {
        let (posterior, shown) = (search.posterior(), self.show(vertex));
        let state = match search.likeliest().filter(|_| search.setup().model.is_noisy()) {
            Some((id, share)) => format!("The likeliest is {id:.12}, at {}", percent(share)),
            None => {
                let left = posterior.credible(None).into_iter();
                let left =
                    left.filter(|&commit| self.commits.kind(commit) != CommitKind::Beyond).count();
                format!("{} left", counted(left as u64, "commit is", "commits are"))
            }
        };
        let tests = counted(search.queries_left(), "test", "tests");
        let remark = match self.commits.kind(vertex) {
            CommitKind::Beyond => format!(", to check the {} end", self.sought.ends()[0]),
            _ if vertex == Vertex::ROOT => format!(", the {} end", self.sought.ends()[1]),
            _ => String::new(),
        };
        format!("{state}, with about {tests} to go.\nTest {number}: {shown}{remark}")
    }
}

impl CommandContext for TestContext<'_> {
    fn id(&self, vertex: Vertex) -> &str {
        self.commits.tree.id(vertex)
    }

    fn show(&self, vertex: Vertex) -> String {
        self.git.show(self.id(vertex))
    }

    fn enter(&self, vertex: Vertex, job: &QueryJob<'_>, shell: &mut Command) -> Result<String> {
        self.trees.enter(self.id(vertex), job.slot, shell).map(|()| String::new())
    }

    fn leave(&self, vertex: Vertex, job: &QueryJob<'_>) -> Result<()> {
        self.trees.leave(job.slot)?;
        check_cancelled(job)?;
        let current = self.trees.current_commit(self.id(vertex), job.slot)?;
        if current == self.id(vertex) {
            return Ok(());
        }
        Err(Error::Failed(format!(
            "{} moved from {} to {} during the test, so it is not known which of the two was \
             tested. No answer was kept.",
            self.trees.head(),
            self.show(vertex),
            self.git.show(&current)
        )))
    }
}
