//! Reads the two-column tables that go with a graph: pairs, priors and names. They are unpacked,
//! decoded and split as edge tables are, but their rows are read in order and passed on as text.

use std::borrow::Cow;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

use super::dialect::{Sample, is_dump};
use super::side_columns::{FoundColumns, Role, Roles, cells_of};
use crate::base::cells::Cells;
use crate::base::error::{Error, Result};
use crate::base::parallel::lock;
use crate::base::progress::Progress;
use crate::base::words::excerpt;
use crate::input::bytes::{LineStart, Text, check_magic_bytes, decode, first_line};
use crate::input::format::Format;
use crate::input::item::open_table;
use crate::input::lines::{BLANKS, Chunks, Fields, Layout, before_comment};
use crate::input::options::ReadOptions;

/// A table that the user named.
#[derive(Clone)]
pub struct TableFile {
    pub path: PathBuf,
    /// Its two columns, each by its name or its position from 1, if the user chose them.
    pub columns: Option<[String; 2]>,
    /// The name of the setting that gave the path, for messages.
    pub key: &'static str,
    /// The encoding to use if the file is not in UTF-8 or UTF-16.
    pub encoding: Option<String>,
    pub cells: Cells,
    pub pipe: OpenPipe,
}

/// A pipe can be opened only once. So one whose first rows have been looked at waits here to be read.
#[derive(Clone, Default)]
pub struct OpenPipe(Arc<Mutex<Option<Result<Text<'static>>>>>);

impl TableFile {
    /// A table whose columns and encoding are left to detection.
    pub fn detected(path: &Path, key: &'static str) -> Self {
        Self {
            path: path.to_owned(),
            columns: None,
            key,
            encoding: None,
            cells: Cells::Guarded,
            pipe: OpenPipe::default(),
        }
    }

    fn open(&self) -> Result<Text<'static>> {
        lock(&self.pipe.0).take().unwrap_or_else(|| open_table(&self.path, None))
    }

    /// The cells of the first rows, with any header. There are none if the table cannot be read.
    pub fn first_rows(&self, is_header: &dyn Fn(&[String]) -> bool) -> Vec<Vec<String>> {
        let opened = self.open();
        let sample = opened.as_ref().ok().and_then(|text| {
            let options = ReadOptions {
                delimiter: text.spelled_from.map(|_| b','),
                ..ReadOptions::default()
            };
            Sample::new(text, &options, |row| is_header(&cells_of(row))).ok()
        });
        if self.path.exists() && !self.path.is_file() {
            *lock(&self.pipe.0) = Some(opened);
        }
        let Some(Sample { comment, rows, .. }) = sample else { return Vec::new() };
        let header = comment.map(|names| cells_of(&names)).filter(|names| is_header(names));
        header.into_iter().chain(rows.iter().map(|row| cells_of(&row.fields))).collect()
    }
}

/// A table whose columns have been found.
pub struct SideTable<'a> {
    text: Text<'static>,
    roles: Roles<'a>,
    layout: Layout,
    found: FoundColumns,
    /// The further columns that are read.
    further: [Option<usize>; 2],
}

impl<'a> SideTable<'a> {
    /// Opens a table and finds the column for each of the two `roles`. With `free_text`, the second
    /// column may be empty, and may hold blanks even where blanks separate the columns.
    pub fn open(file: &'a TableFile, roles: [Role<'a>; 2], free_text: bool) -> Result<Self> {
        Self::open_as(file, roles, free_text, None)
    }

    /// Opens a table of which only the last `column` matters. Both values of a row are from that column.
    pub fn open_last_column(file: &'a TableFile, role: Role<'a>, column: usize) -> Result<Self> {
        Self::open_as(file, [role, role], false, Some(column))
    }

    fn open_as(
        file: &'a TableFile,
        roles: [Role<'a>; 2],
        free_text: bool,
        lone: Option<usize>,
    ) -> Result<Self> {
        let mut roles = Roles {
            lone,
            has_header: false,
            roles,
            key: format!("{}_columns", file.key),
            choice: file.columns.as_ref(),
            free_text,
            cells: file.cells,
        };
        let mut text = file.open()?;
        if file.encoding.is_some() && std::str::from_utf8(text.whole_lines()).is_err() {
            text = open_table(&file.path, file.encoding.as_deref())?;
        }
        if text.head.trim_ascii().is_empty() {
            return Err(
                text.error(None, format!("the file is empty; expected rows of {}", roles.wanted()))
            );
        }
        check_magic_bytes(&text)?;
        let is_dump = is_dump(&text);
        roles.has_header = text.spelled_from == Some(Format::Parquet);
        let mut options =
            ReadOptions { delimiter: is_dump.then_some(b'|'), ..ReadOptions::default() };
        if text.spelled_from.is_some() {
            (options.delimiter, roles.cells) = (Some(b','), Cells::Raw);
        }
        let sample =
            |options: &ReadOptions| Sample::new(&text, options, |row| roles.is_header(row));
        let Sample { mut layout, rows, .. } = sample(&options)?;
        // The labels in a table's only column may have blanks or other marks in them.
        let is_split =
            layout.delimiter != BLANKS && rows.first().is_some_and(|row| row.fields.len() > 1);
        if lone == Some(0) && !is_split {
            options.delimiter = Some(b',');
            layout = sample(&options)?.layout;
        }
        // A line that starts with `#` is a row, not a comment, if its first field is a valid value
        // for the first role, such as the id of a vertex.
        let is_row = |line: &[u8]| {
            layout.is_doubtful(line)
                && (roles.roles[0].accepts)(&decode(Fields::of(line, layout.delimiter).get(0)))
        };
        options.comments = text.lines().take(1000).any(|line| is_row(line.text)).then_some(false);
        let mut sample = sample(&options)?;
        let found = match is_dump
            && file.columns.is_none()
            && !sample.rows.first().is_some_and(|row| roles.is_header(&row.fields))
        {
            true => FoundColumns {
                columns: [0, 1],
                header: Vec::new(),
                start: LineStart::START,
                doubt: None,
            },
            false => roles.find(&sample).map_err(|message| text.error(None, message))?,
        };
        sample.layout.quotes = !is_dump;
        Ok(Self {
            further: [(is_dump && found.columns == [0, 1]).then_some(3), None],
            text,
            roles,
            layout: sample.layout,
            found,
        })
    }

    /// The positions of the two columns, counted from 0.
    pub fn columns(&self) -> [usize; 2] {
        self.found.columns
    }

    /// The names in the header. There are none if it has no header.
    pub fn header(&self) -> &[String] {
        &self.found.header
    }

    /// Has these further columns read too.
    pub fn with_further(self, further: [Option<usize>; 2]) -> Self {
        Self { further, ..self }
    }

    /// The two values of a record that is not blank, or `None` if one is missing or a quote is
    /// open.
    fn values<'r>(&self, fields: &'r Fields) -> Option<[Cow<'r, str>; 2]> {
        let (columns, free_text) = (self.found.columns, self.roles.free_text);
        let mut values = columns.map(|column| decode(self.roles.cells.read(fields.get(column))));
        if self.layout.delimiter == BLANKS && free_text && columns[1] > columns[0] {
            // In a blank-separated table, a name may contain blanks, so it is the rest of its line.
            values[1] =
                fields.iter().skip(columns[1]).map(decode).collect::<Vec<_>>().join(" ").into();
        }
        for ((value, role), column) in values.iter_mut().zip(&self.roles.roles).zip(columns) {
            if !free_text && value.contains('#') && !(role.accepts)(value) {
                *value = decode(before_comment(fields.get(column)));
            }
        }
        (!fields.unclosed && !values[0].is_empty() && (free_text || !values[1].is_empty()))
            .then_some(values)
    }

    /// Calls `each` with the two values of every row, and those of any further columns. For an NCBI
    /// dump, the first further value is the name's class. If `each` returns `Error::Invalid` or
    /// `Error::UnknownVertex`, the file's name and the line are added to the error.
    pub fn read(
        mut self,
        progress: &dyn Progress,
        mut each: impl FnMut([&str; 2], [Option<&str>; 2]) -> Result<()>,
    ) -> Result<()> {
        let (mut line, wanted) = (self.found.start.line, self.roles.wanted());
        let mut chunks = Chunks::new(self.text.body(self.found.start), 1 << 16);
        let (text, layout) = (&self.text, &self.layout);
        let notice = |message: &str| progress.notice(&format!("{}: {message}", text.name));
        self.found.doubt.iter().chain(&text.notices).for_each(|doubt| notice(doubt));
        let (mut buffer, mut fields, mut rows, mut guessed) =
            (Vec::new(), Fields::default(), 0u64, false);
        while let length @ 1.. =
            chunks.next(&mut buffer, layout).map_err(|fault| fault.at(&text.name, line))?
        {
            let mut rest = &buffer[..length];
            guessed |= std::str::from_utf8(rest).is_err();
            while !rest.is_empty() {
                let (first, length) = first_line(rest);
                let is_row = || {
                    layout.is_doubtful(first)
                        && self
                            .roles
                            .is_data(&Fields::of(first, layout.delimiter), self.found.columns)
                };
                if layout.is_comment(first) && !is_row() {
                    (rest, line) = (&rest[length..], line + 1);
                    continue;
                }
                fields.read(rest, layout.delimiter, layout.quotes);
                if !fields.is_blank() {
                    let values = self.values(&fields).ok_or_else(|| {
                        text.error(line, format!("expected {wanted}, found {}", excerpt(first)))
                    })?;
                    let further =
                        self.further.map(|column| column.map(|at| decode(fields.get(at))));
                    each([&values[0], &values[1]], further.each_ref().map(Option::as_deref))
                        .map_err(|error| match error {
                            Error::Invalid(_) | Error::UnknownVertex { .. } => {
                                text.error(line, error.to_string())
                            }
                            other => other,
                        })?;
                    rows += 1;
                }
                (rest, line) = (&rest[fields.length..], line + fields.lines);
            }
        }
        if guessed && self.roles.free_text {
            notice(
                "it is not UTF-8 and was read as windows-1252; if the names look wrong, give \
                 `encoding = …`",
            );
        }
        if rows == 0 {
            Err(text.error(None, format!("the file has no rows of {wanted}")))
        } else {
            Ok(())
        }
    }
}
