//! Reads KONECT's files: a comment `% sym`, `% asym` or `% bip`, perhaps `% entries rows columns`,
//! and then one edge on each line. The edges are parsed in parallel chunks.

use crate::base::error::Result;
use crate::input::bytes::{Line, LineStart, Text, words};
use crate::input::context::{Facts, ReadContext};
use crate::input::ids::{Keys, check_vertex_count, counts};
use crate::input::lines::{Ids, Layout, miscount, read_body};

fn comments<'a>(text: &'a Text<'_>) -> impl Iterator<Item = Line<'a>> {
    text.lines().take_while(|line| !line.is_content()).filter(|line| line.starts_with_any(b"%"))
}

fn kind<'a>(text: &'a Text<'_>) -> Option<&'a [u8]> {
    words(&comments(text).next()?.text[1..]).next()
}

pub fn is_marked(text: &Text<'_>) -> bool {
    matches!(kind(text), Some(b"sym" | b"asym" | b"bip"))
}

pub fn read(mut text: Text<'_>, keys: &Keys, context: &ReadContext<'_>) -> Result<Facts> {
    let bipartite = kind(&text) == Some(b"bip");
    let size =
        comments(&text).nth(1).and_then(|line| Some((counts(&line.text[1..])?, line.start.line)));
    let mut facts = Facts { is_undirected: kind(&text) == Some(b"sym"), ..Facts::default() };
    let (entries, ids) = match size {
        Some((size, line)) if size.len() == 3 || (size.len() == 2 && !bipartite) => {
            let (rows, columns) = (size[1], size[size.len() - 1]);
            let vertices = if bipartite { rows.saturating_add(columns) } else { rows.max(columns) };
            facts.declared =
                Some(check_vertex_count(vertices).map_err(|message| text.error(line, message))?);
            let ids =
                if bipartite { Ids::bipartite(rows, columns) } else { Ids::up_to(Some(vertices)) };
            (Some((size[0], line)), ids)
        }
        _ => (None, if bipartite { Ids::TwoSided } else { Ids::Any }),
    };
    let mut layout = Layout::new(ids, b"%#");
    // Network Repository's copies of KONECT files keep the header comments, but some separate the
    // ids with commas.
    let first = text.lines().find(Line::is_content);
    if first.and_then(|line| words(line.text).next()).is_some_and(|word| word.contains(&b',')) {
        layout.delimiter = b',';
    }
    let totals = read_body(&mut text, LineStart::START, &layout, keys, context)?;
    if let Some((declared, line)) = entries.filter(|(declared, _)| *declared != totals.entries) {
        return Err(miscount(&text, line, declared, totals.entries));
    }
    if ids == Ids::TwoSided {
        keys.place_columns(totals.largest[0]);
    }
    if bipartite {
        facts.details.push("bipartite".into());
    }
    Ok(facts)
}
