//! When things go wrong, earlier outputs stay whole and nothing of the user's is lost.

use std::io::Write;
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::process::{Child, Stdio};
use std::sync::Once;

use kspine::{Builder, Progress};
use rustix::process::Signal;

use crate::support::{Dir, KSPINE, assert_holds, signal, text, wait_until};

fn has_scratch(dir: &Dir, folder: &str) -> bool {
    dir.list(folder).iter().any(|name| name.starts_with(".kspine-scratch"))
}

/// A folder with a store and results of a small graph.
fn with_outputs() -> Dir {
    let dir = Dir::new();
    dir.ok("kspine generate path -n 9 --out small.mtx; kspine build small.mtx --out store
        kspine run small.mtx --out out --log log.csv --samples 5; cp -r out before; cp log.csv log.before");
    dir
}

#[track_caller]
fn assert_whole(dir: &Dir) {
    assert_eq!(dir.ok_json("kspine verify store >&2; diff -r out before; cmp log.csv log.before; kspine info store --json")["vertices"], 9);
    assert!(!has_scratch(dir, "") && !has_scratch(dir, "out"));
}

#[test]
fn a_write_that_fails_at_any_point_leaves_the_earlier_outputs() {
    let dir = with_outputs();
    dir.ok("kspine generate social -n 3000 -m 30000 --out big.mtx");
    // Limits in KiB that stop the spill, the graph, a table, and the report.
    for (limit, command) in [
        (8, "build big.mtx --out store"),
        (200, "build big.mtx --out store"),
        (0, "build small.mtx --out store"),
        (8, "run small.mtx --samples 7 --out out"),
        (64, "run small.mtx --samples 9000 --out out --log log.csv"),
        (8, "generate path --out small.mtx"),
    ] {
        dir.fails(&format!("ulimit -f {limit}; kspine {command}"), &["cannot write", "too large"]);
        assert_whole(&dir);
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_full_disk_is_an_error() {
    let dir = with_outputs();
    dir.fails("kspine export tree store > /dev/full", &["standard output", "No space"]);
    dir.fails("kspine run store --out out --log /dev/full", &["No space"]);
    assert_whole(&dir);
    // A real file system of 1 MiB, where the system lets a user mount one in private.
    if dir.run("mkdir disk; unshare -rm mount -t tmpfs tmpfs disk").status.success() {
        dir.write("fill.sh", "mount -t tmpfs -o size=1m tmpfs disk; kspine build small.mtx --out disk/store
            for n in 8000 11000 200000; do
              if kspine generate road -n $n | kspine build - --out disk/store && [ $n = 200000 ]; then exit 3; fi
              kspine verify disk/store; [ \"$(ls -A disk)\" = store ]
            done");
        assert_holds(&dir.both("unshare -rm bash -e fill.sh").1, &["No space"]);
    }
}

/// A build that has begun and waits for more input.
fn stalled_build(dir: &Dir) -> Child {
    let mut child = dir
        .command("exec kspine build - --out store -q")
        .stdin(Stdio::piped())
        .stdout(Stdio::null())
        .spawn()
        .unwrap();
    let edges: String = (1..50_000).map(|vertex| format!("{vertex} {}\n", vertex + 1)).collect();
    child.stdin.as_mut().unwrap().write_all(edges.as_bytes()).unwrap();
    wait_until(|| has_scratch(dir, ""));
    child
}

#[test]
fn an_interrupt_cleans_up_and_a_kill_is_cleaned_up_after() {
    let dir = with_outputs();
    for sent in [Signal::INT, Signal::TERM, Signal::KILL] {
        let mut child = stalled_build(&dir);
        let _still_open = child.stdin.take();
        signal(&child, sent);
        assert_eq!(child.wait().unwrap().signal(), Some(sent.as_raw()));
        if sent == Signal::KILL {
            assert!(has_scratch(&dir, ""));
            dir.ok("kspine build small.mtx --out another");
        }
        assert_whole(&dir);
    }
}

#[test]
fn two_commands_may_write_one_output() {
    let dir = with_outputs();
    let mut slow = stalled_build(&dir);
    assert_eq!(
        dir.ok_json(
            "kspine generate star -n 5 | kspine build - --out store >&2; kspine info store --json"
        )["vertices"],
        5
    );
    assert!(slow.wait().unwrap().success(), "its scratch was not taken for stale");
    assert_eq!(
        dir.ok_json("kspine verify store >&2; kspine info store --json")["vertices"],
        50_000
    );

    let racers: Vec<_> = (1..=4)
        .map(|seed| {
            dir.command(&format!("kspine run small.mtx --out new --name run-{seed} --samples 9"))
                .stdout(Stdio::null())
                .stderr(Stdio::piped())
                .spawn()
                .unwrap()
        })
        .collect();
    for output in racers.into_iter().map(|racer| racer.wait_with_output().unwrap()) {
        assert!(output.status.success(), "{}", text(&output.stderr));
    }
    let winner = dir.json("new/summary.json")["datasets"][0]["name"].as_str().unwrap().to_owned();
    assert!(
        dir.read("new/results.csv").contains(&winner)
            && dir.read("new/report.html").contains(&winner)
    );
    assert!(
        dir.list("new")
            .iter()
            .filter(|name| name.ends_with(".svg"))
            .all(|name| name.starts_with(&winner))
    );
}

#[test]
fn an_unwritable_folder_is_refused() {
    let dir = with_outputs();
    std::fs::copy(KSPINE, dir.path("kspine")).unwrap();
    dir.ok("chmod -R a+rX .; chmod a-w . out");
    for arguments in
        ["build small.mtx --out store", "run small.mtx --out out", "run small.mtx --out new"]
    {
        let mut command = dir.command(&format!("./kspine {arguments}"));
        if rustix::process::geteuid().is_root() {
            command.uid(65534);
        }
        let output = command.output().unwrap();
        assert_eq!(output.status.code(), Some(1));
        assert_holds(&text(&output.stderr), &["Permission denied"]);
    }
    dir.ok("chmod u+w . out");
    assert_whole(&dir);
}

#[test]
fn an_input_that_changes_while_it_is_read_is_refused() {
    struct Meddler<'a>(&'a Dir, Once, u64);
    impl Progress for Meddler<'_> {
        fn advance(&self, _: u64) {
            self.1.call_once(|| {
                std::fs::File::options()
                    .write(true)
                    .open(self.0.path("big.mtx"))
                    .unwrap()
                    .set_len(self.2)
                    .unwrap()
            });
        }
    }
    let dir = with_outputs();
    for length in [200_000, 9_000_000] {
        dir.ok("kspine generate path --out big.mtx");
        let meddler = Meddler(&dir, Once::new(), length);
        let error = Builder::new()
            .progress(&meddler)
            .store(dir.path("store"))
            .read(dir.path("big.mtx"))
            .unwrap_err();
        assert_holds(&error.to_string(), &["changed while"]);
        assert_whole(&dir);
    }
}

#[test]
fn out_never_destroys_what_kspine_did_not_write() {
    let dir = with_outputs();
    for (file, command) in [
        ("mine/notes.txt", "build small.mtx --out mine"),
        ("theirs/graph", "build small.mtx --out theirs"),
        ("store/notes.txt", "build small.mtx --out store"),
        ("file", "build small.mtx --out file"),
        ("file", "generate path --out file"),
        ("file", "generate lower-bound --pairs file"),
        ("file", "run small.mtx --out out --log file"),
        ("file", "search small.mtx --target 3 --journal file"),
        ("paper/results.csv", "run small.mtx --out paper"),
        ("plots/small-zoom.svg", "run small.mtx --out plots"),
    ] {
        dir.write(file, "precious").fails(&format!("kspine {command}"), &["not written by kspine"]);
        assert_eq!(dir.read(file), "precious");
    }
    dir.write("out/notes.txt", "kept").write("out/table.tex", "edited");
    assert_holds(
        &dir.both("kspine run small.mtx --out out --samples 9").1,
        &["edited-1-table.tex"],
    );
    assert_eq!(
        (dir.read("out/notes.txt"), dir.read("out/edited-1-table.tex")),
        ("kept".into(), "edited".into())
    );
}
