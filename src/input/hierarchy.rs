//! Noting who has a parent, while the edges of a hierarchy pass on to the sink.

use std::sync::Mutex;

use super::ids::{Key, KeySet};
use super::job::{Job, Sink, Ticket};
use crate::base::error::Result;
use crate::base::parallel::lock;

/// The ends of edges that each lead from a child to its parent. A root may be its own parent.
#[derive(Default)]
pub struct Hierarchy {
    pub children: KeySet,
    parents: KeySet,
    own_parents: KeySet,
}

impl Hierarchy {
    /// Runs a reader that pushes each child before its parent.
    pub fn watch<T>(job: &Job<'_>, read: impl FnOnce(&Job<'_>) -> Result<T>) -> Result<(T, Self)> {
        let watcher = Watcher { sink: job.sink, seen: Mutex::default() };
        let outcome = read(&Job { sink: &watcher, ..*job })?;
        Ok((outcome, std::mem::take(&mut lock(&watcher.seen))))
    }

    /// The vertices that have a row of their own, and no parent but themselves.
    pub fn tops(&self) -> impl Iterator<Item = Key> {
        self.own_parents.iter().filter(|&key| !self.children.contains(key))
    }

    /// The parents that have no row of their own.
    pub fn unlisted(&self) -> impl Iterator<Item = Key> {
        let is_listed = |key: Key| self.children.contains(key) || self.own_parents.contains(key);
        self.parents.iter().filter(move |&key| !is_listed(key))
    }
}

struct Watcher<'a> {
    sink: &'a dyn Sink,
    seen: Mutex<Hierarchy>,
}

impl Sink for Watcher<'_> {
    fn ticket(&self) -> Ticket {
        self.sink.ticket()
    }

    fn push_at(&self, ticket: Ticket, edges: &[[Key; 2]]) -> Result<()> {
        let mut seen = lock(&self.seen);
        for &[child, parent] in edges {
            if child == parent {
                seen.own_parents.insert(child);
            } else {
                seen.children.insert(child);
                seen.parents.insert(parent);
            }
        }
        drop(seen);
        self.sink.push_at(ticket, edges)
    }

    fn clear(&self) {
        self.sink.clear();
    }
}
