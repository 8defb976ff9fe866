//! A sweep's stores: one for each input and root, each built once however many shards want it.
//! Where locks do not work, several may build it, and the first to finish gives it its name.

use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use serde_json::{Value, json};
use twox_hash::XxHash3_128;

use super::Runner;
use super::entry::{Entry, Input, Root};
use crate::base::error::{Context, Error, Result};
use crate::base::random::Random;
use crate::disk::{Staging, is_listed, take_turn};
use crate::input::Stamp;
use crate::store::{Builder, Tree, fingerprint};
use crate::tree::Vertex;

/// Goes into every key. Raise it when a correction changes any tree or result, so that old work is
/// not served.
const RULES: u32 = 1;

/// Goes into the keys of stores alone. Raise it when a file may be read differently. Its store is
/// then built again, and saved results are still served if the graph turns out the same.
const READING_RULES: u32 = 2;

/// A file name for whatever depends on exactly `parts`.
pub fn key(parts: &Value) -> String {
    format!("{:032x}", XxHash3_128::oneshot(json!([RULES, parts]).to_string().as_bytes()))
}

/// A file's content hash, and a way to tell later that it still has that content.
pub struct Hashed<'a> {
    pub hash: String,
    path: &'a Path,
    stamp: Stamp,
}

impl<'a> Hashed<'a> {
    pub fn new(path: &'a Path) -> Result<Self> {
        let stamp = Stamp::of(&path.metadata().doing("open", path)?);
        let hash = if path.is_dir() {
            fingerprint(path)?.into()
        } else {
            hash_file(path).doing("read", path)?
        };
        Ok(Self { hash: format!("{hash:032x}"), path, stamp })
    }

    pub fn check_unchanged(&self) -> Result<()> {
        self.stamp.check(&self.path.metadata().doing("open", self.path)?, self.path)
    }
}

fn hash_file(path: &Path) -> io::Result<u128> {
    let (mut file, mut hasher, mut buffer) =
        (File::open(path)?, XxHash3_128::new(), vec![0; 1 << 18]);
    loop {
        match file.read(&mut buffer)? {
            0 => return Ok(hasher.finish_128()),
            length => hasher.write(&buffer[..length]),
        }
    }
}

pub struct Stores<'a> {
    entry: &'a Entry,
    sweep: Runner<'a>,
    input: Option<Hashed<'a>>,
    /// The store with the default root. The others share its graph.
    pub base: PathBuf,
}

impl<'a> Stores<'a> {
    pub fn new(entry: &'a Entry, sweep: Runner<'a>) -> Result<Self> {
        let (input, parts) = match &entry.source {
            Input::Generated(generator) => (None, json!(generator.description)),
            Input::File(file) => {
                let input = Hashed::new(&file.path)?;
                // The name is a hint of the format.
                let parts = json!([
                    input.hash,
                    file.path.file_name().map(|name| name.to_string_lossy()),
                    entry.options.overrides(),
                    READING_RULES
                ]);
                (Some(input), parts)
            }
        };
        let base = match &entry.source {
            Input::File(file) if file.path.is_dir() => file.path.clone(),
            _ => sweep.out.join("stores").join(key(&parts)),
        };
        Ok(Self { entry, sweep, input, base })
    }

    fn opener(&self) -> Builder<'a> {
        Builder::new().memory(self.sweep.memory.unwrap_or(self.entry.memory))
    }

    fn builder(&self) -> Builder<'a> {
        let builder = self.opener().progress(self.sweep.progress);
        builder.scratch(self.sweep.scratch.unwrap_or(self.sweep.out))
    }

    pub fn base(&self) -> Result<Tree> {
        match &self.entry.source {
            Input::File(file) if file.path == self.base => self.opener().read(&file.path),
            Input::File(file) => self.open_or_build(&self.base, |builder| {
                builder.options(self.entry.options.clone()).read(&file.path)
            }),
            Input::Generated(generator) => self.open_or_build(&self.base, |builder| {
                let folder = self.sweep.scratch.unwrap_or(self.sweep.out);
                let staging = Staging::new(folder)?;
                let path = staging.path().join("generated.mtx");
                let mut file = File::create(&path).doing("create", &path)?;
                generator.write(&mut file, &path.display().to_string(), self.sweep.progress)?;
                builder.read_from(File::open(&path).doing("open", &path)?, &generator.description)
            }),
        }
    }

    /// Where the store for a root other than the default is, and that root's id.
    pub fn place(&self, base: &Tree, root: &Root) -> Option<(PathBuf, String)> {
        let id = match root {
            Root::Peripheral => return None,
            // Without one, the experiment says what is wrong.
            Root::FilesOwn => base.info().file_root.as_deref().filter(|_| !base.is_rooted())?,
            Root::Named(id) => id,
            Root::Random(number) => base.id(Vertex(
                Random::new([*number, u64::MAX, u64::MAX]).below(base.info().tree_vertices) as u32,
            )),
        };
        Some((
            self.sweep.out.join("stores").join(key(&json!([
                base.info().graph_hash,
                base.info().read_as,
                base.info().vertices,
                id,
                READING_RULES
            ]))),
            id.to_owned(),
        ))
    }

    /// Whether the store for `root` has been built.
    pub fn has(&self, base: &Tree, root: &Root) -> bool {
        self.place(base, root).is_none_or(|(path, _)| is_listed(&path))
    }

    /// The tree from `root`, unless that is `base` itself.
    pub fn rooted(&self, base: &Tree, root: &Root) -> Result<Option<Tree>> {
        let build = |(path, id): (PathBuf, String)| {
            self.open_or_build(&path, |builder| builder.root(id).read(&self.base))
        };
        self.place(base, root).map(build).transpose()
    }

    fn open_or_build(
        &self,
        path: &Path,
        build: impl FnOnce(Builder<'a>) -> Result<Tree>,
    ) -> Result<Tree> {
        let look = || is_listed(path).then(|| self.opener().read(path));
        // Without working locks, another shard may be replacing it at this moment.
        let open = || look()?.map_or_else(|_| look(), |tree| Some(Ok(tree)));
        if let Some(Ok(tree)) = open() {
            return Ok(tree);
        }
        let staging = Staging::new(&self.sweep.out.join("stores"))?;
        let _only_builder = take_turn(&path.with_extension("lock"))?;
        match open() {
            Some(Err(error @ (Error::Damaged { .. } | Error::Input { .. }))) => {
                self.sweep.progress.notice(&format!("{error}; building it again"))
            }
            Some(opened) => return opened,
            None => self.sweep.progress.status("building its store"),
        }
        // It gets its name only once the input is known to be the one that was hashed.
        let unchecked = staging.path().join("store");
        let tree = build(self.builder().store(&unchecked))?;
        self.input.as_ref().map_or(Ok(()), Hashed::check_unchanged)?;
        if let Some(Err(Error::Damaged { .. } | Error::Input { .. })) = open() {
            // If this fails, another shard has been quicker, or the next step says why.
            let _ = fs::rename(path, staging.path().join("damaged"));
        }
        match staging.move_files(&[("store", path.to_owned())]) {
            Ok(()) => Ok(tree),
            Err(error) => {
                drop(tree);
                open().unwrap_or(Err(error))
            }
        }
    }
}
