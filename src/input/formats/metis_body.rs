//! Parses the body of a METIS file in parallel chunks.
//!
//! A line's vertex is its position in the file. So the lines of each chunk are counted as the chunk
//! is read, which tells every thread the vertex with which its chunk starts. Runs of plain
//! neighbours are then taken from the vector scanner that tables use, and everything else is parsed
//! byte by byte.

use memchr::{memchr_iter, memrchr2};

use crate::base::words::excerpt;
use crate::input::bytes::{whole_lines, words};
use crate::input::ids::{Key, KeyMaker, count, real};
use crate::input::lines::{
    ChunkedBody, EMPTY, NOT_PLAIN, NumberTokens, SLAB, Totals, vertex_number,
};

/// The layout of a METIS body, which has a line of neighbours for each vertex.
#[derive(Clone, Copy)]
pub struct Neighbours {
    pub vertices: u64,
    /// How many numbers come before a line's first neighbour: the vertex's size and weights.
    pub leading: u64,
    /// 2 if a weight follows each neighbour, else 1.
    pub stride: u64,
}

impl Neighbours {
    #[inline]
    pub fn is_neighbour(self, position: u64) -> bool {
        position >= self.leading && (position - self.leading) & (self.stride - 1) == 0
    }
}

/// A position in the body, between two numbers.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct ListCursor {
    /// The number of vertices whose lines have ended.
    done: u64,
    /// How many numbers of the current line have been read.
    position: u64,
    /// The last number read. If a weight comes next, this is the neighbour that it belongs to.
    last: u64,
    in_comment: bool,
}

impl ChunkedBody for Neighbours {
    type State = ListCursor;

    /// A chunk ends after its last whole line, or, within a very long line, after its last blank.
    fn whole_records(&self, text: &[u8]) -> usize {
        match whole_lines(text) {
            0 => memrchr2(b' ', b'\t', text).map_or(0, |blank| blank + 1),
            length => length,
        }
    }

    fn skim(&self, cursor: ListCursor, chunk: &[u8]) -> ListCursor {
        let lone_returns = memchr_iter(b'\r', chunk).filter(|at| chunk.get(at + 1) != Some(&b'\n'));
        let lines = (memchr_iter(b'\n', chunk).count() + lone_returns.count()) as u64;
        let starts_line = |&at: &usize| match chunk[..at].iter().rfind(|b| !b" \t".contains(b)) {
            Some(before) => b"\r\n".contains(before),
            None => cursor.position == 0 && !cursor.in_comment,
        };
        let comments = u64::from(cursor.in_comment)
            + memchr_iter(b'%', chunk).filter(starts_line).count() as u64;
        match (lines, comments) {
            (0, 0) => ListCursor {
                position: cursor.position + words(chunk).count() as u64,
                last: words(chunk).last().and_then(count).unwrap_or(cursor.last),
                ..cursor
            },
            (0, _) => ListCursor { in_comment: true, ..cursor },
            _ => ListCursor { done: cursor.done + lines - comments, ..ListCursor::default() },
        }
    }

    fn parse(
        &self,
        cursor: ListCursor,
        chunk: &[u8],
        maker: &mut KeyMaker<'_>,
        edges: &mut Vec<[Key; 2]>,
    ) -> Result<Totals, (u64, String)> {
        let mut reader = Reader::new(*self, cursor, maker, edges);
        match reader.take_chunk(chunk) {
            Ok(()) => Ok(Totals { entries: reader.edges.len() as u64, ..reader.totals }),
            Err(message) => Err((reader.totals.lines, message)),
        }
    }
}

/// The parser of one chunk. It can stop and resume between any two bytes.
struct Reader<'a, 'k> {
    lists: Neighbours,
    cursor: ListCursor,
    maker: &'a mut KeyMaker<'k>,
    edges: &'a mut Vec<[Key; 2]>,
    token: Vec<u8>,
    previous: u8,
    totals: Totals,
}

impl<'a, 'k> Reader<'a, 'k> {
    fn new(
        lists: Neighbours,
        cursor: ListCursor,
        maker: &'a mut KeyMaker<'k>,
        edges: &'a mut Vec<[Key; 2]>,
    ) -> Self {
        let (token, totals) = (Vec::new(), Totals::default());
        Self { lists, cursor, maker, edges, token, previous: b'\n', totals }
    }

    fn take_chunk(&mut self, mut text: &[u8]) -> Result<(), String> {
        if self.maker.wants_lengths() {
            return self.take_bytes(text);
        }
        let mut tokens = NumberTokens::new();
        while !text.is_empty() {
            tokens.scan(text);
            let (values, marks, mut next) = (tokens.values(), tokens.marks(), 0);
            while next < values.len() {
                next += self.take_plain(&values[next..], &marks[next..])?;
                if next < values.len() {
                    self.take_bytes(&text[tokens.length(next)..tokens.length(next + 1)])?;
                    next += 1;
                }
            }
            if values.is_empty() {
                self.take_bytes(text.split_off(..text.len().min(SLAB)).unwrap_or_default())?;
            }
            text = &text[tokens.length(values.len())..];
        }
        Ok(())
    }

    /// Consumes tokens while they are plain numbers followed by blanks or line ends. Returns how
    /// many it consumed.
    #[inline(never)]
    fn take_plain(&mut self, values: &[u32], marks: &[u8]) -> Result<usize, String> {
        let most = self.lists.vertices.min(u64::from(self.maker.small()) - 1) as u32;
        let mut at = 0;
        while at < values.len()
            && self.token.is_empty()
            && !self.cursor.in_comment
            && self.cursor.done < most.into()
        {
            let vertex = self.cursor.done as Key + 1;
            let is_usual = |value: u32| (value.wrapping_sub(1) < most) & (value != vertex);
            if self.lists.stride == 1 && self.cursor.position >= self.lists.leading {
                // If the rest of the line has only valid neighbours and single spaces, add them all
                // at once.
                let line = memchr::memchr(b'\n', &marks[at..]).unwrap_or(marks.len() - at);
                let (run, ends) = (&values[at..at + line], &marks[at..at + line]);
                if line > 4
                    && run.iter().fold(true, |all, &value| all & is_usual(value))
                    && ends.iter().fold(true, |all, &mark| all & (mark == b' '))
                {
                    self.edges.extend(run.iter().map(|&neighbour| [vertex, neighbour]));
                    (self.previous, at) = (b' ', at + line);
                    self.cursor.position += line as u64;
                }
            }
            for (&value, &mark) in values[at..].iter().zip(&marks[at..]) {
                if !matches!(mark, b' ' | b'\t' | b'\r' | b'\n') {
                    return Ok(at);
                }
                if value != EMPTY {
                    match self.lists.is_neighbour(self.cursor.position) {
                        true if is_usual(value) => self.edges.push([vertex, value]),
                        false if value < NOT_PLAIN => {}
                        _ => return Ok(at),
                    }
                    (self.previous, self.cursor.position) = (b'0', self.cursor.position + 1);
                }
                at += 1;
                if mark == b' ' {
                    self.previous = mark;
                } else {
                    self.take(mark)?;
                    break;
                }
            }
        }
        Ok(at)
    }

    fn take_bytes(&mut self, bytes: &[u8]) -> Result<(), String> {
        bytes.iter().try_for_each(|&byte| self.take(byte))
    }

    fn take(&mut self, byte: u8) -> Result<(), String> {
        match (std::mem::replace(&mut self.previous, byte), byte) {
            (b'\r', b'\n') => Ok(()),
            (_, b'\n' | b'\r') => self.end_line(),
            _ if self.cursor.in_comment => Ok(()),
            (_, b' ' | b'\t') => self.end_token(),
            (_, b'%') if self.cursor.position == 0 && self.token.is_empty() => {
                self.cursor.in_comment = true;
                Ok(())
            }
            _ if self.token.len() > 64 => {
                Err(format!("expected a number, found {}", excerpt(&self.token)))
            }
            _ => {
                self.token.push(byte);
                Ok(())
            }
        }
    }

    fn end_token(&mut self) -> Result<(), String> {
        if self.token.is_empty() {
            return Ok(());
        }
        let (vertex, vertices) = (self.cursor.done + 1, self.lists.vertices);
        if vertex > vertices {
            return Err(format!(
                "more lines follow the {vertices} vertices that the header declares"
            ));
        }
        if self.lists.is_neighbour(self.cursor.position) {
            let neighbour = vertex_number(&self.token, vertices)?;
            self.edges.push([self.maker.of_number(vertex), self.maker.of_number(neighbour)]);
            self.totals.loops += u64::from(neighbour == vertex);
            self.cursor.last = neighbour;
        } else if self.maker.wants_lengths()
            && self.cursor.position > self.lists.leading
            && self.cursor.last != vertex
        {
            let ends = [vertex, self.cursor.last].map(|end| self.maker.of_number(end));
            self.maker.measure(ends, &self.token)?;
        } else if real(&self.token).is_none() {
            return Err(format!("expected a weight, found {}", excerpt(&self.token)));
        }
        self.token.clear();
        self.cursor.position += 1;
        Ok(())
    }

    fn end_line(&mut self) -> Result<(), String> {
        self.end_token()?;
        let ListCursor { done, position, in_comment, .. } = self.cursor;
        if position > 0 && !self.lists.is_neighbour(position) {
            return Err("the line lacks a weight that the header's format field announces".into());
        }
        self.cursor = ListCursor { done: done + u64::from(!in_comment), ..ListCursor::default() };
        self.totals.lines += 1;
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::random::Random;
    use crate::input::ids::Keys;

    #[test]
    fn chunks_and_the_scanner_agree_with_one_pass_over_the_bytes() {
        let odd = ["\r\n", "\r", "\t", " ", "\n% 1 2 %\n", "\n %\r", "0", "x", ".0", "\n\n"];
        let (keys, mut whole_files) = (Keys::new(0), 0);
        for round in 0..1500 {
            let mut random = Random::new([round, 1, 0]);
            let lists = Neighbours { vertices: 400, leading: round % 3, stride: 1 + round % 4 / 3 };
            let mut text = String::new();
            for _ in 0..random.below(40) {
                for _ in 0..lists.leading + lists.stride * random.below(50) {
                    text += &format!(" {}", 1 + random.below(400));
                    if random.below(300) == 0 {
                        text += odd[random.below(odd.len() as u64) as usize];
                    }
                }
                text += "\n";
            }
            let (mut expected, mut maker) = (Vec::new(), keys.maker());
            let mut plain = Reader::new(lists, ListCursor::default(), &mut maker, &mut expected);
            let outcome = plain.take_bytes(text.as_bytes());
            let outcome = outcome.map(|()| plain.totals.loops).map_err(|e| (plain.totals.lines, e));

            let (mut rest, mut cursor, mut all) =
                (text.as_bytes(), ListCursor::default(), Vec::new());
            let (mut totals, size) = (Totals::default(), 12 + (1 << random.below(13)));
            let found = std::iter::from_fn(|| {
                let length = rest.get(..size).map_or(rest.len(), |text| lists.whole_records(text));
                rest.split_off(..length).filter(|chunk| !chunk.is_empty())
            })
            .try_for_each(|chunk| {
                let mut edges = Vec::new();
                let parsed = lists.parse(cursor, chunk, &mut maker, &mut edges);
                totals.add(parsed.map_err(|(lines, error)| (totals.lines + lines, error))?);
                all.append(&mut edges);
                cursor = lists.skim(cursor, chunk);
                Ok(())
            });
            assert_eq!(found.map(|()| totals.loops), outcome, "{text:?}");
            assert!(outcome.is_err() || all == expected, "{text:?}");
            whole_files += u64::from(outcome.is_ok());
        }
        assert!((300..1200).contains(&whole_files));
    }
}
