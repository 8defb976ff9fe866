//! Reading a file with the reader of its format.

use std::sync::Arc;

use super::detect::detect;
use super::typed_edges::{self, OpenPart};
use super::{
    adjacency, dimacs, dot, epanet, gexf, gml, graphml, json, konect, list, metis, mtx, newick,
    nexus, pajek, paths, scipy, swc, taxonomy,
};
use crate::base::error::{Error, Result};
use crate::input::bytes::{Text, holds, words};
use crate::input::direction::Arrows;
use crate::input::format::Format;
use crate::input::ids::{Keys, count};
use crate::input::item::Item;
use crate::input::job::{Facts, Job, Reading};
use crate::input::lengths::LengthLog;
use crate::input::options::ReadOptions;
use crate::input::several::Several;
use crate::input::tables::read_table;

/// Whether the file says that its edges have no direction.
fn is_undirected(text: &Text<'_>, format: Format) -> bool {
    let says = |pair: [&[u8]; 2]| {
        text.lines().any(|line| {
            words(line.text).zip(words(line.text).skip(1)).any(|two| two == pair.into())
        })
    };
    match format {
        Format::Metis | Format::Epanet => true,
        Format::MatrixMarket => mtx::is_symmetric(text),
        Format::GraphMl => holds(&text.head, b"edgedefault=\"undirected\""),
        Format::Gexf => !holds(&text.head, b"type=\"directed\""),
        Format::Dot => dot::is_undirected(text),
        Format::Json => json::is_undirected(text),
        Format::Gml => !says([b"directed", b"1"]),
        Format::Dimacs => !says([b"p", b"sp"]),
        Format::Konect => says([b"%", b"sym"]),
        _ => false,
    }
}

/// Refuses an option that the format has no use for.
fn check_options(format: Format, options: &ReadOptions) -> Result<(), String> {
    use Format::*;
    let is_table = matches!(format, Table | Parquet | Xlsx | Npy | Json);
    if !matches!(format, Newick | Nexus | GraphMl | Gml | Pajek | Dot | Xlsx) {
        let mut graphs = Several::new("graph", options);
        graphs.offer(b"");
        graphs.finish()?;
    }
    Err(match format {
        _ if options.format.is_some_and(|told| ![format, Table].contains(&told)) => {
            return Err(format!("it is {}; leave out `format = …`", format.title()));
        }
        _ if options.bipartite && !is_table => "it is no table; leave out `bipartite = true`",
        _ if is_table || !options.wants_lengths() => return Ok(()),
        GraphMl | Gml | Gexf | Dot => return Ok(()),
        MatrixMarket | Npz | Dimacs | Konect | Metis | Epanet => match options.lengths_column {
            Some(_) => "its format has no columns to choose from; give `lengths = true` alone",
            None => return Ok(()),
        },
        _ => "kspine reads no lengths from its format; leave out `lengths = true`, or give a table",
    }
    .into())
}

/// `is_packed` tells that getting the bytes takes long enough for a thread of its own.
pub fn read_item(item: Item<'_>, name: &str, is_packed: bool, job: &Job<'_>) -> Result<Reading> {
    match item {
        Item::Text(text) if text.spelled_from.is_some() => {
            read_text(text, false, &Job { options: &job.options.for_cells(None), ..*job })
        }
        Item::Text(text) => read_text(text, is_packed, job),
        Item::Typed(table) => {
            let open = |_| Ok(Some((name.to_owned(), Arc::clone(&table))));
            read_typed((name, table.format()), 1, &open, job)
        }
        Item::Matrix(file) => read_as((name, Format::Npz), [true, false], job, |keys, job| {
            scipy::read(file, keys, job).map_err(|fault| fault.at(name, None))
        }),
        Item::Archive(_) => Err(Error::input(name, None, "it is an archive")),
    }
}

pub fn read_typed(
    file: (&str, Format),
    parts: usize,
    open: OpenPart<'_>,
    job: &Job<'_>,
) -> Result<Reading> {
    read_as(file, [true, false], job, |keys, job| typed_edges::read(file, parts, open, keys, job))
}

fn read_text(mut text: Text<'_>, is_packed: bool, job: &Job<'_>) -> Result<Reading> {
    let format = detect(&text, job.options)?;
    if format == Format::MatrixMarket && job.options.wants_lengths() && mtx::says(&text, "complex")
    {
        return Err(text.error(None, "its entries are complex, and so are no lengths"));
    }
    let read = match format {
        Format::MatrixMarket => mtx::read,
        Format::Table => read_table,
        Format::Konect => konect::read,
        Format::Metis => metis::read,
        Format::Dimacs => dimacs::read,
        Format::Newick => newick::read,
        Format::Ncbi | Format::OpenTree => taxonomy::read,
        Format::GraphMl => graphml::read,
        Format::Gml => gml::read,
        Format::Pajek => pajek::read,
        Format::Nexus => nexus::read,
        Format::Swc => swc::read,
        Format::Epanet => epanet::read,
        Format::Adjacency => adjacency::read,
        Format::Paths => paths::read,
        Format::List => list::read,
        Format::Json => json::read,
        Format::Gexf => gexf::read,
        Format::Dot => dot::read,
        Format::Xlsx if text.spelled_from.is_some() => read_table,
        Format::Xlsx | Format::Parquet | Format::Npy | Format::Npz => {
            return Err(text.error(None, format!("it is not {}", format.title())));
        }
    };
    let (name, encoding, notices) =
        (text.name.clone(), text.encoding, std::mem::take(&mut text.notices));
    let traits = [!is_undirected(&text, format), encoding.is_some()];
    let reads_ahead = is_packed && !text.complete && rayon::current_num_threads() > 1;
    let mut reading = read_as((&name, format), traits, job, |keys, job| match reads_ahead {
        true => text.read_ahead(|text| read(text, keys, job)),
        false => read(text, keys, job),
    })
    .map_err(|error| notices.iter().fold(error, |error, own| error.and(&format!(" ({own})"))))?;
    reading.facts.details.extend(encoding.map(|encoding| encoding.name().to_owned()));
    reading.facts.notices.extend(notices);
    Ok(reading)
}

/// What goes before and after every reader.
fn read_as(
    (name, format): (&str, Format),
    [is_directed, is_decoded]: [bool; 2],
    job: &Job<'_>,
    read: impl FnOnce(&Keys, &Job<'_>) -> Result<Facts>,
) -> Result<Reading> {
    let refuse = |message| Error::input(name, None, message);
    check_options(format, job.options).map_err(refuse)?;
    let (mut keys, arrows) = (Keys::new(job.memory), Arrows::new(is_directed));
    keys.lengths = job.options.wants_lengths().then(|| LengthLog::new(job.scratch)).transpose()?;
    let facts = job.watching(|edges| arrows.add(edges), |job| read(&keys, job))?;
    let mut facts = Facts { arrows, lengths: keys.lengths.take(), ..facts };
    let is_said = facts.details.iter().any(|detail| detail.starts_with("with lengths"));
    facts.details.extend((facts.lengths.is_some() && !is_said).then(|| "with lengths".into()));
    // A table's ids need not be numbered.
    let is_table = matches!(format, Format::Table | Format::Xlsx | Format::Json);
    if let Some(vertices @ 1..) = facts.declared.filter(|_| !is_table) {
        let first = u64::from(format != Format::Npz);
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
