//! Reads one table that is kept in several files.
//!
//! Text parts are joined into one stream, so that the layout is detected from as many rows as for a
//! single file. The line of an error is then mapped back to its part.

use std::io::{self, Read};
use std::sync::{Arc, Mutex};

use super::bytes::{LineStart, Part, Stream, Text, read_error};
use super::context::{ReadContext, Reading};
use super::format::Format;
use super::formats::{announced, read_item, read_typed};
use super::headings::FirstPartTop;
use super::item::Item;
use super::options::ReadOptions;
use super::partitions::{check_keys, header_of, with_keys};
use super::sheets::TypedTable;
use crate::base::error::{Error, Result};
use crate::base::parallel::lock;
use crate::base::words::{counted, excerpt};

fn disagreement(part: &str, first: &str, how: String) -> Error {
    Error::input(part, None, format!("it cannot be a part of one table with {first}: {how}"))
}

/// Opens a part and detects its format. Returns `None` if the part is empty.
fn open<'a>(part: &Part, context: &ReadContext<'a>) -> Result<Option<(Format, Item<'a>)>> {
    let (item, _) =
        Item::open(part.open(context.progress)?, &part.name, context.options, context.scratch)?;
    let item = match item {
        Item::Typed(table) => Item::Typed(with_keys(table, &part.name)),
        other => other,
    };
    let format = match &item {
        // An empty file is a valid part only of a text table. An empty binary file is damaged.
        Item::Text(text)
            if text.complete
                && text.head.trim_ascii().is_empty()
                && !text.has_extension(&["parquet", "npy", "xlsx"]) =>
        {
            return Ok(None);
        }
        Item::Text(text) => announced(text, context.options)?.unwrap_or(Format::Table),
        Item::Typed(table) => table.format(),
        Item::Matrix(..) | Item::Archive(_) => Format::Npz,
    };
    if format.entry().is_table {
        return Ok(Some((format, item)));
    }
    let kind = if matches!(item, Item::Archive(_)) { "an archive" } else { format.title() };
    let message =
        format!("it is {kind}, and only a table can be in parts; name the one file to read");
    Err(Error::input(&part.name, None, message))
}

/// Opens a later part, which must have the first part's format. `first` is the name and the format
/// of the first part.
fn open_like<'a>(
    part: &Part,
    first: (&str, Format),
    context: &ReadContext<'a>,
) -> Result<Option<Item<'a>>> {
    let Some((format, item)) = open(part, context)? else { return Ok(None) };
    let how = || format!("one is {}, and the other {}", format.title(), first.1.title());
    if format == first.1 { Ok(Some(item)) } else { Err(disagreement(&part.name, first.0, how())) }
}

pub fn read_parts(parts: &[Part], name: &str, context: &ReadContext<'_>) -> Result<Reading> {
    let mut filled =
        parts.iter().enumerate().map(|(at, part)| Ok(open(part, context)?.zip(Some(at))));
    let first: Option<Result<_>> = filled.find_map(Result::transpose);
    let ((format, item), at) =
        first.unwrap_or_else(|| Err(Error::input(name, None, "all its parts are empty")))?;
    let (first, rest) = ((&*parts[at].name, format), &parts[at + 1..]);
    let notice = match &item {
        Item::Text(text) => {
            check_keys(first.0, header_of(text, context.options), name, context.options)?
        }
        _ if format == Format::Parquet => None,
        _ => check_keys(first.0, None, name, context.options)?,
    };
    let mut reading = match item {
        Item::Text(text) => read_joined(text, first, rest, name, context)?,
        Item::Typed(table) => {
            let open = |index: usize| match index.checked_sub(1) {
                Some(later) => later_typed(&rest[later], first, &*table, context),
                None => Ok(Some((first.0.to_owned(), Arc::clone(&table)))),
            };
            read_typed((name, format), 1 + rest.len(), &open, context)?
        }
        other => read_item(other, name, false, context)?,
    };
    reading.facts.notices.extend(notice);
    reading.facts.details.push(counted(parts.len() as u64, "part", "parts"));
    Ok(reading)
}

fn later_typed(
    part: &Part,
    first: (&str, Format),
    model: &dyn TypedTable,
    context: &ReadContext<'_>,
) -> Result<Option<(String, Arc<dyn TypedTable>)>> {
    let Some(Item::Typed(table)) = open_like(part, first, context)? else { return Ok(None) };
    let names =
        |table: &dyn TypedTable| table.columns().iter().map(|(name, _)| name.clone()).collect();
    let both: [Vec<_>; 2] = [names(&*table), names(model)];
    if both[0] == both[1] {
        return Ok(Some((part.name.clone(), table)));
    }
    let [later, other] = both.map(|names| match model.has_names() {
        true => excerpt(names.join(", ").as_bytes()),
        false => names.len().to_string(),
    });
    Err(disagreement(
        &part.name,
        first.0,
        format!("one has the columns {later}, and the other {other}"),
    ))
}

/// What the joined stream records while it is read, since `Read` can pass on only bytes and I/O
/// errors.
#[derive(Default)]
struct JoinLog {
    starts: Vec<PartStart>,
    failure: Option<Error>,
    notice: Option<String>,
}

/// Where one part begins in the joined stream.
struct PartStart {
    name: String,
    /// The line number in the joined stream.
    joined_line: u64,
    /// The number of the same line in the part's file.
    part_line: u64,
}

/// A stream of all the text parts in turn, without the headers that later parts repeat.
struct Joined<'a> {
    first: (&'a str, Format),
    rest: &'a [Part],
    context: &'a ReadContext<'a>,
    heading: Option<FirstPartTop>,
    log: &'a Mutex<JoinLog>,
    stream: Stream<'a>,
    name: String,
    lines: u64,
    is_mid_line: bool,
}

impl<'a> Joined<'a> {
    fn start(&mut self, mut text: Text<'a>) -> Result<()> {
        let options = match text.spelled_from {
            Some(_) => &self.context.options.for_cells(None),
            None => self.context.options,
        };
        let mut start = LineStart::START;
        match &mut self.heading {
            _ if self.first.1 == Format::Json => {}
            None => self.heading = FirstPartTop::of(&text, options)?,
            Some(heading) => {
                let found = heading.start_of_later(&text, options);
                start = found.map_err(|how| disagreement(&text.name, &heading.file, how))?;
                if let Some(doubt) = heading.doubt.take() {
                    lock(self.log).notice.get_or_insert(doubt);
                }
            }
        }
        lock(self.log).starts.push(PartStart {
            name: text.name.clone(),
            joined_line: self.lines + 1,
            part_line: start.line,
        });
        (self.stream, self.name) = (text.body(start), text.name);
        Ok(())
    }

    fn fill(&mut self, buffer: &mut [u8]) -> Result<usize> {
        loop {
            let mut length =
                self.stream.read(buffer).map_err(|error| read_error(&self.name, error))?;
            if length == 0 && self.is_mid_line {
                (buffer[0], length) = (b'\n', 1);
            }
            if let read @ [.., last] = &buffer[..length] {
                let ends = |end| memchr::memchr_iter(end, read).count() as u64;
                self.lines +=
                    Some(ends(b'\n')).filter(|&all| all > 0).unwrap_or_else(|| ends(b'\r'));
                self.is_mid_line = !b"\r\n".contains(last);
                return Ok(length);
            }
            let Some(part) = self.rest.split_off_first() else { return Ok(0) };
            if let Some(Item::Text(text)) = open_like(part, self.first, self.context)? {
                self.start(text)?;
            }
        }
    }
}

impl Read for Joined<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if buffer.is_empty() { Ok(0) } else { self.fill(buffer) }.map_err(|error| {
            lock(self.log).failure.get_or_insert(error);
            io::ErrorKind::InvalidData.into()
        })
    }
}

fn read_joined<'a>(
    mut text: Text<'a>,
    first: (&'a str, Format),
    rest: &'a [Part],
    name: &str,
    context: &'a ReadContext<'a>,
) -> Result<Reading> {
    let log = &Mutex::default();
    let (hint, notices) = (text.hint.clone(), std::mem::take(&mut text.notices));
    let (encoding, spelled_from) = (text.encoding, text.spelled_from);
    let mut joined = Joined {
        first,
        rest,
        context,
        heading: None,
        log,
        stream: Box::new(io::empty()),
        name: String::new(),
        lines: 0,
        is_mid_line: false,
    };
    joined.start(text)?;
    let read = Text::new(Box::new(joined), name, &ReadOptions::default()).and_then(|mut whole| {
        (whole.hint, whole.notices) = (hint, notices);
        (whole.encoding, whole.spelled_from) = (encoding, spelled_from);
        read_item(Item::Text(whole), name, true, context)
    });
    let JoinLog { starts, failure, notice } = std::mem::take(&mut *lock(log));
    let read = read.map(|mut reading| {
        reading.facts.notices.extend(notice);
        reading
    });
    read.map_err(|error| match failure.unwrap_or(error) {
        Error::Input { file, line: Some(line), message } if file == name => {
            let at = starts.partition_point(|start| start.joined_line <= line).saturating_sub(1);
            let PartStart { name: part, joined_line, part_line } = &starts[at];
            let model =
                if at > 0 { format!(" (the table starts in {})", first.0) } else { "".into() };
            Error::input(
                part,
                Some(line.saturating_sub(*joined_line) + part_line),
                message + &model,
            )
        }
        other => other,
    })
}
