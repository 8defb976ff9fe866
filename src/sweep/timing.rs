//! Timing the builds and the searches of a sweep. The contenders take turns, and the best counts.
//!
//! Nothing is saved for a later sweep, since a timing holds only for one binary on one machine.

use std::time::Instant;

use serde_json::json;

use super::config::dataset::{Entry, Root, Variant};
use super::config::throughput::TimingPlan;
use super::runner::Runner;
use super::saved::hashes::key;
use super::saved::stores::Stores;
use crate::base::error::Result;
use crate::base::memory::peak_during;
use crate::base::parallel::on_threads;
use crate::base::progress::{check_cancelled, stage};
use crate::base::relay::Relay;
use crate::eval::Stopwatch;
use crate::report::{BuildStage, Rate, Throughput, WHOLE_BUILD};
use crate::store::{Info, Tree};

/// What the timings of one run have in common.
struct Job<'a> {
    entry: &'a Entry,
    run: &'a Variant,
    tree: &'a Tree,
    plan: &'a TimingPlan,
}

/// A hash of what is timed, so that a baseline's timings of something else are not compared.
fn work(info: &Info, settings: serde_json::Value) -> String {
    key(&json!([info.graph_hash, info.root, info.method().key(), settings]))[..16].to_owned()
}

impl Runner<'_> {
    /// Times the first run of each kind of tree.
    pub(super) fn time(
        &self,
        entry: &Entry,
        plan: &TimingPlan,
        all: &mut Throughput,
    ) -> Result<()> {
        let stores = Stores::new(entry, *self)?;

        let (base, runs) = (stores.base()?, entry.variants());
        for run in entry.trees.iter().filter_map(|kind| runs.iter().find(|run| run.tree == *kind)) {
            self.progress.status("timing its builds and its searches");
            let own = stores.own(&base, run)?;
            let job = Job { entry, run, tree: own.as_ref().unwrap_or(&base), plan };
            all.builds.extend(self.time_builds(&job, &stores)?);
            all.rates.extend(self.time_searches(&job)?);
        }
        Ok(())
    }

    fn time_builds(&self, job: &Job<'_>, stores: &Stores<'_>) -> Result<Vec<BuildStage>> {
        let (input, info) = (stores.input()?, job.tree.info());
        let mut turns = vec![Vec::new(); job.plan.threads.len()];
        for _ in 0..job.plan.turns {
            for (&threads, turns) in job.plan.threads.iter().zip(&mut turns) {
                let relay = Relay::mute(self.progress);
                let is_named = job.run.root != Root::Peripheral;
                let builder = stores.builder().progress(&relay).like(job.tree, is_named);
                let (time, peak) = peak_during(|| {
                    on_threads(threads, || {
                        let started = Instant::now();
                        input.read(builder).map(|_| started.elapsed())
                    })
                });
                let (time, stages) = (time?, relay.stages().into_iter());
                let stages =
                    stages.map(|(stage, count, time)| (stage.name, stage.unit, count, time));
                let whole = (WHOLE_BUILD, "edges", info.edges, time);
                turns.push((stages.chain([whole]).collect::<Vec<_>>(), time, peak));
            }
        }
        let mut rows = Vec::new();
        for (&threads, turns) in job.plan.threads.iter().zip(&mut turns) {
            turns.sort_by_key(|turn| turn.1);
            for &(stage, unit, count, time) in &turns[0].0 {
                let times = turns
                    .iter()
                    .flat_map(|turn| &turn.0)
                    .filter(|own| own.0 == stage)
                    .map(|own| own.3);
                rows.push(BuildStage {
                    dataset: job.run.name.clone(),
                    threads,
                    stage: stage.into(),
                    seconds: time.as_secs_f64(),
                    slowest_seconds: times.max().unwrap_or(time).as_secs_f64(),
                    count,
                    unit: unit.into(),
                    per_second: (count as f64 / time.as_secs_f64()) as u64,
                    peak_anonymous_bytes: turns
                        .iter()
                        .filter_map(|turn| turn.2)
                        .max()
                        .filter(|_| stage == WHOLE_BUILD),
                    over_baseline: None,
                    work: work(info, json!(null)),
                });
            }
        }
        Ok(rows)
    }

    fn time_searches(&self, &Job { entry, run, tree, plan }: &Job<'_>) -> Result<Vec<Rate>> {
        // Its notices have been given once already.
        let (experiment, _) = entry.experiment(run, tree, &())?;
        let distances = plan.distances(experiment.distances_in(tree), tree.info().diameter);
        if let Some(past) =
            plan.distances.as_ref().and_then(|named| named.past(tree.info().diameter))
        {
            self.progress.notice(&format!("no pairs to time at distance {past}"));
        }
        let mut contenders = Vec::new();
        for &strategy in &experiment.strategies {
            for &distance in &distances {
                for &threads in &plan.threads {
                    let watch = Stopwatch::new(&experiment, strategy, distance, threads);
                    contenders.push((strategy, distance, threads, watch, Vec::new()));
                }
            }
        }
        stage(
            self.progress,
            ("throughput", "turns"),
            Some(plan.turns * contenders.len() as u64),
            || {
                for _ in 0..plan.turns {
                    for (.., watch, rates) in &mut contenders {
                        rates.push(watch.rate(tree, plan.least)? as f64);
                        self.progress.advance(1);
                        check_cancelled(self.progress)?;
                    }
                }
                Ok(())
            },
        )?;
        let work = work(
            tree.info(),
            json!([experiment.model.describe(), experiment.model.describe_oracle()]),
        );
        let rows = contenders.into_iter().map(|(strategy, distance, threads, _, mut rates)| {
            rates.sort_by(f64::total_cmp);
            Rate {
                dataset: run.name.clone(),
                strategy: strategy.into(),
                distance,
                threads,
                searches_per_second: rates[rates.len() - 1],
                median_turn: rates[rates.len() / 2].midpoint(rates[(rates.len() - 1) / 2]),
                slowest_turn: rates[0],
                turns: plan.turns,
                over_baseline: None,
                work: work.clone(),
            }
        });
        Ok(rows.collect())
    }
}
