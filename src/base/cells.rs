//! Escapes ids in CSV cells, so that a spreadsheet does not take them for formulas.
//!
//! An id that could be a formula is written with an apostrophe before it, which makes the cell
//! text. Reading removes that apostrophe. To keep this reversible, an id that already has
//! apostrophes before a possible formula also gets one more.

use std::borrow::Cow;

/// Whether ids in CSV cells are escaped.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cells {
    /// An id that could be a formula has an apostrophe put before it.
    Guarded,
    /// Ids are written and read unchanged.
    Raw,
}

/// Whether a spreadsheet could take the text for a formula, once any leading apostrophes are
/// removed. A signed number does not count as a formula, nor does a user name such as `@ann`.
fn needs_guard(text: &[u8]) -> bool {
    let text = &text[text.iter().take_while(|&&byte| byte == b'\'').count()..];
    let is_number = |rest: &[u8]| {
        rest.first().is_some_and(|first| first.is_ascii_digit() || *first == b'.')
            && std::str::from_utf8(rest).is_ok_and(|rest| rest.parse::<f64>().is_ok())
    };
    match text.trim_ascii_start() {
        [b'=', ..] => true,
        [b'+' | b'-', rest @ ..] => !is_number(rest),
        [b'@', name @ ..] => !name
            .iter()
            .all(|byte| byte.is_ascii_alphanumeric() || b"_.".contains(byte) || !byte.is_ascii()),
        _ => matches!(text, [b'\t' | b'\r', ..]),
    }
}

impl Cells {
    pub fn new(is_raw: bool) -> Self {
        if is_raw { Self::Raw } else { Self::Guarded }
    }

    pub fn write(self, id: &str) -> Cow<'_, str> {
        match self == Self::Guarded && needs_guard(id.as_bytes()) {
            true => format!("'{id}").into(),
            false => id.into(),
        }
    }

    #[inline(always)]
    pub fn read(self, cell: &[u8]) -> &[u8] {
        match cell {
            [b'\'', id @ ..] if self == Self::Guarded && needs_guard(id) => id,
            _ => cell,
        }
    }
}
