//! The file systems of Macs and clusters, as Linux can imitate them.

use std::process::Stdio;

use crate::support::{Dir, assert_holds, size, text, wait_until};

fn config() -> String {
    format!(
        "samples = 300
        distances = '0-11'
        [[dataset]]
        name = 'road'
        generate = {{ kind = 'road', vertices = {} }}
        random_roots = 1",
        size(5000, 60_000)
    )
}

/// A folder with a config, its plain results, and `with MODE COMMAND...` to run under the shim.
fn with_shim() -> Dir {
    let dir = Dir::new();
    dir.write("c.toml", config()).write("with", "SHIM=$1 LD_PRELOAD=$PWD/shim.so exec \"${@:2}\"");
    dir.ok("cc -shared -fPIC -o shim.so \"$PROJECT/tests/suite/shim.c\" -ldl; kspine sweep c.toml --out plain");
    dir
}

/// Runs four shards at once, each started by `start` with its number in `$n`, and gathers them.
/// Returns the shards' notices.
#[track_caller]
fn shards(dir: &Dir, start: &str, out: &str) -> String {
    let (_, notices) = dir.both(&format!(
        "for n in 1 2 3 4; do {start} --shard $n/4 & jobs+=($!); done
        for job in ${{jobs[*]}}; do wait $job; done"
    ));
    assert_eq!(dir.ok(&format!("find {out} -name '.kspine-scratch-*'")), "");
    assert_holds(
        &dir.both(&format!("n=1; {start}")).1,
        &["road: 0 distances to run", "root=1: 0 distances to run"],
    );
    assert_eq!(dir.read(&format!("{out}/results.csv")), dir.read("plain/results.csv"));
    assert_eq!(dir.ok(&format!("find {out} -name '.kspine-scratch-*'")), "");
    notices
}

#[test]
fn shards_need_no_working_locks() {
    let dir = with_shim();
    for mode in ["no-locks", "idle-locks"] {
        let start = format!("bash with {mode} kspine sweep c.toml --out {mode}");
        shards(&dir, &start, mode);
        // Each shard may find the store damaged, and none may take another's new one for that.
        dir.ok(&format!("rm -r {mode}/units; truncate -s 99 {mode}/stores/*/tree"));
        shards(&dir, &start, mode);
    }
    let (_, notices) = dir.both(
        "bash with no-locks kspine generate path --vertices 9 --out g.mtx
        bash with no-locks kspine search g.mtx --target 3 --journal j",
    );
    assert_holds(&notices, &["j cannot be locked"]);
}

/// Two mounts of the folder `server`, which keep open files and miss new names as NFS clients do.
struct Clients<'a>(&'a Dir);

impl<'a> Clients<'a> {
    fn mount(dir: &'a Dir, flags: &str) -> Self {
        let (clients, mount) = (
            Self(dir),
            format!(
                "bindfs --no-allow-other --multithreaded {flags} -o negative_timeout=30 server"
            ),
        );
        let output = dir.run(&format!("mkdir -p server 0 1; {mount} 0; {mount} 1"));
        assert!(
            output.status.success(),
            "this test needs bindfs, and the right to mount with FUSE: {}",
            text(&output.stderr)
        );
        clients
    }
}

impl Drop for Clients<'_> {
    fn drop(&mut self) {
        self.0.run("fusermount -uz 0; fusermount -uz 1");
    }
}

#[test]
#[ignore = "needs bindfs"]
fn shards_may_be_on_different_nfs_clients() {
    let dir = with_shim();
    for (out, locks) in [("shared", "--enable-lock-forwarding"), ("local", "")] {
        let _clients = Clients::mount(&dir, locks);
        // A dry run makes both clients miss the store before it is built.
        dir.ok(&format!("mkdir -p server/{out}/stores; for n in 0 1; do kspine sweep c.toml --out $n/{out} --dry-run; done"));
        let notices = shards(
            &dir,
            &format!("kspine sweep c.toml --out $((n % 2))/{out}"),
            &format!("server/{out}"),
        );
        assert!(
            locks.is_empty() || notices.matches("building its store").count() == 2,
            "{notices}"
        );
    }
}

#[test]
fn a_staging_folder_is_left_while_its_owner_may_live() {
    let dir = with_shim();
    let mut waiting = dir.command("exec bash with idle-locks kspine build - --out out/store -q");
    let mut waiting = waiting.stdin(Stdio::piped()).stdout(Stdio::null()).spawn().unwrap();
    wait_until(|| !dir.list("out").is_empty());
    dir.ok("cd out; mkdir -p .kspine-scratch-{0-1-lately,0-1-long,earlier}/new; touch -d '8 days ago' .*long{,/new}
        cd ..; bash with idle-locks kspine generate path --vertices 9 --out out/g.mtx");
    std::io::Write::write_all(&mut waiting.stdin.take().unwrap(), b"1 2\n").unwrap();
    assert!(waiting.wait().unwrap().success());
    assert!(dir.list("out").iter().eq([".kspine-scratch-0-1-lately", "g.mtx", "store"]));
}

#[test]
fn a_flush_that_is_not_supported_is_no_fault_but_one_that_fails_is() {
    let dir = with_shim();
    dir.ok(
        "with() { bash with no-flush kspine \"$@\"; }
        with generate path --vertices 9 --out g.mtx; with build g.mtx --out store
        with search store --target 3 --journal j; with sweep c.toml --out out; kspine verify store",
    );
    assert_eq!(dir.read("out/results.csv"), dir.read("plain/results.csv"));
    dir.fails("bash with bad-disk kspine build g.mtx --out other", &["Input/output error"]);
}

#[test]
fn a_name_may_change_its_case_on_a_disk_that_ignores_it() {
    let dir = with_shim();
    dir.write("g", "1 2\n2 3\n3 4\n");
    for name in ["Roads", "roads", "roads", "ROADS"] {
        dir.ok(&format!("bash with no-case kspine run g --name {name} --out out"));
        let plots: Vec<_> =
            dir.list("out").into_iter().filter(|file| file.ends_with(".svg")).collect();
        assert!(
            plots.len() == 5 && dir.read(&format!("out/{}", plots[0])).contains(name),
            "{plots:?}"
        );
    }
    // Where case counts, the other spelling is another file, and the user's.
    dir.write("out/rOads-zoom.svg", "mine")
        .fails("kspine run g --name rOads --out out", &["rOads-zoom.svg"]);
}
