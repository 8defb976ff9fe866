//! Opening a text file that is no graph, such as a config or a table of pairs.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use super::text::{MAX_RECORD, Place, Text};
use super::unpack::{Content, decompress, read_error};
use crate::base::error::{Context, Error, Result};
use crate::input::options::ReadOptions;

pub fn open_text(path: &Path, encoding: Option<&str>) -> Result<Text<'static>> {
    let (name, file) = (path.display().to_string(), File::open(path).doing("open", path)?);
    match decompress(Box::new(file), &name, &mut Vec::new())? {
        (Content::Other, stream) => Text::new(
            stream,
            &name,
            &ReadOptions { encoding: encoding.map(str::to_owned), ..ReadOptions::default() },
        ),
        _ => Err(Error::input(&name, None, "it is an archive or a workbook; give a plain table")),
    }
}

/// Whether the file's text, under any compression, starts with `prefix`.
pub fn starts_with(path: &Path, prefix: &[u8]) -> bool {
    open_text(path, None).is_ok_and(|text| text.head.starts_with(prefix))
}

/// A small file that a person wrote, in UTF-8 or UTF-16 and with any line ends.
pub fn read_small_text(path: &Path) -> Result<String> {
    let (mut text, mut bytes) = (open_text(path, None)?, Vec::new());
    let mut body = text.body(Place::START).take(MAX_RECORD as u64 + 1);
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
