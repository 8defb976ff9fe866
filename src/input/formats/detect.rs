//! Detects a file's format from its first lines, with its name as a hint, by running the catalog's
//! tests from the surest to the weakest.

use super::catalog::{CATALOG, Sign};
use super::dot;
use super::unread::refuse_unread;
use crate::base::error::Result;
use crate::input::bytes::{Text, check_magic_bytes};
use crate::input::format::Format;
use crate::input::options::ReadOptions;

/// The first format that shows one of these signs.
fn find(text: &Text<'_>, signs: &[Sign]) -> Result<Option<Format>> {
    for &sign in signs {
        for entry in &CATALOG {
            for (_, test) in entry.signs.iter().filter(|(kind, _)| *kind == sign) {
                if test(text)? {
                    return Ok(Some(entry.format));
                }
            }
        }
    }
    Ok(None)
}

/// The format that a file declares by its syntax or its banner, or from which it was converted. If
/// the user names a format, banners are ignored. Fails for a file that is recognised as something
/// that kspine does not read.
pub fn announced(text: &Text<'_>, options: &ReadOptions) -> Result<Option<Format>> {
    let has_syntax =
        |format: &Format| format.entry().signs.iter().any(|sign| sign.0 == Sign::Syntax);
    if text.spelled_from.is_some() {
        return Ok(text.spelled_from);
    } else if let Some(format) = options.format.or(find(text, &[Sign::Syntax])?).filter(has_syntax)
    {
        return Ok(Some(format));
    } else if options.format.is_none() && options.columns.is_none() && !dot::is_marked(text) {
        refuse_unread(text)?;
    }
    check_magic_bytes(text)?;
    if options.format.is_some() { Ok(None) } else { find(text, &[Sign::Banner]) }
}

/// Detects the format. A text that matches no other format is taken for a table, and the table
/// reader makes its own checks.
pub fn detect(text: &Text<'_>, options: &ReadOptions) -> Result<Format> {
    let announced = announced(text, options)?;
    // The user's format overrides that of a converted sheet, whose cells may be lists or paths too.
    let told = options.format.filter(|&format| announced.is_none() || format != Format::Table);
    Ok(if let Some(format) = told.or(announced) {
        format
    } else if options.describes_table() {
        Format::Table
    } else {
        find(text, &[Sign::Shape, Sign::Counts, Sign::Ids])?.unwrap_or(Format::Table)
    })
}
