//! Holding a table's later rows to the width of its first ones, and those to their header's.

use hashbrown::HashSet;

use super::dialect::Row;
use super::ends::columns_flag;
use super::top::Top;
use crate::base::error::Result;
use crate::input::bytes::Text;
use crate::input::lines::{BLANKS, Ids, Layout, Record};

/// Fixes the layout's width if the rows have only one. Returns any notice.
pub fn fix_width(layout: &mut Layout, top: &Top<'_>, text: &Text<'_>) -> Result<Option<String>> {
    let (rows, _) = top.body();
    let Some(first) = rows.first() else { return Ok(None) };
    let is_once_each =
        rows.iter().map(|row| row.fields.get(0)).collect::<HashSet<_>>().len() == rows.len();
    layout.width_remedy = if top.header.is_none() && layout.columns == [0, 1] && is_once_each {
        "if each row is a vertex and its neighbours, give --format adjacency, or else name the two \
         ends with --columns"
            .into()
    } else {
        format!(
            "to read the two ids whatever else a row has, give {}",
            columns_flag(layout.columns)
        )
    };
    let has_note = |row: &Row| layout.delimiter == BLANKS && row.width() < row.fields.len();
    let with_width = |width: usize| {
        rows.iter().filter(|row| row.fields.len() == width && !has_note(row)).count()
    };
    let is_even = with_width(first.fields.len()) == rows.len();
    let named = top
        .header
        .as_ref()
        .map(Record::len)
        .filter(|&width| layout.delimiter != BLANKS && 2 * with_width(width) > rows.len());
    layout.width = Some(first.fields.len()).filter(|&width| is_even && width > 1);

    // A delimiter in an id that is not quoted shows only as a field too many.
    let Some(width) = named else { return Ok(None) };
    match rows.iter().find(|row| row.fields.len() > width && !layout.fits(&row.fields, width)) {
        Some(row) if layout.columns.contains(&(width - 1)) => {
            let message = format!(
                "the row has more fields than the {width} of the header; quote any field that has \
                 a delimiter in it, or else, {}",
                layout.width_remedy
            );
            Err(text.error(row.start.line, message))
        }
        Some(row) if layout.ids != Ids::Whole => Ok(Some(format!(
            "line {} has more fields than the header; if a delimiter is in an id or before one, \
             quote that field",
            row.start.line
        ))),
        _ => Ok(None),
    }
}
