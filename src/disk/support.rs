//! Flushing, locking and looking up names, with fallbacks for file systems (NFS, SMB, exFAT) that
//! cannot flush to the device, cannot lock, or do not show a new name at once.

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

/// Flushes a file or a folder to the device, as far as its file system can. On macOS, `sync_all`
/// asks for a full flush that SMB and exFAT do not support. So this falls back to a plain `fsync`,
/// and then to no flush.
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

/// Passes all of a file's bytes to `take`, in order.
pub fn read_in_pieces(path: &Path, mut take: impl FnMut(&[u8])) -> io::Result<()> {
    let mut reader = io::BufReader::with_capacity(1 << 18, File::open(path)?);
    loop {
        let piece = io::BufRead::fill_buf(&mut reader)?;
        let length = piece.len();
        if length == 0 {
            return Ok(());
        }
        take(piece);
        io::BufRead::consume(&mut reader, length);
    }
}

pub fn hash_file(path: &Path) -> io::Result<u128> {
    let mut hasher = twox_hash::XxHash3_128::new();
    read_in_pieces(path, |piece| hasher.write(piece)).map(|()| hasher.finish_128())
}

/// The outcome of trying to lock a file.
#[derive(PartialEq, Eq)]
pub enum Lock {
    Held,
    /// Another process holds the lock.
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

/// Waits for the exclusive lock on `path`, which lasts until the returned file is dropped. On a
/// cluster, locks may hold on one node only, or not at all. So callers may use the lock to avoid
/// duplicate work, but must be correct without it.
pub fn take_turn(path: &Path) -> Result<File> {
    let file = lock_file(path).doing("lock", path)?;
    match file.lock() {
        Err(error) if !is_unsupported(&error) => Err(error).doing("lock", path),
        _ => Ok(file),
    }
}

/// Whether the listing of the folder that holds `path` has its file name, in exactly that spelling.
pub fn is_in_listing(path: &Path) -> bool {
    let mut entries = fs::read_dir(folder_of(path)).into_iter().flatten().flatten();
    entries.any(|entry| Some(&*entry.file_name()) == path.file_name())
}

/// Whether there is a folder at `path`, even one that another machine has only just made. An NFS
/// client caches a failed look-up for a while, so the name is first sought in the parent folder's
/// listing.
pub fn is_listed(path: &Path) -> bool {
    is_in_listing(path)
        && (path.is_dir() || {
            // Trying to create the folder makes the NFS client ask the server and not its cache.
            let _ = fs::create_dir(path).and_then(|()| fs::remove_dir(path));
            path.is_dir()
        })
}
