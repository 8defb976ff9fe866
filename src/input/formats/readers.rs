//! Reading a text with the reader of its format.

use super::{
    adjacency, dimacs, epanet, gml, graphml, konect, list, metis, mtx, newick, nexus, pajek, paths,
    swc, taxonomy,
};
use crate::base::error::{Error, Result};
use crate::input::bytes::{Text, holds, words};
use crate::input::direction::Arrows;
use crate::input::format::Format;
use crate::input::ids::{Keys, count};
use crate::input::job::{Facts, Job, Reading};
use crate::input::lengths::LengthLog;
use crate::input::options::ReadOptions;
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
        Format::Gml => !says([b"directed", b"1"]),
        Format::Dimacs => !says([b"p", b"sp"]),
        Format::Konect => says([b"%", b"sym"]),
        _ => false,
    }
}

fn check_has_lengths(text: &Text<'_>, format: Format, options: &ReadOptions) -> Result<()> {
    use Format::{Dimacs, Epanet, Gml, GraphMl, Konect, MatrixMarket, Metis, Table};
    let message = match format {
        Table | GraphMl | Gml => return Ok(()),
        MatrixMarket if mtx::says(text, "complex") => {
            "its entries are complex, and so are no lengths"
        }
        MatrixMarket | Dimacs | Konect | Metis | Epanet if options.lengths_column.is_none() => {
            return Ok(());
        }
        MatrixMarket | Dimacs | Konect | Metis | Epanet => {
            "its format has no columns to choose from; give `lengths = true` alone"
        }
        _ => "kspine reads no lengths from its format; leave out `lengths = true`, or give a table",
    };
    Err(text.error(None, message))
}

pub fn read_text(
    text: Text<'_>,
    format: Format,
    is_packed: bool,
    job: &Job<'_>,
) -> Result<Reading> {
    let mut keys = Keys::new(job.memory);
    if job.options.wants_lengths() {
        check_has_lengths(&text, format, job.options)?;
        keys.lengths = Some(LengthLog::new(job.scratch)?);
    }
    let (name, encoding) = (text.name.clone(), text.encoding);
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
    };
    let arrows = Arrows::new(!is_undirected(&text, format));
    let reads_ahead = is_packed && !text.complete && rayon::current_num_threads() > 1;
    let read = |job: &Job<'_>| match reads_ahead {
        true => text.read_ahead(|text| read(text, &keys, job)),
        false => read(text, &keys, job),
    };
    let facts = job.watching(|edges| arrows.add(edges), read)?;
    let mut facts = Facts { arrows, lengths: keys.lengths.take(), ..facts };
    let is_said = facts.details.iter().any(|detail| detail.starts_with("with lengths"));
    facts.details.extend((facts.lengths.is_some() && !is_said).then(|| "with lengths".into()));
    facts.details.extend(encoding.map(|encoding| encoding.name().to_owned()));
    // A table's ids need not be numbered from 1.
    if let Some(vertices @ 1..) = facts.declared.filter(|_| format != Format::Table) {
        // Vertices without edges are only counted, but a graph of nothing else needs its tree.
        let root = job
            .root
            .and_then(|root| count(root.as_bytes()))
            .filter(|root| (1..=vertices).contains(root));
        for vertex in [1].into_iter().chain(root) {
            let key = keys
                .of_text(vertex.to_string().as_bytes())
                .map_err(|message| Error::input(&name, None, message))?;
            job.sink.push(&[[key, key]])?;
            facts.lone += 1;
        }
    }
    let (labels, guessed) = keys.finish(&name, encoding.is_some())?;
    if let Some(example) = guessed {
        facts.details.push("windows-1252".into());
        facts.notices.push(format!(
            "some ids are not UTF-8 and were read as windows-1252, as in {example:?}; if that \
             looks wrong, give `encoding = …`"
        ));
    }
    Ok(Reading { name, format, facts, labels })
}
