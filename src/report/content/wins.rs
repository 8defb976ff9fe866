//! Where a strategy beats both baselines, and how sure that is.

use std::ops::Range;

use serde::Serialize;

use crate::eval::Row;
use crate::report::Dataset;
use crate::search::{Label, Strategy};

/// A lead is clear if it is this many standard errors, on at least so many pairs. With fewer, the
/// standard error is itself too uncertain.
const CLEAR: f64 = 2.0;
pub const ENOUGH: u64 = 30;

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize)]
pub struct Wins {
    /// The longest run of consecutive sampled distances at which its mean is below both `trace` and
    /// `centroid`; on a tie, the first.
    pub wins: Option<[u64; 2]>,
    /// Where its mean meets `centroid`'s right after that run, interpolated linearly.
    pub crossing: Option<f64>,
    /// From the sampling alone, by the delta method.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub crossing_stderr: Option<f64>,
    /// The sampled distances on its two sides, if any up to there were passed over. The crossing
    /// and its standard error then say little.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub crossing_bracket: Option<[u64; 2]>,
    /// Distances were passed over within the run, or just after it.
    #[serde(skip)]
    pub has_gaps: bool,
    /// The longest part of the run in which every lead is clear.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub clear_wins: Option<[u64; 2]>,
    /// The run reaches the last sampled distance, so it may well go on.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub is_open: bool,
    /// The lead is clear at fewer than half of the run's distances.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub is_doubtful: bool,
}

/// A strategy beside the baselines at one distance.
#[derive(Clone, Copy)]
struct Race {
    distance: u64,
    /// By how much its mean is below `centroid`'s, and that difference's standard error.
    lead: (f64, f64),
    /// The same for `trace`, which always takes d + 1.
    lead_on_trace: (f64, f64),
    has_enough: bool,
}

impl Dataset {
    pub(crate) fn wins(&self, strategy: Label) -> Wins {
        let is_exact = self.is_exact();
        let error = |row: &Row| if is_exact { 0.0 } else { row.stderr };
        let race = |(own, centroid): (&Row, &Row)| Race {
            distance: own.distance,
            lead: (centroid.mean - own.mean, libm::hypot(error(own), error(centroid))),
            // `trace` cannot ask yes/no questions.
            lead_on_trace: (
                if self.asks_under() { f64::MAX } else { own.distance as f64 + 1.0 - own.mean },
                error(own),
            ),
            has_enough: is_exact || own.samples >= ENOUGH,
        };
        wins(
            &self
                .rows_of(strategy)
                .zip(self.rows_of(Strategy::Centroid.into()))
                .map(race)
                .collect::<Vec<_>>(),
        )
    }

    /// The same, in sentences.
    pub(crate) fn verdict(&self, strategy: Label) -> String {
        let rivals = if self.asks_under() { "centroid" } else { "both trace and centroid" };
        let found = self.wins(strategy);
        let words = |[first, last]: [u64; 2]| {
            if first == last {
                format!("at d = {first}")
            } else {
                format!("for d = {first} to {last}")
            }
        };
        let Some(range) = found.wins else {
            return if self.settings.strategies.contains(&Strategy::Centroid.into()) {
                format!("{strategy} has no win range: at no sampled distance is it below {rivals}.")
            } else {
                format!("{strategy} has no win range, since centroid was not run.")
            };
        };
        let then = match found.crossing_text() {
            Some(at) if found.has_gaps => {
                format!(", and crosses centroid between {}", at.replace('–', " and "))
            }
            Some(at) => format!(", and crosses centroid at {at}"),
            None if found.is_open => ", which is as far as distances were sampled".into(),
            None => String::new(),
        };
        let (verb, noise) = match found.clear_wins {
            None => ("seems to beat", " That lead is within the noise everywhere.".into()),
            Some(clear) if clear == range => ("beats", String::new()),
            Some(clear) => (
                if found.is_doubtful { "seems to beat" } else { "beats" },
                format!(" The lead is beyond the noise {}.", words(clear)),
            ),
        };
        let gaps = " Some distances were passed over, and it may be behind at those.";
        let gaps = if found.has_gaps { gaps } else { "" };
        format!("{strategy} {verb} {rivals} {}{then}.{noise}{gaps}", words(range))
    }
}

impl Wins {
    /// The bracket, or else the crossing twice.
    pub fn crossing_ends(&self) -> Option<[f64; 2]> {
        Some(self.crossing_bracket.map_or([self.crossing?; 2], |ends| ends.map(|end| end as f64)))
    }

    pub fn crossing_text(&self) -> Option<String> {
        if let Some([before, after]) = self.crossing_bracket {
            return Some(format!("{before}–{after}"));
        }
        let error = self
            .crossing_stderr
            .filter(|&error| error > 0.0)
            .map(|error| format!(" ± {:.1}", error.max(0.1)));
        Some(format!("{:.1}{}", self.crossing?, error.unwrap_or_default()))
    }
}

/// The first of the longest runs.
fn longest(races: &[Race], holds: impl Fn(&Race) -> bool) -> Range<usize> {
    let (mut best, mut start) = (0..0, 0);
    for (index, race) in races.iter().enumerate() {
        if !holds(race) {
            start = index + 1;
        } else if index + 1 - start > best.len() {
            best = start..index + 1;
        }
    }
    best
}

fn wins(races: &[Race]) -> Wins {
    let leads = |race: &Race, errors: f64| {
        [race.lead, race.lead_on_trace].iter().all(|(lead, error)| *lead > errors * error)
    };
    let is_clear = |race: &Race| race.has_enough && leads(race, CLEAR);
    let ends = |run: &[Race]| Some([run.first()?.distance, run.last()?.distance]);
    let best = longest(races, |race| leads(race, 0.0));
    let (run, next) = (&races[best.clone()], races.get(best.end));
    let crossing = run.last().zip(next.filter(|next| next.lead.0 <= 0.0)).map(|(last, next)| {
        let (step, below, above) =
            ((next.distance - last.distance) as f64, last.lead.0, -next.lead.0);
        let error = libm::hypot(above * last.lead.1, below * next.lead.1)
            / ((below + above) * (below + above));
        (last.distance as f64 + step * below / (below + above), step * error)
    });
    let onward = &races[best.start..races.len().min(best.end + 1)];
    let has_gaps = onward.windows(2).any(|two| two[1].distance - two[0].distance > 1);
    let sides = run.last().zip(next).map(|(last, next)| [last.distance, next.distance]);
    Wins {
        crossing_bracket: sides.filter(|_| has_gaps && crossing.is_some()),
        has_gaps,
        wins: ends(run),
        crossing: crossing.map(|crossing| crossing.0),
        crossing_stderr: crossing.map(|crossing| crossing.1),
        clear_wins: ends(&run[longest(run, is_clear)]),
        is_open: !run.is_empty() && next.is_none(),
        is_doubtful: 2 * run.iter().filter(|race| is_clear(race)).count() < run.len(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Against a `centroid` that takes 10.
    fn of(means: &[(u64, f64)], error: f64) -> Wins {
        let race = |&(distance, mean): &(u64, f64)| Race {
            distance,
            lead: (10.0 - mean, error),
            lead_on_trace: (distance as f64 + 1.0 - mean, error),
            has_enough: true,
        };
        wins(&means.iter().map(race).collect::<Vec<_>>())
    }

    #[test]
    fn the_longest_run_wins_and_its_end_is_interpolated() {
        let means =
            [(2, 3.0), (4, 4.0), (5, 6.0), (8, 7.0), (9, 8.0), (16, 9.0), (32, 13.0), (33, 9.0)];
        let found = of(&means, 0.6);
        assert_eq!(
            (found.wins, found.crossing, found.clear_wins),
            (Some([8, 16]), Some(20.0), Some([8, 9]))
        );
        assert!((found.crossing_stderr.unwrap() - 0.6 * 10f64.sqrt()).abs() < 1e-9);
        assert!(!found.is_open && !found.is_doubtful && of(&means, 1.0).is_doubtful);
    }

    #[test]
    fn there_may_be_no_run_or_no_crossing() {
        assert_eq!(of(&[], 0.0), Wins::default());
        assert_eq!(of(&[(0, 1.0), (19, 10.0)], 0.0), Wins::default());
        let open = of(&[(9, 4.0)], 0.0);
        assert_eq!((open.wins, open.crossing, open.is_open), (Some([9, 9]), None, true));
        // This run ends by losing to `trace`, not to `centroid`.
        let ended = of(&[(4, 4.0), (5, 7.0)], 0.0);
        assert_eq!((ended.crossing, ended.is_open), (None, false));
    }
}
