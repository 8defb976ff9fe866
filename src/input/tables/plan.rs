//! Works out how to read an edge table from its first rows: its header, its id columns, the values
//! that stand for no vertex, and the rules that later rows must follow.

use super::column::{ColumnKind, SampledColumn};
use super::comments::has_trailing_comments;
use super::dialect::{Sample, SampledRow};
use super::ends::EndColumns;
use super::first_row::{FirstRow, is_named};
use super::header::names_two_things;
use super::id_types::{IdTypes, types_of_ends};
use super::link::{ColumnLink, Strength};
use super::roots::{ZeroCheck, find_roots, unlisted_parent};
use super::top::TableTop;
use super::widths::fix_width;
use crate::base::cells::Cells;
use crate::base::error::Result;
use crate::input::bytes::Text;
use crate::input::ids::whole_number;
use crate::input::lengths::lengths_column;
use crate::input::lines::{Ids, Layout, MissingMarks, before_comment};
use crate::input::options::ReadOptions;

pub struct TablePlan<'a> {
    pub top: TableTop<'a>,
    pub layout: Layout,
    pub zeros: ZeroCheck,
    /// The header seems to name two kinds of thing, so the user gets a notice if an id is in both
    /// columns.
    pub has_two_kinds: bool,
    pub notices: Vec<String>,
}

pub fn sample(text: &Text<'_>, options: &ReadOptions) -> Result<Sample> {
    Sample::new(text, options, |row| is_named(row, options))
}

impl<'a> TablePlan<'a> {
    pub fn new(text: &mut Text<'_>, sample: &'a Sample, options: &ReadOptions) -> Result<Self> {
        let mut top = TableTop::new(text, sample, options)?;
        let ends = EndColumns::find(text, sample, &top, options)?;
        top.learn_ends(ends.columns);
        let mut layout =
            Layout { columns: ends.columns, parents: ends.parents, ..sample.layout.clone() };
        layout.cells = Cells::new(options.raw_ids);
        let mut notices: Vec<_> = ends.doubt.into_iter().chain(top.notices.drain(..)).collect();

        let (rows, missing) = (top.edges(), MissingMarks::new(options.none.as_deref()));
        let columns = ends.columns.map(|index| SampledColumn::new(index, rows, &missing));
        let link = ColumnLink::new(columns.each_ref(), sample.complete);
        let mut zeros = ZeroCheck::default();
        match options.bipartite {
            true => (layout.parents, layout.missing) = (false, missing),
            false => notices.extend(find_roots(&mut layout, &link, rows, options)),
        }
        if options.none.is_none() && !options.bipartite {
            notices.extend(unlisted_parent(&link));
            let is_edge_list =
                if top.header.is_some() { ends.is_named } else { ends.columns == [0, 1] };
            zeros = ZeroCheck::new(&layout, &link, is_edge_list, top.header.is_some());
            layout.counts_zeros = zeros.are_counted();
        }
        layout.trailing_comments = options.comments.unwrap_or_else(|| has_trailing_comments(&link));
        layout.trailing_fields =
            !options.text_ids && text.spelled_from.is_none() && has_trailing_fields(&link, rows);
        if layout.trailing_fields {
            notices.push(
                "the ids were cut at a comma, since the other end has whole numbers; to keep them \
                 whole, give `text_ids = true`"
                    .into(),
            );
        }
        let may_be_text = options.text_ids || options.comments == Some(false) || rows.is_empty();
        if !may_be_text && rows.iter().all(|row| has_whole_ids(row, &layout)) {
            layout.ids = Ids::Whole;
        }
        if options.columns.is_none() {
            notices.extend(fix_width(&mut layout, &top, text)?);
        }
        if options.wants_lengths() {
            let width = top.rows.iter().map(SampledRow::width).max().unwrap_or(0);
            let name = |column| top.header.as_ref().map_or(&b""[..], |names| names.get(column));
            let column = lengths_column(
                &Vec::from_iter((0..width).map(name)),
                ends.columns,
                &text.indexes,
                options,
            );
            layout.lengths = column.map_err(|message| text.error(None, message))?;
        }
        let mut plan = Self { top, layout, zeros, has_two_kinds: false, notices };
        let (columns, first) = (plan.layout.columns, &plan.top.rows[0].fields);
        let may_be_header = match plan.top.kind {
            FirstRow::Header => !text.has_only_rows(),
            FirstRow::Edge => false,
            _ => !options.wants_lengths(),
        };
        let names =
            plan.names().unwrap_or_else(|| columns.map(|column| first.get(column).to_vec()));
        let are_words = names.iter().all(|name| whole_number(name).is_none());
        if options.bipartite {
            let by_name = plan.top.header.is_some() && names[0] != names[1];
            let side = |end: usize| {
                if by_name { names[end].clone() } else { (columns[end] + 1).to_string().into() }
            };
            plan.layout.sides = Some([0, 1].map(|end| [side(end), b":".into()].concat()));
        } else if plan.top.header.is_some() && !ends.is_named && !plan.layout.parents {
            plan.has_two_kinds = link.strength < Strength::Shared && names_two_things(&names);
        }
        let header = plan.top.header.as_ref().filter(|_| !options.bipartite);
        match header.map_or(IdTypes::Harmless, |header| types_of_ends(header, columns, rows)) {
            IdTypes::Harmless => {}
            IdTypes::Apart => plan.has_two_kinds |= !sample.complete,
            IdTypes::Merged(notice) => plan.notices.push(notice),
        }
        plan.layout.header = Some(names).filter(|_| may_be_header && are_words);
        Ok(plan)
    }

    /// The names of the two id columns, if the table has a header.
    pub fn names(&self) -> Option<[Vec<u8>; 2]> {
        self.top
            .header
            .as_ref()
            .map(|header| self.layout.columns.map(|column| header.get(column).to_vec()))
    }
}

/// Whether one id column has whole numbers, and each cell of the other is a whole number followed
/// by a comma and a word, such as `7,road`.
fn has_trailing_fields(link: &ColumnLink<'_>, rows: &[SampledRow]) -> bool {
    let is_cut = |cell: &[u8]| match cell.splitn(2, |&byte| byte == b',').collect::<Vec<_>>()[..] {
        [id, [next, ..]] => whole_number(id).is_some() && next.is_ascii_alphabetic(),
        _ => false,
    };
    link.both_ways().iter().any(|[numeric, other]| {
        numeric.kind == ColumnKind::Whole
            && !rows.is_empty()
            && rows.iter().all(|row| is_cut(row.fields.get(other.index)))
    })
}

fn has_whole_ids(row: &SampledRow, layout: &Layout) -> bool {
    let [a, b] = layout.columns.map(|column| before_comment(row.fields.get(column)));
    (whole_number(a).is_some() || layout.missing.is_given(a))
        && (whole_number(b).is_some() || layout.missing.is_second(b))
}
