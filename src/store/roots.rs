//! Where a tree is rooted, and whether a search can trust its shape.

use super::tree::Tree;
use crate::base::error::{Error, Result};
use crate::input::Direction;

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

    /// Fails if the answers of a search would not be about this tree. A simulated oracle knows the
    /// tree, but a real one says yes to all that the input's own edges lead to.
    pub(crate) fn check_fit(&self, asks_under: bool, is_real: bool) -> Result<()> {
        let info = &self.info;
        let (has_merges, is_history) =
            (info.non_tree_edges > 0, self.direction == Direction::Commits);
        let is_from_an_end = info
            .file_root
            .as_ref()
            .is_some_and(|newest| *newest == info.root || info.height + 1 == info.tree_vertices);
        let advice = "list one branch with `git rev-list --first-parent --parents`";
        Err(Error::Invalid(match self.direction {
            _ if is_real && info.edges == 0 && info.vertices > 1 => {
                "the graph has no edges, so no answer can lead from one vertex to another".into()
            }
            _ if !asks_under || !(is_real || is_history) => return Ok(()),
            Direction::Commits if has_merges => format!(
                "this history has merges, so a commit's ancestors are not its subtree and a \
                 bisection would go wrong; {advice}, piped through `cut -d' ' -f1,2` if that still \
                 shows this error"
            ),
            Direction::Commits if is_real && !is_from_an_end => format!(
                "this history has commits that are no ancestors of the root {:?}, so a bisection \
                 would go wrong; {advice}",
                info.root
            ),
            Direction::Parents | Direction::Acyclic if has_merges => format!(
                "this graph's edges all lead one way and join up again, as in a history that has \
                 merges, so what lies below a vertex is not its subtree and yes/no questions would \
                 go wrong. If it is a history, {advice}. If the answers are for its spanning tree, \
                 say so with `tree = \"{}\"`",
                info.tree
            ),
            _ => return Ok(()),
        }))
    }
}
