//! What each release stored still opens. The files in tests/formats are never regenerated.

use crate::histories::{History, Repository};
use crate::support::{Dir, assert_holds, rows};

fn version_1() -> Dir {
    let dir = Dir::new();
    dir.ok("cp -R \"$PROJECT/tests/formats/v1/.\" .");
    dir
}

#[test]
fn a_version_1_store_is_whole() {
    let dir = version_1();
    assert_eq!(
        dir.ok("kspine verify store >&2; kspine export spines store"),
        dir.read("spines.csv")
    );
}

#[test]
fn a_version_1_sweep_resumes_with_no_search_and_equals_a_fresh_one() {
    let dir = version_1();
    let (_, notices) =
        dir.both("kspine sweep sweep.toml --out sweep; kspine sweep sweep.toml --out fresh -q");
    // That release may have misread the file, so its store is not trusted. The results are.
    assert_holds(&notices, &["building its store", "0 distances to run"]);
    assert_eq!(dir.read("sweep/results.csv"), dir.read("results.csv"));
    assert_eq!(dir.read("fresh/results.csv"), dir.read("results.csv"));
}

#[test]
fn a_version_1_journal_answers_every_query() {
    assert_holds(
        &version_1()
            .ok("kspine search graph.csv --prediction pump --journal journal --oracle false"),
        &["Found tap"],
    );
}

#[test]
fn a_version_1_journal_keeps_its_answers_when_an_error_rate_is_added() {
    let search = "kspine search graph.csv --prediction pump --journal journal --error-rate 0.01";
    let (found, notices) = version_1().both(&format!("{search} --oracle 'echo here'"));
    assert_holds(&notices, &["Resuming after 4 answers"]);
    assert_holds(&found, &["Found tap"]);
}

#[test]
fn a_journal_of_yes_no_answers_skips_and_changed_settings_keeps_every_answer() {
    let search = "kspine search graph.csv --root pump --error-rate learn --journal bisection";
    // That release was too sure with `learn`, so the search goes on.
    let test = "case $KSPINE_VERTEX in pump | a | b | tap) exit 1; esac";
    let (found, notices) = version_1().both(&format!("{search} --test '{test}'"));
    assert_holds(&notices, &["Resuming after 10 answers"]);
    assert_holds(&found, &["1. d -> skip", "10. tap -> yes", "Found tap"]);
}

/// What the second release stored: a store with a chosen root, a sweep of yes/no questions, and a
/// journal in which a skip was undone.
fn second_release() -> Dir {
    let dir = Dir::new();
    dir.ok("cp -R \"$PROJECT/tests/formats/v1-ca16f76/.\" .");
    dir
}

#[test]
fn a_store_of_the_second_release_is_whole() {
    let dir = second_release();
    assert_eq!(
        dir.ok("kspine verify store >&2; kspine export spines store"),
        dir.read("spines.csv")
    );
}

#[test]
fn a_sweep_of_the_second_release_does_again_only_its_work_with_an_error_rate() {
    let dir = second_release();
    let (_, notices) =
        dir.both("kspine sweep sweep.toml --out sweep; kspine sweep sweep.toml --out fresh -q");
    assert_holds(&notices, &["perfect: 0 distances to run", "flaky: 2 distances to run"]);
    let [stored, swept, fresh] =
        ["results.csv", "sweep/results.csv", "fresh/results.csv"].map(|name| rows(&dir.read(name)));
    assert_eq!((&swept, &swept[..4]), (&fresh, &stored[..4]));
}

#[test]
fn a_journal_of_the_second_release_with_a_skip_undone_answers_every_query() {
    let search = "kspine search tree.csv --prediction 7 --journal undone-skip --oracle false";
    assert_holds(&second_release().ok(search), &["Found 200 after 8 queries."]);
}

/// What the third release stored: a store with directions and lengths, a sweep, a bisection that
/// was killed during its third test, and the journal of another.
fn third_release(dir: &Dir) {
    dir.ok("cp -R \"$PROJECT/tests/formats/v1-c1856ee/.\" .");
}

#[test]
fn the_stores_and_the_sweep_of_the_third_release_are_whole() {
    let dir = Dir::new();
    third_release(&dir);
    dir.ok("kspine verify store; kspine verify lengths-store");
    assert_eq!(dir.ok("kspine export spines store"), dir.read("spines.csv"));
    assert_holds(&dir.both("kspine sweep sweep.toml --out sweep").1, &["0 distances to run"]);
    assert_eq!(dir.read("sweep/results.csv"), dir.read("results.csv"));
}

#[test]
fn the_bisections_that_the_third_release_left_unfinished_resume() {
    let repository = Repository::new(History::line(33));
    third_release(&repository);
    repository.ok("cp -R bisection app/.git/kspine; git -C app checkout -q --detach c20");
    let bisect = "kspine bisect c0..main --test ../check";
    let (tests, notices) = repository.finds(21, bisect);
    assert_holds(&notices, &["Going back to main", "Resuming after 2"]);
    assert_eq!(tests, 3);
    let (tests, notices) =
        repository.finds(21, &format!("{bisect} --journal ../bisection-journal"));
    assert_holds(&notices, &["does not say which command", "Resuming after 2"]);
    assert_eq!(tests, 3);
}
