//! Reads a text from start to end on one thread, for formats that cannot be cut into chunks. Line
//! numbers are counted a buffer at a time, or on demand.

use std::io::{self, BufRead, Read};

use memchr::{memchr2, memchr2_iter};

use super::slice::read_error;
use super::text::{LineStart, MAX_RECORD, Text};
use super::unpack::Stream;
use crate::base::error::{Error, Result};

/// How deep the elements of a format with brackets may nest. Newick has no limit.
pub const MAX_DEPTH: usize = 1000;

/// An error from a parser that knows neither the file's name nor the line. [`Fault::at`] adds them.
pub enum Fault {
    Read(io::Error),
    /// The input is malformed, and this is the message.
    Text(String),
    Other(Error),
}

impl Fault {
    pub fn at(self, name: &str, line: impl Into<Option<u64>>) -> Error {
        match self {
            Self::Read(error) => read_error(name, error),
            Self::Text(message) => Error::input(name, line.into(), message),
            Self::Other(error) => error,
        }
    }

    pub fn too_long(what: &str) -> Self {
        Self::Text(format!("{what} is longer than the limit of {} MiB", MAX_RECORD >> 20))
    }

    pub fn too_deep() -> Self {
        Self::Text(format!("its elements nest more than {MAX_DEPTH} deep"))
    }
}

impl From<io::Error> for Fault {
    fn from(error: io::Error) -> Self {
        Self::Read(error)
    }
}

impl From<String> for Fault {
    fn from(message: String) -> Self {
        Self::Text(message)
    }
}

impl From<&str> for Fault {
    fn from(message: &str) -> Self {
        Self::Text(message.to_owned())
    }
}

impl From<Error> for Fault {
    fn from(error: Error) -> Self {
        Self::Other(error)
    }
}

/// A buffered stream that can tell which line it is on.
pub struct ByteCursor<'a> {
    stream: Stream<'a>,
    buffer: Vec<u8>,
    at: usize,
    /// How many bytes of the buffer have had their lines counted.
    counted: usize,
    /// The last byte before `buffer[counted..]`.
    before: TakenByte,
}

/// A byte that has been consumed, with the number of its line.
#[derive(Clone, Copy)]
struct TakenByte {
    line: u64,
    byte: u8,
}

impl<'a> ByteCursor<'a> {
    pub fn over(bytes: &'a [u8]) -> Self {
        Self {
            stream: Box::new(bytes),
            buffer: Vec::new(),
            at: 0,
            counted: 0,
            before: TakenByte { line: 0, byte: b'\n' },
        }
    }

    /// Runs `parse` on the text from `start` on. If it fails, the error gets the file's name and
    /// the line that the cursor had reached.
    pub fn parse_text<T>(
        text: &mut Text<'_>,
        start: LineStart,
        parse: impl FnOnce(&mut ByteCursor<'_>) -> Result<T, Fault>,
    ) -> Result<T> {
        let (stream, before) = (text.body(start), TakenByte { line: start.line - 1, byte: b'\n' });
        let mut cursor = ByteCursor { stream, buffer: Vec::new(), at: 0, counted: 0, before };
        parse(&mut cursor).map_err(|fault| fault.at(&text.name, cursor.last_taken().line.max(1)))
    }

    /// The last byte that was consumed, with its line.
    fn last_taken(&self) -> TakenByte {
        let taken = &self.buffer[self.counted..self.at];
        let Some((&last, others)) = taken.split_last() else { return self.before };
        let starts_line =
            |previous: u8, byte: u8| previous == b'\n' || (previous == b'\r' && byte != b'\n');
        let starts =
            memchr2_iter(b'\n', b'\r', others).filter(|&at| starts_line(taken[at], taken[at + 1]));
        TakenByte {
            line: self.before.line
                + u64::from(starts_line(self.before.byte, taken[0]))
                + starts.count() as u64,
            byte: last,
        }
    }

    /// The line of the last byte that was consumed.
    pub fn line_number(&mut self) -> u64 {
        (self.before, self.counted) = (self.last_taken(), self.at);
        self.before.line
    }

    #[cold]
    fn refill(&mut self) -> io::Result<()> {
        (self.before, self.counted, self.at) = (self.last_taken(), 0, 0);
        self.buffer.clear();
        self.stream.by_ref().take(1 << 16).read_to_end(&mut self.buffer).map(drop)
    }

    #[inline]
    pub fn peek(&mut self) -> io::Result<Option<u8>> {
        Ok(self.fill_buf()?.first().copied())
    }

    #[inline]
    pub fn byte(&mut self) -> io::Result<Option<u8>> {
        let byte = self.peek()?;
        self.at += usize::from(byte.is_some());
        Ok(byte)
    }

    /// Appends bytes to `token` up to the first byte that `is_end` accepts, which is not consumed.
    pub fn copy_until(
        &mut self,
        token: &mut Vec<u8>,
        is_end: impl Fn(u8) -> bool,
    ) -> Result<(), Fault> {
        self.copy_to(token, |bytes| bytes.iter().position(|&byte| is_end(byte)))
    }

    fn copy_to(
        &mut self,
        token: &mut Vec<u8>,
        find_end: impl Fn(&[u8]) -> Option<usize>,
    ) -> Result<(), Fault> {
        loop {
            let bytes = self.fill_buf()?;
            let end = find_end(bytes).or(bytes.is_empty().then_some(0));
            let length = end.unwrap_or(bytes.len());
            token.extend_from_slice(&bytes[..length]);
            self.at += length;
            if token.len() > MAX_RECORD {
                return Err(Fault::too_long("a line, a word or a quoted text"));
            } else if end.is_some() {
                return Ok(());
            }
        }
    }

    /// Replaces `line` with the next line, without its line end. Returns `false` at the end of the
    /// text.
    pub fn line(&mut self, line: &mut Vec<u8>) -> Result<bool, Fault> {
        line.clear();
        self.copy_to(line, |bytes| memchr2(b'\n', b'\r', bytes))?;
        let end = self.byte()?;
        if end == Some(b'\r') && self.peek()? == Some(b'\n') {
            self.at += 1;
        }
        Ok(end.is_some() || !line.is_empty())
    }
}

impl Read for ByteCursor<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.fill_buf()?.read(buffer).inspect(|length| self.at += length)
    }
}

impl BufRead for ByteCursor<'_> {
    #[inline]
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        if self.at == self.buffer.len() {
            self.refill()?;
        }
        Ok(&self.buffer[self.at..])
    }

    fn consume(&mut self, length: usize) {
        self.at += length;
    }
}
