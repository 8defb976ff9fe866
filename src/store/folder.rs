//! Reads and writes a *store*, the folder that holds a built tree.
//!
//! It has five sealed (checksummed) files of tables: `graph`, `ids`, `tree`, `spines` and
//! `centroids`. A sixth, `meta`, has the tree's facts and the other files' checksums. A graph whose
//! directed edges form no cycle may also have `arrows`, and a graph whose edges have lengths has
//! `lengths`. Opening a file reads it once, to check it.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use serde::{Deserialize, Serialize};

use super::roots::{RootChoice, no_root};
use super::{Info, Spanning, Tree};
use crate::base::error::{Context, Error, Result};
use crate::base::progress::Progress;
use crate::disk::{Archived, Home, Sealed, flush, is_sealed};
use crate::graph::{BuiltGraph, Graph, IdTable, LazyIds, Node, Origin};
use crate::input::Direction;
use crate::tree::are_acyclic;

const FILES: [&str; 8] =
    ["meta", "graph", "ids", "tree", "spines", "centroids", "arrows", "lengths"];

#[derive(Serialize, Deserialize)]
struct Meta {
    info: Info,
    /// The nodes without a parent, if the graph's file is a hierarchy.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    file_roots: Vec<u32>,
    /// Whether the user chose the root, by name or by asking for the file's root.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    root_is_chosen: bool,
    /// What the direction of the edges means. It is omitted when `file_roots` implies it: `Parents`
    /// if there are roots, and `None` if there are none.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    direction: Option<Direction>,
    /// The checksum of each other file, by name, so that files from two stores cannot be mixed.
    checksums: BTreeMap<String, u64>,
}

impl Tree {
    pub(super) fn files(&self) -> impl Iterator<Item = (&'static str, &Sealed)> {
        self.ids.file().map(|file| ("ids", file)).into_iter().chain([
            ("tree", self.shape.sealed()),
            ("spines", self.spines.sealed()),
            ("centroids", self.centroids.sealed()),
        ])
    }
}

/// Completes a store by writing `meta`, and `arrows` if there are any. The other files must already
/// be in `folder`.
pub fn write_meta(
    folder: &Path,
    tree: &Tree,
    file_roots: Vec<u32>,
    graph_checksums: Vec<(&str, u64)>,
) -> Result<()> {
    let files = tree.files().map(|(name, file)| (name.to_owned(), file.checksum()));
    let mut checksums = BTreeMap::from_iter(files);
    checksums.extend(graph_checksums.into_iter().map(|(name, checksum)| (name.into(), checksum)));
    if !tree.arrows.is_empty() {
        let file = Sealed::put(Home::Folder(folder), "arrows", bytemuck::cast_slice(&tree.arrows))?;
        checksums.insert("arrows".into(), file.checksum());
    }
    let (info, root_is_chosen) = (tree.info.clone(), tree.root_is_chosen);
    let direction = Some(tree.direction)
        .filter(|direction| matches!(direction, Direction::Acyclic | Direction::Commits));
    let json = serde_json::to_vec(&Meta { info, file_roots, root_is_chosen, direction, checksums });
    Sealed::put(
        Home::Folder(folder),
        "meta",
        &json.map_err(|error| Error::Failed(error.to_string()))?,
    )
    .map(drop)
}

/// Fails unless a new store may replace `path`. The path must not exist, or be an empty folder, or
/// be a folder that holds only a store, whole or damaged.
pub fn check_replaceable(path: &Path) -> Result<()> {
    if path.symlink_metadata().is_err() {
        return Ok(());
    }
    if !path.is_dir() {
        return Err(Error::Occupied { path: path.to_owned() });
    }
    let is_sealed = FILES.iter().any(|name| is_sealed(&path.join(name)));
    for entry in fs::read_dir(path).doing("read the folder", path)? {
        let path = entry.doing("read the folder", path)?.path();
        let is_ours = is_sealed && path.is_file() && FILES.iter().any(|name| path.ends_with(name));
        // Finder and NFS leave hidden files behind, which do not prevent the replacement.
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        let is_system_file = name == ".DS_Store"
            || (path.is_file() && ["._", ".nfs"].iter().any(|start| name.starts_with(start)));
        if !is_ours && !is_system_file {
            return Err(Error::Occupied { path });
        }
    }
    Ok(())
}

/// Whether `path` is a folder with any of a store's files. Such a folder is treated as a store, even
/// if it is incomplete, and not as a table that is split over several files.
pub fn is_store(path: &Path) -> bool {
    FILES.iter().any(|name| path.join(name).is_file())
}

/// The path of the store, if `paths` consists of just one store.
pub fn only_store(paths: &[PathBuf]) -> Option<&Path> {
    paths.first().map(PathBuf::as_path).filter(|path| paths.len() == 1 && is_store(path))
}

pub struct Folder<'a> {
    path: &'a Path,
    meta: Meta,
}

impl<'a> Folder<'a> {
    pub fn open(path: &'a Path) -> Result<Self> {
        fs::metadata(path).doing("open", path)?;
        if !is_store(path) {
            let name = path.display().to_string();
            return Err(Error::input(
                &name,
                None,
                "it is not a store; `kspine build` makes one from a graph file",
            ));
        }
        let file = Sealed::open(&present(path, "meta")?, "meta")?;
        let meta =
            serde_json::from_slice(&file).map_err(|error| file.damaged(error.to_string()))?;
        Ok(Self { path, meta })
    }

    pub fn info(&self) -> &Info {
        &self.meta.info
    }

    /// The id of the root that the user chose, either now through `root` or when the store was
    /// built. It is `None` if no root was ever chosen.
    pub fn root_id<'s>(&'s self, root: RootChoice<'s>) -> Result<Option<&'s str>> {
        match root {
            RootChoice::Named(id) => Ok(Some(id)),
            RootChoice::FromFile if !self.meta.root_is_chosen => {
                self.meta.info.file_root.as_deref().map(Some).ok_or_else(no_root)
            }
            _ => Ok(self.meta.root_is_chosen.then_some(&self.meta.info.root)),
        }
    }

    fn direction(&self) -> Direction {
        let implied =
            if self.meta.file_roots.is_empty() { Direction::None } else { Direction::Parents };
        self.meta.direction.unwrap_or(implied)
    }

    fn file(&self, name: &str) -> Result<Sealed> {
        self.check_belongs(name, Sealed::open(&present(self.path, name)?, name)?)
    }

    fn check_belongs(&self, name: &str, file: Sealed) -> Result<Sealed> {
        if self.meta.checksums.get(name) != Some(&file.checksum()) {
            return Err(file.damaged("it belongs to another store"));
        }
        Ok(file)
    }

    fn arrows(&self, nodes: usize) -> Result<Vec<[Node; 2]>> {
        if !self.meta.checksums.contains_key("arrows") {
            return Ok(Vec::new());
        }
        let file = self.file("arrows")?;
        let is_sound = |arrows: &&[[Node; 2]]| {
            arrows.as_flattened().iter().all(|node| node.index() < nodes)
                && arrows.is_sorted()
                && are_acyclic(nodes, arrows)
        };
        let arrows = bytemuck::try_cast_slice(&file).ok().filter(is_sound).map(<[_]>::to_vec);
        arrows.ok_or_else(|| file.damaged("its arrows are not those of the graph"))
    }

    fn whole_graph(&self, progress: &dyn Progress) -> Result<Graph> {
        let open = |name| {
            self.check_belongs(
                name,
                Sealed::open_large(&present(self.path, name)?, name, progress)?,
            )
        };
        let graph = Graph::new(open("graph")?)?;
        if self.has_lengths() { graph.with_lengths(open("lengths")?) } else { Ok(graph) }
    }

    pub fn has_lengths(&self) -> bool {
        self.meta.checksums.contains_key("lengths")
    }

    /// Maps and checks the tree's files. The graph is opened only for `Spanning::None`, since a
    /// search of a tree never reads it.
    pub fn tree(&self, budget: u64) -> Result<Tree> {
        let (shape, (ids, (spines, centroids))) = rayon::join(
            || Archived::new(self.file("tree")?),
            || (self.file("ids"), (self.file("spines"), self.file("centroids"))),
        );
        let (ids, spines, centroids) = (
            IdTable::Stored(Archived::new(ids?)?),
            Archived::new(spines?)?,
            Archived::new(centroids?)?,
        );
        let (info, root_is_chosen) = (self.meta.info.clone(), self.meta.root_is_chosen);
        let shape = shape?;
        let graph = (info.tree == Spanning::None).then(|| self.whole_graph(&())).transpose()?;
        if graph.as_ref().is_some_and(|graph| graph.csr().len() != ids.len()) {
            return Err(Error::damaged(self.path, "its graph and its ids differ in length"));
        }
        let tree = Tree {
            arrows: self.arrows(ids.len())?,
            dag: OnceLock::new(),
            free_ranking: OnceLock::new(),
            info,
            ids,
            shape,
            spines,
            centroids,
            budget,
            root_is_chosen,
            direction: self.direction(),
            graph,
            store: Some(self.path.to_owned()),
            source: self.path.display().to_string(),
        };
        let n = tree.info.tree_vertices as usize;
        if !(tree.shape.fits(n, tree.ids.len()) && tree.spines.fits(n) && tree.centroids.fits(n)) {
            return Err(Error::damaged(self.path, "its tables differ in length"));
        }
        Ok(tree)
    }

    /// Maps and checks the graph and its ids, to span another tree.
    pub fn graph(&self, progress: &dyn Progress) -> Result<BuiltGraph> {
        let (graph, ids) =
            (self.whole_graph(progress)?, IdTable::Stored(Archived::new(self.file("ids")?)?));
        let (info, nodes) = (self.meta.info.clone(), graph.csr().len());
        let Info { format, read_as, self_loops, repeats, .. } = info;
        let isolated = info.vertices.saturating_sub(nodes as u64);
        let (roots, direction) = (self.meta.file_roots.clone(), self.direction());
        if ids.len() != nodes || roots.iter().any(|&root| root as usize >= nodes) {
            return Err(Error::damaged(self.path, "its graph and its ids differ in length"));
        }
        let arrows = self.arrows(nodes)?;
        let origin =
            Origin { format, read_as, isolated, self_loops, repeats, roots, direction, arrows };
        Ok(BuiltGraph { graph, ids: LazyIds::Done(ids), origin })
    }

    /// Puts this store's graph, ids and any lengths into the new store `folder`. The files never
    /// change, so they are hard-linked, or copied if linking fails.
    pub fn share_graph(&self, folder: &Path) -> Result<()> {
        ["graph", "ids"].iter().chain(self.has_lengths().then_some(&"lengths")).try_for_each(
            |name| {
                let (from, to) = (self.path.join(name), folder.join(name));
                let copy = |_| fs::copy(&from, &to).and_then(|_| flush(&fs::File::open(&to)?));
                fs::hard_link(&from, &to).or_else(copy).doing("write", &to)
            },
        )
    }
}

fn present(folder: &Path, name: &str) -> Result<PathBuf> {
    let path = folder.join(name);
    if !path.exists() {
        return Err(Error::damaged(folder, format!("its file `{name}` is missing")));
    }
    Ok(path)
}

/// A hash of all of a store's content. It is the checksum of `meta`, which has the checksums of the
/// other files.
pub fn fingerprint(store: &Path) -> Result<u64> {
    Folder::open(store)?;
    Ok(Sealed::open(&present(store, "meta")?, "meta")?.checksum())
}
