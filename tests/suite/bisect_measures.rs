//! Finding a change in noisy numbers.

use crate::histories::{History, Repository};
use crate::support::assert_holds;

/// `level` is an expression of the commit's number `n`. The noise is even, and seeded by the runs.
fn measure(level: &str, noise: u32) -> String {
    format!(
        "kspine bisect c0.. --measure 'n=$(cat n); echo $n >> ../tested; echo Building
        luck=$(cksum < ../tested | cut -d\" \" -f1); echo $(({level} + luck % {}))e-2'",
        noise + 1
    )
}

#[test]
#[ignore = "slow"]
fn a_step_is_found_in_either_direction_and_through_noise() {
    let repository = Repository::new(History::line(40));
    for (level, noise, flags) in [
        ("100 + 50 * (n >= 23)", 0, "--error-rate 0"),
        ("100 + 50 * (n >= 23)", 10, "--jobs 3"),
        ("500 - 50 * (n >= 23)", 40, ""),
        ("100 + 50 * (n >= 23)", 90, ""),
    ] {
        repository.finds(23, &format!("{} {flags}", measure(level, noise)));
    }
}

#[test]
#[ignore = "slow"]
fn no_commit_is_blamed_for_what_is_no_step() {
    let repository = Repository::new(History::line(40));
    let bisect = |level, noise| format!("cd app; : > ../tested; {}", measure(level, noise));
    for noise in [0, 30] {
        repository.fails(&bisect("100", noise), &["ends do not differ"]);
    }
    repository.fails(&bisect("100 + 10 * n", 2), &["no single commit"]);
    let printed = repository.ok(&bisect("100 + 50 * (n >= 9) + 50 * (n >= 30)", 2));
    assert_holds(&printed, &["Change 9\n", "The number goes from 1", "Other commits"]);
    for (command, message) in [
        ("echo 12 ms", "just a number"),
        ("true", "nothing"),
        ("echo 1; false", "125"),
        ("echo nan", "just a number"),
        ("exit 125", "the two ends must"),
    ] {
        repository.fails(&format!("cd app; kspine bisect c0.. --measure '{command}'"), &[message]);
    }
    repository.assert_at_rest();
}
