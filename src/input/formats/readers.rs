//! Reading a file with the reader of its format.

use std::sync::Arc;

use super::catalog::{LAYOUT_OPTIONS, Lengths};
use super::detect::detect;
use super::scipy;
use super::typed_edges::{self, OpenPart};
use crate::base::error::{Error, Result};
use crate::input::bytes::Text;
use crate::input::direction::Arrows;
use crate::input::format::Format;
use crate::input::ids::{Keys, count};
use crate::input::item::Item;
use crate::input::job::{Facts, ReadContext, Reading};
use crate::input::lengths::LengthLog;
use crate::input::options::ReadOptions;
use crate::input::several::Several;
use crate::input::tables::read_table;

/// Refuses an option that the format has no use for.
fn check_options(format: Format, options: &ReadOptions) -> Result<(), String> {
    let entry = format.entry();
    if !entry.may_hold_several {
        let mut graphs = Several::new("graph", options);
        graphs.offer(b"");
        graphs.finish()?;
    }
    Err(match entry.lengths {
        _ if options.format.is_some_and(|told| ![format, Format::Table].contains(&told)) => {
            return Err(format!("it is {}; leave out `format = …`", entry.title));
        }
        _ if options.bipartite && !entry.is_table => "it is no table; leave out `bipartite = true`",
        Lengths::None if options.wants_lengths() => {
            "kspine reads no lengths from its format; leave out `lengths = true`, or give a table"
        }
        Lengths::Fixed if options.lengths_column.is_some() => {
            "its format has no columns to choose from; give `lengths = true` alone"
        }
        _ => return Ok(()),
    }
    .into())
}

/// `is_packed` tells that getting the bytes takes long enough for a thread of its own.
pub fn read_item(
    item: Item<'_>,
    name: &str,
    is_packed: bool,
    job: &ReadContext<'_>,
) -> Result<Reading> {
    let mut reading = match item {
        Item::Text(text) if text.spelled_from.is_some() => {
            read_text(text, false, &ReadContext { options: &job.options.for_cells(None), ..*job })
        }
        Item::Text(text) => read_text(text, is_packed, job),
        Item::Typed(table) => {
            let open = |_| Ok(Some((name.to_owned(), Arc::clone(&table))));
            read_typed((name, table.format()), 1, &open, job)
        }
        Item::Matrix(file, prefix) => read_as((name, Format::Npz), false, job, |keys, job| {
            scipy::read(file, &prefix, keys, job).map_err(|fault| fault.at(name, None))
        }),
        Item::Archive(_) => Err(Error::input(name, None, "it is an archive")),
    }?;
    let (entry, given) = (reading.format.entry(), job.options.overrides());
    for key in LAYOUT_OPTIONS
        .iter()
        .filter(|&key| given.contains_key(*key) && !entry.options.contains(key))
    {
        reading.facts.notices.push(format!("`{key} = …` has no effect on {}", entry.title));
    }
    Ok(reading)
}

pub fn read_typed(
    file: (&str, Format),
    parts: usize,
    open: OpenPart<'_>,
    job: &ReadContext<'_>,
) -> Result<Reading> {
    read_as(file, false, job, |keys, job| typed_edges::read(file, parts, open, keys, job))
}

fn read_text(mut text: Text<'_>, is_packed: bool, job: &ReadContext<'_>) -> Result<Reading> {
    let format = detect(&text, job.options)?;
    let read = match format.entry().read {
        Some(read) => read,
        None if text.spelled_from == Some(format) => read_table,
        None => return Err(text.error(None, format!("it is not {}", format.title()))),
    };
    let (name, encoding, notices) =
        (text.name.clone(), text.encoding, std::mem::take(&mut text.notices));
    let reads_ahead = is_packed && !text.complete && rayon::current_num_threads() > 1;
    let mut reading = read_as((&name, format), encoding.is_some(), job, |keys, job| {
        match reads_ahead {
            true => text.read_ahead(|text| read(text, keys, job)),
            false => read(text, keys, job),
        }
    })
    .map_err(|error| notices.iter().fold(error, |error, own| error.and(&format!(" ({own})"))))?;
    reading.facts.details.extend(encoding.map(|encoding| encoding.name().to_owned()));
    reading.facts.notices.extend(notices);
    Ok(reading)
}

/// What goes before and after every reader. `is_decoded` tells that the text was converted to UTF-8.
fn read_as(
    (name, format): (&str, Format),
    is_decoded: bool,
    job: &ReadContext<'_>,
    read: impl FnOnce(&Keys, &ReadContext<'_>) -> Result<Facts>,
) -> Result<Reading> {
    let refuse = |message| Error::input(name, None, message);
    check_options(format, job.options).map_err(refuse)?;
    let (mut keys, arrows) = (Keys::new(job.memory), Arrows::new());
    keys.lengths = job.options.wants_lengths().then(|| LengthLog::new(job.scratch)).transpose()?;
    let facts = job.watching(|edges| arrows.add(edges), |job| read(&keys, job))?;
    let arrows = if facts.is_undirected { Arrows::default() } else { arrows };
    let mut facts = Facts { arrows, lengths: keys.lengths.take(), ..facts };
    let is_said = facts.details.iter().any(|detail| detail.starts_with("with lengths"));
    facts.details.extend((facts.lengths.is_some() && !is_said).then(|| "with lengths".into()));
    // A table's ids need not be numbered.
    if let Some(vertices @ 1..) = facts.declared.filter(|_| !format.entry().is_table) {
        let first = format.entry().first_vertex;
        // Vertices without edges are only counted, but a graph of nothing else needs its tree.
        let root = job
            .root
            .and_then(|root| count(root.as_bytes()))
            .filter(|root| (first..first + vertices).contains(root));
        for vertex in [first].into_iter().chain(root) {
            let key = keys.of_text(vertex.to_string().as_bytes()).map_err(refuse)?;
            job.sink.push(&[[key, key]])?;
            facts.lone += 1;
        }
    }
    let (labels, guessed) = keys.finish(name, is_decoded)?;
    if let Some(example) = guessed {
        facts.details.push("windows-1252".into());
        facts.notices.push(format!(
            "some ids are not UTF-8 and were read as windows-1252, as in {example:?}; if that \
             looks wrong, give `encoding = …`"
        ));
    }
    Ok(Reading { name: name.to_owned(), format, facts, labels })
}
