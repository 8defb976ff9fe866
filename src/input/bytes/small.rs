//! Opens a text file that is not a graph, such as a config, with the same unpacking and decoding.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use super::slice::read_error;
use super::text::{LineStart, MAX_RECORD, Text};
use super::unpack::{Content, Opened, decompress};
use crate::base::error::{Context, Error, Result};
use crate::input::options::ReadOptions;

fn open_text(path: &Path) -> Result<Text<'static>> {
    let (name, file) = (path.display().to_string(), File::open(path).doing("open", path)?);
    let opened = Opened::Stream(Box::new(file));
    match decompress(opened, &name, &std::env::temp_dir(), &mut Vec::new())? {
        Content::Other(stream) => Text::new(stream, &name, &ReadOptions::default()),
        _ => Err(Error::input(&name, None, "it is an archive or a binary file, not text")),
    }
}

/// Whether the file's text, under any compression, starts with `prefix`.
pub fn starts_with(path: &Path, prefix: &[u8]) -> bool {
    open_text(path).is_ok_and(|text| text.head.starts_with(prefix))
}

/// Reads a small file that a person wrote, in UTF-8 or UTF-16. All its line ends become LF.
pub fn read_small_text(path: &Path) -> Result<String> {
    let (mut text, mut bytes) = (open_text(path)?, Vec::new());
    let mut body = text.body(LineStart::START).take(MAX_RECORD as u64 + 1);
    body.read_to_end(&mut bytes).map_err(|error| read_error(&text.name, error))?;
    if body.limit() == 0 {
        return Err(text.error(None, "the file is too large to be a config"));
    }
    match String::from_utf8(bytes) {
        Ok(whole) => Ok(whole.replace("\r\n", "\n").replace('\r', "\n")),
        Err(error) => {
            let lines =
                memchr::memchr_iter(b'\n', &error.as_bytes()[..error.utf8_error().valid_up_to()])
                    .count();
            Err(text.error(lines as u64 + 1, "the text is not UTF-8; save the file as UTF-8"))
        }
    }
}
