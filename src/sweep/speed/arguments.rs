//! The arguments with which the `kspine` command does the work of one run of a sweep. They use only
//! flags that every release has, unless the config has a key that an earlier release lacks too.

use std::ffi::{OsStr, OsString};
use std::path::PathBuf;

use serde_json::Value;

use super::subject::Subject;
use crate::eval::{Distances, NamedFile, Run};
use crate::search::Label;
use crate::store::{Spanning, only_store};

/// A flag and its value in one word, so that a value which starts with a dash is not taken for a flag.
pub fn flag(key: &str, value: impl AsRef<OsStr>) -> OsString {
    let mut word = OsString::from(format!("--{}=", key.replace('_', "-")));
    word.push(value);
    word
}

/// The flag for a key of a config and its value.
fn setting((key, value): (String, Value)) -> OsString {
    let text = |value: &Value| value.as_str().map_or_else(|| value.to_string(), str::to_owned);
    match value {
        Value::Bool(true) => format!("--{}", key.replace('_', "-")).into(),
        Value::Bool(false) => format!("--no-{}", key.replace('_', "-")).into(),
        Value::Array(items) => flag(&key, Vec::from_iter(items.iter().map(text)).join(",")),
        value => flag(&key, text(&value)),
    }
}

pub struct Arguments<'a> {
    subject: &'a Subject<'a>,
    paths: Vec<PathBuf>,
    memory: u64,
    /// The pairs that replace the dataset's own.
    pairs: Option<NamedFile>,
}

impl<'a> Arguments<'a> {
    pub fn new(
        subject: &'a Subject<'a>,
        paths: Vec<PathBuf>,
        memory: u64,
        pairs: Option<NamedFile>,
    ) -> Self {
        Self { subject, paths, memory, pairs }
    }

    /// The flags that say how to read the dataset's file, and which tree to make of it.
    fn reading(&self) -> Vec<OsString> {
        let Subject { run, variant, .. } = self.subject;
        let mut words = vec![flag("memory", self.memory.to_string())];
        words.extend(run.experiment.read_options.overrides().into_iter().map(setting));
        words.extend(self.subject.names_root().then(|| flag("root", &run.tree.info().root)));
        // A store keeps its own tree, with that tree's seed, unless the config names another.
        if variant.tree.is_some() || only_store(&self.paths).is_none() {
            words.push(flag("tree", run.tree.info().tree.to_string()));
        }
        words
    }

    fn seed(&self) -> OsString {
        flag("seed", self.subject.variant.seed.to_string())
    }

    fn has_random_tree(&self) -> bool {
        self.subject.variant.tree == Some(Spanning::DfsRandom)
    }

    /// The arguments of `kspine build`, without the graph and the output.
    pub fn build(&self) -> Vec<OsString> {
        self.reading().into_iter().chain(self.has_random_tree().then(|| self.seed())).collect()
    }

    /// The arguments of the whole `kspine run`, without the graph and the output.
    pub fn run(&self) -> Vec<OsString> {
        let mut run = self.subject.run.clone();
        let tables = &mut run.experiment.tables;
        if let Some(file) = &self.pairs {
            tables.files.insert("pairs", file.clone());
            tables.columns.remove("pairs");
        }
        let draws_pairs = !tables.files.contains_key("pairs");
        let mut words = [self.reading(), searching(&run)].concat();
        if draws_pairs {
            words.extend(drawing(&run));
        }
        // The command refuses a seed that would have no effect.
        if draws_pairs || self.has_random_tree() || run.experiment.model.is_random() {
            words.push(self.seed());
        }
        words
    }

    /// The arguments of a `kspine run` that only searches, on a store that `build` has made.
    pub fn search(&self, strategy: Label, samples: u64) -> Vec<OsString> {
        let distances = self.subject.distances.iter().copied();
        let mut run = self.subject.run.only(&[strategy]).drawn_at(distances);
        run.experiment.tables.files.remove("pairs");
        run.experiment.samples = Some(crate::eval::Samples::Count(samples));
        // Of the settings for reading, only these two apply to the tables that guide a search.
        let mut for_tables = run.experiment.read_options.overrides();
        for_tables.retain(|key, _| ["encoding", "raw_ids"].contains(&key.as_str()));
        let mut words = vec![flag("memory", self.memory.to_string()), self.seed()];
        words.extend(
            for_tables.into_iter().map(setting).chain(searching(&run)).chain(drawing(&run)),
        );
        words
    }
}

/// The flags for a run's built-in strategies, its oracle and its tables.
fn searching(run: &Run<'_>) -> Vec<OsString> {
    let names = Vec::from_iter(run.lineup.built_in.iter().map(|label| label.name));
    let mut words = vec![flag("name", "timed"), flag("strategies", names.join(","))];
    words.extend(run.experiment.model.describe_oracle().into_iter().map(setting));
    // The command refuses a table that none of its strategies uses.
    let mut built_in = run.lineup.clone();
    built_in.custom.clear();
    let unused = built_in.unused_tables();
    let tables = &run.experiment.tables;
    for (key, file) in &tables.files {
        if unused.iter().all(|(unused, _)| unused != key) {
            words.push(flag(key, &file.path));
            let columns = tables.columns.get(key).map(|columns| columns.join(","));
            words.extend(columns.map(|columns| flag(&format!("{key}_columns"), columns)));
        }
    }
    words
}

/// The flags that say which pairs a run draws.
fn drawing(run: &Run<'_>) -> impl Iterator<Item = OsString> + use<> {
    let distances = run.experiment.distances.as_ref().map(Distances::to_string);
    let samples = run.experiment.samples.map(|samples| samples.to_string());
    let guesses = run.experiment.guesses.map(|count| count.to_string());
    let given = [("distances", distances), ("samples", samples), ("guesses", guesses)].into_iter();
    given.filter_map(|(key, value)| Some(flag(key, value?)))
}
