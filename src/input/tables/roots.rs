//! Detects the values that stand for no vertex in a table, such as a root's parent, and words the
//! notices for ids that might be such values.

use super::column::{CellValue, SampledColumn};
use super::dialect::SampledRow;
use super::link::ColumnLink;
use crate::base::words::excerpt;
use crate::input::ids::{Keys, whole_number};
use crate::input::lines::{Layout, MINUS_ONE, MISSING, MissingMarks, Totals, none_setting};
use crate::input::options::ReadOptions;

/// The notice for an id that probably stands for no vertex.
fn may_be_no_vertex(mark: &[u8]) -> String {
    format!(
        "{} was read as a vertex; if it stands for no vertex, give {}",
        excerpt(mark),
        none_setting(mark)
    )
}

/// After a file has been read, returns a notice if a value such as `NA` or -1 became a vertex.
pub fn missing_mark_notice(keys: &Keys, missing: &MissingMarks) -> Option<String> {
    let minus_one = MINUS_ONE.into_iter().filter(|_| !keys.has_seen(b"-2"));
    let mark = MISSING.into_iter().chain(minus_one).find(|mark| keys.has_seen(mark))?;
    if missing.no_parent.contains(&mark) {
        Some(format!(
            "{} is a vertex, but as a parent it was taken for none; if it is a parent too, give \
             `none = \"\"`",
            excerpt(mark)
        ))
    } else {
        (!missing.is_given(b"")).then(|| may_be_no_vertex(mark))
    }
}

/// Sets the values that mark a root in `layout`, if the table has a column of parents. Either the
/// header names that column, or the values show it: one column has each vertex once, and the other
/// column has missing values. Returns any notice.
pub fn find_roots(
    layout: &mut Layout,
    link: &ColumnLink<'_>,
    rows: &[SampledRow],
    options: &ReadOptions,
) -> Option<String> {
    let is_named = layout.parents;
    let is_told = |parents: &SampledColumn<'_>| options.columns.is_some() && parents.distinct() > 0;
    let has_roots = |[children, parents]: &[&SampledColumn<'_>; 2]| {
        let mut roots = children
            .cells
            .iter()
            .zip(&parents.cells)
            .filter_map(|(child, parent)| child.filter(|_| parent.is_none()));
        // A row without a parent counts as a root only if its vertex has children, or if the user
        // chose the columns. Otherwise it is an edge that lacks an id.
        children.is_unique() && roots.any(|root| parents.has(root) || is_told(parents))
    };
    if let Some(ends) = link.both_ways().into_iter().find(has_roots).filter(|_| !is_named) {
        (layout.columns, layout.parents) = (ends.map(|end| end.index), true);
    }
    layout.missing = MissingMarks::new(options.none.as_deref());
    if !layout.parents {
        return None;
    }
    let [children, parents] =
        layout.columns.map(|column| rows.iter().map(move |row| row.fields.get(column)));
    let is_negative = |id: &[u8]| whole_number(id).is_some_and(|number| number < 0);
    let is_id = |mark: &[u8]| {
        children.clone().any(|id| id == mark || (is_negative(mark) && is_negative(id)))
    };
    layout.missing = layout.missing.clone().with_roots(is_id);
    let mut marks = parents.filter(|cell| {
        !cell.is_empty()
            && layout.missing.no_parent.contains(cell)
            && !layout.missing.is_given(cell)
    });
    let mark = marks.next().filter(|_| !is_named)?;
    Some(excerpt(mark) + " was taken for no parent; if it is a vertex, give `none = \"\"`")
}

/// Returns a notice for a parent that has no row of its own, and looks like a placeholder for "no
/// parent": -9999, 9999, or a word among numbers.
pub fn unlisted_parent(link: &ColumnLink<'_>) -> Option<String> {
    let [children, parents] =
        link.both_ways().into_iter().find(|[children, _]| children.is_unique())?;
    let lowest =
        children.numbers().min().filter(|_| children.numbers().count() == children.distinct())?;
    let mark = |value: &CellValue<'_>| match *value {
        CellValue::Number(number) => {
            let digits = number.to_string();
            let is_nines = number > 999
                && digits.bytes().all(|digit| digit == b'9')
                && parents.counts[value] > 1;
            ((number < 0 && lowest >= 0) || is_nines).then(|| digits.into_bytes())
        }
        CellValue::Text(word) => Some(word.to_vec()),
    };
    let unlisted = parents.counts.keys().filter(|&&value| !children.has(value));
    unlisted.filter_map(mark).min().filter(|_| link.shared > 0).map(|mark| may_be_no_vertex(&mark))
}

/// Checks whether the id 0 may stand for "no parent". For each id column, it holds how often 0 must
/// occur there to raise that suspicion, or `None` if the column is not checked.
///
/// 0 can also be a real root, so the result is only a notice, and only if 0 never occurs in the
/// other column.
#[derive(Default)]
pub struct ZeroCheck([Option<u64>; 2]);

impl ZeroCheck {
    /// `is_edge_list` tells that the id columns have the usual names for an edge's ends, or are the
    /// first two columns of a table without a header. Such lists often number their vertices from
    /// 0.
    pub fn new(
        layout: &Layout,
        link: &ColumnLink<'_>,
        is_edge_list: bool,
        has_header: bool,
    ) -> Self {
        if layout.parents {
            return Self([None, Some(1)]);
        }
        Self([0, 1].map(|end| {
            let children = link.ends[1 - end];
            let follows_on = is_edge_list && children.has(CellValue::Number(1));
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
