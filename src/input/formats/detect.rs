//! Telling a file's format from its first lines, with its name as a hint.

use super::unread::refuse_unread;
use super::{
    adjacency, dimacs, dot, epanet, gml, konect, metis, mtx, newick, nexus, pajek, paths, swc,
    taxonomy, xml,
};
use crate::base::error::Result;
use crate::input::bytes::{Text, is_json, refuse_impostors};
use crate::input::format::Format;
use crate::input::options::ReadOptions;
use crate::input::tables::is_dump;

type Test = fn(&Text<'_>) -> bool;

/// The formats that announce themselves.
const MARKED: [(Format, Test); 6] = [
    (Format::Dot, dot::is_marked),
    (Format::Konect, konect::is_marked),
    (Format::Nexus, nexus::is_marked),
    (Format::Pajek, pajek::is_marked),
    (Format::Gml, gml::is_marked),
    (Format::Epanet, epanet::is_marked),
];

/// The formats that show in the shape of their lines, the most distinctive first. An option that
/// only a table has overrules them.
const SHAPED: [(Format, Test); 6] = [
    (Format::Dimacs, dimacs::is_marked),
    (Format::OpenTree, taxonomy::is_open_tree),
    (Format::Ncbi, is_dump),
    (Format::Newick, newick::is_marked),
    (Format::Swc, swc::is_marked),
    (Format::MatrixMarket, mtx::lacks_banner),
];

/// The formats that are little more than ids, which METIS comes before.
const BARE: [(Format, Test); 2] =
    [(Format::Paths, paths::is_marked), (Format::Adjacency, adjacency::is_marked)];

fn find(text: &Text<'_>, formats: &[(Format, Test)]) -> Option<Format> {
    formats.iter().find(|(_, test)| test(text)).map(|found| found.0)
}

/// The format that a file says it has, unless the user names another.
pub fn announced(text: &Text<'_>, options: &ReadOptions) -> Result<Option<Format>> {
    let by_start = match xml::root(text).as_deref() {
        _ if text.spelled_from.is_some() => return Ok(text.spelled_from),
        Some("graphml") => Some(Format::GraphMl),
        Some("gexf") => Some(Format::Gexf),
        _ => is_json(text).then_some(Format::Json),
    };
    if let Some(format @ (Format::GraphMl | Format::Gexf | Format::Json)) =
        options.format.or(by_start)
    {
        return Ok(Some(format));
    } else if options.format.is_none() && options.columns.is_none() && !dot::is_marked(text) {
        refuse_unread(text)?;
    }
    refuse_impostors(text)?;
    Ok(match options.format {
        Some(_) => None,
        None => mtx::is_marked(text)?.then_some(Format::MatrixMarket).or(find(text, &MARKED)),
    })
}

/// What no other format claims is left to the table reader, which has its own reasons to refuse.
pub fn detect(text: &Text<'_>, options: &ReadOptions) -> Result<Format> {
    let announced = announced(text, options)?;
    // The cells of a sheet may be lists or paths too.
    let told = options.format.filter(|&format| announced.is_none() || format != Format::Table);
    Ok(if let Some(format) = told.or(announced) {
        format
    } else if options.describes_table() {
        Format::Table
    } else if let Some(format) = find(text, &SHAPED) {
        format
    } else if metis::fits(text)? {
        Format::Metis
    } else {
        find(text, &BARE).unwrap_or(Format::Table)
    })
}
