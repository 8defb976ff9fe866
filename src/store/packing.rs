//! Serialises a tree to bytes for another process of the same version, and copies a tree into
//! memory so that it no longer depends on its files.
//!
//! Both exist for the Python package. The hidden functions that pack and unpack are not part of the
//! public interface.

use std::path::PathBuf;
use std::sync::OnceLock;

use serde::{Deserialize, Serialize};

use super::folder::{Folder, is_store};
use super::info::Info;
use super::tree::Tree;
use crate::base::error::{Error, Result};
use crate::base::parallel::on_threads;
use crate::disk::{Archived, Home, Sealed};
use crate::graph::{Graph, IdTable};
use crate::input::Direction;

const VERSION: &str = env!("CARGO_PKG_VERSION");

/// The JSON header of a packed tree. The tables follow as separate byte slices, unless `store`
/// names a store to load them from.
#[derive(Serialize, Deserialize)]
struct Head {
    version: String,
    info: Info,
    budget: u64,
    root_is_chosen: bool,
    direction: Direction,
    source: String,
    store: Option<PathBuf>,
}

impl Tree {
    /// The absolute path of the tree's store, if the store still holds this same tree and the path
    /// is valid UTF-8.
    fn lasting_store(&self) -> Option<PathBuf> {
        let path = self.store.as_ref()?;
        Folder::open(path).ok().filter(|folder| *folder.info() == self.info)?;
        path.canonicalize().ok().filter(|path| path.to_str().is_some())
    }

    fn head(&self, store: Option<PathBuf>) -> Head {
        let Self { budget, root_is_chosen, direction, .. } = *self;
        let (info, source) = (self.info.clone(), self.source.clone());
        Head { version: VERSION.into(), info, budget, root_is_chosen, direction, source, store }
    }

    /// The tree's data as byte slices: the ids, shape, spines and centroids, then the arrows. If
    /// the graph itself is searched, the graph and any lengths follow.
    fn parts(&self) -> Vec<&[u8]> {
        let graph = self
            .whole_graph()
            .into_iter()
            .flat_map(|graph| [graph.sealed()].into_iter().chain(&graph.lengths));
        let tables = self.files().map(|file| &**file.1);
        tables
            .chain([bytemuck::cast_slice(&self.arrows)])
            .chain(graph.map(|file| &**file))
            .collect()
    }

    fn of_parts(head: Head, parts: &[&[u8]]) -> Result<Self> {
        let Head { version, info, budget, root_is_chosen, direction, source, store } = head;
        let put = |bytes: &[u8]| Sealed::put(Home::Memory, "tree", bytes);
        let [ids, shape, spines, centroids, arrows, graph @ ..] = parts else {
            let path = store.unwrap_or_default();
            let tree = on_threads(0, || Folder::open(&path)?.tree(budget))?;
            if tree.info != info {
                return Err(Error::input(
                    &path.display().to_string(),
                    None,
                    "it has another tree by now",
                ));
            }
            return Ok(Self { root_is_chosen, direction, source, ..tree });
        };
        if version != VERSION {
            return Err(Error::Invalid(format!(
                "the tree is from kspine {version}; keep trees as stores"
            )));
        }
        let graph = match graph {
            [] => None,
            [graph] => Some(Graph::new(put(graph)?)?),
            [graph, lengths, ..] => Some(Graph::new(put(graph)?)?.with_lengths(put(lengths)?)?),
        };
        Ok(Self {
            ids: IdTable::Stored(Archived::new(put(ids)?)?),
            shape: Archived::new(put(shape)?)?,
            spines: Archived::new(put(spines)?)?,
            centroids: Archived::new(put(centroids)?)?,
            arrows: bytemuck::pod_collect_to_vec(arrows),
            dag: OnceLock::new(),
            free_ranking: OnceLock::new(),
            info,
            budget,
            root_is_chosen,
            direction,
            graph,
            store,
            source,
        })
    }

    #[doc(hidden)]
    pub fn __pack(&self) -> (String, Vec<&[u8]>) {
        let head = self.head(self.lasting_store());
        let parts = if head.store.is_some() { Vec::new() } else { self.parts() };
        (serde_json::json!(head).to_string(), parts)
    }

    #[doc(hidden)]
    pub fn __unpack(head: &str, parts: &[&[u8]]) -> Result<Self> {
        let head = serde_json::from_str(head);
        Self::of_parts(
            head.map_err(|error| Error::Invalid(format!("it is no tree: {error}")))?,
            parts,
        )
    }

    /// Copies the tables of a store into memory if they take at most half of the memory budget, and
    /// otherwise returns the tree as it is. A tree that has been copied no longer maps the store,
    /// so a program that shortens the store's files cannot cause a `SIGBUS`.
    ///
    /// # Errors
    /// If there is no room for the copy.
    pub fn copy_if_small(self) -> Result<Self> {
        let bytes: usize = self.parts().iter().map(|part| part.len()).sum();
        // Check `source` too: a tree that was rebuilt from a store's graph has no `store`, but
        // still maps that store's ids.
        if bytes as u64 > self.budget / 2
            || !(self.store.is_some() || is_store(self.source.as_ref()))
        {
            return Ok(self);
        }
        let copy = Self::of_parts(self.head(self.store.clone()), &self.parts())?;
        Ok(Self { graph: copy.graph.or(self.graph), ..copy })
    }
}
