//! Checks timings against a baseline and against kspine rivals, as the config key `fail_below` asks.

use std::time::Instant;

use crate::base::error::Result;
use crate::base::words::{rounded, threads};
use crate::report::{Comparison, Failure, Throughput, WHOLE_BUILD};
use crate::sweep::config::comparing::THIS_KSPINE;
use crate::sweep::config::throughput::TimingPlan;

/// A contender that seems too slow is timed again, for this many times the least length of a turn.
/// Other work on the machine can only slow a turn down, and seldom lasts that long.
const PATIENCE: u32 = 25;

impl TimingPlan {
    /// Times the contenders in turn. `time` takes one turn, and returns the ratio of the contender's
    /// best speed so far to the baseline's. While that ratio is below `fail_below`, the contender
    /// gets more turns: at least as many again as were planned.
    pub(super) fn take_turns<C>(
        &self,
        contenders: &mut [C],
        mut time: impl FnMut(&mut C) -> Result<Option<f64>>,
    ) -> Result<()> {
        let (mut ratios, mut doubted) = (vec![None; contenders.len()], Instant::now());
        for turn in 1.. {
            for (contender, ratio) in contenders.iter_mut().zip(&mut ratios) {
                if turn <= self.turns || self.is_slow(*ratio) {
                    *ratio = time(contender)?;
                }
            }
            if turn <= self.turns {
                doubted = Instant::now();
            }
            let is_settled = turn >= 2 * self.turns && doubted.elapsed() >= self.least * PATIENCE;
            if is_settled
                || (turn >= self.turns && !ratios.iter().any(|&ratio| self.is_slow(ratio)))
            {
                break;
            }
        }
        Ok(())
    }

    /// What could not be compared as the config asks, or not on the same work.
    pub(super) fn notices(&self, all: &Throughput) -> Vec<String> {
        let lacking = all.rates.iter().filter(|rate| rate.over_baseline.is_none()).count();
        let about_baseline = (lacking > 0 && self.baseline.is_some()).then(|| {
            format!(
                "the baseline lacks {lacking} of the {} rates, or has them for another graph, \
                 tree or oracle",
                all.rates.len()
            )
        });
        let about_rivals = all.comparisons.iter().filter_map(|comparison| {
            let (rival, conditions) = (&comparison.rival, comparison.conditions());
            match (&comparison.outcome, comparison.has_same_results) {
                (Err(reason), _) => Some(format!("{conditions}: {rival} {reason}")),
                (_, Some(false)) => Some(format!("{conditions}: the results of {rival} differ")),
                _ => None,
            }
        });
        about_baseline.into_iter().chain(about_rivals).collect()
    }

    /// Everything that is too slow, or could not be compared.
    pub(super) fn failures(&self, all: &Throughput) -> Vec<Failure> {
        let Some(least) = self.fail_below else { return Vec::new() };
        if all.builds.is_empty() {
            let error = "nothing was timed, so nothing could be compared".into();
            return vec![Failure { name: "the throughput".into(), error }];
        }
        let rivals = self.comparing.rivals.iter().filter(|(_, program)| program.is_kspine());
        let mut failures: Vec<_> =
            rivals.filter_map(|(rival, _)| against_rival(&all.comparisons, rival, least)).collect();
        if self.baseline.is_some() {
            failures.extend(self.against_baseline(all, least));
        }
        failures
    }

    fn against_baseline(&self, all: &Throughput, least: f64) -> Vec<Failure> {
        let runs = all.builds.chunk_by(|a, b| a.dataset == b.dataset).filter_map(|stages| {
            let name = &stages[0].dataset;
            let rates = all.rates.iter().filter(|rate| rate.dataset == *name).map(|rate| {
                let (strategy, d, threads) = (rate.strategy, rate.distance, threads(rate.threads));
                (format!("{strategy} at d = {d} on {threads}"), rate.over_baseline)
            });
            let builds = stages.iter().filter(|row| row.stage == WHOLE_BUILD);
            let builds = builds
                .map(|row| (format!("the build on {}", threads(row.threads)), row.over_baseline));
            let slow = rates.clone().chain(builds).filter(|&(_, ratio)| self.is_slow(ratio));
            let slow: Vec<_> =
                slow.filter_map(|(what, ratio)| Some(format!("{what} has {}", ratio?))).collect();
            let error = if !slow.is_empty() {
                format!("each speed must be {least} of the baseline's, but {}", slow.join(", "))
            } else if rates.clone().all(|rate| rate.1.is_none()) {
                "none of its searches could be compared; make the baseline again, with the same \
                 dataset, strategies, distances and threads"
                    .into()
            } else {
                return None;
            };
            Some(Failure { name: format!("the throughput of {name}"), error })
        });
        runs.collect()
    }
}

/// Noise must not fail a sweep, so a ratio is too low only if its whole interval is below `least`.
/// A rival that could not be timed is a failure too, or else a broken guard would always pass.
fn against_rival(all: &[Comparison], rival: &str, least: f64) -> Option<Failure> {
    let of_rival = || all.iter().filter(|one| one.subject == THIS_KSPINE && one.rival == rival);
    let fault = |comparison: &Comparison| {
        let fault = match &comparison.outcome {
            Err(reason) => format!("{rival} {reason}"),
            Ok(measured) if measured.interval[1] < least => {
                format!("the ratio is {}", measured.interval.map(rounded).join(" to "))
            }
            Ok(_) => return None,
        };
        Some(format!("for \"{}\" {fault}", comparison.conditions()))
    };
    let faults = match of_rival().next() {
        Some(_) => Vec::from_iter(of_rival().filter_map(fault)).join(", and "),
        None => "nothing could be compared".into(),
    };
    (!faults.is_empty()).then(|| Failure {
        name: format!("the comparison with {rival}"),
        error: format!("each speed must be {least} of that of {rival}, but {faults}"),
    })
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use super::*;
    use crate::disk::Cache;
    use crate::report::{Contest, Measured, Verdict};

    #[test]
    fn a_rival_fails_the_sweep_only_if_the_whole_interval_is_too_low() {
        let fails = |ratio, interval| {
            let (dataset, work) = ("roads".into(), "run".into());
            let comparison = Comparison {
                contest: Contest { dataset, work, threads: 1, cache: Cache::Warm },
                subject: THIS_KSPINE.into(),
                rival: "old".into(),
                outcome: Ok(Measured {
                    ratio,
                    interval,
                    verdict: Verdict::Slower,
                    processor_ratio: None,
                    turns: 6,
                    seconds: [1.0, ratio],
                    peak_bytes: [None; 2],
                    load: None,
                }),
                has_same_results: None,
            };
            against_rival(&[comparison], "old", 0.8).is_some()
        };
        assert!(fails(0.7, [0.6, 0.79]));
        assert!(!fails(0.7, [0.6, 0.8]) && !fails(0.9, [0.85, 0.95]));
        assert!(against_rival(&[], "old", 0.8).is_some());
    }

    #[test]
    fn only_what_seems_slow_gets_more_turns_and_only_until_it_passes() {
        let plan =
            TimingPlan { fail_below: Some(0.8), least: Duration::ZERO, ..TimingPlan::default() };
        // The turn in which each first has its speed, and the turns that it has had.
        let mut contenders = [(1, 0), (5, 0), (99, 0)];
        let time = |(first, turns): &mut (u32, u32)| {
            *turns += 1;
            Ok(Some(if turns >= first { 1.0 } else { 0.5 }))
        };
        plan.take_turns(&mut contenders, time).unwrap();
        assert_eq!(contenders.map(|(_, turns)| turns), [3, 5, 6]);
    }
}
