//! Reads adjacency lists: a vertex and then its neighbours on each line, as NetworkX, Gephi and
//! `git rev-list --parents` write them. The lines are parsed in parallel chunks.

use std::collections::HashSet;

use memchr::memmem;

use super::commits::{Merges, is_history};
use crate::base::error::Result;
use crate::base::words::excerpt;
use crate::input::bytes::{Line, Text, first_line, holds, trim, whole_lines};
use crate::input::context::{Facts, ReadContext};
use crate::input::hierarchy::Hierarchy;
use crate::input::ids::{Key, KeyMaker, Keys, counts};
use crate::input::lines::{
    BLANKS, ChunkedBody, Fields, MissingMarks, Totals, before_comment, is_delimiter, read_body,
};
use crate::input::tables::{missing_mark_notice, separated_by};

struct Lists {
    /// What separates the vertex from its neighbours, if that is not the delimiter: the colon in
    /// `7: 2, 3`.
    pointer: Option<&'static [u8]>,
    delimiter: u8,
    missing: MissingMarks,
    /// The later parents of merges, if the file is a history of commits.
    merges: Option<Merges>,
}

impl Lists {
    fn new(text: &Text<'_>, delimiter: Option<u8>, none: Option<&str>) -> Self {
        let some_have = |mark: u8| text.content().any(|line| before_comment(line).contains(&mark));
        let has_words = |line: &[u8]| line.contains(&b' ') && counts(line).is_none();
        let tabs = || some_have(b'\t') && text.content().any(has_words);
        let delimiter = delimiter.or([b';', b','].into_iter().find(|&mark| some_have(mark)));
        let delimiter = delimiter.unwrap_or_else(|| if tabs() { b'\t' } else { BLANKS });
        // Ids may hold colons, as `GO:0008150` does, so the colon must end a word.
        let has_colon = |line: &[u8]| {
            line.ends_with(b":") || line.windows(2).any(|pair| matches!(pair, b": " | b":\t"))
        };
        let once = |line: &[u8]| memchr::memchr_iter(b':', line).count() == 1;
        let pointer: Option<&[u8]> = if text.content().all(|line| holds(line, b"->")) {
            Some(b"->")
        } else if text.content().all(once) && text.content().any(has_colon) {
            Some(b":")
        } else {
            (!b"\t ".contains(&delimiter) && some_have(b'\t')).then_some(b"\t")
        };
        Self { pointer, delimiter, missing: MissingMarks::new(none), merges: None }
    }

    /// Splits a line into `fields`. If the line has the `pointer`, the vertex is returned and
    /// `fields` holds the neighbours. Otherwise the vertex is the first of the `fields`.
    fn split<'a>(&self, line: &'a [u8], fields: &mut Fields) -> Option<&'a [u8]> {
        let line = before_comment(line);
        let parts = self.pointer.and_then(|mark| {
            memmem::find(line, mark).map(|at| (trim(&line[..at]), trim(&line[at + mark.len()..])))
        });
        let list = match parts {
            Some((_, [b'[', list @ .., b']'] | list)) => list,
            None => line,
        };
        fields.read(list, self.delimiter, true);
        parts.map(|(vertex, _)| vertex)
    }

    /// The ids on each of the first thousand lines.
    fn sample(&self, text: &Text<'_>) -> Vec<Vec<Vec<u8>>> {
        let mut fields = Fields::default();
        let ids = |line: Line<'_>| {
            let vertex = self.split(line.text, &mut fields);
            vertex
                .into_iter()
                .chain(fields.iter())
                .filter(|id| !id.is_empty())
                .map(<[u8]>::to_vec)
                .collect()
        };
        text.lines()
            .filter(Line::is_content)
            .take(1000)
            .map(ids)
            .filter(|ids: &Vec<_>| !ids.is_empty())
            .collect()
    }
}

/// Whether every id has exactly one line of its own. Returns `None` if `lists` is not the whole
/// file.
fn is_closed(text: &Text<'_>, lists: &[Vec<Vec<u8>>]) -> Option<bool> {
    let vertices: HashSet<_> = lists.iter().map(|list| &list[0]).collect();
    let is_closed =
        vertices.len() == lists.len() && lists.iter().flatten().all(|id| vertices.contains(id));
    (text.complete && lists.len() < 1000).then_some(is_closed)
}

fn is_by_networkx(text: &Text<'_>) -> bool {
    text.lines().nth(1).is_some_and(|line| line.text.starts_with(b"# GMT "))
}

pub fn is_marked(text: &Text<'_>) -> bool {
    if is_by_networkx(text) || text.has_extension(&["adjlist"]) {
        return true;
    }
    let is_short = text.complete && text.content().nth(999).is_none();
    if !is_short && !text.content().flatten().any(u8::is_ascii_alphabetic) {
        return false;
    }
    let style = Lists::new(text, None, None);
    let lists = style.sample(text);
    if style.delimiter == BLANKS && is_history(&lists, 7) {
        return true;
    } else if is_closed(text, &lists) != Some(true) {
        return false;
    }
    // Rows that all have one length may be a table whose weights happen to be ids as well. So the
    // rows must differ in length, or list every edge from both ends.
    let marks = |line: Line<'_>| {
        let bytes = text.head[line.start.offset..line.next.offset].iter();
        bytes.filter(|&&byte| is_delimiter(byte, style.delimiter)).count()
    };
    let is_ragged = text.lines().filter(Line::is_content).map(marks).collect::<HashSet<_>>().len()
        > 1
        && lists.iter().any(|list| list.len() == 2);
    let arcs: HashSet<_> =
        lists.iter().flat_map(|list| list[1..].iter().map(|other| [&list[0], other])).collect();
    let is_mutual = lists.len() > 4 && arcs.iter().all(|&[a, b]| a != b && arcs.contains(&[b, a]));
    style.pointer == Some(b":")
        || (lists.iter().any(|list| list.len() > 2) && (is_ragged || is_mutual))
}

impl ChunkedBody for Lists {
    type State = ();

    fn whole_records(&self, text: &[u8]) -> usize {
        whole_lines(text)
    }

    /// Edges are pushed as `[neighbour, vertex]`, which a `Hierarchy` reads as `[child, parent]`. A
    /// git parent is thus a child in the tree, and a history's root is its newest commit.
    fn parse(
        &self,
        (): (),
        mut chunk: &[u8],
        maker: &mut KeyMaker<'_>,
        edges: &mut Vec<[Key; 2]>,
    ) -> Result<Totals, (u64, String)> {
        let (mut totals, mut fields) = (Totals::default(), Fields::default());
        let mut take = |line: &[u8], totals: &mut Totals| {
            let vertex = self.split(line, &mut fields);
            let mut ids = vertex.into_iter().chain(fields.iter());
            let vertex = ids.next().unwrap_or_default();
            if fields.unclosed || (vertex.is_empty() && !fields.is_blank()) {
                return Err(format!(
                    "expected a vertex and its neighbours, found {}",
                    excerpt(line)
                ));
            } else if !vertex.is_empty() {
                let key = maker.of_text(vertex)?;
                edges.push([key, key]);
                totals.lone += 1;
                let neighbours = ids.filter(|id| !id.is_empty() && !self.missing.is_given(id));
                for (index, id) in neighbours.enumerate() {
                    match &self.merges {
                        Some(merges) if index > 0 => merges.add(id, vertex)?,
                        _ => edges.push([maker.of_text(id)?, key]),
                    }
                }
            }
            Ok(())
        };
        while !chunk.is_empty() {
            let (line, length) = first_line(chunk);
            match trim(line) {
                [b'#' | b'%'] | [b'#' | b'%', b' ', ..] => {}
                line => take(line, &mut totals).map_err(|message| (totals.lines, message))?,
            }
            (chunk, totals.lines) = (&chunk[length..], totals.lines + 1);
        }
        Ok(totals)
    }
}

pub fn read(mut text: Text<'_>, keys: &Keys, context: &ReadContext<'_>) -> Result<Facts> {
    let options = context.options;
    let mut lists = Lists::new(&text, options.delimiter, options.none.as_deref());
    let first = text.lines().find(Line::is_content).ok_or_else(|| text.no_edges())?;
    let start = if options.header == Some(true) { first.next } else { first.start };
    let mut facts = Facts { details: vec![separated_by(lists.delimiter)], ..Facts::default() };
    let sample = lists.sample(&text);
    let has_words = sample.iter().flatten().any(|id| counts(id).is_none());
    let is_open = || is_by_networkx(&text) && is_closed(&text, &sample) == Some(false);
    if options.format.is_none() && has_words && is_open() {
        let message = "NetworkX gives each vertex one line, but this file does not, so its ids may \
                       hold blanks; write it with another delimiter, or as GraphML";
        return Err(text.error(None, message));
    }
    lists.merges = is_history(&sample, 4).then(Merges::default);
    if lists.merges.is_some() && sample.len() > 1 && sample.iter().all(|ids| ids.len() == 1) {
        let message = "it lists commits without their parents, which hides any merges; list them \
                       with `git rev-list --parents`";
        return Err(text.error(None, message));
    }
    let mut read = |context: &ReadContext<'_>| read_body(&mut text, start, &lists, keys, context);
    if let Some(merges) = &lists.merges {
        let (totals, mut hierarchy) = Hierarchy::watch(context, read)?;
        facts.details.push("a history of commits".into());
        facts.is_history = true;
        if merges.is_first_parent_log(&hierarchy, keys) {
            facts.details.push("first parents only".into());
        } else {
            merges.push(&mut hierarchy, keys, context.sink)?;
        }
        (facts.lone, facts.children, facts.distinct) =
            (totals.lone, Some(hierarchy.children), true);
    } else {
        facts.lone = read(context)?.lone;
        facts.notices.extend(missing_mark_notice(keys, &lists.missing));
    }
    Ok(facts)
}
