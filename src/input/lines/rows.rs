//! Parses a chunk that has one edge on each line, by the fastest path that each line allows.
//!
//! The paths are tried in this order:
//!
//! - `template`, for lines that differ from the line before only in their digits;
//! - `plain`, for lines that start with two numbers of up to eight digits;
//! - `pairs`, for lines of exactly two other ids in ASCII;
//! - `splitter`, for ordinary lines with any ids, quotes and padding;
//! - `Fields`, for all the rest.
//!
//! Only the last two report errors. `Fields` defines what a line means, and a test below checks
//! that the other four agree with it.

use std::ops::RangeInclusive;

use super::chunks::{ChunkedBody, Totals};
use super::fields::Fields;
use super::layout::{Comments, Ids, Layout};
use super::pairs::Pairs;
use super::plain::Plain;
use super::scan::{NumberTokens, SLAB, is_vectorised};
use super::splitter::{Split, Splitter};
use super::template::Template;
use crate::input::bytes::first_line;
use crate::input::ids::{Key, KeyMaker, plain_number};

/// After this many consecutive lines that a fast path cannot parse, the next path is tried instead.
const MAX_MISSES: usize = 16;

impl ChunkedBody for Layout {
    type State = ();

    fn whole_records(&self, text: &[u8]) -> usize {
        Layout::whole_records(self, text)
    }

    fn parse(
        &self,
        (): (),
        chunk: &[u8],
        maker: &mut KeyMaker<'_>,
        edges: &mut Vec<[Key; 2]>,
    ) -> Result<Totals, (u64, String)> {
        let mut rows = RowParser::new(self, maker, edges);
        match rows.take_chunk(chunk) {
            Ok(()) => Ok(Totals { entries: rows.edges.len() as u64, ..rows.totals }),
            Err(message) => Err((rows.totals.lines, message)),
        }
    }
}

struct RowParser<'a, 'k> {
    layout: &'a Layout,
    splitter: Splitter,
    /// The result of [`Layout::plain_numbers`]: the numbers that are valid keys, and the shift of
    /// the second id.
    numbers: Option<([RangeInclusive<u32>; 2], u32)>,
    maker: &'a mut KeyMaker<'k>,
    edges: &'a mut Vec<[Key; 2]>,
    fields: Fields,
    totals: Totals,
}

impl<'a, 'k> RowParser<'a, 'k> {
    fn new(layout: &'a Layout, maker: &'a mut KeyMaker<'k>, edges: &'a mut Vec<[Key; 2]>) -> Self {
        let Layout { delimiter, quotes, columns, tags, width, .. } = *layout;
        let widths = width.map_or(0..=usize::MAX, |width| width..=width);
        let marks = match layout.comments {
            Comments::Marked(marks) => marks,
            Comments::Cautious => b"#%",
        };
        // A line may also be a comment if it starts with a control character such as a tab, a
        // no-break space (0xc2) or a byte-order mark (0xef), since `#` may come next.
        let is_doubtful = |byte: u8| marks.contains(&byte) || matches!(byte, ..b' ' | 0xc2 | 0xef);
        let is_doubtful = std::array::from_fn(|byte| is_doubtful(byte as u8));
        Self {
            layout,
            splitter: Splitter { delimiter, quotes, columns, widths, tags, is_doubtful },
            numbers: layout.plain_numbers(maker.small()),
            maker,
            edges,
            fields: Fields::default(),
            totals: Totals::default(),
        }
    }

    fn take_chunk(&mut self, mut text: &[u8]) -> Result<(), String> {
        while self.maker.wants_lengths() && !text.is_empty() {
            text = &text[self.take_record(text)?..];
        }
        let plain = self.numbers.as_ref().filter(|_| self.layout.columns == [0, 1]);
        let plain = plain.map(|(ranges, shift)| Plain::new(self.layout, ranges, *shift));
        let pairs = Pairs::new(self.layout, &self.splitter.is_doubtful);
        let (mut tokens, mut pause) = (is_vectorised().then(NumberTokens::new), 1);
        while !text.is_empty() {
            let taken = tokens.as_mut().and_then(|tokens| self.take_alike(text, tokens));
            text = &text[taken.unwrap_or(0)..];
            // A template that fails at once has wasted a whole scan. So after each such failure,
            // the other paths take four times as many bytes before a template is tried again.
            pause = if taken > Some(SLAB) { 1 } else { (4 * pause).max(SLAB) };
            let resume = text.len().saturating_sub(pause);
            // `plain` is used until it misses `MAX_MISSES` lines running, then `pairs` likewise,
            // and then only `take_line`.
            let mut misses = 0;
            while text.len() > resume {
                let stretch = &text[..text.len() - resume];
                let taken = match (&plain, &pairs, misses / MAX_MISSES) {
                    (Some(plain), _, 0) => self.take_lines(|_, edges| plain.parse(stretch, edges)),
                    (_, Some(pairs), 0 | 1) => {
                        self.take_lines(|maker, edges| pairs.parse(stretch, maker, edges))
                    }
                    _ => break,
                };
                misses = if taken == 0 { misses + 1 } else { misses - misses % MAX_MISSES };
                text = &text[taken..];
                text = &text[self.take_line(text)?..];
            }
            while text.len() > resume {
                text = &text[self.take_line(text)?..];
            }
        }
        Ok(())
    }

    /// Parses, by a template, the run of lines that have the shape of the first. Returns the bytes
    /// consumed.
    fn take_alike(&mut self, text: &[u8], tokens: &mut NumberTokens) -> Option<usize> {
        let ((ranges, shift), Split { ids, length }) =
            (self.numbers.clone()?, self.splitter.split(text)?);
        let template = Template::of(&text[..length], ids, &ranges)?;
        Some(self.take_lines(|_, edges| template.parse(text, shift, tokens, edges)))
    }

    /// Runs a fast path, and adds the lines that it parsed to the totals. Each line gives one edge.
    #[inline]
    fn take_lines(
        &mut self,
        parse: impl FnOnce(&mut KeyMaker<'k>, &mut Vec<[Key; 2]>) -> usize,
    ) -> usize {
        let before = self.edges.len();
        let length = parse(self.maker, self.edges);
        self.totals.lines += (self.edges.len() - before) as u64;
        // Only a file that does not declare its number of vertices needs the largest ids.
        if self.layout.ids == Ids::up_to(None) {
            let larger = |[a, b]: [Key; 2], &[u, v]: &[Key; 2]| [a.max(u), b.max(v)];
            let largest = self.edges[before..].iter().fold([0, 0], larger).map(u64::from);
            self.totals.add(Totals { largest, ..Totals::default() });
        }
        length
    }

    /// Parses one record with the splitter, or else with `Fields`. Returns the bytes consumed.
    #[inline(always)]
    fn take_line(&mut self, text: &[u8]) -> Result<usize, String> {
        let Some(Split { ids: [a, b], length }) = self.splitter.split(text) else {
            return self.take_record(text);
        };
        let (ids, line) = ([&text[a], &text[b]], &text[..length]);
        let edge = match self.keys_as_they_stand(ids) {
            None => self.layout.edge_between(ids, line, self.maker, &mut self.totals)?,
            edge => edge,
        };
        if let Some(edge) = edge {
            self.edges.push(edge);
        }
        self.totals.lines += 1;
        Ok(length)
    }

    /// The keys of two plain numbers in range, which need none of the checks of `edge_between`.
    /// Returns `None` for other ids, and if the largest ids must be recorded.
    #[inline(always)]
    fn keys_as_they_stand(&self, [a, b]: [&[u8]; 2]) -> Option<[Key; 2]> {
        let (ranges, shift) =
            self.numbers.as_ref().filter(|_| self.layout.ids != Ids::up_to(None))?;
        let key = |id, range: &RangeInclusive<u32>| {
            Key::try_from(plain_number(id)?).ok().filter(|key| range.contains(key))
        };
        Some([key(a, &ranges[0])?, key(b, &ranges[1])? + shift])
    }

    #[inline(never)]
    fn take_record(&mut self, text: &[u8]) -> Result<usize, String> {
        let (layout, (line, length)) = (self.layout, first_line(text));
        if layout.is_doubtful(line) {
            let width = Fields::of(line, layout.delimiter).len();
            self.totals.doubtful += u64::from(layout.width.is_none_or(|fixed| fixed == width));
        }
        if layout.is_comment(line) || line.is_empty() {
            self.totals.lines += u64::from(length > 0);
            return Ok(length);
        }
        self.fields.read(text, layout.delimiter, layout.quotes);
        if !self.fields.is_blank() {
            self.edges.extend(layout.edge(&mut self.fields, line, self.maker, &mut self.totals)?);
        }
        self.totals.lines += self.fields.lines;
        Ok(self.fields.length)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::random::Random;
    use crate::input::ids::{INTERNED, Keys};
    use crate::input::lines::missing::MissingMarks;

    fn pick<T: Copy>(random: &mut Random, items: &[T]) -> T {
        items[random.below(items.len() as u64) as usize]
    }

    /// A random table whose lines have one shape, with stray characters in some of them.
    fn table(random: &mut Random, delimiter: u8) -> String {
        let slips = [
            " ",
            "\t",
            "\"",
            "\"\"",
            "\r",
            "\n",
            "\r\n",
            ",",
            "|",
            "0",
            "#",
            "%",
            "c",
            "a ",
            "!",
            "\u{a0}",
            "\u{feff}",
            "é",
            "\x1a",
            "\x0c",
            "\0",
            "999999999",
            ".0",
            "-",
            "\n#N/A",
        ];
        let fields = ["N", "N", "N", "N", "\"N\"", " N", "N ", " \"N\" ", "vN", "N.N", "\"a, N\""];
        let names =
            ["vN", "cN", "N", "N000000000", "N.a-N", "a/long/path/of/N/and/N/and/N/and/N/and/N"];
        let fields = if random.below(3) == 0 { &names[..] } else { &fields };
        let mut shape: Vec<_> = (0..3 + random.below(2)).map(|_| pick(random, fields)).collect();
        shape.truncate(if random.below(3) == 0 || fields == names { 2 } else { 4 });
        let shape = shape.join(&char::from(delimiter).to_string());
        let (tag, end) = (pick(random, &["", "", "", "a "]), pick(random, &["\n", "\r\n", "\r"]));
        let (shape, mut text) = (format!("{tag}{shape}{end}"), String::new());
        let (rarity, bound) = (pick(random, &[40, 400, 4000]), pick(random, &[9, 999, 70_000_000]));
        for symbol in shape.repeat(random.below(300) as usize).chars() {
            match (symbol, random.below(rarity)) {
                (_, 0) => text += pick(random, &slips),
                ('N', _) => text += &(1 + random.below(bound)).to_string(),
                _ => text.push(symbol),
            }
        }
        text
    }

    #[test]
    fn pairs_of_names_are_taken_up_to_a_repeated_header() {
        let header = Some(["from", "to"].map(Vec::from));
        let layout = Layout { header, ..Layout::new(Ids::Any, b"#") };
        let text = ["ann bo\r\n", "from tao\n", "from to\n", &"cy di\n".repeat(40)].concat();
        let (keys, mut edges) = (Keys::new(0), Vec::new());
        let pairs = Pairs::new(&layout, &[false; 256]).unwrap();
        assert_eq!(pairs.parse(text.as_bytes(), &mut keys.maker(), &mut edges), 17);
        assert_eq!(edges.len(), 2);
    }

    #[test]
    fn every_fast_path_reads_a_line_as_the_general_one_does() {
        let mut edges_compared = 0;
        for round in 0..6000 {
            let random = &mut Random::new([round, 2, 0]);
            let delimiter = pick(random, b"  ,,\t|");
            let mut layout = Layout {
                delimiter,
                quotes: random.below(4) > 0,
                comments: pick(random, &[Comments::Marked(b"c%#"), Comments::Cautious]),
                tags: if delimiter == b' ' { pick(random, &[b"", b"ae"]) } else { b"" },
                columns: pick(random, &[[0, 1], [0, 1], [1, 0], [1, 2], [2, 0]]),
                ids: pick(
                    random,
                    &[Ids::Any, Ids::Any, Ids::Whole, Ids::up_to(None), Ids::bipartite(998, 999)],
                ),
                trailing_comments: random.below(8) == 0,
                ..Layout::new(Ids::Any, b"")
            };
            let text = table(random, layout.delimiter);
            if matches!(layout.ids, Ids::Any | Ids::Whole) && layout.tags.is_empty() {
                layout.counts_zeros = random.below(4) == 0;
                layout.header = (random.below(2) == 0).then(|| ["v1", "v2"].map(Vec::from));
                layout.parents = random.below(8) == 0;
                layout.missing =
                    MissingMarks::new(pick(random, &[None, None, Some("0"), Some("7")]));
                if layout.parents || random.below(4) == 0 {
                    layout.missing = layout.missing.with_roots(|_| false);
                }
                let width = Fields::of(text.as_bytes(), delimiter).len();
                layout.width = (width > 1 && random.below(3) > 0).then_some(width);
            }
            let read = |fast: bool| {
                let (keys, mut edges, mut rest) = (Keys::new(0), Vec::new(), text.as_bytes());
                let mut maker = keys.maker();
                let mut rows = RowParser::new(&layout, &mut maker, &mut edges);
                let mut outcome = if fast { rows.take_chunk(rest) } else { Ok(()) };
                while !fast && outcome.is_ok() && !rest.is_empty() {
                    outcome = rows.take_record(rest).map(|length| rest = &rest[length..]);
                }
                let mut totals = rows.totals;
                if layout.ids != Ids::up_to(None) {
                    totals.largest = [0; 2];
                }
                maker.settle(edges.as_flattened_mut()).unwrap();
                let labels = keys.finish("", false).unwrap().0;
                let id = |&key: &Key| match key.checked_sub(INTERNED) {
                    Some(index) => labels.get(index as usize).to_vec(),
                    None => key.to_string().into_bytes(),
                };
                (outcome, totals, edges.as_flattened().iter().map(id).collect::<Vec<_>>())
            };
            let expected = read(false);
            assert!(read(true) == expected, "round {round}: {text:?}");
            edges_compared += expected.2.len() / 2;
        }
        assert!(edges_compared > 100_000, "{edges_compared}");
    }
}
