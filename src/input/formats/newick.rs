//! Recognises a file of Newick trees, and picks one of them. `newick_tree` parses each tree.

use super::newick_tree::Newick;
use crate::base::error::Result;
use crate::input::bytes::{ByteCursor, LineStart, Text};
use crate::input::context::{Facts, ReadContext};
use crate::input::ids::Keys;
use crate::input::several::GraphPicker;

/// Where the bracket that starts `text` is closed.
fn closing(text: &[u8], [open, close]: &[u8; 2]) -> Option<usize> {
    let mut depth = 0i64;
    text.iter().position(|byte| {
        depth += i64::from(byte == open) - i64::from(byte == close);
        depth == 0
    })
}

pub fn is_marked(text: &Text<'_>) -> bool {
    let mut rest = text.head.trim_ascii();
    while rest.starts_with(b"[")
        && let Some(end) = closing(rest, b"[]")
    {
        rest = rest[end + 1..].trim_ascii_start();
    }
    // An edge list may start with a bracket too, as NetworkX's `(0, 0) (0, 1)` does.
    let closed_early = || {
        let tree = rest.split(|&byte| byte == b';').next().unwrap_or_default();
        closing(tree, b"()").is_some_and(|end| tree[end..].contains(&b'('))
    };
    let named =
        text.has_extension(&["nwk", "newick", "nw", "tre", "tree", "treefile", "nhx", "dnd"]);
    if rest.starts_with(b"(") {
        named || rest.ends_with(b";") || !closed_early()
    } else {
        named && rest.ends_with(b";") && !rest.contains(&b'\n')
    }
}

pub fn read(mut text: Text<'_>, keys: &Keys, context: &ReadContext<'_>) -> Result<Facts> {
    let mut trees = GraphPicker::new("tree", context.options);
    let facts = ByteCursor::parse_text(&mut text, LineStart::START, |cursor| {
        let mut facts = Facts::default();
        loop {
            let mut tree = Newick::parse(cursor, &|_| None)?;
            let has_more = tree.skip_to_next(cursor)?;
            if trees.offer(b"") {
                facts = tree.push(keys, context)?;
            }
            if !has_more {
                return Ok(facts);
            }
        }
    })?;
    Ok(Facts { notices: trees.finish().map_err(|message| text.error(None, message))?, ..facts })
}
