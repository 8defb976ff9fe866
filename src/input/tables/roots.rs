//! What stands in a table for no vertex, such as the parent of a root.

use super::column::{Column, Value};
use super::dialect::Row;
use super::link::Link;
use crate::base::words::excerpt;
use crate::input::ids::{Keys, whole_number};
use crate::input::lines::{Gaps, Layout, MINUS_ONE, MISSING, Totals, none_setting};
use crate::input::options::ReadOptions;

/// The notice for an id that probably stands for no vertex.
fn may_be_no_vertex(mark: &[u8]) -> String {
    format!(
        "{} was read as a vertex; if it stands for no vertex, give {}",
        excerpt(mark),
        none_setting(mark)
    )
}

/// Once a file has been read, the notice for an id such as `NA` in it.
pub fn stray_mark(keys: &Keys, gaps: &Gaps) -> Option<String> {
    let minus_one = MINUS_ONE.into_iter().filter(|_| !keys.has_seen(b"-2"));
    let mark = MISSING.into_iter().chain(minus_one).find(|mark| keys.has_seen(mark))?;
    if gaps.no_parent.contains(&mark) {
        Some(format!(
            "{} is a vertex, but as a parent it was taken for none; if it is a parent too, give \
             `none = \"\"`",
            excerpt(mark)
        ))
    } else {
        (!gaps.is_given(b"")).then(|| may_be_no_vertex(mark))
    }
}

/// Sets the marks of a root, if the header names a column of parents or the values show one: the
/// other column has each vertex once, and this one has gaps. Returns any notice.
pub fn find_roots(
    layout: &mut Layout,
    link: &Link<'_>,
    rows: &[Row],
    options: &ReadOptions,
) -> Option<String> {
    let is_named = layout.parents;
    let is_told = |parents: &Column<'_>| options.columns.is_some() && parents.distinct() > 0;
    let has_roots = |[children, parents]: &[&Column<'_>; 2]| {
        let mut roots = children
            .cells
            .iter()
            .zip(&parents.cells)
            .filter_map(|(child, parent)| child.filter(|_| parent.is_none()));
        // A row that only lacks an id is a broken edge, but a root has children.
        children.is_unique() && roots.any(|root| parents.has(root) || is_told(parents))
    };
    if let Some(ends) = link.both_ways().into_iter().find(has_roots).filter(|_| !is_named) {
        (layout.columns, layout.parents) = (ends.map(|end| end.index), true);
    }
    layout.gaps = Gaps::new(options.none.as_deref());
    if !layout.parents {
        return None;
    }
    let [children, parents] =
        layout.columns.map(|column| rows.iter().map(move |row| row.fields.get(column)));
    let is_negative = |id: &[u8]| whole_number(id).is_some_and(|number| number < 0);
    let is_id = |mark: &[u8]| {
        children.clone().any(|id| id == mark || (is_negative(mark) && is_negative(id)))
    };
    layout.gaps = layout.gaps.clone().with_roots(is_id);
    let mut marks = parents.filter(|cell| {
        !cell.is_empty() && layout.gaps.no_parent.contains(cell) && !layout.gaps.is_given(cell)
    });
    let mark = marks.next().filter(|_| !is_named)?;
    Some(excerpt(mark) + " was taken for no parent; if it is a vertex, give `none = \"\"`")
}

/// A parent that has no row, and looks like a mark for none: -9999, 9999, or a word among numbers.
pub fn unlisted_parent(link: &Link<'_>) -> Option<String> {
    let [children, parents] =
        link.both_ways().into_iter().find(|[children, _]| children.is_unique())?;
    let lowest =
        children.numbers().min().filter(|_| children.numbers().count() == children.distinct())?;
    let mark = |value: &Value<'_>| match *value {
        Value::Number(number) => {
            let digits = number.to_string();
            let is_nines = number > 999
                && digits.bytes().all(|digit| digit == b'9')
                && parents.times[value] > 1;
            ((number < 0 && lowest >= 0) || is_nines).then(|| digits.into_bytes())
        }
        Value::Text(word) => Some(word.to_vec()),
    };
    let unlisted = parents.times.keys().filter(|&&value| !children.has(value));
    unlisted.filter_map(mark).min().filter(|_| link.shared > 0).map(|mark| may_be_no_vertex(&mark))
}

/// How often 0 must be a parent, in each end, to be suspected of standing for none. It can be a
/// real root, so it only earns a notice, and only if it has no row of its own.
#[derive(Default)]
pub struct Zeros([Option<u64>; 2]);

impl Zeros {
    /// `is_edge_list` tells that the ends have the usual names of an edge's, or come first with no
    /// header. Such lists often count their vertices from 0.
    pub fn new(layout: &Layout, link: &Link<'_>, is_edge_list: bool, has_header: bool) -> Self {
        if layout.parents {
            return Self([None, Some(1)]);
        }
        Self([0, 1].map(|end| {
            let children = link.ends[1 - end];
            let follows_on = is_edge_list && children.has(Value::Number(1));
            let least = if follows_on { (end == 1 && !has_header).then_some(2) } else { Some(1) };
            least.filter(|_| {
                children.is_unique()
                    && (link.is_forest || 10 * link.shared > link.ends[end].distinct())
            })
        }))
    }

    pub fn are_counted(&self) -> bool {
        self.0 != [None; 2]
    }

    pub fn notice(&self, Totals { zeros, .. }: Totals) -> Option<String> {
        let is_suspect = |end: usize| {
            self.0[end].is_some_and(|least| zeros[end] >= least) && zeros[1 - end] == 0
        };
        (is_suspect(0) || is_suspect(1)).then(|| may_be_no_vertex(b"0"))
    }
}
