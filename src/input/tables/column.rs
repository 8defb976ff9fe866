//! Classifies the sampled values of one column (whole numbers, text, fractions or times), and
//! counts how often each value occurs.

use hashbrown::HashMap;

use super::dialect::SampledRow;
use crate::input::ids::{real, whole_number};
use crate::input::lines::{MISSING, MissingMarks, before_comment};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum CellValue<'a> {
    Number(i128),
    Text(&'a [u8]),
}

impl<'a> CellValue<'a> {
    pub fn text(self) -> Option<&'a [u8]> {
        if let Self::Text(text) = self { Some(text) } else { None }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum ColumnKind {
    /// Mostly whole numbers.
    Whole,
    Text,
    Fractions,
    Times,
    /// Mostly empty cells, or only a symbol such as `->`.
    Filler,
}

pub struct SampledColumn<'a> {
    /// The column's position, counted from 0.
    pub index: usize,
    pub kind: ColumnKind,
    /// The value in each sampled row. An empty cell and a missing value such as `NA` are `None`.
    pub cells: Vec<Option<CellValue<'a>>>,
    /// How often each value occurs.
    pub counts: HashMap<CellValue<'a>, usize>,
    filled: usize,
}

/// Whether the text starts as a date or a time of day does.
pub fn is_time(text: &[u8]) -> bool {
    const PATTERNS: [&[u8]; 9] = [
        b"####-##-##",
        b"####/##/##",
        b"##/##/##",
        b"#/##/##",
        b"##/#/##",
        b"#/#/##",
        b"##.##.####",
        b"##:##",
        b"#:##:##",
    ];
    let fits = |(&byte, &symbol): (&u8, &u8)| {
        if symbol == b'#' { byte.is_ascii_digit() } else { byte == symbol }
    };
    PATTERNS
        .iter()
        .any(|pattern| text.len() >= pattern.len() && text.iter().zip(*pattern).all(fits))
}

impl<'a> SampledColumn<'a> {
    pub fn new(index: usize, rows: &'a [SampledRow], missing: &MissingMarks) -> Self {
        let value = |row: &'a SampledRow| {
            let field = row.fields.get(index);
            let is_missing =
                field.is_empty() || MISSING.contains(&field) || missing.is_given(field);
            (!is_missing).then(|| {
                whole_number(before_comment(field))
                    .map_or(CellValue::Text(field), CellValue::Number)
            })
        };
        let mut cells: Vec<_> = rows.iter().map(value).collect();
        if !cells.iter().any(|cell| matches!(cell, Some(CellValue::Number(..-1)))) {
            for cell in &mut cells {
                cell.take_if(|value| *value == CellValue::Number(-1));
            }
        }
        let mut counts = HashMap::new();
        cells.iter().flatten().for_each(|&value| *counts.entry(value).or_default() += 1);
        let filled = cells.iter().flatten().count();
        let texts = || cells.iter().flatten().filter_map(|value| value.text());
        let words = texts().count();
        let is_sign = |text: &[u8]| text.iter().all(u8::is_ascii_punctuation);
        // A short hash such as 12e4567 parses as a real number too, so a point, a comma or a minus
        // is required.
        let is_fraction = |text: &[u8]| {
            real(before_comment(text)).is_some() && text.iter().any(|byte| b".,-".contains(byte))
        };
        let kind = match () {
            _ if 4 * filled < cells.len() => ColumnKind::Filler,
            _ if words == 0 => ColumnKind::Whole,
            _ if words == filled && filled > 1 && counts.len() <= 3 && texts().all(is_sign) => {
                ColumnKind::Filler
            }
            _ if texts().all(is_fraction) => ColumnKind::Fractions,
            _ if texts().all(is_time) => ColumnKind::Times,
            _ if 2 * words < filled => ColumnKind::Whole,
            _ => ColumnKind::Text,
        };
        Self { index, kind, cells, counts, filled }
    }

    pub fn may_be_ids(&self) -> bool {
        matches!(self.kind, ColumnKind::Whole | ColumnKind::Text)
    }

    pub fn distinct(&self) -> usize {
        self.counts.len()
    }

    pub fn has(&self, value: CellValue<'_>) -> bool {
        self.counts.contains_key(&value)
    }

    /// Whether every row has a value, and no two rows have the same value.
    pub fn is_unique(&self) -> bool {
        self.distinct() == self.cells.len()
    }

    /// Whether most values are paths that extend another value by one step, as `a/b` extends `a`.
    pub fn has_paths(&self) -> bool {
        let above = |text: &'a [u8]| Some(&text[..memchr::memrchr2(b'/', b'\\', text)?]);
        let below = self.texts().filter_map(above).filter(|text| self.has(CellValue::Text(text)));
        2 * below.count() > self.distinct()
    }

    pub fn is_sorted(&self) -> bool {
        self.cells.iter().flatten().is_sorted()
    }

    /// Whether the values go up by one from row to row, as row numbers do.
    pub fn counts_rows(&self) -> bool {
        let is_step = |pair: &[Option<CellValue<'_>>]| match *pair {
            [Some(CellValue::Number(a)), Some(CellValue::Number(b))] => b.checked_sub(a) == Some(1),
            _ => false,
        };
        self.cells.len() > 2 && self.cells.windows(2).all(is_step)
    }

    /// Whether this column has far fewer distinct values than `other`, as a column of types or
    /// relations would.
    pub fn has_few(&self, other: &Self) -> bool {
        self.distinct().pow(2) <= self.filled && 3 * self.distinct() <= other.distinct()
    }

    /// The distinct values that are not whole numbers.
    pub fn texts(&self) -> impl Iterator<Item = &'a [u8]> {
        self.counts.keys().filter_map(|value| value.text())
    }

    pub fn numbers(&self) -> impl Iterator<Item = i128> {
        self.counts.keys().filter_map(|value| match value {
            CellValue::Number(number) => Some(*number),
            CellValue::Text(_) => None,
        })
    }

    /// A few words on what the column holds, for a message.
    pub fn describe(&self) -> String {
        match self.kind {
            ColumnKind::Fractions => "fractions".into(),
            ColumnKind::Times => "dates or times".into(),
            ColumnKind::Filler => "no ids".into(),
            _ if self.counts_rows() => "counts the rows".into(),
            _ if self.distinct() == 1 => "one value".into(),
            _ if self.is_unique() => "new in each row".into(),
            _ => format!("{} values", self.distinct()),
        }
    }
}
