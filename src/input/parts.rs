//! One table that is kept in several files. Text is joined into one stream, so that the table's
//! layout rests on as many rows as any other's, and an error is then traced back to its part.

use std::io::{self, Read};
use std::sync::{Arc, Mutex};

use super::bytes::{Part, Place, Stream, Text, read_error};
use super::format::Format;
use super::formats::{announced, read_item, read_typed};
use super::headings::Heading;
use super::item::Item;
use super::job::{ReadContext, Reading};
use super::options::ReadOptions;
use super::partitions::{check_keys, header_of, with_keys};
use super::sheets::Typed;
use crate::base::error::{Error, Result};
use crate::base::parallel::lock;
use crate::base::words::{counted, excerpt};

fn disagreement(part: &str, first: &str, how: String) -> Error {
    Error::input(part, None, format!("it cannot be a part of one table with {first}: {how}"))
}

/// A part's kind of table, unless it is empty.
fn open<'a>(part: &Part, job: &ReadContext<'a>) -> Result<Option<(Format, Item<'a>)>> {
    let (item, _) = Item::open(part.open(job.progress)?, &part.name, job.options, job.scratch)?;
    let item = match item {
        Item::Typed(table) => Item::Typed(with_keys(table, &part.name)),
        other => other,
    };
    let format = match &item {
        // Only text is ever written as an empty file.
        Item::Text(text)
            if text.complete
                && text.head.trim_ascii().is_empty()
                && !text.has_extension(&["parquet", "npy", "xlsx"]) =>
        {
            return Ok(None);
        }
        Item::Text(text) => announced(text, job.options)?.unwrap_or(Format::Table),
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

/// Opens a later part, which must be of the first one's kind.
fn open_like<'a>(
    part: &Part,
    first: (&str, Format),
    job: &ReadContext<'a>,
) -> Result<Option<Item<'a>>> {
    let Some((format, item)) = open(part, job)? else { return Ok(None) };
    let how = || format!("one is {}, and the other {}", format.title(), first.1.title());
    if format == first.1 { Ok(Some(item)) } else { Err(disagreement(&part.name, first.0, how())) }
}

pub fn read_parts(parts: &[Part], name: &str, job: &ReadContext<'_>) -> Result<Reading> {
    let mut filled = parts.iter().enumerate().map(|(at, part)| Ok(open(part, job)?.zip(Some(at))));
    let first: Option<Result<_>> = filled.find_map(Result::transpose);
    let ((format, item), at) =
        first.unwrap_or_else(|| Err(Error::input(name, None, "all its parts are empty")))?;
    let (first, rest) = ((&*parts[at].name, format), &parts[at + 1..]);
    let notice = match &item {
        Item::Text(text) => check_keys(first.0, header_of(text, job.options), name, job.options)?,
        _ if format == Format::Parquet => None,
        _ => check_keys(first.0, None, name, job.options)?,
    };
    let mut reading = match item {
        Item::Text(text) => read_joined(text, first, rest, name, job)?,
        Item::Typed(table) => {
            let open = |index: usize| match index.checked_sub(1) {
                Some(later) => later_typed(&rest[later], first, &*table, job),
                None => Ok(Some((first.0.to_owned(), Arc::clone(&table)))),
            };
            read_typed((name, format), 1 + rest.len(), &open, job)?
        }
        other => read_item(other, name, false, job)?,
    };
    reading.facts.notices.extend(notice);
    reading.facts.details.push(counted(parts.len() as u64, "part", "parts"));
    Ok(reading)
}

fn later_typed(
    part: &Part,
    first: (&str, Format),
    model: &dyn Typed,
    job: &ReadContext<'_>,
) -> Result<Option<(String, Arc<dyn Typed>)>> {
    let Some(Item::Typed(table)) = open_like(part, first, job)? else { return Ok(None) };
    let names = |table: &dyn Typed| table.columns().iter().map(|own| own.0.clone()).collect();
    let both: [Vec<_>; 2] = [names(&*table), names(model)];
    if both[0] == both[1] {
        return Ok(Some((part.name.clone(), table)));
    }
    let [own, other] = both.map(|names| match model.has_names() {
        true => excerpt(names.join(", ").as_bytes()),
        false => names.len().to_string(),
    });
    Err(disagreement(
        &part.name,
        first.0,
        format!("one has the columns {own}, and the other {other}"),
    ))
}

/// What the joined stream leaves for its reader.
#[derive(Default)]
struct Trail {
    /// Each part's name, the line of the stream at which it starts, and its own line there.
    starts: Vec<(String, u64, u64)>,
    failure: Option<Error>,
    notice: Option<String>,
}

struct Joined<'a> {
    first: (&'a str, Format),
    rest: &'a [Part],
    job: &'a ReadContext<'a>,
    heading: Option<Heading>,
    trail: &'a Mutex<Trail>,
    stream: Stream<'a>,
    name: String,
    lines: u64,
    is_mid_line: bool,
}

impl<'a> Joined<'a> {
    fn start(&mut self, mut text: Text<'a>) -> Result<()> {
        let options = match text.spelled_from {
            Some(_) => &self.job.options.for_cells(None),
            None => self.job.options,
        };
        let mut start = Place::START;
        match &mut self.heading {
            _ if self.first.1 == Format::Json => {}
            None => self.heading = Heading::of(&text, options)?,
            Some(heading) => {
                let found = heading.start_of_later(&text, options);
                start = found.map_err(|how| disagreement(&text.name, &heading.file, how))?;
                if let Some(doubt) = heading.doubt.take() {
                    lock(self.trail).notice.get_or_insert(doubt);
                }
            }
        }
        lock(self.trail).starts.push((text.name.clone(), self.lines + 1, start.line));
        (self.stream, self.name) = (text.body(start), text.name);
        Ok(())
    }

    fn fill(&mut self, buffer: &mut [u8]) -> Result<usize> {
        loop {
            let mut length = self.stream.read(buffer).map_err(|own| read_error(&self.name, own))?;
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
            if let Some(Item::Text(text)) = open_like(part, self.first, self.job)? {
                self.start(text)?;
            }
        }
    }
}

impl Read for Joined<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if buffer.is_empty() { Ok(0) } else { self.fill(buffer) }.map_err(|error| {
            lock(self.trail).failure.get_or_insert(error);
            io::ErrorKind::InvalidData.into()
        })
    }
}

fn read_joined<'a>(
    mut text: Text<'a>,
    first: (&'a str, Format),
    rest: &'a [Part],
    name: &str,
    job: &'a ReadContext<'a>,
) -> Result<Reading> {
    let trail = &Mutex::default();
    let (hint, notices) = (text.hint.clone(), std::mem::take(&mut text.notices));
    let (encoding, spelled_from) = (text.encoding, text.spelled_from);
    let mut joined = Joined {
        first,
        rest,
        job,
        heading: None,
        trail,
        stream: Box::new(io::empty()),
        name: String::new(),
        lines: 0,
        is_mid_line: false,
    };
    joined.start(text)?;
    let read = Text::new(Box::new(joined), name, &ReadOptions::default()).and_then(|mut whole| {
        (whole.hint, whole.notices) = (hint, notices);
        (whole.encoding, whole.spelled_from) = (encoding, spelled_from);
        read_item(Item::Text(whole), name, true, job)
    });
    let Trail { starts, failure, notice } = std::mem::take(&mut *lock(trail));
    let read = read.map(|mut reading| {
        reading.facts.notices.extend(notice);
        reading
    });
    read.map_err(|error| match failure.unwrap_or(error) {
        Error::Input { file, line: Some(line), message } if file == name => {
            let at = starts.partition_point(|start| start.1 <= line).saturating_sub(1);
            let (part, joined, own) = &starts[at];
            let model =
                if at > 0 { format!(" (the table starts in {})", first.0) } else { "".into() };
            Error::input(part, Some(line.saturating_sub(*joined) + own), message + &model)
        }
        other => other,
    })
}
