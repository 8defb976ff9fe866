//! A sweep's finished work, saved in units. A unit is one distance of one run, or one file of pairs.
//! Each unit is one checksummed file, whose name is a hash of the graph, the tree and the pairs. It
//! has a slot for each strategy that has been run on those pairs.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};
use serde_json::json;

use crate::base::cells::Cells;
use crate::base::error::{Context, Error, Result};
use crate::base::words::counted;
use crate::disk::{Home, Sealed, Staging};
use crate::eval::{DistributionSums, Overall, Results, Row, Run, Start, WorstPair};
use crate::input::TableFile;
use crate::search::{Label, Strategy};
use crate::sweep::hashes::{Hashed, key};

const KIND: &str = "unit";

/// This number goes into the name of each slot whose oracle has an error rate. Raise it when a
/// correction changes such results, so that sweeps do that work again.
const NOISE_RULES: u32 = 2;

/// One strategy's results.
#[derive(Default, Serialize, Deserialize)]
struct Slot {
    rows: Vec<Row>,
    overall: BTreeMap<Label, Overall>,
    /// The standard error of this strategy's difference from a rival, for each row. The key is the
    /// name of the rival's slot, and the rivals are the strategies whose rows come earlier. Units
    /// from the first two releases do not have this field.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    errors: Option<BTreeMap<String, Vec<f64>>>,
    /// The worst pair of each row. Units from the first three releases have none.
    #[serde(default)]
    worst: Vec<WorstPair>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    distribution: Option<DistributionSums>,
}

pub struct Unit {
    path: PathBuf,
    /// A slot's name is made of the strategy and the settings that its results depend on.
    saved: BTreeMap<String, Slot>,
}

/// Each strategy with the name of its slot.
fn slots(run: &Run<'_>) -> Vec<(Label, String)> {
    run.lineup.labels().into_iter().map(|label| (label, slot(run, label))).collect()
}

fn slot(run: &Run<'_>, label @ Label { strategy, name, .. }: Label) -> String {
    let model = &run.experiment.model;
    let name = match strategy {
        Strategy::Weighted => format!("{name} {:016x}", model.profile().fingerprint()),
        Strategy::Bayes => format!("{strategy} {}", key(&json!(model.describe()))),
        Strategy::Custom => format!("{name} {}", key(&json!(run.experiment.versions.get(&label)))),
        _ => name.to_owned(),
    };
    if !run.lineup.has_real_oracle() {
        return name;
    }
    let (costs, seed) = (model.costs.as_ref().map(|costs| costs.fingerprint), run.experiment.seed);
    let mut oracle = vec![json!(model.describe_oracle()), json!(costs)];
    oracle.push(json!(model.is_random().then_some(seed)));
    oracle.extend(model.is_noisy().then(|| json!(NOISE_RULES)));
    format!("{name} {}", key(&oracle.into()))
}

impl Unit {
    fn open(out: &Path, run: &Run<'_>, pairs: serde_json::Value) -> Result<Self> {
        let info = run.tree.info();
        let parts = [json!(info.graph_hash), json!(info.root), pairs];
        let method = info.method().key().map(serde_json::Value::from);
        let path = out.join("units").join(key(&parts.into_iter().chain(method).collect()));
        let read = || {
            let file = Sealed::open(&path, KIND)?;
            serde_json::from_slice(&file).map_err(|error| file.damaged(error.to_string()))
        };
        let saved = match path.exists().then(read) {
            Some(Err(error @ Error::Damaged { .. })) => {
                run.experiment.progress.notice(&format!("{error}; doing its work again"));
                None
            }
            saved => saved.transpose()?,
        };
        Ok(Self { path, saved: saved.unwrap_or_default() })
    }

    pub fn at_distance(out: &Path, run: &Run<'_>, distance: u64) -> Result<Self> {
        let (seed, samples) = (run.experiment.seed, run.experiment.samples_or_default());
        let pairs = [json!(seed), json!(samples.to_string()), json!(distance)];
        let guesses = run.experiment.guesses.map(|count| json!(count));
        Self::open(out, run, pairs.into_iter().chain(guesses).collect())
    }

    fn has_rows(&self, run: &Run<'_>) -> bool {
        slots(run).iter().all(|(_, slot)| self.saved.contains_key(slot))
    }

    /// The strategies that must be run: those without results, and those that have never been run
    /// together with one of the others, so that their difference is not known. Two strategies that
    /// both come from a release that kept no differences count as done.
    pub fn missing(&self, run: &Run<'_>) -> Vec<Label> {
        let slots = slots(run);
        let are_done = |a: usize, b: usize| {
            let [later, earlier] = [a.max(b), a.min(b)].map(|place| &slots[place].1);
            match [later, earlier].map(|slot| Some(&self.saved.get(slot)?.errors)) {
                [Some(Some(errors)), Some(_)] => a == b || errors.contains_key(earlier),
                [later, earlier] => matches!([later, earlier], [Some(None), Some(None)]),
            }
        };
        let places = || 0..slots.len();
        places()
            .filter(|&a| !places().all(|b| are_done(a, b)))
            .map(|place| slots[place].0)
            .collect()
    }

    /// Adds the saved results of the run's strategies to `all`.
    fn give(mut self, run: &Run<'_>, all: &mut Results) {
        let slots = slots(run);
        for (label, slot) in &slots {
            let Slot { mut rows, overall, errors, worst, distribution } =
                self.saved.remove(slot).unwrap_or_default();
            // A name alone does not tell a user's `minimax` from the built-in one.
            rows.iter_mut().for_each(|row| (row.strategy, row.label) = (label.strategy, *label));
            let overall = overall.into_values().map(|overall| (*label, overall)).collect();
            let worst = rows.iter().map(|row| (row.distance, *label)).zip(worst).collect();
            let distributions = distribution.into_iter().map(|sums| (*label, sums)).collect();
            for (rival, rival_slot) in &slots {
                let errors = errors.iter().filter_map(|errors| errors.get(rival_slot)).flatten();
                let keys = rows.iter().map(|row| (row.distance, *label, *rival));
                all.errors.extend(keys.zip(errors.copied()));
            }
            all.join(Results { rows, overall, worst, distributions, ..Results::default() });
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

    fn save(&self, unit: &mut Unit, run: &Run<'_>, results: &Results) -> Result<()> {
        let slots = slots(run);
        for (place, (label, slot)) in slots.iter().enumerate() {
            let Slot { rows, overall, errors, worst, distribution } =
                unit.saved.entry(slot.clone()).or_default();
            *rows = results.rows.iter().filter(|row| row.label() == *label).cloned().collect();
            *overall = results
                .overall
                .get(label)
                .map(|summary| (*label, summary.clone()))
                .into_iter()
                .collect();
            *worst =
                rows.iter().map(|row| results.worst[&(row.distance, *label)].clone()).collect();
            *distribution = results.distributions.get(label).cloned();
            errors.get_or_insert_default().extend(slots[..place].iter().map(
                |(rival, rival_slot)| {
                    let errors =
                        rows.iter().map(|row| results.errors[&(row.distance, *label, *rival)]);
                    (rival_slot.clone(), errors.collect())
                },
            ));
        }
        // What a failed save left behind must not fail the next.
        let _ = std::fs::remove_file(self.staging.path().join(KIND));
        let bytes =
            serde_json::to_vec(&unit.saved).map_err(|error| Error::Failed(error.to_string()))?;
        Sealed::put(Home::Unflushed(self.staging.path()), KIND, &bytes)?;
        self.staging.move_files(&[(KIND, unit.path.clone())])
    }

    /// The results at the distances that `owns` picks by their index. What is not saved is run if
    /// `may_run`, and otherwise left out.
    pub fn drawn(
        &self,
        run: &Run<'_>,
        owns: impl Fn(usize) -> bool,
        may_run: bool,
    ) -> Result<Results> {
        let (mut units, mut missing) = (BTreeMap::new(), BTreeMap::<_, Vec<_>>::new());
        for (_, distance) in
            run.distances().into_iter().enumerate().filter(|(index, _)| owns(*index))
        {
            let unit = Unit::at_distance(self.out, run, distance)?;
            let is_enough = !may_run && unit.has_rows(run);
            let labels = if is_enough { Vec::new() } else { unit.missing(run) };
            missing.entry(labels).or_default().push(distance);
            units.insert(distance, unit);
        }
        let saved = missing.remove(&Vec::new()).map_or(0, |distances| distances.len());
        let to_run = counted((units.len() - saved) as u64, "distance", "distances");
        if may_run {
            run.experiment.progress.status(&format!("{to_run} to run, {saved} already done"));
        } else if !missing.is_empty() {
            run.experiment.progress.notice(&format!("the report leaves out {to_run} still to run"));
            std::mem::take(&mut missing)
                .values()
                .flatten()
                .for_each(|distance| _ = units.remove(distance));
        }
        for (labels, distances) in missing {
            let part = run.only(&labels).drawn_at(distances);
            part.stream(None, &mut |results| {
                let unit = results.rows.first().and_then(|row| units.get_mut(&row.distance));
                unit.map_or(Ok(()), |unit| self.save(unit, &part, &results))
            })?;
        }
        Ok(gathered(units.into_values(), run))
    }

    /// The results on a file of pairs. What is not saved is run if `may_run`, and otherwise there
    /// are none.
    pub fn given(&self, run: &Run<'_>, pairs: &TableFile, may_run: bool) -> Result<Results> {
        let given = run.table_of_pairs(pairs);
        let file = Hashed::new(std::slice::from_ref(&given.file.path))?;
        // Every release reads a plain file with ids in its first two columns in the same way. Such a
        // file's unit is named by the file's hash alone, so that earlier results are still found.
        let is_plain = given.file.columns.is_none()
            && given.file.encoding.is_none()
            && given.file.cells == Cells::Guarded;
        let pairs = match (given.columns()?, given.names.fingerprint()) {
            ([0, 1], None) if is_plain => json!(file.hash),
            reading => {
                json!([file.hash, reading, given.file.encoding, given.file.cells == Cells::Raw])
            }
        };
        let pairs = match (run.lineup.start, &run.experiment.model.prior) {
            (Start::Prior, Some(prior)) => json!([pairs, prior.fingerprint, prior.heaviest().0]),
            (Start::Guesses, _) => json!([pairs, "guesses"]),
            _ => pairs,
        };
        let mut unit = Unit::open(self.out, run, pairs)?;
        let missing = unit.missing(run);
        if may_run && !missing.is_empty() {
            let part = run.only(&missing);
            let results = part.collect(None)?;
            file.check_unchanged()?;
            self.save(&mut unit, &part, &results)?;
        }
        Ok(gathered(unit.has_rows(run).then_some(unit), run))
    }
}

fn gathered(units: impl IntoIterator<Item = Unit>, run: &Run<'_>) -> Results {
    let mut all = Results::default();
    units.into_iter().for_each(|unit| unit.give(run, &mut all));
    all.rows.sort_by_key(|row| (row.distance, row.label()));
    all
}
