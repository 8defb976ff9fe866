//! Checking a store against its own graph.

use std::path::Path;

use super::decompose::span;
use crate::base::error::{Error, Result};
use crate::base::progress::stage;
use crate::graph::Site;
use crate::store::folder::Folder;
use crate::store::roots::Root;

/// Checks every file and every invariant. The graph and the ids are checked directly. All else
/// follows from them and the root, so it is derived again and compared. A change to how the tables
/// are derived therefore needs a new format version.
pub fn verify(store: &Path, site: Site<'_>) -> Result<()> {
    let (folder, progress) = (Folder::open(store)?, site.progress);
    let (stored, built) = (folder.tree(site.memory as u64)?, folder.graph(progress)?);
    stage(progress, ("check", "edges"), Some(built.graph.csr().edges()), || {
        if !stored.ids.is_sound() {
            return Err(stored.ids.sealed().damaged("its ids are not distinct and in order"));
        }
        built.graph.verify(progress)
    })?;
    let derived = span(built, Root::Kept(&stored.info.root), stored.info.method(), false, site)
        .map_err(|error| match error {
            Error::UnknownVertex { .. } => {
                Error::damaged(&store.join("meta"), "its root is not in the tree")
            }
            other => other,
        })?;
    for ((_, stored), (_, derived)) in stored.files().into_iter().zip(derived.files()) {
        if **stored != **derived {
            return Err(stored.damaged("its tables are not those of the graph"));
        }
    }
    if stored.info != derived.info {
        return Err(Error::damaged(&store.join("meta"), "its figures are not those of the graph"));
    }
    Ok(())
}
