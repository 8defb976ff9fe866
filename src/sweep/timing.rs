//! Timing the builds and the searches of a sweep. The contenders take turns, and the best counts.
//!
//! Nothing is saved for a later sweep, since a timing holds only for one binary on one machine.

use std::sync::Arc;
use std::time::{Duration, Instant};

use serde_json::json;

use super::config::dataset::{Entry, Root, Variant};
use super::config::document::Config;
use super::config::throughput::TimingPlan;
use super::runner::Runner;
use super::saved::hashes::key;
use super::saved::stores::Stores;
use crate::base::error::Result;
use crate::base::machine::Machine;
use crate::base::memory::peak_during;
use crate::base::parallel::on_threads;
use crate::base::progress::{Stage, check_cancelled, stage};
use crate::base::relay::Relay;
use crate::eval::Stopwatch;
use crate::report::{BuildStage, Failure, Rate, Report, Throughput, WHOLE_BUILD};
use crate::store::{Info, Tree};

/// What the timings of one run have in common.
struct Job<'a> {
    entry: &'a Entry,
    run: &'a Variant,
    tree: &'a Arc<Tree>,
    plan: &'a TimingPlan,
}

/// A hash of what is timed, so that a baseline's timings of something else are not compared.
fn work(info: &Info, settings: serde_json::Value) -> String {
    key(&json!([info.graph_hash, info.root, info.method().key(), settings]))[..16].to_owned()
}

/// One build: each stage with its count and its time, of which the last is the whole; and the most
/// memory that it took.
struct Build {
    stages: Vec<(&'static str, &'static str, u64, Duration)>,
    peak: Option<u64>,
}

impl Runner<'_> {
    /// Times the datasets that have been run without a failure.
    pub(super) fn throughput(
        &self,
        config: &Config,
        plan: &TimingPlan,
        report: &mut Report,
    ) -> Result<Throughput> {
        let baseline = plan.baseline.as_ref().map(|own| own.description.clone());
        let mut all = Throughput {
            machine: Machine::this(),
            baseline,
            rates: Vec::new(),
            builds: Vec::new(),
        };
        for entry in config.entries.iter().filter(|entry| entry.is_wanted) {
            let finished = report.datasets.iter().filter(|run| run.family == entry.name).count();
            if finished < entry.variants().len()
                || !(plan.datasets.is_empty() || plan.datasets.contains(&entry.name))
            {
                continue;
            }
            let progress = Relay::named(&entry.name, self.progress);
            if let Err(error) =
                (Runner { progress: &progress, ..*self }).time(entry, plan, &mut all)
            {
                check_cancelled(self.progress)?;
                report.failures.push(Failure {
                    name: format!("the timing of {}", entry.name),
                    error: error.to_string(),
                });
            }
        }
        let lacking = all.rates.iter().filter(|rate| rate.over_baseline.is_none()).count();
        if lacking > 0 && plan.baseline.is_some() {
            self.progress.notice(&format!(
                "the baseline lacks {lacking} of the {} rates, or has them for another graph, \
                 tree or oracle",
                all.rates.len()
            ));
        }
        report.failures.extend(plan.failures(&all));
        Ok(all)
    }

    /// Times the first run of each kind of tree.
    fn time(&self, entry: &Entry, plan: &TimingPlan, all: &mut Throughput) -> Result<()> {
        let stores = Stores::new(entry, *self)?;
        let (base, runs) = (stores.base()?, entry.variants());
        for run in entry.trees.iter().filter_map(|kind| runs.iter().find(|run| run.tree == *kind)) {
            self.progress.status("timing its builds and its searches");
            let job = Job { entry, run, tree: &stores.own(&base, run)?, plan };
            all.builds.extend(self.time_builds(&job, &stores)?);
            all.rates.extend(self.time_searches(&job)?);
        }
        Ok(())
    }

    fn time_builds(&self, job: &Job<'_>, stores: &Stores<'_>) -> Result<Vec<BuildStage>> {
        let input = stores.input()?;
        let mut contenders: Vec<_> =
            job.plan.threads.iter().map(|&own| (own, Vec::new())).collect();
        job.plan.take_turns(&mut contenders, |(threads, turns)| {
            let relay = Relay::mute(self.progress);
            let is_named = job.run.root != Root::Peripheral;
            let builder = stores.builder().progress(&relay).like(job.tree, is_named);
            let (time, peak) = peak_during(|| {
                on_threads(*threads, || {
                    let started = Instant::now();
                    input.read(builder).map(|_| started.elapsed())
                })
            });
            let stages = relay.stages().into_iter();
            let stages =
                stages.map(|(Stage { name, unit, .. }, count, time)| (name, unit, count, time));
            let whole = (WHOLE_BUILD, "edges", job.tree.info().edges, time?);
            turns.push(Build { stages: stages.chain([whole]).collect(), peak });
            turns.sort_by_key(|turn| turn.stages.last().map(|whole| whole.3));
            Ok(job.stages(*threads, turns).last().and_then(|whole| whole.over_baseline))
        })?;
        Ok(contenders.iter().flat_map(|(threads, turns)| job.stages(*threads, turns)).collect())
    }

    fn time_searches(&self, &Job { entry, run, tree, plan }: &Job<'_>) -> Result<Vec<Rate>> {
        // Its notices have been given once already.
        let (experiment, _) = Runner { progress: &(), ..*self }.experiment((entry, run), tree)?;
        let distances = plan.distances(experiment.distances_in(tree), tree.info().diameter);
        if let Some(past) =
            plan.distances.as_ref().and_then(|named| named.past(tree.info().diameter))
        {
            self.progress.notice(&format!("no pairs to time at distance {past}"));
        }
        let model = &experiment.model;
        let work = work(tree.info(), json!([model.describe(), model.describe_oracle()]));
        let mut contenders = Vec::new();
        for strategy in experiment.labels() {
            for &distance in &distances {
                for &threads in &plan.threads {
                    let (dataset, work) = (run.name.clone(), work.clone());
                    let rate = Rate::new(dataset, (strategy, distance, threads), work);
                    let watch = Stopwatch::new(&experiment, strategy, distance, threads);
                    contenders.push((rate, watch, Vec::new()));
                }
            }
        }
        let total = plan.turns * contenders.len() as u64;
        stage(self.progress, ("throughput", "turns"), Some(total), || {
            plan.take_turns(&mut contenders, |(rate, watch, turns)| {
                turns.push(watch.rate(tree, plan.least)? as f64);
                rate.sum_up(turns);
                rate.over_baseline = plan.baseline.as_ref().and_then(|own| own.of_rate(rate));
                self.progress.advance((rate.turns <= plan.turns).into());
                check_cancelled(self.progress).map(|()| rate.over_baseline)
            })
        })?;
        Ok(contenders.into_iter().map(|contender| contender.0).collect())
    }
}

impl Job<'_> {
    /// The stages of the first of these builds, which is the quickest.
    fn stages(&self, threads: usize, turns: &[Build]) -> Vec<BuildStage> {
        let row = |&(stage, unit, count, time): &(&str, &str, u64, Duration)| {
            let times = turns.iter().flat_map(|turn| &turn.stages).filter(|own| own.0 == stage);
            let peak = turns.iter().filter_map(|turn| turn.peak).max();
            let row = BuildStage {
                dataset: self.run.name.clone(),
                threads,
                stage: stage.into(),
                seconds: time.as_secs_f64(),
                slowest_seconds: times.map(|own| own.3).max().unwrap_or(time).as_secs_f64(),
                count,
                unit: unit.into(),
                per_second: (count as f64 / time.as_secs_f64()) as u64,
                peak_anonymous_bytes: peak.filter(|_| stage == WHOLE_BUILD),
                over_baseline: None,
                work: work(self.tree.info(), json!(null)),
            };
            let over_baseline = self.plan.baseline.as_ref().and_then(|own| own.of_stage(&row));
            BuildStage { over_baseline, ..row }
        };
        turns[0].stages.iter().map(row).collect()
    }
}
