//! Scratch space that outlives no run.
//!
//! Bulk scratch files have no name, so the system reclaims them however the process ends. Outputs
//! are assembled in a staging folder and renamed into place. Its owner holds a lock in it, which is
//! how the next run tells a live folder from one that a killed run left.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Mutex;

use crate::base::error::{Context, Error, Result};
use crate::base::parallel::lock;

const PREFIX: &str = ".kspine-scratch-";

/// This process's staging folders, for a signal handler to remove.
static LIVE: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

/// A file without a name in `folder`.
pub fn anonymous_file(folder: &Path) -> Result<File> {
    tempfile::tempfile_in(folder).doing("create a scratch file in", folder)
}

fn lock_file(path: &Path) -> io::Result<File> {
    File::options().create(true).truncate(false).write(true).open(path)
}

/// Waits for the exclusive lock on `path`, which lasts as long as the returned file.
pub fn locked(path: &Path) -> Result<File> {
    lock_file(path).and_then(|file| file.lock().map(|()| file)).doing("lock", path)
}

fn is_staging(name: &std::ffi::OsStr) -> bool {
    name.as_encoded_bytes().starts_with(PREFIX.as_bytes())
}

/// Removes the staging folders in `folder` whose owners are dead. Failures are left for next time.
pub fn sweep_stale(folder: &Path) {
    for entry in fs::read_dir(folder).into_iter().flatten().flatten() {
        if is_staging(&entry.file_name())
            && entry.file_type().is_ok_and(|kind| kind.is_dir())
            && !lock(&LIVE).contains(&entry.path())
            && let Ok(file) = lock_file(&entry.path().join("lock"))
            && file.try_lock().is_ok()
        {
            let _ = fs::remove_dir_all(entry.path());
        }
    }
}

/// Removes this process's staging folders, and blocks new ones and renames out of them for good.
/// For a process that is about to exit.
pub fn remove_all_staging() {
    let live = lock(&LIVE);
    for path in live.iter() {
        // Another thread may add a file while the folder is being emptied.
        let _ = (0..3).any(|_| fs::remove_dir_all(path).is_ok());
    }
    std::mem::forget(live);
}

/// A private folder beside an output, removed on drop.
pub struct Staging {
    root: PathBuf,
    content: PathBuf,
    _lock: File,
}

impl Staging {
    pub fn new(folder: &Path) -> Result<Self> {
        fs::create_dir_all(folder).doing("create the folder", folder)?;
        sweep_stale(folder);
        let attempt = || {
            let mut live = lock(&LIVE);
            let root = tempfile::Builder::new().prefix(PREFIX).tempdir_in(folder)?;
            let file = lock_file(&root.path().join("lock"))?;
            file.lock()?;
            fs::create_dir(root.path().join("new"))?;
            let root = folder.join(root.keep().file_name().unwrap_or_default());
            live.push(root.clone());
            Ok(Self { content: root.join("new"), root, _lock: file })
        };
        // Between its creation and its lock, another process may take the folder for stale.
        let swept = |made: &io::Result<Self>| {
            made.as_ref().is_err_and(|error| error.kind() == io::ErrorKind::NotFound)
        };
        let made = (0..20).map(|_| attempt()).find(|made| !swept(made)).unwrap_or_else(attempt);
        made.doing("write in the folder", folder)
    }

    /// The folder to fill.
    pub fn path(&self) -> &Path {
        &self.content
    }

    /// Renames staged files to their destinations, as a step that Ctrl-C does not split.
    pub fn move_files(&self, moves: &[(&str, PathBuf)]) -> Result<()> {
        let _whole = lock(&LIVE);
        moves
            .iter()
            .try_for_each(|(name, to)| fs::rename(self.content.join(name), to).doing("replace", to))
    }

    /// Puts the whole staged folder at `to`. What was there goes with the staging folder.
    pub fn replace_folder(self, to: &Path) -> Result<()> {
        let _whole = lock(&LIVE);
        File::open(&self.content).and_then(|folder| folder.sync_all()).doing("write", to)?;
        let Err(error) = fs::rename(&self.content, to) else { return Ok(()) };
        if !to.is_dir() {
            return Err(Error::io(format!("create {}", to.display()), error));
        }
        if exchange(&self.content, to).is_ok() {
            return Ok(());
        }
        // Where the file system cannot exchange names, `to` is absent for an instant.
        let old = self.root.join("old");
        fs::rename(to, &old).doing("replace", to)?;
        let undo = |_: &io::Error| drop(fs::rename(&old, to));
        fs::rename(&self.content, to).inspect_err(undo).doing("replace", to)
    }
}

impl Drop for Staging {
    fn drop(&mut self) {
        let _ = fs::remove_dir_all(&self.root);
        lock(&LIVE).retain(|path| *path != self.root);
    }
}

#[cfg(any(target_os = "linux", target_os = "macos"))]
fn exchange(a: &Path, b: &Path) -> io::Result<()> {
    use rustix::fs::{CWD, RenameFlags, renameat_with};
    Ok(renameat_with(CWD, a, CWD, b, RenameFlags::EXCHANGE)?)
}

#[cfg(not(any(target_os = "linux", target_os = "macos")))]
fn exchange(_: &Path, _: &Path) -> io::Result<()> {
    Err(io::ErrorKind::Unsupported.into())
}
