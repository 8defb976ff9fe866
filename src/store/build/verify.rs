//! Verifies a store by rebuilding its tables from its graph and comparing them. This costs a pass
//! over the graph, plus a build without the parsing and sorting of the input.

use std::path::Path;

use super::decompose::span;
use crate::base::error::{Error, Result};
use crate::base::progress::stage;
use crate::graph::BuildContext;
use crate::store::folder::Folder;
use crate::store::roots::RootChoice;

/// Checks every file and every invariant. The graph and the ids are checked directly. The other
/// tables follow from the graph and the root, so they are derived again and compared byte for byte.
/// A change to how the tables are derived therefore needs a new format version.
pub fn verify(store: &Path, context: BuildContext<'_>) -> Result<()> {
    let (folder, progress) = (Folder::open(store)?, context.progress);
    let (stored, built) = (folder.tree(context.memory as u64)?, folder.graph(progress)?);
    stage(progress, ("check", "edges"), Some(built.graph.csr().edges()), || {
        stored.ids.verify()?;
        built.graph.verify(progress)
    })?;
    let derived =
        span(built, RootChoice::Kept(&stored.info.root), stored.info.method(), false, context)
            .map_err(|error| match error {
                Error::UnknownVertex { .. } => {
                    Error::damaged(&store.join("meta"), "its root is not in the tree")
                }
                other => other,
            })?;
    for ((_, stored), (_, derived)) in stored.files().zip(derived.files()) {
        if **stored != **derived {
            return Err(stored.damaged("its tables are not those of the graph"));
        }
    }
    if stored.info != derived.info {
        return Err(Error::damaged(&store.join("meta"), "its figures are not those of the graph"));
    }
    Ok(())
}
