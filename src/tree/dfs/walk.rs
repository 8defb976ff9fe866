//! The state that all variants of the depth-first search share. Backtracking can follow the parents
//! in the tree so far, so it needs no separate stack.

use crate::base::memory::with_room;
use crate::base::progress::Progress;
use crate::graph::{Bits, Component, Node};

/// A spanning tree, with its nodes in the order in which a search found them. A parent therefore
/// comes before its children.
pub struct Discovery {
    pub nodes: Vec<Node>,
    /// The parent of each of `nodes`, as an index into `nodes`. The root is its own parent.
    pub parents: Vec<u32>,
}

pub struct Walk<'a> {
    pub tree: Discovery,
    /// The nodes that have been visited. Nodes outside the component are in the set from the start.
    pub seen: Bits,
    /// The current vertex, as an index into `tree.nodes`.
    pub current: usize,
    pub component: &'a Component,
    pub progress: &'a dyn Progress,
    /// The number of vertices that have been reported to `progress` so far.
    pub reported: usize,
}

impl<'a> Walk<'a> {
    pub fn new(root: Node, component: &'a Component, progress: &'a dyn Progress) -> Self {
        let size = component.size;
        let tree = Discovery { nodes: with_room(size), parents: with_room(size) };
        let mut seen = Bits { words: with_room(component.members.words.len()) };
        seen.words.extend(component.members.words.iter().map(|word| !word));
        let mut walk = Self { tree, seen, current: 0, component, progress, reported: 0 };
        walk.descend(root);
        walk
    }

    #[inline]
    pub fn node(&self) -> Node {
        self.tree.nodes[self.current]
    }

    #[inline]
    pub fn found(&self) -> usize {
        self.tree.nodes.len()
    }

    #[inline]
    pub fn is_done(&self) -> bool {
        self.found() == self.component.size
    }

    /// Adds `node`, an unseen neighbour of the current vertex, to the tree, and makes it current.
    #[inline]
    pub fn descend(&mut self, node: Node) {
        self.seen.insert(node.0);
        self.tree.parents.push(self.current as u32);
        self.current = self.found();
        self.tree.nodes.push(node);
    }

    /// Backtracks to the parent of the current vertex, which has no unseen neighbour. The component
    /// is connected, so the search ends before it would backtrack from the root.
    #[inline]
    pub fn ascend(&mut self) {
        assert_ne!(self.current, 0, "the component is not connected");
        self.current = self.tree.parents[self.current] as usize;
    }

    /// The current vertex and its ancestors, upward.
    pub fn stack(&self) -> impl Iterator<Item = Node> {
        let up = |&index: &usize| (index > 0).then(|| self.tree.parents[index] as usize);
        std::iter::successors(Some(self.current), up).map(|index| self.tree.nodes[index])
    }

    pub fn unseen(&self) -> Bits {
        Bits { words: self.seen.words.iter().map(|word| !word).collect() }
    }

    /// Reports that `vertices` vertices are done in all, if at least 16,384 of them are not yet
    /// reported.
    #[inline]
    pub fn report(&mut self, vertices: usize) {
        if vertices >= self.reported + (1 << 14) {
            self.progress.advance((vertices - self.reported) as u64);
            self.reported = vertices;
        }
    }

    pub fn finish(self) -> Discovery {
        self.progress.advance((self.found() - self.reported) as u64);
        self.tree
    }
}
