//! EPANET's input file. Junctions, reservoirs and tanks are the vertices; pipes, pumps and valves
//! are the edges, whether they are open or closed.

use super::roster::Roster;
use crate::base::error::Result;
use crate::base::words::excerpt;
use crate::input::bytes::{Place, Tape, Text, trim};
use crate::input::ids::Keys;
use crate::input::job::{Facts, ReadContext};
use crate::input::lines::{BLANKS, Fields};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Section {
    Nodes,
    /// Pipes have lengths. Pumps and valves count as 1.
    Links {
        are_pipes: bool,
    },
    /// One that only SWMM has, whose files look the same but list other nodes and links.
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

pub fn read(mut text: Text<'_>, keys: &Keys, job: &ReadContext<'_>) -> Result<Facts> {
    let mut roster = Roster::new(keys, job);
    Tape::play(&mut text, Place::START, |tape| {
        let (mut line, mut record, mut within) = (Vec::new(), Fields::default(), Section::Other);
        while within != Section::End && tape.line(&mut line)? {
            let line = trim(line.split(|&byte| byte == b';').next().unwrap_or_default());
            record.read(line, BLANKS, true);
            match (section(line), within) {
                (Some(Section::Sewers), _) => {
                    return Err("it is a SWMM file, not EPANET's; save the two nodes of each \
                                conduit, pump, orifice, weir and outlet as CSV"
                        .into());
                }
                (Some(next), _) => within = next,
                _ if line.is_empty() => {}
                (_, Section::Nodes) => drop(roster.list_once(record.get(0))?),
                (_, Section::Links { .. }) if record.len() < 3 => {
                    let found = excerpt(line);
                    return Err(format!("expected a link and its two nodes, found {found}").into());
                }
                (_, Section::Links { are_pipes }) => {
                    let (a, b) = (record.get(1), record.get(2));
                    roster.edge([a, b, if are_pipes { record.get(3) } else { b"1" }])?;
                }
                _ => {}
            }
        }
        // A compressed file's checksum comes at its very end.
        std::io::copy(tape, &mut std::io::sink())?;
        Ok(())
    })?;
    if let Some(fault) = roster.unlisted() {
        return Err(text.error(None, fault));
    }
    Ok(Facts {
        is_undirected: true,
        ..roster.finish(None).map_err(|fault| fault.at(&text.name, 1))?
    })
}
