//! What a sweep runs with, besides its config.

use std::path::Path;
use std::str::FromStr;

use crate::base::error::{Error, Result};
use crate::base::progress::Progress;

/// The `index`th of `count` shares of the work, counted from 1.
#[derive(Clone, Copy, Debug)]
pub struct Shard {
    pub index: u64,
    pub count: u64,
}

impl Shard {
    pub(super) const WHOLE: Self = Self { index: 1, count: 1 };

    /// Units are dealt out in turn, each run of a dataset starting one shard further on.
    pub(super) fn owns(self, run: usize, unit: usize) -> bool {
        (run + unit) as u64 % self.count == self.index - 1
    }
}

impl FromStr for Shard {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        match text.split_once('/').map(|(index, count)| (index.parse(), count.parse())) {
            Some((Ok(index), Ok(count))) if (1..=count).contains(&index) => {
                Ok(Self { index, count })
            }
            _ => {
                Err(Error::Invalid(format!("{text:?} is not a shard; give I/N with I from 1 to N")))
            }
        }
    }
}

/// What a sweep runs with, besides its config.
#[derive(Clone, Copy)]
pub struct Runner<'a> {
    pub out: &'a Path,
    /// A shard does its share of the counting, and times nothing.
    pub shard: Option<Shard>,
    /// Overrides the config's budget.
    pub memory: Option<u64>,
    pub scratch: Option<&'a Path>,
    pub progress: &'a dyn Progress,
}
