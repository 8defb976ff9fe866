//! What gets saved under the name of a graph or a table, though it is neither.

use super::line::first_line;
use super::text::Text;
use crate::base::error::Result;

/// Refuses binary data, JSON, and what a failed download leaves.
pub fn refuse_impostors(text: &Text<'_>) -> Result<()> {
    const UNREAD: &str = "which kspine does not read; export the edges as CSV";
    const UNPACK: &str = "which kspine does not read; unpack it first";
    let content = text.head.trim_ascii_start();
    let start = content[..content.len().min(1024)].to_ascii_lowercase();
    let opens = |marks: &[&str]| marks.iter().any(|mark| start.starts_with(mark.as_bytes()));
    let holds = |mark: &str| memchr::memmem::find(&start, mark.as_bytes()).is_some();
    let after = |first: u8| start.strip_prefix(&[first]).and_then(|rest| rest.trim_ascii().first());
    let first_line = first_line(&start).0.trim_ascii();
    let message = match text.head[..] {
        _ if content.is_empty() && text.complete => "the file is empty: it has no edges".into(),
        [b'7', b'z', 0xbc, 0xaf, ..] => format!("it is a 7z archive, {UNPACK}"),
        [b'R', b'a', b'r', b'!', 0x1a, ..] => format!("it is a RAR archive, {UNPACK}"),
        [0x04, 0x22, 0x4d, 0x18, ..] => format!("it is compressed with lz4, {UNPACK}"),
        [0xd0, 0xcf, 0x11, 0xe0, ..] => format!("it is an Excel workbook, {UNREAD}"),
        [0x93, b'N', b'U', b'M', b'P', b'Y', ..] => format!("it is a binary NumPy array, {UNREAD}"),
        _ if text.head.starts_with(b"PAR1") && start.contains(&0) => {
            "it is a Parquet file, which kspine does not read; save it as CSV, as with pandas: \
             read_parquet(FILE).to_csv(NEW, index=False)"
                .into()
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
        _ if after(b'{') == Some(&b'"') || matches!(after(b'['), Some(b'{' | b'[')) => {
            format!("it is JSON, {UNREAD}")
        }
        _ => return Ok(()),
    };
    Err(text.error(None, message))
}
