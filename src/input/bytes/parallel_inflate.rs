//! Inflates a large gzip file or member of a zip on several threads. This needs the feature `archives`.
//!
//! The threads guess where blocks start, which takes up to twice the processor time of inflating in
//! order. So it pays only with several threads to spare.
//!
//! If the threads meet anything unexpected, the ordinary decoder reads the data again and goes on from
//! where they stopped. So a damaged file gets the same error, and a padded one is read all the same.

use std::io::{self, Read};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use flate2::Crc;
use rapidgzip_core::{Decoder, DecoderReader, Format, ReadAt};

use super::slice::Slice;
use crate::base::memory::release_freed;
use crate::base::progress::{Progress, check_cancelled};

type Stream<'a> = Box<dyn Read + Send + 'a>;

/// Less packed data than this is inflated in a moment anyway.
const LEAST_BYTES: u64 = 16 << 20;

/// Fewer workers than this are no faster than the ordinary decoder.
const LEAST_WORKERS: usize = 3;

/// The memory that a worker needs, with its share of the chunks that wait to be parsed.
const BYTES_A_WORKER: usize = 24 << 20;

/// What the packed bytes are.
#[derive(Clone, Copy)]
pub enum Packing {
    Gzip,
    /// The bare stream of a zip's member, with the checksum and the size that the archive gives for it.
    ZipMember {
        crc: u32,
        size: u64,
    },
}

/// The packed bytes, with how far into them the workers have read.
struct Packed {
    bytes: Slice,
    farthest: Arc<AtomicU64>,
}

impl ReadAt for Packed {
    fn len(&self) -> io::Result<u64> {
        Ok(self.bytes.len())
    }

    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> io::Result<usize> {
        let read = self.bytes.at(offset).read(buffer)?;
        self.farthest.fetch_max(offset + read as u64, Relaxed);
        Ok(read)
    }
}

struct Inflater<'a> {
    /// It is `None` once the ordinary decoder has taken over.
    workers: Option<DecoderReader>,
    ordinary: Stream<'a>,
    packing: Packing,
    /// The checksum and the number of the bytes that the workers have given.
    given: (Crc, u64),
    progress: &'a dyn Progress,
    farthest: Arc<AtomicU64>,
    reported: u64,
}

/// The number of threads that should inflate so many packed bytes, if several should. `memory` is the
/// budget, of which the external sort leaves two fifths.
pub fn workers_for(packed_bytes: u64, memory: usize) -> Option<usize> {
    // At least one thread parses.
    let workers = (rayon::current_num_threads() - 1).min(memory / 5 * 2 / BYTES_A_WORKER);
    (workers >= LEAST_WORKERS && packed_bytes >= LEAST_BYTES).then_some(workers)
}

/// The same bytes and errors as `ordinary` gives, which must be a decoder of `packed`.
pub fn inflate<'a>(
    (packed, packing): (Slice, Packing),
    ordinary: Stream<'a>,
    workers: usize,
    progress: &'a dyn Progress,
) -> Stream<'a> {
    let farthest = Arc::<AtomicU64>::default();
    let start = || {
        let format = if let Packing::Gzip = packing { Format::Gzip } else { Format::RawDeflate };
        let builder =
            Decoder::builder().format(format).decoder_threads(workers).in_flight_chunks(2);
        let source = Packed { bytes: packed, farthest: Arc::clone(&farthest) };
        let reader = builder.build().ok()?.reader(source).ok()?;
        reader.handle().request_workers(workers).ok().map(|_| reader)
    };
    let (workers, given) = (start(), (Crc::new(), 0));
    Box::new(Inflater { workers, ordinary, packing, given, progress, farthest, reported: 0 })
}

impl Inflater<'_> {
    /// Whether all that the workers have given is what the archive says. They check a gzip file themselves.
    fn is_whole(&self) -> bool {
        match self.packing {
            Packing::Gzip => true,
            Packing::ZipMember { crc, size } => (self.given.0.sum(), self.given.1) == (crc, size),
        }
    }

    /// Has the ordinary decoder catch up with the workers.
    fn hand_over(&mut self) -> io::Result<()> {
        self.workers = None;
        let mut again = flate2::CrcReader::new(self.ordinary.by_ref().take(self.given.1));
        io::copy(&mut again, &mut io::sink())?;
        if again.crc().sum() == self.given.0.sum() {
            return Ok(());
        }
        io::copy(&mut self.ordinary, &mut io::sink())?;
        Err(io::Error::other("two decoders disagree about it"))
    }
}

impl Drop for Inflater<'_> {
    fn drop(&mut self) {
        self.workers = None;
        release_freed();
    }
}

impl Read for Inflater<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        check_cancelled(self.progress).map_err(io::Error::other)?;
        let Some(workers) = &mut self.workers else { return self.ordinary.read(buffer) };
        match workers.read(buffer) {
            Ok(read) if read > 0 || buffer.is_empty() || self.is_whole() => {
                self.given.0.update(&buffer[..read]);
                self.given.1 += read as u64;
                let farthest = self.farthest.load(Relaxed);
                self.progress.advance(farthest - std::mem::replace(&mut self.reported, farthest));
                Ok(read)
            }
            _ => self.hand_over().and_then(|()| self.ordinary.read(buffer)),
        }
    }
}

#[cfg(test)]
mod tests {
    use std::io::Write;

    use flate2::Compression;
    use flate2::write::{DeflateEncoder, GzEncoder};

    use super::super::decoders::decoder;
    use super::*;

    fn text() -> Vec<u8> {
        (0..30_000)
            .flat_map(|number: u64| format!("{} {number}\n", number * number % 977).into_bytes())
            .collect()
    }

    fn slice(bytes: &[u8]) -> Slice {
        let folder = std::env::temp_dir();
        Slice::scratch(&folder).unwrap().followed_by(bytes, "test", &folder).unwrap()
    }

    fn outcome(mut stream: Stream<'_>) -> Result<Vec<u8>, String> {
        let mut bytes = Vec::new();
        stream.read_to_end(&mut bytes).map(|_| bytes).map_err(|error| error.to_string())
    }

    #[test]
    fn any_gzip_file_gives_what_the_ordinary_decoder_gives() {
        let mut encoder = GzEncoder::new(Vec::new(), Compression::fast());
        encoder.write_all(&text()).unwrap();
        let whole = encoder.finish().unwrap();
        let flipped = |at: usize| [&whole[..at], &[!whole[at]], &whole[at + 1..]].concat();
        let sound =
            [whole.clone(), whole.repeat(2), [&whole[..], &[0; 99], &whole, &[0; 99]].concat()];
        let damaged =
            [whole[..whole.len() / 2].to_vec(), flipped(whole.len() / 2), flipped(whole.len() - 6)];
        for (index, file) in sound.iter().chain(&damaged).enumerate() {
            let ordinary = || decoder("gzip", Box::new(slice(file)), "test").unwrap();
            let found = outcome(inflate((slice(file), Packing::Gzip), ordinary(), 3, &()));
            assert!(
                found == outcome(ordinary()) && found.is_ok() == (index < sound.len()),
                "file {index}"
            );
        }
    }

    #[test]
    fn a_member_of_a_zip_is_read_again_only_if_its_checksum_differs() {
        let (mut encoder, mut crc) =
            (DeflateEncoder::new(Vec::new(), Compression::fast()), Crc::new());
        encoder.write_all(&text()).unwrap();
        crc.update(&text());
        let packed = encoder.finish().unwrap();
        let read = |crc| {
            let packing = Packing::ZipMember { crc, size: text().len() as u64 };
            outcome(inflate((slice(&packed), packing), Box::new(io::empty()), 3, &()))
        };
        assert!(read(crc.sum()) == Ok(text()));
        assert_eq!(read(crc.sum() ^ 1).err().as_deref(), Some("two decoders disagree about it"));
    }
}
