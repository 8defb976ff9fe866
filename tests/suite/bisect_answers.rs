//! What `kspine bisect` finds, and in how many tests.

use crate::histories::{History, Repository};
use crate::model::Random;
use crate::support::{assert_holds, size, text};

const BISECT: &str = "kspine bisect c0..main --test ../check";

#[test]
fn every_culprit_of_a_tangled_history_is_found() {
    let (commits, other_ends, most_tests) = size((10, [4, 6], 7), (26, [12, 17], 12));
    let history = History::random(commits, 6, &mut Random::new(1));
    assert!(history.0.iter().any(|parents| parents.len() > 2));
    let ancestors = history.ancestors();
    let repository = Repository::new(history);
    for culprit in 1..commits {
        // The good end is now the first commit, and now two that need not be ancestors of the culprit.
        let goods: Vec<_> =
            other_ends.into_iter().filter(|&good| !ancestors[good].contains(&culprit)).collect();
        let more = goods.iter().filter(|_| culprit % 2 == 0).map(|good| format!(" --good c{good}"));
        let (tests, _) =
            repository.finds(culprit, &(BISECT.to_owned() + &more.collect::<String>()));
        assert!(tests <= most_tests, "{culprit}: {tests}");
    }
}

#[test]
fn it_shows_its_work_and_the_culprit() {
    let repository = Repository::new(History::line(33));
    let (printed, notices) = repository.blame(21).both(&format!("cd app; {BISECT}"));
    let shown = repository.ok("git -C app show --stat c21");
    assert_holds(&printed, &[&shown, "Found after 5 tests."]);
    let first = format!("Test 1: {:.12} (Change 16)\nTest 1: good", repository.hash(16));
    assert_holds(&notices, &["32 commits are left, with about 5 tests to go", &first]);
    let test = "[ $KSPINE_VERTEX = $(git rev-parse HEAD) ] || exit 255; ../check";
    let found = repository.ok_json(&format!("cd app; kspine bisect c0.. --test '{test}' --json"));
    assert_eq!(found["target"], repository.hash(21));
    assert_eq!(found["queries"][0]["vertex"], repository.hash(16));
}

#[test]
fn the_ends_are_spelled_as_in_git_and_mistakes_are_named() {
    let repository = Repository::new(History::line(12));
    repository.ok("git -C app tag -a -m Release v1 c2");
    let spellings =
        ["main ^v1", "c9 --good ':/Change 3'", "@~8..@^", "v1..main", "HEAD~9..", "--good v1"];
    for ends in &spellings[..size(3, 6)] {
        repository.finds(5, &format!("kspine bisect {ends} --test ../check"));
    }
    for (ends, message) in [
        ("main..v1", "older one first"),
        ("main..main", "same commit"),
        ("v1", "no good end"),
        ("main v1", "only one bad end"),
        ("v1...main", "two dots"),
        ("v2..main", "\"v2\" names no commit"),
        ("v1..@{upstream}", "no upstream"),
        ("v1..main:n", "names no commit"),
        ("v1.. --prediction c1", "not between the ends"),
    ] {
        repository.fails(&format!("cd app; kspine bisect {ends} --test ../check"), &[message]);
    }
    repository
        .fails("GIT_CEILING_DIRECTORIES=$PWD/.. kspine bisect a..b", &["not a git repository"]);
}

#[test]
fn the_ends_are_tested_only_if_the_answers_leave_them_in_doubt() {
    // 21 is a release on a branch from 4.
    let mut history = History::line(21);
    history.0.extend([vec![4], vec![20]]);
    let repository = Repository::new(history);
    for (culprit, end) in [(12, None), (22, Some(22)), (5, Some(4))] {
        repository.finds(culprit, "kspine bisect c21..main --test ../check");
        assert_eq!(
            repository.tested().into_iter().find(|commit| [4, 21, 22].contains(commit)),
            end
        );
    }
    let settings = ["", "--jobs 3", "--error-rate 0.05", "--error-rate flaky"];
    for flags in &settings[..size(1, 4)] {
        let bisect = format!("cd app; kspine bisect c21..main --test ../check {flags}");
        repository.blame(2).fails(&bisect, &["(Change 4) is bad too"]);
        repository.blame(21).fails(&bisect, &["(Change 22), is good"]);
        repository.assert_at_rest();
    }
    repository.fails("cd app; kspine bisect c0.. --test ./typo.sh", &["could not be run"]);
    repository.fails("cd app; kspine bisect c0.. --test 'python3 typo.py'", &["test is broken"]);
}

#[test]
fn a_fault_before_the_good_end_is_noticed_although_an_old_branch_passes() {
    // A branch of 6 to 15 leaves 0, and is merged after the good end, 3.
    let mut history = History::line(17);
    (history.0[6], history.0[16]) = (vec![0], vec![5, 15]);
    let repository = Repository::new(history);
    repository
        .blame(2)
        .fails("cd app; kspine bisect c3.. --test ../check", &["(Change 3) is bad too"]);
    assert!(repository.tested().iter().any(|commit| (6..16).contains(commit)));
    repository.finds(9, "kspine bisect c3.. --test ../check");
    let along = "cd app; kspine bisect c3.. --test ../check --first-parent --json";
    assert_eq!(repository.blame(9).ok_json(along)["target"], repository.hash(16));
    assert!(repository.tested().iter().all(|commit| !(6..16).contains(commit)));
}

#[test]
fn shallow_clones_and_unrelated_ends_are_searched_as_far_as_they_go() {
    let mut history = History::line(31);
    history.0[1].clear();
    let repository = Repository::new(history);
    repository.finds(1, BISECT);
    repository.ok("mv app whole; git clone -q --depth 12 \"file://$PWD/whole\" app; git -C app branch -q --unset-upstream");
    repository.fails("cd app; kspine bisect c5.. --test ../check", &["--unshallow"]);
    repository.finds(25, "kspine bisect HEAD~11.. --test ../check");
    repository
        .finds(20, "git fetch -q --depth 1 origin tag c5; kspine bisect c5.. --test ../check");
    repository
        .blame(9)
        .fails("cd app; kspine bisect c5.. --test ../check", &["(Change 19)", "--unshallow"]);
}

#[test]
fn a_right_hunch_saves_tests_and_a_wrong_one_costs_few() {
    let special = |commit| Vec::from_iter((commit % 64 == 37).then(|| "special/file".into()));
    let repository = Repository::with(History::line(257), special);
    let scores =
        format!("commit,score\nc101,0.7\n{:.8},0.2\nc0~0,0\nmain~3,0.1\n", repository.hash(102));
    repository.write("scores.csv", scores);
    let hunches = [
        "--suspect nowhere --suspect special/file",
        "--prior ../scores.csv",
        "--suspect-text 'change 101'",
        "--prediction c101",
        "--suspect special",
        "--suspect-text 101 --suspect special",
    ];
    for (culprit, most_tests, hunch_count) in [(101, 5, size(4, 6)), (200, 14, size(1, 6))] {
        for hunch in &hunches[..hunch_count] {
            let (tests, _) = repository.finds(culprit, &format!("{BISECT} {hunch}"));
            assert!(tests <= most_tests, "{hunch}: {tests} tests for {culprit}");
        }
    }
    let from_inside =
        repository.finds(101, "cd special; kspine bisect c0.. --test ../../check --suspect .");
    assert_holds(&from_inside.1, &["4 commits have"]);
    let (tests, notices) = repository.finds(200, &format!("{BISECT} --suspect typo"));
    assert!(tests <= 9 && notices.contains("No commit between the ends"));
    let outside =
        repository.finds(200, "kspine bisect c150.. --test ../check --prior ../scores.csv");
    assert_holds(&outside.1, &["3 rows are outside"]);
    repository.write("costs.csv", "c128,1000\nc127,inf\n").write("typo.csv", "c1,1\nc999,2\n");
    repository.finds(30, &format!("{BISECT} --costs ../costs.csv"));
    assert!(!repository.tested().contains(&128) && !repository.tested().contains(&127));
    repository.fails(&format!("cd app; {BISECT} --prior ../typo.csv"), &["line 2", "c999"]);
}

#[test]
fn a_large_commit_is_tested_early() {
    let large = |commit| {
        (0..if commit == 9 { 3000 } else { 0 }).map(|file| format!("many/{file}")).collect()
    };
    let repository = Repository::with(History::line(65), large);
    let test = "git show BISECT_HEAD:n >> ../tested; ! grep -qx $(git show BISECT_HEAD:n) ../bad";
    assert!(
        repository.finds(9, &format!("kspine bisect c0.. --no-checkout --test '{test}'")).0 <= 3
    );
}

#[test]
fn skips_that_hide_the_culprit_list_the_candidates_and_exit_2() {
    let repository = Repository::new(History::line(200));
    let broken = "'[ $(cat n) -lt 60 ] || [ $(cat n) -gt 140 ] || { cat n >> ../tested; exit 125; }; ../check'";
    assert!(repository.finds(170, &format!("kspine bisect c0.. --test {broken}")).0 <= 16);
    repository.finds(20, &format!("{BISECT} --skip c21..c150 --skip c10"));
    assert!(repository.tested().iter().all(|commit| !(22..=150).contains(commit) && *commit != 10));
    let output = repository.blame(21).run(&format!("cd app; {BISECT} --skip c19..c22"));
    assert_eq!(output.status.code(), Some(2));
    let listed: Vec<_> = (0..30)
        .filter(|commit| text(&output.stdout).contains(&format!("Change {commit}\n")))
        .collect();
    assert_eq!(listed, [20, 21, 22, 23]);
    let found = repository.ok_json(&format!("cd app; {BISECT} --skip c21 --json || [ $? = 2 ]"));
    assert!(found["target"].is_null() && found["candidates"].as_array().unwrap().len() == 2);
    // An end that cannot be tested is taken on trust, with a word.
    for (culprit, end, remark) in [(1, 0, "on trust"), (199, 199, "not confirmed")] {
        let printed = repository.blame(culprit).ok(&format!("cd app; {BISECT} --skip c{end}"));
        assert_holds(&printed, &[&format!("{} is the first", repository.hash(culprit)), remark]);
    }
}

#[test]
fn a_fix_a_hang_and_a_crash_can_be_sought() {
    let repository = Repository::new(History::line(9));
    repository.finds(6, "kspine bisect c0.. --find fix --test '! ../check'");
    repository.finds(6, "kspine bisect c0.. --find fix --test '! ../check || exit 127'");
    repository.finds(6, "kspine bisect c0.. --test '../check || exit 127'");
    repository.fails("cd app; kspine bisect c0.. --test true", &["--find fix"]);
    let mishaps = [
        ("signal", "kill -SEGV $$", "stopped the search"),
        ("signal", "sh -c \"kill -ABRT \\$\\$\"; exit $?", "stopped the search"),
        ("timeout", "sleep 60", "timed out"),
    ];
    for (mishap, fault, message) in mishaps.into_iter().step_by(size(2, 1)) {
        let bisect = format!("kspine bisect c0.. --timeout 1 --test '../check || {{ {fault}; }}'");
        repository.blame(8).fails(&format!("cd app; {bisect}"), &[message]);
        repository.finds(8, &format!("{bisect} --bad-on {mishap}"));
    }
    repository.fails("cd app; kspine bisect c0.. --test 'exit 255' --bad-on signal", &["255"]);
    repository.exits(2, "cd app; kspine bisect c0.. --test true --bad-on timeout", &["--timeout"]);
}

#[test]
fn every_error_rate_finds_a_fault_that_is_sometimes_missed() {
    let repository = Repository::new(History::random(30, 5, &mut Random::new(2)));
    let test = "'../check || [ $(($(wc -l < ../tested) % 7)) = 1 ]'";
    // `several_faults` bisects with each of them at the small size too.
    let rates = ["0.1", "learn", "one-sided", "flaky"];
    for rate in &rates[..size(1, 4)] {
        let (_, notices) =
            repository.finds(11, &format!("kspine bisect c0.. --test {test} --error-rate {rate}"));
        assert_holds(&notices, &["The likeliest is"]);
    }
}

#[test]
fn a_person_answers_with_git_s_words() {
    let repository = Repository::new(History::line(17));
    let typed =
        |words: &str, flags: &str| format!("printf '%s\\n' {words} | kspine bisect c0.. {flags}");
    // The commits are 8, 12, 10 and 11.
    let notices = repository.finds(11, &typed("undo bad undo good what NEW old bad", "")).1;
    assert_holds(&notices, &["no answer to undo", "Type `good`", "Test 2: ", "(Change 12)"]);
    repository.finds(11, &typed("bad good old good", "--find fix"));
    assert_holds(
        &repository.ok(&format!("cd app; {}", typed("good bad quit", ""))),
        &["Stopped after 2"],
    );
    repository.fails(&format!("cd app; {}", typed("good", "")), &["answers ended", "are kept"]);
    repository.assert_at_rest();
    assert_holds(&repository.finds(11, &typed("bad", "")).1, &["Resuming after 3"]);
}

#[test]
fn a_bare_repository_is_searched_without_a_checkout() {
    let repository = Repository::new(History::line(17));
    repository.ok("git clone -q --bare app bare");
    for flags in ["", "--jobs 2"] {
        let test = "'! git merge-base --is-ancestor c6 BISECT_HEAD'";
        let found = repository
            .ok_json(&format!("cd bare; kspine bisect c0..main --test {test} --json {flags}"));
        assert_eq!(found["target"], repository.hash(6));
    }
}

#[test]
fn a_journal_is_for_one_command() {
    let repository = Repository::new(History::line(17));
    let bisect = |flags: &str| format!("kspine bisect c0.. --journal ../journal {flags}");
    // A command that never answered does not bind the journal.
    repository.fails(&format!("cd app; {}", bisect("--test ./typo")), &["could not be run"]);
    repository.finds(11, &bisect("--test ../check"));
    // A person may go on from it, and it still belongs to its test.
    repository.finds(11, &bisect(""));
    for other in ["--test 'sh ../check'", "--measure ../check"] {
        repository.fails(&format!("cd app; {}", bisect(other)), &["\"../check\"", "--restart"]);
    }
    let other = "--test 'sh ../check' --bad-on timeout --timeout";
    assert_eq!(repository.finds(5, &bisect(&format!("{other} 100 --restart"))).0, 4);
    assert_eq!(repository.finds(5, &bisect(&format!("{other} 100"))).0, 0);
    repository.fails(&format!("cd app; {}", bisect(&format!("{other} 200"))), &["--restart"]);
}

#[test]
fn the_verdict_has_no_colours_and_many_skips_take_few_processes() {
    let repository = Repository::new(History::line(300));
    repository.blame(150).ok("cd app; git config color.ui always; git config color.diff always");
    let shown = repository.ok("git -C app show --stat --no-color c150");
    assert_holds(&repository.ok(&format!("cd app; {BISECT}")), &[&shown]);
    let wrapped = repository.wrap_git("echo >> $TMPDIR/calls");
    for skips in ["--skip c10..c290", "$(git rev-list c10..c290 | sed 's/^/--skip /')"] {
        let script = format!("{wrapped} : > calls; cd app; {BISECT} {skips} || [ $? = 2 ]");
        assert_eq!(repository.ok(&script).matches("  Change ").count(), 281);
        assert!(repository.read("calls").len() < 140, "{}", repository.read("calls").len());
    }
}
