//! The kinds of oracle that an error rate allows for. Each *kind* has fixed error probabilities and
//! a prior weight. The belief averages over the kinds, so an unknown rate is learned without ever
//! being estimated as one number.

use std::ops::Range;

use crate::search::query::Question;
use crate::search::settings::chance::ErrorRate;

/// Error rates, each with its prior weight, for an oracle that errs equally often whatever the true
/// answer is.
const EITHER_WAY: [(f64, f64); 6] =
    [(0.02, 0.24), (0.05, 0.34), (0.1, 0.16), (0.17, 0.1), (0.25, 0.11), (0.35, 0.05)];

/// The rates at which a test may fail. Each row has a rate, its prior weight at a vertex that has
/// the fault, and its prior weight at a vertex that does not. Both cases use the same rates, so
/// that a true rate between two rows favours neither case.
const FAILS: [(f64, f64, f64); 20] = [
    (FLUKES, 0.0, 3.5),
    (0.01, 0.0, 1.0),
    (0.02, 0.0, 1.0),
    (0.03, 0.7, 1.0),
    (0.045, 0.7, 1.0),
    (0.065, 1.0, 1.0),
    (0.09, 1.0, 1.0),
    (0.12, 1.0, 1.0),
    (0.16, 1.0, 1.0),
    (0.21, 1.0, 1.2),
    (0.27, 1.0, 1.2),
    (0.34, 1.0, 0.5),
    (0.42, 1.0, 0.0),
    (0.5, 1.0, 0.0),
    (0.6, 1.0, 0.0),
    (0.7, 1.0, 0.0),
    (0.8, 1.0, 0.0),
    (0.9, 1.2, 0.0),
    (0.96, 1.5, 0.0),
    (0.99, 1.5, 0.0),
];

/// Even a reliable test is assumed to give false yeses at this rate, so that one fluke rules
/// nothing out.
const FLUKES: f64 = 0.001;

/// With `learn` or `one-sided`, flaky oracles get this prior weight too. It makes the search ask
/// the queries that would reveal such an oracle, where it would otherwise be sure of a wrong
/// target.
const HEDGE: f64 = 0.1;

/// A prior weight too small to affect the search. A kind of oracle gets it so that its likelihood
/// is tracked, and the user can be warned if it fits the answers better.
const WATCHED: f64 = 1e-60;

/// Another error rate is advised once it explains the answers this many times better. If the chosen
/// rate is right, that happens in at most one search in `MISFIT`.
const MISFIT: f64 = 30.0;

#[derive(Clone, Copy)]
pub struct OracleKind {
    /// The prior weight of this kind: first if there is a target, and then if there is none.
    pub weights: [f64; 2],
    /// The probability of a yes: first if the true answer is no, and then if it is yes. An answer
    /// that gives a direction counts as a yes to that direction.
    pub yes: [f64; 2],
}

pub struct Noise {
    pub kinds: Vec<OracleKind>,
    /// The chosen error rate, and then the rival rates that it is compared with. Each has its prior
    /// weight and its range of `kinds`.
    rates: Vec<(ErrorRate, f64, Range<usize>)>,
}

impl Noise {
    /// An oracle that is never wrong.
    pub fn none() -> Self {
        Self { kinds: kinds(ErrorRate::Known(0.0), 1), rates: Vec::new() }
    }

    /// The kinds of oracle for `rate` and its rivals. Rivals that serve only for a warning are left
    /// out unless `is_watched`, which says that there is a user to warn.
    pub fn new(rate: ErrorRate, question: Question, is_watched: bool) -> Self {
        let (learn, coin) = ((ErrorRate::Learn, WATCHED), (ErrorRate::Known(0.5), WATCHED));
        let flaky =
            |weight| (ErrorRate::Flaky, if question == Question::Under { weight } else { 0.0 });
        let rivals = match rate {
            ErrorRate::Known(_) => vec![learn, flaky(WATCHED), coin],
            ErrorRate::Learn => vec![flaky(HEDGE), coin],
            ErrorRate::OneSided => vec![flaky(HEDGE)],
            ErrorRate::Flaky => vec![learn],
        };
        let least = if is_watched { 0.0 } else { WATCHED };
        let rivals = rivals.into_iter().filter(|rival| rival.1 > least);
        let mut noise = Self { kinds: Vec::new(), rates: Vec::new() };
        for (candidate, weight) in [(rate, 1.0)].into_iter().chain(rivals) {
            let (first, kinds) =
                (noise.kinds.len(), kinds(candidate, if candidate == rate { 1 } else { 2 }));
            let totals =
                [0, 1].map(|case| kinds.iter().map(|kind| kind.weights[case]).sum::<f64>());
            let scaled =
                |kind: &OracleKind| [0, 1].map(|case| weight * kind.weights[case] / totals[case]);
            noise
                .kinds
                .extend(kinds.iter().map(|kind| OracleKind { weights: scaled(kind), ..*kind }));
            noise.rates.push((candidate, weight, first..noise.kinds.len()));
        }
        noise
    }

    pub fn is_none(&self) -> bool {
        self.rates.is_empty()
    }

    /// The log-likelihood of some yes/no answers, where the likelihood is summed over all kinds of
    /// oracle. `counts[truth][given]` is the number of answers with that true and given value, with
    /// 0 for no and 1 for yes.
    pub fn log_chance(&self, counts: [[u32; 2]; 2]) -> f64 {
        let of_kind = |kind: &OracleKind| {
            let of_truth = |([noes, yeses], yes): ([u32; 2], f64)| {
                f64::from(noes) * libm::log(1.0 - yes) + f64::from(yeses) * libm::log(yes)
            };
            libm::log(kind.weights[0]) + counts.into_iter().zip(kind.yes).map(of_truth).sum::<f64>()
        };
        let logs: Vec<_> = self.kinds.iter().map(of_kind).collect();
        let greatest = logs.iter().copied().fold(f64::MIN, f64::max);
        greatest + libm::log(logs.iter().map(|log| libm::exp(log - greatest)).sum())
    }

    /// A rival rate that explains the answers far better than the chosen one. `chance` must give
    /// the likelihood of the answers, summed over a range of `kinds`.
    pub fn misfit(&self, chance: impl Fn(Range<usize>) -> f64) -> Option<ErrorRate> {
        let mut fits =
            self.rates.iter().map(|(rate, weight, kinds)| (*rate, chance(kinds.clone()) / weight));
        let (chosen, rival) = (fits.next()?, fits.max_by(|a, b| a.1.total_cmp(&b.1))?);
        (rival.1 > MISFIT * chosen.1).then_some(rival.0)
    }
}

/// The kinds of oracle that `rate` allows for. Only every `step`-th row of `FAILS` is used.
fn kinds(rate: ErrorRate, step: usize) -> Vec<OracleKind> {
    let even =
        |(rate, weight): (f64, f64)| OracleKind { weights: [weight; 2], yes: [rate, 1.0 - rate] };
    let alarms = match rate {
        ErrorRate::Known(rate) => return vec![even((rate, 1.0))],
        ErrorRate::Learn => return EITHER_WAY.map(even).into(),
        ErrorRate::OneSided => &FAILS[..1],
        ErrorRate::Flaky => &FAILS,
    };
    let mut kinds = Vec::new();
    for &(alarm, _, good) in alarms.iter().step_by(step) {
        for &(hit, bad, _) in FAILS.iter().step_by(step).filter(|hit| hit.0 >= 2.0 * alarm) {
            // False alarms at every vertex would look just like a fault at every vertex that seldom
            // shows, and no search would end. So "no target" has weight only for a test that hardly
            // ever gives a false alarm.
            let weights = [good * bad, if alarm == FLUKES { bad } else { 0.0 }];
            if weights[0] > 0.0 {
                kinds.push(OracleKind { weights, yes: [alarm, hit] });
            }
        }
    }
    kinds
}
