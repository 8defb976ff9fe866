//! Naming stored work by a hash of all that it depends on.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

use serde_json::{Value, json};
use twox_hash::XxHash3_128;

use crate::base::error::{Context, Result};
use crate::base::parallel::lock;
use crate::disk::hash_file;
use crate::input::{Stamp, list_parts, shown_paths};
use crate::store::{fingerprint, only_store};

/// This number goes into every key. Raise it when a correction changes any tree or result, so that
/// old work is not used.
const RULES: u32 = 1;

/// A file name for whatever depends on exactly `parts`.
pub fn key(parts: &Value) -> String {
    format!("{:032x}", XxHash3_128::oneshot(json!([RULES, parts]).to_string().as_bytes()))
}

/// The hash of the content of a file, a store or the parts of a table, and a way to tell later that
/// they still have that content.
pub struct Hashed {
    pub hash: String,
    paths: Vec<PathBuf>,
    stamps: Vec<(PathBuf, Stamp)>,
}

fn stamps(paths: &[PathBuf]) -> Result<Vec<(PathBuf, Stamp)>> {
    let files = only_store(paths).map_or_else(|| list_parts(paths), |_| Ok(paths.to_vec()))?;
    let stamp =
        |path: PathBuf| Ok((path.clone(), Stamp::of(&path.metadata().doing("open", &path)?)));
    files.into_iter().map(stamp).collect()
}

/// The hashes of a sweep's inputs, so that all the runs of a grid read a large file only once.
#[derive(Default)]
pub struct KnownHashes(Mutex<HashMap<Vec<PathBuf>, Arc<Hashed>>>);

impl KnownHashes {
    pub fn of(&self, paths: &[PathBuf]) -> Result<Arc<Hashed>> {
        let mut known = lock(&self.0);
        if known.get(paths).is_none_or(|hashed| hashed.check_unchanged().is_err()) {
            known.insert(paths.to_vec(), Hashed::new(paths)?.into());
        }
        Ok(Arc::clone(&known[paths]))
    }
}

impl Hashed {
    pub fn new(paths: &[PathBuf]) -> Result<Self> {
        let stamps = stamps(paths)?;
        let hash = |path: &Path| {
            let hash = if path.is_dir() {
                fingerprint(path)?.into()
            } else {
                hash_file(path).doing("read", path)?
            };
            Ok(format!("{hash:032x}"))
        };
        // A part's name is a hint of its format, and its folder may stand for a column.
        let part = |(path, _): &(PathBuf, _)| {
            let relative = paths.iter().find_map(|top| path.strip_prefix(top.parent()?).ok());
            Ok(json!([hash(path)?, relative.map(Path::to_string_lossy)]))
        };
        let hash = match paths {
            [path] if *path == stamps[0].0 => hash(path)?,
            _ => key(&stamps.iter().map(part).collect::<Result<_>>()?),
        };
        Ok(Self { hash, paths: paths.to_vec(), stamps })
    }

    pub fn check_unchanged(&self) -> Result<()> {
        let changed = || Stamp::changed(&shown_paths(&self.paths));
        (stamps(&self.paths)? == self.stamps).then_some(()).ok_or_else(changed)
    }
}
