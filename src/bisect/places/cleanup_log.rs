//! What must be put right once a bisection stops. Each change is written down before it is made, so
//! that the next command can undo it if this one is killed.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::{ErrorKind, Write};
use std::path::{Path, PathBuf};
use std::sync::Mutex;

use serde::{Deserialize, Serialize};

use crate::base::error::{Context, Error, Result};
use crate::base::parallel::lock;
use crate::disk::{Lock, flush, lock_file, try_lock};

const FILE: &str = "debts";

/// Where one of the user's work trees was, and where the bisection has taken it.
#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Trip {
    /// The branch that the user was on, or else the commit.
    pub home: Option<String>,
    /// The commits that the last checkout went from and to.
    pub visited: [String; 2],
    /// It had uncommitted changes at the start, as only a submodule may. They are never stashed.
    pub has_user_changes: bool,
}

#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Pending {
    #[serde(flatten)]
    pub main: Trip,
    /// By their paths from the top, so each comes before those inside it.
    pub submodules: BTreeMap<PathBuf, Trip>,
    /// A command runs in the work tree. What it changes is stashed, and not taken home.
    pub runs_command: bool,
    /// Files that were put in the user's work tree, each with its hash.
    #[serde(rename = "lent")]
    pub copied_files: Vec<(PathBuf, u64)>,
    pub scratch: Vec<PathBuf>,
    pub has_bisect_head: bool,
}

impl Pending {
    /// That of a submodule, or with an empty path that of the main work tree.
    pub fn trip(&mut self, path: &Path) -> &mut Trip {
        if path.as_os_str().is_empty() {
            &mut self.main
        } else {
            self.submodules.entry(path.into()).or_default()
        }
    }
}

pub struct CleanupLog {
    /// In the repository. It also has the journals.
    pub folder: PathBuf,
    pending: Mutex<Pending>,
    _lock: File,
}

impl CleanupLog {
    /// Takes the work tree for one bisection, and reads what an earlier one has left.
    pub fn open(git_dir: &Path) -> Result<Self> {
        let folder = git_dir.join("kspine");
        fs::create_dir_all(&folder).doing("create the folder", &folder)?;
        let (path, log) = (folder.join("lock"), folder.join(FILE));
        let file = lock_file(&path).doing("lock", &path)?;
        if try_lock(&file).doing("lock", &path)? == Lock::Taken {
            return Err(Error::Invalid("another bisection is running in this work tree".into()));
        }
        let pending = match fs::read(&log) {
            Err(error) if error.kind() == ErrorKind::NotFound => Pending::default(),
            read => serde_json::from_slice(&read.doing("read", &log)?).map_err(|_| {
                Error::damaged(&log, "check out your branch yourself, and remove this file")
            })?,
        };
        Ok(Self { folder, pending: pending.into(), _lock: file })
    }

    pub fn pending(&self) -> Pending {
        lock(&self.pending).clone()
    }

    /// Makes a change that is on the disk when this returns.
    pub fn record(&self, change: impl FnOnce(&mut Pending)) -> Result<()> {
        let (mut pending, new) = (lock(&self.pending), self.folder.join(format!("{FILE}.new")));
        change(&mut pending);
        let write = |mut file: File| {
            file.write_all(&serde_json::to_vec(&*pending)?)?;
            flush(&file).and_then(|()| fs::rename(&new, self.folder.join(FILE)))
        };
        File::create(&new).and_then(write).doing("write", &new)
    }

    /// Drops what need not be put right any more. That takes no room on the disk, which may be full.
    pub fn forget(&self, change: impl FnOnce(&mut Pending)) {
        change(&mut lock(&self.pending));
    }

    pub fn clear(&self) -> Result<()> {
        self.forget(|pending| *pending = Pending::default());
        remove_any(&self.folder.join(FILE))
    }
}

pub fn remove_any(path: &Path) -> Result<()> {
    match fs::remove_file(path) {
        Err(error) if error.kind() == ErrorKind::NotFound => Ok(()),
        removed => removed.doing("remove", path),
    }
}
