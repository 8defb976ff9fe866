//! Scratch space that outlives no run.
//!
//! Bulk scratch files have no name, so the system reclaims them however the process ends. Outputs
//! are assembled in a staging folder and renamed into place. The next run removes a folder that a
//! killed one left.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Mutex;
use std::time::Duration;

use super::owner::{is_abandoned, own_prefix};
use super::support::{flush, lock_file, try_lock};
use crate::base::error::{Context, Error, Result};
use crate::base::parallel::lock;

/// This process's staging folders with their lock files, for a signal handler to remove.
static LIVE: Mutex<Vec<(PathBuf, File)>> = Mutex::new(Vec::new());

/// A file without a name in `folder`.
pub fn anonymous_file(folder: &Path) -> Result<File> {
    tempfile::tempfile_in(folder).doing("create a scratch file in", folder)
}

/// Removes the staging folders in `folder` whose owners are dead. Failures are left for next time.
pub fn sweep_stale(folder: &Path) {
    for entry in fs::read_dir(folder).into_iter().flatten().flatten() {
        if entry.file_type().is_ok_and(|kind| kind.is_dir()) && is_abandoned(&entry.path()) {
            remove(&entry.path());
        }
    }
}

/// Removes a staging folder, in which this process must have no file open: NFS would keep it.
fn remove(folder: &Path) {
    // Another thread may add a file meanwhile, and a network may take a moment to close one.
    for wait in [1, 10, 100, 400] {
        match fs::remove_dir_all(folder) {
            Err(error) if error.kind() != io::ErrorKind::PermissionDenied && folder.exists() => {
                std::thread::sleep(Duration::from_millis(wait))
            }
            _ => return,
        }
    }
}

/// Removes this process's staging folders, and blocks new ones and renames out of them for good.
/// For a process that is about to exit.
pub fn remove_all_staging() {
    let mut live = lock(&LIVE);
    for (path, file) in live.drain(..) {
        drop(file);
        remove(&path);
    }
    std::mem::forget(live);
}

/// A private folder beside an output, removed on drop.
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
            let root = tempfile::Builder::new().prefix(&own_prefix()).tempdir_in(folder)?;
            // Where locks work, this keeps an earlier release from taking the folder for stale.
            let file = lock_file(&root.path().join("lock"))?;
            try_lock(&file)?;
            fs::create_dir(root.path().join("new"))?;
            let root = folder.join(root.keep().file_name().unwrap_or_default());
            live.push((root.clone(), file));
            Ok(Self { content: root.join("new"), root })
        };
        create().doing("write in the folder", folder)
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
        File::open(&self.content).and_then(|folder| flush(&folder)).doing("write", to)?;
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
