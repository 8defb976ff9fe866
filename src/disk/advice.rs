//! Hints to the operating system about how a file will be used. A hint affects only speed, so a
//! failure is ignored.

use std::fs::File;
use std::io::{self, Read};
use std::ops::Range;

use memmap2::Mmap;

/// Turns off the system's automatic read-ahead for a file. Read-ahead guesses wrongly when one file
/// is read as many streams or at scattered offsets, and when memory is short the pages read ahead
/// are evicted before they are used.
pub fn no_read_ahead(_file: &File) {
    #[cfg(target_os = "linux")]
    let _ = rustix::fs::fadvise(_file, 0, None, rustix::fs::Advice::Random);
    #[cfg(target_os = "macos")]
    let _ = nix::fcntl::fcntl(_file, nix::fcntl::FcntlArg::F_RDAHEAD(false));
}

/// Starts to read some bytes into the system's cache, without waiting for them.
pub fn will_need(_file: &File, bytes: Range<u64>) {
    // Linux truncates a request to the disk's read-ahead size, which is at least `STEP`. So a long
    // range is requested in steps.
    const STEP: u64 = 128 << 10;
    for start in bytes.clone().step_by(STEP as usize) {
        let _length = STEP.min(bytes.end - start);
        #[cfg(target_os = "linux")]
        let _ = rustix::fs::fadvise(
            _file,
            start,
            std::num::NonZero::new(_length),
            rustix::fs::Advice::WillNeed,
        );
        #[cfg(target_os = "macos")]
        let _ = rustix::fs::fcntl_rdadvise(_file, start, _length);
    }
}

/// Reserves disk space for bytes that are about to be written. Linux would otherwise account for
/// the space a page at a time, which takes as long as copying the bytes.
pub fn will_write(_file: &File, _bytes: Range<u64>) {
    #[cfg(target_os = "linux")]
    let _ = rustix::fs::fallocate(
        _file,
        rustix::fs::FallocateFlags::KEEP_SIZE,
        _bytes.start,
        _bytes.end - _bytes.start,
    );
}

/// Asks that the pages which a mapping reads from disk be cached as huge pages. Random look-ups in
/// a large table then spend less time on address translation.
pub fn will_look_up(_map: &Mmap) {
    #[cfg(target_os = "linux")]
    let _ = _map.advise(memmap2::Advice::HugePage);
}

/// Reads a file from its start, and tells Linux to drop what has been read from the page cache.
pub struct ReadOnce {
    file: File,
    read: u64,
}

impl ReadOnce {
    pub fn new(file: File) -> Self {
        Self { file, read: 0 }
    }
}

impl Read for ReadOnce {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        const STEP: u64 = 8 << 20;
        let (length, before) = (self.file.read(buffer)?, self.read / STEP);
        self.read += length as u64;
        for _step in before..self.read / STEP {
            #[cfg(target_os = "linux")]
            let _ = rustix::fs::fadvise(
                &self.file,
                _step * STEP,
                std::num::NonZero::new(STEP),
                rustix::fs::Advice::DontNeed,
            );
        }
        Ok(length)
    }
}
