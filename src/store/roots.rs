//! Where a tree is rooted.

use crate::base::error::Error;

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
         single one of its own; name it with --root, or with `root` in a config or a Builder"
            .into(),
    )
}
