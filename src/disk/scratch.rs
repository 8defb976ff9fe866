//! Scratch files and staging folders, which are cleaned up even if the process is killed.
//!
//! Bulk scratch files have no name, so the system reclaims them however the process ends. Outputs
//! are assembled in a staging folder and renamed into place. If a killed process leaves a staging
//! folder behind, the next run on the same machine that writes beside it removes it. Another machine
//! waits until the folder has been unchanged for seven days, as `owner` explains.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Mutex;
use std::time::Duration;

use super::owner::{is_abandoned, staging_prefix};
use super::support::{flush, lock_file, try_lock};
use crate::base::error::{Context, Error, Result};
use crate::base::parallel::lock;

/// This process's staging folders with their lock files, for a signal handler to remove.
static LIVE: Mutex<Vec<(PathBuf, File)>> = Mutex::new(Vec::new());

/// A file without a name in `folder`.
pub fn anonymous_file(folder: &Path) -> Result<File> {
    tempfile::tempfile_in(folder).doing("create a scratch file in", folder)
}

/// Removes the staging folders in `folder` whose processes have ended. A folder that cannot be
/// removed is left for the next call.
pub fn sweep_stale(folder: &Path) {
    for entry in fs::read_dir(folder).into_iter().flatten().flatten() {
        if entry.file_type().is_ok_and(|kind| kind.is_dir()) && is_abandoned(&entry.path()) {
            remove(&entry.path());
        }
    }
}

/// Removes a staging folder. This process must have closed its files in the folder, because NFS
/// keeps a removed file while it is open.
fn remove(folder: &Path) {
    // Retry, since another thread may add a file meanwhile, and a network file system may take a
    // moment to close a file.
    for wait in [1, 10, 100, 400] {
        match fs::remove_dir_all(folder) {
            Err(error) if error.kind() != io::ErrorKind::PermissionDenied && folder.exists() => {
                std::thread::sleep(Duration::from_millis(wait))
            }
            _ => return,
        }
    }
}

/// Removes this process's staging folders, just before the process exits. It never releases the
/// lock on `LIVE`, so no other thread can then create a staging folder or rename files out of one.
pub fn remove_all_staging() {
    let mut live = lock(&LIVE);
    for (path, file) in live.drain(..) {
        drop(file);
        remove(&path);
    }
    std::mem::forget(live);
}

/// A temporary folder in which an output is assembled, beside its destination. It is removed on
/// drop.
pub struct Staging {
    root: PathBuf,
    content: PathBuf,
}

impl Staging {
    pub fn new(folder: &Path) -> Result<Self> {
        fs::create_dir_all(folder).doing("create the folder", folder)?;
        sweep_stale(folder);
        let create = || {
            let mut live = lock(&LIVE);
            let root = tempfile::Builder::new().prefix(&staging_prefix()).tempdir_in(folder)?;
            // Earlier releases remove any staging folder that is not locked. Where locks work,
            // holding this lock stops them.
            let file = lock_file(&root.path().join("lock"))?;
            try_lock(&file)?;
            fs::create_dir(root.path().join("new"))?;
            let root = folder.join(root.keep().file_name().unwrap_or_default());
            live.push((root.clone(), file));
            Ok(Self { content: root.join("new"), root })
        };
        create().doing("write in the folder", folder)
    }

    /// The folder in which the caller writes the staged files.
    pub fn path(&self) -> &Path {
        &self.content
    }

    /// Renames staged files to their destinations. The clean-up after Ctrl-C waits for the lock
    /// held here, so it cannot leave only some of the files moved.
    pub fn move_files(&self, moves: &[(&str, PathBuf)]) -> Result<()> {
        let _whole = lock(&LIVE);
        moves
            .iter()
            .try_for_each(|(name, to)| fs::rename(self.content.join(name), to).doing("replace", to))
    }

    /// Renames the whole staged folder to `to`. A folder that was at `to` is moved into the staging
    /// folder, and is removed with it.
    pub fn replace_folder(self, to: &Path) -> Result<()> {
        let _whole = lock(&LIVE);
        File::open(&self.content).and_then(|folder| flush(&folder)).doing("write", to)?;
        let Err(error) = fs::rename(&self.content, to) else { return Ok(()) };
        if !to.is_dir() {
            return Err(Error::io(format!("create {}", to.display()), error));
        }
        if exchange(&self.content, to).is_ok() {
            return Ok(());
        }
        // The file system cannot swap two names atomically, so use two renames. Between them, `to`
        // does not exist.
        let old = self.root.join("old");
        fs::rename(to, &old).doing("replace", to)?;
        let undo = |_: &io::Error| drop(fs::rename(&old, to));
        fs::rename(&self.content, to).inspect_err(undo).doing("replace", to)
    }
}

impl Drop for Staging {
    fn drop(&mut self) {
        let mut live = lock(&LIVE);
        live.retain(|(path, _)| *path != self.root);
        remove(&self.root);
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
