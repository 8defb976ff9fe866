//! Splits bytes into lines and words. A line ends in LF, CRLF or CR.

use memchr::memchr2;

/// The length of the line end that starts `text`.
pub fn line_end(text: &[u8]) -> usize {
    match text {
        [b'\r', b'\n', ..] => 2,
        [b'\r' | b'\n', ..] => 1,
        _ => 0,
    }
}

/// The first line of `text`, and its length with the line end.
pub fn first_line(text: &[u8]) -> (&[u8], usize) {
    let end = memchr2(b'\n', b'\r', text).unwrap_or(text.len());
    (&text[..end], end + line_end(&text[end..]))
}

/// Strips blanks from both ends, and also the invisible characters that editors leave: no-break
/// spaces, a leading byte-order mark and a trailing Ctrl-Z.
pub fn trim(mut text: &[u8]) -> &[u8] {
    loop {
        text = match text.trim_ascii() {
            [0xc2, 0xa0, rest @ ..] | [0xef, 0xbb, 0xbf, rest @ ..] => rest,
            [rest @ .., 0xc2, 0xa0] | [rest @ .., 0x1a] => rest,
            trimmed => return trimmed,
        };
    }
}

pub fn holds(text: &[u8], part: &[u8]) -> bool {
    memchr::memmem::find(text, part).is_some()
}

pub fn has_digit(text: &[u8]) -> bool {
    text.iter().any(u8::is_ascii_digit)
}

/// The blank-separated words of a line.
pub fn words(line: &[u8]) -> impl Iterator<Item = &[u8]> {
    trim(line).split(u8::is_ascii_whitespace).filter(|word| !word.is_empty())
}

/// The length of `text` up to and including its last line end. A final CR may be the first half of
/// a CRLF, so it does not count as a line end.
pub fn whole_lines(text: &[u8]) -> usize {
    let text = text.strip_suffix(b"\r").unwrap_or(text);
    memchr::memrchr2(b'\n', b'\r', text).map_or(0, |at| at + 1)
}
