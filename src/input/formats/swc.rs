//! Reads SWC, the skeleton of a neuron, as a table of parents. Each line is a point:
//! `id type x y z radius parent`. A root's parent is -1.

use crate::base::error::Result;
use crate::input::bytes::{LineStart, Text};
use crate::input::context::{Facts, ReadContext};
use crate::input::hierarchy::Hierarchy;
use crate::input::ids::{INTERNED, Keys, count, real, whole_number};
use crate::input::lines::{BLANKS, Fields, Layout, read_body};

const WIDTH: usize = 7;

/// The id and the parent on a line, or `None` if the line is not a valid point.
fn point(line: &[u8], delimiter: u8) -> Option<(u64, i128)> {
    let fields = Fields::of(line, delimiter);
    let is_point = (1..WIDTH - 1).all(|column| real(fields.get(column)).is_some());
    count(fields.get(0)).zip(whole_number(fields.get(WIDTH - 1))).filter(|_| is_point)
}

pub fn is_marked(text: &Text<'_>) -> bool {
    let points: Option<Vec<_>> = text.content().map(|line| point(line, BLANKS)).collect();
    let is_skeleton = |points: Vec<(u64, i128)>| {
        let mut ids: Vec<_> = points.iter().map(|point| point.0).collect();
        ids.sort_unstable();
        let is_listed = |parent: i128| ids.binary_search(&(parent as u64)).is_ok();
        let joined = points.iter().filter(|point| is_listed(point.1)).count();
        ids.is_sorted_by(|a, b| a < b)
            && points.iter().any(|point| point.1 == -1)
            && 2 * joined >= points.len()
    };
    text.has_extension(&["swc", "eswc"])
        || (text.content().all(|line| Fields::of(line, BLANKS).len() == WIDTH)
            && points.is_some_and(is_skeleton))
}

pub fn read(mut text: Text<'_>, keys: &Keys, context: &ReadContext<'_>) -> Result<Facts> {
    let first = text.content().next().ok_or_else(|| text.no_edges())?;
    let delimiter = [BLANKS, b','].into_iter().find(|&mark| point(first, mark).is_some());
    let delimiter = delimiter.ok_or_else(|| {
        text.error(None, "an SWC file has `id type x y z radius parent` on each line")
    })?;
    // Some programs give a root the parent 0. That is accepted if no sampled point has the id 0.
    let has_zero = text.content().any(|line| matches!(point(line, delimiter), Some((0, _))));
    let none = context.options.none.as_deref().or((!has_zero).then_some("0"));
    let mut layout = Layout::of_parents(delimiter, [0, WIDTH - 1], none);
    // Only the parent -1 is kept as a usual mark of a root. A line without a parent has been
    // truncated, and must be an error.
    layout.missing.no_parent.retain(|mark| mark.starts_with(b"-1"));
    layout.trailing_comments = true;
    let (totals, hierarchy) = Hierarchy::watch(context, |context| {
        read_body(&mut text, LineStart::START, &layout, keys, context)
    })?;
    if let Some(parent) = hierarchy.unlisted().find(|&key| key < INTERNED) {
        return Err(text.error(None, format!("the parent {parent} is not among the points")));
    }
    Ok(Facts { lone: totals.lone, children: Some(hierarchy.children), ..Facts::default() })
}
