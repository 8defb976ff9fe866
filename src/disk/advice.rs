//! Telling the system how a file will be used. Advice changes only the speed, so a refusal is
//! ignored.

use std::fs::File;
use std::io::{self, Read};
use std::ops::Range;

use memmap2::Mmap;

/// Turns the system's own read-ahead off. It guesses wrongly at many streams in one file and at
/// scattered reads, and when memory is short it evicts what it has read before that is used.
pub fn no_read_ahead(_file: &File) {
    #[cfg(target_os = "linux")]
    let _ = rustix::fs::fadvise(_file, 0, None, rustix::fs::Advice::Random);
    #[cfg(target_os = "macos")]
    let _ = nix::fcntl::fcntl(_file, nix::fcntl::FcntlArg::F_RDAHEAD(false));
}

/// Starts to read some bytes into the system's cache, without waiting for them.
pub fn will_need(_file: &File, bytes: Range<u64>) {
    // Linux cuts a longer request short, to the disk's read-ahead, which is at least this.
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

/// Sets aside the disk for bytes that are about to be written. Linux would otherwise account for
/// them a page at a time, which takes as long as copying them.
pub fn will_write(_file: &File, _bytes: Range<u64>) {
    #[cfg(target_os = "linux")]
    let _ = rustix::fs::fallocate(
        _file,
        rustix::fs::FallocateFlags::KEEP_SIZE,
        _bytes.start,
        _bytes.end - _bytes.start,
    );
}

/// Asks that whatever a mapping reads from the disk be cached as huge pages. A look-up at random in a
/// large table then takes less time to translate its address.
pub fn will_look_up(_map: &Mmap) {
    #[cfg(target_os = "linux")]
    let _ = _map.advise(memmap2::Advice::HugePage);
}

/// Reads a file from its start, and has the system forget what has been read.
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
