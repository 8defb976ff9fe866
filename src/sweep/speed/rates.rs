//! Records the absolute speeds of a run's build and searches. Each thread count, strategy and
//! distance is timed in turn, several times over, and its best time counts.

use std::time::{Duration, Instant};

use serde_json::json;

use super::subject::Subject;
use crate::base::error::Result;
use crate::base::memory::peak_during;
use crate::base::parallel::on_threads;
use crate::base::progress::{Progress, Stage, check_cancelled, stage};
use crate::base::relay::Relay;
use crate::eval::Stopwatch;
use crate::report::{BuildStage, Rate, WHOLE_BUILD};
use crate::store::{Builder, Info};
use crate::sweep::config::throughput::TimingPlan;
use crate::sweep::hashes::key;
use crate::sweep::saved::stores::GraphFile;

pub struct RateTimer<'a> {
    pub subject: &'a Subject<'a>,
    pub plan: &'a TimingPlan,
    pub progress: &'a dyn Progress,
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

impl RateTimer<'_> {
    pub fn builds(&self, builder: &Builder<'_>, input: &GraphFile<'_>) -> Result<Vec<BuildStage>> {
        let mut contenders: Vec<_> =
            self.plan.threads.iter().map(|&threads| (threads, Vec::new())).collect();
        self.plan.take_turns(&mut contenders, |(threads, turns)| {
            let relay = Relay::mute(self.progress);
            let builder = builder.clone().progress(&relay);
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
            let count = self.subject.run.tree.info().edges;
            let whole = TimedStage { name: WHOLE_BUILD, unit: "edges", count, time: time? };
            turns.push(Build { stages: stages.chain([whole]).collect(), peak });
            turns.sort_by_key(|turn| turn.stages.last().map(|whole| whole.time));
            Ok(self.stages(*threads, turns).last().and_then(|whole| whole.over_baseline))
        })?;
        Ok(contenders.iter().flat_map(|(threads, turns)| self.stages(*threads, turns)).collect())
    }

    pub fn searches(&self) -> Result<Vec<Rate>> {
        let (Subject { variant, run, distances }, plan) = (self.subject, self.plan);
        let model = &run.experiment.model;
        let settings = [json!(model.describe()), json!(model.describe_oracle())];
        let guesses = run.experiment.guesses.map(|count| json!(count));
        let work = work(run.tree.info(), settings.into_iter().chain(guesses).collect());
        let mut contenders = Vec::new();
        for strategy in run.lineup.labels() {
            for &distance in distances {
                for &threads in &plan.threads {
                    let (dataset, work) = (variant.name.clone(), work.clone());
                    let rate = Rate::new(dataset, (strategy, distance, threads), work);
                    let watch = Stopwatch::new(run, strategy, &[distance], threads);
                    contenders.push((rate, watch, Vec::new()));
                }
            }
        }
        let total = plan.turns * contenders.len() as u64;
        stage(self.progress, ("throughput", "turns"), Some(total), || {
            plan.take_turns(&mut contenders, |(rate, watch, turns)| {
                turns.push(watch.rate(plan.least)?.floor());
                rate.sum_up(turns);
                rate.over_baseline =
                    plan.baseline.as_ref().and_then(|baseline| baseline.of_rate(rate));
                self.progress.advance((rate.turns <= plan.turns).into());
                check_cancelled(self.progress).map(|()| rate.over_baseline)
            })
        })?;
        Ok(contenders.into_iter().map(|contender| contender.0).collect())
    }

    /// A row for each stage of the quickest build, which is the first of the `turns`.
    fn stages(&self, threads: usize, turns: &[Build]) -> Vec<BuildStage> {
        let row = |&TimedStage { name: stage, unit, count, time }: &TimedStage| {
            let times =
                turns.iter().flat_map(|turn| &turn.stages).filter(|timed| timed.name == stage);
            let peak = turns.iter().filter_map(|turn| turn.peak).max();
            let row = BuildStage {
                dataset: self.subject.variant.name.clone(),
                threads,
                stage: stage.into(),
                seconds: time.as_secs_f64(),
                slowest_seconds: times.map(|timed| timed.time).max().unwrap_or(time).as_secs_f64(),
                count,
                unit: unit.into(),
                per_second: (count as f64 / time.as_secs_f64()) as u64,
                peak_anonymous_bytes: peak.filter(|_| stage == WHOLE_BUILD),
                over_baseline: None,
                work: work(self.subject.run.tree.info(), json!(null)),
            };
            let over_baseline =
                self.plan.baseline.as_ref().and_then(|baseline| baseline.of_stage(&row));
            BuildStage { over_baseline, ..row }
        };
        turns[0].stages.iter().map(row).collect()
    }
}
