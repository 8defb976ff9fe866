//! Timing the builds and the searches of a sweep. Each thread count, strategy and distance is timed
//! in turn, several times over, and its best time counts.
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

/// The run whose build and searches are being timed.
struct Subject<'a> {
    entry: &'a Entry,
    run: &'a Variant,
    tree: &'a Arc<Tree>,
    plan: &'a TimingPlan,
}

/// A hash of what is timed, so that a baseline's timings of something else are not compared.
fn work(info: &Info, settings: serde_json::Value) -> String {
    key(&json!([info.graph_hash, info.root, info.method().key(), settings]))[..16].to_owned()
}

/// One timed build.
struct Build {
    /// The last of these stands for the whole build.
    stages: Vec<TimedStage>,
    /// The most anonymous memory that it took, in bytes.
    peak: Option<u64>,
}

#[derive(Clone, Copy)]
struct TimedStage {
    name: &'static str,
    /// The work that was done, such as 1,000 with the unit `edges`.
    count: u64,
    unit: &'static str,
    time: Duration,
}

impl Runner<'_> {
    /// Times the datasets that have been run without a failure.
    pub(super) fn throughput(
        &self,
        config: &Config,
        plan: &TimingPlan,
        report: &mut Report,
    ) -> Result<Throughput> {
        let baseline = plan.baseline.as_ref().map(|baseline| baseline.description.clone());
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
            let subject = Subject { entry, run, tree: &stores.tree_of(&base, run)?, plan };
            all.builds.extend(self.time_builds(&subject, &stores)?);
            all.rates.extend(self.time_searches(&subject)?);
        }
        Ok(())
    }

    fn time_builds(&self, subject: &Subject<'_>, stores: &Stores<'_>) -> Result<Vec<BuildStage>> {
        let input = stores.input()?;
        let mut contenders: Vec<_> =
            subject.plan.threads.iter().map(|&threads| (threads, Vec::new())).collect();
        subject.plan.take_turns(&mut contenders, |(threads, turns)| {
            let relay = Relay::mute(self.progress);
            let is_named = subject.run.root != Root::Peripheral;
            let builder = stores.builder().progress(&relay).like(subject.tree, is_named);
            let (time, peak) = peak_during(|| {
                on_threads(*threads, || {
                    let started = Instant::now();
                    input.read(builder).map(|_| started.elapsed())
                })
            });
            let stages = relay.stages().into_iter();
            let stages = stages.map(|(Stage { name, unit, .. }, count, time)| TimedStage {
                name,
                unit,
                count,
                time,
            });
            let count = subject.tree.info().edges;
            let whole = TimedStage { name: WHOLE_BUILD, unit: "edges", count, time: time? };
            turns.push(Build { stages: stages.chain([whole]).collect(), peak });
            turns.sort_by_key(|turn| turn.stages.last().map(|whole| whole.time));
            Ok(subject.stages(*threads, turns).last().and_then(|whole| whole.over_baseline))
        })?;
        Ok(contenders.iter().flat_map(|(threads, turns)| subject.stages(*threads, turns)).collect())
    }

    fn time_searches(
        &self,
        &Subject { entry, run, tree, plan }: &Subject<'_>,
    ) -> Result<Vec<Rate>> {
        // The run's notices were given when its queries were counted.
        let quiet = Runner { progress: &(), ..*self }.new_run(entry, run, tree, None)?;
        let distances = plan.distances(quiet.distances(), tree.info().diameter);
        if let Some(past) =
            plan.distances.as_ref().and_then(|named| named.past(tree.info().diameter))
        {
            self.progress.notice(&format!("no pairs to time at distance {past}"));
        }
        let model = &quiet.experiment.model;
        let work = work(tree.info(), json!([model.describe(), model.describe_oracle()]));
        let mut contenders = Vec::new();
        for strategy in quiet.lineup.labels() {
            for &distance in &distances {
                for &threads in &plan.threads {
                    let (dataset, work) = (run.name.clone(), work.clone());
                    let rate = Rate::new(dataset, (strategy, distance, threads), work);
                    let watch = Stopwatch::new(&quiet, strategy, distance, threads);
                    contenders.push((rate, watch, Vec::new()));
                }
            }
        }
        let total = plan.turns * contenders.len() as u64;
        stage(self.progress, ("throughput", "turns"), Some(total), || {
            plan.take_turns(&mut contenders, |(rate, watch, turns)| {
                turns.push(watch.rate(plan.least)? as f64);
                rate.sum_up(turns);
                rate.over_baseline =
                    plan.baseline.as_ref().and_then(|baseline| baseline.of_rate(rate));
                self.progress.advance((rate.turns <= plan.turns).into());
                check_cancelled(self.progress).map(|()| rate.over_baseline)
            })
        })?;
        Ok(contenders.into_iter().map(|contender| contender.0).collect())
    }
}

impl Subject<'_> {
    /// A row for each stage of the quickest build, which is the first of the `turns`.
    fn stages(&self, threads: usize, turns: &[Build]) -> Vec<BuildStage> {
        let row = |&TimedStage { name: stage, unit, count, time }: &TimedStage| {
            let times =
                turns.iter().flat_map(|turn| &turn.stages).filter(|timed| timed.name == stage);
            let peak = turns.iter().filter_map(|turn| turn.peak).max();
            let row = BuildStage {
                dataset: self.run.name.clone(),
                threads,
                stage: stage.into(),
                seconds: time.as_secs_f64(),
                slowest_seconds: times.map(|timed| timed.time).max().unwrap_or(time).as_secs_f64(),
                count,
                unit: unit.into(),
                per_second: (count as f64 / time.as_secs_f64()) as u64,
                peak_anonymous_bytes: peak.filter(|_| stage == WHOLE_BUILD),
                over_baseline: None,
                work: work(self.tree.info(), json!(null)),
            };
            let over_baseline =
                self.plan.baseline.as_ref().and_then(|baseline| baseline.of_stage(&row));
            BuildStage { over_baseline, ..row }
        };
        turns[0].stages.iter().map(row).collect()
    }
}
