//! Reads EPANET's input file, section by section. Junctions, reservoirs and tanks are the vertices.
//! Pipes, pumps and valves are the edges, whether they are open or closed.

use super::declared_vertices::DeclaredVertices;
use crate::base::error::Result;
use crate::base::words::excerpt;
use crate::input::bytes::{ByteCursor, LineStart, Text, trim};
use crate::input::context::{Facts, ReadContext};
use crate::input::ids::Keys;
use crate::input::lines::{BLANKS, Fields};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Section {
    Nodes,
    /// Pipes, pumps or valves. Only pipes have lengths, so a pump or a valve gets the length 1.
    Links {
        are_pipes: bool,
    },
    /// A section that only SWMM files have. They look like EPANET's, but list other kinds of nodes
    /// and links.
    Sewers,
    End,
    Other,
}

/// The section that a line opens.
fn section(line: &[u8]) -> Option<Section> {
    let name = line.strip_prefix(b"[")?.split(|&byte| byte == b']').next()?.to_ascii_uppercase();
    Some(match name.strip_suffix(b"S").unwrap_or(&name) {
        b"JUNCTION" | b"RESERVOIR" | b"TANK" => Section::Nodes,
        link @ (b"PIPE" | b"PUMP" | b"VALVE") => Section::Links { are_pipes: link == b"PIPE" },
        b"CONDUIT" | b"OUTFALL" | b"SUBCATCHMENT" => Section::Sewers,
        b"END" => Section::End,
        _ => Section::Other,
    })
}

pub fn is_marked(text: &Text<'_>) -> bool {
    let mut lines = text.lines().map(|line| line.text);
    let is_known = |line: &[u8]| {
        matches!(section(line), Some(Section::Nodes | Section::Links { .. } | Section::Sewers))
    };
    let is_heading = |line: &[u8]| {
        line.split(|&byte| byte == b';').next().is_some_and(|line| trim(line).ends_with(b"]"))
    };
    lines.any(|line| is_known(line) && is_heading(line))
}

pub fn read(mut text: Text<'_>, keys: &Keys, context: &ReadContext<'_>) -> Result<Facts> {
    let mut vertices = DeclaredVertices::new(keys, context);
    ByteCursor::parse_text(&mut text, LineStart::START, |cursor| {
        let (mut line, mut fields, mut within) = (Vec::new(), Fields::default(), Section::Other);
        while within != Section::End && cursor.line(&mut line)? {
            let line = trim(line.split(|&byte| byte == b';').next().unwrap_or_default());
            fields.read(line, BLANKS, true);
            match (section(line), within) {
                (Some(Section::Sewers), _) => {
                    return Err("it is a SWMM file, not EPANET's; save the two nodes of each \
                                conduit, pump, orifice, weir and outlet as CSV"
                        .into());
                }
                (Some(next), _) => within = next,
                _ if line.is_empty() => {}
                (_, Section::Nodes) => drop(vertices.list_once(fields.get(0))?),
                (_, Section::Links { .. }) if fields.len() < 3 => {
                    let found = excerpt(line);
                    return Err(format!("expected a link and its two nodes, found {found}").into());
                }
                (_, Section::Links { are_pipes }) => {
                    let (a, b) = (fields.get(1), fields.get(2));
                    vertices.edge([a, b], if are_pipes { fields.get(3) } else { b"1" })?;
                }
                _ => {}
            }
        }
        // Read on after `[END]`, so that a compressed file's checksum, at its very end, is
        // verified.
        std::io::copy(cursor, &mut std::io::sink())?;
        Ok(())
    })?;
    if let Some(fault) = vertices.unlisted() {
        return Err(text.error(None, fault));
    }
    Ok(Facts {
        is_undirected: true,
        ..vertices.finish(None).map_err(|fault| fault.at(&text.name, 1))?
    })
}
