//! The log of what must be undone once a bisection stops. Each change to the repository is written
//! to the log before it is made, so that the next kspine can undo it if this one is killed.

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

/// Where the user's work tree or one of its submodules was at the start, and where the bisection
/// has moved it.
#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct WorkTreeState {
    /// The work tree's *home*: the branch that the user was on, or the commit if `HEAD` was
    /// detached.
    pub home: Option<String>,
    /// The commits that the last checkout went from and to.
    pub visited: [String; 2],
    /// Whether the work tree had uncommitted changes at the start, which only a submodule may have.
    /// Such changes are never stashed.
    pub has_user_changes: bool,
}

/// All that is still to be undone.
#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Pending {
    #[serde(flatten)]
    pub main: WorkTreeState,
    /// The submodules by their paths from the top, so that each comes before those inside it.
    pub submodules: BTreeMap<PathBuf, WorkTreeState>,
    /// Whether a command, and not a person, does the testing. Its changes to tracked files are then
    /// stashed, and not carried back to the user's branch.
    pub runs_command: bool,
    /// The files that were copied into the user's work tree, each with the hash of its content.
    #[serde(rename = "lent")]
    pub copied_files: Vec<(PathBuf, u64)>,
    /// The top folders of the scratch work trees.
    pub scratch: Vec<PathBuf>,
    pub has_bisect_head: bool,
}

impl Pending {
    /// The state of the submodule at `path`, or of the main work tree if the path is empty.
    pub fn state_of(&mut self, path: &Path) -> &mut WorkTreeState {
        if path.as_os_str().is_empty() {
            &mut self.main
        } else {
            self.submodules.entry(path.into()).or_default()
        }
    }
}

pub struct CleanupLog {
    /// kspine's folder inside the git folder. It holds this log, and also the default journals.
    pub folder: PathBuf,
    pending: Mutex<Pending>,
    _lock: File,
}

impl CleanupLog {
    /// Locks the work tree for one bisection, and reads any log that an earlier one has left.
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

    /// Changes the log. The new log is on the disk when this returns.
    pub fn record(&self, change: impl FnOnce(&mut Pending)) -> Result<()> {
        let (mut pending, new) = (lock(&self.pending), self.folder.join(format!("{FILE}.new")));
        change(&mut pending);
        let write = |mut file: File| {
            file.write_all(&serde_json::to_vec(&*pending)?)?;
            flush(&file).and_then(|()| fs::rename(&new, self.folder.join(FILE)))
        };
        File::create(&new).and_then(write).doing("write", &new)
    }

    /// Changes the log in memory only, to drop what no longer needs undoing. It writes nothing,
    /// since the disk may be full.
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
