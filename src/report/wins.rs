//! Where a strategy beats both baselines.

use serde::Serialize;

use super::Dataset;
use crate::search::{Label, Strategy};

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize)]
pub struct Wins {
    /// The longest run of consecutive sampled distances at which its mean is below both `trace` and
    /// `centroid`; on a tie, the first.
    pub wins: Option<[u64; 2]>,
    /// Where its mean meets `centroid`'s right after that run, interpolated linearly.
    pub crossing: Option<f64>,
}

impl Dataset {
    pub(super) fn wins(&self, strategy: Label) -> Wins {
        let means = self.rows_of(strategy).zip(self.rows_of(Strategy::Centroid.into()));
        wins(
            &means
                .map(|(own, centroid)| (own.distance, own.mean, centroid.mean))
                .collect::<Vec<_>>(),
            !self.asks_under(),
        )
    }

    /// The same, as a sentence.
    pub(super) fn verdict(&self, strategy: Label) -> String {
        let rivals = if self.asks_under() { "centroid" } else { "both trace and centroid" };
        match self.wins(strategy) {
            _ if !self.settings.strategies.contains(&Strategy::Centroid.into()) => {
                format!("{strategy} has no win range, since centroid was not run.")
            }
            Wins { wins: None, .. } => {
                format!("{strategy} has no win range: at no sampled distance is it below {rivals}.")
            }
            Wins { wins: Some([first, last]), crossing } => {
                let range = if first == last {
                    format!("at d = {first}")
                } else {
                    format!("for d = {first} to {last}")
                };
                let then = crossing.map_or("with no crossing sampled".into(), |at| {
                    format!("and crosses centroid at {at:.1}")
                });
                format!("{strategy} beats {rivals} {range}, {then}.")
            }
        }
    }
}

/// From each distance with the strategy's mean and `centroid`'s. That of `trace` is always d + 1,
/// but it cannot ask yes/no questions.
fn wins(points: &[(u64, f64, f64)], has_trace: bool) -> Wins {
    let (mut best, mut start) = (0..0, 0);
    for (index, &(distance, own, centroid)) in points.iter().enumerate() {
        if own >= centroid || (has_trace && own >= distance as f64 + 1.0) {
            start = index + 1;
        } else if index + 1 - start > best.len() {
            best = start..index + 1;
        }
    }
    if best.is_empty() {
        return Wins::default();
    }
    let ((first, ..), (last, own, centroid)) = (points[best.start], points[best.end - 1]);
    let crossing = points.get(best.end).filter(|next| next.1 >= next.2).map(
        |&(next, next_own, next_centroid)| {
            let (below, above) = (centroid - own, next_own - next_centroid);
            last as f64 + (next - last) as f64 * below / (below + above)
        },
    );
    Wins { wins: Some([first, last]), crossing }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_longest_run_wins_and_its_end_is_interpolated() {
        let means =
            [(2, 3.0), (4, 4.0), (5, 6.0), (8, 7.0), (9, 8.0), (16, 9.0), (32, 13.0), (33, 9.0)];
        let found = wins(&means.map(|(distance, mean)| (distance, mean, 10.0)), true);
        assert_eq!(found, Wins { wins: Some([8, 16]), crossing: Some(20.0) });
    }

    #[test]
    fn there_may_be_no_run_or_no_crossing() {
        assert_eq!(wins(&[], true), Wins::default());
        assert_eq!(wins(&[(0, 1.0, 5.0), (9, 5.0, 5.0)], true), Wins::default());
        assert_eq!(wins(&[(9, 4.0, 5.0)], true), Wins { wins: Some([9, 9]), crossing: None });
        // This run ends by losing to `trace`, not to `centroid`.
        assert_eq!(wins(&[(4, 4.0, 9.0), (5, 7.0, 9.0)], true).crossing, None);
        assert_eq!(wins(&[(4, 4.0, 9.0), (5, 7.0, 9.0)], false).wins, Some([4, 5]));
    }
}
