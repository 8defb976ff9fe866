//! The paper's experiment: every strategy on the same uniform pairs, at each distance.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::Arc;

use super::sampling::Pair;
use super::sampling::distances::{Distances, Samples, default_distances};
use super::statistics::results::Results;
use super::statistics::row::Row;
use super::statistics::tally::Counts;
use crate::base::error::{Error, Result};
use crate::base::parallel::on_threads;
use crate::base::progress::Progress;
use crate::search::{CustomStrategy, Label, Model, Profile, Setup, Strategy};
use crate::store::Tree;

pub const USUAL: [Strategy; 4] =
    [Strategy::Trace, Strategy::Centroid, Strategy::Spine, Strategy::Weighted];

/// Takes a batch of pairs, with the queries that each strategy took on each.
pub type Log<'a> = dyn FnMut(&[Pair], &[Counts]) -> Result<()> + 'a;

/// Counts queries on uniformly drawn pairs of a prediction and a target. A row depends only on the
/// tree, the seed and the number of samples.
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
    /// The samples were given, and are not the default.
    pub(crate) names_samples: bool,
    pub(crate) strategies: Vec<Strategy>,
    /// The strategies were named, and do not follow the setup.
    pub(crate) names_strategies: bool,
    /// In the order of their labels.
    pub(crate) custom: Vec<(Label, &'a dyn CustomStrategy)>,
    /// What a sweep saves the results of each under.
    pub(crate) versions: BTreeMap<Label, String>,
    /// The pairs to search instead of drawn ones, and their tree.
    pub(crate) pairs: Option<(&'a Tree, Arc<Vec<Pair>>)>,
    pub(crate) seed: u64,
    pub(crate) model: Model,
    /// The tree that the model's tables belong to, if the caller might run another.
    pub(crate) model_tree: Option<&'a Tree>,
    pub(crate) log: Option<PathBuf>,
    pub(crate) threads: usize,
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
            names_samples: false,
            strategies: USUAL.into(),
            names_strategies: false,
            custom: Vec::new(),
            versions: BTreeMap::new(),
            pairs: None,
            seed: 1,
            model: Model::default(),
            model_tree: None,
            log: None,
            threads: 0,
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
        Self { samples, names_samples: true, ..self }
    }

    /// The strategies to compare. Rows come in the order of [`Strategy::ALL`].
    pub fn strategies(self, strategies: impl IntoIterator<Item = Strategy>) -> Self {
        let mut strategies: Vec<_> = strategies.into_iter().collect();
        strategies.sort_unstable();
        strategies.dedup();
        Self { strategies, names_strategies: true, ..self }
    }

    /// Adds a strategy of your own. Its rows follow those of the built-in ones, and several come in
    /// the order of their names. It is asked directions, which are always true.
    pub fn custom(mut self, strategy: &'a dyn CustomStrategy) -> Self {
        self.custom.push((Label::named(strategy.name()), strategy));
        self.custom.sort_by_key(|custom| custom.0);
        self
    }

    /// Searches these pairs of a prediction and a target, and draws none. Any distances and samples
    /// then have no effect, and get a notice.
    ///
    /// # Errors
    /// If a vertex is not in the tree, or there are no pairs.
    pub fn pairs<S: AsRef<str>>(
        self,
        tree: &'a Tree,
        pairs: impl IntoIterator<Item = (S, S)>,
    ) -> Result<Self> {
        let mut distance = tree.ruler();
        let pair = |(prediction, target): (S, S)| {
            let (prediction, target) =
                (tree.vertex(prediction.as_ref())?, tree.vertex(target.as_ref())?);
            Ok(Pair { prediction, target, distance: distance(prediction, target) })
        };
        let pairs: Vec<_> = pairs.into_iter().map(pair).collect::<Result<_>>()?;
        if pairs.is_empty() {
            return Err(Error::Invalid("there are no pairs to search".into()));
        }
        Ok(Self { pairs: Some((tree, pairs.into())), ..self })
    }

    /// The seed of the sampling, and of any wrong answers and skips.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// The profile that [`Strategy::Weighted`] and [`Strategy::Bayes`] use.
    pub fn profile(mut self, profile: Profile) -> Self {
        self.model.profile = Some(profile);
        self
    }

    /// Simulates the oracle that `setup` describes, and gives the strategies what it knows. Every
    /// search by directions confirms its target, whatever the setup says. Unless the strategies are
    /// named, they become `bayes` and those of the usual four that can cope.
    pub fn setup(self, setup: &Setup<'a>) -> Self {
        let profile = setup.model.profile.clone().or(self.model.profile.clone());
        let model = Model { profile, faults: self.model.faults, ..setup.model.clone() };
        Self { model, model_tree: Some(setup.tree), ..self }.with_strategies_for(&[])
    }

    /// How often a simulated answer is wrong. The default is the setup's error rate, or never if
    /// that is to be learned.
    pub fn true_error_rate(mut self, rate: f64) -> Self {
        self.model.faults.error_rate = Some(rate);
        self
    }

    /// How often a simulated no becomes a yes. The default is the true error rate, or never with
    /// [`ErrorRate::OneSided`](crate::ErrorRate::OneSided).
    pub fn false_alarm_rate(mut self, rate: f64) -> Self {
        self.model.faults.false_alarm_rate = Some(rate);
        self
    }

    /// The share of the vertices that the simulated oracle skips, drawn anew for each search.
    pub fn skip_rate(mut self, rate: f64) -> Self {
        self.model.faults.skip_rate = Some(rate);
        self.with_strategies_for(&[])
    }

    /// Writes every pair's counts to this file, as `kspine run --log` does. It is compressed if its
    /// name ends in `.zst` or `.gz`, and replaces nothing but an earlier log.
    pub fn log(self, path: impl Into<PathBuf>) -> Self {
        Self { log: Some(path.into()), ..self }
    }

    /// How many threads to use. The default is the rayon pool that the caller is in, or else one a
    /// core. Rayon's global pool is never started.
    pub fn threads(self, threads: usize) -> Self {
        Self { threads, ..self }
    }

    /// Where progress and notices go.
    pub fn progress(self, progress: &'a dyn Progress) -> Self {
        Self { progress, ..self }
    }

    /// A row for each distance and strategy, by distance.
    ///
    /// # Errors
    /// If the number of samples is 0, a rate is out of range, a strategy cannot cope with the
    /// oracle, the setup is for another tree, or a search fails. For a strategy of your own that is
    /// [`Error::Strategy`], which names the pair.
    pub fn run(&self, tree: &Tree) -> Result<Vec<Row>> {
        Ok(on_threads(self.threads, || self.clone().fitted_to(tree).results(tree))?.rows)
    }

    pub(crate) fn run_logged(&self, tree: &Tree, log: Option<&mut Log<'_>>) -> Result<Results> {
        let mut all = Results::default();
        self.stream(tree, log, &mut |results| {
            all.join(results);
            Ok(())
        })?;
        Ok(all)
    }

    pub(crate) fn asked_distances(&self, tree: &Tree) -> Distances {
        // The breadth-first tree's height is a distance in the graph, and its diameter only a bound.
        let farthest = if tree.is_graph() { tree.info().height } else { tree.info().diameter };
        self.distances.clone().unwrap_or_else(|| default_distances(farthest))
    }

    /// The distances that have pairs, after a notice about any that have none.
    pub(crate) fn distances_in(&self, tree: &Tree) -> Vec<u64> {
        let diameter = tree.info().diameter;
        let distances = self.asked_distances(tree);
        if let Some(past) = distances.past(diameter) {
            let is =
                if tree.is_graph() { "graph's diameter is at most" } else { "tree's diameter is" };
            self.progress.notice(&format!("no pairs at distance {past}: the {is} {diameter}"));
        }
        distances.up_to(diameter).collect()
    }
}
