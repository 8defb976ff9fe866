//! The kinds of oracle that an error rate allows for. An unknown rate is averaged over them, so it
//! is learned without ever being estimated.

use std::ops::Range;

use crate::search::query::Question;
use crate::search::settings::chance::ErrorRate;

/// Error rates, each with its weight, for an oracle that errs alike whatever the truth is.
const EITHER_WAY: [(f64, f64); 6] =
    [(0.02, 0.24), (0.05, 0.34), (0.1, 0.16), (0.17, 0.1), (0.25, 0.11), (0.35, 0.05)];

/// How often a test may fail, with the weight of that rate where the fault is, and where it is not.
/// One list serves both, so that a rate between two of these favours neither.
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

/// Even a sound test is allowed this many false yeses, so that one fluke rules nothing out.
const FLUKES: f64 = 0.001;

/// The weight that a learned rate leaves to oracles that do not fit it. It makes the search ask
/// what would show them up, where it would otherwise be sure of a wrong target.
const HEDGE: f64 = 0.1;

/// With so little weight, a kind of oracle is watched for, but changes nothing.
const WATCHED: f64 = 1e-60;

/// Another error rate is advised once it explains the answers this many times better. If the chosen
/// one is right, that happens in at most one of as many searches.
const MISFIT: f64 = 30.0;

#[derive(Clone, Copy)]
pub struct Kind {
    /// Its weight if there is a target, and if there is none.
    pub weights: [f64; 2],
    /// The chance of a yes where the true answer is no, and where it is yes. A direction counts as
    /// a yes to that way.
    pub yes: [f64; 2],
}

pub struct Noise {
    pub kinds: Vec<Kind>,
    /// The chosen error rate and then its rivals, each with its weight and its kinds.
    rates: Vec<(ErrorRate, f64, Range<usize>)>,
}

impl Noise {
    /// An oracle that is never wrong.
    pub fn none() -> Self {
        Self { kinds: kinds(ErrorRate::Known(0.0), 1), rates: Vec::new() }
    }

    /// Rivals that change nothing are left out unless the search `is_watched`.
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
        for (own, weight) in [(rate, 1.0)].into_iter().chain(rivals) {
            let (first, kinds) = (noise.kinds.len(), kinds(own, if own == rate { 1 } else { 2 }));
            let totals =
                [0, 1].map(|case| kinds.iter().map(|kind| kind.weights[case]).sum::<f64>());
            let scaled =
                |kind: &Kind| [0, 1].map(|case| weight * kind.weights[case] / totals[case]);
            noise.kinds.extend(kinds.iter().map(|kind| Kind { weights: scaled(kind), ..*kind }));
            noise.rates.push((own, weight, first..noise.kinds.len()));
        }
        noise
    }

    pub fn is_none(&self) -> bool {
        self.rates.is_empty()
    }

    /// The logarithm of the chance of some yes/no answers, over all the kinds. `counts` has how
    /// many there were, first by the true answer and then by the given one, with no before yes.
    pub fn log_chance(&self, counts: [[u32; 2]; 2]) -> f64 {
        let of_kind = |kind: &Kind| {
            let of_truth = |([noes, yeses], yes): ([u32; 2], f64)| {
                f64::from(noes) * libm::log(1.0 - yes) + f64::from(yeses) * libm::log(yes)
            };
            libm::log(kind.weights[0]) + counts.into_iter().zip(kind.yes).map(of_truth).sum::<f64>()
        };
        let logs: Vec<_> = self.kinds.iter().map(of_kind).collect();
        let greatest = logs.iter().copied().fold(f64::MIN, f64::max);
        greatest + libm::log(logs.iter().map(|log| libm::exp(log - greatest)).sum())
    }

    /// A rival that explains the answers far better. `chance` gives theirs over some of the kinds.
    pub fn misfit(&self, chance: impl Fn(Range<usize>) -> f64) -> Option<ErrorRate> {
        let mut fits =
            self.rates.iter().map(|(rate, weight, kinds)| (*rate, chance(kinds.clone()) / weight));
        let (own, rival) = (fits.next()?, fits.max_by(|a, b| a.1.total_cmp(&b.1))?);
        (rival.1 > MISFIT * own.1).then_some(rival.0)
    }
}

/// Of a test's rates, it takes only every so many.
fn kinds(rate: ErrorRate, step: usize) -> Vec<Kind> {
    let even = |(rate, weight): (f64, f64)| Kind { weights: [weight; 2], yes: [rate, 1.0 - rate] };
    let alarms = match rate {
        ErrorRate::Known(rate) => return vec![even((rate, 1.0))],
        ErrorRate::Learn => return EITHER_WAY.map(even).into(),
        ErrorRate::OneSided => &FAILS[..1],
        ErrorRate::Flaky => &FAILS,
    };
    let mut kinds = Vec::new();
    for &(alarm, _, good) in alarms.iter().step_by(step) {
        for &(hit, bad, _) in FAILS.iter().step_by(step).filter(|hit| hit.0 >= 2.0 * alarm) {
            // False alarms everywhere would look just like a fault that is everywhere and seldom
            // shows, and no search would end. So only a test that hardly fails has no target.
            let weights = [good * bad, if alarm == FLUKES { bad } else { 0.0 }];
            kinds.extend((weights[0] > 0.0).then_some(Kind { weights, yes: [alarm, hit] }));
        }
    }
    kinds
}
