//! Finding a table's delimiter, from a sample of its rows.

use super::fields::{BLANKS, Record, first_line, trim};
use super::layout::{Comments, Ids, Layout};
use super::number::{real, whole_number};
use super::text::{Place, Text};
use crate::base::error::Result;

const SAMPLE_ROWS: usize = 1000;

/// A row that is neither blank nor a comment.
pub struct Row {
    pub fields: Record,
    pub start: Place,
    pub next: Place,
    /// A blank row comes next, as it often does after a title.
    pub set_apart: bool,
}

impl Row {
    pub fn has_numbers(&self, columns: [usize; 2]) -> bool {
        columns.iter().all(|&column| whole_number(self.fields.get(column)).is_some())
    }
}

/// The first rows of a table, split by one delimiter.
pub struct Sample {
    pub layout: Layout,
    pub rows: Vec<Row>,
    /// The last comment above the rows, where NumPy puts a header.
    pub comment: Option<Record>,
    /// These are all the table's rows.
    pub complete: bool,
}

impl Sample {
    /// Samples the table with its likeliest delimiter. `is_header` knows the names of its columns.
    pub fn new(
        text: &Text<'_>,
        delimiter: Option<u8>,
        is_header: impl Fn(&Record) -> bool,
    ) -> Result<Self> {
        // Excel's own way to name the delimiter.
        let (line, length) = first_line(&text.head);
        let (stated, start) = match line
            .strip_prefix(b"\"")
            .and_then(|line| line.strip_suffix(b"\""))
            .unwrap_or(line)
        {
            [b's', b'e', b'p', b'=', stated] => (Some(*stated), Place { offset: length, line: 2 }),
            _ => (None, Place::START),
        };
        let split = |delimiter| Self::split(text, start, delimiter);
        if let Some(delimiter) = delimiter.or(stated) {
            return Ok(split(delimiter));
        }
        let rank = |sample: &Self| {
            let split_rows = || sample.rows.iter().filter(|row| row.fields.len() > 1);
            let most = |count: usize| count > 0 && 2 * count >= sample.rows.len();
            let numbers = sample.rows.iter().filter(|row| row.has_numbers([0, 1])).count();
            let named = sample.rows.iter().take(20).any(|row| is_header(&row.fields));
            let last = split_rows().next_back();
            // NetworkX ends each row with a dictionary, whose commas are not delimiters.
            let dictionary = last.is_some_and(|row| row.fields.get(2).starts_with(b"{"));
            let splits = most(split_rows().count());
            let marked = splits && sample.layout.delimiter != BLANKS;
            (
                named && splits,
                if most(numbers) { numbers } else { 0 },
                dictionary,
                marked,
                sample.layout.delimiter == BLANKS,
            )
        };
        let mut ranked: Vec<_> = [b'\t', b';', b',', b'|', BLANKS]
            .map(split)
            .into_iter()
            .map(|sample| (rank(&sample), sample))
            .collect();
        ranked.sort_by_key(|((named, numbers, dictionary, marked, blank), sample)| {
            let tab = sample.layout.delimiter == b'\t';
            let width = if *marked { sample.usual_width().min(3) } else { 0 };
            std::cmp::Reverse((
                *named,
                *numbers,
                *dictionary,
                *marked,
                *blank,
                tab,
                sample.split_share(),
                width,
            ))
        });
        let ((rank, best), (rival_rank, rival)) = (ranked.remove(0), ranked.remove(0));
        if rank == (false, 0, false, true, false)
            && rival_rank == rank
            && best.layout.delimiter != b'\t'
            && (best.split_share(), best.usual_width())
                == (rival.split_share(), rival.usual_width())
        {
            let (a, b) = (best.layout.delimiter as char, rival.layout.delimiter as char);
            return Err(text.error(
                None,
                format!("both {a:?} and {b:?} could separate its columns; give --delimiter"),
            ));
        }
        Ok(best)
    }

    fn split(text: &Text<'_>, start: Place, delimiter: u8) -> Self {
        let mut layout = Layout { delimiter, quotes: true, ..Layout::new(Ids::Any, b"#%") };
        let sample = Self::read(text, start, layout.clone());
        let numbers = sample.rows.iter().filter(|row| real(row.fields.get(0)).is_some()).count();
        if delimiter == BLANKS || (numbers > 0 && 2 * numbers >= sample.rows.len()) {
            return sample;
        }
        layout.comments = Comments::Cautious;
        Self::read(text, start, layout)
    }

    fn read(text: &Text<'_>, mut start: Place, layout: Layout) -> Self {
        let head = text.whole_lines();
        let (mut rows, mut comment) = (Vec::<Row>::new(), None);
        while start.offset < head.len() && rows.len() < SAMPLE_ROWS {
            let rest = &head[start.offset..];
            let (line, length) = first_line(rest);
            let mut fields = Record::default();
            if layout.is_comment(line) {
                if rows.is_empty() {
                    fields.read(&trim(line)[1..], layout.delimiter, true);
                    comment = Some(fields);
                }
                start = Place { offset: start.offset + length, line: start.line + 1 };
                continue;
            }
            fields.read(rest, layout.delimiter, true);
            let next =
                Place { offset: start.offset + fields.length, line: start.line + fields.lines };
            match rows.last_mut() {
                Some(last) if fields.is_blank() => last.set_apart = true,
                _ if fields.is_blank() => {}
                _ => rows.push(Row { fields, start, next, set_apart: false }),
            }
            start = next;
        }
        Self { layout, rows, comment, complete: text.complete && start.offset >= head.len() }
    }

    /// The number of fields in a typical row.
    pub fn usual_width(&self) -> usize {
        self.rows.get(self.rows.len() * 3 / 4).map_or(0, |row| row.fields.len())
    }

    fn split_share(&self) -> usize {
        self.rows.iter().filter(|row| row.fields.len() > 1).count()
    }

    pub fn delimiter_name(&self) -> String {
        match self.layout.delimiter {
            BLANKS => "blank-separated".into(),
            b'\t' => "tab-separated".into(),
            b',' => "comma-separated".into(),
            b';' => "semicolon-separated".into(),
            other => format!("separated by {:?}", other as char),
        }
    }
}
