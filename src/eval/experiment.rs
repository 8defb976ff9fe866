//! The settings of an experiment, which runs every strategy on the same pairs. The paper's
//! experiment draws those pairs uniformly at each distance.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::listed::Listed;
use super::sampling::distances::{Distances, Samples, default_distances};
use super::tables::files::{NamedFile, TableFiles};
use super::tables::search_rows::SearchRows;
use super::tables::searches::SearchTable;
use crate::base::error::Result;
use crate::base::progress::Progress;
use crate::input::{ReadOptions, TableFile};
use crate::search::{CustomStrategy, Label, Model, Profile, Setup, Strategy, TunedStrategy};
use crate::store::{Names, Tree};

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
    // Each of these four is `None` unless the user has set it.
    pub(crate) distances: Option<Distances>,
    pub(crate) samples: Option<Samples>,
    pub(crate) strategies: Option<Vec<Label>>,
    pub(crate) guesses: Option<u32>,
    /// The user's strategies, in the order of their labels.
    pub(crate) custom: Vec<(Label, &'a dyn CustomStrategy)>,
    /// The version of each of the user's strategies, under which a sweep saves its results.
    pub(crate) versions: BTreeMap<Label, String>,
    pub(crate) seed: u64,
    /// What the oracle is like, and what the strategies know.
    pub(crate) model: Model,
    /// The files of the pairs and of the model's tables. They are read once the tree is known.
    pub(crate) tables: TableFiles,
    /// How the graph's file is read. The tables and the log spell ids in the same way.
    pub(crate) read_options: ReadOptions,
    /// Pairs that the caller has given in memory. They come before a file of pairs.
    pub(crate) listed_pairs: Option<Arc<Listed>>,
    /// The caller's labels, which a file of pairs may use in place of ids.
    pub(crate) names_of_pairs: Option<&'a Names<'a>>,
    // The trees that the caller's setup and pairs belong to. A run on any other tree is refused.
    pub(crate) tree_of_setup: Option<&'a Tree>,
    pub(crate) tree_of_pairs: Option<&'a Tree>,
    pub(crate) log: Option<PathBuf>,
    pub(crate) threads: usize,
    pub(crate) progress: &'a dyn Progress,
}

impl Default for Experiment<'_> {
    fn default() -> Self {
        Self {
            distances: None,
            samples: None,
            strategies: None,
            guesses: None,
            custom: Vec::new(),
            versions: BTreeMap::new(),
            seed: 1,
            model: Model::default(),
            tables: TableFiles::default(),
            read_options: ReadOptions::default(),
            listed_pairs: None,
            names_of_pairs: None,
            tree_of_setup: None,
            tree_of_pairs: None,
            log: None,
            threads: 0,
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

    /// The distances from prediction to target. A distance beyond the tree's diameter gets a notice
    /// and no row.
    pub fn distances(self, distances: impl IntoIterator<Item = u64>) -> Self {
        Self { distances: Some(distances.into_iter().collect()), ..self }
    }

    /// The pairs to search at each distance.
    pub fn samples(self, samples: Samples) -> Self {
        Self { samples: Some(samples), ..self }
    }

    /// Gives each drawn pair this many guesses of one weight, from 1 to 10,000, in a random order. One
    /// is the pair's prediction, and the others are uniform among all the vertices. A row's distance is
    /// still that of the pairs. The strategies use the guesses as in [`searches`](Self::searches).
    pub fn guesses(self, count: u32) -> Self {
        Self { guesses: Some(count), ..self }
    }

    /// The strategies to compare. Rows come in the order of [`Strategy::ALL`].
    pub fn strategies(self, strategies: impl IntoIterator<Item = Strategy>) -> Self {
        self.tuned_strategies(strategies.into_iter().map(Into::into))
    }

    /// As [`strategies`](Self::strategies), with parameters. A strategy may be there several times,
    /// and its rows then come in the order of its parameters' values, after its bare name.
    pub fn tuned_strategies(self, strategies: impl IntoIterator<Item = TunedStrategy>) -> Self {
        let mut strategies: Vec<_> = strategies.into_iter().map(|tuned| tuned.0).collect();
        strategies.sort_unstable();
        strategies.dedup();
        Self { strategies: Some(strategies), ..self }
    }

    /// Adds a strategy of your own. Its rows follow those of the built-in ones, and several come in
    /// the order of their names. It is asked directions, which are always true.
    pub fn custom(mut self, strategy: &'a dyn CustomStrategy) -> Self {
        let label = Label::of_custom(strategy.name());
        self.versions.extend(strategy.version().map(|version| (label, version.to_owned())));
        self.custom.push((label, strategy));
        self.custom.sort_by_key(|&(label, _)| label);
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
        Listed::of_pairs(tree, pairs).map(|listed| self.listed(tree, listed))
    }

    /// As [`pairs`](Self::pairs), but each search has several guesses before its target, each guess a
    /// vertex and a weight. [`Strategy::Weighted`], [`Strategy::Bayes`] and your own strategies get all
    /// the guesses. The others get the heaviest, whose distance is also that of the search.
    ///
    /// ```
    /// use kspine::{Experiment, Strategy, Tree};
    ///
    /// let path = Tree::from_edges((0..1000).map(|i| (i, i + 1)))?;
    /// let searches = [([("10", 0.6), ("900", 0.4)], "900")];
    /// let experiment = Experiment::new().searches(&path, searches)?;
    /// let rows = experiment.strategies([Strategy::Trace, Strategy::Weighted]).run(&path)?;
    /// assert!(rows[0].mean == 891.0 && rows[1].mean < 5.0);
    /// # Ok::<(), kspine::Error>(())
    /// ```
    ///
    /// # Errors
    /// As for `pairs`; or if a weight is negative or not finite, or a search has no positive weight.
    pub fn searches<S: AsRef<str>, G: IntoIterator<Item = (S, f64)>>(
        self,
        tree: &'a Tree,
        searches: impl IntoIterator<Item = (G, S)>,
    ) -> Result<Self> {
        Listed::of_guesses(tree, searches).map(|listed| self.listed(tree, listed))
    }

    /// As [`pairs`](Self::pairs), but with no predictions. Every search has the
    /// [`prior`](Setup::prior) of the [`setup`](Self::setup) as its guesses, or else starts from nothing.
    ///
    /// # Errors
    /// As for `pairs`.
    pub fn targets<S: AsRef<str>>(
        self,
        tree: &'a Tree,
        targets: impl IntoIterator<Item = S>,
    ) -> Result<Self> {
        Listed::of_targets(tree, targets).map(|listed| self.listed(tree, listed))
    }

    fn listed(self, tree: &'a Tree, listed: Listed) -> Self {
        Self { listed_pairs: Some(listed.into()), tree_of_pairs: Some(tree), ..self }
    }

    /// Takes the searches from a table of `prediction,target`, of `search,prediction,weight,target` or
    /// of `target` alone. Its vertices are ids, or labels from `names`. The table is read at once and
    /// kept in memory, at 12 bytes a pair and about 40 a guess.
    ///
    /// # Errors
    /// If the file is no such table.
    pub fn read_pairs(self, path: impl AsRef<Path>, names: &Names<'a>) -> Result<Self> {
        let file = TableFile::detected(path.as_ref(), "pairs");
        let table = SearchTable { file: &file, rows: SearchRows::of(&file), names };
        let listed = Listed::collect(table.rows, |take| table.read(self.progress, take))?;
        Ok(self.listed(names.tree, listed))
    }

    /// As [`read_pairs`](Self::read_pairs), but the table is read while the experiment runs, as
    /// `kspine run --pairs` reads it. So it may be of any size, and its errors come from the run.
    pub fn stream_pairs(mut self, path: impl AsRef<Path>, names: &'a Names<'a>) -> Self {
        self.tables.files.insert("pairs", NamedFile::at(path.as_ref()));
        let (names_of_pairs, tree_of_pairs) = (Some(names), Some(names.tree));
        Self { listed_pairs: None, names_of_pairs, tree_of_pairs, ..self }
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
        Self { model, tree_of_setup: Some(setup.tree), ..self }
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
        self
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

    /// What the rows of the given searches stand for, if any are given.
    pub(crate) fn search_rows(&self) -> Option<SearchRows> {
        self.listed_pairs.as_ref().map(|listed| listed.rows).or_else(|| self.tables.search_rows())
    }

    pub(crate) fn samples_or_default(&self) -> Samples {
        self.samples.unwrap_or_default()
    }

    /// The user's distances, or else the default ones for this tree.
    pub(crate) fn asked_distances(&self, tree: &Tree) -> Distances {
        // A graph's store has a breadth-first tree. That tree's height is a real distance in the
        // graph, but its diameter is only an upper bound.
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
