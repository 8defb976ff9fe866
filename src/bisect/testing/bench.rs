//! The commits of a bisection as a place where tests run.

use std::process::Command;

use super::sought::Sought;
use crate::base::error::{Error, Result};
use crate::base::progress::check_cancelled;
use crate::base::words::{counted, percent};
use crate::bisect::git::Git;
use crate::bisect::history::{Commits, Hunches, Kind};
use crate::bisect::places::WorkTrees;
use crate::search::Search;
use crate::session::{Job, Place};
use crate::tree::Vertex;

/// What every way of finding out has in common.
pub struct Bench<'a> {
    pub git: &'a Git<'a>,
    pub commits: &'a Commits,
    pub hunches: &'a Hunches<'a>,
    pub trees: &'a WorkTrees<'a>,
    pub sought: Sought,
}

impl Bench<'_> {
    /// The commit, and where the search stands.
    pub(super) fn announce(&self, search: &Search<'_>, vertex: Vertex, number: usize) -> String {
        let (posterior, shown) = (search.posterior(), self.show(vertex));
        let state = match search.likeliest().filter(|_| search.setup().model.is_noisy()) {
            Some((id, share)) => format!("The likeliest is {id:.12}, at {}", percent(share)),
            None => {
                let left = posterior.credible(None).into_iter();
                let left = left.filter(|&own| self.commits.kind(own) != Kind::Beyond).count();
                format!("{} left", counted(left as u64, "commit is", "commits are"))
            }
        };
        let tests = counted(search.queries_left(), "test", "tests");
        let remark = match self.commits.kind(vertex) {
            Kind::Beyond => format!(", to check the {} end", self.sought.ends()[0]),
            _ if vertex == Vertex::ROOT => format!(", the {} end", self.sought.ends()[1]),
            _ => String::new(),
        };
        format!("{state}, with about {tests} to go.\nTest {number}: {shown}{remark}")
    }
}

impl Place for Bench<'_> {
    fn id(&self, vertex: Vertex) -> &str {
        self.commits.tree.id(vertex)
    }

    fn show(&self, vertex: Vertex) -> String {
        self.git.show(self.id(vertex))
    }

    fn enter(&self, vertex: Vertex, job: &Job<'_>, shell: &mut Command) -> Result<String> {
        self.trees.enter(self.id(vertex), job.slot, shell).map(|()| String::new())
    }

    fn leave(&self, vertex: Vertex, job: &Job<'_>) -> Result<()> {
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
