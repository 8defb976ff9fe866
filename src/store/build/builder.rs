//! The settings of a build, and the steps from a source to a tree.

use std::io::Read;
use std::path::{Path, PathBuf};

use super::decompose::span;
use super::verify::verify;
use crate::base::error::{Context, Error, Result};
use crate::base::parallel::on_threads;
use crate::base::progress::Progress;
use crate::disk::{Home, Staging, folder_of};
use crate::graph::{self, Arrays, BuildContext, BuiltGraph, RowIndices, Vertices};
use crate::input::{Direction, ReadOptions, Source, shown_paths};
use crate::store::Tree;
use crate::store::folder::{Folder, check_replaceable, only_store, write_meta};
use crate::store::roots::RootChoice;
use crate::store::tree_kinds::{Method, Spanning};

pub const DEFAULT_MEMORY: u64 = 256 << 20;

/// Reads a graph of any size into a [`Tree`].
///
/// ```
/// let edges = "from,to\npump,valve\nvalve,tank\n";
/// let tree = kspine::Builder::new().root("tank").read_from(edges.as_bytes(), "pipes.csv")?;
/// assert_eq!(tree.info().height, 2);
/// # Ok::<(), kspine::Error>(())
/// ```
#[derive(Clone)]
#[must_use]
pub struct Builder<'a> {
    options: ReadOptions,
    lengths: Option<&'a [f64]>,
    memory: u64,
    threads: usize,
    scratch: Option<PathBuf>,
    root: Option<String>,
    needs_root: bool,
    kind: Option<Spanning>,
    seed: u64,
    /// Build the spanning tree again, even if the store being read already has the wanted tree.
    respans: bool,
    keeps_graph: bool,
    store: Option<PathBuf>,
    progress: &'a dyn Progress,
}

impl Default for Builder<'_> {
    fn default() -> Self {
        let options = ReadOptions::default();
        Self {
            options,
            lengths: None,
            memory: DEFAULT_MEMORY,
            threads: 0,
            scratch: None,
            root: None,
            needs_root: false,
            kind: None,
            seed: 1,
            respans: false,
            keeps_graph: true,
            store: None,
            progress: &(),
        }
    }
}

impl<'a> Builder<'a> {
    /// The default settings: detect the format, use 256 MiB, keep no store.
    pub fn new() -> Self {
        Self::default()
    }

    /// Overrides the detection of the file's format.
    pub fn options(self, options: ReadOptions) -> Self {
        Self { options, ..self }
    }

    /// The memory budget in bytes. A build uses about 64 bytes a vertex in addition, and mapped
    /// files do not count toward the budget.
    pub fn memory(self, bytes: u64) -> Self {
        Self { memory: bytes, ..self }
    }

    /// The folder for scratch files. The default is the folder that holds the store, or without a
    /// store the system's temporary folder.
    pub fn scratch(self, folder: impl Into<PathBuf>) -> Self {
        Self { scratch: Some(folder.into()), ..self }
    }

    /// The root of the tree. The tree then spans the component that has this vertex. The default is
    /// a peripheral vertex of the largest component.
    pub fn root(self, id: impl Into<String>) -> Self {
        Self { root: Some(id.into()), ..self }
    }

    /// Roots the tree at the root that the file gives, since [yes/no
    /// questions](crate::Question::Under) need a meaningful root. A root named with
    /// [`root`](Self::root) takes precedence, and so does a root that was chosen when a store was
    /// built. Reading fails if there is none of these three.
    pub fn file_root(self) -> Self {
        Self { needs_root: true, ..self }
    }

    /// The kind of spanning tree. The default is [`Spanning::Dfs`], or for a store the kind that it
    /// was built with. Naming a kind also declares that [yes/no questions](crate::Question::Under)
    /// are about that tree, even if the graph looks like a history with merges.
    pub fn tree(self, kind: Spanning) -> Self {
        Self { kind: Some(kind), ..self }
    }

    /// The length of each edge that is passed to [`read_edges`](Self::read_edges) or
    /// [`read_csr`](Self::read_csr). To read lengths from a file, use [`ReadOptions::lengths`].
    /// With lengths, the default kind of tree is [`Spanning::None`].
    ///
    /// ```
    /// use kspine::{Builder, Vertices};
    ///
    /// let builder = Builder::new().lengths(&[1.0, 1.0, 5.0]);
    /// let ring = builder.read_edges(&[0, 1, 2], &[1, 2, 0], Vertices::Numbers)?;
    /// assert_eq!(ring.toward("0", "2")?, "1");
    /// # Ok::<(), kspine::Error>(())
    /// ```
    pub fn lengths(self, lengths: &'a [f64]) -> Self {
        Self { lengths: Some(lengths), ..self }
    }

    /// The random seed, which is used only if [`tree`](Self::tree) is given
    /// [`Spanning::DfsRandom`]. The default is 1.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Sets the builder to rebuild `tree` from scratch, so that the build can be timed. With
    /// `names_root` it uses the same root. Otherwise the search for a root is repeated too.
    pub(crate) fn like(self, tree: &Tree, names_root: bool) -> Self {
        let root = names_root.then(|| tree.info.root.clone());
        Self { root, respans: true, ..self }
            .tree(tree.info.tree)
            .seed(tree.info.tree_seed.unwrap_or(1))
            .without_graph()
    }

    fn has_lengths(&self) -> bool {
        self.lengths.is_some() || self.options.wants_lengths()
    }

    /// The kind of tree that lengths imply, if there are lengths. Only a search of the graph itself
    /// uses them, so they imply `Spanning::None`.
    fn default_method(&self) -> Option<Method> {
        self.has_lengths().then(|| Method::new(Spanning::None, 0))
    }

    fn method(&self, otherwise: Method) -> Method {
        self.kind.map_or(otherwise, |kind| Method::new(kind, self.seed))
    }

    /// Frees the graph once it is spanned, and ignores the directions of its edges. This is for a
    /// tree that will only be searched with simulated oracles.
    pub(crate) fn without_graph(self) -> Self {
        Self { keeps_graph: false, ..self }
    }

    fn chosen_root(&self) -> RootChoice<'_> {
        let unnamed = if self.needs_root { RootChoice::FromFile } else { RootChoice::Peripheral };
        self.root.as_deref().map_or(unnamed, RootChoice::Named)
    }

    /// Saves the result as a store in `folder`, which [`Tree::open`] can open without rebuilding.
    /// The store appears whole or not at all, and replaces nothing but an earlier store.
    pub fn store(self, folder: impl Into<PathBuf>) -> Self {
        Self { store: Some(folder.into()), ..self }
    }

    /// How many threads to use. The default is the rayon pool that the caller is in, or else one
    /// thread for each core. Rayon's global pool is never started.
    pub fn threads(self, threads: usize) -> Self {
        Self { threads, ..self }
    }

    /// Where progress and notices go.
    pub fn progress(self, progress: &'a dyn Progress) -> Self {
        Self { progress, ..self }
    }

    /// Reads a graph file or a folder with the parts of one table, or opens a store. If the builder
    /// asks for another root or kind of tree than the store has, a new tree is built from the
    /// store's graph.
    ///
    /// # Errors
    /// If the input is bad or damaged, the root is unknown, or a file cannot be written.
    pub fn read(&self, path: impl AsRef<Path>) -> Result<Tree> {
        self.read_parts([path])
    }

    /// Reads the files, or folders of files, that are the parts of one table.
    ///
    /// # Errors
    /// If there are none, or their columns disagree; or as for [`Builder::read`].
    pub fn read_parts(&self, paths: impl IntoIterator<Item = impl AsRef<Path>>) -> Result<Tree> {
        self.read_paths(&Vec::from_iter(paths.into_iter().map(|path| path.as_ref().to_owned())))
    }

    fn read_paths(&self, paths: &[PathBuf]) -> Result<Tree> {
        match only_store(paths) {
            _ if paths.is_empty() => Err(Error::Invalid("there is no file to read".into())),
            Some(path) => on_threads(self.threads, || self.read_store(path)),
            None => self.read_source(Source::Paths(paths), &shown_paths(paths)),
        }
    }

    fn read_store(&self, path: &Path) -> Result<Tree> {
        let folder = Folder::open(path)?;
        let (chosen, stored_root) = (folder.root_id(self.chosen_root())?, &folder.info().root);
        if self.has_lengths() && !folder.has_lengths() {
            let message = "the store has no lengths; build it again with `lengths = true`";
            return Err(Error::input(&path.display().to_string(), None, message));
        }
        let method = self.method(self.default_method().unwrap_or(folder.info().method()));
        let is_wanted =
            chosen.is_none_or(|id| id == stored_root) && method == folder.info().method();
        if is_wanted && self.store.is_none() && !self.respans {
            let tree = Tree { root_is_chosen: chosen.is_some(), ..folder.tree(self.memory)? };
            return Ok(self.named(tree, &path.display().to_string()));
        }
        let tree = self.finish(
            chosen.map_or(RootChoice::Kept(stored_root), RootChoice::Named),
            method,
            |context| {
                let built = folder.graph(context.progress)?;
                if let Home::Folder(new) = context.home {
                    folder.share_graph(new)?;
                }
                Ok(built)
            },
        )?;
        Ok(self.named(tree, &path.display().to_string()))
    }

    /// Reads a graph from a stream. `name` identifies the stream in messages, and its extension
    /// hints at the format.
    ///
    /// # Errors
    /// As for [`Builder::read`].
    pub fn read_from(&self, stream: impl Read + Send, name: &str) -> Result<Tree> {
        self.read_source(Source::Stream(Box::new(stream), name), name)
    }

    /// Spans the graph in which edge `i` joins `from[i]` and `to[i]`. As in a file, directions,
    /// repeats and self-loops are dropped.
    ///
    /// ```
    /// use kspine::{Builder, Vertices};
    ///
    /// let ring = Builder::new().read_edges(&[0, 1, 2], &[1, 2, 0], Vertices::Numbers)?;
    /// assert_eq!(ring.info().non_tree_edges, 1);
    /// # Ok::<(), kspine::Error>(())
    /// ```
    ///
    /// # Errors
    /// If the lists differ in length or are empty, a number is out of range, or two vertices have
    /// one id; or as for [`Builder::read`].
    pub fn read_edges<I>(&self, from: &[I], to: &[I], vertices: Vertices<'_>) -> Result<Tree>
    where
        I: Copy + Sync + TryInto<u64>,
    {
        self.read_arrays(&Arrays { rows: RowIndices::Listed(from), columns: to, vertices })
    }

    /// Spans the graph of a square matrix in compressed sparse rows: vertex `r` is joined to
    /// `columns[offsets[r]..offsets[r + 1]]`. The matrix need not be symmetric or sorted, but one
    /// that is both is read fastest.
    ///
    /// # Errors
    /// If the offsets do not ascend from 0 to the number of entries; or as for
    /// [`read_edges`](Self::read_edges).
    pub fn read_csr<I>(&self, offsets: &[I], columns: &[I]) -> Result<Tree>
    where
        I: Copy + Sync + TryInto<u64>,
    {
        let vertices = Vertices::Below(offsets.len().saturating_sub(1) as u64);
        self.read_arrays(&Arrays { rows: RowIndices::Offsets(offsets), columns, vertices })
    }

    fn read_arrays<I: Copy + Sync + TryInto<u64>>(&self, arrays: &Arrays<'_, I>) -> Result<Tree> {
        self.span_new("graph", |context| arrays.build(self.lengths, context))
    }

    /// Builds a graph with `graph`, spans it, and reports a summary of what was read. The summary
    /// is a notice if the tree leaves out other components, and otherwise a status message.
    fn span_new(
        &self,
        name: &str,
        graph: impl FnOnce(BuildContext<'_>) -> Result<BuiltGraph> + Send,
    ) -> Result<Tree> {
        let (root, method) =
            (self.chosen_root(), self.method(self.default_method().unwrap_or_default()));
        let tree = on_threads(self.threads, || self.finish(root, method, graph))?;
        let summary = format!("{name}: {}", tree.info().summary());
        match tree.info().left_out() {
            Some(_) => self.progress.notice(&summary),
            None => self.progress.status(&summary),
        }
        Ok(self.named(tree, name))
    }

    /// Records the name of the tree's source. If the caller asked for a kind of spanning tree,
    /// yes/no questions are about that tree, so this also drops the direction of the edges. A
    /// history of commits keeps its direction.
    fn named(&self, tree: Tree, source: &str) -> Tree {
        let is_meant = self.kind.is_some_and(|kind| kind != Spanning::None)
            && tree.direction != Direction::Commits;
        let direction = if is_meant { Direction::None } else { tree.direction };
        Tree { source: source.to_owned(), direction, ..tree }
    }

    fn read_source(&self, source: Source<'_>, name: &str) -> Result<Tree> {
        if self.lengths.is_some() {
            return Err(Error::Invalid(
                "a file has its own lengths; see `ReadOptions::lengths`".into(),
            ));
        }
        self.span_new(name, |context| {
            graph::build(source, &self.options, self.root.as_deref(), context)
        })
    }

    /// Checks every file and every invariant of a store.
    ///
    /// # Errors
    /// [`Error::Damaged`], naming the file and the check that it fails.
    pub fn verify(&self, store: impl AsRef<Path>) -> Result<()> {
        let (store, scratch) = (store.as_ref(), self.scratch_folder(None)?);
        on_threads(self.threads, || verify(store, self.context(Home::Scratch(&scratch), &scratch)))
    }

    fn context<'s>(&'s self, home: Home<'s>, scratch: &'s Path) -> BuildContext<'s> {
        BuildContext { home, scratch, memory: self.memory as usize, progress: self.progress }
    }

    fn scratch_folder(&self, store: Option<&Path>) -> Result<PathBuf> {
        let Some(folder) = &self.scratch else {
            return Ok(store.map_or_else(std::env::temp_dir, |store| folder_of(store).to_owned()));
        };
        std::fs::create_dir_all(folder).doing("create the folder", folder)?;
        Ok(folder.clone())
    }

    fn finish(
        &self,
        root: RootChoice<'_>,
        method: Method,
        graph: impl FnOnce(BuildContext<'_>) -> Result<BuiltGraph>,
    ) -> Result<Tree> {
        // Resolve the path, so that a symbolic link's target is replaced and not the link, and so
        // that `.` becomes a name that can be renamed over.
        let store =
            self.store.as_ref().map(|path| path.canonicalize().unwrap_or_else(|_| path.clone()));
        let mut staging = None;
        if let Some(store) = &store {
            check_replaceable(store)?;
            staging = Some(Staging::new(folder_of(store))?);
        }
        let scratch = self.scratch_folder(store.as_deref())?;
        let home = staging
            .as_ref()
            .map_or(Home::Scratch(&scratch), |staging| Home::Folder(staging.path()));
        let context = self.context(home, &scratch);
        let mut built = graph(context)?;
        if !self.keeps_graph {
            built.origin.arrows = Vec::new();
        }
        if !self.keeps_graph && store.is_none() {
            built.ids = built.ids.seldom_shown();
        }
        let files = [("graph", built.graph.sealed())]
            .into_iter()
            .chain(built.graph.lengths.iter().map(|file| ("lengths", file)));
        let graph_checksums = files.map(|(name, file)| (name, file.checksum())).collect();
        let file_roots = built.origin.roots.clone();
        let mut tree = span(built, root, method, self.keeps_graph && store.is_none(), context)?;
        if let (Some(staging), Some(store)) = (staging, &store) {
            write_meta(staging.path(), &tree, file_roots, graph_checksums)?;
            check_replaceable(store)?;
            staging.replace_folder(store)?;
            tree.store = Some(store.clone());
        }
        Ok(tree)
    }
}

impl Tree {
    /// Opens a store, or reads a graph file with the default settings. Use [`Builder`] for other
    /// settings.
    ///
    /// # Errors
    /// If the path is neither a whole store nor a graph that can be read.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        Builder::new().read(path)
    }
}

/// A size such as `64MiB`, `2G` or `1.5 GB`, in bytes. All the units are powers of 1,024.
///
/// # Errors
/// If the text is no such size, or is less than 1 KiB.
pub fn parse_size(text: &str) -> Result<u64> {
    let lower = text.trim().to_ascii_lowercase();
    let (number, unit) =
        lower.split_at(lower.find(|c: char| c.is_ascii_alphabetic()).unwrap_or(lower.len()));
    let power = ["", "k", "m", "g", "t"].iter().position(|prefix| {
        unit.strip_prefix(prefix)
            .is_some_and(|rest| matches!(rest, "" | "b") || (rest == "ib" && !prefix.is_empty()))
    });
    match (number.trim().parse::<f64>(), power) {
        (Ok(number), Some(power)) if number * 1024f64.powi(power as i32) >= 1024.0 => {
            Ok((number * 1024f64.powi(power as i32)) as u64)
        }
        _ => Err(Error::Invalid(format!(
            "{text:?} is not a size of 1KiB or more, such as 64MiB or 2G"
        ))),
    }
}
