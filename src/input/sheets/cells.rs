//! A batch of cells from one column of a typed table. Whole numbers stay numbers, and all other
//! values become text.

use super::spool::spelled_real;
use crate::input::ids::Strings;

/// The limit on the bytes of text in one batch. Without it, a Parquet dictionary could repeat one
/// long text in any number of cells.
pub const MOST_TEXT: usize = 16 << 20;

#[derive(Default)]
pub struct TypedCells {
    /// One entry for each cell. A whole number of 0 or more is stored as it is. Any other cell is
    /// stored as `!index`, which is negative, where `index` points into `texts`.
    pub numbers: Vec<i64>,
    texts: Strings,
    /// Some cell is a floating-point number too large for its type to hold every whole number, so
    /// it may have been rounded.
    pub is_rounded: bool,
}

impl TypedCells {
    pub fn clear(&mut self) {
        self.numbers.clear();
        self.texts.bytes.clear();
        self.texts.ends.clear();
    }

    /// The total bytes of the cells' texts. If it exceeds [`MOST_TEXT`], some texts may have been
    /// dropped.
    pub fn text_bytes(&self) -> usize {
        self.texts.bytes.len()
    }

    /// Appends a cell of text. A null is pushed as an empty text.
    pub fn push_text(&mut self, text: &[u8]) {
        self.numbers.push(!(self.texts.len() as i64));
        // A text is cut one byte past the limit on ids, so it is still refused if it is used as an
        // id.
        let room = if self.text_bytes() > MOST_TEXT { 0 } else { (1 << 16) + 1 };
        self.texts.push(&text[..text.len().min(room)]);
    }

    #[inline]
    pub fn push_whole(&mut self, number: i128) {
        match i64::try_from(number) {
            Ok(number @ 0..) => self.numbers.push(number),
            _ => self.push_text(itoa::Buffer::new().format(number).as_bytes()),
        }
    }

    /// Appends a floating-point cell. `digits` is the number of bits in its type's mantissa.
    pub fn push_real(&mut self, number: f64, digits: u32) {
        let is_exact = number.abs() < (1u64 << digits) as f64;
        self.is_rounded |= !is_exact && number.is_finite();
        match number as i64 {
            whole if is_exact && whole as f64 == number => self.push_whole(whole.into()),
            _ => self.push_text(spelled_real(number).as_bytes()),
        }
    }

    #[inline]
    pub fn spelled<'a>(&'a self, row: usize, digits: &'a mut itoa::Buffer) -> &'a [u8] {
        match self.numbers[row] {
            number @ 0.. => digits.format(number).as_bytes(),
            index => self.texts.get(!index as usize),
        }
    }
}
