//! Decodes a stream to UTF-8 and buffers its start, the *head*, so that formats can be detected
//! from the first lines before the stream is read. The encoding comes from a byte-order mark, the
//! user's option, the zero bytes of UTF-16 or an XML declaration, in that order.
//!
//! A compressed file gets one more thread, which unpacks it while the others parse; see
//! [`Text::read_ahead`].

use std::borrow::Cow;
use std::io::{self, Cursor, Read};

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};
use encoding_rs_io::DecodeReaderBytesBuilder;

use super::line::{first_line, trim, whole_lines};
use super::name::hint;
use super::pieces::{PIECE, piece_channel};
use super::slice::read_error;
use super::unpack::{Stream, peek};
use crate::base::error::{Error, Result};
use crate::input::format::Format;
use crate::input::options::ReadOptions;

/// The limit on a record's bytes, and on how far the head grows to get past opening comments.
pub const MAX_RECORD: usize = 16 << 20;
const HEAD: usize = 128 << 10;

/// A line of a text's buffered start, [`Text::head`].
#[derive(Clone, Copy)]
pub struct Line<'a> {
    /// The line without its line end and the blanks around it.
    pub text: &'a [u8],
    pub start: LineStart,
    pub next: LineStart,
}

/// The start of a line: its byte offset in the decoded text, and its number counted from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct LineStart {
    pub offset: usize,
    pub line: u64,
}

impl LineStart {
    pub const START: Self = Self { offset: 0, line: 1 };
}

impl Line<'_> {
    pub fn starts_with_any(&self, marks: &[u8]) -> bool {
        self.text.first().is_some_and(|first| marks.contains(first))
    }

    /// Neither blank nor a `#` or `%` comment.
    pub fn is_content(&self) -> bool {
        !self.text.is_empty() && !self.starts_with_any(b"#%")
    }
}

pub struct Text<'a> {
    /// The file's name as messages show it.
    pub name: String,
    /// The file's name as a [`hint`] of its format.
    pub hint: String,
    /// The encoding that the text was decoded from. It is `None` if the bytes are passed on as they
    /// are, as those of unmarked UTF-8 are.
    pub encoding: Option<&'static Encoding>,
    /// The original format, if this text is a CSV to which a workbook, a typed table or JSON was
    /// converted.
    pub spelled_from: Option<Format>,
    /// The columns of such a converted table that only identify rows, such as an index of pandas.
    pub indexes: Vec<usize>,
    /// Notices for the user from opening the file, such as which sheet was read.
    pub notices: Vec<String>,
    /// The start of the text, which is buffered so that it can be inspected.
    pub head: Vec<u8>,
    /// Whether `head` holds the whole text.
    pub complete: bool,
    rest: Stream<'a>,
}

impl<'a> Text<'a> {
    pub fn new(stream: Stream<'a>, name: &str, options: &ReadOptions) -> Result<Self> {
        let (start, stream) = peek(stream, 512).map_err(|error| read_error(name, error))?;
        if start.starts_with(b"\xff\xfe\0\0") || start.starts_with(b"\0\0\xfe\xff") {
            return Err(Error::input(name, None, "the text is UTF-32; save it as UTF-8"));
        }
        let named = options.encoding.as_deref().map(ReadOptions::parse_encoding).transpose()?;
        let marked = Encoding::for_bom(&start).map(|(encoding, _)| encoding);
        let encoding = marked.or(named).or_else(|| unmarked_utf16(&start));
        let encoding = encoding.or_else(|| declared_in_xml(&start));
        let rest = match encoding {
            Some(_) => Box::new(
                DecodeReaderBytesBuilder::new().encoding(encoding).strip_bom(true).build(stream),
            ),
            None => stream,
        };
        let (name, hint) = (name.to_owned(), hint(name));
        let (spelled_from, indexes, notices, head) = Default::default();
        let mut text = Self {
            name,
            hint,
            encoding,
            spelled_from,
            indexes,
            notices,
            head,
            complete: false,
            rest,
        };
        while !text.complete
            && text.head.len() < MAX_RECORD
            && text
                .lines()
                .filter(|line| line.is_content() && line.text[0] != b'c')
                .nth(7)
                .is_none()
        {
            text.extend_head(text.head.len().max(HEAD))?;
        }
        Ok(text)
    }

    /// Reads up to `length` more bytes into the head.
    pub fn extend_head(&mut self, length: usize) -> Result<()> {
        if self.complete {
            return Ok(());
        }
        let read = self.rest.by_ref().take(length as u64).read_to_end(&mut self.head);
        self.complete = read.map_err(|error| read_error(&self.name, error))? < length;
        Ok(())
    }

    /// The head, without a last line that may be incomplete.
    pub fn whole_lines(&self) -> &[u8] {
        if self.complete { &self.head } else { &self.head[..whole_lines(&self.head)] }
    }

    /// The whole lines of the head.
    pub fn lines(&self) -> impl Iterator<Item = Line<'_>> {
        let (head, mut start) = (self.whole_lines(), LineStart::START);
        std::iter::from_fn(move || {
            let (text, length) = first_line(&head[start.offset..]);
            let next = LineStart { offset: start.offset + length, line: start.line + 1 };
            let line = Line { text: trim(text), start, next };
            start = next;
            (length > 0).then_some(line)
        })
    }

    /// The first thousand lines that are neither blank nor comments.
    pub fn content(&self) -> impl Iterator<Item = &[u8]> {
        self.lines().filter(Line::is_content).take(1000).map(|line| line.text)
    }

    /// Whether the text was converted from a format that holds only column names and rows, so that
    /// it cannot have titles or repeated headers. A workbook's sheet can have those.
    pub fn has_only_rows(&self) -> bool {
        self.spelled_from.is_some_and(|format| format != Format::Xlsx)
    }

    pub fn has_extension(&self, extensions: &[&str]) -> bool {
        self.hint.rsplit_once('.').is_some_and(|(_, extension)| extensions.contains(&extension))
    }

    pub fn error(&self, line: impl Into<Option<u64>>, message: impl Into<String>) -> Error {
        Error::input(&self.name, line.into(), message)
    }

    /// The error for a text in whose buffered start the format's reader finds no edges.
    pub fn no_edges(&self) -> Error {
        if self.complete {
            return self.error(None, "the file has no edges");
        }
        self.error(None, format!("there are no edges in the first {} MiB", MAX_RECORD >> 20))
    }

    /// Runs `parse` while a separate thread decompresses the text. Decompression is slower than
    /// parsing, so it must not have to wait until a parser thread asks for the next chunk. The pieces
    /// that wait may take a sixteenth of the `memory` budget, which covers the parsers' pauses to spill.
    pub fn read_ahead<T>(
        self,
        memory: usize,
        parse: impl FnOnce(Text<'_>) -> Result<T>,
    ) -> Result<T> {
        std::thread::scope(|scope| {
            let (sender, rest) = piece_channel((memory / 16 / PIECE).clamp(8, 64));
            let unpack = move || drop(sender.send_all(self.rest));
            std::thread::Builder::new()
                .spawn_scoped(scope, unpack)
                .map_err(|error| Error::io("start a thread", error))?;
            parse(Text { rest, ..self })
        })
    }

    /// Adds a line end after the text, which may lack one.
    pub fn end_with_line_end(&mut self) {
        let rest = std::mem::replace(&mut self.rest, Box::new(io::empty()));
        self.rest = Box::new(rest.chain(&b"\n"[..]));
    }

    /// Takes out the stream from `place` on. Afterwards `self` is empty, but still serves for
    /// messages.
    pub fn body(&mut self, place: LineStart) -> Stream<'a> {
        let mut head = Cursor::new(std::mem::take(&mut self.head));
        head.set_position(place.offset as u64);
        Box::new(head.chain(std::mem::replace(&mut self.rest, Box::new(io::empty()))))
    }
}

/// Decodes a field as UTF-8, or if that fails as Windows-1252, in which any bytes are valid.
pub fn decode(bytes: &[u8]) -> Cow<'_, str> {
    let fallback = |_| encoding_rs::WINDOWS_1252.decode_without_bom_handling(bytes).0;
    std::str::from_utf8(bytes).map_or_else(fallback, Cow::Borrowed)
}

/// Detects UTF-16 that has no byte-order mark: where the text is ASCII, every other byte is zero.
fn unmarked_utf16(start: &[u8]) -> Option<&'static Encoding> {
    let zeros = |from: usize| start.iter().skip(from).step_by(2).filter(|&&byte| byte == 0).count();
    match (zeros(0), zeros(1)) {
        (even, odd) if odd > start.len() / 8 && even < odd.div_ceil(8) => Some(UTF_16LE),
        (even, odd) if even > start.len() / 8 && odd < even.div_ceil(8) => Some(UTF_16BE),
        _ => None,
    }
}

/// The code page in `<?xml version="1.0" encoding="ISO-8859-1"?>`.
fn declared_in_xml(start: &[u8]) -> Option<&'static Encoding> {
    let declaration = start.strip_prefix(b"<?xml")?.split(|&byte| byte == b'>').next()?;
    let value = &declaration[memchr::memmem::find(declaration, b"encoding")?..];
    let label = value.split(|byte| b"\"'".contains(byte)).nth(1)?;
    // The declaration has just been read as ASCII, so ignore it if it claims UTF-16. A claim of
    // UTF-8 needs no decoding.
    Encoding::for_label_no_replacement(label).filter(|encoding| encoding.output_encoding() != UTF_8)
}
