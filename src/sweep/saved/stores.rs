//! A sweep's stores: one for each input, root and kind of tree, each built once however many shards
//! need it. Where file locks do not work, several shards may build the same store, and the first to
//! finish renames its copy into place.

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use serde_json::{Value, json};

use crate::base::error::{Context, Error, Result};
use crate::base::random::Random;
use crate::disk::{Cache, Staging, is_listed, take_turn};
use crate::generate::Generator;
use crate::input::{ReadOptions, list_parts};
use crate::store::{Builder, Method, Tree, only_store};
use crate::sweep::config::dataset::{Entry, Input, Root, Variant};
use crate::sweep::hashes::{Hashed, key};
use crate::sweep::runner::Runner;
use crate::tree::Vertex;

/// This number goes into the name of each store, but not into those of saved results. Raise it when
/// a file may be read differently. The file's store is then built again, and saved results are still
/// used if the graph turns out the same.
const READING_RULES: u32 = 4;

const GENERATED: &str = "generated.mtx";

pub enum GraphFile<'a> {
    Given(&'a [PathBuf], &'a ReadOptions),
    /// A generated graph's file in a staging folder.
    Generated(Staging),
}

impl GraphFile<'_> {
    /// The absolute paths that another program would be given.
    pub fn paths(&self) -> Result<Vec<PathBuf>> {
        let paths = match self {
            Self::Given(paths, _) => paths.to_vec(),
            Self::Generated(staging) => vec![staging.path().join(GENERATED)],
        };
        paths.iter().map(|path| std::path::absolute(path).doing("find", path)).collect()
    }

    /// Brings all the graph's files into the system's cache, or drops them from it.
    pub fn prepare(&self, cache: Cache) -> Result<()> {
        let paths = self.paths()?;
        let mut files = match only_store(&paths) {
            Some(store) => fs::read_dir(store)
                .and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect())
                .doing("read", store)?,
            None => list_parts(&paths)?,
        };
        files.retain(|file| file.is_file());
        files.iter().try_for_each(|file| cache.prepare(file))
    }

    pub fn read(&self, builder: Builder<'_>) -> Result<Tree> {
        match *self {
            Self::Given(paths, options) => builder.options(options.clone()).read_parts(paths),
            Self::Generated(ref staging) => builder.read(staging.path().join(GENERATED)),
        }
    }
}

pub struct Stores<'a> {
    entry: &'a Entry,
    sweep: Runner<'a>,
    input: Option<Arc<Hashed>>,
    /// The store with the default root and tree. The dataset's other stores share its graph.
    pub base: PathBuf,
    /// The config's `path` is a store, so `base` is that store and is not built here.
    pub is_given: bool,
}

impl<'a> Stores<'a> {
    pub fn new(entry: &'a Entry, sweep: Runner<'a>) -> Result<Self> {
        let (input, parts) = match &entry.source {
            Input::Generated(generator) => (None, json!(generator.description)),
            Input::Paths(paths, _) => {
                let input = sweep.hashes.of(paths)?;
                // The name is a hint of the format.
                let parts = json!([
                    input.hash,
                    paths[0].file_name().map(|name| name.to_string_lossy()),
                    entry.experiment.read_options.overrides(),
                    READING_RULES
                ]);
                (Some(input), parts)
            }
        };
        let given = match &entry.source {
            Input::Paths(paths, _) => only_store(paths),
            _ => None,
        };
        let base = given.map_or_else(|| sweep.out.join("stores").join(key(&parts)), PathBuf::from);
        Ok(Self { entry, sweep, input, base, is_given: given.is_some() })
    }

    /// The memory budget.
    pub fn memory(&self) -> u64 {
        self.sweep.memory.unwrap_or(self.entry.memory)
    }

    fn opener(&self) -> Builder<'a> {
        Builder::new().memory(self.memory())
    }

    pub fn builder(&self) -> Builder<'a> {
        let builder = self.opener().progress(self.sweep.progress);
        builder.scratch(self.sweep.scratch())
    }

    /// The graph's file. A generated graph is first written to a scratch file.
    pub fn input(&self) -> Result<GraphFile<'a>> {
        let generator = match &self.entry.source {
            Input::Paths(paths, _) => {
                return Ok(GraphFile::Given(paths, &self.entry.experiment.read_options));
            }
            Input::Generated(generator) => generator,
        };
        let staging = Staging::new(self.sweep.scratch())?;
        let path = staging.path().join(GENERATED);
        let mut file = File::create(&path).doing("create", &path)?;
        let write = if self.entry.is_sorted { Generator::write_sorted } else { Generator::write };
        write(generator, &mut file, &path.display().to_string(), self.sweep.progress)?;
        Ok(GraphFile::Generated(staging))
    }

    pub fn base(&self) -> Result<Arc<Tree>> {
        let tree = match self.is_given {
            true => self.opener().read(&self.base),
            false => self.open_or_build(&self.base, |builder| self.input()?.read(builder)),
        };
        tree.map(Arc::new)
    }

    /// The path, the root and the kind of tree of a run's store, or `None` if the run uses `base`.
    pub fn place(&self, base: &Tree, run: &Variant) -> Option<(PathBuf, Option<String>, Method)> {
        let info = base.info();
        let root = match &run.root {
            Root::Peripheral => None,
            // If the file gives no root, `base` is used, and the run then refuses with the reason.
            Root::FilesOwn => info.file_root.as_deref().filter(|_| !base.is_rooted()),
            Root::Named(id) => Some(&**id),
            Root::Random(number) => {
                let drawn = Random::new([*number, u64::MAX, u64::MAX]).below(info.tree_vertices);
                Some(base.id(Vertex(drawn as u32)))
            }
        };
        let method = run.tree.map_or(info.method(), |kind| Method::new(kind, run.seed));
        if root.is_none() && method == info.method() {
            return None;
        }
        // A store records whether its root was named. So a default root and the same vertex as a
        // named root get different stores.
        let start = root.map_or_else(|| json!([info.root, base.is_rooted()]), |id| json!(id));
        let parts = [
            json!(info.graph_hash),
            json!(info.read_as),
            json!(info.vertices),
            start,
            json!(READING_RULES),
        ];
        let name = key(&parts.into_iter().chain(method.key().map(Value::from)).collect());
        Some((self.sweep.out.join("stores").join(name), root.map(str::to_owned), method))
    }

    /// Whether the store of a run has been built.
    pub fn has(&self, base: &Tree, run: &Variant) -> bool {
        self.place(base, run).is_none_or(|(path, ..)| is_listed(&path))
    }

    /// The tree of a run.
    pub fn tree_of(&self, base: &Arc<Tree>, run: &Variant) -> Result<Arc<Tree>> {
        let build = |(path, root, method): (PathBuf, Option<String>, Method)| {
            self.open_or_build(&path, |builder| {
                let builder = builder.tree(method.kind).seed(method.seed.unwrap_or(0));
                root.into_iter().fold(builder, Builder::root).read(&self.base)
            })
        };
        self.place(base, run)
            .map_or_else(|| Ok(Arc::clone(base)), |place| build(place).map(Arc::new))
    }

    fn open_or_build(
        &self,
        path: &Path,
        build: impl FnOnce(Builder<'a>) -> Result<Tree>,
    ) -> Result<Tree> {
        let look = |exists: fn(&Path) -> bool| exists(path).then(|| self.opener().read(path));
        // Without working locks, another shard may be replacing the store now, so try twice.
        let open = |exists| look(exists)?.map_or_else(|_| look(exists), |tree| Some(Ok(tree)));
        // `is_listed` reads the names of all the stores, so it is kept for where a miss would matter.
        if let Some(Ok(tree)) = open(Path::is_dir) {
            return Ok(tree);
        }
        let staging = Staging::new(self.sweep.workspace)?;
        let _only_builder = take_turn(&path.with_extension("lock"))?;
        match open(is_listed) {
            Some(Err(error @ (Error::Damaged { .. } | Error::Input { .. }))) => {
                self.sweep.progress.notice(&format!("{error}; building it again"))
            }
            Some(opened) => return opened,
            None => self.sweep.progress.status("building its store"),
        }
        // The store gets its name only once the input is known to be the one that was hashed.
        let unchecked = staging.path().join("store");
        let tree = build(self.builder().store(&unchecked))?;
        self.input.as_deref().map_or(Ok(()), Hashed::check_unchanged)?;
        if let Some(Err(Error::Damaged { .. } | Error::Input { .. })) = open(Path::is_dir) {
            // If this fails, another shard has been quicker, or the next step says why.
            let _ = fs::rename(path, staging.path().join("damaged"));
        }
        match staging.move_files(&[("store", path.to_owned())]) {
            Ok(()) => Ok(tree),
            Err(error) => {
                drop(tree);
                open(is_listed).unwrap_or(Err(error))
            }
        }
    }
}
