//! The `[recorded]` table of a `study.toml`, against which a repetition of the study is checked.

use std::collections::BTreeMap;

use serde::Deserialize;

use crate::base::error::{Error, Result};
use crate::eval::{Experiment, Run};
use crate::report::{input_hashes, strategy_hashes};

/// `report/content/study.rs` writes these fields.
#[derive(Default, Deserialize)]
#[serde(default)]
pub struct Recorded {
    /// What the study used that a config cannot name.
    missing: Vec<String>,
    /// The hash of each strategy of the user's own. It is empty if the strategy gave no version.
    pub strategies: BTreeMap<String, String>,
    /// For each run, the hash of each input by its key.
    inputs: BTreeMap<String, BTreeMap<String, String>>,
}

fn differs(what: String) -> Error {
    Error::Failed(format!(
        "the study cannot be repeated, because {what}. To run it as things are now, delete \
         [recorded] and all below it"
    ))
}

impl Recorded {
    /// Fails if the config lacks something that the study used.
    pub fn check_complete(&self) -> Result<()> {
        let lack = |what| {
            Error::Failed(format!(
                "the study cannot be repeated, because {what} was not read from a file"
            ))
        };
        self.missing.first().map(lack).map_or(Ok(()), Err)
    }

    /// `experiment` has the strategies that the caller has brought.
    pub fn check_strategies(&self, experiment: &Experiment<'_>) -> Result<()> {
        let present = strategy_hashes(experiment);
        let fault = |(name, hash): (&String, &String)| match present.get(name) {
            None => Some(format!(
                "the strategy {name} is missing; it is not built in, so give it to `sweep` in Python \
                 or Rust"
            )),
            Some(now) if now != hash && !hash.is_empty() => {
                Some(format!("the strategy {name} has changed"))
            }
            Some(_) => None,
        };
        let faults = Vec::from_iter(self.strategies.iter().filter_map(fault));
        if faults.is_empty() { Ok(()) } else { Err(differs(faults.join(", and "))) }
    }

    /// `source` names the run's graph.
    pub fn check_inputs(&self, name: &str, source: &str, run: &Run<'_>) -> Result<()> {
        let Some(recorded) = self.inputs.get(name) else { return Ok(()) };
        let now = input_hashes(run);
        let has_changed =
            |key: &&str| recorded.get(*key).is_some_and(|hash| now.get(*key) != Some(hash));
        // A table's hash depends on how the tree numbers its vertices, so the graph comes first.
        if has_changed(&"graph") {
            return Err(differs(format!("the graph {source} has changed")));
        }
        let describe = |key| match run.experiment.tables.files.get(key) {
            Some(file) => format!("the {key} table {} has changed", file.written),
            None => format!("the {key} table is missing"),
        };
        let faults =
            Vec::from_iter(recorded.keys().map(String::as_str).filter(has_changed).map(describe));
        if faults.is_empty() { Ok(()) } else { Err(differs(faults.join(", and "))) }
    }
}
