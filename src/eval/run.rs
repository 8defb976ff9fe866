//! An experiment that has been fitted to one tree: its tables are read, its strategies are settled,
//! and its settings are checked. The command, sweeps, Rust and Python all start from [`Run::new`].

use std::sync::Arc;

use super::experiment::Experiment;
use super::lineup::Lineup;
use super::listed::Listed;
use super::statistics::summary::CostUnit;
use super::statistics::tally::Tally;
use super::tables::searches::SearchTable;
use crate::base::error::{Error, Result};
use crate::base::words::{counted, grouped};
use crate::input::TableFile;
use crate::search::{Label, Question, Strategy, check_kind};
use crate::store::{Info, Names, Tree};

/// About the bytes that one worker needs for each vertex, if it searches a graph with cycles.
const WORKER_BYTES_A_VERTEX: u64 = 128;

/// The bytes for each vertex that kspine may use on top of its memory budget.
const ALLOWED_BYTES_A_VERTEX: u64 = 64;

/// A run in which `minimax` ranks more vertices than this takes minutes, and gets a notice.
const MANY_RANKS: u64 = 100_000_000_000;

/// Pairs that the user has given, so that none are drawn.
#[derive(Clone)]
pub enum GivenPairs {
    InMemory(Arc<Listed>),
    /// A table, which is read while its pairs are searched.
    InFile(TableFile),
}

#[derive(Clone)]
pub struct Run<'a> {
    /// Its model holds the tables, which have been read.
    pub experiment: Experiment<'a>,
    pub tree: &'a Tree,
    pub lineup: Lineup<'a>,
    pub given: Option<GivenPairs>,
    /// The searches are being timed, so each must do its own work: `trace` walks, where it is
    /// otherwise counted as d + 1, and pairs are not sorted to share work.
    pub is_timed: bool,
    /// The labels from the experiment's table of names.
    pub names: Arc<Names<'a>>,
}

impl<'a> Run<'a> {
    /// Reads the tables, refuses what cannot be run, and gives notice of settings that will not do
    /// what the user may expect.
    pub fn new(mut experiment: Experiment<'a>, tree: &'a Tree) -> Result<Self> {
        let Experiment { tables, read_options, model, progress, .. } = &mut experiment;
        let names = tables.read((tree, read_options), model, *progress)?.into();
        let given = match &experiment.listed_pairs {
            Some(pairs) => Some(GivenPairs::InMemory(Arc::clone(pairs))),
            None => {
                experiment.tables.get("pairs", &experiment.read_options).map(GivenPairs::InFile)
            }
        };
        // This comes after the tables, since an infinite cost leaves fewer strategies that can cope.
        let mut lineup = Lineup::of(&experiment);
        if !lineup.is_named {
            lineup.built_in.retain(|label| check_kind(tree, label.strategy, label).is_ok());
        }
        let mut run = Self { experiment, tree, lineup, given, is_timed: false, names };
        run.check()?;
        run.give_notices();
        run.experiment.guesses.take_if(|_| run.given.is_some());
        Ok(run)
    }

    fn check(&self) -> Result<()> {
        let Self { experiment, tree, lineup, .. } = self;
        if let Some(other) = experiment.tree_of_setup {
            tree.check_same(other, "the setup is")?;
        }
        if let Some(other) = experiment.tree_of_pairs {
            tree.check_same(other, "the pairs are")?;
        }
        experiment.model.check_tree(tree)?;
        lineup
            .labels()
            .into_iter()
            .try_for_each(|label| check_kind(tree, label.strategy, label))?;
        if tree.is_graph() && experiment.model.question == Question::Under {
            let message = "an experiment asks yes/no questions about subtrees, and with \
                           `tree = \"none\"` there are none";
            return Err(Error::Invalid(message.into()));
        }
        lineup.check(&experiment.model)
    }

    fn give_notices(&self) {
        let Experiment { model, progress, .. } = &self.experiment;
        if let Some(doubt) = model.doubt() {
            progress.notice(doubt);
        }
        self.lineup.notices_about_tables().iter().for_each(|notice| progress.notice(notice));
        let left_out = self.tree.info().non_tree_edges;
        if model.question == Question::Under && left_out > 0 {
            progress.notice(&format!(
                "the yes/no questions are about the spanning tree, which leaves out {}; so a vertex \
                 with several parents counts as below just one of them",
                counted(left_out, "edge", "edges")
            ));
        }
        for notice in self.notice_about_drawing().into_iter().chain(self.notice_about_minimax()) {
            progress.notice(&notice);
        }
    }

    /// Warns of a run in which `minimax` would take hours to rank the tree for every prediction.
    fn notice_about_minimax(&self) -> Option<String> {
        let ranks_often =
            |label: &&Label| label.strategy == Strategy::Minimax && !label.ignores_prediction();
        self.lineup.built_in.iter().find(ranks_often).filter(|_| self.given.is_none())?;
        let Info { tree_vertices, diameter, .. } = *self.tree.info();
        let distances = self.experiment.asked_distances(self.tree).up_to(diameter).count();
        let searches = self.experiment.samples_or_default().total_at(distances);
        let predictions = searches.unwrap_or(tree_vertices).min(tree_vertices);
        (predictions * tree_vertices > MANY_RANKS).then(|| {
            format!(
                "minimax takes a pass over the tree for each of up to {} predictions; for a quicker \
                 run, give fewer `samples = …` or `distances = …`",
                grouped(predictions)
            )
        })
    }

    /// Names the settings that only drawn pairs have, if they come with given pairs.
    fn notice_about_drawing(&self) -> Option<String> {
        let pairs = match self.given.as_ref()? {
            GivenPairs::InMemory(_) => "the pairs that were given",
            GivenPairs::InFile(_) => &self.experiment.tables.files.get("pairs")?.written,
        };
        let Experiment { distances, samples, guesses, .. } = &self.experiment;
        let settings = [
            distances.as_ref().map(|_| "`distances = …`"),
            samples.map(|_| "`samples = …`"),
            guesses.map(|_| "`guesses = …`"),
        ];
        let settings = Vec::from_iter(settings.into_iter().flatten());
        let verb = if settings.len() == 1 { "has" } else { "have" };
        (!settings.is_empty()).then(|| {
            let settings = settings.join(" and ");
            format!("{settings} {verb} no effect, since no pairs are drawn: it searches {pairs}")
        })
    }

    /// The same run with only these of its strategies.
    pub fn only(&self, labels: &[Label]) -> Self {
        let mut part = self.clone();
        part.lineup.built_in.retain(|label| labels.contains(label));
        part.lineup.custom.retain(|(label, _)| labels.contains(label));
        part
    }

    /// The same run on pairs that are drawn at these distances.
    pub fn drawn_at(self, distances: impl IntoIterator<Item = u64>) -> Self {
        let lineup = if self.given.is_some() { self.lineup.on_drawn_pairs() } else { self.lineup };
        Self { experiment: self.experiment.distances(distances), lineup, given: None, ..self }
    }

    /// The distances at which to draw pairs, after a notice about any that the tree does not have.
    pub fn distances(&self) -> Vec<u64> {
        self.experiment.distances_in(self.tree)
    }

    /// A file of pairs, with the labels that it may use in place of ids.
    pub fn table_of_pairs<'t>(&'t self, file: &'t TableFile) -> SearchTable<'t> {
        let rows = self.experiment.search_rows().unwrap_or_default();
        SearchTable { file, rows, names: self.experiment.names_of_pairs.unwrap_or(&self.names) }
    }

    /// One worker for each thread, unless the workers for a graph with cycles would not fit in
    /// memory. Call it from the rayon pool.
    pub(super) fn workers(&self) -> usize {
        let (threads, vertices) = (rayon::current_num_threads(), self.tree.info().tree_vertices);
        let allowed = self.tree.budget() + ALLOWED_BYTES_A_VERTEX * vertices;
        let fitting = (allowed / (WORKER_BYTES_A_VERTEX * vertices)).max(1) as usize;
        if self.tree.is_graph() { threads.min(fitting) } else { threads }
    }

    pub(super) fn new_tally(&self) -> Tally {
        let unit = self.lineup.has_real_oracle().then(|| CostUnit::of(&self.experiment.model));
        Tally::new(self.lineup.labels(), unit)
    }
}
