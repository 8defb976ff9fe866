//! Recognises files that are neither a graph nor a table, whatever their names say, by their magic
//! bytes or their first words. Each is refused with advice on what to do.

use super::line::first_line;
use super::text::Text;
use crate::base::error::Result;

pub fn is_json(text: &Text<'_>) -> bool {
    let mut marks = text.head.iter().filter(|byte| !byte.is_ascii_whitespace());
    let is_named = text.has_extension(&["json", "jsonl", "ndjson"]) && !text.head.contains(&0);
    (is_named && memchr::memmem::find(&text.head, b"\":").is_some() && !text.head.starts_with(b"<"))
        || matches!(
            (marks.next(), marks.next()),
            (Some(b'{'), Some(b'"')) | (Some(b'['), Some(b'{' | b'['))
        )
}

/// Refuses an empty file, binary data, JSON, and the error pages that failed downloads leave.
pub fn check_magic_bytes(text: &Text<'_>) -> Result<()> {
    const UNREAD: &str = "which kspine does not read; export the edges as CSV or Parquet";
    const UNPACK: &str = "which kspine does not read; unpack it first";
    let content = text.head.trim_ascii_start();
    let start = content[..content.len().min(1024)].to_ascii_lowercase();
    let opens = |marks: &[&str]| marks.iter().any(|mark| start.starts_with(mark.as_bytes()));
    let holds = |mark: &str| memchr::memmem::find(&start, mark.as_bytes()).is_some();
    let first_line = first_line(&start).0.trim_ascii();
    let message = match text.head[..] {
        _ if content.is_empty() && text.complete => "the file is empty: it has no edges".into(),
        [b'7', b'z', 0xbc, 0xaf, ..] => format!("it is a 7z archive, {UNPACK}"),
        [b'R', b'a', b'r', b'!', 0x1a, ..] => format!("it is a RAR archive, {UNPACK}"),
        [0x04, 0x22, 0x4d, 0x18, ..] => format!("it is compressed with lz4, {UNPACK}"),
        [0xd0, 0xcf, 0x11, 0xe0, ..] => {
            "it is an old or an encrypted Excel workbook; save it as plain xlsx or as CSV".into()
        }
        _ if opens(&["arrow1\0"]) => format!("it is an Arrow or Feather file, {UNREAD}"),
        _ if opens(&["sqlite format 3"]) => format!("it is an SQLite database, {UNREAD}"),
        _ if opens(&["matlab 5.0", "matlab 7.3"]) => format!("it is a MATLAB file, {UNREAD}"),
        [0x89, b'H', b'D', b'F', ..] => format!("it is an HDF5 file, {UNREAD}"),
        [0x89, b'K', b'S', b'P', ..] => "it is one file of a store; give the store's folder".into(),
        _ if start.contains(&0) => "it is binary data, not a graph in a text format".into(),
        _ if opens(&["version https://git-lfs"]) => {
            "it is a Git LFS pointer, not the data; fetch the file with `git lfs pull`".into()
        }
        _ if opens(&["<"])
            && ["<!doctype", "<html", "<head>", "<body", "<?xml"].into_iter().any(holds) =>
        {
            "it is a web page (HTML or XML), not a graph; download the data itself".into()
        }
        _ if opens(&["404: not found", "404 not found", "403 forbidden"])
            || first_line == b"not found" =>
        {
            "it is a web server's error page, not a graph; download the data itself".into()
        }
        _ if is_json(text) => "it is JSON; save the table as CSV".into(),
        _ => return Ok(()),
    };
    Err(text.error(None, message))
}
