//! The decoders for gzip, bzip2, xz and zstd, and the test for a tar header. They need the feature
//! `archives`.

use std::io::{self, BufRead, BufReader, Read};

use bzip2::bufread::BzDecoder;
use flate2::bufread::GzDecoder;

use super::slice::read_error;
use crate::base::error::Result;

type Stream<'a> = Box<dyn Read + Send + 'a>;
type Buffered<'a> = BufReader<Stream<'a>>;

/// The xz decoder's memory limit, which is five times the dictionary of `xz -9`. Without it, a
/// damaged header could demand any amount.
const MAX_XZ_KIB: u32 = 320 << 10;

/// Removes one layer of compression, which is `gzip`, `bzip2`, `xz` or `zstd`, from the file `name`.
pub fn decoder<'a>(layer: &str, packed: Stream<'a>, name: &str) -> Result<Stream<'a>> {
    let packed = BufReader::with_capacity(1 << 17, packed);
    Ok(match layer {
        "gzip" => Concatenated::boxed(packed, GzDecoder::new, GzDecoder::into_inner),
        "bzip2" => Concatenated::boxed(packed, BzDecoder::new, BzDecoder::into_inner),
        "xz" => Box::new(lzma_rust2::XzReader::new_mem_limit(packed, true, MAX_XZ_KIB)),
        _ => zstd(packed).map_err(|error| read_error(name, error))?,
    })
}

fn zstd(source: Buffered<'_>) -> io::Result<Stream<'_>> {
    let mut decoder = zstd::Decoder::with_buffer(source)?;
    decoder.window_log_max(31)?;
    Ok(Box::new(decoder))
}

/// The old tar format has no magic number, but every tar header has a checksum.
pub fn is_tar(start: &[u8]) -> bool {
    start.len() == 512 && start.contains(&0) && {
        let mut header = tar::Header::from_byte_slice(start).clone();
        let stated = header.cksum().ok();
        header.set_cksum();
        stated.is_some() && stated == header.cksum().ok()
    }
}

/// Decodes compressed streams that follow one another, as `cat`, `bgzip` and `pbzip2` write them.
/// It skips the zeros with which `tar` pads them, which the crates' multi-member decoders reject.
struct Concatenated<'a, D> {
    decoder: Option<D>,
    open: fn(Buffered<'a>) -> D,
    close: fn(D) -> Buffered<'a>,
}

impl<'a, D: Read + Send + 'a> Concatenated<'a, D> {
    fn boxed(
        source: Buffered<'a>,
        open: fn(Buffered<'a>) -> D,
        close: fn(D) -> Buffered<'a>,
    ) -> Stream<'a> {
        Box::new(Self { decoder: Some(open(source)), open, close })
    }
}

impl<D: Read> Read for Concatenated<'_, D> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while let Some(decoder) = &mut self.decoder {
            let read = decoder.read(buffer)?;
            if read > 0 || buffer.is_empty() {
                return Ok(read);
            }
            let Some(mut source) = self.decoder.take().map(self.close) else { break };
            while source.fill_buf()?.first() == Some(&0) {
                source.consume(1);
            }
            if !source.fill_buf()?.is_empty() {
                self.decoder = Some((self.open)(source));
            }
        }
        Ok(0)
    }
}
