//! Runs the reader of a file's format, with the steps that all formats share: checking the options,
//! setting up the keys and the log of lengths, and decoding the ids.

use std::sync::Arc;

use super::catalog::{LAYOUT_OPTIONS, Lengths};
use super::detect::detect;
#[cfg(feature = "archives")]
use super::scipy;
use super::typed_edges::{self, OpenPart};
use crate::base::error::{Error, Result};
use crate::input::bytes::Text;
use crate::input::context::{Facts, ReadContext, Reading};
use crate::input::direction::Arrows;
use crate::input::format::Format;
use crate::input::ids::{Keys, count};
use crate::input::item::Item;
use crate::input::lengths::LengthLog;
use crate::input::options::ReadOptions;
use crate::input::several::GraphPicker;
use crate::input::tables::read_table;

/// Refuses an option that the format has no use for.
fn check_options(format: Format, options: &ReadOptions) -> Result<(), String> {
    let entry = format.entry();
    if !entry.may_hold_several {
        let mut graphs = GraphPicker::new("graph", options);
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

/// Reads an opened file that is not an archive. `is_packed` tells that its bytes are slow to get,
/// as they are if it is compressed, so that a separate thread should read ahead.
pub fn read_item(
    item: Item<'_>,
    name: &str,
    is_packed: bool,
    context: &ReadContext<'_>,
) -> Result<Reading> {
    let mut reading = match item {
        Item::Text(text) if text.spelled_from.is_some() => read_text(
            text,
            false,
            &ReadContext { options: &context.options.for_cells(None), ..*context },
        ),
        Item::Text(text) => read_text(text, is_packed, context),
        Item::Typed(table) => {
            let open = |_| Ok(Some((name.to_owned(), Arc::clone(&table))));
            read_typed((name, table.format()), 1, &open, context)
        }
        #[cfg(not(feature = "archives"))]
        Item::Matrix(..) => Err(Error::needs_feature(name, "a SciPy matrix", "archives")),
        #[cfg(feature = "archives")]
        Item::Matrix(file, prefix) => {
            read_as((name, Format::Npz), false, context, |keys, context| {
                scipy::read(file, &prefix, keys, context).map_err(|fault| fault.at(name, None))
            })
        }
        Item::Archive(_) => Err(Error::input(name, None, "it is an archive")),
    }?;
    let (entry, given) = (reading.format.entry(), context.options.overrides());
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
    context: &ReadContext<'_>,
) -> Result<Reading> {
    read_as(file, false, context, |keys, context| {
        typed_edges::read(file, parts, open, keys, context)
    })
}

fn read_text(mut text: Text<'_>, is_packed: bool, context: &ReadContext<'_>) -> Result<Reading> {
    let format = detect(&text, context.options)?;
    let read = match format.entry().read {
        Some(read) => read,
        None if text.spelled_from == Some(format) => read_table,
        None => return Err(text.error(None, format!("it is not {}", format.title()))),
    };
    let (name, encoding, notices) =
        (text.name.clone(), text.encoding, std::mem::take(&mut text.notices));
    let reads_ahead = is_packed && !text.complete && rayon::current_num_threads() > 1;
    let mut reading =
        read_as((&name, format), encoding.is_some(), context, |keys, context| match reads_ahead {
            true => text.read_ahead(context.memory, |text| read(text, keys, context)),
            false => read(text, keys, context),
        })
        .map_err(|error| {
            notices.iter().fold(error, |error, notice| error.and(&format!(" ({notice})")))
        })?;
    reading.facts.details.extend(encoding.map(|encoding| encoding.name().to_owned()));
    reading.facts.notices.extend(notices);
    Ok(reading)
}

/// Runs `read` with the steps that come before and after every reader. `is_decoded` tells that the
/// text was converted to UTF-8.
fn read_as(
    (name, format): (&str, Format),
    is_decoded: bool,
    context: &ReadContext<'_>,
    read: impl FnOnce(&Keys, &ReadContext<'_>) -> Result<Facts>,
) -> Result<Reading> {
    let refuse = |message| Error::input(name, None, message);
    check_options(format, context.options).map_err(refuse)?;
    let (mut keys, arrows) = (Keys::new(context.memory), Arrows::new());
    keys.lengths =
        context.options.wants_lengths().then(|| LengthLog::new(context.scratch)).transpose()?;
    let facts = context.watching(|edges| arrows.add(edges), |context| read(&keys, context))?;
    let arrows = if facts.is_undirected { Arrows::default() } else { arrows };
    let mut facts = Facts { arrows, lengths: keys.lengths.take(), ..facts };
    let is_said = facts.details.iter().any(|detail| detail.starts_with("with lengths"));
    if facts.lengths.is_some() && !is_said {
        facts.details.push("with lengths".into());
    }
    // A table is skipped here: even if it declares a number of vertices, its ids need not be
    // numbered from 1.
    if let Some(vertices @ 1..) = facts.declared.filter(|_| !format.entry().is_table) {
        let first = format.entry().first_vertex;
        // Declared vertices without edges are only counted, and get no key. The first vertex and
        // the requested root are pushed all the same, so that even a graph without edges has a
        // tree.
        let root = context
            .root
            .and_then(|root| count(root.as_bytes()))
            .filter(|root| (first..first + vertices).contains(root));
        for vertex in [first].into_iter().chain(root) {
            let key = keys.of_text(vertex.to_string().as_bytes()).map_err(refuse)?;
            context.sink.push(&[[key, key]])?;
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
