//! Turning noisy numbers into yeses and noes, from runs at the two ends.
//!
//! Whether the ends differ is judged by ranks, as in Mann and Whitney's test, so that neither the
//! shape of the noise nor a few wild runs matter. A commit's answer is then the side on which most
//! of a few runs fall, and the search allows for the answers that are still wrong.
//!
//! A run that times out counts as beyond every number on the slow side, and one that crashes as
//! beyond every number on the new side.

use std::fmt;

use crate::base::words::significant;

/// The value of a run without a number. It is finite, so that medians and differences still work.
const BEYOND: f64 = 1e300;

/// An end is the slower one if its runs take longer by this share of the time limit.
const SLOWER: f64 = 0.1;

/// The least and the most runs at each end.
const RUNS: [usize; 2] = [5, 40];

/// The ends differ once their ranks are this many standard deviations from even. That is asked
/// after every run, so it is strict.
const SURE: f64 = 3.2;

/// With half of the runs made, ranks that are this near even are given up.
const HOPELESS: f64 = 0.5;

#[derive(Clone, Copy, PartialEq)]
pub enum Reading {
    Number(f64),
    Timeout,
    Crash,
}

impl fmt::Display for Reading {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Number(number) => number.fmt(f),
            Self::Timeout => f.pad("a timeout"),
            Self::Crash => f.pad("a crash"),
        }
    }
}

#[derive(Clone, Copy)]
pub struct Run {
    pub reading: Reading,
    /// How long it took, or 0 if there is no time limit.
    pub share_of_limit: f64,
}

pub enum Comparison {
    Differ(Levels),
    Alike(Levels),
    /// It takes more runs to tell.
    Open,
}

#[derive(Clone, Copy)]
pub struct Levels {
    /// The medians at the old end and at the new one.
    pub ends: [f64; 2],
    border: f64,
    /// So many runs on one side decide a commit.
    pub majority: usize,
    /// The values that stand for a timeout and for a crash.
    timeout: f64,
    crash: f64,
}

impl Levels {
    /// Knows the values of timeouts and crashes, but not the levels yet. The slow end is the one
    /// with more timeouts, or else the one that takes longer, or else that with the higher number.
    fn oriented(runs: &[Vec<Run>; 2]) -> Self {
        let [old, new] = runs.each_ref().map(|runs| {
            let number = |run: &Run| {
                if let Reading::Number(number) = run.reading { Some(number) } else { None }
            };
            let numbers: Vec<_> = runs.iter().filter_map(number).collect();
            (!numbers.is_empty()).then(|| median(&numbers))
        });
        let timeouts = runs
            .each_ref()
            .map(|runs| runs.iter().filter(|run| run.reading == Reading::Timeout).count());
        let times = runs
            .each_ref()
            .map(|runs| median(&Vec::from_iter(runs.iter().map(|run| run.share_of_limit))));
        let is_rising = old.zip(new).is_none_or(|(old, new)| new >= old);
        let is_new_slow = if timeouts[0] != timeouts[1] {
            timeouts[1] > timeouts[0]
        } else if (times[1] - times[0]).abs() >= SLOWER {
            times[1] > times[0]
        } else {
            is_rising
        };
        let crash = if is_rising { BEYOND } else { -BEYOND };
        let timeout = if is_new_slow { crash } else { -crash };
        Self { ends: [0.0; 2], border: 0.5, majority: 1, timeout, crash }
    }

    pub fn value(&self, reading: Reading) -> f64 {
        match reading {
            Reading::Number(number) => number,
            Reading::Timeout => self.timeout,
            Reading::Crash => self.crash,
        }
    }

    pub fn is_new(&self, value: f64) -> bool {
        self.share(value) > self.border
    }

    /// How far a value is on the way from the old level to the new one.
    pub fn share(&self, value: f64) -> f64 {
        (value - self.ends[0]) / (self.ends[1] - self.ends[0])
    }
}

/// There must be a value.
pub fn median(values: &[f64]) -> f64 {
    let mut sorted = values.to_vec();
    sorted.sort_by(f64::total_cmp);
    sorted[(sorted.len() - 1) / 2].midpoint(sorted[sorted.len() / 2])
}

/// A level for a message.
pub fn shown(level: f64) -> String {
    // A median may lie half way between a number and none.
    if level.abs() >= BEYOND / 4.0 { "a timeout or crash".into() } else { significant(level) }
}

/// `ends` has the runs at the old end and at the new one.
pub fn compare(ends: &[Vec<Run>; 2]) -> Comparison {
    let runs = ends[0].len().min(ends[1].len());
    if runs < RUNS[0] {
        return Comparison::Open;
    }
    let levels = Levels::oriented(ends);
    let [old, new] = &ends
        .each_ref()
        .map(|runs| Vec::from_iter(runs.iter().map(|run| levels.value(run.reading))));
    let signs = old
        .iter()
        .flat_map(|a| new.iter().map(move |b| f64::from(i8::from(b > a) - i8::from(b < a))));
    let (pairs, values) = ((old.len() * new.len()) as f64, (old.len() + new.len()) as f64);
    let lead = signs.sum::<f64>().abs() / (pairs * (values + 1.0) / 3.0).sqrt();
    let [a, b] = [old, new].map(|own| {
        [f64::min, f64::max].map(|extreme| own.iter().copied().reduce(extreme).unwrap_or_default())
    });
    let (gap, spread) = ((b[0] - a[1]).max(a[0] - b[1]), (a[1] - a[0]).max(b[1] - b[0]));
    let (ends, is_clear) = ([median(old), median(new)], gap > spread);
    // Where there is room, the border avoids the level between two equal steps.
    let levels = Levels { ends, border: if is_clear { 0.42 } else { levels.border }, ..levels };
    if (is_clear || lead >= SURE) && ends[0] != ends[1] {
        let strays = old.iter().filter(|&&own| levels.is_new(own)).count()
            + new.iter().filter(|&&own| !levels.is_new(own)).count();
        let majority = [1, 2, 3, 5][((10.0 * strays as f64 / values) as usize).min(3)];
        Comparison::Differ(Levels { majority, ..levels })
    } else if spread == 0.0 || runs >= RUNS[1] || (2 * runs >= RUNS[1] && lead < HOPELESS) {
        Comparison::Alike(levels)
    } else {
        Comparison::Open
    }
}
