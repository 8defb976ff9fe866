//! Finds the range of distances at which a strategy beats both baselines, `trace` and `centroid`,
//! and where its mean then crosses `centroid`'s. Standard errors tell how certain each lead is.

use std::ops::Range;

use serde::Serialize;

use crate::eval::Row;
use crate::report::Dataset;
use crate::report::markup::table::range;
use crate::search::{Label, Strategy};

/// A lead is clear if it is more than this many standard errors, on at least `MIN_SAMPLES` pairs.
const CLEAR_LEAD_STDERRS: f64 = 2.0;
/// With fewer pairs than this, the standard error is itself too uncertain to judge a lead by.
pub const MIN_SAMPLES: u64 = 30;
/// The most runs of other wins that a sentence lists.
const MOST_LISTED: usize = 4;

#[derive(Clone, Debug, Default, PartialEq, Serialize)]
pub struct Wins {
    /// The win range: the longest run of consecutive sampled distances at which the strategy's mean
    /// is below those of both `trace` and `centroid`. On a tie, it is the first such run.
    pub wins: Option<[u64; 2]>,
    /// The distance at which the strategy's mean meets `centroid`'s just after the win range,
    /// interpolated linearly.
    pub crossing: Option<f64>,
    /// The crossing's standard error, by the delta method. It covers only the sampling error.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub crossing_stderr: Option<f64>,
    /// The sampled distances on either side of the crossing, given only if `has_gaps`. The
    /// interpolated crossing and its standard error then say little.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub crossing_bracket: Option<[u64; 2]>,
    /// Whether any distance within the win range, or just after it, was not sampled.
    #[serde(skip)]
    pub has_gaps: bool,
    /// The longest part of the win range in which every lead is clear.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub clear_wins: Option<[u64; 2]>,
    /// The runs of sampled distances outside the win range at which the lead is clear.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub other_wins: Vec<[u64; 2]>,
    /// Whether the win range reaches the last sampled distance, so that it may well go on.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub is_open: bool,
    /// Whether the lead is clear at fewer than half of the win range's distances.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub is_doubtful: bool,
}

/// How far a strategy's mean is below a baseline's, and the standard error of that margin.
#[derive(Clone, Copy)]
struct LeadEstimate {
    margin: f64,
    stderr: f64,
}

/// A strategy compared with the baselines at one distance.
#[derive(Clone, Copy)]
struct AgainstBaselines {
    distance: u64,
    /// The lead over `centroid`.
    lead: LeadEstimate,
    /// The lead over `trace`, which always takes d + 1 queries.
    lead_on_trace: LeadEstimate,
    /// Whether there are enough pairs for a lead to count as clear.
    has_enough: bool,
}

impl Dataset {
    pub(crate) fn wins(&self, strategy: Label) -> Wins {
        let is_exact = self.is_exact();
        let error = |row: &Row| if is_exact { 0.0 } else { row.stderr };
        let comparison = |(row, centroid): (&Row, &Row)| AgainstBaselines {
            distance: row.distance,
            lead: LeadEstimate {
                margin: centroid.mean - row.mean,
                stderr: libm::hypot(error(row), error(centroid)),
            },
            // `trace` cannot ask yes/no questions, so with those it counts as always beaten.
            lead_on_trace: LeadEstimate {
                margin: if self.asks_under() {
                    f64::MAX
                } else {
                    row.distance as f64 + 1.0 - row.mean
                },
                stderr: error(row),
            },
            has_enough: is_exact || row.samples >= MIN_SAMPLES,
        };
        wins(
            &self
                .rows_of(strategy)
                .zip(self.rows_of(Strategy::Centroid.into()))
                .map(comparison)
                .collect::<Vec<_>>(),
        )
    }

    /// The strategies that another must beat to win, in words.
    pub(crate) fn baselines(&self) -> &'static str {
        if self.asks_under() { "centroid" } else { "both trace and centroid" }
    }

    /// Describes the result of `wins` in sentences.
    pub(crate) fn verdict(&self, strategy: Label) -> String {
        let rivals = self.baselines();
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
        let again = found.others_text().map(|others| format!(" It also wins at d = {others}."));
        let again = again.unwrap_or_default();
        format!("{strategy} {verb} {rivals} {}{then}.{noise}{gaps}{again}", words(range))
    }
}

impl Wins {
    /// The other distances at which the strategy wins, if there are any.
    pub fn others_text(&self) -> Option<String> {
        let listed =
            self.other_wins.iter().take(MOST_LISTED).map(|&[first, last]| range(first, last));
        let more = (self.other_wins.len() > MOST_LISTED).then(|| "more".to_owned());
        let all = Vec::from_iter(listed.chain(more));
        let (last, others) = all.split_last()?;
        Some(if others.is_empty() {
            last.clone()
        } else {
            format!("{} and {last}", others.join(", "))
        })
    }

    /// The least and the greatest distance at which the crossing may lie: the bracket if there is
    /// one, and otherwise the crossing as both ends.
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

/// The indices of the longest run of comparisons for which `holds` is true. On a tie, the first
/// run.
fn longest(
    comparisons: &[AgainstBaselines],
    holds: impl Fn(&AgainstBaselines) -> bool,
) -> Range<usize> {
    let (mut best, mut start) = (0..0, 0);
    for (index, comparison) in comparisons.iter().enumerate() {
        if !holds(comparison) {
            start = index + 1;
        } else if index + 1 - start > best.len() {
            best = start..index + 1;
        }
    }
    best
}

fn wins(comparisons: &[AgainstBaselines]) -> Wins {
    let leads = |comparison: &AgainstBaselines, errors: f64| {
        [comparison.lead, comparison.lead_on_trace]
            .iter()
            .all(|lead| lead.margin > errors * lead.stderr)
    };
    let is_clear = |comparison: &AgainstBaselines| {
        comparison.has_enough && leads(comparison, CLEAR_LEAD_STDERRS)
    };
    let ends = |run: &[AgainstBaselines]| Some([run.first()?.distance, run.last()?.distance]);
    let best = longest(comparisons, |comparison| leads(comparison, 0.0));
    let (run, next) = (&comparisons[best.clone()], comparisons.get(best.end));
    let crossing =
        run.last().zip(next.filter(|next| next.lead.margin <= 0.0)).map(|(last, next)| {
            let (step, below, above) =
                ((next.distance - last.distance) as f64, last.lead.margin, -next.lead.margin);
            let error = libm::hypot(above * last.lead.stderr, below * next.lead.stderr)
                / ((below + above) * (below + above));
            (last.distance as f64 + step * below / (below + above), step * error)
        });
    let onward = &comparisons[best.start..comparisons.len().min(best.end + 1)];
    let has_gaps = onward.windows(2).any(|two| two[1].distance - two[0].distance > 1);
    let sides = run.last().zip(next).map(|(last, next)| [last.distance, next.distance]);
    Wins {
        crossing_bracket: sides.filter(|_| has_gaps && crossing.is_some()),
        has_gaps,
        wins: ends(run),
        crossing: crossing.map(|(distance, _)| distance),
        crossing_stderr: crossing.map(|(_, stderr)| stderr),
        clear_wins: ends(&run[longest(run, is_clear)]),
        other_wins: [&comparisons[..best.start], &comparisons[best.end..]]
            .iter()
            .flat_map(|outside| outside.split(|comparison| !is_clear(comparison)))
            .filter_map(ends)
            .collect(),
        is_open: !run.is_empty() && next.is_none(),
        is_doubtful: 2 * run.iter().filter(|comparison| is_clear(comparison)).count() < run.len(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The wins of a strategy with these means by distance, if `centroid` always takes 10 queries.
    fn of(means: &[(u64, f64)], error: f64) -> Wins {
        let comparison = |&(distance, mean): &(u64, f64)| AgainstBaselines {
            distance,
            lead: LeadEstimate { margin: 10.0 - mean, stderr: error },
            lead_on_trace: LeadEstimate { margin: distance as f64 + 1.0 - mean, stderr: error },
            has_enough: true,
        };
        wins(&means.iter().map(comparison).collect::<Vec<_>>())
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
        assert_eq!(of(&means, 0.4).others_text().as_deref(), Some("4 and 33"));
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
