//! A plain list of versions, builds or dates, an id on each line. Each is the parent of the one
//! before it, so the last is the root.

use super::roster::Roster;
use crate::base::error::Result;
use crate::base::words::excerpt;
use crate::input::bytes::{Line, Tape, Text, trim};
use crate::input::hierarchy::Hierarchy;
use crate::input::ids::Keys;
use crate::input::job::{Facts, ReadContext};

pub fn read(mut text: Text<'_>, keys: &Keys, job: &ReadContext<'_>) -> Result<Facts> {
    let first = text.lines().find(Line::is_content).ok_or_else(|| text.no_edges())?;
    let start = if job.options.header == Some(true) { first.next } else { first.start };
    let (facts, hierarchy) = Hierarchy::watch(job, |job| {
        Tape::play(&mut text, start, |tape| {
            let (mut roster, mut line) = (Roster::new(keys, job), Vec::new());
            let mut last = None::<Vec<u8>>;
            while tape.line(&mut line)? {
                let id = trim(&line);
                if matches!(id, [] | [b'#'] | [b'#', b' ', ..]) {
                    continue;
                }
                roster.list(id)?.ok_or_else(|| format!("{} is listed twice", excerpt(id)))?;
                last.replace(id.into()).map_or(Ok(()), |last| roster.edge([&last, id, b""]))?;
            }
            roster.finish(None)
        })
    })?;
    Ok(Facts { children: Some(hierarchy.children), is_text: true, ..facts })
}
