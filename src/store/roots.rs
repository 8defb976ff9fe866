//! Where a tree is rooted, and what lies below a vertex.

use super::tree::Tree;
use super::tree_kinds::Spanning;
use crate::base::error::{Error, Result};
use crate::base::words::grouped;
use crate::graph::Node;
use crate::input::{Arrows, Direction};
use crate::tree::{Dag, Vertex};

/// Where the DFS starts.
#[derive(Clone, Copy)]
pub enum Root<'a> {
    /// At a peripheral vertex of the largest component.
    Peripheral,
    Named(&'a str),
    /// Where an earlier DFS started, which nobody chose.
    Kept(&'a str),
    /// At the root that the file gives.
    FilesOwn,
}

/// The error for a tree that needs a root and has none.
pub fn no_root() -> Error {
    Error::Invalid(
        "yes/no questions ask what lies below a vertex, so they need a root, and this graph has no \
         single one of its own; name it with `root = …`"
            .into(),
    )
}

impl Tree {
    /// Whether "below" has a meaning that the user chose, or that the file gave.
    pub(crate) fn is_rooted(&self) -> bool {
        self.root_is_chosen || self.info.file_root.as_ref() == Some(&self.info.root)
    }

    /// What the answers of a search are about, if that is not this tree. A simulated oracle knows
    /// the tree, but a real one says yes to all that the input's own edges lead to.
    pub(crate) fn dag_for(&self, asks_under: bool, is_real: bool) -> Result<Option<&Dag>> {
        let (info, has_merges) = (&self.info, self.info.non_tree_edges > 0);
        let is_from_an_end = info
            .file_root
            .as_ref()
            .is_some_and(|newest| *newest == info.root || info.height + 1 == info.tree_vertices);
        let is_about_tree = match self.direction {
            _ if self.is_graph() && has_merges => false,
            _ if self.arrows.is_empty() && self.dag.get().is_some() => false,
            Direction::None => true,
            Direction::Commits => !has_merges && (is_from_an_end || !is_real),
            Direction::Parents | Direction::Acyclic => !has_merges || !is_real,
        };
        if is_real && info.edges == 0 && info.vertices > 1 {
            return Err(Error::Invalid(
                "the graph has no edges, so no answer can lead from one vertex to another; for a \
                 list of versions or builds, give `format = \"list\"`"
                    .into(),
            ));
        } else if !asks_under || is_about_tree {
            return Ok(None);
        } else if let Some(dag) = self.dag.get() {
            return Ok(Some(dag));
        }
        let edges = self.edges_down()?;
        Ok(Some(self.dag.get_or_init(|| Dag::new(self.tables().shape.len(), edges))))
    }

    /// If the root has edges only one way, that way is down. Otherwise the input must have said.
    fn edges_down(&self) -> Result<Vec<[Vertex; 2]>> {
        let root = self.shape.node(Vertex::ROOT);
        let has_root = |end: usize| self.arrows.iter().any(|arrow| arrow[end] == root);
        let upper = match ([0, 1].map(has_root), self.direction) {
            ([true, false], _) => Ok(0),
            ([false, true], _) | ([true, true], Direction::Parents | Direction::Commits) => Ok(1),
            ([true, true], _) => Err(format!(
                "edges lead both to the root {:?} and from it, so they do not show which way is \
                 down; list only what lies below it",
                self.info.root
            )),
            ([false, false], _) => Err(format!(
                "their directions are not known: it has none, or they go round in a circle, or there are more than \
                 {}, or the store must be built again to keep them",
                grouped(Arrows::MOST as u64)
            )),
        };
        let upper = upper.map_err(|why| {
            let as_tree = format!(
                ". If the answers are for its spanning tree, say so with `tree = \"{}\"`",
                if self.is_graph() { Spanning::Dfs } else { self.info.tree }
            );
            Error::Invalid(format!(
                "yes/no questions follow this graph's own edges, as in a history that has merges, \
                 but {why}{}",
                if self.direction == Direction::Commits { "" } else { &as_tree }
            ))
        })?;
        let vertex = |node: Node| self.shape.vertex(node);
        let edge = |arrow: &[Node; 2]| Some([vertex(arrow[upper])?, vertex(arrow[1 - upper])?]);
        Ok(self.arrows.iter().filter_map(edge).collect())
    }
}
