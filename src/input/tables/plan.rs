//! How to read an edge table, worked out from its first rows.

use super::column::Column;
use super::comments::has_trailing_comments;
use super::dialect::{Row, Sample};
use super::ends::Ends;
use super::first_row::{FirstRow, is_named};
use super::link::Link;
use super::roots::{Zeros, find_roots, unlisted_parent};
use super::top::{First, Top};
use super::widths::fix_width;
use crate::base::cells::Cells;
use crate::base::error::Result;
use crate::base::setting::mention;
use crate::input::bytes::Text;
use crate::input::ids::whole_number;
use crate::input::lengths::rank_as_length;
use crate::input::lines::{Gaps, Ids, Layout, before_comment};
use crate::input::options::ReadOptions;

pub struct Plan<'a> {
    pub top: Top<'a>,
    pub layout: Layout,
    pub zeros: Zeros,
    pub notices: Vec<String>,
}

pub fn sample(text: &Text<'_>, options: &ReadOptions) -> Result<Sample> {
    Sample::new(text, options, |row| is_named(row, options))
}

impl<'a> Plan<'a> {
    pub fn new(text: &mut Text<'_>, sample: &'a Sample, options: &ReadOptions) -> Result<Self> {
        let mut top = Top::new(text, sample, options)?;
        let ends = Ends::find(text, sample, &top, options)?;
        top.learn_ends(ends.columns);
        let mut layout =
            Layout { columns: ends.columns, parents: ends.parents, ..sample.layout.clone() };
        layout.cells = Cells::new(options.raw_ids);
        let mut notices: Vec<_> = ends.doubt.into_iter().chain(top.notices.drain(..)).collect();

        let (rows, gaps) = (top.edges(), Gaps::new(options.none.as_deref()));
        let columns = ends.columns.map(|index| Column::new(index, rows, &gaps));
        let link = Link::new(columns.each_ref(), sample.complete);
        notices.extend(find_roots(&mut layout, &link, rows, options));
        let mut zeros = Zeros::default();
        if options.none.is_none() {
            notices.extend(unlisted_parent(&link));
            let is_edge_list =
                if top.header.is_some() { ends.is_named } else { ends.columns == [0, 1] };
            zeros = Zeros::new(&layout, &link, is_edge_list, top.header.is_some());
            layout.counts_zeros = zeros.are_counted();
        }
        layout.trailing_comments = options.comments.unwrap_or_else(|| has_trailing_comments(&link));
        let may_be_text = options.text_ids || options.comments == Some(false) || rows.is_empty();
        if !may_be_text && rows.iter().all(|row| has_whole_ids(row, &layout)) {
            layout.ids = Ids::Whole;
        }
        if options.columns.is_none() {
            notices.extend(fix_width(&mut layout, &top, text)?);
        }
        if options.wants_lengths() {
            let column = lengths_column(&top, ends.columns, options.lengths_column.as_deref());
            layout.lengths = column.map_err(|message| text.error(None, message))?;
        }
        let mut plan = Self { top, layout, zeros, notices };
        if matches!(plan.top.kind, First::Row(FirstRow::Header)) && options.header.is_none() {
            plan.layout.header = plan.names().filter(|names| whole_number(&names[0]).is_none());
        }
        Ok(plan)
    }

    /// What the header calls the two ends.
    pub fn names(&self) -> Option<[Vec<u8>; 2]> {
        self.top
            .header
            .as_ref()
            .map(|header| self.layout.columns.map(|column| header.get(column).to_vec()))
    }
}

/// The column that is asked for, or else the one whose name fits best, or else the only other one.
fn lengths_column(top: &Top<'_>, ends: [usize; 2], wanted: Option<&str>) -> Result<usize, String> {
    let width = top.rows.iter().map(Row::width).max().unwrap_or(0);
    let others = || (0..width).filter(|column| !ends.contains(column));
    let ranked = |column| Some((rank_as_length(top.header.as_ref()?.get(column), wanted)?, column));
    let named = others().filter_map(ranked).min().map(|best| best.1);
    let by_position = || others().find(|column| wanted == Some(&(column + 1).to_string()));
    let only = || others().next().filter(|_| wanted.is_none() && width == 3);
    named.or_else(by_position).or_else(only).ok_or_else(|| match wanted {
        Some(name) => {
            format!("{} names no column besides the two ends", mention("lengths_column", name))
        }
        None if width < 3 => "it has no column of lengths".into(),
        None => "it is not clear which column has the lengths; give `lengths_column = …`".into(),
    })
}

fn has_whole_ids(row: &Row, layout: &Layout) -> bool {
    let [a, b] = layout.columns.map(|column| before_comment(row.fields.get(column)));
    (whole_number(a).is_some() || layout.gaps.is_given(a))
        && (whole_number(b).is_some() || layout.gaps.is_second(b))
}
