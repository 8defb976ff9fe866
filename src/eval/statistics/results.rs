//! All that an experiment finds.

use std::collections::BTreeMap;

use super::row::{Overall, Row};
use crate::search::Label;

#[derive(Clone, Default)]
pub struct Results {
    /// By distance, then strategy.
    pub rows: Vec<Row>,
    /// Over all the pairs, if they were given.
    pub overall: BTreeMap<Label, Overall>,
    /// The standard error of the difference between two strategies on the same pairs. The key is the
    /// distance, the strategy whose row comes later, and the strategy whose row comes earlier.
    pub errors: BTreeMap<(u64, Label, Label), f64>,
}

impl Results {
    pub fn join(&mut self, more: Self) {
        self.rows.extend(more.rows);
        self.overall.extend(more.overall);
        self.errors.extend(more.errors);
    }
}
