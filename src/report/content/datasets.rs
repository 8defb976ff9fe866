//! What a report is made from.

use std::collections::BTreeMap;

use serde::Serialize;
use serde_json::{Map, Value};

use super::throughput::Throughput;
use crate::eval::{Experiment, Overall, Results, Row, Samples, TABLES, TableFiles};
use crate::input::ReadOptions;
use crate::search::Label;
use crate::store::{Info, Spanning, Tree};

/// Everything measured on one tree with one set of settings.
pub struct Dataset {
    pub name: String,
    /// The name that it shares with other roots, trees or seeds of the same graph.
    pub family: String,
    pub info: Info,
    pub settings: RunSettings,
    /// By distance, then strategy.
    pub rows: Vec<Row>,
    /// Over all the pairs, if they came from a file.
    pub overall: BTreeMap<Label, Overall>,
    /// As in [`Results`].
    pub errors: BTreeMap<(u64, Label, Label), f64>,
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

impl RunSettings {
    pub fn new(
        source: String,
        experiment: &Experiment<'_>,
        tree: &Tree,
        options: &ReadOptions,
        tables: &TableFiles,
    ) -> Self {
        let samples = match experiment.samples {
            Samples::Count(count) => count.into(),
            all => all.to_string().into(),
        };
        let drawn = Pairs::Drawn {
            distances: experiment.asked_distances(tree).to_string(),
            samples,
            seed: experiment.seed,
        };
        let mut given = experiment.model.describe_oracle();
        let file =
            |(key, _): (&str, _)| Some((key.into(), tables.files.get(key)?.written.clone().into()));
        given.extend(TABLES.into_iter().filter_map(file));
        let answer_seed = experiment.model.is_random().then_some(experiment.seed);
        let pairs = tables.files.get("pairs").map_or(drawn, |file| Pairs::File {
            pairs: file.written.clone(),
            pairs_columns: tables.columns.get("pairs").cloned(),
            seed: answer_seed,
        });
        let guided = experiment.guided();
        let tables_of = |label: Label| {
            let keys =
                guided.iter().filter(|(_, users)| users.contains(&label)).map(|(key, _)| *key);
            (label.to_string(), Value::from_iter(keys))
        };
        let guided_by =
            experiment.labels().into_iter().filter(|_| !guided.is_empty()).map(tables_of).collect();
        Self {
            guided_by,
            source,
            strategies: experiment.labels(),
            pairs,
            given,
            answer_seed,
            read_options: options.overrides(),
        }
    }
}

#[derive(Clone, Serialize)]
#[serde(untagged)]
pub enum Pairs {
    Drawn {
        distances: String,
        samples: Value,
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
    /// The content of `timings.json`.
    pub(crate) timings: String,
}

impl Report {
    pub(crate) fn new(datasets: Vec<Dataset>, failures: Vec<Failure>) -> Self {
        Self { datasets, failures, throughput: None, timings: String::new() }
    }

    /// The runs of each graph.
    pub(crate) fn families(&self) -> impl Iterator<Item = &[Dataset]> {
        self.datasets.chunk_by(|a, b| a.family == b.family)
    }
}

/// The runs of one graph by their kind of tree, if they compare the graph itself with any tree.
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
    pub fn new(name: &str, tree: &Tree, settings: RunSettings, results: Results) -> Self {
        Self {
            name: name.to_owned(),
            family: name.to_owned(),
            info: tree.info().clone(),
            settings,
            rows: results.rows,
            overall: results.overall,
            errors: results.errors,
            published: None,
            lower_bound: None,
        }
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
        matches!(&self.settings.pairs, Pairs::Drawn { samples, .. } if samples == "all")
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
