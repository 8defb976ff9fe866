//! What the sampled values of one column are like.

use hashbrown::HashMap;

use super::dialect::Row;
use crate::input::ids::{real, whole_number};
use crate::input::lines::{Gaps, MISSING, before_comment};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Value<'a> {
    Number(i128),
    Text(&'a [u8]),
}

impl<'a> Value<'a> {
    pub fn text(self) -> Option<&'a [u8]> {
        if let Self::Text(text) = self { Some(text) } else { None }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    /// Mostly whole numbers.
    Whole,
    Text,
    Fractions,
    Times,
    /// Mostly nothing, or a sign such as `->`.
    Filler,
}

pub struct Column<'a> {
    /// Counted from 0.
    pub index: usize,
    pub kind: Kind,
    /// Row by row. An empty cell and the mark of a missing value are `None`.
    pub cells: Vec<Option<Value<'a>>>,
    /// How often each value comes.
    pub times: HashMap<Value<'a>, usize>,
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

impl<'a> Column<'a> {
    pub fn new(index: usize, rows: &'a [Row], gaps: &Gaps) -> Self {
        let value = |row: &'a Row| {
            let field = row.fields.get(index);
            let is_gap = field.is_empty() || MISSING.contains(&field) || gaps.is_given(field);
            (!is_gap).then(|| {
                whole_number(before_comment(field)).map_or(Value::Text(field), Value::Number)
            })
        };
        let mut cells: Vec<_> = rows.iter().map(value).collect();
        if !cells.iter().any(|cell| matches!(cell, Some(Value::Number(..-1)))) {
            cells.iter_mut().for_each(|cell| _ = cell.take_if(|value| *value == Value::Number(-1)));
        }
        let mut times = HashMap::new();
        cells.iter().flatten().for_each(|&value| *times.entry(value).or_default() += 1);
        let filled = cells.iter().flatten().count();
        let texts = || cells.iter().flatten().filter_map(|value| value.text());
        let words = texts().count();
        let is_sign = |text: &[u8]| text.iter().all(u8::is_ascii_punctuation);
        // A short hash such as 12e4567 is a real number too.
        let is_fraction = |text: &[u8]| {
            real(before_comment(text)).is_some() && text.iter().any(|byte| b".,-".contains(byte))
        };
        let kind = match () {
            _ if 4 * filled < cells.len() => Kind::Filler,
            _ if words == 0 => Kind::Whole,
            _ if words == filled && filled > 1 && times.len() <= 3 && texts().all(is_sign) => {
                Kind::Filler
            }
            _ if texts().all(is_fraction) => Kind::Fractions,
            _ if texts().all(is_time) => Kind::Times,
            _ if 2 * words < filled => Kind::Whole,
            _ => Kind::Text,
        };
        Self { index, kind, cells, times, filled }
    }

    pub fn may_be_ids(&self) -> bool {
        matches!(self.kind, Kind::Whole | Kind::Text)
    }

    pub fn distinct(&self) -> usize {
        self.times.len()
    }

    pub fn has(&self, value: Value<'_>) -> bool {
        self.times.contains_key(&value)
    }

    /// Whether each row has a value of its own.
    pub fn is_unique(&self) -> bool {
        self.distinct() == self.cells.len()
    }

    /// Whether most values are another with one more step, as `a/b` is to `a`.
    pub fn has_paths(&self) -> bool {
        let above = |text: &'a [u8]| Some(&text[..memchr::memrchr2(b'/', b'\\', text)?]);
        let below = self.texts().filter_map(above).filter(|text| self.has(Value::Text(text)));
        2 * below.count() > self.distinct()
    }

    pub fn is_sorted(&self) -> bool {
        self.cells.iter().flatten().is_sorted()
    }

    /// Whether it goes up by one from row to row.
    pub fn counts_rows(&self) -> bool {
        let is_step = |pair: &[Option<Value<'_>>]| match *pair {
            [Some(Value::Number(a)), Some(Value::Number(b))] => b.checked_sub(a) == Some(1),
            _ => false,
        };
        self.cells.len() > 2 && self.cells.windows(2).all(is_step)
    }

    /// Whether it has few values beside `other`, as a relation or a type has.
    pub fn has_few(&self, other: &Self) -> bool {
        self.distinct().pow(2) <= self.filled && 3 * self.distinct() <= other.distinct()
    }

    /// Its values that are no numbers, each once.
    pub fn texts(&self) -> impl Iterator<Item = &'a [u8]> {
        self.times.keys().filter_map(|value| value.text())
    }

    pub fn numbers(&self) -> impl Iterator<Item = i128> {
        self.times.keys().filter_map(|value| match value {
            Value::Number(number) => Some(*number),
            Value::Text(_) => None,
        })
    }

    /// What it holds, for a message.
    pub fn describe(&self) -> String {
        match self.kind {
            Kind::Fractions => "fractions".into(),
            Kind::Times => "dates or times".into(),
            Kind::Filler => "no ids".into(),
            _ if self.counts_rows() => "counts the rows".into(),
            _ if self.distinct() == 1 => "one value".into(),
            _ if self.is_unique() => "new in each row".into(),
            _ => format!("{} values", self.distinct()),
        }
    }
}
