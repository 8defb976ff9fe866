//! Fixes the number of fields that a table's rows must have, from the sampled rows, and checks
//! those rows against the header's width.

use hashbrown::HashSet;

use super::dialect::SampledRow;
use super::ends::columns_setting;
use super::top::TableTop;
use crate::base::error::Result;
use crate::input::bytes::Text;
use crate::input::ids::whole_number;
use crate::input::lines::{BLANKS, Fields, Ids, Layout};

/// Sets the layout's `width` if nearly all the sampled rows have the same width. Returns any
/// notice.
pub fn fix_width(
    layout: &mut Layout,
    top: &TableTop<'_>,
    text: &Text<'_>,
) -> Result<Option<String>> {
    let (rows, _) = top.body();
    let is_once_each =
        rows.iter().map(|row| row.fields.get(0)).collect::<HashSet<_>>().len() == rows.len();
    layout.width_remedy = if top.header.is_none() && layout.columns == [0, 1] && is_once_each {
        "if each row is a vertex and its neighbours, give `format = \"adjacency\"`, or else name \
         the two ends with `columns = …`"
            .into()
    } else {
        format!(
            "to read the two ids whatever else a row has, give {}",
            columns_setting("columns", layout.columns)
        )
    };
    let has_note = |row: &SampledRow| layout.delimiter == BLANKS && row.width() < row.fields.len();
    let with_width = |width: usize| {
        rows.iter().filter(|row| row.fields.len() == width && !has_note(row)).count()
    };
    let narrowest = rows.iter().map(|row| row.fields.len()).min().unwrap_or(0);
    let named = top
        .header
        .as_ref()
        .map(Fields::len)
        .filter(|&width| layout.delimiter != BLANKS && 2 * with_width(width) > rows.len());
    // Without a header of the rows' width, up to 5% of the sampled rows may be longer. They are
    // then checked against the width, just as rows after the sample are.
    let least = if named.is_some() { rows.len() } else { rows.len() - rows.len() / 20 };
    let has_optional = top.header.as_ref().is_some_and(|header| header.len() > narrowest);
    layout.width =
        Some(narrowest).filter(|&width| width > 1 && with_width(width) >= least && !has_optional);

    let Some(width) = named else {
        let is_longer = |row: &&SampledRow| {
            row.width() > narrowest.max(2)
                && row.fields.iter().all(|field| whole_number(field).is_some())
        };
        let longer =
            rows.iter().find(is_longer).filter(|_| layout.width.is_none() && top.header.is_none());
        return Ok(longer.map(|row| format!(
            "line {} has more numbers than others, which were passed over; if each row is a vertex \
             and its neighbours, give `format = \"adjacency\"`",
            row.start.line
        )));
    };
    // An unquoted delimiter inside an id can be noticed only by the extra field that it makes.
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
