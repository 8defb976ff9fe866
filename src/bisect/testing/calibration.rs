//! Turns the noisy numbers of a measure into yeses and noes, calibrated by runs at the two ends.
//!
//! Whether the ends differ is judged by ranks, as in the Mann-Whitney test, so that neither the
//! shape of the noise nor a few outliers matter. The median at each end is its *level*, and a
//! border is set between the two. A commit's answer is the side of the border on which most of a
//! few runs fall. The search allows for the answers that are still wrong.
//!
//! A run that times out counts as beyond every number on the side of the slower end. A run that
//! crashes counts as beyond every number on the side of the new end.

use std::fmt;

use crate::base::words::significant;

/// The magnitude that stands for a timeout or a crash. It is finite, so that medians and
/// differences still work.
const BEYOND: f64 = 1e300;

/// An end is the slower one if its runs take longer by this share of the time limit.
const SLOWER: f64 = 0.1;

/// The least and the most runs at each end.
const MIN_RUNS: usize = 5;
const MAX_RUNS: usize = 40;

/// The ends differ once the Mann-Whitney statistic is this many standard deviations from its mean.
/// The test is repeated after every run, so the threshold is strict.
const SURE: f64 = 3.2;

/// After half of `MAX_RUNS`, the ends count as alike if the statistic is within this many standard
/// deviations of its mean.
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

/// The result of one run of a measure.
#[derive(Clone, Copy)]
pub struct Measurement {
    pub reading: Reading,
    /// The time that the run took as a share of the time limit, or 0 if there is no limit.
    pub share_of_limit: f64,
}

pub enum Comparison {
    Differ(Calibration),
    Alike(Calibration),
    /// It takes more runs to tell.
    Open,
}

/// How to turn readings into answers, as learned from the two ends.
#[derive(Clone, Copy)]
pub struct Calibration {
    /// The medians at the old end and at the new one.
    pub ends: [f64; 2],
    /// A value counts as new if it is more than this share of the way from the old level to the
    /// new.
    border: f64,
    /// A commit is decided once this many of its runs fall on the same side of the border.
    pub majority: usize,
    /// The values that stand for a timeout and for a crash.
    timeout: f64,
    crash: f64,
}

impl Calibration {
    /// A calibration with the values for timeouts and crashes, but no levels yet. The slower end is
    /// the one with more timeouts, or else the one that takes longer, or else the one with the
    /// higher number.
    fn oriented(runs: &[Vec<Measurement>; 2]) -> Self {
        let [old, new] = runs.each_ref().map(|runs| {
            let number = |run: &Measurement| {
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

    /// Where a value lies on a scale that is 0 at the old level and 1 at the new one.
    pub fn share(&self, value: f64) -> f64 {
        (value - self.ends[0]) / (self.ends[1] - self.ends[0])
    }
}

/// The median of `values`, which must not be empty.
pub fn median(values: &[f64]) -> f64 {
    let mut sorted = values.to_vec();
    sorted.sort_by(f64::total_cmp);
    sorted[(sorted.len() - 1) / 2].midpoint(sorted[sorted.len() / 2])
}

/// Formats a level for a message.
pub fn shown(level: f64) -> String {
    // A median may be the midpoint of a real number and `BEYOND`, so the threshold is below half of
    // `BEYOND`.
    if level.abs() >= BEYOND / 4.0 { "a timeout or crash".into() } else { significant(level) }
}

/// Decides whether the two ends differ. `ends` has the runs so far at the old end and at the new
/// one.
pub fn compare(ends: &[Vec<Measurement>; 2]) -> Comparison {
    let runs = ends[0].len().min(ends[1].len());
    if runs < MIN_RUNS {
        return Comparison::Open;
    }
    let calibration = Calibration::oriented(ends);
    let [old, new] = &ends
        .each_ref()
        .map(|runs| Vec::from_iter(runs.iter().map(|run| calibration.value(run.reading))));
    let signs = old
        .iter()
        .flat_map(|a| new.iter().map(move |b| f64::from(i8::from(b > a) - i8::from(b < a))));
    let (pairs, values) = ((old.len() * new.len()) as f64, (old.len() + new.len()) as f64);
    let lead = signs.sum::<f64>().abs() / (pairs * (values + 1.0) / 3.0).sqrt();
    let [a, b] = [old, new].map(|values| {
        [f64::min, f64::max]
            .map(|extreme| values.iter().copied().reduce(extreme).unwrap_or_default())
    });
    let (gap, spread) = ((b[0] - a[1]).max(a[0] - b[1]), (a[1] - a[0]).max(b[1] - b[0]));
    let (ends, is_clear) = ([median(old), median(new)], gap > spread);
    // If the ends are clearly apart, the border is moved off the middle. A change that came in two
    // equal steps would otherwise leave the commits between the steps right on the border.
    let calibration = Calibration {
        ends,
        border: if is_clear { 0.42 } else { calibration.border },
        ..calibration
    };
    if (is_clear || lead >= SURE) && ends[0] != ends[1] {
        let strays = old.iter().filter(|&&value| calibration.is_new(value)).count()
            + new.iter().filter(|&&value| !calibration.is_new(value)).count();
        let majority = [1, 2, 3, 5][((10.0 * strays as f64 / values) as usize).min(3)];
        Comparison::Differ(Calibration { majority, ..calibration })
    } else if spread == 0.0 || runs >= MAX_RUNS || (2 * runs >= MAX_RUNS && lead < HOPELESS) {
        Comparison::Alike(calibration)
    } else {
        Comparison::Open
    }
}
