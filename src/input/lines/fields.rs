//! Splits text into records and fields, byte by byte.
//!
//! This is the general path, which takes the lines that the fast paths leave. It defines what a
//! line means, and a test in `rows.rs` compares the four fast paths with it.
//!
//! A record is one line, unless a quoted field spans several. Parsing can begin at the start of any
//! record in a slice, which lets threads share a file. A streaming CSV reader cannot do that, nor
//! can it split at runs of blanks.

use memchr::{memchr, memchr_iter};

use crate::input::bytes::{line_end, trim};

/// The delimiter that stands for any run of spaces and tabs.
pub const BLANKS: u8 = b' ';

#[inline(always)]
pub fn is_delimiter(byte: u8, delimiter: u8) -> bool {
    byte == delimiter || (byte, delimiter) == (b'\t', BLANKS)
}

/// Whether the byte is a blank that is skipped at the start of a field.
#[inline(always)]
pub fn is_padding(byte: u8, delimiter: u8) -> bool {
    byte == b' ' || (byte == b'\t' && delimiter != b'\t')
}

/// The field without any trailing comment, which starts at a `#` that follows a blank.
pub fn before_comment(field: &[u8]) -> &[u8] {
    let is_comment = |&at: &usize| at > 0 && field[at - 1].is_ascii_whitespace();
    memchr_iter(b'#', field).find(is_comment).map_or(field, |at| trim(&field[..at]))
}

/// Whether a field after the ids starts a comment or NetworkX's dictionary of attributes. Either
/// runs to the end of the line.
pub fn opens_note(field: &[u8]) -> bool {
    matches!(field, [b'#' | b'%' | b'{', ..] | [b'/', b'/', ..])
}

/// The fields of one record, unquoted. Reused from record to record.
#[derive(Clone, Default)]
pub struct Fields {
    bytes: Vec<u8>,
    ends: Vec<usize>,
    /// How many bytes the record takes in the text, with its line end.
    pub length: usize,
    /// How many lines the record spans.
    pub lines: u64,
    /// A quote is still open where the text ends.
    pub unclosed: bool,
}

impl Fields {
    /// The record that starts `text`, whose fields may be quoted.
    pub fn of(text: &[u8], delimiter: u8) -> Self {
        let mut fields = Self::default();
        fields.read(text, delimiter, true);
        fields
    }

    pub fn of_fields<'a>(values: impl Iterator<Item = &'a [u8]>) -> Self {
        let mut fields = Self::default();
        for field in values {
            fields.bytes.extend_from_slice(field);
            fields.ends.push(fields.bytes.len());
        }
        fields
    }

    /// Reads the record that starts `text`.
    pub fn read(&mut self, text: &[u8], delimiter: u8, quotes: bool) {
        self.bytes.clear();
        self.ends.clear();
        (self.lines, self.unclosed) = (1, false);
        let mut at = 0;
        loop {
            at += text[at..].iter().take_while(|&&byte| is_padding(byte, delimiter)).count();
            if quotes && text.get(at) == Some(&b'"') {
                at += 1 + self.read_quoted(&text[at + 1..]);
            }
            let is_inside =
                |byte: &&u8| !is_delimiter(**byte, delimiter) && !b"\r\n".contains(byte);
            let bare = text[at..].iter().take_while(is_inside).count();
            self.bytes.extend_from_slice(trim(&text[at..at + bare]));
            at += bare;
            self.replace_no_break_spaces();
            let last = !text.get(at).is_some_and(|&byte| is_delimiter(byte, delimiter));
            let trailing = last && self.bytes.len() == self.ends.last().copied().unwrap_or(0);
            if !(trailing && delimiter == BLANKS) {
                self.ends.push(self.bytes.len());
            }
            if last {
                self.length = at + line_end(&text[at..]);
                return;
            }
            at += 1;
        }
    }

    /// Replaces the no-break spaces in the current field with ordinary spaces. They come from
    /// pasted text, and would split one vertex into two whose ids look the same.
    fn replace_no_break_spaces(&mut self) {
        let start = self.ends.last().copied().unwrap_or(0);
        if memchr(0xa0, &self.bytes[start..]).is_some()
            && let Ok(field) = std::str::from_utf8(&self.bytes[start..])
        {
            let replaced = field.replace('\u{a0}', " ");
            self.bytes.splice(start.., replaced.into_bytes());
        }
    }

    /// Copies a quoted field's content. `text` starts after the opening quote. Returns how many
    /// bytes were consumed, including the closing quote.
    fn read_quoted(&mut self, text: &[u8]) -> usize {
        let mut at = 0;
        loop {
            let Some(length) = memchr(b'"', &text[at..]) else {
                self.unclosed = true;
                return text.len();
            };
            let content = &text[at..at + length];
            let ends_line = |i: &usize| line_end(&content[*i..]) == 1;
            self.lines += (0..length).filter(ends_line).count() as u64;
            self.bytes.extend_from_slice(content);
            at += length + 1;
            if text.get(at) != Some(&b'"') {
                return at;
            }
            self.bytes.push(b'"');
            at += 1;
        }
    }

    pub fn len(&self) -> usize {
        self.ends.len()
    }

    /// The field at `index`, which is empty if the record is shorter.
    pub fn get(&self, index: usize) -> &[u8] {
        let Some(&end) = self.ends.get(index) else { return &[] };
        &self.bytes[if index == 0 { 0 } else { self.ends[index - 1] }..end]
    }

    pub fn iter(&self) -> impl Iterator<Item = &[u8]> + Clone {
        (0..self.len()).map(|index| self.get(index))
    }

    pub fn is_same(&self, other: &Self) -> bool {
        (&self.bytes, &self.ends) == (&other.bytes, &other.ends)
    }

    /// How many fields are not empty.
    pub fn filled(&self) -> usize {
        self.iter().filter(|field| !field.is_empty()).count()
    }

    pub fn is_blank(&self) -> bool {
        self.bytes.is_empty() && !self.unclosed
    }
}
