//! Finding a change in noisy numbers.

use crate::histories::{History, Repository};
use crate::support::{assert_holds, size};

/// `level` is an expression of the commit's number `n`. The noise is even, and seeded by the runs.
fn measure(level: &str, noise: u32) -> String {
    format!(
        "kspine bisect c0.. --measure 'n=$(cat n); echo $n >> ../tested; echo Building
        luck=$(cksum < ../tested | cut -d\" \" -f1); echo $(({level} + luck % {}))e-2'",
        noise + 1
    )
}

#[test]
fn a_step_is_found_in_either_direction_and_through_noise() {
    let repository = Repository::new(History::line(40));
    let steps = [
        ("100 + 50 * (n >= 23)", 0, "--error-rate 0"),
        ("500 - 50 * (n >= 23)", 40, ""),
        ("100 + 50 * (n >= 23)", 10, "--jobs 3"),
        ("100 + 50 * (n >= 23)", 90, ""),
    ];
    for &(level, noise, flags) in &steps[..size(2, 4)] {
        repository.finds(23, &format!("{} {flags}", measure(level, noise)));
    }
}

#[test]
fn no_commit_is_blamed_for_what_is_no_step() {
    let repository = Repository::new(History::line(40));
    let bisect = |level, noise| format!("cd app; : > ../tested; {}", measure(level, noise));
    // The next test has a number that creeps at the small size too.
    let no_steps = [
        ("100", 30, "ends do not differ"),
        ("100", 0, "ends do not differ"),
        ("100 + 10 * n", 2, "no single commit"),
    ];
    for &(level, noise, message) in &no_steps[..size(1, 3)] {
        repository.fails(&bisect(level, noise), &[message]);
    }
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
    for &stop in size(&[runs - 2][..], &[runs - 2, runs]) {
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
    let cases = [
        ("1", "timeout", "-ge 5"),
        ("1", "timeout", "-lt 5"),
        // Neither end times out here, and the old one has the higher number.
        ("$((n < 5 ? 9 : 1))", "timeout", "= 4"),
        ("$((n < 5 ? 9 : 1))", "signal", "= 5"),
        ("1", "signal", "-ge 5"),
    ];
    for (level, mishap, slow) in cases.into_iter().step_by(size(3, 1)) {
        let fault = if mishap == "timeout" { "exec sleep 60" } else { "kill -SEGV $$" };
        let measure = format!("n=$(cat n); [ ! $n {slow} ] || {fault}; echo {level}");
        let flags = format!("--timeout 1 --bad-on {mishap} --jobs 5 --error-rate 0");
        repository.finds(5, &format!("kspine bisect c0.. --measure '{measure}' {flags}"));
    }
}
