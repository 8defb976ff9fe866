//! The pair on which a strategy takes the most queries.

use std::cmp::Reverse;

use serde::{Deserialize, Serialize};

use super::scored::Counts;
use crate::eval::sampling::Pair;
use crate::store::Tree;
use crate::tree::Vertex;

/// One strategy's worst search at one distance, as far as the searches have been added.
#[derive(Clone, Copy, Default)]
pub struct Worst {
    /// The queries, and the prediction and the target. Of equally bad pairs the lowest is kept, so the
    /// order of the searches does not matter.
    search: (u32, Reverse<[Vertex; 2]>),
    guarantee: Option<u32>,
}

/// The same for a report.
#[derive(Clone, Serialize, Deserialize)]
pub struct WorstPair {
    pub prediction: String,
    pub target: String,
    /// For `minimax`, the most queries that any of its searches at this distance was allowed.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub guarantee: Option<u32>,
}

impl Worst {
    /// Adds each search to the entry of `all` that `index_of` gives for its place in `pairs`.
    #[inline]
    pub fn add_each(
        all: &mut [Self],
        pairs: &[Pair],
        counts: &Counts,
        index_of: impl Fn(usize) -> usize,
    ) {
        for (place, (pair, &queries)) in pairs.iter().zip(&counts.queries).enumerate() {
            let worst = &mut all[index_of(place)].search;
            if queries >= worst.0 {
                *worst = (queries, Reverse([pair.prediction, pair.target])).max(*worst);
            }
        }
        for (place, &allowed) in counts.guarantees.iter().enumerate() {
            let guarantee = &mut all[index_of(place)].guarantee;
            *guarantee = Some(allowed).max(*guarantee);
        }
    }

    pub fn merge(&mut self, other: &Self) {
        self.search = self.search.max(other.search);
        self.guarantee = self.guarantee.max(other.guarantee);
    }

    pub fn by_ids(&self, tree: &Tree) -> WorstPair {
        let [prediction, target] = self.search.1.0.map(|end| tree.id(end).to_owned());
        WorstPair { prediction, target, guarantee: self.guarantee }
    }
}
