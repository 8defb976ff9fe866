//! Checking timings against a baseline, as the config key `fail_below` asks.

use std::time::Instant;

use super::config::throughput::TimingPlan;
use crate::base::error::Result;
use crate::base::words::threads;
use crate::report::{Failure, Throughput, WHOLE_BUILD};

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

    /// Each run that is too slow, or could not be compared.
    pub(super) fn failures(&self, all: &Throughput) -> Vec<Failure> {
        let Some(least) = self.fail_below else { return Vec::new() };
        if all.builds.is_empty() {
            let error = "nothing was timed, so nothing could be compared with the baseline".into();
            return vec![Failure { name: "the throughput".into(), error }];
        }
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

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use super::*;

    #[test]
    fn only_what_seems_slow_gets_more_turns_and_only_until_it_passes() {
        let plan = TimingPlan {
            threads: Vec::new(),
            baseline: None,
            fail_below: Some(0.8),
            turns: 3,
            least: Duration::ZERO,
            distances: None,
            datasets: Vec::new(),
        };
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
