//! Signals at awkward moments of a bisection, and checkouts that hang.

use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::process::{Child, Stdio};
use std::time::Instant;

use rustix::process::{Pid, Signal, kill_process_group};

use crate::bisect_submodules::with_submodule;
use crate::histories::{History, Repository};
use crate::model::Random;
use crate::support::{assert_holds, rounds, signal, size, wait_until};

const BISECT: &str = "kspine bisect c0..main --test ../check";

/// In a process group of its own, as a shell starts it.
fn start(repository: &Repository, command: &str) -> Child {
    let mut command = repository.command(&format!("cd app; exec {command} 2> ../said"));
    command.process_group(0).stdout(Stdio::null()).spawn().unwrap()
}

/// As Ctrl-C does. The group may be gone already.
fn signal_group(child: &Child, signal: Signal) {
    let _ = kill_process_group(Pid::from_child(child), signal);
}

fn ended_by(mut child: Child) -> Option<i32> {
    wait_until(|| child.try_wait().unwrap().is_some());
    child.wait().unwrap().signal()
}

#[test]
fn every_byte_survives_a_signal_at_any_moment_and_the_same_command_then_finishes() {
    let (repository, mut random) = (with_submodule(true), Random::new(12));
    repository.ok("cd app; git update-index --assume-unchanged settings; echo '*.log' > .git/info/exclude
        for file in settings untracked ignored.log lib/notes lib/untracked; do echo \"my $file\" > $file; done");
    repository.write(
        "app/test.sh",
        "n=$(cat n); echo more >> n; echo more >> part0/file; [ $(cat lib/version) -lt 4 ]",
    );
    let state = "cd app; find . -name .git -prune -o -type f -exec cksum {} + | sort
        git status -sb; git ls-files -v; git -C lib status -sb; git branch; git -C lib branch";
    let before = repository.ok(state);
    let commands = ["--picture ../p.svg", "--jobs 2"].map(|flags| {
        let bisect = format!("kspine bisect c2..HEAD --test 'sh test.sh' {flags}");
        let started = Instant::now();
        assert_eq!(repository.named(&bisect), 8);
        (bisect, started.elapsed())
    });
    for round in 0..rounds(size(2, 12)) {
        let (bisect, length) = &commands[usize::from(round % 4 == 1)];
        let (ending, child) =
            ([Signal::KILL, Signal::INT, Signal::TERM][round % 3], start(&repository, bisect));
        std::thread::sleep(length.mul_f64(random.unit()));
        // SIGTERM comes from `kill`, and reaches kspine alone.
        if ending == Signal::TERM {
            signal(&child, ending)
        } else {
            signal_group(&child, ending)
        }
        ended_by(child);
        let said = format!("round {round}, {ending:?}: {}", repository.read("said"));
        if ending != Signal::KILL {
            assert_eq!(repository.ok(state), before, "{said}");
            repository.assert_at_rest();
        }
        assert_eq!(repository.named(bisect), 8, "{said}");
        assert_eq!(repository.ok(state), before, "{said}");
    }
}

#[test]
fn a_signal_during_the_last_checkout_keeps_the_answers_and_frees_the_lock() {
    let repository = Repository::new(History::line(9));
    let hook = "#!/bin/sh\n[ $(cat n) = 8 ] || exit 0; touch ../held; while [ -e ../hold ]; do sleep 0.01; done";
    repository.blame(3).write("app/.git/hooks/post-checkout", hook);
    repository.ok("chmod +x app/.git/hooks/post-checkout; touch hold");
    let bisect = format!("{BISECT} --picture ../p.svg");
    let child = start(&repository, &bisect);
    wait_until(|| repository.path("held").exists());
    signal(&child, Signal::TERM);
    wait_until(|| repository.read("said").contains("Ctrl-C again"));
    repository.ok("rm hold");
    assert_eq!(ended_by(child), Some(Signal::TERM.as_raw()));
    repository.assert_at_rest();
    assert_eq!(repository.finds(3, &bisect).0, 0);
    assert!(repository.path("p.svg").exists());
}

#[test]
fn a_checkout_that_hangs_is_ended_by_a_signal_and_the_way_home_by_a_second() {
    let repository = Repository::new(History::line(9));
    repository.blame(3).before_writing_n(
        "[ ! -e ../once ] || { mv ../once ../held; sleep 1000; }
        [ ! -e ../always ] || { touch ../held; sleep 1000; }",
    );
    for hangs in ["once", "always"] {
        repository.ok(&format!("rm -f held; touch {hangs}"));
        let mut child = start(&repository, BISECT);
        wait_until(|| repository.path("held").exists());
        signal_group(&child, Signal::INT);
        if hangs == "always" {
            wait_until(|| repository.read("said").contains("Ctrl-C again"));
            assert!(child.try_wait().unwrap().is_none());
            signal_group(&child, Signal::INT);
        }
        assert_eq!(ended_by(child), Some(Signal::INT.as_raw()));
        if hangs == "once" {
            repository.assert_at_rest();
        }
    }
    repository.finds(3, &format!("rm ../always; {BISECT}"));
}

#[test]
fn a_checkout_that_outlives_its_bisection_is_waited_for() {
    let repository = Repository::new(History::line(9));
    repository
        .blame(3)
        .before_writing_n("touch ../held; while [ -e ../hold ]; do sleep 0.01; done");
    repository.write("hold", "");
    let child = start(&repository, BISECT);
    wait_until(|| repository.path("held").exists());
    signal_group(&child, Signal::KILL);
    ended_by(child);
    let mut second = start(&repository, BISECT);
    wait_until(|| repository.read("said").contains("Waiting for"));
    repository.ok("rm hold");
    assert!(second.wait().unwrap().success());
    repository.assert_at_rest();
}

#[test]
fn a_checkout_that_is_killed_with_its_bisection_is_undone_by_the_next() {
    let early = |commit| Vec::from_iter((commit == 1).then(|| "early/file".into()));
    let repository = Repository::with(History::line(9), early);
    repository.ok("cd app; git rm -q -r early; git commit -q -m Remove");
    // The filter's process group is git's.
    repository
        .blame(3)
        .before_writing_n("[ ! -e ../kspine ] || { kill -KILL $(cat ../kspine) 0; }");
    let child = start(&repository, &format!("sh -c 'echo $$ > ../kspine; exec {BISECT}'"));
    assert_eq!(ended_by(child), Some(Signal::KILL.as_raw()));
    assert!(
        repository.path("app/early/file").exists()
            && repository.path("app/.git/index.lock").exists()
    );
    repository.finds(3, &format!("rm ../kspine; {BISECT}"));
    assert_eq!(repository.ok("cd app; git status -s; git stash list"), "");
}

#[test]
fn a_checkout_that_asks_for_a_passphrase_fails_with_advice() {
    let repository = Repository::new(History::line(9));
    let ssh = "#!/bin/sh\nread passphrase < /dev/tty || exit 255\n";
    repository.blame(3).write("ssh", ssh).ok("chmod +x ssh; mv app whole
        git -C whole config uploadpack.allowFilter true
        git clone -q --filter=blob:none \"file://$PWD/whole\" app; cd app; git branch -q --unset-upstream
        git config remote.origin.url localhost:whole; git config core.sshCommand \"$TMPDIR/ssh\"");
    // It gets a terminal on which nobody types.
    let on_terminal = "import os, pty, sys
process, terminal = pty.fork()
if process == 0:
    os.dup2(os.open('../said', os.O_WRONLY | os.O_CREAT), 2)
    os.execvp('sh', ['sh', '-c', sys.argv[1]])
sys.exit(os.WEXITSTATUS(os.waitpid(process, 0)[1]))";
    repository.write("terminal.py", on_terminal);
    let mut child =
        repository.command(&format!("cd app; python3 ../terminal.py '{BISECT}'")).spawn().unwrap();
    wait_until(|| child.try_wait().unwrap().is_some());
    assert_eq!(child.wait().unwrap().code(), Some(1));
    assert_holds(&repository.read("said"), &["cannot check out", "ssh-add"]);
    repository.assert_at_rest();
}
