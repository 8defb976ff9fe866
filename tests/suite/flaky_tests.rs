//! A stated 99% holds for tests that fail now and then, and a search says so when it may not.

use kspine::{Answer, ErrorRate, Question, Search, Setup, Tree};

use crate::model::Random;
use crate::support::size;

/// How often a test fails at a bad commit and at a good one, and the tests that a plain model takes
/// on a path of 128.
const ROWS: [([f64; 2], f64); 8] = [
    ([1.0, 0.0], 15.0),
    ([0.95, 0.05], 19.0),
    ([0.8, 0.2], 63.0),
    ([0.5, 0.0], 56.0),
    ([0.5, 0.05], 87.0),
    ([0.3, 0.05], 229.0),
    ([0.2, 0.0], 159.0),
    ([0.1, 0.0], 332.0),
];

#[derive(Debug, Default)]
struct Tally {
    tests: usize,
    right: usize,
    /// The searches that had a doubt within 300 tests, while they were still going on.
    warned: usize,
}

fn bisect(rate: ErrorRate, [bad, good]: [f64; 2], searches: usize) -> Tally {
    let tree = Tree::from_parents((0..128usize).map(|vertex| vertex.checked_sub(1))).unwrap();
    let setup = Setup::new(&tree).question(Question::Under).error_rate(rate).unwrap();
    let (start, mut random) = (setup.search(None).unwrap(), Random::new(20));
    let (mut tally, number) = (Tally::default(), |id: &str| id.parse::<usize>().unwrap());
    for _ in 0..searches {
        let (mut search, target, mut is_warned): (Search, _, _) =
            (start.clone(), random.below(128), false);
        while let Some(vertex) = search.next_query().map(number) {
            let asked = search.history().len();
            is_warned |= asked <= 300 && asked % 4 == 0 && !search.doubts().is_empty();
            let fails = random.unit() < if vertex <= target { bad } else { good };
            search.reply(if fails { Answer::Yes } else { Answer::No }).unwrap();
        }
        tally.tests += search.history().len();
        tally.right += usize::from(search.target().map(number) == Some(target));
        tally.warned += usize::from(is_warned);
    }
    tally
}

fn holds_on(rate: ErrorRate, fits: impl Fn([f64; 2]) -> bool) {
    for (fails, model) in ROWS.into_iter().filter(|row| fits(row.0)) {
        // The long searches are few here, to be quick. The benchmark `rates` runs 1,000 of each.
        // A small sample is allowed three standard errors over 1% wrong and over the model's tests.
        let (searches, most_wrong, most_warned, most_tests) = if model > 100.0 {
            size((25, 2, 2, 1.45 * model), (200, 4, 6, 1.2 * model))
        } else {
            size((100, 4, 5, 1.3 * model), (1000, 20, 33, 1.2 * model))
        };
        let tally = bisect(rate, fails, searches);
        assert!(
            searches - tally.right <= most_wrong && tally.warned <= most_warned,
            "{rate} on {fails:?}: {tally:?}"
        );
        assert!(
            tally.tests as f64 <= most_tests * searches as f64,
            "{rate} on {fails:?}: {tally:?}"
        );
    }
}

#[test]
fn flaky_is_right_about_a_test_that_often_fails() {
    holds_on(ErrorRate::Flaky, |[bad, _]| bad > 0.25);
}

#[test]
fn flaky_is_right_about_a_test_that_seldom_fails() {
    holds_on(ErrorRate::Flaky, |[bad, _]| bad < 0.25);
}

#[test]
fn learn_is_right_about_a_test_that_errs_alike_both_ways() {
    holds_on(ErrorRate::Learn, |[bad, good]| bad + good == 1.0);
}

#[test]
fn one_sided_is_right_about_a_test_with_no_false_alarms() {
    holds_on(ErrorRate::OneSided, |[_, good]| good == 0.0);
}

#[test]
fn answers_that_do_not_fit_get_a_doubt_during_the_search() {
    let (searches, most, some) = size((10, 6, 1), (50, 35, 10));
    for (rate, fails, least) in [
        (ErrorRate::Learn, [0.5, 0.05], most),
        (ErrorRate::Learn, [0.3, 0.05], most),
        (ErrorRate::Learn, [0.5, 0.5], most),
        (ErrorRate::OneSided, [0.8, 0.2], most),
        (ErrorRate::Known(0.01), [0.7, 0.3], some),
    ] {
        let tally = bisect(rate, fails, searches);
        assert!(tally.warned >= least, "{rate} on {fails:?}: {tally:?}");
    }
}
