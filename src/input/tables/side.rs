//! Two-column tables that go with a graph: pairs, priors and names. They are unpacked, decoded and
//! split as edge tables are, but read in order and passed on as text.

use std::path::Path;

use super::columns::{has_index, normalized};
use super::dialect::{Sample, is_dump};
use crate::base::error::{Error, Result};
use crate::base::words::excerpt;
use crate::input::bytes::{Place, decode, first_line, open_text, refuse_impostors};
use crate::input::lines::{BLANKS, Chunks, Record};

/// What a table should hold.
pub struct SideTable<'a> {
    /// The names that a header may give each column, in lower case, the proper one first.
    pub names: [&'a [&'a str]; 2],
    /// Whether a row can be data. A first row that cannot is a header under other names.
    pub is_data: &'a dyn Fn([&str; 2]) -> bool,
    /// The second column may be empty, and may hold blanks even where blanks separate the columns.
    pub free_text: bool,
    /// For a file that is not in UTF-8 or UTF-16.
    pub encoding: Option<&'a str>,
}

impl SideTable<'_> {
    fn named_columns(&self, row: &Record) -> Option<[usize; 2]> {
        let find = |names: &[&str]| {
            names
                .iter()
                .find_map(|name| row.iter().position(|field| normalized(field) == name.as_bytes()))
        };
        Some([find(self.names[0])?, find(self.names[1])?]).filter(|[a, b]| a != b)
    }

    /// Calls `each` on every row, with the fourth field of an NCBI dump (a name's class) if it is
    /// one. An `Error::Invalid` or `Error::UnknownVertex` from it gets the file and the line.
    /// Returns whether any text had to be taken for Windows-1252.
    pub fn read(
        &self,
        path: &Path,
        mut each: impl FnMut([&str; 2], Option<&str>) -> Result<()>,
    ) -> Result<bool> {
        let mut text = open_text(path, None)?;
        if self.encoding.is_some() && std::str::from_utf8(text.whole_lines()).is_err() {
            text = open_text(path, self.encoding)?;
        }
        let wanted = format!("{},{}", self.names[0][0], self.names[1][0]);
        if text.head.trim_ascii().is_empty() {
            return Err(text.error(None, format!("the file is empty; expected rows of {wanted}")));
        }
        refuse_impostors(&text)?;
        let dump = is_dump(&text);
        let sample =
            Sample::new(&text, dump.then_some(b'|'), |row| self.named_columns(row).is_some())?;
        let mut layout = sample.layout.clone();
        layout.quotes = !dump;
        let is_data = |row: &Record, columns: [usize; 2]| {
            let fields = columns.map(|column| decode(row.get(column)));
            (self.is_data)([&fields[0], &fields[1]])
        };
        let mut top = sample.rows.iter().take(20).take_while(|row| !is_data(&row.fields, [0, 1]));
        let header = top.find_map(|row| Some((self.named_columns(&row.fields)?, row.next)));
        let (columns, mut place) = match (header, &sample.rows[..]) {
            (Some(found), _) => found,
            (None, [first, ..]) if has_index(&first.fields) => ([1, 2], first.next),
            // Words above data are a header. A number there is a mistake in the data.
            (None, [first, second, ..])
                if !is_data(&first.fields, [0, 1])
                    && is_data(&second.fields, [0, 1])
                    && !first.fields.iter().take(2).any(|field| {
                        field.iter().any(u8::is_ascii_digit)
                            || (self.is_data)([&decode(field), &decode(field)])
                    }) =>
            {
                ([0, 1], first.next)
            }
            (None, rows) => {
                let commented = sample.comment.as_ref().and_then(|names| self.named_columns(names));
                (commented.unwrap_or([0, 1]), rows.first().map_or(Place::START, |row| row.start))
            }
        };

        let (mut chunks, mut guessed) = (Chunks::new(text.body(place), 1 << 16), false);
        let (mut buffer, mut record, mut rows) = (Vec::new(), Record::default(), 0u64);
        loop {
            let length = chunks
                .next(&mut buffer, &layout)
                .map_err(|error| error.at(&text.name, place.line))?;
            let mut rest = &buffer[..length];
            guessed |= std::str::from_utf8(rest).is_err();
            if rest.is_empty() {
                break;
            }
            while !rest.is_empty() {
                let (line, length) = first_line(rest);
                if layout.is_comment(line) {
                    (rest, place.line) = (&rest[length..], place.line + 1);
                    continue;
                }
                record.read(rest, layout.delimiter, layout.quotes);
                if !record.is_blank() {
                    let mut fields = columns.map(|column| decode(record.get(column)));
                    if record.unclosed
                        || fields[0].is_empty()
                        || (fields[1].is_empty() && !self.free_text)
                    {
                        return Err(text.error(
                            place.line,
                            format!("expected {wanted}, found {}", excerpt(line)),
                        ));
                    }
                    if layout.delimiter == BLANKS && self.free_text {
                        // Without a delimiter, a name is the rest of its line.
                        fields[1] = record
                            .iter()
                            .skip(columns[1])
                            .map(decode)
                            .collect::<Vec<_>>()
                            .join(" ")
                            .into();
                    }
                    let class = dump.then(|| decode(record.get(3)));
                    each([&fields[0], &fields[1]], class.as_deref()).map_err(
                        |error| match error {
                            Error::Invalid(_) | Error::UnknownVertex { .. } => {
                                text.error(place.line, error.to_string())
                            }
                            other => other,
                        },
                    )?;
                    rows += 1;
                }
                (rest, place.line) = (&rest[record.length..], place.line + record.lines);
            }
        }
        if rows == 0 {
            Err(text.error(None, format!("the file has no rows of {wanted}")))
        } else {
            Ok(guessed)
        }
    }
}
