//! The checkouts of `kspine bisect` overwrite nothing that is not saved, and are whole or undone.

use crate::histories::{History, Repository};
use crate::support::{assert_holds, size, text};

const BISECT: &str = "kspine bisect c0..main --test ../check";

/// Its test changes a tracked file that each checkout must write.
const MESSY: &str =
    "kspine bisect c0..main --test '../check; status=$?; echo more >> n; exit $status'";

/// The file `settings` is the same in every commit.
fn with_settings() -> Repository {
    Repository::with(History::line(9), |commit| {
        Vec::from_iter((commit == 0).then(|| "settings".into()))
    })
}

#[test]
fn an_edit_that_git_was_told_to_overlook_survives_a_stash() {
    for flag in ["--assume-unchanged", "--skip-worktree"] {
        let repository = with_settings();
        repository.ok(&format!("cd app; git update-index {flag} settings; echo mine > settings"));
        let flags = repository.ok("git -C app ls-files -v");
        repository.finds(3, MESSY);
        assert_eq!(repository.read("app/settings"), "mine\n");
        assert_eq!(repository.ok("git -C app ls-files -v"), flags);
        // In a file that a checkout must write, the edit stops the bisection.
        repository.ok(&format!("cd app; git update-index {flag} n; : > n"));
        repository.fails(&format!("cd app; {MESSY}"), &["cannot check out"]);
        assert_eq!(repository.read("app/n"), "");
        repository.assert_at_rest();
    }
}

#[test]
fn files_in_a_folder_that_has_replaced_a_tracked_file_survive() {
    for ignored in ["", "*.o"] {
        let repository = with_settings();
        repository.write("app/.git/info/exclude", ignored);
        let replace = "rm settings && mkdir settings && echo mine > settings/a.o";
        repository.run(&format!("cd app; kspine bisect c0.. --test '{replace}; echo >> n; false'"));
        assert_eq!(repository.read("app/settings/a.o"), "mine\n");
    }
}

#[test]
fn a_commit_made_at_the_prompt_is_kept_on_a_branch() {
    let repository = Repository::new(History::line(17));
    let commit = "echo mine > notes; git add notes; git commit -q -m Notes";
    repository.finds(11, &repository.by_hand("c0..", commit));
    let branch = repository.ok("git -C app branch --list 'kspine-saved-*'");
    assert_holds(&repository.read("said"), &["(Notes) was on no branch", branch.trim()]);
    assert_eq!(repository.ok(&format!("git -C app show {}:notes", branch.trim())), "mine\n");
    // The same holds at the last prompt, and a commit that has a branch gets no second one.
    let amend = "git commit -q --amend -m Amended";
    let quit = format!(
        "cd app; {{ until [ $(cat n || :) = 8 ] && [ ! -e .git/kspine/checkout ]; do sleep 0.01; done; {amend}; echo quit; }} 2> /dev/null"
    );
    repository.ok(&format!("{quit} | kspine bisect c0.."));
    repository.finds(11, &repository.by_hand("c0..", &format!("git switch -q -c mine; {commit}")));
    let subjects =
        repository.ok("git -C app branch --list 'kspine-*' --format '%(subject)' | sort");
    assert_eq!(subjects, "Amended\nNotes\n");
}

#[test]
fn an_answer_is_for_head() {
    let repository = Repository::new(History::line(17));
    // Commit 8 is proposed, and is bad.
    repository.finds(7, &repository.by_hand("c2..c14", "git reset -q --hard HEAD~3"));
    assert_holds(&repository.read("said"), &["(Change 5), so the answer is for that commit"]);
    for (culprit, elsewhere) in [(7, "c0"), (9, "main")].into_iter().take(size(1, 2)) {
        repository.finds(
            culprit,
            &repository.by_hand("c2..c14", &format!("git checkout -q {elsewhere}")),
        );
        assert_holds(&repository.read("said"), &["not between the ends"]);
    }
    let moving = "cd app; kspine bisect c0.. --test 'git reset -q --hard HEAD~3; ../check'";
    for jobs in [1, 2] {
        repository.fails(&format!("{moving} --jobs {jobs}"), &["HEAD moved", "No answer was kept"]);
    }
    // A test may commit a fix that it needs.
    repository.finds(7, "kspine bisect c0.. --test 'git commit -q --allow-empty -m Fix; ../check'");
}

/// Commits 1 to 5 have a large file, and a small one that is written before it.
fn with_a_large_file() -> Repository {
    let repository = Repository::new(History::line(1));
    repository.ok("cd app; for n in 1 2 3 4 5 6 7 8; do
            echo $n > n; rm -rf old a; [ $n -gt 5 ] || { mkdir old; seq 99999 > old/large; echo $n > a; }
            git add -A; git commit -q -m \"Change $n\"; git tag c$n
        done");
    repository
}

#[test]
fn a_checkout_that_runs_out_of_room_is_undone_whatever_git_says() {
    let repository = with_a_large_file();
    repository.write("bad", "4\n5\n6\n7\n8\n").write("tested", "");
    let limit = "[ $1 != checkout ] || ulimit -f 64";
    let wrappers = [
        // Git is killed, and leaves its lock.
        limit.to_owned(),
        format!("trap '' XFSZ; {limit}"),
        // It exits with 0, and complains in German.
        format!(
            "trap '' XFSZ; {limit}
            [ $1 != checkout ] || {{ $git \"$@\" 2> /dev/null || echo Fehler >&2; exit 0; }}"
        ),
    ];
    for (round, wrapper) in wrappers.iter().enumerate() {
        let wrapped = repository.wrap_git(wrapper);
        for &jobs in size(&[1 + round % 2][..], &[1, 2]) {
            let bisect = format!("{wrapped} cd app; {BISECT} --jobs {jobs} --skip c5..c7");
            repository.fails(&bisect, &["cannot check out"]);
            repository.assert_at_rest();
            assert!(repository.tested().is_empty());
            assert_eq!(repository.ok("cd app; git status -s; ls; git stash list"), "n\npart0\n");
        }
    }
    assert_eq!(repository.named(BISECT), 4);
}

#[test]
fn a_checkout_that_cannot_be_undone_is_mended_by_the_next_command() {
    let repository = Repository::new(History::line(9));
    repository.before_writing_n("[ ! -e ../broken ] || exit 1");
    repository.blame(3).write("broken", "");
    repository.fails(&format!("cd app; {BISECT}"), &["could not be undone", "ssh-add"]);
    assert!(!repository.path("app/n").exists());
    repository.finds(3, &format!("rm ../broken; {BISECT}"));
    assert_eq!(repository.ok("git -C app stash list"), "");
}

#[test]
fn no_failure_of_git_is_taken_for_an_answer() {
    let repository = Repository::new(History::line(4));
    repository.blame(3).write("app/input", "");
    let bisect = "kspine bisect c0..c3 --test 'cat input && ../check' --skip c1 --restart";
    let wrapped = repository.wrap_git(
        "printf . >> $TMPDIR/calls; read calls < $TMPDIR/calls; [ ${#calls} != $FAILING ] || kill -KILL $$",
    );
    let run = |failing: usize| {
        repository.run(&format!("{wrapped} : > calls; cd app; FAILING={failing} {bisect}"))
    };
    assert!(run(0).status.success());
    for failing in (1..=repository.read("calls").len()).step_by(size(7, 1)) {
        let output = run(failing);
        let (printed, said) = (text(&output.stdout), text(&output.stderr));
        assert!(
            printed.is_empty() || printed.starts_with(&repository.hash(3)),
            "{failing}: {printed}"
        );
        assert!(output.status.success() || said.contains("`git "), "{failing}: {said}");
        if repository.path("app/.git/kspine/debts").exists() {
            repository.ok(&format!("cd app; {bisect}"));
        }
        repository.assert_at_rest();
    }
}

#[test]
fn a_cherry_pick_is_noticed_between_its_steps() {
    let repository = Repository::new(History::line(9));
    let bisect = format!("cd app; {BISECT}");
    repository.ok("cd app; git cherry-pick c2 c3 || git commit -q -a -m Resolved");
    repository.fails(&bisect, &["a series of cherry-picks"]);
}

#[test]
#[ignore = "needs reftable"]
fn a_cherry_pick_is_noticed_in_a_reftable() {
    let repository = Repository::new(History::line(9));
    let bisect = format!("cd app; {BISECT}");
    let clone = repository.run("mv app files; git clone -q --ref-format reftable files app");
    assert!(clone.status.success(), "this test needs git 2.45 or later: {}", text(&clone.stderr));
    repository
        .ok("cd app; git -c user.name=Test -c user.email=test@example.invalid cherry-pick c2 || :");
    repository.fails(&bisect, &["a cherry-pick is under way"]);
    repository.ok("git -C app rev-parse --verify CHERRY_PICK_HEAD");
}

#[test]
fn a_job_that_a_hook_leaves_running_is_not_waited_for() {
    let repository = Repository::new(History::line(9));
    let hook = "#!/bin/sh\nwhile [ -e \"$TMPDIR/check\" ]; do sleep 0.1; done &\n";
    repository
        .write("app/.git/hooks/post-checkout", hook)
        .ok("chmod +x app/.git/hooks/post-checkout");
    repository.finds(3, BISECT);
}
