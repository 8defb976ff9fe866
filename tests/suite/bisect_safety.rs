//! `kspine bisect` loses nothing, and leaves the repository as it found it.

use std::process::{Child, Stdio};

use rustix::process::Signal;

use crate::histories::{History, Repository};
use crate::support::{assert_holds, signal, size, wait_until};

const BISECT: &str = "kspine bisect c0..main --test ../check";

/// The third test waits for as long as the file `hold` is there.
const HELD: &str = "kspine bisect HEAD~32..HEAD --test '../check; status=$?
    while [ -e ../hold ] && [ $(wc -l < ../tested) -ge 3 ]; do touch ../held; sleep 0.02; done; exit $status'";

fn hold(repository: &Repository, flags: &str) -> Child {
    repository.blame(21).ok("rm -f held; touch hold");
    let mut command = repository.command(&format!("cd app; exec {HELD} {flags}"));
    let child = command.stderr(Stdio::null()).spawn().unwrap();
    wait_until(|| repository.path("held").exists());
    child
}

#[test]
fn unsaved_work_and_other_business_are_refused() {
    let repository = Repository::new(History::line(9));
    let bisect = format!("cd app; {BISECT}");
    repository
        .blame(3)
        .write("app/part1/file", "mine")
        .fails(&bisect, &["uncommitted", "part1/file"]);
    repository.ok(&format!("{bisect} --jobs 2; git add part1"));
    repository.fails(&bisect, &["uncommitted"]);
    assert_eq!(repository.read("app/part1/file"), "mine");
    for (start, end, message) in [
        ("git bisect start", "git bisect reset", "git bisect reset"),
        ("git rebase --exec false c5", "git rebase --abort", "a rebase"),
        ("git cherry-pick c2", "git cherry-pick --abort", "a cherry-pick"),
    ] {
        repository.ok(&format!("cd app; git reset -q --hard; {start} || true"));
        repository.fails(&bisect, &[message]);
        repository.ok(&format!("cd app; {end}"));
    }
    repository.finds(3, BISECT);
}

#[test]
fn a_failed_checkout_is_no_answer_and_overwrites_nothing() {
    let notes = |commit| Vec::from_iter((commit == 2).then(|| "notes".into()));
    let repository = Repository::with(History::line(9), notes);
    repository.ok("cd app; git rm -q notes; git commit -q -m Remove; echo mine > notes");
    for ignored in ["", "notes"] {
        repository.blame(3).write("app/.git/info/exclude", ignored);
        repository.fails(&format!("cd app; {BISECT}"), &["cannot check out", "notes", "--skip"]);
        assert!(repository.tested().is_empty() && repository.read("app/notes") == "mine\n");
        repository.assert_at_rest();
    }
    // A file that the repository has lost stops a checkout half way.
    repository.ok("cd app; rm notes; lost=$(git rev-parse c4:n); mv .git/objects/${lost:0:2}/${lost:2} ../lost");
    for flags in ["", "--jobs 2"] {
        repository.blame(4).fails(&format!("cd app; {BISECT} {flags}"), &["cannot check out"]);
        assert!(!repository.tested().contains(&4));
        repository.assert_at_rest();
    }
}

#[test]
fn what_a_test_changes_is_stashed() {
    let repository = Repository::new(History::line(9));
    let test = "'../check; status=$?; echo more >> n; exit $status'";
    assert_holds(
        &repository.finds(3, &format!("kspine bisect c0.. --test {test}")).1,
        &["git stash list"],
    );
    assert_holds(&repository.ok("git -C app stash show -p"), &["+more"]);
    // Here the last test is at the commit that the user was on.
    let detached =
        format!("cd app; git checkout -q --detach; kspine bisect c0.. --test {test} >&2");
    assert_eq!(repository.blame(8).ok(&format!("{detached}; git status -s")), "");
}

#[test]
fn after_a_signal_the_same_command_resumes_and_after_the_end_it_starts_afresh() {
    let repository = Repository::new(History::line(33));
    for ending in [Signal::INT, Signal::TERM, Signal::KILL].into_iter().skip(size(1, 0)) {
        let mut child = hold(&repository, "");
        repository.fails(&format!("cd app; {BISECT}"), &["another bisection"]);
        signal(&child, ending);
        assert_eq!(child.wait().unwrap().code(), None);
        if ending != Signal::KILL {
            repository.assert_at_rest();
        }
        let (tests, notices) = repository.finds(21, &format!("rm ../hold; {HELD}"));
        assert!(tests == 3 && notices.contains("Resuming after 2"), "{tests} {notices}");
        assert_eq!(notices.contains("Going back to main"), ending == Signal::KILL);
        assert_eq!(repository.finds(7, HELD).0, 5);
    }
}

#[test]
fn scratch_work_trees_are_removed_after_any_signal() {
    let repository = Repository::new(History::line(33));
    for ending in [Signal::INT, Signal::KILL] {
        let mut child = hold(&repository, "--jobs 3");
        signal(&child, ending);
        child.wait().unwrap();
        assert_eq!(
            repository.list("").iter().any(|name| name.contains("-kspine-")),
            ending == Signal::KILL
        );
        repository.finds(21, &format!("rm ../hold; {HELD}"));
    }
}

#[test]
fn a_user_who_has_moved_on_after_a_kill_is_left_there() {
    let repository = Repository::new(History::line(33));
    let mut child = hold(&repository, "");
    signal(&child, Signal::KILL);
    child.wait().unwrap();
    for place in ["-b other c30", "--detach c31"] {
        let script = format!(
            "rm -f hold; cd app; git checkout -q {place}; git status -sb; git rev-parse HEAD
            {BISECT} > /dev/null; git status -sb; git rev-parse HEAD"
        );
        let printed = repository.ok(&script);
        assert_eq!(printed[..printed.len() / 2], printed[printed.len() / 2..]);
    }
}

#[test]
fn a_signal_at_the_prompt_goes_back_to_the_branch() {
    let repository = Repository::new(History::line(17));
    let mut command = repository.command("cd app; exec kspine bisect c0.. 2> ../said");
    let mut child = command.stdin(Stdio::piped()).spawn().unwrap();
    let _open = child.stdin.take();
    wait_until(|| repository.path("said").exists() && repository.read("said").contains("quit>"));
    assert_eq!(repository.read("app/n"), "8\n");
    signal(&child, Signal::INT);
    assert_eq!(child.wait().unwrap().code(), None);
    repository.assert_at_rest();
}

#[test]
fn the_answers_of_a_broken_test_do_not_decide() {
    let repository = Repository::new(History::line(33));
    let bisect = "kspine bisect c0.. --test 'sh ../mine'";
    for (flags, notice) in [("", "starts again"), ("--restart", "Test 1")] {
        repository.blame(21).write(
            "mine",
            "cat n >> ../tested; [ $(wc -l < ../tested) -lt 3 ] || exit 255; exit 2",
        );
        repository.fails(&format!("cd app; {bisect}"), &["stopped the search"]);
        repository.assert_at_rest();
        repository.write("mine", "../check");
        assert_holds(&repository.finds(21, &format!("{bisect} {flags}")).1, &[notice]);
    }
    // A journal of the user's own stays, and can be made surer.
    let kept = format!("{bisect} --journal ../journal");
    assert_eq!([0, 1].map(|_| repository.finds(21, &kept).0), [5, 0]);
    assert_holds(
        &repository.finds(21, &format!("{kept} --error-rate 0.05")).1,
        &["Resuming after 5"],
    );
    repository.fails(&format!("cd app; {kept} --find fix --error-rate 0.05"), &["another search"]);
}

#[test]
fn a_script_is_found_wherever_the_user_keeps_it() {
    let repository = Repository::new(History::line(size(8, 17)));
    // It tests the work tree that it lies in.
    let script = "#!/bin/sh\n[ -e n ] && cd \"$(dirname \"$0\")\"/.. && ../check\n";
    repository.write("app/tools/my check.sh", script).write("app/input", "");
    repository.ok("cd app; chmod +x tools/*");
    let tests = [
        "kspine bisect c0.. --test '\"tools/my check.sh\"'",
        "kspine bisect c0.. --test 'cat input && sh tools/my\\ check.sh'",
        "cd tools; kspine bisect c0.. --test \"'./my check.sh'\"",
    ];
    // It is untracked, then ignored, and then tracked since the last commit.
    let changes =
        ["", "echo tools > .git/info/exclude", "git add -f tools; git commit -q -m Check"];
    for (round, change) in changes.into_iter().enumerate() {
        repository.ok(&format!("cd app; {change}"));
        // At the small size, each test comes once with one job and once with two.
        let cases = [1, 2].into_iter().flat_map(|jobs| tests.map(|test| (test, jobs)));
        for (test, jobs) in cases.skip(size(round, 0)).step_by(size(3, 1)) {
            repository.finds(6, &format!("{test} --jobs {jobs}"));
            assert_eq!(repository.read("app/tools/my check.sh"), script);
        }
    }
}

#[test]
fn a_file_whose_absence_is_tested_is_not_lent() {
    let added = |commit| Vec::from_iter((commit == 6).then(|| "added".into()));
    let repository = Repository::with(History::line(17), added);
    for jobs in [1, 3] {
        repository
            .finds(6, &format!("kspine bisect c0.. --test '! test -f ./added' --jobs {jobs}"));
    }
}

#[test]
fn scratch_work_trees_do_not_follow_a_hook_s_variables_back() {
    let repository = Repository::new(History::line(17));
    let variables = "GIT_DIR=$PWD/.git GIT_WORK_TREE=$PWD GIT_INDEX_FILE=$PWD/.git/index";
    let test = "'[ $KSPINE_VERTEX = $(git rev-parse HEAD) ] || exit 255; ../check'";
    repository.finds(6, &format!("{variables} kspine bisect c0.. --test {test} --jobs 2"));
}
