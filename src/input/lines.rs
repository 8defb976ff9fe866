//! Parsing a line-based body in parallel.
//!
//! Threads take turns to read a chunk of whole records and then parse it. Line numbers are worked
//! out only when there is an error.

use std::io::Read;
use std::sync::Mutex;

use rayon::prelude::*;

use super::Job;
use super::keys::Keys;
use super::layout::{Layout, Totals};
use super::text::{MAX_RECORD, Place, Text};
use super::unpack::{Stream, read_error};
use crate::base::error::{Error, Result};
use crate::base::parallel::lock;

/// Cuts a stream into chunks of whole records.
pub struct Chunks<'a> {
    stream: Stream<'a>,
    /// The start of a record that the last chunk did not finish.
    carried: Vec<u8>,
    size: usize,
    ended: bool,
}

pub enum ChunkError {
    Read(std::io::Error),
    /// A message about the first line of the chunk.
    Line(String),
}

impl ChunkError {
    pub fn at(self, name: &str, line: u64) -> Error {
        match self {
            Self::Read(error) => read_error(name, error),
            Self::Line(message) => Error::input(name, Some(line), message),
        }
    }
}

impl<'a> Chunks<'a> {
    pub fn new(stream: Stream<'a>, size: usize) -> Self {
        Self { stream, carried: Vec::new(), size, ended: false }
    }

    /// Fills the start of `buffer` with the next chunk and returns its length, which is 0 at the
    /// end.
    pub fn next(&mut self, buffer: &mut Vec<u8>, layout: &Layout) -> Result<usize, ChunkError> {
        let mut filled = self.carried.len();
        let mut wanted = filled + self.size;
        // The buffer never shrinks, so that it is zeroed only once.
        buffer.resize(buffer.len().max(wanted), 0);
        buffer[..filled].copy_from_slice(&self.carried);
        self.carried.clear();
        while !self.ended {
            match self.stream.read(&mut buffer[filled..wanted]) {
                Ok(0) => self.ended = true,
                Ok(read) => filled += read,
                Err(error) if error.kind() == std::io::ErrorKind::Interrupted => {}
                Err(error) => return Err(self.fail(ChunkError::Read(error))),
            }
            if filled < wanted {
                continue;
            }
            let whole = layout.whole_records(&buffer[..filled]);
            if whole > 0 {
                self.carried.extend_from_slice(&buffer[whole..filled]);
                return Ok(whole);
            }
            if filled > MAX_RECORD {
                let limit = MAX_RECORD >> 20;
                let message = format!(
                    "the line is longer than the limit of {limit} MiB, or a quote is never closed"
                );
                return Err(self.fail(ChunkError::Line(message)));
            }
            wanted = (2 * wanted).min(MAX_RECORD + 1);
            buffer.resize(buffer.len().max(wanted), 0);
        }
        Ok(filled)
    }

    /// Makes the last chunk given the last of all.
    fn stop(&mut self) {
        self.ended = true;
        self.carried.clear();
    }

    fn fail(&mut self, error: ChunkError) -> ChunkError {
        self.stop();
        error
    }
}

/// What the chunks so far have come to.
#[derive(Default)]
struct Outcome {
    totals: Totals,
    /// The number of lines in each chunk.
    lines: Vec<u64>,
    /// The earliest failure: its chunk, the lines before it there, and the cause.
    failure: Option<(usize, u64, ChunkError)>,
}

/// Pushes the edges of `text` from `start` on.
pub fn read(
    text: &mut Text<'_>,
    start: Place,
    layout: &Layout,
    keys: &Keys,
    job: &Job<'_>,
) -> Result<Totals> {
    let threads = rayon::current_num_threads();
    // A chunk and its edges should stay in a core's own cache.
    let size = (job.memory / threads / 16).clamp(1 << 8, 1 << 18).min(text.head.len() + 1);
    let shared = Mutex::new((Chunks::new(text.body(start), size), 0));
    let outcome = Mutex::new(Outcome::default());
    (0..threads).into_par_iter().try_for_each(|_| {
        let (mut buffer, mut edges) = (Vec::new(), Vec::new());
        loop {
            let (chunk, length) = {
                let (chunks, taken) = &mut *lock(&shared);
                *taken += 1;
                (*taken - 1, chunks.next(&mut buffer, layout))
            };
            edges.clear();
            let parsed = match length {
                Ok(0) => return Ok(()),
                Ok(length) => layout
                    .parse(&buffer[..length], keys, &mut edges)
                    .map_err(|(lines, message)| (lines, ChunkError::Line(message))),
                Err(error) => Err((0, error)),
            };
            let stop = || lock(&shared).0.stop();
            if !lock(&outcome).record(chunk, parsed) {
                stop();
                return Ok(());
            }
            job.sink.push(&edges).inspect_err(|_| stop())?;
        }
    })?;
    let outcome = &mut *lock(&outcome);
    match outcome.failure.take() {
        None => Ok(outcome.totals),
        Some((chunk, lines, error)) => {
            let before: u64 = outcome.lines.iter().take(chunk).sum();
            Err(error.at(&text.name, start.line + before + lines))
        }
    }
}

impl Outcome {
    /// Returns whether the chunk was good.
    fn record(&mut self, chunk: usize, parsed: Result<Totals, (u64, ChunkError)>) -> bool {
        match parsed {
            Ok(totals) => {
                self.lines.resize(self.lines.len().max(chunk + 1), 0);
                self.lines[chunk] = totals.lines;
                self.totals.add(totals);
                return true;
            }
            Err(_) if self.failure.as_ref().is_some_and(|earlier| earlier.0 < chunk) => {}
            Err((lines, error)) => self.failure = Some((chunk, lines, error)),
        }
        false
    }
}

/// The error for a header, on `line`, whose count of entries is not the body's.
pub fn miscount(text: &Text<'_>, line: u64, declared: u64, found: u64) -> Error {
    let cause = if found < declared { "it may be truncated" } else { "correct the header" };
    text.error(
        line,
        format!("the header declares {declared} entries, but the file has {found}; {cause}"),
    )
}
