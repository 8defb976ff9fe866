//! What some file systems cannot do: flush to the device, lock, or show a new name at once.

use std::fs::{self, File, TryLockError};
use std::io;
use std::path::Path;

use rustix::io::Errno;

use crate::base::error::{Context, Result};

/// The folder that holds `path`.
pub fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(".".as_ref())
}

fn is_unsupported(error: &io::Error) -> bool {
    const CODES: [Errno; 6] =
        [Errno::NOTSUP, Errno::OPNOTSUPP, Errno::NOSYS, Errno::INVAL, Errno::NOTTY, Errno::NOLCK];
    Errno::from_io_error(error).is_some_and(|code| CODES.contains(&code))
}

/// Flushes a file or a folder as far as its file system can. On macOS, `sync_all` asks for more
/// than SMB and exFAT offer, and a plain `fsync` is the next best.
pub fn flush(file: &File) -> io::Result<()> {
    let unless_unsupported =
        |error: io::Error| if is_unsupported(&error) { Ok(()) } else { Err(error) };
    match file.sync_all() {
        Err(error) if is_unsupported(&error) => {
            rustix::fs::fsync(file).map_err(io::Error::from).or_else(unless_unsupported)
        }
        flushed => flushed,
    }
}

/// What came of asking for a lock.
#[derive(PartialEq, Eq)]
pub enum Lock {
    Held,
    /// Another process has it.
    Taken,
    Unsupported,
}

pub fn try_lock(file: &File) -> io::Result<Lock> {
    match file.try_lock() {
        Ok(()) => Ok(Lock::Held),
        Err(TryLockError::WouldBlock) => Ok(Lock::Taken),
        Err(TryLockError::Error(error)) if is_unsupported(&error) => Ok(Lock::Unsupported),
        Err(TryLockError::Error(error)) => Err(error),
    }
}

pub fn lock_file(path: &Path) -> io::Result<File> {
    File::options().create(true).truncate(false).write(true).open(path)
}

/// Waits for the exclusive lock on `path`, which lasts as long as the returned file. A cluster's
/// locks may hold on one node only, or not at all, so a lock may save work but never guards it.
pub fn take_turn(path: &Path) -> Result<File> {
    let file = lock_file(path).doing("lock", path)?;
    match file.lock() {
        Err(error) if !is_unsupported(&error) => Err(error).doing("lock", path),
        _ => Ok(file),
    }
}

/// Whether its folder's listing has the name of `path`, in just that spelling.
pub fn is_in_listing(path: &Path) -> bool {
    let mut entries = fs::read_dir(folder_of(path)).into_iter().flatten().flatten();
    entries.any(|entry| Some(&*entry.file_name()) == path.file_name())
}

/// Whether there is a folder at `path`, which another machine may just have made. An NFS client
/// that has once missed a name goes on missing it for a while, so the name is first sought in a
/// listing.
pub fn is_listed(path: &Path) -> bool {
    is_in_listing(path)
        && (path.is_dir() || {
            // Trying to create it makes the client ask the server.
            let _ = fs::create_dir(path).and_then(|()| fs::remove_dir(path));
            path.is_dir()
        })
}
