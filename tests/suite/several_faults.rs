//! Histories in which several commits each bring the fault.

use std::collections::BTreeSet;

use kspine::{Answer, ErrorRate, Question, Setup};

use crate::dags::tree;
use crate::histories::{History, Repository};
use crate::model::Random;
use crate::support::{assert_holds, rounds, size, text};

/// Each error rate, with how often a test that fits it fails at good commits and at bad ones.
const TESTS: [(&str, [f64; 2]); 8] = [
    ("0", [0.0, 1.0]),
    ("0.05", [0.05, 0.95]),
    ("learn", [0.0, 1.0]),
    ("learn", [0.1, 0.9]),
    ("one-sided", [0.0, 1.0]),
    ("one-sided", [0.0, 0.5]),
    ("flaky", [0.0, 1.0]),
    ("flaky", [0.1, 0.7]),
];

/// A history with one to three faults. Every other one has them at the start of branches that
/// leave the same commit, which is the hardest case.
fn faulty_history(round: usize, most: usize, random: &mut Random) -> (History, Vec<usize>) {
    let (commits, faults) = (6 + random.below(most - 6), 1 + round / 2 % 3);
    if round.is_multiple_of(2) {
        return History::forked(
            1 + random.below(commits / 2),
            faults,
            1 + random.below(commits / 6),
        );
    }
    let history = History::random(commits, random.pick(&[4, 12]), random);
    (history, (0..faults).map(|_| 1 + random.below(commits - 1)).collect())
}

fn is_first_bad(history: &History, bad: &BTreeSet<usize>, commit: usize) -> bool {
    bad.contains(&commit) && history.0[commit].iter().all(|parent| !bad.contains(parent))
}

#[test]
fn a_search_ends_at_a_real_first_bad_commit_as_often_as_its_confidence_says() {
    let rounds = rounds(size(60, 120));
    let mut random = Random::new(32);
    for (rate, fails) in TESTS {
        let (mut wrong, mut doubt, mut tests, mut longest) = (0, 0.0, [0; 3], 0);
        for round in 0..rounds {
            let (history, faults) = faulty_history(round, 60, &mut random);
            let (tree, bad) = (tree(&history, history.0.len() - 1), history.bad(&faults));
            let setup = Setup::new(&tree).question(Question::Under);
            let setup = setup.error_rate(rate.parse::<ErrorRate>().unwrap()).unwrap();
            let mut search = setup.search(None).unwrap();
            while let Some(asked) = search.next_query() {
                let is_bad = bad.contains(&asked.parse().unwrap());
                let fails = random.unit() < fails[usize::from(is_bad)];
                search.reply(if fails { Answer::Yes } else { Answer::No }).unwrap();
                assert!(search.history().len() < 1000, "{rate} in round {round}");
            }
            let named = search.target().map(|id| id.parse().unwrap());
            wrong += usize::from(!named.is_some_and(|named| is_first_bad(&history, &bad, named)));
            doubt += search.likeliest().map_or(0.01, |likeliest| 1.0 - likeliest.1);
            tests[round / 2 % 3] += search.history().len();
            longest = longest.max(search.history().len());
        }
        let means = tests.map(|sum| 3.0 * sum as f64 / rounds as f64);
        println!(
            "{rate} {fails:?}: {wrong} wrong, {doubt:.1} expected; tests {means:.2?}, {longest}"
        );
        let allowed = if fails == [0.0, 1.0] { 0.0 } else { doubt + 3.5 * f64::sqrt(doubt) };
        assert!(wrong as f64 <= allowed, "{rate} {fails:?}: {wrong} wrong, {doubt} expected");
        assert!(means[2] < 2.0 * means[0], "{rate} {fails:?}: {means:?}");
    }
}

#[test]
fn a_bisection_names_a_real_first_bad_commit_with_any_error_rate_a_measure_and_jobs() {
    let (mut random, mut wrong, mut doubt) = (Random::new(33), 0, 0.0);
    let measure = "--measure 'sh ../flaky 0 0; echo $(($? * 40 + $(cksum < ../tested | cut -c2)))'";
    // Round 2 is the first with two faults.
    for round in (size(2, 0)..).take(rounds(size(1, 6))) {
        let (history, faults) = faulty_history(round, size(12, 24), &mut random);
        let bad = history.bad(&faults);
        let first: Vec<_> =
            bad.iter().copied().filter(|&commit| is_first_bad(&history, &bad, commit)).collect();
        let repository = Repository::new(history);
        // It is wrong on so many runs in 100 at good commits, and at bad ones.
        repository.write(
            "flaky",
            "n=$(git show BISECT_HEAD:n); echo $n >> ../tested
            luck=$(($(cksum < ../tested | cut -d' ' -f1) % 100))
            if grep -qx $n ../bad; then [ $luck -lt $2 ]; else [ $luck -ge $1 ]; fi",
        );
        for test in [
            "--test 'sh ../flaky 0 0'",
            "--test 'sh ../flaky 5 5' --error-rate 0.05",
            "--test 'sh ../flaky 5 5' --error-rate learn",
            "--test 'sh ../flaky 0 20' --error-rate one-sided",
            "--test 'sh ../flaky 3 15' --error-rate flaky",
            measure,
        ] {
            let jobs = random.pick(&[1, 2, 4]);
            let bisect =
                format!("cd app; kspine bisect c0.. {test} --jobs {jobs} --no-checkout --json");
            // A wrong answer may also end a search at the good end, with exit status 1.
            let found = repository.blame_all(&faults).ok_json(&format!("{bisect} || [ $? = 1 ]"));
            let is_right = first.iter().any(|&commit| found["target"] == repository.hash(commit));
            let confidence = found["confidence"].as_f64().unwrap_or(0.99);
            assert!(is_right || confidence < 1.0, "round {round}, {bisect}: {found}");
            assert!(repository.tested().len() < 200, "round {round}, {bisect}");
            (wrong, doubt) = (wrong + usize::from(!is_right), doubt + 1.0 - confidence);
        }
    }
    println!("{wrong} wrong, {doubt:.1} expected");
    // With several jobs, the order of the runs and so their luck varies.
    assert!(
        wrong as f64 <= doubt + 4.0 * f64::sqrt(doubt) + 1.0,
        "{wrong} wrong, {doubt} expected"
    );
}

#[test]
fn the_good_parent_of_two_cherry_picks_is_not_named() {
    // The parent is now the good end, and now a later commit.
    for (round, trunk) in [1, 4].into_iter().enumerate() {
        let (history, faults) = History::forked(trunk, 2, 3);
        let repository = Repository::new(history);
        let settings = ["--jobs 8", "--error-rate one-sided"];
        for flags in size(&settings[round..=round], &settings) {
            let bisect = format!("kspine bisect c0.. --test ../check {flags}");
            assert!(faults.contains(&repository.blame_all(&faults).named(&bisect)), "{bisect}");
        }
    }
}

#[test]
fn a_skipped_parent_of_two_bad_branches_is_listed_with_a_commit_that_has_failed() {
    let (history, faults) = History::forked(4, 2, 3);
    let repository = Repository::new(history);
    let settings = ["", "--error-rate 0.05", "--jobs 3", "--error-rate one-sided"];
    for flags in &settings[..size(2, 4)] {
        let bisect = format!("cd app; kspine bisect c0.. --test ../check --skip c3 {flags}");
        let output = repository.blame_all(&faults).run(&bisect);
        let is_listed = |commit: &usize| text(&output.stdout).contains(&repository.hash(*commit));
        assert_eq!(output.status.code(), Some(2), "{bisect}");
        assert!(is_listed(&3) && faults.iter().any(is_listed), "{}", text(&output.stdout));
    }
}

#[test]
fn answers_from_two_bad_branches_resume_but_a_pass_after_a_failure_is_refused() {
    let (history, faults) = History::forked(4, 2, 3);
    let repository = Repository::new(history);
    let bisect = "kspine bisect c0.. --test ../check --journal ../journal";
    repository.blame_all(&faults).named(bisect);
    let header = repository.read("journal").lines().next().unwrap().to_owned();
    let write = |answers: &[(usize, bool)]| {
        let line = |&(commit, is_bad): &(usize, bool)| {
            format!("\n{{\"vertex\":\"{}\",\"under\":{is_bad}}}", repository.hash(commit))
        };
        repository.write("journal", header.clone() + &answers.iter().map(line).collect::<String>());
    };
    write(&[(6, true), (9, true), (3, false)]);
    assert!(faults.contains(&repository.named(bisect)));
    let drawn = repository.ok(&format!("cd app; {bisect} --picture ../p.svg"));
    assert_holds(&drawn, &["there is another one"]);
    write(&[(5, true), (9, true), (6, false)]);
    let refusal = text(&repository.run(&format!("cd app; {bisect}")).stderr);
    assert_holds(&refusal, &["contradicts", &repository.hash(5), &repository.hash(6)]);
}
