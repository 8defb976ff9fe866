//! Pairs that have been searched, with what each strategy took on each of them.

use crate::eval::sampling::Pair;

#[derive(Default)]
pub struct Scored {
    pub pairs: Vec<Pair>,
    /// The entropy and the expected distance of each search, if the searches have guesses.
    pub measures: Vec<[f64; 2]>,
    /// One for each strategy, in the order of the rows.
    pub counts: Vec<Counts>,
}

/// What one strategy took, pair by pair.
#[derive(Clone, Default)]
pub struct Counts {
    pub queries: Vec<u32>,
    /// This stays empty with the paper's oracle, where there is nothing to tell.
    pub outcomes: Vec<SearchOutcome>,
    /// If the strategy took all of a search's guesses: its queries from the heaviest guess alone.
    pub from_heaviest: Vec<u32>,
    /// For `minimax`: the most queries that each search was allowed.
    pub guarantees: Vec<u32>,
}

/// How a search with a real oracle has ended.
#[derive(Clone, Copy)]
pub struct SearchOutcome {
    /// It named the target, and no other vertex.
    pub is_right: bool,
    /// The sum of what its queries cost.
    pub cost: f64,
}

impl Scored {
    /// Forgets the searches, and keeps the memory.
    pub fn clear(&mut self) {
        self.pairs.clear();
        self.measures.clear();
        for Counts { queries, outcomes, from_heaviest, guarantees } in &mut self.counts {
            from_heaviest.clear();
            guarantees.clear();
            queries.clear();
            outcomes.clear();
        }
    }
}
