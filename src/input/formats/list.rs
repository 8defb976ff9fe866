//! Reads a plain list of versions, builds or dates, with one id on each line. It becomes a path in
//! which each id is the parent of the id before it, so the last id is the root.

use super::declared_vertices::DeclaredVertices;
use crate::base::error::Result;
use crate::base::words::excerpt;
use crate::input::bytes::{ByteCursor, Line, Text, trim};
use crate::input::context::{Facts, ReadContext};
use crate::input::hierarchy::Hierarchy;
use crate::input::ids::Keys;

pub fn read(mut text: Text<'_>, keys: &Keys, context: &ReadContext<'_>) -> Result<Facts> {
    let first = text.lines().find(Line::is_content).ok_or_else(|| text.no_edges())?;
    let start = if context.options.header == Some(true) { first.next } else { first.start };
    let (facts, hierarchy) = Hierarchy::watch(context, |context| {
        ByteCursor::parse_text(&mut text, start, |cursor| {
            let (mut vertices, mut line) = (DeclaredVertices::new(keys, context), Vec::new());
            let mut last = None::<Vec<u8>>;
            while cursor.line(&mut line)? {
                let id = trim(&line);
                if matches!(id, [] | [b'#'] | [b'#', b' ', ..]) {
                    continue;
                }
                vertices.list(id)?.ok_or_else(|| format!("{} is listed twice", excerpt(id)))?;
                if let Some(previous) = last.replace(id.into()) {
                    vertices.edge([&previous, id], b"")?;
                }
            }
            vertices.finish(None)
        })
    })?;
    Ok(Facts { children: Some(hierarchy.children), is_text: true, ..facts })
}
