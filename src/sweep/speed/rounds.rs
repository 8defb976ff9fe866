//! Compares the speeds of contenders, which take turns in rounds.
//!
//! The speed of a shared machine drifts by more than the differences that matter. So only turns of
//! the same round are compared, and each round has a new random order. A comparison ends when its
//! interval is narrow or its time is up. It never ends because the interval leaves out 1, since
//! looking for that after every round would find it sooner or later by chance.

use std::hash::{BuildHasher, RandomState};
use std::time::Duration;

use super::ratio::{LEAST_RATIOS, Ratio, are_enough, median};
use crate::base::error::{Error, Result};
use crate::base::load::LoadMeter;
use crate::base::progress::{Progress, check_cancelled, stage};
use crate::base::random::Random;
use crate::report::{Measured, Outcome};
use crate::session::Cost;
use crate::sweep::config::throughput::TimingPlan;

/// The usual time for a comparison with other programs. With bursts of load about as long as a turn,
/// it takes some 50 rounds to see a quarter more work reliably.
const TIME_FOR_PROGRAMS: Duration = Duration::from_secs(30);

/// Without other programs, the config has not asked for comparisons, and they should not hold it up.
/// Each then gets this many times the least length of a turn.
const TURNS_FOR_SETTINGS: u32 = 50;

/// One contender's run of the work.
#[derive(Clone, Copy)]
pub struct Turn {
    /// The cost of the whole work, or of one search if the contenders do different numbers of them.
    pub cost: Cost,
    /// The seconds that the turn counts toward the time limit.
    pub spent: f64,
}

impl Turn {
    /// A turn that does the whole work once.
    pub fn of(cost: Cost) -> Self {
        Self { cost, spent: cost.seconds }
    }
}

/// Why a turn is taken.
#[derive(Clone, Copy, PartialEq)]
pub enum Purpose {
    /// A contender's first turn, which loads its code and measures its memory. Its time is not used.
    WarmUp,
    Timing,
}

/// Two contenders to compare, by their numbers.
#[derive(Clone, Copy)]
pub struct Pairing {
    pub subject: usize,
    pub rival: usize,
}

/// When a comparison ends.
#[derive(Clone, Copy)]
pub struct Limits {
    pub least_rounds: usize,
    pub precision: f64,
    /// The time for the turns of one comparison's two contenders.
    pub max_seconds: f64,
}

impl TimingPlan {
    pub(super) fn limits(&self) -> Limits {
        let has_programs = !self.comparing.rivals.is_empty();
        let usual = if has_programs { TIME_FOR_PROGRAMS } else { self.least * TURNS_FOR_SETTINGS };
        let time = self.comparing.max_seconds.unwrap_or(usual);
        Limits {
            least_rounds: self.turns as usize,
            precision: self.comparing.precision,
            max_seconds: time.as_secs_f64(),
        }
    }
}

/// The turns of one comparison so far, the subject's before the rival's.
#[derive(Default)]
struct Record(Vec<[Turn; 2]>);

impl Record {
    fn ratios(&self) -> impl Iterator<Item = f64> {
        self.0.iter().map(|[subject, rival]| rival.cost.seconds / subject.cost.seconds)
    }

    fn is_over(&self, limits: Limits) -> bool {
        let (rounds, spent) = (self.0.len(), self.0.as_flattened().iter().map(|turn| turn.spent));
        rounds >= limits.least_rounds.max(LEAST_RATIOS)
            && (spent.sum::<f64>() >= limits.max_seconds
                || are_enough(self.ratios(), limits.precision))
    }

    fn measured(&self, precision: f64, peaks: [Option<u64>; 2]) -> Measured {
        let costs = || self.0.iter().map(|turns| turns.map(|turn| turn.cost));
        let processor_ratio = median(
            costs().map(|[subject, rival]| rival.processor_seconds / subject.processor_seconds),
        );
        let ratio = Ratio::of(self.ratios());
        Measured {
            ratio: ratio.median,
            interval: [ratio.low, ratio.high],
            verdict: ratio.verdict(precision),
            processor_ratio: Some(processor_ratio).filter(|ratio| ratio.is_finite()),
            turns: self.0.len() as u64,
            seconds: [0, 1].map(|side| median(costs().map(|costs| costs[side].seconds))),
            peak_bytes: peaks,
            load: None,
        }
    }
}

impl Limits {
    /// The outcome of each pairing. `take_turn` runs the contender with a number. The contenders
    /// warm up in the order of their numbers. If contender 0 fails, that is an error. If another
    /// fails, that is the outcome of its pairings.
    pub fn compare(
        self,
        pairings: &[Pairing],
        progress: &dyn Progress,
        mut take_turn: impl FnMut(usize, Purpose) -> Result<Turn>,
    ) -> Result<Vec<Outcome>> {
        // With a fixed seed, any advantage of going first would bias every sweep the same way.
        let mut random = Random::new([RandomState::new().hash_one(()), 0, 0]);
        let meter = LoadMeter::start();
        let mut outcomes = stage(progress, ("compare", "turns"), None, || {
            self.take_rounds(pairings, &mut random, &mut |contender, purpose| {
                check_cancelled(progress)?;
                take_turn(contender, purpose).inspect(|_| progress.advance(1))
            })
        })?;
        let load = meter.finish();
        outcomes.iter_mut().flatten().for_each(|measured| measured.load = load);
        Ok(outcomes)
    }

    fn take_rounds(
        self,
        pairings: &[Pairing],
        random: &mut Random,
        take_turn: &mut dyn FnMut(usize, Purpose) -> Result<Turn>,
    ) -> Result<Vec<Outcome>> {
        let mut attempt = |contender, purpose| match take_turn(contender, purpose) {
            Err(error) if contender == 0 || matches!(error, Error::Cancelled) => Err(error),
            turn => Ok(turn.map_err(|error| error.to_string())),
        };
        let sides = |pairing: &Pairing| [pairing.subject, pairing.rival];
        let contenders = pairings.iter().flat_map(sides).max().map_or(0, |last| last + 1);
        // Each contender's latest turn, or why it failed.
        let mut latest = (0..contenders)
            .map(|contender| attempt(contender, Purpose::WarmUp))
            .collect::<Result<Vec<_>>>()?;
        let peaks = Vec::from_iter(latest.iter().map(|turn| turn.as_ref().ok()?.cost.peak_bytes));

        let turns_of = |pairing: &Pairing, latest: &[Result<Turn, String>]| {
            Ok::<_, String>([latest[pairing.subject].clone()?, latest[pairing.rival].clone()?])
        };

        let mut records: Vec<_> = pairings.iter().map(|_| Record::default()).collect();
        let mut open: Vec<_> = pairings.iter().zip(&mut records).collect();
        loop {
            open.retain(|(pairing, record)| {
                turns_of(pairing, &latest).is_ok() && !record.is_over(self)
            });
            if open.is_empty() {
                break;
            }
            let is_needed = |contender: &usize| {
                open.iter().any(|(pairing, _)| sides(pairing).contains(contender))
            };
            let mut waiting: Vec<_> = (0..contenders).filter(is_needed).collect();
            while !waiting.is_empty() {
                let contender = waiting.swap_remove(random.below(waiting.len() as u64) as usize);
                latest[contender] = attempt(contender, Purpose::Timing)?;
            }
            for (pairing, record) in &mut open {
                record.0.extend(turns_of(pairing, &latest));
            }
        }
        let outcome = |(pairing, record): (&Pairing, Record)| {
            turns_of(pairing, &latest)?;
            Ok(record.measured(self.precision, sides(pairing).map(|side| peaks[side])))
        };
        Ok(pairings.iter().zip(records).map(outcome).collect())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::report::Verdict;

    const DEFAULTS: Limits =
        Limits { least_rounds: 3, precision: 0.05, max_seconds: TIME_FOR_PROGRAMS.as_secs_f64() };
    const ONE_PAIRING: [Pairing; 1] = [Pairing { subject: 0, rival: 1 }];

    fn turn(seconds: f64) -> Turn {
        Turn::of(Cost { seconds, processor_seconds: seconds, peak_bytes: None })
    }

    /// How many of 1,000 simulated comparisons end as `Faster`, `Slower` and `Same`. `time` gives the
    /// seconds of a contender's next turn.
    fn verdicts(mut time: impl FnMut(usize, &mut Random) -> f64) -> [usize; 3] {
        let (mut order, mut noise) = (Random::new([1, 0, 0]), Random::new([2, 0, 0]));
        let mut take_turn = |contender, _| Ok(turn(time(contender, &mut noise)));
        let mut compare = || DEFAULTS.take_rounds(&ONE_PAIRING, &mut order, &mut take_turn);
        let all = Vec::from_iter((0..1000).map(|_| compare().unwrap().remove(0).unwrap().verdict));
        [Verdict::Faster, Verdict::Slower, Verdict::Same]
            .map(|verdict| all.iter().filter(|&&found| found == verdict).count())
    }

    /// A machine that runs at half its speed in bursts, which last up to a second, as do the pauses.
    fn bursty(work: [f64; 2]) -> impl FnMut(usize, &mut Random) -> f64 {
        let (mut speed, mut until_change) = (1.0, 0.0);
        move |contender, noise| {
            let (mut left, mut seconds) = (work[contender] * (1.0 + 0.05 * noise.unit()), 0.0);
            while left > until_change * speed {
                (left, seconds) = (left - until_change * speed, seconds + until_change);
                (speed, until_change) = (1.5 - speed, noise.unit());
            }
            until_change -= left / speed;
            seconds + left / speed
        }
    }

    #[test]
    fn equal_contenders_seldom_differ_whatever_the_noise() {
        // Stopping on the width is riskiest where the noise is near the precision.
        for spread in [0.01, 0.05, 0.08, 0.12, 0.2, 1.0] {
            let [faster, slower, same] = verdicts(|_, noise| 0.2 * (1.0 + spread * noise.unit()));
            assert!(faster + slower <= 65, "{spread}: {faster} and {slower}");
            assert!(spread > 0.08 || faster + slower + same == 1000, "{spread}: {same}");
        }
        let [faster, slower, _] = verdicts(bursty([0.2; 2]));
        assert!(faster + slower <= 65, "{faster} and {slower}");
    }

    #[test]
    fn neither_drift_nor_going_second_looks_like_a_difference() {
        // Each comparison has an even number of turns, so odd turns are always the second of a round.
        let mut turns = 0;
        let [faster, slower, _] = verdicts(|_, noise| {
            turns += 1;
            let (drift, place) = (1.0 + f64::from(turns % 100) / 50.0, f64::from(1 + turns % 2));
            0.1 * drift * place * (1.0 + 0.01 * noise.unit())
        });
        assert!(faster + slower <= 65, "{faster} and {slower}");
    }

    #[test]
    fn a_quarter_more_work_shows_through_bursts_of_load() {
        let [faster, slower, _] = verdicts(bursty([0.25, 0.2]));
        assert!(faster == 0 && slower >= 900, "{faster} and {slower}");
    }

    #[test]
    fn each_rival_takes_turns_until_it_is_settled_or_out_of_time_or_fails() {
        let pairings = [1, 2, 3, 4].map(|rival| Pairing { subject: 0, rival });
        let mut turns = [0; 5];
        let mut take_turn = |contender: usize, purpose| {
            assert_eq!(purpose == Purpose::WarmUp, turns[contender] == 0);
            turns[contender] += 1;
            match (contender, turns[contender]) {
                (0 | 1, _) => Ok(turn(0.25)),
                (2, count) => Ok(turn([0.125, 0.375][count % 2])),
                (3, _) => Ok(turn(100.0)),
                (_, ..9) => Ok(turn(0.001)),
                _ => Err(Error::Failed("crashed".into())),
            }
        };
        let outcomes = DEFAULTS.take_rounds(&pairings, &mut Random::new([0; 3]), &mut take_turn);
        let brief = |outcome: Outcome| outcome.map(|found| (found.turns, found.verdict));
        let expected = [(11, Verdict::Same), (60, Verdict::Undecided), (6, Verdict::Faster)];
        let expected = expected.map(Ok).into_iter().chain([Err("crashed".to_owned())]);
        assert_eq!(
            Vec::from_iter(outcomes.unwrap().into_iter().map(brief)),
            Vec::from_iter(expected)
        );
        assert_eq!(turns, [61, 12, 61, 7, 9]);
    }
}
