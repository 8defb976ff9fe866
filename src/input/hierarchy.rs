//! Noting who has a parent, while the edges of a hierarchy pass on to the sink.

use std::sync::Mutex;

use super::ids::{Key, KeySet};
use super::job::ReadContext;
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
    pub fn watch<T>(
        job: &ReadContext<'_>,
        read: impl FnOnce(&ReadContext<'_>) -> Result<T>,
    ) -> Result<(T, Self)> {
        let seen = Mutex::<Self>::default();
        let outcome = job.watching(|edges| lock(&seen).add(edges), read)?;
        Ok((outcome, std::mem::take(&mut lock(&seen))))
    }

    fn add(&mut self, edges: &[[Key; 2]]) {
        for &[child, parent] in edges {
            if child == parent {
                self.own_parents.insert(child);
            } else {
                self.children.insert(child);
                self.parents.insert(parent);
            }
        }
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
