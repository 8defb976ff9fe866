//! What a report is made from.

use std::collections::BTreeMap;

use serde::Serialize;
use serde_json::{Map, Value, json};

use super::plot_request::PlotRequest;
use super::study::{Study, input_hashes, strategy_hashes};
use super::throughput::Throughput;
use super::worst_pairs::WorstPairs;
use crate::base::error::Result;
use crate::eval::{
    DistributionSums, Experiment, GivenPairs, Overall, Results, Row, Run, Samples, Start, TABLES,
};
use crate::search::Label;
use crate::store::{Info, Spanning};

/// Everything measured on one tree with one set of settings.
pub struct Dataset {
    pub name: String,
    /// The name of its dataset in a config, which it shares with all the runs of that dataset's grid.
    pub graph: String,
    /// The name that it shares with the runs that differ from it only in root, tree or seed.
    pub family: String,
    /// Each key that varies among the runs of its graph, with its value here.
    pub varied: Vec<(String, String)>,
    /// The hash of each input, by its key.
    pub hashes: BTreeMap<String, String>,
    /// The hash of each strategy of the user's own.
    pub strategy_hashes: BTreeMap<String, String>,
    pub info: Info,
    pub settings: RunSettings,
    /// By distance, then strategy.
    pub rows: Vec<Row>,
    /// Over all the pairs, if they came from a file.
    pub overall: BTreeMap<Label, Overall>,
    /// The standard errors of the differences between strategies, as in [`Results::errors`], and in
    /// the same order. To keep thousands of runs small, a strategy stands as its place in `settings`.
    pub errors: Vec<((u32, u16, u16), f64)>,
    pub worst: WorstPairs,
    /// Over all the searches, if they have guesses.
    pub distributions: BTreeMap<Label, DistributionSums>,
    pub start: Start,
    pub published: Option<Published>,
    /// The k and l of the paper's hard instance, if the pairs are its targets.
    pub lower_bound: Option<(u32, u64)>,
}

/// What it takes to repeat a run.
#[derive(Clone, Serialize)]
pub struct RunSettings {
    /// The graph's file, or the command that generates it.
    pub source: String,
    pub strategies: Vec<Label>,
    #[serde(flatten)]
    pub pairs: Pairs,
    /// What the oracle is like, and the files of tables, as far as they are given.
    #[serde(flatten)]
    pub given: Map<String, Value>,
    /// For each strategy, the keys of the tables that guide it, if any table is given. All the other
    /// settings hold for every strategy.
    #[serde(skip_serializing_if = "Map::is_empty")]
    pub guided_by: Map<String, Value>,
    /// The seed, if the answers depend on it.
    #[serde(skip)]
    pub(crate) answer_seed: Option<u64>,
    /// The options that overrode detection.
    #[serde(skip_serializing_if = "Map::is_empty")]
    pub read_options: Map<String, Value>,
}

/// Stands in for the file of a table that a program has given in memory.
const IN_MEMORY: &str = "given by the caller";

impl RunSettings {
    fn new(source: String, run: &Run<'_>) -> Self {
        let (experiment @ Experiment { model, tables, .. }, lineup) =
            (&run.experiment, &run.lineup);
        let file_of = |key: &str| tables.files.get(key).map(|file| file.written.clone());
        let (mut given, in_model) = (model.describe_oracle(), model.describe());
        for (key, _) in TABLES {
            let file = file_of(key).or(in_model.contains_key(key).then(|| IN_MEMORY.into()));
            given.extend(file.map(|file| (key.into(), file.into())));
        }
        let answer_seed = model.is_random().then_some(experiment.seed);
        let pairs = match &run.given {
            None => Pairs::Drawn {
                distances: experiment.asked_distances(run.tree).to_string(),
                samples: match experiment.samples_or_default() {
                    Samples::Count(count) => count.into(),
                    all => all.to_string().into(),
                },
                guesses: experiment.guesses,
                seed: experiment.seed,
            },
            Some(GivenPairs::InMemory(_)) => {
                Pairs::File { pairs: IN_MEMORY.into(), pairs_columns: None, seed: answer_seed }
            }
            Some(GivenPairs::InFile(file)) => Pairs::File {
                pairs: file_of("pairs").unwrap_or_default(),
                pairs_columns: file.columns.clone(),
                seed: answer_seed,
            },
        };
        let (strategies, guided) = (lineup.labels(), lineup.guided());
        let tables_of = |label: &Label| {
            let guiding = guided.iter().filter(|(_, users)| users.contains(label));
            (label.to_string(), Value::from_iter(guiding.map(|(key, _)| *key)))
        };
        let guided_by = strategies.iter().filter(|_| !guided.is_empty()).map(tables_of).collect();
        let read_options = experiment.read_options.overrides();
        Self { source, strategies, pairs, given, guided_by, answer_seed, read_options }
    }
}

/// Which pairs a run has searched.
#[derive(Clone, Serialize)]
#[serde(untagged)]
pub enum Pairs {
    Drawn {
        distances: String,
        samples: Value,
        #[serde(skip_serializing_if = "Option::is_none")]
        guesses: Option<u32>,
        seed: u64,
    },
    File {
        pairs: String,
        #[serde(skip_serializing_if = "Option::is_none")]
        pairs_columns: Option<[String; 2]>,
        #[serde(skip_serializing_if = "Option::is_none")]
        seed: Option<u64>,
    },
}

/// A paper's figures for a dataset, to show beside the measured ones.
#[derive(Clone, Debug, Default, Serialize)]
pub struct Published {
    pub tree_vertices: Option<u64>,
    pub pathwidth: Option<u64>,
    pub wins: Option<[u64; 2]>,
    pub crossing: Option<f64>,
}

#[derive(Serialize)]
pub struct Failure {
    pub name: String,
    pub error: String,
}

/// The results of an [`Experiment`] or a [`Sweep`](crate::Sweep), with their tables, plots and
/// page. It displays as the tables that the command prints.
pub struct Report {
    pub(crate) datasets: Vec<Dataset>,
    pub(crate) failures: Vec<Failure>,
    pub(crate) throughput: Option<Throughput>,
    /// The plots against settings that a config asks for.
    pub(crate) plots: Vec<PlotRequest>,
    pub(crate) study: Study,
    /// The content of `timings.json`.
    pub(crate) timings: String,
}

impl Report {
    pub(crate) fn new(datasets: Vec<Dataset>, study: Study) -> Self {
        let (failures, plots, timings) = Default::default();
        Self { datasets, failures, throughput: None, plots, study, timings }
    }

    /// The content of `study.toml`.
    pub(crate) fn study_text(&self) -> Result<String> {
        let inputs = self.datasets.iter().map(|run| (run.name.clone(), json!(run.hashes)));
        let strategies = self.datasets.iter().flat_map(|run| &run.strategy_hashes);
        let strategies = strategies.map(|(name, hash)| (name.clone(), json!(hash)));
        self.study.text(inputs.collect(), strategies.collect())
    }

    /// The runs of each dataset of a config.
    pub(crate) fn graphs(&self) -> impl Iterator<Item = &[Dataset]> {
        self.datasets.chunk_by(|a, b| a.graph == b.graph)
    }

    /// The groups of runs that differ only in root, tree or seed.
    pub(crate) fn families(&self) -> impl Iterator<Item = &[Dataset]> {
        self.datasets.chunk_by(|a, b| a.family == b.family)
    }
}

impl std::fmt::Debug for Report {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_list().entries(self.datasets.iter().map(|dataset| &dataset.name)).finish()
    }
}

/// The keys that vary in any of the runs, in the order in which they first come.
pub fn varied_keys<'a>(runs: impl IntoIterator<Item = &'a Dataset>) -> Vec<&'a str> {
    let mut keys = Vec::new();
    for (key, _) in runs.into_iter().flat_map(|run| &run.varied) {
        if !keys.contains(&key.as_str()) {
            keys.push(key);
        }
    }
    keys
}

/// Groups the runs of one graph by their kind of tree. There are no groups unless some runs search
/// the graph itself, and others search a spanning tree.
pub fn by_kind<'a>(runs: &[&'a Dataset]) -> Option<Vec<(Spanning, Vec<&'a Dataset>)>> {
    let mut kinds = Vec::<(Spanning, Vec<_>)>::new();
    for &run in runs {
        match kinds.iter_mut().find(|kind| kind.0 == run.info.tree) {
            Some(kind) => kind.1.push(run),
            None => kinds.push((run.info.tree, vec![run])),
        }
    }
    (kinds.len() > 1 && kinds.iter().any(|kind| kind.0 == Spanning::None)).then_some(kinds)
}

impl Dataset {
    /// `source` is the graph's file, or the command that generates it.
    pub fn new(name: &str, source: String, run: &Run<'_>, mut results: Results) -> Self {
        let (labels, worst) = (run.lineup.labels(), WorstPairs::new(run, &results));
        let place = |label| labels.iter().position(|&other| other == label).unwrap_or(0) as u16;
        let errors = results.errors.into_iter();
        let errors = errors.map(|((d, a, b), error)| ((d as u32, place(a), place(b)), error));
        results.rows.shrink_to_fit();
        Self {
            name: name.to_owned(),
            graph: name.to_owned(),
            varied: Vec::new(),
            hashes: input_hashes(run),
            strategy_hashes: strategy_hashes(&run.experiment),
            family: name.to_owned(),
            info: run.tree.info().clone(),
            settings: RunSettings::new(source, run),
            rows: results.rows,
            overall: results.overall,
            errors: errors.collect(),
            worst,
            distributions: results.distributions,
            start: run.lineup.start,
            published: None,
            lower_bound: None,
        }
    }

    /// The run's value in a column of `runs.csv`, if it has one.
    pub(crate) fn column(&self, name: &str) -> Option<String> {
        let of_tree = |value: u64| (self.info.tree != Spanning::None).then(|| value.to_string());
        match name {
            "dataset" => Some(self.name.clone()),
            "graph" => Some(self.graph.clone()),
            "tree_vertices" => Some(self.info.tree_vertices.to_string()),
            "pathwidth" => of_tree(self.info.pathwidth.into()),
            "height" => of_tree(self.info.height),
            _ => self.varied.iter().find(|(key, _)| key == name).map(|(_, value)| value.clone()),
        }
    }

    /// The standard error of the difference between two strategies at a distance.
    pub(crate) fn error_between(&self, distance: u64, a: Label, b: Label) -> Option<f64> {
        let place = |label| self.settings.strategies.iter().position(|&other| other == label);
        let key = (distance as u32, place(a.max(b))? as u16, place(a.min(b))? as u16);
        let index = self.errors.binary_search_by_key(&key, |entry| entry.0).ok()?;
        Some(self.errors[index].1)
    }

    pub(crate) fn rows_of(&self, strategy: Label) -> impl Iterator<Item = &Row> {
        self.rows.iter().filter(move |row| row.label() == strategy)
    }

    /// The strategies that are measured against `trace` and `centroid`.
    pub(crate) fn contenders(&self) -> impl Iterator<Item = Label> {
        self.settings.strategies.iter().copied().filter(|label| !label.strategy.is_baseline())
    }

    /// Whether all pairs were searched, and nothing was left to chance.
    pub(crate) fn is_exact(&self) -> bool {
        matches!(&self.settings.pairs, Pairs::Drawn { samples, guesses: None, .. } if samples == "all")
            && self.settings.answer_seed.is_none()
    }

    pub(crate) fn asks_under(&self) -> bool {
        self.settings.given.contains_key("question")
    }

    /// The strategy with the least mean cost over a file's pairs.
    pub(crate) fn cheapest(&self) -> Option<Label> {
        self.overall
            .iter()
            .min_by(|a, b| a.1.cost().total_cmp(&b.1.cost()))
            .map(|(&strategy, _)| strategy)
    }

    /// The mean distance of a file's pairs.
    pub(crate) fn mean_distance(&self) -> f64 {
        let sum = |term: fn(&Row) -> f64| self.rows.iter().map(term).sum::<f64>();
        sum(|row| row.samples as f64 * row.distance as f64) / sum(|row| row.samples as f64)
    }

    /// For the paper's hard instance: k log2 d, and the least mean that any search can have. A
    /// query has at most four outcomes, so that is the logarithm to base 4 of the number of
    /// targets.
    pub(crate) fn bounds(&self) -> Option<(f64, f64)> {
        let targets = self.overall.values().next()?.samples as f64;
        Some((f64::from(self.lower_bound?.0) * self.mean_distance().log2(), targets.log2() / 2.0))
    }
}
