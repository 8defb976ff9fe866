//! Recognises the values that stand for "no vertex" in a table, such as `NA` or a root's parent -1.

use crate::input::ids::whole_number;

/// What R, pandas, SQL and spreadsheets write for a missing value.
pub const MISSING: [&[u8]; 12] = [
    b"NA", b"N/A", b"n/a", b"<NA>", b"NULL", b"null", b"None", b"none", b"NaN", b"nan", b"\\N",
    b"-",
];

/// The spellings of -1, which many tables give as the parent of a root.
pub const MINUS_ONE: [&[u8]; 2] = [b"-1", b"-1.0"];

/// The values that stand for no vertex. A row with such a value in one end is a vertex without an
/// edge.
#[derive(Clone, Default)]
pub struct MissingMarks {
    /// The text of `--none`, which applies to both ends, and its value if it is a number.
    given: Option<(Vec<u8>, Option<i128>)>,
    /// The values that mean "no parent". They apply only to the second end.
    pub no_parent: Vec<&'static [u8]>,
}

impl MissingMarks {
    pub fn new(none: Option<&str>) -> Self {
        let given = none.map(|none| (none.as_bytes().to_vec(), whole_number(none.as_bytes())));
        Self { given, no_parent: Vec::new() }
    }

    /// Sets the usual values for a root's parent, except those that `is_id` knows to be vertices.
    /// With `--none ''`, only an empty cell marks a root.
    pub fn with_roots(mut self, is_id: impl Fn(&[u8]) -> bool) -> Self {
        let only_empty = self.is_given(b"");
        let marks = MISSING.into_iter().chain(MINUS_ONE);
        self.no_parent = marks.filter(|mark| !only_empty && !is_id(mark)).collect();
        self.no_parent.insert(0, b"");
        self
    }

    pub fn is_empty(&self) -> bool {
        self.given.is_none() && self.no_parent.is_empty()
    }

    /// The number that `--none` names, if it names one.
    pub fn number(&self) -> Option<i128> {
        self.given.as_ref()?.1
    }

    /// Whether the field is the value of `--none`, as text or as a number.
    pub fn is_given(&self, field: &[u8]) -> bool {
        self.given.as_ref().is_some_and(|(text, number)| {
            text == field || (number.is_some() && *number == whole_number(field))
        })
    }

    /// Whether `field` stands for no vertex when it is the second end of a row.
    #[inline]
    pub fn is_second(&self, field: &[u8]) -> bool {
        let mark = match field {
            [b'-', b'1', b'.', ..] if whole_number(field) == Some(-1) => b"-1",
            _ => field,
        };
        self.is_given(field) || (mark.len() <= 4 && self.no_parent.contains(&mark))
    }
}

/// How the user would write the setting that makes `mark` stand for no vertex, for a message.
pub fn none_setting(mark: &[u8]) -> String {
    crate::base::setting::mention("none", String::from_utf8_lossy(mark))
}
