//! How a tree's root is chosen, and which edges define "below" for yes/no questions: the spanning
//! tree's, or the directed edges of the input.

use super::tree::Tree;
use super::tree_kinds::Spanning;
use crate::base::error::{Error, Result};
use crate::base::words::grouped;
use crate::graph::Node;
use crate::input::{Arrows, Direction};
use crate::tree::{Dag, Vertex};

/// How the root of the spanning tree is chosen.
#[derive(Clone, Copy)]
pub enum RootChoice<'a> {
    /// At a peripheral vertex of the largest component.
    Peripheral,
    Named(&'a str),
    /// At the root of an earlier build, given by its id. Unlike `Named`, this does not count as a
    /// choice by the user.
    Kept(&'a str),
    /// At the root that the file gives.
    FromFile,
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
    /// Whether the root was chosen by the user or given by the file. Only then does "below a
    /// vertex" mean anything to the user.
    pub(crate) fn is_rooted(&self) -> bool {
        self.root_is_chosen || self.info.file_root.as_ref() == Some(&self.info.root)
    }

    /// The DAG that a search's answers refer to, or `None` if they refer to this tree.
    ///
    /// Only yes/no questions (`asks_under`) can need a DAG. A simulated oracle can answer for the
    /// spanning tree. A real oracle (`is_real`) says yes for every target that the input's directed
    /// edges lead to, including edges that the tree leaves out.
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

    /// The input's directed edges, each turned so that it leads away from the root:
    /// `[upper, lower]`.
    ///
    /// If the root is always at the same end of its edges, that end is the upper one. If the root
    /// occurs at both ends, the input must have declared that its edges lead from child to parent.
    fn edges_down(&self) -> Result<Vec<[Vertex; 2]>> {
        let root = self.shape.node(Vertex::ROOT);
        let has_root = |end: usize| self.arrows.iter().any(|arrow| arrow[end] == root);
        let (leaves_root, enters_root) = (has_root(0), has_root(1));
        let is_child_first = matches!(self.direction, Direction::Parents | Direction::Commits);
        let upper = match (leaves_root, enters_root) {
            (true, false) => Ok(0),
            (false, true) => Ok(1),
            (true, true) if is_child_first => Ok(1),
            (true, true) => Err(format!(
                "edges lead both to the root {:?} and from it, so they do not show which way is \
                 down; list only what lies below it",
                self.info.root
            )),
            (false, false) => Err(format!(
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
