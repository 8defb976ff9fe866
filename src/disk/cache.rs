//! Puts a file into the system's page cache, or takes it out, before a program that reads the file
//! is timed. Neither needs any privilege.

use std::fs::File;
use std::io::{self, BufReader};
use std::path::Path;
use std::str::FromStr;

use memmap2::{Advice, Mmap};
use nix::sys::resource::{UsageWho, getrusage};

use crate::base::error::{Context, Error, Result};
use crate::base::words::unknown;

/// The most pages that are read to check that a file has left the cache.
const PROBES: usize = 16;

/// The least distance between those pages, so that reading one does not bring in the next.
const PROBE_SPACING: usize = 8 << 20;

/// Pages that are still being read from the disk cannot be dropped, so a drop is tried again.
const ATTEMPTS: usize = 3;

/// Whether a file is in the page cache when a timing starts.
#[derive(Clone, Copy, PartialEq, PartialOrd, serde::Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Cache {
    Warm,
    Cold,
}

impl Cache {
    pub fn name(self) -> &'static str {
        match self {
            Self::Warm => "warm",
            Self::Cold => "cold",
        }
    }

    /// Brings a file into this state. A file that is larger than memory is warm only as far as it
    /// fits.
    pub fn prepare(self, path: &Path) -> Result<()> {
        let file = File::open(path).doing("open", path)?;
        // Unwritten pages cannot be dropped, and writing them later would disturb a timing. A disk
        // that is read-only may refuse the call, but has no such pages.
        let _ = rustix::fs::fsync(&file);
        if self == Self::Warm {
            let mut reader = BufReader::with_capacity(1 << 18, file);
            return io::copy(&mut reader, &mut io::sink()).map(drop).doing("read", path);
        }
        for _ in 0..ATTEMPTS {
            evict(&file).doing("uncache", path)?;
            if is_uncached(&file).doing("read", path)? {
                // The check has read a few pages.
                return evict(&file).doing("uncache", path);
            }
        }
        Err(Error::Failed(format!(
            "the system does not drop {} from its cache, so it cannot be timed cold; the file may \
             be on a file system in memory, such as tmpfs, or another program may have it mapped",
            path.display()
        )))
    }
}

impl FromStr for Cache {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let all = [Self::Warm, Self::Cold];
        let found = all.into_iter().find(|cache| cache.name() == text);
        found.ok_or_else(|| Error::Invalid(unknown("cache", text, &all.map(Self::name))))
    }
}

#[allow(unsafe_code)]
fn map(file: &File) -> io::Result<Mmap> {
    // SAFETY: the bytes are only touched and their values are never used, so it does not matter if
    // another process changes them.
    unsafe { Mmap::map(file) }
}

#[cfg(target_os = "linux")]
fn evict(file: &File) -> io::Result<()> {
    Ok(rustix::fs::fadvise(file, 0, None, rustix::fs::Advice::DontNeed)?)
}

#[cfg(not(target_os = "linux"))]
#[allow(unsafe_code)]
fn evict(file: &File) -> io::Result<()> {
    let (map, flags) = (map(file)?, rustix::mm::MsyncFlags::INVALIDATE);
    // SAFETY: the range is that of the mapping, and the call changes none of its content.
    Ok(unsafe { rustix::mm::msync(map.as_ptr().cast_mut().cast(), map.len(), flags) }?)
}

/// Whether pages all over the file have to come from the disk, which shows as major page faults.
/// `mincore` would be simpler, but Linux answers it truthfully only for files that one may write.
fn is_uncached(file: &File) -> io::Result<bool> {
    let map = map(file)?;
    map.advise(Advice::Random)?;
    let faults = || getrusage(UsageWho::RUSAGE_SELF).map(|usage| usage.major_page_faults());
    for byte in map.iter().step_by(PROBE_SPACING.max(map.len() / PROBES)) {
        let before = faults()?;
        std::hint::black_box(*std::hint::black_box(byte));
        if faults()? == before {
            return Ok(false);
        }
    }
    Ok(true)
}
