//! `study.toml`: a config that repeats a report's runs, and the hashes that show whether it still can.
//!
//! Its paths are absolute until it is saved, when they are made relative to the results folder.

use std::collections::{BTreeMap, HashSet};
use std::path::{Component, Path, PathBuf};

use serde_json::{Map, Value, json};
use twox_hash::XxHash3_64;

use crate::base::error::{Error, Result};
use crate::base::machine::{COMMIT, VERSION};
use crate::disk::{folder_of, hash_file};
use crate::eval::{Experiment, GivenPairs, Run, TABLES};
use crate::store::{Spanning, only_store};

pub const STUDY_FILE: &str = "study.toml";

const HEADING: &str = "# The study as it was run. `kspine sweep` on this file repeats it, or says \
                       what has changed.\n";

type Table = Map<String, Value>;

#[derive(Clone, Default)]
pub struct Study {
    config: Table,
    /// What the runs used that a config cannot name.
    missing: Vec<String>,
}

/// The hash of each input of a run by its key: the graph, and every table. Except for a file of
/// pairs, it is a hash of what was read, so it does not depend on how a file is spelled.
pub fn input_hashes(run: &Run<'_>) -> BTreeMap<String, String> {
    let (model, hex) = (run.experiment.model.describe(), |hash: u64| format!("{hash:016x}"));
    let of_model = TABLES
        .iter()
        .map(|&(key, _)| (key, model.get(key).and_then(Value::as_str).map(str::to_owned)));
    let pairs = run.given.as_ref().and_then(|given| match given {
        // A pipe can be read only once.
        GivenPairs::InFile(file) if !file.path.is_file() => None,
        GivenPairs::InFile(file) => hash_file(&file.path).ok().map(|hash| format!("{hash:032x}")),
        GivenPairs::InMemory(listed) => Some(hex(listed.fingerprint())),
    });
    let graph = Some(run.tree.info().graph_hash.clone());
    let others = [("graph", graph), ("pairs", pairs), ("names", run.names.fingerprint().map(hex))];
    of_model.chain(others).filter_map(|(key, hash)| Some((key.to_owned(), hash?))).collect()
}

/// The hash of each strategy of the user's own. It is empty for one that has no version.
pub fn strategy_hashes(experiment: &Experiment<'_>) -> BTreeMap<String, String> {
    let hash = |version: &String| format!("{:016x}", XxHash3_64::oneshot(version.as_bytes()));
    let custom = experiment.custom.iter().map(|(label, _)| label);
    custom
        .map(|label| {
            (label.to_string(), experiment.versions.get(label).map(hash).unwrap_or_default())
        })
        .collect()
}

pub fn as_toml(config: &Table) -> Result<String> {
    toml::to_string(config)
        .map_err(|error| Error::Failed(format!("cannot write a config: {error}")))
}

/// Replaces every path in a config. `is_path` says whether `value` stands under a key for paths.
fn change_paths(value: &mut Value, is_path: bool, change: &dyn Fn(&str) -> PathBuf) {
    let takes_path =
        |key: &str| ["path", "pairs"].contains(&key) || TABLES.iter().any(|table| table.0 == key);
    match value {
        Value::Object(table) => table
            .iter_mut()
            .filter(|(key, _)| *key != "recorded")
            .for_each(|(key, value)| change_paths(value, takes_path(key), change)),
        Value::Array(items) => {
            items.iter_mut().for_each(|item| change_paths(item, is_path, change))
        }
        _ if !is_path || *value == "" => {}
        _ => {
            let written = value.as_str().map_or_else(|| value.to_string(), str::to_owned);
            *value = change(&written).to_string_lossy().into();
        }
    }
}

/// A file's path without links in its folders. The file keeps its name, which hints at its format.
fn resolved(path: &Path) -> PathBuf {
    let inside =
        path.file_name().and_then(|name| Some(folder_of(path).canonicalize().ok()?.join(name)));
    inside.or_else(|| path.canonicalize().ok()).unwrap_or_else(|| path.to_owned())
}

/// The text of a study, with its paths made relative to `folder`.
pub fn relative_to(folder: &Path, text: &str) -> Result<String> {
    let mut config: Value =
        toml::from_str(text).map_err(|error| Error::Failed(error.to_string()))?;
    let folder = folder.canonicalize().unwrap_or_else(|_| folder.to_owned());
    change_paths(&mut config, false, &|path| {
        let path = Path::new(path);
        let shared = path.components().zip(folder.components()).take_while(|(a, b)| a == b).count();
        let up = folder.components().skip(shared).map(|_| Component::ParentDir);
        let relative: PathBuf = up.chain(path.components().skip(shared)).collect();
        // An empty path, and one that starts with a tilde, would mean something else in a config.
        let is_plain = relative.file_name().is_some() && !relative.starts_with("~");
        if is_plain { relative } else { Path::new(".").join(relative) }
    });
    Ok(HEADING.to_owned() + &as_toml(config.as_object().unwrap_or(&Table::new()))?)
}

impl Study {
    /// `locate` says where a path of the config leads.
    pub fn of_config(config: Table, locate: impl Fn(&str) -> PathBuf) -> Self {
        let mut config = Value::Object(config);
        change_paths(&mut config, false, &|written| resolved(&locate(written)));
        Self { config: config.as_object().cloned().unwrap_or_default(), missing: Vec::new() }
    }

    /// The config for one run on the graph of these files.
    pub fn of_run(name: &str, graph: &[PathBuf], run: &Run<'_>) -> Self {
        let (experiment @ Experiment { model, tables, .. }, info) =
            (&run.experiment, run.tree.info());
        // Standard input and pipes cannot be read again, and /dev/fd has no lasting names.
        let lasts = |path: &Path| {
            (path.is_file() || path.is_dir())
                && !path.starts_with("/dev/fd")
                && path != "/dev/stdin"
                && path != "-"
        };
        let (mut dataset, mut missing) = (Table::new(), Vec::new());
        let mut set = |key: &str, value: Value| _ = dataset.insert(key.to_owned(), value);
        set("name", name.into());
        let paths = Vec::from_iter(graph.iter().map(|path| path.to_string_lossy()));
        set("path", if let [path] = &paths[..] { json!(path) } else { json!(paths) });
        missing.extend((!graph.iter().all(|path| lasts(path))).then(|| "the graph".to_owned()));
        if run.tree.is_rooted() {
            set("root", json!(info.root));
        }
        // A config has one seed for the tree and the pairs. A store may have a tree of another seed.
        if info.tree != Spanning::DfsRandom || info.method().seed == Some(experiment.seed) {
            set("tree", info.tree.to_string().into());
        } else if only_store(graph).is_none() {
            missing.push("the random tree, whose seed is not that of the pairs,".into());
        }
        // TOML's whole numbers end at 2^63.
        set(
            "seed",
            i64::try_from(experiment.seed).map_or(experiment.seed.to_string().into(), Value::from),
        );
        if run.given.is_none() {
            set("distances", experiment.asked_distances(run.tree).to_string().into());
            set("samples", experiment.samples_or_default().to_string().into());
        }
        experiment.guesses.iter().for_each(|&count| set("guesses", count.into()));
        set("strategies", json!(run.lineup.built_in));
        let settings =
            model.describe_oracle().into_iter().chain(experiment.read_options.overrides());
        settings.for_each(|(key, value)| set(&key, value));
        let in_use = model.describe();
        for key in TABLES.iter().map(|table| table.0).chain(["pairs"]) {
            match tables.files.get(key).filter(|file| lasts(&file.path)) {
                Some(file) => set(key, file.path.to_string_lossy().into()),
                None if in_use.contains_key(key)
                    || tables.files.contains_key(key)
                    || (key == "pairs" && run.given.is_some()) =>
                {
                    missing.push(format!("the {key} table"))
                }
                None => {}
            }
        }
        tables
            .columns
            .iter()
            .for_each(|(key, columns)| set(&format!("{key}_columns"), json!(columns)));
        let config = Table::from_iter([("dataset".to_owned(), json!([dataset]))]);
        Self { missing, ..Self::of_config(config, |path| path.into()) }
    }

    /// Leaves out the datasets other than these. `name_of` gives the name of one that has only a path.
    pub fn keep_only(&mut self, names: &HashSet<&str>, name_of: impl Fn(&[PathBuf]) -> String) {
        let is_kept = |dataset: &Value| {
            let paths = dataset["path"]
                .as_array()
                .map_or(std::slice::from_ref(&dataset["path"]), Vec::as_slice);
            let name = match &dataset["name"] {
                Value::Null => name_of(&Vec::from_iter(
                    paths.iter().filter_map(Value::as_str).map(PathBuf::from),
                )),
                Value::String(name) => name.clone(),
                number => number.to_string(),
            };
            names.contains(&*name)
        };
        if let Some(Value::Array(datasets)) = self.config.get_mut("dataset") {
            datasets.retain(is_kept);
        }
    }

    /// `inputs` has the hashes of each run's inputs, and `strategies` those of the user's strategies.
    pub fn text(&self, inputs: Table, strategies: Table) -> Result<String> {
        let recorded = [
            ("version", Some(json!(VERSION))),
            ("commit", COMMIT.map(Value::from)),
            ("missing", (!self.missing.is_empty()).then(|| json!(self.missing))),
            ("strategies", (!strategies.is_empty()).then(|| strategies.into())),
            ("inputs", Some(inputs.into())),
        ];
        let recorded = recorded.into_iter().filter_map(|(key, value)| Some((key, value?)));
        let mut config = self.config.clone();
        config.insert("recorded".into(), recorded.collect());
        Ok(HEADING.to_owned() + &as_toml(&config)?)
    }
}
