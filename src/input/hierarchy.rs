//! Records which vertices have a parent, by watching the edges of a hierarchy on their way to the
//! sink.

use std::sync::Mutex;

use super::context::ReadContext;
use super::ids::{Key, KeySet};
use crate::base::error::Result;
use crate::base::parallel::lock;

/// The children and the parents among edges that each lead from a child to its parent. A root may
/// be listed as its own parent.
#[derive(Default)]
pub struct Hierarchy {
    pub children: KeySet,
    parents: KeySet,
    self_parents: KeySet,
}

impl Hierarchy {
    /// Runs a reader whose edges are `[child, parent]`, and returns its result with what was
    /// recorded.
    pub fn watch<T>(
        context: &ReadContext<'_>,
        read: impl FnOnce(&ReadContext<'_>) -> Result<T>,
    ) -> Result<(T, Self)> {
        let seen = Mutex::<Self>::default();
        let outcome = context.watching(|edges| lock(&seen).add(edges), read)?;
        Ok((outcome, std::mem::take(&mut lock(&seen))))
    }

    fn add(&mut self, edges: &[[Key; 2]]) {
        for &[child, parent] in edges {
            if child == parent {
                self.self_parents.insert(child);
            } else {
                self.children.insert(child);
                self.parents.insert(parent);
            }
        }
    }

    /// The roots: the vertices that are listed as their own parent, and have no other parent.
    pub fn tops(&self) -> impl Iterator<Item = Key> {
        self.self_parents.iter().filter(|&key| !self.children.contains(key))
    }

    /// The parents that are never listed as a child, not even as their own child.
    pub fn unlisted(&self) -> impl Iterator<Item = Key> {
        let is_listed = |key: Key| self.children.contains(key) || self.self_parents.contains(key);
        self.parents.iter().filter(move |&key| !is_listed(key))
    }
}
