//! A command's answer counts only if it really ran, and nothing that it started outlives it.

use std::process::Stdio;

use rustix::process::Signal;

use crate::support::{Dir, assert_holds, signal, wait_until};

const SEARCH: &str = "kspine search path --root 0 --journal j";
const TEST: &str = "[ $KSPINE_VERTEX -gt 40 ]";

fn path() -> Dir {
    let dir = Dir::new();
    dir.write("path", (1..100).map(|next| format!("{} {next}\n", next - 1)).collect::<String>());
    dir
}

#[test]
fn a_test_that_cannot_be_run_stops_the_search_and_leaves_no_answer() {
    let dir = path();
    dir.write("unrunnable.sh", TEST);
    for broken in ["./typo.sh", "./unrunnable.sh", "true && no-such-command", "if true"] {
        dir.fails(&format!("{SEARCH} --test '{broken}'"), &["be run"]);
        assert_eq!(dir.read("j").lines().count(), 1);
    }
    // It may also go missing on the way, after it has passed.
    dir.write("check.sh", format!("#!/bin/sh\n[ $KSPINE_VERTEX != 25 ] || rm check.sh\n{TEST}"));
    dir.fails(
        &format!("chmod +x check.sh; {SEARCH} --test ./check.sh"),
        &["could not be run", "127"],
    );
    let (found, notices) = dir.both(&format!("{SEARCH} --test '{TEST}'"));
    assert_holds(&(found + &notices), &["Resuming after 2 answers", "Found 40"]);
}

#[test]
fn the_answers_of_a_test_that_was_mended_are_taken_back() {
    for broken in ["exit 2", "true"] {
        let dir = path();
        let search = format!("{SEARCH} --test 'sh check.sh'");
        dir.write("check.sh", broken)
            .ok(&format!("{search} || true; cp j same; {search} || true; cmp j same"));
        let (found, notices) = dir.write("check.sh", TEST).both(&search);
        assert_holds(&(found + &notices), &["starts again", "Found 40"]);
    }
}

/// It starts a child, a grandchild and, where they can be found, an orphan. Its trap takes a while,
/// and exits as a failing test does.
const BUSY: &str = r#"trap 'sleep 0.3; touch cleaned; exit 1' TERM
    sleep 600 & echo $! > children
    sh -c 'sleep 600 & echo $! >> children; wait' &
    [ ! -d /proc/self ] || (sleep 600 & echo $! >> children)
    sleep 0.2; touch started; wait"#;

fn assert_ended(dir: &Dir) {
    assert!(dir.path("cleaned").exists());
    assert_eq!(dir.read("j").lines().count(), 1);
    for child in dir.read("children").lines() {
        let state = dir.ok(&format!("ps -o stat= -p {child} || true"));
        assert!(state.trim().is_empty() || state.contains('Z'), "{child} is {state}");
    }
}

#[test]
fn a_signal_ends_the_test_with_its_children_and_keeps_no_answer() {
    for (ending, flags) in [(Signal::TERM, ""), (Signal::INT, ""), (Signal::TERM, "--timeout 1h")] {
        let dir = path();
        let search = format!("exec {SEARCH} --test '. ./busy.sh' {flags}");
        let mut child =
            dir.write("busy.sh", BUSY).command(&search).stderr(Stdio::null()).spawn().unwrap();
        wait_until(|| dir.path("started").exists());
        signal(&child, ending);
        assert_eq!(child.wait().unwrap().code(), None);
        assert_ended(&dir);
    }
}

#[test]
fn a_timeout_lets_traps_clean_up_and_then_kills_what_is_left() {
    let dir = path();
    dir.write("busy.sh", format!("(trap '' TERM; exec sleep 600) & echo $! > deaf\n{BUSY}"));
    dir.fails(&format!("{SEARCH} --test 'sh busy.sh' --timeout 2"), &["timed out"]);
    dir.ok("cat deaf >> children; sleep 0.1");
    assert_ended(&dir);
}
