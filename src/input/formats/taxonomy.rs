//! Reads NCBI's `nodes.dmp` and the Open Tree of Life's `taxonomy.tsv` as tables of parents. A row
//! has a taxon, its parent and further fields, each ending in tab, bar, tab. Open Tree's file has a
//! header, and its ids may be text.

use crate::base::error::Result;
use crate::base::words::excerpt;
use crate::input::bytes::{Line, LineStart, Text, trim};
use crate::input::column_names::normalized;
use crate::input::context::{Facts, ReadContext};
use crate::input::hierarchy::Hierarchy;
use crate::input::ids::{Keys, counts};
use crate::input::lines::{Layout, read_body};

fn first_two(line: &[u8]) -> impl Iterator<Item = &[u8]> {
    line.split(|&byte| byte == b'|').take(2).map(trim)
}

/// Whether the text starts with Open Tree's header.
pub fn is_open_tree(text: &Text<'_>) -> bool {
    text.content()
        .next()
        .is_some_and(|line| first_two(line).map(normalized).eq(["uid", "parentuid"]))
}

pub fn read(mut text: Text<'_>, keys: &Keys, context: &ReadContext<'_>) -> Result<Facts> {
    let first = text.lines().find(Line::is_content).ok_or_else(|| text.no_edges())?;
    let start = if is_open_tree(&text) { first.next } else { LineStart::START };
    if start == LineStart::START && first_two(first.text).any(|field| counts(field).is_none()) {
        let message = format!(
            "expected a taxon and its parent, found {}; the tree is in nodes.dmp or taxonomy.tsv",
            excerpt(first.text)
        );
        return Err(text.error(first.start.line, message));
    }
    let mut layout = Layout::of_parents(b'|', [0, 1], context.options.none.as_deref());
    layout.header = Some([b"uid".into(), b"parent_uid".into()]);
    let (totals, hierarchy) =
        Hierarchy::watch(context, |context| read_body(&mut text, start, &layout, keys, context))?;
    Ok(Facts { lone: totals.lone, children: Some(hierarchy.children), ..Facts::default() })
}
