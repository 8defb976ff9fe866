//! SWC, the skeleton of a neuron: a point on each line, as `id type x y z radius parent`. A root's
//! parent is -1.

use crate::base::error::Result;
use crate::input::bytes::{Place, Text};
use crate::input::hierarchy::Hierarchy;
use crate::input::ids::{INTERNED, Keys, count, real, whole_number};
use crate::input::job::{Facts, ReadContext};
use crate::input::lines::{BLANKS, Fields, Layout, read_body};

const WIDTH: usize = 7;

/// The id and the parent of a line that is a point.
fn point(line: &[u8], delimiter: u8) -> Option<(u64, i128)> {
    let record = Fields::of(line, delimiter);
    let is_point = (1..WIDTH - 1).all(|column| real(record.get(column)).is_some());
    count(record.get(0)).zip(whole_number(record.get(WIDTH - 1))).filter(|_| is_point)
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

pub fn read(mut text: Text<'_>, keys: &Keys, job: &ReadContext<'_>) -> Result<Facts> {
    let first = text.content().next().ok_or_else(|| text.no_edges())?;
    let delimiter = [BLANKS, b','].into_iter().find(|&mark| point(first, mark).is_some());
    let delimiter = delimiter.ok_or_else(|| {
        text.error(None, "an SWC file has `id type x y z radius parent` on each line")
    })?;
    // Some programs give a root the parent 0, where the ids start from 1.
    let has_zero = text.content().any(|line| matches!(point(line, delimiter), Some((0, _))));
    let none = job.options.none.as_deref().or((!has_zero).then_some("0"));
    let mut layout = Layout::of_parents(delimiter, [0, WIDTH - 1], none);
    // Only a marked root is one: a line without its parent has been cut short.
    layout.gaps.no_parent.retain(|mark| mark.starts_with(b"-1"));
    layout.trailing_comments = true;
    let (totals, hierarchy) =
        Hierarchy::watch(job, |job| read_body(&mut text, Place::START, &layout, keys, job))?;
    if let Some(parent) = hierarchy.unlisted().find(|&key| key < INTERNED) {
        return Err(text.error(None, format!("the parent {parent} is not among the points")));
    }
    Ok(Facts { lone: totals.lone, children: Some(hierarchy.children), ..Facts::default() })
}
