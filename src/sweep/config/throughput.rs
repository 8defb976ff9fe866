//! The `[throughput]` table of a config.

use std::path::Path;
use std::time::Duration;

use super::baseline::Baseline;
use super::comparing::{self, Comparing};
use super::dataset::Entry;
use super::keys::located;
use super::values::{Checked, Value};
use crate::base::error::{Error, Result};
use crate::base::words::unknown;
use crate::eval::{Distances, usual_thread_counts};

const KEYS: [&str; 7] =
    ["threads", "baseline", "fail_below", "turns", "seconds", "distances", "datasets"];

pub struct TimingPlan {
    pub threads: Vec<usize>,
    pub baseline: Option<Baseline>,
    /// The share of the baseline's speed, and of each kspine rival's, that each speed must reach.
    pub fail_below: Option<f64>,
    pub turns: u64,
    /// The least time of one turn of searches.
    pub least: Duration,
    pub distances: Option<Distances>,
    /// The names of the datasets to time. If there are none, all datasets are timed.
    pub datasets: Vec<String>,
    pub comparing: Comparing,
}

impl Default for TimingPlan {
    fn default() -> Self {
        Self {
            threads: usual_thread_counts(),
            baseline: None,
            fail_below: None,
            turns: 3,
            least: Duration::from_millis(200),
            distances: None,
            datasets: Vec::new(),
            comparing: Comparing::default(),
        }
    }
}

impl TimingPlan {
    /// Paths are relative to `folder`, and `names` are those of the config's datasets.
    pub fn read(table: Value<'_>, folder: &Path, names: &[String]) -> Checked<Self> {
        let mut plan = Self::default();
        for value in table.table()? {
            let count = |item: Value<'_>| match item.count() {
                Ok(count @ 1..=1024) => Ok(count),
                _ => {
                    Err(item.problem(format!("`{}` takes whole numbers from 1 to 1024", value.key)))
                }
            };
            let dataset = |item: Value<'_>| match item.text()? {
                name if names.iter().any(|known| known == name) => Ok(name.to_owned()),
                name => Err(item.problem(unknown(
                    "dataset",
                    name,
                    &names.iter().map(String::as_str).collect::<Vec<_>>(),
                ))),
            };
            match value.key {
                "threads" => {
                    plan.threads = value.list(|item| match item.text() {
                        Ok("all") => Ok(rayon::current_num_threads()),
                        _ => Ok(count(item)? as usize),
                    })?
                }
                "turns" => plan.turns = count(value)?,
                "distances" => plan.distances = Some(value.parse_joined(str::parse)?),
                "datasets" => plan.datasets = value.list(dataset)?,
                "baseline" => {
                    plan.baseline = Some(
                        value.parse_with(|name| Baseline::read(name, &located(folder, name)))?,
                    )
                }
                "fail_below" => {
                    let share = Some(value.number()?).filter(|&share| share > 0.0 && share <= 1.0);
                    let message = "`fail_below` is a share of the other side's speed, such as 0.8";
                    plan.fail_below = Some(share.ok_or_else(|| value.problem(message))?);
                }
                "seconds" => plan.least = value.seconds(3600.0)?,
                key if comparing::KEYS.contains(&key) => plan.comparing.set(value, folder)?,
                key => {
                    let known = [KEYS, comparing::KEYS].concat();
                    return Err(value.problem(unknown("key of [throughput]", key, &known)));
                }
            }
        }
        for value in table.table()? {
            plan.why_unused(value.key).map_or(Ok(()), |why| Err(value.problem(why)))?;
        }
        plan.threads.sort_unstable();
        plan.threads.dedup();
        Ok(plan)
    }

    /// Why a key would have no effect beside the others, if that is so.
    fn why_unused(&self, key: &str) -> Option<&'static str> {
        match key {
            "fail_below" if self.baseline.is_none() && !self.comparing.has_kspine_rival() => {
                Some("`fail_below` needs a `baseline`, or another kspine under `rivals`")
            }
            key => self.comparing.why_unused(key),
        }
    }

    /// Whether a dataset is to be timed.
    pub fn covers(&self, entry: &Entry) -> bool {
        entry.is_wanted && (self.datasets.is_empty() || self.datasets.contains(&entry.graph))
    }

    /// Slow timings must not replace the baseline that they have failed against.
    pub fn check_apart_from(&self, out: &Path) -> Result<()> {
        let guard = self.baseline.as_ref().filter(|_| self.fail_below.is_some());
        if guard
            .is_some_and(|baseline| baseline.folder.canonicalize().ok() == out.canonicalize().ok())
        {
            return Err(Error::Invalid(format!(
                "{} is the baseline, which a sweep with `fail_below` must not replace; choose \
                 another folder for the results",
                out.display()
            )));
        }
        Ok(())
    }

    /// Whether the ratio of a speed to the baseline's is below `fail_below`.
    pub fn is_slow(&self, ratio: Option<f64>) -> bool {
        ratio.zip(self.fail_below).is_some_and(|(ratio, least)| ratio < least)
    }

    /// The distances to time: those that `[throughput]` names, or else at most five of the run's
    /// distances, spread evenly over their list.
    pub fn distances(&self, of_run: Vec<u64>, diameter: u64) -> Vec<u64> {
        match &self.distances {
            Some(named) => named.up_to(diameter).collect(),
            None if of_run.len() <= 5 => of_run,
            None => (0..5).map(|step| of_run[step * (of_run.len() - 1) / 4]).collect(),
        }
    }
}
