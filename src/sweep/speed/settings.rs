//! Compares the speeds of settings within this process: the kinds of tree, the strategies, and a
//! warm cache with a cold one. The first value of each setting is compared with each of the others.

use std::time::Instant;

use super::rounds::{Pairing, Purpose, Turn};
use super::subject::Subject;
use crate::base::error::Result;
use crate::base::load::processor_seconds;
use crate::base::memory::peak_during;
use crate::base::parallel::on_threads;
use crate::base::progress::Progress;
use crate::disk::Cache;
use crate::eval::Stopwatch;
use crate::report::{Comparison, Contest};
use crate::session::Cost;
use crate::store::{Builder, Spanning};
use crate::sweep::config::comparing::Work;
use crate::sweep::config::dataset::Variant;
use crate::sweep::config::throughput::TimingPlan;
use crate::sweep::saved::stores::GraphFile;

/// One combination of a kind of tree and one other setting.
struct Contender {
    contest: Contest,
    /// The two settings, each as `key=value`. The kind of tree comes first.
    settings: [String; 2],
}

/// The pairings of contenders that differ in just one setting, each with the number of that setting.
/// The subject of each is the first contender that shares the other setting.
fn pairings(contenders: &[Contender]) -> Vec<(Pairing, usize)> {
    let pairing = |varied: usize, rival: usize| {
        let shared = &contenders[rival].settings[1 - varied];
        let subject = contenders.iter().position(|other| other.settings[1 - varied] == *shared)?;
        (subject != rival).then_some((Pairing { subject, rival }, varied))
    };
    let all = (0..2).flat_map(|varied| (0..contenders.len()).map(move |rival| (varied, rival)));
    all.filter_map(|(varied, rival)| pairing(varied, rival)).collect()
}

/// Runs `work`, and measures it.
fn cost_of(purpose: Purpose, work: impl FnOnce() -> Result<()>) -> Result<Cost> {
    let (processor_before, started) = (processor_seconds(), Instant::now());
    let (result, peak_bytes) = match purpose {
        Purpose::WarmUp => peak_during(work),
        Purpose::Timing => (work(), None),
    };
    let seconds = started.elapsed().as_secs_f64();
    let processor_seconds = processor_seconds() - processor_before;
    result.map(|()| Cost { seconds, processor_seconds, peak_bytes })
}

pub struct SettingComparer<'a> {
    plan: &'a TimingPlan,
    progress: &'a dyn Progress,
}

impl<'a> SettingComparer<'a> {
    pub fn new(plan: &'a TimingPlan, progress: &'a dyn Progress) -> Self {
        Self { plan, progress }
    }

    /// The thread counts at which `work` is compared. There are none if the config leaves it out.
    fn thread_counts(&self, work: Work) -> impl Iterator<Item = usize> {
        self.plan.threads.iter().copied().filter(move |_| self.plan.comparing.works.contains(&work))
    }

    fn compare(
        &self,
        contenders: &[Contender],
        take_turn: impl FnMut(usize, Purpose) -> Result<Turn>,
    ) -> Result<Vec<Comparison>> {
        let (pairings, varied): (Vec<_>, Vec<_>) = pairings(contenders).into_iter().unzip();
        if pairings.is_empty() {
            return Ok(Vec::new());
        }
        let outcomes = self.plan.limits().compare(&pairings, self.progress, take_turn)?;
        // Searches by two different strategies are not named after either.
        let contest = |Pairing { subject, rival }| {
            let (contest, rivals) =
                (contenders[subject].contest.clone(), &contenders[rival].contest);
            match contest.work == rivals.work {
                true => contest,
                false => Contest { work: Work::Search.name().into(), ..contest },
            }
        };
        let comparison = |((pairing, varied), outcome): ((Pairing, usize), _)| Comparison {
            contest: contest(pairing),
            subject: contenders[pairing.subject].settings[varied].clone(),
            rival: contenders[pairing.rival].settings[varied].clone(),
            outcome,
            has_same_results: None,
        };
        Ok(pairings.into_iter().zip(varied).zip(outcomes).map(comparison).collect())
    }

    /// Compares searches by each strategy on each kind of tree, at the distances that all the trees
    /// have.
    pub fn searches(&self, subjects: &[Subject<'_>]) -> Result<Vec<Comparison>> {
        let diameter = subjects.iter().map(|subject| subject.run.tree.info().diameter).min();
        let mut distances = subjects[0].distances.clone();
        distances.retain(|&distance| Some(distance) <= diameter);
        let mut comparisons = Vec::new();
        for threads in self.thread_counts(Work::Search).filter(|_| !distances.is_empty()) {
            let (mut contenders, mut stopwatches) = (Vec::new(), Vec::new());
            for Subject { variant, run, .. } in subjects {
                for strategy in run.lineup.labels() {
                    let (dataset, work) = (variant.name.clone(), Work::search_by(strategy));
                    let tree = run.tree.info().tree;
                    contenders.push(Contender {
                        contest: Contest { dataset, work, threads, cache: Cache::Warm },
                        settings: [format!("tree={tree}"), format!("strategy={strategy}")],
                    });
                    stopwatches.push(Stopwatch::new(run, strategy, &distances, threads));
                }
            }
            comparisons.extend(self.compare(&contenders, |contender, purpose| {
                let (stopwatch, mut rate) = (&mut stopwatches[contender], 0.0);
                let whole = cost_of(purpose, || {
                    stopwatch.rate(self.plan.least).map(|measured| rate = measured)
                })?;
                // The stopwatch may have run more than once, to fill the time.
                let busy_cores = whole.processor_seconds / whole.seconds;
                let one =
                    Cost { seconds: 1.0 / rate, processor_seconds: busy_cores / rate, ..whole };
                Ok(Turn { cost: one, spent: whole.seconds })
            })?);
        }
        Ok(comparisons)
    }

    /// Compares builds of each kind of tree, with each state of the cache.
    pub fn builds(
        &self,
        builds: &[(&Variant, Spanning, Builder<'_>)],
        input: &GraphFile<'_>,
    ) -> Result<Vec<Comparison>> {
        let mut comparisons = Vec::new();
        for threads in self.thread_counts(Work::Build) {
            let (mut contenders, mut builders) = (Vec::new(), Vec::new());
            for (variant, tree, builder) in builds {
                for &cache in &self.plan.comparing.caches {
                    let (dataset, work) = (variant.name.clone(), Work::Build.name().into());
                    contenders.push(Contender {
                        contest: Contest { dataset, work, threads, cache },
                        settings: [format!("tree={tree}"), format!("cache={}", cache.name())],
                    });
                    builders.push(builder);
                }
            }
            comparisons.extend(self.compare(&contenders, |contender, purpose| {
                input.prepare(contenders[contender].contest.cache)?;
                let build = || input.read(builders[contender].clone()).map(drop);
                on_threads(threads, || cost_of(purpose, build)).map(Turn::of)
            })?);
        }
        Ok(comparisons)
    }
}
