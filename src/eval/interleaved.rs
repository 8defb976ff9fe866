//! Searches that run in turns on one thread. On a large tree a search mostly waits for memory, and this
//! lets the waits of several overlap. Each asks exactly what it would ask alone.

use std::cell::Cell;

use super::sampling::Pair;
use crate::base::interleave::{pause, run_together};
use crate::search::{DirectionOracle, LastSearch, Profile, Truthful, search_weighted};
use crate::store::Tables;
use crate::tree::RecentLines;

/// The tables of a smaller tree mostly stay in the processor's cache, so turns would only cost time.
pub const LEAST_VERTICES: u32 = 1 << 20;

/// The number of searches that are under way at once.
const LANES: usize = 6;

#[derive(Default)]
pub struct Lanes {
    last_searches: [LastSearch; LANES],
    recent_lines: RecentLines,
}

impl Lanes {
    /// Appends the queries that `weighted` takes on each pair, up to the first search that misses its
    /// target.
    pub fn count_weighted(
        &mut self,
        tables: Tables<'_>,
        profile: &Profile,
        pairs: &[Pair],
        counts: &mut Vec<u32>,
    ) {
        let (shape, fetch, waiting) = (&tables.shape, &self.recent_lines, &Cell::new(0..0));
        waiting.set(0..pairs.len());
        // Consecutive searches from one prediction share work, so one lane takes them all.
        let next_group = || {
            let rest = waiting.take();
            let first = pairs.get(rest.start)?.prediction;
            let end = rest.start
                + pairs[rest.clone()].iter().take_while(|pair| pair.prediction == first).count();
            waiting.set(end..rest.end);
            (!rest.is_empty()).then_some(rest.start..end)
        };
        with_slots(pairs, counts, |slots| {
            let lane = async |last_search: &mut LastSearch| {
                for index in std::iter::from_fn(next_group).flatten() {
                    let Pair { prediction, target, .. } = pairs[index];
                    shape.prefetch(prediction);
                    shape.prefetch_link(target);
                    let oracle = &mut Truthful::new(*shape, target);
                    let Err(stop) =
                        search_weighted(shape, profile, last_search, prediction, oracle, fetch)
                            .await;
                    slots[index].set(if stop.at == target { oracle.queries } else { 0 });
                }
            };
            run_together(self.last_searches.iter_mut().map(|last_search| lane(last_search)));
        });
    }
}

/// The same for `centroid`.
pub fn count_centroid(
    Tables { shape, centroids, .. }: Tables<'_>,
    pairs: &[Pair],
    counts: &mut Vec<u32>,
) {
    with_slots(pairs, counts, |slots| {
        let lane = async |first: usize| {
            for (pair, slot) in pairs.iter().zip(slots).skip(first).step_by(2 * LANES) {
                let (mut oracle, mut centroid) =
                    (Truthful::new(shape, pair.target), centroids.first());
                while let Ok(answer) = oracle.ask(centroid) {
                    centroid = centroids.after(centroid, answer);
                    shape.prefetch_link(centroid);
                    centroids.prefetch(centroid);
                    pause().await;
                }
                slot.set(oracle.queries);
            }
        };
        run_together((0..2 * LANES).map(|first| lane(first)));
    });
}

/// Lets `search` set a count for each pair, in any order. The counts are appended up to the first 0.
fn with_slots(pairs: &[Pair], counts: &mut Vec<u32>, search: impl FnOnce(&[Cell<u32>])) {
    let slots = vec![Cell::new(0); pairs.len()];
    search(&slots);
    counts.extend(slots.iter().map(Cell::get).take_while(|&count| count > 0));
}
