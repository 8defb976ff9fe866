//! Finished work, a sealed file a unit. A unit is one distance of one run, or one file of pairs. It
//! holds the results of each strategy that has been run on it, so adding a strategy repeats
//! nothing.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use serde_json::json;

use super::hashes::{Hashed, key};
use crate::base::cells::Cells;
use crate::base::error::{Context, Error, Result};
use crate::base::words::counted;
use crate::disk::{Home, Sealed, Staging};
use crate::eval::{Experiment, Given, OwnPairs, Row};
use crate::search::Strategy;
use crate::store::Tree;

const KIND: &str = "unit";

/// Goes into the names of results with an error rate. Raise it when a correction changes those.
const NOISE_RULES: u32 = 2;

/// A unit's results, by a name for each strategy and the settings that it depends on.
type Saved = BTreeMap<String, OwnPairs>;

pub struct Unit {
    path: PathBuf,
    saved: Saved,
}

fn slot(experiment: &Experiment<'_>, strategy: Strategy) -> String {
    let model = &experiment.model;
    let name = match strategy {
        Strategy::Weighted => format!("{strategy} {:016x}", model.profile().fingerprint()),
        Strategy::Bayes => format!("{strategy} {}", key(&json!(model.describe()))),
        _ => strategy.to_string(),
    };
    if !experiment.has_real_oracle() {
        return name;
    }
    let (costs, seed) = (model.costs.as_ref().map(|costs| costs.fingerprint), experiment.seed);
    let mut oracle = vec![json!(model.describe_oracle()), json!(costs)];
    oracle.push(json!(model.is_random().then_some(seed)));
    oracle.extend(model.is_noisy().then(|| json!(NOISE_RULES)));
    format!("{name} {}", key(&oracle.into()))
}

impl Unit {
    fn open(
        out: &Path,
        experiment: &Experiment<'_>,
        tree: &Tree,
        pairs: serde_json::Value,
    ) -> Result<Self> {
        let parts = [json!(tree.info().graph_hash), json!(tree.info().root), pairs];
        let method = tree.info().method().key().map(serde_json::Value::from);
        let path = out.join("units").join(key(&parts.into_iter().chain(method).collect()));
        let read = || {
            let file = Sealed::open(&path, KIND)?;
            serde_json::from_slice(&file).map_err(|error| file.damaged(error.to_string()))
        };
        let saved = match path.exists().then(read) {
            Some(Err(error @ Error::Damaged { .. })) => {
                experiment.progress.notice(&format!("{error}; doing its work again"));
                None
            }
            saved => saved.transpose()?,
        };
        Ok(Self { path, saved: saved.unwrap_or_default() })
    }

    pub fn at_distance(
        out: &Path,
        experiment: &Experiment<'_>,
        tree: &Tree,
        distance: u64,
    ) -> Result<Self> {
        Self::open(
            out,
            experiment,
            tree,
            json!([experiment.seed, experiment.samples.to_string(), distance]),
        )
    }

    pub fn missing(&self, experiment: &Experiment<'_>) -> Vec<Strategy> {
        experiment
            .strategies
            .iter()
            .copied()
            .filter(|&strategy| !self.saved.contains_key(&slot(experiment, strategy)))
            .collect()
    }

    /// The experiment's part of what is saved.
    fn results(mut self, experiment: &Experiment<'_>) -> OwnPairs {
        let mut all = OwnPairs::default();
        for part in experiment
            .strategies
            .iter()
            .filter_map(|&strategy| self.saved.remove(&slot(experiment, strategy)))
        {
            all.rows.extend(part.rows);
            all.overall.extend(part.overall);
        }
        all.rows.sort_by_key(|row| (row.distance, row.strategy));
        all
    }
}

/// Saves units in a sweep's folder.
pub struct Units<'a> {
    out: &'a Path,
    staging: Staging,
}

impl<'a> Units<'a> {
    pub fn create(out: &'a Path) -> Result<Self> {
        let (staging, folder) = (Staging::new(out)?, out.join("units"));
        std::fs::create_dir_all(&folder).doing("create the folder", &folder)?;
        Ok(Self { out, staging })
    }

    fn save(&self, unit: &mut Unit, experiment: &Experiment<'_>, results: &OwnPairs) -> Result<()> {
        for &strategy in &experiment.strategies {
            let rows =
                results.rows.iter().filter(|row| row.strategy == strategy).cloned().collect();
            let overall = results
                .overall
                .get(&strategy.into())
                .map(|overall| (strategy.into(), overall.clone()))
                .into_iter()
                .collect();
            unit.saved.insert(slot(experiment, strategy), OwnPairs { rows, overall });
        }
        // What a failed save left behind must not fail the next.
        let _ = std::fs::remove_file(self.staging.path().join(KIND));
        Sealed::put(
            Home::Folder(self.staging.path()),
            KIND,
            json!(unit.saved).to_string().as_bytes(),
        )?;
        self.staging.move_files(&[(KIND, unit.path.clone())])
    }

    /// The rows at the distances that `owns` picks by their index. What is not saved is run if
    /// `may_run`, and otherwise left out.
    pub fn drawn(
        &self,
        experiment: &Experiment<'_>,
        tree: &Tree,
        owns: impl Fn(usize) -> bool,
        may_run: bool,
    ) -> Result<Vec<Row>> {
        let (mut units, mut missing) = (BTreeMap::new(), BTreeMap::<_, Vec<_>>::new());
        for (_, distance) in
            experiment.distances_in(tree).into_iter().enumerate().filter(|(index, _)| owns(*index))
        {
            let unit = Unit::at_distance(self.out, experiment, tree, distance)?;
            missing.entry(unit.missing(experiment)).or_default().push(distance);
            units.insert(distance, unit);
        }
        let saved = missing.remove(&Vec::new()).map_or(0, |distances| distances.len());
        let to_run = counted((units.len() - saved) as u64, "distance", "distances");
        if may_run {
            experiment.progress.status(&format!("{to_run} to run, {saved} already done"));
        } else if !missing.is_empty() {
            experiment.progress.notice(&format!("the report leaves out {to_run} still to run"));
            std::mem::take(&mut missing)
                .values()
                .flatten()
                .for_each(|distance| _ = units.remove(distance));
        }
        for (strategies, distances) in missing {
            let part = experiment.clone().strategies(strategies).distances(distances);
            part.stream(tree, None, &mut |rows| match rows
                .first()
                .and_then(|row| units.get_mut(&row.distance))
            {
                Some(unit) => self.save(unit, &part, &OwnPairs { rows, ..OwnPairs::default() }),
                None => Ok(()),
            })?;
        }
        Ok(units.into_values().flat_map(|unit| unit.results(experiment).rows).collect())
    }

    /// The results on a file of pairs. What is not saved is run if `may_run`, and otherwise there
    /// are none.
    pub fn given(
        &self,
        experiment: &Experiment<'_>,
        given: Given<'_>,
        may_run: bool,
    ) -> Result<OwnPairs> {
        let file = Hashed::new(std::slice::from_ref(&given.file.path))?;
        // Every release reads ids in the first two columns alike, so those results stay good.
        let is_plain = given.file.columns.is_none()
            && given.file.encoding.is_none()
            && given.file.cells == Cells::Guarded;
        let pairs = match (given.pair_columns()?, given.names.fingerprint()) {
            ([0, 1], None) if is_plain => json!(file.hash),
            reading => {
                json!([file.hash, reading, given.file.encoding, given.file.cells == Cells::Raw])
            }
        };
        let mut unit = Unit::open(self.out, experiment, given.names.tree, pairs)?;
        let part = experiment.clone().strategies(unit.missing(experiment));
        if !part.strategies.is_empty() {
            if !may_run {
                return Ok(OwnPairs::default());
            }
            let results = part.run_on_file(given, None)?;
            file.check_unchanged()?;
            self.save(&mut unit, &part, &results)?;
        }
        Ok(unit.results(experiment))
    }
}
