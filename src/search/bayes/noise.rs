//! The chance that an oracle gave so many wrong answers. An unknown error rate is averaged over a
//! few kinds of oracle, so the rate is learned without ever being estimated.

use crate::search::chance::ErrorRate;

/// Error rates, each with its weight, for an oracle that errs alike whatever the truth is.
const EITHER_WAY: [(f64, f64); 8] = [
    (0.01, 0.2),
    (0.03, 0.25),
    (0.06, 0.28),
    (0.1, 0.18),
    (0.16, 0.065),
    (0.24, 0.019),
    (0.33, 0.005),
    (0.42, 0.001),
];

/// The same for a test that only misses faults. It is of use even if it misses most of them.
///
/// The two lists are never mixed. A test that fails half the time at a bad commit would look just
/// like a very poor one at a good commit, and the search would ask that commit for ever.
const MISSES: [(f64, f64); 8] = [
    (0.02, 0.4),
    (0.1, 0.22),
    (0.25, 0.15),
    (0.4, 0.1),
    (0.55, 0.06),
    (0.7, 0.04),
    (0.82, 0.02),
    (0.92, 0.01),
];

/// How often such a test is allowed a false yes, so that one fluke does not rule out the target.
const FLUKES: f64 = 0.001;

/// One kind of oracle. All its numbers are logarithms.
#[derive(Clone)]
struct Kind {
    weight: f64,
    /// The chance of saying no, and of saying yes, when that is wrong.
    wrong: [f64; 2],
    /// The same when it is right.
    right: [f64; 2],
}

impl Kind {
    fn new(weight: f64, [false_no, false_yes]: [f64; 2]) -> Self {
        Self {
            weight: libm::log(weight),
            wrong: [false_no, false_yes].map(libm::log),
            right: [1.0 - false_yes, 1.0 - false_no].map(libm::log),
        }
    }
}

#[derive(Clone)]
pub struct Noise(Vec<Kind>);

impl Noise {
    pub fn new(rate: ErrorRate) -> Self {
        Self(match rate {
            ErrorRate::Known(rate) => vec![Kind::new(1.0, [rate; 2])],
            ErrorRate::Learn => {
                EITHER_WAY.map(|(rate, weight)| Kind::new(weight, [rate; 2])).into()
            }
            ErrorRate::OneSided => {
                MISSES.map(|(rate, weight)| Kind::new(weight, [rate, FLUKES])).into()
            }
        })
    }

    /// The logarithm of the chance of these noes and yeses, if so many of each are wrong.
    pub fn log_chance(&self, said: [u32; 2], wrong: [u32; 2]) -> f64 {
        let logs = self.0.iter().map(|kind| {
            let of = |word: usize| {
                f64::from(wrong[word]) * kind.wrong[word]
                    + f64::from(said[word] - wrong[word]) * kind.right[word]
            };
            kind.weight + of(0) + of(1)
        });
        let greatest = logs.clone().fold(f64::MIN, f64::max);
        greatest + libm::log(logs.map(|log| libm::exp(log - greatest)).sum())
    }
}
