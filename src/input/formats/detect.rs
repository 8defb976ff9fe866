//! Telling a file's format from its first lines, with its name as a hint.

use super::catalog::{CATALOG, Sign};
use super::dot;
use super::unread::refuse_unread;
use crate::base::error::Result;
use crate::input::bytes::{Text, refuse_impostors};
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

/// The format that a file says it has, unless the user names another.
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
    refuse_impostors(text)?;
    if options.format.is_some() { Ok(None) } else { find(text, &[Sign::Banner]) }
}

/// What no other format claims is left to the table reader, which has its own reasons to refuse.
pub fn detect(text: &Text<'_>, options: &ReadOptions) -> Result<Format> {
    let announced = announced(text, options)?;
    // The cells of a sheet may be lists or paths too.
    let told = options.format.filter(|&format| announced.is_none() || format != Format::Table);
    Ok(if let Some(format) = told.or(announced) {
        format
    } else if options.describes_table() {
        Format::Table
    } else {
        find(text, &[Sign::Shape, Sign::Counts, Sign::Ids])?.unwrap_or(Format::Table)
    })
}
