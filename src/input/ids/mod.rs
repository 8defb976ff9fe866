//! Parses and checks ids, and maps them to the 32-bit keys that stand for them while a file is
//! read.

mod dictionary;
mod interner;
mod key_set;
mod keys;
mod number;

pub use interner::{Interner, Strings};
pub use key_set::KeySet;
pub use keys::{
    INTERNED, Key, KeyMaker, Keys, Labels, MAX_VERTICES, check_id, check_vertex_count,
    is_error_cell,
};
pub use number::{
    ONES, count, counts, first_word, is_digits, is_rounded, leading_digits, plain_number, real,
    whole_number,
};
