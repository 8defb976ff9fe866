//! Some cells of one typed column.

use super::spool::spelled_real;
use crate::input::ids::Strings;

/// The most text that the cells hold. A dictionary can fill any number with one long text.
pub const MOST_TEXT: usize = 16 << 20;

#[derive(Default)]
pub struct Cells {
    /// A cell that is a whole number, 0 or more. Any other has the complement of its text's index.
    pub numbers: Vec<i64>,
    texts: Strings,
    /// One is a whole number past those that its floating-point type can tell apart.
    pub is_rounded: bool,
}

impl Cells {
    pub fn clear(&mut self) {
        self.numbers.clear();
        self.texts.bytes.clear();
        self.texts.ends.clear();
    }

    /// The bytes of their texts. Past [`MOST_TEXT`], the cells are incomplete.
    pub fn text_bytes(&self) -> usize {
        self.texts.bytes.len()
    }

    /// A null is an empty text.
    pub fn push_text(&mut self, text: &[u8]) {
        self.numbers.push(!(self.texts.len() as i64));
        // What is cut off here is too long for an id either way.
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

    /// `digits` are the bits of the type's mantissa.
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
