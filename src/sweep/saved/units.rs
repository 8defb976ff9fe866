//! Finished work, a sealed file a unit. A unit is one distance of one run, or one file of pairs. It
//! holds the results of each strategy that has been run on it, and how each two of them differ.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};
use serde_json::json;

use super::hashes::{Hashed, key};
use crate::base::cells::Cells;
use crate::base::error::{Context, Error, Result};
use crate::base::words::counted;
use crate::disk::{Home, Sealed, Staging};
use crate::eval::{Experiment, Given, Overall, Results, Row};
use crate::search::{Label, Strategy};
use crate::store::Tree;

const KIND: &str = "unit";

/// Goes into the names of results with an error rate. Raise it when a correction changes those.
const NOISE_RULES: u32 = 2;

/// One strategy's results.
#[derive(Default, Serialize, Deserialize)]
struct Slot {
    rows: Vec<Row>,
    overall: BTreeMap<Label, Overall>,
    /// By the slot of each earlier strategy that it has been run beside: for each row, the standard
    /// error of their difference. The first two releases kept none.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    errors: Option<BTreeMap<String, Vec<f64>>>,
}

pub struct Unit {
    path: PathBuf,
    /// By a name for each strategy and the settings that it depends on.
    saved: BTreeMap<String, Slot>,
}

/// Each strategy with the name of its slot.
fn slots(experiment: &Experiment<'_>) -> Vec<(Label, String)> {
    experiment.labels().into_iter().map(|label| (label, slot(experiment, label))).collect()
}

fn slot(experiment: &Experiment<'_>, label @ Label { strategy, name }: Label) -> String {
    let model = &experiment.model;
    let name = match strategy {
        Strategy::Weighted => format!("{strategy} {:016x}", model.profile().fingerprint()),
        Strategy::Bayes => format!("{strategy} {}", key(&json!(model.describe()))),
        Strategy::Custom => format!("{name} {}", key(&json!(experiment.versions.get(&label)))),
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

    fn has_rows(&self, experiment: &Experiment<'_>) -> bool {
        slots(experiment).iter().all(|(_, slot)| self.saved.contains_key(slot))
    }

    /// The strategies that have no results, or have not been run beside one another. Two whose
    /// results are from before differences were kept are left as they are.
    pub fn missing(&self, experiment: &Experiment<'_>) -> Vec<Label> {
        let slots = slots(experiment);
        let are_done = |a: usize, b: usize| {
            let [later, earlier] = [a.max(b), a.min(b)].map(|place| &slots[place].1);
            match [later, earlier].map(|slot| Some(&self.saved.get(slot)?.errors)) {
                [Some(Some(errors)), Some(_)] => a == b || errors.contains_key(earlier),
                [later, earlier] => matches!([later, earlier], [Some(None), Some(None)]),
            }
        };
        let places = || 0..slots.len();
        places().filter(|&a| !places().all(|b| are_done(a, b))).map(|own| slots[own].0).collect()
    }

    /// Adds the experiment's part of what is saved to `all`.
    fn give(mut self, experiment: &Experiment<'_>, all: &mut Results) {
        let slots = slots(experiment);
        for (label, slot) in &slots {
            let Slot { rows, overall, errors } = self.saved.remove(slot).unwrap_or_default();
            for (rival, theirs) in &slots {
                let own = errors.iter().filter_map(|errors| errors.get(theirs)).flatten();
                let keys = rows.iter().map(|row| (row.distance, *label, *rival));
                all.errors.extend(keys.zip(own.copied()));
            }
            all.join(Results { rows, overall, ..Results::default() });
        }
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

    fn save(&self, unit: &mut Unit, experiment: &Experiment<'_>, results: &Results) -> Result<()> {
        let slots = slots(experiment);
        for (place, (label, slot)) in slots.iter().enumerate() {
            let Slot { rows, overall, errors } = unit.saved.entry(slot.clone()).or_default();
            *rows = results.rows.iter().filter(|row| row.label() == *label).cloned().collect();
            overall.extend(results.overall.get(label).map(|own| (*label, own.clone())));
            errors.get_or_insert_default().extend(slots[..place].iter().map(|(rival, theirs)| {
                let own = rows.iter().map(|row| results.errors[&(row.distance, *label, *rival)]);
                (theirs.clone(), own.collect())
            }));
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

    /// The results at the distances that `owns` picks by their index. What is not saved is run if
    /// `may_run`, and otherwise left out.
    pub fn drawn(
        &self,
        experiment: &Experiment<'_>,
        tree: &Tree,
        owns: impl Fn(usize) -> bool,
        may_run: bool,
    ) -> Result<Results> {
        let (mut units, mut missing) = (BTreeMap::new(), BTreeMap::<_, Vec<_>>::new());
        for (_, distance) in
            experiment.distances_in(tree).into_iter().enumerate().filter(|(index, _)| owns(*index))
        {
            let unit = Unit::at_distance(self.out, experiment, tree, distance)?;
            let is_enough = !may_run && unit.has_rows(experiment);
            let labels = if is_enough { Vec::new() } else { unit.missing(experiment) };
            missing.entry(labels).or_default().push(distance);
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
        for (labels, distances) in missing {
            let part = experiment.only(&labels).distances(distances);
            part.stream(tree, None, &mut |results| {
                let unit = results.rows.first().and_then(|row| units.get_mut(&row.distance));
                unit.map_or(Ok(()), |unit| self.save(unit, &part, &results))
            })?;
        }
        Ok(gathered(units.into_values(), experiment))
    }

    /// The results on a file of pairs. What is not saved is run if `may_run`, and otherwise there
    /// are none.
    pub fn given(
        &self,
        experiment: &Experiment<'_>,
        given: Given<'_>,
        may_run: bool,
    ) -> Result<Results> {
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
        let missing = unit.missing(experiment);
        if may_run && !missing.is_empty() {
            let part = experiment.only(&missing);
            let results = part.run_on_file(given, None)?;
            file.check_unchanged()?;
            self.save(&mut unit, &part, &results)?;
        }
        Ok(gathered(unit.has_rows(experiment).then_some(unit), experiment))
    }
}

fn gathered(units: impl IntoIterator<Item = Unit>, experiment: &Experiment<'_>) -> Results {
    let mut all = Results::default();
    units.into_iter().for_each(|unit| unit.give(experiment, &mut all));
    all.rows.sort_by_key(|row| (row.distance, row.label()));
    all
}
