//! No search names a target that its answers do not support, and none loses an answer.

use kspine::{Answer, Error, ErrorRate, Question, Search, Session, Setup, Tree};

use crate::model::{Plain, Random};
use crate::support::{Dir, assert_holds, size};

const RATES: [ErrorRate; 5] = [
    ErrorRate::Known(0.02),
    ErrorRate::Known(0.2),
    ErrorRate::Learn,
    ErrorRate::OneSided,
    ErrorRate::Flaky,
];

/// Any mix of settings, with guesses that are very sure of themselves.
fn random_setup<'t>(
    tree: &'t Tree,
    question: Question,
    rate: Option<ErrorRate>,
    random: &mut Random,
) -> Setup<'t> {
    let (n, mut setup) = (tree.info().tree_vertices as usize, Setup::new(tree).question(question));
    setup = rate.into_iter().fold(setup, |setup, rate| setup.error_rate(rate).unwrap());
    if random.below(3) == 0 {
        let costs = [0.0, 1.0, 1.0, 1.0, 7.0, 1e18, 1e90, f64::INFINITY];
        setup =
            setup.costs((0..n).map(|vertex| (vertex.to_string(), random.pick(&costs)))).unwrap();
    }
    if random.below(3) == 0 {
        let guess = |_| (random.below(n).to_string(), random.pick(&[1e-30, 1.0, 1e9]));
        setup = setup.prior((0..3).map(guess)).unwrap();
    }
    if random.below(3) == 0 {
        let favourite = random.below(n).to_string();
        setup = setup.history((0..500).map(|_| (&favourite, &favourite))).unwrap();
    }
    setup
}

/// The answer at a vertex that is true of a target, as `Search::history` spells it.
fn truth(plain: &Plain, question: Question, vertex: usize, target: usize) -> String {
    let mut above = std::iter::successors(Some(target), |&at| plain.parents[at]);
    match question {
        Question::Under => (if above.any(|at| at == vertex) { "yes" } else { "no" }).into(),
        _ => plain.from(target)[vertex].1.to_string(),
    }
}

fn state(search: &Search<'_>) -> String {
    format!("{search:?} {} {:?} {:?}", search.strategy(), search.likeliest(), search.doubts())
}

#[test]
fn any_search_ends_on_what_its_answers_support_and_resumes_from_any_point() {
    let (mut random, dir, mut outcomes) = (Random::new(20), Dir::new(), [0; 3]);
    let searches = size(100, 500);
    for round in 0..searches {
        let plain = Plain::random(1 + random.below(24), &mut random);
        let (n, tree) = (plain.len(), plain.tree());
        let question = [Question::Direction, Question::Under][round % 2];
        let rates = &RATES[..if question == Question::Under { 5 } else { 3 }];
        let rate = (random.below(3) > 0).then(|| random.pick(rates));
        let setup = random_setup(&tree, question, rate, &mut random);
        let prediction = (random.below(2) == 0).then(|| random.below(n).to_string());
        let journal = dir.path(&round.to_string());
        let open = || {
            Session::with_journal(setup.search(prediction.as_deref()).unwrap(), &journal, &())
                .unwrap()
        };
        let (target, share) = (random.below(n), random.pick(&[0, 0, 20, 60]));
        let broken: Vec<_> = (0..n).map(|_| random.below(100) < share).collect();

        let mut session = open();
        while let Some(vertex) =
            session.search().next_query().map(|id| id.parse::<usize>().unwrap())
        {
            let before = state(session.search());
            assert!(session.search().history().len() < 10_000, "it does not end: {setup:?}");
            if random.below(10 + session.search().history().len()) == 0 {
                session.reply(Answer::Skip).unwrap();
                assert!(session.undo().unwrap());
                assert_eq!(state(session.search()), before);
            }
            // A one-sided test tells no false yes.
            let lies = rate.is_some() && random.below(30) == 0;
            let answer = match (lies, truth(&plain, question, vertex, target)) {
                (false, truth) => truth,
                _ if question == Question::Direction => {
                    truth(&plain, question, vertex, random.below(n))
                }
                (_, truth) if truth == "no" && rate != Some(ErrorRate::OneSided) => "yes".into(),
                _ => "no".into(),
            };
            if broken[vertex] { session.reply(Answer::Skip) } else { session.answer(answer) }
                .unwrap();
            if session.search().history().len() < 12
                || random.below(session.search().history().len()) < 2
                || session.search().next_query().is_none()
            {
                let before = state(session.search());
                drop(session);
                session = open();
                assert_eq!(state(session.search()), before, "{setup:?}");
            }
        }

        let search = session.search();
        let answers: Vec<_> = search.history().filter(|query| query.1 != "skip").collect();
        let misfits = |target: usize| {
            let is_wrong = |query: &&(&str, &str)| {
                truth(&plain, question, query.0.parse().unwrap(), target) != query.1
            };
            answers.iter().filter(is_wrong).count()
        };
        let named = search.target().into_iter().chain(search.tied().into_iter().map(|tied| tied.0));
        let named: Vec<usize> = named.map(|id| id.parse().unwrap()).collect();
        outcomes[usize::from(named.contains(&target)) + usize::from(named == [target])] += 1;
        if rate.is_none() {
            assert_eq!(named.len(), (0..n).filter(|&other| misfits(other) == 0).count());
            assert!(named.contains(&target), "{search:?}");
        } else if let [found] = named[..] {
            // Some answer speaks for it against each other vertex, whatever the guesses were.
            let speaks = |other: usize| {
                answers.iter().any(|&(id, answer)| {
                    let truths = [found, other]
                        .map(|candidate| truth(&plain, question, id.parse().unwrap(), candidate));
                    truths[0] == answer && truths[1] != answer
                })
            };
            assert!((0..n).all(|other| other == found || speaks(other)), "{setup:?} {search:?}");
            assert!(search.likeliest().unwrap().1 > 0.99 - 1e-9);
        }
        let has_yes = answers.iter().any(|query| query.1 == "yes");
        if question == Question::Under && named.len() == 1 && !has_yes {
            assert_holds(&search.doubts().concat(), &["not confirmed"]);
        }
    }
    let [wrong, tied, right] = outcomes;
    assert!(
        wrong <= size(3, 5) && tied > searches / 10 && right > searches * 6 / 10,
        "{outcomes:?}"
    );
}

fn path() -> Dir {
    let dir = Dir::new();
    dir.write("path", (1..1000).map(|next| format!("{} {next}\n", next - 1)).collect::<String>());
    dir
}

#[test]
fn a_sure_guess_shortens_a_search_and_never_replaces_it() {
    let dir = path();
    dir.write("prior.csv", "vertex,weight\n500,0.3\n700,0.7\n")
        .write("past.csv", "prediction,target\n".to_owned() + &"500,500\n".repeat(5000))
        .write("wrong.csv", "prediction,target\n".to_owned() + &"500,700\n500,501\n".repeat(500))
        .write("right.csv", "prediction,target\n".to_owned() + &"500,500\n".repeat(200));
    let scores = |flags: &str| {
        dir.ok(&format!("kspine run path --root 0 --strategies bayes --out out {flags}"));
        let overall = &dir.json("out/summary.json")["datasets"][0]["overall"]["bayes"];
        ["mean", "share_right"].map(|key| overall[key].as_f64().unwrap())
    };
    let guesses = ["--prior prior.csv", "--history past.csv"];
    for (round, question) in ["direction", "under"].into_iter().enumerate() {
        for guess in size(&guesses[round..=round], &guesses) {
            let flags = format!("--question {question} --error-rate 0.05 {guess}");
            let [long, right] = scores(&format!("{flags} --pairs wrong.csv"));
            let [short, _] = scores(&format!("{flags} --pairs right.csv"));
            assert!(right >= 0.98 && (3.0..11.0).contains(&short) && short < long, "{flags}");
        }
    }
    // With a perfect oracle, a confidence can only mean trust in the guesses. The result says so.
    let search =
        "kspine search path --prediction 500 --history past.csv --confidence 0.9 --target 7";
    assert_holds(&dir.ok(search), &["not confirmed", "1,000 candidates"]);
}

#[test]
fn a_test_that_never_fails_has_no_target_and_one_that_never_passes_is_named() {
    let dir = path();
    let rates = ["0", "0.05", "one-sided", "learn", "flaky"];
    for rate in &rates[..size(3, 5)] {
        let search = format!("kspine search path --root 0 --error-rate {rate} -q");
        dir.fails(&format!("{search} --test true --json > out"), &["there is no target", "\"0\""]);
        assert!(dir.json("out")["target"].is_null());
        assert_holds(&dir.ok(&format!("{search} --test false")), &["never passed", "Found 999"]);
        let at_root = dir.ok(&format!("{search} --test '[ $KSPINE_VERTEX != 0 ]'"));
        assert_holds(&at_root, &["0 -> yes", "Found 0"]);
    }
    dir.fails("yes good | kspine search path --root 0 --question under", &["there is no target"]);

    let tree = Tree::from_parents([None, Some(0)]).unwrap();
    let mut search = Setup::new(&tree).question(Question::Under).search(None).unwrap();
    search.reply(Answer::No).unwrap();
    assert_eq!((search.next_query(), search.target()), (Some("0"), None));
    search.reply(Answer::No).unwrap();
    assert!(matches!(search.outcome(), Err(Error::NoTarget(_))) && search.target().is_none());
}

#[test]
fn a_target_that_could_not_be_asked_is_not_confirmed() {
    let dir = path();
    dir.write("bars.csv", "vertex,cost\n70,inf\n").write(
        "probe.sh",
        "v=$KSPINE_VERTEX; [ $v = 70 ] && echo skip || echo $((v < 70 ? v + 1 : v - 1))",
    );
    for (flags, why) in [
        ("--oracle 'sh probe.sh'", "it was skipped"),
        ("--oracle 'sh probe.sh' --error-rate 0.05", "it was skipped"),
        ("--oracle 'sh probe.sh' --costs bars.csv", "it cannot be asked"),
        ("--root 70 --test '[ $KSPINE_VERTEX != 70 ] || exit 125'", "it was skipped"),
    ] {
        let search = format!("kspine search path -q {flags}");
        assert_holds(&dir.ok(&search), &["\"70\" was not confirmed", why, "Found 70"]);
        assert_eq!(dir.ok_json(&format!("{search} --json"))["confirmed"], false);
    }
    assert_eq!(dir.ok_json("kspine search path --target 70 --json").get("confirmed"), None);
}

#[test]
fn a_dear_question_is_asked_once_the_cheap_ones_have_told_all_they_can() {
    let dir = path();
    dir.write("costs.csv", "vertex,cost\n9,1e18\n10,1e18\n11,1e18\n");
    for flags in ["--error-rate 0.05", "--error-rate learn", "--error-rate flaky"] {
        let search = "kspine search path --root 0 --question under --costs costs.csv --target 10";
        let result = dir.ok_json(&format!("{search} {flags} --json"));
        assert!(result["target"] == "10" && result["queries"].as_array().unwrap().len() < 300);
    }
}

#[test]
fn answers_that_do_not_fit_get_a_notice_before_the_search_ends() {
    let flags = "--error-rate learn --true-error-rate 0.49 --false-alarm-rate 0.01";
    let search = format!("kspine search path --root 0 --question under {flags} --target 300");
    let notices = path().both(&search).1;
    assert_holds(&notices, &["do not fit --error-rate learn", "--error-rate flaky"]);
    assert_eq!(notices.matches("do not fit").count(), 1);
}
