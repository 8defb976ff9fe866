//! The paper's experiment: every strategy on the same uniform pairs, at each distance.

use super::settings::{Distances, Samples, default_distances};
use super::stats::Row;
use crate::base::error::{Error, Result};
use crate::base::progress::Progress;
use crate::search::{Pair, Profile, Searcher, Strategy};
use crate::store::Tree;

/// Takes a batch of pairs, with the queries that each strategy took on each.
pub type Log<'a> = dyn FnMut(&[Pair], &[Vec<u32>]) -> Result<()> + 'a;

/// Counts queries on uniformly drawn pairs of a prediction and a target, with as many workers as
/// the current rayon pool has threads. A row depends only on the tree, the seed and the number of
/// samples.
///
/// ```
/// use kspine::{Experiment, Samples, Strategy, Tree};
///
/// let path = Tree::from_edges((0..1000).map(|i| (i, i + 1)))?;
/// let experiment = Experiment::new().distances([100]).samples(Samples::All);
/// let rows = experiment.strategies([Strategy::Trace]).run(&path)?;
/// assert_eq!((rows[0].pairs, rows[0].mean), (1802, 101.0));
/// # Ok::<(), kspine::Error>(())
/// ```
#[derive(Clone)]
#[must_use]
pub struct Experiment<'a> {
    pub(crate) distances: Option<Distances>,
    pub(crate) samples: Samples,
    pub(crate) strategies: Vec<Strategy>,
    pub(crate) seed: u64,
    pub(crate) profile: Profile,
    /// The searches are being timed, so each must do its own work: `trace` walks, where it is
    /// otherwise counted as d + 1, and pairs are not reordered to share work.
    pub(crate) is_timed: bool,
    pub(crate) progress: &'a dyn Progress,
}

impl Default for Experiment<'_> {
    fn default() -> Self {
        Self {
            distances: None,
            samples: Samples::default(),
            strategies: vec![
                Strategy::Trace,
                Strategy::Centroid,
                Strategy::Spine,
                Strategy::Weighted,
            ],
            seed: 1,
            profile: Profile::default(),
            is_timed: false,
            progress: &(),
        }
    }
}

impl<'a> Experiment<'a> {
    /// 10,000 samples with seed 1, at distances that suit the tree, for `trace`, `centroid`,
    /// `spine` and `weighted`.
    pub fn new() -> Self {
        Self::default()
    }

    /// The distances from prediction to target. One past the tree's diameter gets a notice and no
    /// row.
    pub fn distances(self, distances: impl IntoIterator<Item = u64>) -> Self {
        Self { distances: Some(distances.into_iter().collect()), ..self }
    }

    /// The pairs to search at each distance.
    pub fn samples(self, samples: Samples) -> Self {
        Self { samples, ..self }
    }

    /// The strategies to compare. Rows come in the order of [`Strategy::ALL`].
    pub fn strategies(self, strategies: impl IntoIterator<Item = Strategy>) -> Self {
        let mut strategies: Vec<_> = strategies.into_iter().collect();
        strategies.sort_unstable();
        strategies.dedup();
        Self { strategies, ..self }
    }

    /// The seed of the sampling.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// The profile that [`Strategy::Weighted`] uses.
    pub fn profile(self, profile: Profile) -> Self {
        Self { profile, ..self }
    }

    /// Where progress and notices go.
    pub fn progress(self, progress: &'a dyn Progress) -> Self {
        Self { progress, ..self }
    }

    /// A row for each distance and strategy, by distance.
    ///
    /// # Errors
    /// If the number of samples is 0, or a search does not end on its target.
    pub fn run(&self, tree: &Tree) -> Result<Vec<Row>> {
        self.run_logged(tree, None)
    }

    pub(crate) fn run_logged(&self, tree: &Tree, log: Option<&mut Log<'_>>) -> Result<Vec<Row>> {
        let mut all = Vec::new();
        self.stream(tree, log, &mut |rows| {
            all.extend(rows);
            Ok(())
        })?;
        Ok(all)
    }

    pub(crate) fn asked_distances(&self, tree: &Tree) -> Distances {
        self.distances.clone().unwrap_or_else(|| default_distances(tree.info().diameter))
    }

    /// The distances that have pairs, after a notice about any that have none.
    pub(crate) fn distances_in(&self, tree: &Tree) -> Vec<u64> {
        let diameter = tree.info().diameter;
        let distances = self.asked_distances(tree);
        if let Some(past) = distances.past(diameter) {
            self.progress
                .notice(&format!("no pairs at distance {past}: the tree's diameter is {diameter}"));
        }
        distances.up_to(diameter).collect()
    }

    /// Appends to `counts` the queries of each strategy on each pair.
    pub(super) fn count(
        &self,
        tree: &Tree,
        searcher: &mut Searcher<'_>,
        pairs: &[Pair],
        counts: &mut Vec<Vec<u32>>,
    ) -> Result<()> {
        counts.resize(self.strategies.len(), Vec::new());
        for (&strategy, counts) in self.strategies.iter().zip(counts) {
            let before = counts.len();
            if strategy == Strategy::Trace && !self.is_timed {
                // A test shows that this is what walking takes.
                counts.extend(pairs.iter().map(|pair| pair.distance + 1));
                continue;
            }
            searcher.count(strategy, pairs, counts);
            if let Some(pair) = pairs.get(counts.len() - before) {
                let (prediction, target) = (tree.id(pair.prediction), tree.id(pair.target));
                return Err(Error::Failed(format!(
                    "{strategy} did not end on the target {target:?} from the prediction \
                     {prediction:?}"
                )));
            }
        }
        Ok(())
    }
}
