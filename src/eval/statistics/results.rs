//! All that an experiment finds.

use std::collections::BTreeMap;

use super::distributions::DistributionSums;
use super::row::{Overall, Row};
use super::worst::WorstPair;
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
    /// By distance and strategy. Results that an early release saved have none.
    pub worst: BTreeMap<(u64, Label), WorstPair>,
    /// Over all the distances, if the searches have guesses.
    pub distributions: BTreeMap<Label, DistributionSums>,
}

impl Results {
    pub fn join(&mut self, more: Self) {
        self.rows.extend(more.rows);
        self.overall.extend(more.overall);
        self.errors.extend(more.errors);
        self.worst.extend(more.worst);
        for (label, sums) in more.distributions {
            self.distributions.entry(label).or_default().merge(&sums);
        }
    }
}
