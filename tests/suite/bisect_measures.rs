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

#[test]
fn a_number_that_creeps_is_refused_also_after_a_resume() {
    let repository = Repository::new(History::line(24));
    let stopping = "'echo >> ../runs; [ $(wc -l < ../runs) != $STOP ] || exit 255; cat n'";
    let bisect = |stop: usize, flags: &str| {
        format!("cd app; : > ../runs; STOP={stop} kspine bisect c0.. --measure {stopping} {flags}")
    };
    repository.fails(&bisect(0, "--journal ../journal"), &["no single commit"]);
    let runs = repository.read("runs").len();
    repository.fails(&bisect(0, "--journal ../journal"), &["Resuming", "no single commit"]);
    for stop in [runs - 2, runs] {
        repository.fails(&bisect(stop, ""), &["are kept"]);
        repository.fails(&bisect(0, ""), &["Resuming", "no single commit"]);
    }
    // A real step is still named from a finished journal, with its numbers.
    let step = "cd app; kspine bisect c0.. --measure 'echo $(($(cat n) / 13))' --journal ../step";
    for _ in 0..2 {
        assert_holds(&repository.ok(step), &["Change 13\n", "goes from 0 to 1 there"]);
    }
}

#[test]
fn a_timeout_is_the_slow_side_and_a_crash_the_bad_one() {
    let repository = Repository::new(History::line(9));
    for (level, mishap, slow) in [
        ("1", "timeout", "-ge 5"),
        ("1", "timeout", "-lt 5"),
        // Neither end times out here, and the old one has the higher number.
        ("$((n < 5 ? 9 : 1))", "timeout", "= 4"),
        ("$((n < 5 ? 9 : 1))", "signal", "= 5"),
        ("1", "signal", "-ge 5"),
    ] {
        let fault = if mishap == "timeout" { "exec sleep 60" } else { "kill -SEGV $$" };
        let measure = format!("n=$(cat n); [ ! $n {slow} ] || {fault}; echo {level}");
        let flags = format!("--timeout 1 --bad-on {mishap} --jobs 5 --error-rate 0");
        repository.finds(5, &format!("kspine bisect c0.. --measure '{measure}' {flags}"));
    }
}
