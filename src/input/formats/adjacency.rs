//! Adjacency lists: a vertex and then its neighbours on each line, as NetworkX, Gephi and
//! `git rev-list --parents` write them.

use std::collections::HashSet;

use memchr::memmem;

use crate::base::error::Result;
use crate::base::words::excerpt;
use crate::input::bytes::{Line, Place, Text, first_line, trim, whole_lines};
use crate::input::hierarchy::Hierarchy;
use crate::input::ids::{Key, KeyMaker, Keys, counts};
use crate::input::job::{Facts, Job};
use crate::input::lines::{
    BLANKS, Body, Gaps, Record, Totals, before_comment, is_delimiter, read_body,
};
use crate::input::tables::{separated_by, stray_mark};

struct Lists {
    /// What sets the vertex apart from its list, if that is not the delimiter: `7: 2, 3`.
    pointer: Option<&'static [u8]>,
    delimiter: u8,
    gaps: Gaps,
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
        let pointer: Option<&[u8]> =
            if text.content().all(|line| memmem::find(line, b"->").is_some()) {
                Some(b"->")
            } else if text.content().all(once) && text.content().any(has_colon) {
                Some(b":")
            } else {
                (!b"\t ".contains(&delimiter) && some_have(b'\t')).then_some(b"\t")
            };
        Self { pointer, delimiter, gaps: Gaps::new(none) }
    }

    /// Leaves the neighbours in `record`, after the vertex unless that is returned.
    fn split<'a>(&self, line: &'a [u8], record: &mut Record) -> Option<&'a [u8]> {
        let line = before_comment(line);
        let parts = self.pointer.and_then(|mark| {
            memmem::find(line, mark).map(|at| (trim(&line[..at]), trim(&line[at + mark.len()..])))
        });
        let list = match parts {
            Some((_, [b'[', list @ .., b']'] | list)) => list,
            None => line,
        };
        record.read(list, self.delimiter, true);
        parts.map(|(vertex, _)| vertex)
    }

    /// The ids of each line of the head.
    fn sample(&self, text: &Text<'_>) -> Vec<Vec<Vec<u8>>> {
        let mut record = Record::default();
        let ids = |line: Line<'_>| {
            let vertex = self.split(line.text, &mut record);
            vertex
                .into_iter()
                .chain(record.iter())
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

/// Whether the ids are the hashes of commits, each listed once, and most have their parent's line
/// among the others.
fn is_history(lists: &[Vec<Vec<u8>>], least_digits: usize) -> bool {
    let ids = || lists.iter().flatten();
    let is_hash = |id: &Vec<u8>| {
        id.len() >= least_digits && id.iter().all(|byte| matches!(byte, b'0'..=b'9' | b'a'..=b'f'))
    };
    if !ids().all(is_hash) || !ids().flatten().any(u8::is_ascii_alphabetic) {
        return false;
    }
    let commits: HashSet<_> = lists.iter().map(|list| &list[0]).collect();
    let continued =
        lists.iter().filter(|list| list.get(1).is_none_or(|parent| commits.contains(parent)));
    commits.len() == lists.len() && 2 * continued.count() >= lists.len()
}

pub fn is_marked(text: &Text<'_>) -> bool {
    let by_networkx = text.lines().nth(1).is_some_and(|line| line.text.starts_with(b"# GMT "));
    if by_networkx || text.has_extension(&["adjlist"]) {
        return true;
    }
    let style = Lists::new(text, None, None);
    let lists = style.sample(text);
    let vertices: HashSet<_> = lists.iter().map(|list| &list[0]).collect();
    let some_have = |length: usize| lists.iter().any(|list| list.len() == length);
    // Rows of one length may be a table, whose weights happen to be ids as well.
    let marks = |line: Line<'_>| {
        text.head[line.start.offset..line.next.offset]
            .iter()
            .filter(|&&byte| is_delimiter(byte, style.delimiter))
            .count()
    };
    let marks: HashSet<_> = text.lines().filter(Line::is_content).take(1000).map(marks).collect();
    let is_ragged = marks.len() > 1 && some_have(2) && lists.iter().any(|list| list.len() > 2);
    let is_whole = text.complete && lists.len() < 1000 && vertices.len() == lists.len();
    let is_closed = is_whole && lists.iter().flatten().all(|id| vertices.contains(id));
    (style.delimiter == BLANKS && is_history(&lists, 7))
        || (is_closed && (is_ragged || style.pointer == Some(b":")))
}

impl Body for Lists {
    type State = ();

    fn whole_records(&self, text: &[u8]) -> usize {
        whole_lines(text)
    }

    /// Each neighbour comes first in its edge, as a child does: a history's root is its newest
    /// commit.
    fn parse(
        &self,
        (): (),
        mut chunk: &[u8],
        maker: &mut KeyMaker<'_>,
        edges: &mut Vec<[Key; 2]>,
    ) -> Result<Totals, (u64, String)> {
        let (mut totals, mut record) = (Totals::default(), Record::default());
        let mut take = |line: &[u8], totals: &mut Totals| {
            let vertex = self.split(line, &mut record);
            let mut ids = vertex.into_iter().chain(record.iter());
            let vertex = ids.next().unwrap_or_default();
            if record.unclosed || (vertex.is_empty() && !record.is_blank()) {
                return Err(format!(
                    "expected a vertex and its neighbours, found {}",
                    excerpt(line)
                ));
            } else if !vertex.is_empty() {
                let vertex = maker.of_text(vertex)?;
                edges.push([vertex, vertex]);
                totals.lone += 1;
                for id in ids.filter(|id| !id.is_empty() && !self.gaps.is_given(id)) {
                    edges.push([maker.of_text(id)?, vertex]);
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

pub fn read(mut text: Text<'_>, keys: &Keys, job: &Job<'_>) -> Result<Facts> {
    let options = job.options;
    let lists = Lists::new(&text, options.delimiter, options.none.as_deref());
    let first = text.lines().find(Line::is_content).ok_or_else(|| text.no_edges())?;
    let start: Place = if options.header == Some(true) { first.next } else { first.start };
    let mut facts = Facts { details: vec![separated_by(lists.delimiter)], ..Facts::default() };
    let is_history = is_history(&lists.sample(&text), 4);
    let mut read = |job: &Job<'_>| read_body(&mut text, start, &lists, keys, job);
    if is_history {
        let (totals, hierarchy) = Hierarchy::watch(job, read)?;
        (facts.lone, facts.children, facts.distinct) =
            (totals.lone, Some(hierarchy.children), true);
        facts.details.push("a history of commits".into());
    } else {
        facts.lone = read(job)?.lone;
        facts.notices.extend(stray_mark(keys, &lists.gaps));
    }
    Ok(facts)
}
