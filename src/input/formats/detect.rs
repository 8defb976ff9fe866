//! Telling a file's format from its first lines, with its name as a hint.

use super::unread::refuse_unread;
use super::{
    adjacency, dimacs, epanet, gml, graphml, konect, metis, mtx, newick, nexus, pajek, paths, swc,
    taxonomy,
};
use crate::base::error::Result;
use crate::input::bytes::{Text, refuse_impostors};
use crate::input::format::Format;
use crate::input::options::ReadOptions;
use crate::input::tables::is_dump;

type Test = fn(&Text<'_>) -> bool;

/// The formats that announce themselves.
const MARKED: [(Format, Test); 5] = [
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

/// What no other format claims is left to the table reader, which has its own reasons to refuse.
pub fn detect(text: &Text<'_>, options: &ReadOptions) -> Result<Format> {
    if options.format.map_or_else(|| graphml::is_marked(text), |format| format == Format::GraphMl) {
        return Ok(Format::GraphMl);
    }
    if options.format.is_none() && options.columns.is_none() {
        refuse_unread(text)?;
    }
    refuse_impostors(text)?;
    let find = |formats: &[(Format, Test)]| {
        formats.iter().find(|(_, test)| test(text)).map(|found| found.0)
    };
    Ok(if let Some(format) = options.format {
        format
    } else if mtx::is_marked(text)? {
        Format::MatrixMarket
    } else if let Some(format) = find(&MARKED) {
        format
    } else if options.describes_table() {
        Format::Table
    } else if let Some(format) = find(&SHAPED) {
        format
    } else if metis::fits(text)? {
        Format::Metis
    } else {
        find(&BARE).unwrap_or(Format::Table)
    })
}
