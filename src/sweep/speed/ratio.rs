//! The median of many ratios, with a confidence interval that assumes no distribution.
//!
//! Each ratio falls below the true median with probability 1/2. So the number of ratios below it is
//! binomial, and two of the sorted ratios enclose it with a known probability. This is the interval
//! of the sign test.

use crate::report::Verdict;

/// The most probability with which the true median lies beyond one end of the 95% interval.
const TAIL: f64 = 0.025;

/// The same for the 99.9% interval, whose width says when there are enough ratios. Stopping on the
/// width of the 95% interval would pick the moments at which it is narrow by luck. In simulations it
/// then missed the true median more than twice as often as it should.
const STRICT_TAIL: f64 = 0.0005;

/// The fewest ratios that give a 95% interval: 2^-6 is the first power of a half below `TAIL`.
pub const LEAST_RATIOS: usize = 6;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Ratio {
    pub median: f64,
    pub low: f64,
    pub high: f64,
}

/// The median of positive values, of which there is at least one. Between two middle values it is
/// their geometric mean, so that the median of the reciprocals is the reciprocal of the median.
pub fn median(values: impl Iterator<Item = f64>) -> f64 {
    let sorted = sorted(values);
    (sorted[(sorted.len() - 1) / 2] * sorted[sorted.len() / 2]).sqrt()
}

fn sorted(values: impl Iterator<Item = f64>) -> Vec<f64> {
    let mut values: Vec<_> = values.collect();
    values.sort_by(f64::total_cmp);
    values
}

/// How many of `count` sorted ratios an interval leaves out at each end, if there are enough for one.
fn left_out(count: usize, tail: f64) -> Option<usize> {
    let ln_factorial = |number: usize| libm::lgamma(number as f64 + 1.0);
    let exactly = |below: usize| {
        let ways = ln_factorial(count) - ln_factorial(below) - ln_factorial(count - below);
        libm::exp(ways - count as f64 * std::f64::consts::LN_2)
    };
    let at_most = (0..count).scan(0.0, |sum, below| {
        *sum += exactly(below);
        Some(*sum)
    });
    at_most.take_while(|&probability| probability <= tail).count().checked_sub(1)
}

fn interval(sorted: &[f64], tail: f64) -> Option<[f64; 2]> {
    let left_out = left_out(sorted.len(), tail)?;
    Some([sorted[left_out], sorted[sorted.len() - 1 - left_out]])
}

/// Whether the ratios are enough for an interval whose width is at most `precision` of its lower end.
/// Such an interval always has a verdict other than `Undecided`.
pub fn are_enough(ratios: impl Iterator<Item = f64>, precision: f64) -> bool {
    interval(&sorted(ratios), STRICT_TAIL)
        .is_some_and(|[low, high]| high <= low * (1.0 + precision))
}

impl Ratio {
    /// With fewer than [`LEAST_RATIOS`] ratios, the interval has no ends.
    pub fn of(ratios: impl Iterator<Item = f64>) -> Self {
        let sorted = sorted(ratios);
        let [low, high] = interval(&sorted, TAIL).unwrap_or([0.0, f64::INFINITY]);
        Self { median: median(sorted.into_iter()), low, high }
    }

    pub fn verdict(self, precision: f64) -> Verdict {
        if self.low > 1.0 {
            Verdict::Faster
        } else if self.high < 1.0 {
            Verdict::Slower
        } else if self.low >= 1.0 - precision && self.high <= 1.0 + precision {
            Verdict::Same
        } else {
            Verdict::Undecided
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_interval_is_the_narrowest_that_exact_binomial_sums_allow() {
        let mut ways = vec![1u128];
        for count in 1..=120 {
            ways =
                [0].iter().chain(&ways).zip(ways.iter().chain(&[0])).map(|(a, b)| a + b).collect();
            let is_rare = |below: usize| 40 * ways[..=below].iter().sum::<u128>() <= 1 << count;
            assert_eq!(is_rare(0), count >= LEAST_RATIOS);
            assert_eq!(left_out(count, TAIL), (0..count).rfind(|&below| is_rare(below)), "{count}");
        }
        // The normal approximation gives 5,000 - 1.96 * 50.
        assert_eq!(left_out(10_000, TAIL), Some(4_901));
    }

    #[test]
    fn wild_turns_move_neither_the_ratio_nor_its_interval() {
        let ratios = [1e9, 8.0, 2.0, 1e-9, 1.5, 1.6, 1.7, 9.0, 10.0, 11.0];
        assert_eq!(Ratio::of(ratios.into_iter()), Ratio { median: 4.0, low: 1.5, high: 11.0 });
    }

    #[test]
    fn each_verdict_follows_from_the_interval() {
        let verdict = |low, high| Ratio { median: low, low, high }.verdict(0.05);
        assert_eq!([verdict(1.01, 1.02), verdict(0.2, 0.99)], [Verdict::Faster, Verdict::Slower]);
        assert_eq!([verdict(0.96, 1.04), verdict(1.0, 1.0)], [Verdict::Same; 2]);
        assert_eq!([verdict(0.94, 1.01), verdict(1.0, 1.06)], [Verdict::Undecided; 2]);
    }
}
