//! Parses the body of a line-based format (the lines after its header) in parallel.
//!
//! Threads take turns to read a chunk of whole records, and each then parses its chunk while the
//! others read. A line's number in the file is worked out only when there is an error.

use std::io::Read;
use std::sync::Mutex;

use rayon::prelude::*;

use crate::base::error::{Error, Result};
use crate::base::parallel::lock;
use crate::input::bytes::{Fault, LineStart, MAX_RECORD, Stream, Text};
use crate::input::context::ReadContext;
use crate::input::ids::{Key, KeyMaker, Keys};

/// The lines after a format's header, if they can be parsed in independent chunks.
pub trait ChunkedBody: Sync {
    /// What the parser of a chunk needs to know about the earlier chunks.
    type State: Copy + Default + Send;

    /// The length of the longest prefix of `text` at which a chunk may end.
    fn whole_records(&self, text: &[u8]) -> usize;

    /// The state after a chunk. It is computed while the stream is locked, so it must be quick.
    fn skim(&self, state: Self::State, _chunk: &[u8]) -> Self::State {
        state
    }

    /// Appends the edges of a chunk. An error comes with the number of the chunk's lines before the
    /// faulty line.
    fn parse(
        &self,
        state: Self::State,
        chunk: &[u8],
        maker: &mut KeyMaker<'_>,
        edges: &mut Vec<[Key; 2]>,
    ) -> Result<Totals, (u64, String)>;
}

/// Counts of what was found in a chunk, or in a whole body.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Totals {
    pub lines: u64,
    pub entries: u64,
    /// Entries that name a vertex without an edge. They are passed on as self-loops.
    pub lone: u64,
    /// How many entries are self-loops. Only METIS counts them, to check its header's number of
    /// edges.
    pub loops: u64,
    /// Lines that start with `#` or `%`, and could be either a comment or a row.
    pub doubtful: u64,
    /// How many rows repeat the header. They are not counted as entries.
    pub headers: u64,
    /// How often the id 0 occurs in each id column, if the layout has `counts_zeros`.
    pub zeros: [u64; 2],
    /// The largest number in each column, if the ids are numbered and their range is not declared.
    pub largest: [u64; 2],
}

impl Totals {
    #[inline]
    pub fn add(&mut self, other: Self) {
        self.lines += other.lines;
        self.entries += other.entries;
        self.lone += other.lone;
        self.loops += other.loops;
        self.doubtful += other.doubtful;
        self.headers += other.headers;
        self.zeros = [0, 1].map(|side| self.zeros[side] + other.zeros[side]);
        self.largest = [0, 1].map(|side| self.largest[side].max(other.largest[side]));
    }
}

/// Cuts a stream into chunks of whole records.
pub struct Chunks<'a> {
    stream: Stream<'a>,
    /// The start of a record that the last chunk did not finish.
    carried: Vec<u8>,
    size: usize,
    ended: bool,
}

impl<'a> Chunks<'a> {
    pub fn new(stream: Stream<'a>, size: usize) -> Self {
        Self { stream, carried: Vec::new(), size, ended: false }
    }

    /// Fills the start of `buffer` with the next chunk and returns its length, which is 0 at the
    /// end. An error is to be reported at the first line of the chunk.
    pub fn next(&mut self, buffer: &mut Vec<u8>, body: &impl ChunkedBody) -> Result<usize, Fault> {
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
                Err(error) => return Err(self.fail(Fault::Read(error))),
            }
            if filled < wanted {
                continue;
            }
            let whole = body.whole_records(&buffer[..filled]);
            if whole > 0 {
                self.carried.extend_from_slice(&buffer[whole..filled]);
                return Ok(whole);
            }
            if filled > MAX_RECORD {
                let limit = MAX_RECORD >> 20;
                let message = format!(
                    "the line is longer than the limit of {limit} MiB, or a quote is never closed"
                );
                return Err(self.fail(Fault::Text(message)));
            }
            wanted = (2 * wanted).min(MAX_RECORD + 1);
            buffer.resize(buffer.len().max(wanted), 0);
        }
        Ok(filled)
    }

    /// Makes all later calls of `next` report the end of the stream.
    fn stop(&mut self) {
        self.ended = true;
        self.carried.clear();
    }

    fn fail(&mut self, error: Fault) -> Fault {
        self.stop();
        error
    }
}

/// The combined results of the chunks that have been parsed so far.
#[derive(Default)]
struct ChunkResults {
    totals: Totals,
    /// The number of lines in each chunk.
    lines: Vec<u64>,
    /// The earliest failure: the index of its chunk, the number of lines before it in that chunk,
    /// and the cause.
    failure: Option<(usize, u64, Fault)>,
}

/// Parses `text` from `start` on with all threads, and pushes its edges to the sink.
pub fn read_body<B: ChunkedBody>(
    text: &mut Text<'_>,
    start: LineStart,
    body: &B,
    keys: &Keys,
    context: &ReadContext<'_>,
) -> Result<Totals> {
    let threads = rayon::current_num_threads();
    // A chunk and its edges should stay in a core's own cache.
    let least = (context.memory / 4).clamp(1 << 8, 1 << 16);
    let size = (context.memory / threads / 64).clamp(least, 1 << 19);
    let size = if text.complete { size.min(text.head.len() + 1) } else { size };
    let shared = Mutex::new((Chunks::new(text.body(start), size), 0, B::State::default()));
    let outcome = Mutex::new(ChunkResults::default());
    (0..threads).into_par_iter().try_for_each(|_| {
        let (mut buffer, mut edges, mut maker) = (Vec::new(), Vec::new(), keys.maker());
        loop {
            let (chunk, ticket, before, length) = {
                let (chunks, taken, state) = &mut *lock(&shared);
                let (length, before) = (chunks.next(&mut buffer, body), *state);
                *state = body.skim(before, &buffer[..*length.as_ref().unwrap_or(&0)]);
                *taken += 1;
                (*taken - 1, context.sink.ticket(), before, length)
            };
            edges.clear();
            let parsed = match length {
                Ok(0) => return context.sink.push_at(ticket, &[]),
                Ok(length) => body
                    .parse(before, &buffer[..length], &mut maker, &mut edges)
                    .and_then(|totals| {
                        let settled = maker.settle(edges.as_flattened_mut());
                        settled.map(|()| totals).map_err(|message| (0, message))
                    })
                    .map_err(|(lines, message)| (lines, Fault::Text(message))),
                Err(error) => Err((0, error)),
            };
            let stop = || lock(&shared).0.stop();
            if !lock(&outcome).record(chunk, parsed) {
                stop();
                return Ok(());
            }
            context.sink.push_at(ticket, &edges).inspect_err(|_| stop())?;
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

impl ChunkResults {
    /// Adds the result of a chunk, and returns whether the chunk was parsed without an error.
    fn record(&mut self, chunk: usize, parsed: Result<Totals, (u64, Fault)>) -> bool {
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

/// The error for a header on `line` that declares another number of entries than the body has.
pub fn miscount(text: &Text<'_>, line: u64, declared: u64, found: u64) -> Error {
    let cause = if found < declared { "it may be truncated" } else { "correct the header" };
    text.error(
        line,
        format!("the header declares {declared} entries, but the file has {found}; {cause}"),
    )
}
