//! What each release stored still opens. The files in tests/formats are never regenerated.

use crate::support::{Dir, assert_holds};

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
fn a_journal_of_yes_no_answers_skips_and_changed_settings_answers_every_query() {
    let dir = version_1();
    let search = "kspine search graph.csv --root pump --error-rate learn --journal bisection";
    assert_holds(&dir.ok(&format!("{search} --test 'exit 255'")), &["-> skip", "Found tap"]);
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
