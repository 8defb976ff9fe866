//! `bayes` against exact optima, a plain belief over every vertex, and its own stated confidence.

use std::collections::{BTreeSet, HashMap};

use kspine::{
    Answer, ErrorRate, Experiment, Profile, Question, Samples, Search, Setup, Strategy, Tree,
};

use crate::model::{Plain, Random};
use crate::support::size;

const QUESTIONS: [Question; 2] = [Question::Direction, Question::Under];

/// A tree, with the true answer at each vertex for each target.
struct Truth {
    plain: Plain,
    question: Question,
    /// By target, then vertex.
    answers: Vec<Vec<String>>,
}

impl Truth {
    fn new(plain: Plain, question: Question) -> Self {
        let of_target = |target: usize| {
            let above: Vec<_> =
                std::iter::successors(Some(target), |&at| plain.parents[at]).collect();
            let answer = |(vertex, (_, toward)): (usize, (usize, usize))| match question {
                Question::Under => (if above.contains(&vertex) { "yes" } else { "no" }).to_owned(),
                _ => toward.to_string(),
            };
            plain.from(target).into_iter().enumerate().map(answer).collect()
        };
        Self { answers: (0..plain.len()).map(of_target).collect(), plain, question }
    }

    /// The true answer, or with this chance any other.
    fn answer(&self, target: usize, vertex: usize, wrong: f64, random: &mut Random) -> String {
        let truth = &self.answers[target][vertex];
        if random.unit() >= wrong {
            return truth.clone();
        }
        let others = self.wrong_answers(target, vertex);
        others[random.below(others.len())].clone()
    }

    fn wrong_answers(&self, target: usize, vertex: usize) -> Vec<String> {
        let mut all: Vec<_> = match self.question {
            Question::Under => vec!["yes".into(), "no".into()],
            _ => self.plain.neighbours[vertex]
                .iter()
                .chain([&vertex])
                .map(usize::to_string)
                .collect(),
        };
        all.retain(|answer| *answer != self.answers[target][vertex]);
        all
    }

    /// The candidates by their answer at a vertex, less one that answers that it is the target.
    fn parts(&self, candidates: &[usize], vertex: usize) -> Vec<Vec<usize>> {
        let mut parts = std::collections::BTreeMap::<_, Vec<_>>::new();
        for &target in candidates
            .iter()
            .filter(|&&target| target != vertex || self.question == Question::Under)
        {
            parts.entry(&self.answers[target][vertex]).or_default().push(target);
        }
        parts.into_values().collect()
    }

    /// The least sum of weight times queries that any strategy can have.
    fn optimum(
        &self,
        candidates: &[usize],
        weights: &[f64],
        known: &mut HashMap<Vec<usize>, f64>,
    ) -> f64 {
        if let Some(&cost) = known.get(candidates) {
            return cost;
        }
        let weight: f64 = candidates.iter().map(|&target| weights[target]).sum();
        let splits = candidates.iter().map(|&vertex| self.parts(candidates, vertex));
        let useful = splits.filter(|parts| parts.iter().all(|part| part.len() < candidates.len()));
        let costs = useful.map(|parts| {
            weight + parts.iter().map(|part| self.optimum(part, weights, known)).sum::<f64>()
        });
        let cost = costs.reduce(f64::min).unwrap_or(0.0);
        known.insert(candidates.to_vec(), cost);
        cost
    }
}

fn number(id: &str) -> usize {
    id.parse().unwrap()
}

fn numbered<T: Copy>(values: &[T]) -> impl Iterator<Item = (String, T)> {
    values.iter().enumerate().map(|(vertex, &value)| (vertex.to_string(), value))
}

/// Anything from even to very uneven. They sum to 1.
fn random_weights(n: usize, random: &mut Random) -> Vec<f64> {
    let power = random.pick(&[0, 1, 2, 4]);
    let weights: Vec<_> = (0..n).map(|_| (-(1.0 - random.unit()).ln()).powi(power)).collect();
    let total: f64 = weights.iter().sum();
    weights.iter().map(|weight| weight / total).collect()
}

fn bayes(tree: &Tree, question: Question) -> Setup<'_> {
    Setup::new(tree).strategy(Strategy::Bayes).question(question)
}

fn answered<'t>(mut search: Search<'t>, mut oracle: impl FnMut(usize) -> String) -> Search<'t> {
    while let Some(id) = search.next_query() {
        match oracle(number(id)).as_str() {
            "skip" => search.reply(Answer::Skip),
            answer => search.answer(answer),
        }
        .unwrap();
    }
    search
}

fn path(n: usize) -> Tree {
    Tree::from_parents((0..n).map(|vertex| vertex.checked_sub(1))).unwrap()
}

fn word(is_yes: bool) -> String {
    (if is_yes { "yes" } else { "no" }).into()
}

#[test]
fn given_the_true_prior_it_is_close_to_the_exact_optimum() {
    let mut random = Random::new(1);
    for question in QUESTIONS {
        let mut excess = Vec::new();
        for _ in 0..200 {
            let truth = Truth::new(Plain::random(4 + random.below(11), &mut random), question);
            let (n, tree) = (truth.plain.len(), truth.plain.tree());
            let weights = random_weights(n, &mut random);
            // The optimum takes it on trust that there is a target.
            let setup = bayes(&tree, question).confirm(question == Question::Direction);
            let start = setup.prior(numbered(&weights)).unwrap().search(None).unwrap();
            let queries = |target: usize| {
                answered(start.clone(), |vertex| truth.answers[target][vertex].clone())
                    .history()
                    .len()
            };
            let mean: f64 = (0..n).map(|target| weights[target] * queries(target) as f64).sum();
            excess.push(
                mean - truth.optimum(&(0..n).collect::<Vec<_>>(), &weights, &mut HashMap::new()),
            );
        }
        let mean = excess.iter().sum::<f64>() / excess.len() as f64;
        println!(
            "{question}: {mean:.3} above the optimum, and at most {:.3}",
            excess.iter().fold(0.0, |a, b| b.max(a))
        );
        assert!(excess.iter().all(|&excess| excess > -1e-9), "nothing beats the optimum");
        assert!(mean < 0.05, "{question}: {mean}");
    }
}

/// Any mix of the settings that do not allow for errors, and the vertices that its costs bar.
fn random_setup<'t>(
    tree: &'t Tree,
    question: Question,
    random: &mut Random,
) -> (Setup<'t>, Vec<bool>) {
    let n = tree.info().tree_vertices as usize;
    let (mut setup, mut costs) = (bayes(tree, question).confirm(random.below(4) > 0), vec![1.0; n]);
    if random.below(2) == 0 {
        costs.fill_with(|| random.pick(&[0.0, 0.5, 1.0, 1.0, 7.0, 1e6, f64::INFINITY]));
        setup = setup.costs(numbered(&costs)).unwrap();
    }
    if random.below(2) == 0 {
        let guesses = (0..1 + random.below(5))
            .map(|_| (random.below(n).to_string(), random.pick(&[1e-30, 1.0, 9.0])));
        setup = setup.prior(guesses).unwrap();
    }
    if random.below(2) == 0 {
        let pairs = (0..1 + random.below(40))
            .map(|_| [0, 1].map(|_| random.below(n.min(9)).to_string()).into());
        setup = setup.history::<String>(pairs).unwrap();
    }
    (setup, costs.iter().map(|cost| cost.is_infinite()).collect())
}

#[test]
fn without_errors_it_ends_on_just_the_vertices_that_cannot_be_told_from_the_target() {
    let (mut random, mut ties) = (Random::new(2), 0);
    for round in 0..size(150, 600) {
        let truth =
            Truth::new(Plain::random(1 + random.below(60), &mut random), QUESTIONS[round % 2]);
        let (n, tree) = (truth.plain.len(), truth.plain.tree());
        let (mut setup, barred) = random_setup(&tree, truth.question, &mut random);
        let prediction = (random.below(3) > 0).then(|| random.below(n).to_string());
        if prediction.is_some() && random.below(3) == 0 {
            setup = setup.profile(Profile::fit([random.below(9) as u64]).unwrap());
        }
        let share = random.pick(&[0.0, 0.2, 0.7, 1.0]);
        let broken: Vec<_> = (0..n).map(|_| random.unit() < share).collect();
        for _ in 0..5 {
            let (target, mut asked) = (random.below(n), BTreeSet::new());
            let search = answered(setup.search(prediction.as_deref()).unwrap(), |vertex| {
                assert!(asked.insert(vertex) && !barred[vertex], "{vertex} in {setup:?}");
                if broken[vertex] { "skip".into() } else { truth.answers[target][vertex].clone() }
            });
            let is_alike = |other: &usize| {
                (0..n).all(|at| {
                    barred[at]
                        || broken[at]
                        || truth.answers[*other][at] == truth.answers[target][at]
                })
            };
            let named =
                search.target().into_iter().chain(search.tied().into_iter().map(|tied| tied.0));
            assert_eq!(
                named.map(number).collect::<BTreeSet<_>>(),
                (0..n).filter(is_alike).collect(),
                "{search:?}"
            );
            if search.target().is_none() {
                assert!((search.tied().iter().map(|tied| tied.1).sum::<f64>() - 1.0).abs() < 1e-9);
                assert!(search.tied().is_sorted_by(|a, b| a.1 >= b.1));
                ties += 1;
            }
        }
    }
    assert!(ties > size(100, 500));
}

#[test]
fn with_errors_its_belief_is_that_of_bayes_rule_and_no_skipped_vertex_is_asked_again() {
    let mut random = Random::new(3);
    for round in 0..300 {
        let truth =
            Truth::new(Plain::random(2 + random.below(40), &mut random), QUESTIONS[round % 2]);
        let (n, tree, rate) =
            (truth.plain.len(), truth.plain.tree(), random.pick(&[0.01, 0.1, 0.3]));
        let broken: Vec<_> = (0..n).map(|_| random.below(5) == 0).collect();
        let setup = bayes(&tree, truth.question).error_rate(ErrorRate::Known(rate)).unwrap();
        let (mut search, target) = (setup.search(None).unwrap(), random.below(n));
        let (mut belief, mut skipped) = (vec![1.0; n], BTreeSet::new());
        // The weight of there being no target, which only the root of yes/no questions can show.
        let mut absent = if truth.question == Question::Under { n as f64 / 20.0 } else { 0.0 };
        while let Some(vertex) = search.next_query().map(number) {
            assert!(search.likeliest().unwrap().1 < 0.99);
            if broken[vertex] {
                assert!(skipped.insert(vertex));
                absent *= f64::from(truth.plain.parents[vertex].is_some());
                search.reply(Answer::Skip).unwrap();
                continue;
            }
            let answer = truth.answer(target, vertex, rate, &mut random);
            search.answer(&answer).unwrap();
            for (other, weight) in belief.iter_mut().enumerate() {
                let ways = truth.wrong_answers(other, vertex).len() as f64;
                *weight *=
                    if truth.answers[other][vertex] == answer { 1.0 - rate } else { rate / ways };
            }
            absent *= if answer == "no" { 1.0 - rate } else { rate };
            let total = belief.iter().sum::<f64>() + absent;
            belief.iter_mut().chain([&mut absent]).for_each(|weight| *weight /= total);
            let Some((likeliest, share)) = search.likeliest() else { break };
            assert!(
                belief.iter().all(|weight| weight - 1e-9 < share)
                    && belief[number(likeliest)] + 1e-9 > share
            );
        }
        let named = search.target().into_iter().chain(search.tied().into_iter().map(|tied| tied.0));
        let named = named.map(|id| belief[number(id)]).sum::<f64>();
        let claimed = if search.outcome().is_ok() { named } else { absent };
        assert!(claimed / (belief.iter().sum::<f64>() + absent) > 0.99 - 1e-9);
    }
}

#[test]
fn it_is_right_at_least_as_often_as_it_states() {
    let (mut random, trees) = (Random::new(4), size(20, 100));
    let searches = f64::from(30 * trees);
    for (question, learns, confidence) in [0, 1, 2, 3, 4, 5, 6, 7]
        .map(|bits| (QUESTIONS[bits & 1], bits & 2 > 0, if bits & 4 > 0 { 0.9 } else { 0.6 }))
    {
        let (mut stated, mut right) = (0.0, 0.0);
        for _ in 0..trees {
            let truth = Truth::new(Plain::random(40, &mut random), question);
            let (tree, weights) = (truth.plain.tree(), random_weights(40, &mut random));
            let setup = bayes(&tree, question).prior(numbered(&weights)).unwrap();
            for _ in 0..30 {
                // A learned rate can only be calibrated over oracles like those that it expects.
                let rate = random.pick(&[0.01, 0.01, 0.03, 0.03, 0.06, 0.06, 0.06, 0.1, 0.1, 0.18]);
                let told = if learns { ErrorRate::Learn } else { ErrorRate::Known(rate) };
                let setup = setup.clone().confidence(confidence).unwrap().error_rate(told).unwrap();
                let mut left = random.unit();
                let target = (0..39)
                    .take_while(|&vertex| {
                        left -= weights[vertex];
                        left >= 0.0
                    })
                    .count();
                let search = answered(setup.search(None).unwrap(), |vertex| {
                    truth.answer(target, vertex, rate, &mut random)
                });
                stated += search.likeliest().map_or(confidence, |likeliest| likeliest.1) / searches;
                right += f64::from(search.target().map(number) == Some(target)) / searches;
            }
        }
        println!("{question}, learning {learns}: {stated:.3} stated and {right:.3} right");
        let slack = 3.0 * (stated * (1.0 - stated) / searches).sqrt();
        assert!(stated >= confidence && right > stated - slack, "{stated} and {right}");
    }
}

#[test]
fn a_yes_no_question_promises_most_for_its_cost() {
    let mut random = Random::new(5);
    for _ in 0..size(20, 100) {
        let truth = Truth::new(Plain::random(2 + random.below(300), &mut random), Question::Under);
        let (n, tree) = (truth.plain.len(), truth.plain.tree());
        let costs: Vec<_> =
            (0..n).map(|_| 1.0 + random.unit().powi(3) * random.pick(&[1.0, 50.0])).collect();
        let (mut candidates, target): (Vec<_>, _) = ((0..n).collect(), random.below(n));
        answered(
            bayes(&tree, Question::Under).costs(numbered(&costs)).unwrap().search(None).unwrap(),
            |asked| {
                let promise = |vertex: usize| {
                    let shares = truth
                        .parts(&candidates, vertex)
                        .into_iter()
                        .map(|part| part.len() as f64 / candidates.len() as f64);
                    shares.map(|share| -share * share.log2()).sum::<f64>() / costs[vertex]
                };
                assert!((0..n).map(promise).fold(0.0, f64::max) < promise(asked) + 1e-9);
                candidates
                    .retain(|&other| truth.answers[other][asked] == truth.answers[target][asked]);
                truth.answers[target][asked].clone()
            },
        );
    }
}

/// The mean questions and the share found right on a path of 4,096, for a test that misses a fault
/// and reports a false one with these chances.
fn bisect(rate: ErrorRate, [misses, alarms]: [f64; 2], searches: usize) -> (f64, f64) {
    let (tree, mut random) = (path(4096), Random::new(6));
    let start = bayes(&tree, Question::Under).error_rate(rate).unwrap().search(None).unwrap();
    let (mut questions, mut right) = (0, 0);
    for _ in 0..searches {
        let target = random.below(4096);
        let search = answered(start.clone(), |vertex| {
            word(if vertex <= target { random.unit() >= misses } else { random.unit() < alarms })
        });
        questions += search.history().len();
        right += usize::from(search.target().map(number) == Some(target));
    }
    (questions as f64 / searches as f64, right as f64 / searches as f64)
}

#[test]
fn a_flaky_bisection_takes_few_questions() {
    // The small sample is allowed three standard errors in its mean and in its share.
    let (searches, slack, least_right) = size((600, 0.8, 0.978), (8000, 0.0, 0.99));
    for (rate, most) in [(ErrorRate::Known(0.05), 19.5), (ErrorRate::Learn, 23.5)] {
        let (questions, right) = bisect(rate, [0.05; 2], searches);
        assert!(
            questions <= most + slack && right >= least_right,
            "{rate}: {questions} and {right}"
        );
    }
}

#[test]
fn a_long_run_of_broken_commits_is_passed_in_few_skips() {
    let tree = path(4096);
    for target in (0..4096).step_by(37).filter(|target| !(1499..2600).contains(target)) {
        let search = answered(bayes(&tree, Question::Under).search(None).unwrap(), |vertex| {
            if (1500..2600).contains(&vertex) { "skip".into() } else { word(vertex <= target) }
        });
        assert_eq!(search.target().map(number), Some(target));
        assert!(search.history().len() <= 45, "{target}: {search:?}");
    }
}

#[test]
fn a_target_that_no_history_has_seen_takes_logarithmically_many_directions() {
    let mut random = Random::new(7);
    for _ in 0..12 {
        let plain = Plain::random(3000, &mut random);
        let tree = plain.tree();
        let setup =
            Setup::new(&tree).history((0..5000).map(|row| ("7", ["7", "8"][row % 2]))).unwrap();
        for _ in 0..30 {
            let toward = plain.from(random.below(3000));
            let search =
                answered(setup.search(Some("7")).unwrap(), |vertex| toward[vertex].1.to_string());
            assert!(search.history().len() as f64 <= 1.0 + (1025.0 * 3000.0f64).log(1.5));
        }
    }
}

#[test]
fn an_experiment_counts_and_prices_what_a_stepped_search_asks() {
    let mut random = Random::new(8);
    for round in 0..24 {
        let truth =
            Truth::new(Plain::random(2 + random.below(25), &mut random), QUESTIONS[round % 2]);
        let (n, tree) = (truth.plain.len(), truth.plain.tree());
        // A simulation knows that there is a target, so it never asks the root.
        let confirms = truth.question == Question::Direction;
        let setup = random_setup(&tree, truth.question, &mut random).0.confirm(confirms);
        let experiment = Experiment::new().setup(&setup).strategies([Strategy::Bayes]);
        let row = experiment.distances([1]).samples(Samples::All).run(&tree).unwrap().remove(0);
        let mut sums = [0.0; 3];
        for (target, prediction) in (0..n).flat_map(|target| {
            truth.plain.neighbours[target].iter().map(move |other| (target, other))
        }) {
            let search = setup.search(Some(&prediction.to_string())).unwrap();
            let search = answered(search, |vertex| truth.answers[target][vertex].clone());
            let terms = [
                search.history().len() as f64,
                f64::from(search.target().is_some()),
                search.cost(),
            ];
            sums.iter_mut().zip(terms).for_each(|(sum, term)| *sum += term / row.samples as f64);
        }
        let counted = [row.mean, row.share_right.unwrap_or(1.0), row.mean_cost.unwrap_or(row.mean)];
        assert!(
            sums.iter().zip(counted).all(|(a, b)| (a - b).abs() < 1e-6),
            "{sums:?} and {row:?}"
        );
    }
}

#[test]
fn undoing_an_answer_restores_the_search_and_a_default_strategy_hands_over_at_a_skip() {
    let (tree, mut random) = (path(100), Random::new(9));
    let noisy = bayes(&tree, Question::Under).error_rate(ErrorRate::Learn).unwrap();
    let mut search = noisy.search(Some("30")).unwrap();
    for _ in 0..200 {
        let before = (search.next_query(), search.likeliest());
        if search.reply(random.pick(&[Answer::Yes, Answer::No, Answer::Skip])).is_ok()
            && random.below(2) == 0
        {
            assert!(search.undo());
            assert_eq!((search.next_query(), search.likeliest()), before);
        }
    }

    let mut search = Search::new(&tree, "30").unwrap();
    search.answer("31").unwrap();
    let broken = search.next_query().map(number).unwrap();
    let toward = |vertex: usize| {
        if vertex == broken {
            "skip".into()
        } else {
            tree.toward(&vertex.to_string(), "77").unwrap().to_owned()
        }
    };
    let search = answered(search, toward);
    assert_eq!((search.target(), search.strategy()), (Some("77"), Strategy::Bayes));
    assert_eq!(search.history().filter(|query| query.0 == "30").count(), 1);
    let mut named = Search::with_strategy(&tree, "30", Strategy::Weighted).unwrap();
    assert!(named.reply(Answer::Skip).unwrap_err().to_string().contains("use `bayes`"));
}

#[test]
fn settings_that_make_no_sense_are_refused() {
    let (tree, other) = (path(9), Tree::from_edges([(1, 2), (2, 3)]).unwrap());
    let setup = || Setup::new(&tree);
    let noisy = setup().error_rate(ErrorRate::Known(0.1)).unwrap();
    let experiment = || Experiment::new().distances([1]).samples(Samples::Count(5));
    for (result, part) in [
        (setup().error_rate(ErrorRate::Known(0.5)).map(drop), "less than 0.5"),
        (setup().error_rate(ErrorRate::Known(f64::NAN)).map(drop), "NaN is not an error rate"),
        (setup().confidence(1.0).map(drop), "1 is not a confidence"),
        (setup().costs([("1", -1.0)]).map(drop), "the cost of \"1\" is -1"),
        (setup().costs([("1", 1.0), ("1", 2.0)]).map(drop), "two costs"),
        (setup().history::<&str>([]).map(drop), "at least one"),
        (setup().history([("1", "99")]).map(drop), "\"99\" is not a vertex"),
        (
            noisy.clone().strategy(Strategy::Spine).search(Some("1")).map(drop),
            "`spine` cannot allow for wrong",
        ),
        (Setup::new(&other).question(Question::Under).search(None).map(drop), "need a root"),
        (noisy.search(None).unwrap().reply(Answer::Yes), "must be a neighbour"),
        (
            bayes(&tree, Question::Under).search(None).unwrap().answer("3"),
            "must be yes, no or skip",
        ),
        (experiment().setup(&noisy).run(&other).map(drop), "another tree"),
        (
            experiment().strategies([Strategy::Centroid]).setup(&noisy).run(&tree).map(drop),
            "`centroid` cannot",
        ),
        (experiment().true_error_rate(0.1).run(&tree).map(drop), "allows for them"),
        (setup().error_rate(ErrorRate::OneSided).unwrap().search(None).map(drop), "for yes/no"),
        (experiment().setup(&noisy).true_error_rate(0.5).run(&tree).map(drop), "less than 0.5"),
        (experiment().skip_rate(1.0).run(&tree).map(drop), "not a skip rate"),
    ] {
        crate::support::assert_holds(&result.unwrap_err().to_string(), &[part]);
    }
}
