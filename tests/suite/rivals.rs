//! Comparisons of speed in a sweep. No test depends on how long anything takes: each comparison is
//! out of time as soon as it has its fewest rounds.

use std::collections::BTreeMap;

use rustix::process::Signal;

use crate::support::{Dir, KSPINE, assert_holds, rows, signal, wait_until};

const SWEEP: &str = "kspine sweep s.toml --out out";

/// A folder with a graph, whose name a shell would misread, and a config for it.
fn study(dataset: &str, throughput: &str) -> Dir {
    let dir = Dir::new();
    let config = format!(
        "samples = 20\ndistances = [2]\nstrategies = ['spine']\n\
         [[dataset]]\nname = 'g'\npath = '-a $(touch run) b.mtx'\n{dataset}\n\
         [throughput]\nthreads = 1\nturns = 1\nseconds = 0.001\nmax_seconds = 0.001\n{throughput}\n"
    );
    dir.write("s.toml", config).ok("kspine generate road -n 300 --out './-a $(touch run) b.mtx'");
    dir
}

/// Writes a rival that passes for a kspine, and otherwise does what `script` says.
fn write_rival(dir: &Dir, name: &str, script: &str) {
    let start = "#!/bin/sh\n[ \"$1\" = --version ] && exec echo 'kspine 0.0.1 (other)'";
    dir.write("text", format!("{start}\n{script}\n"));
    // A file that this process has had open for writing may be too busy to run.
    dir.ok(&format!("install text {name}"));
}

/// The rows of `comparison.csv`, each by its columns' names.
fn comparisons(dir: &Dir) -> Vec<BTreeMap<String, String>> {
    let text = dir.read("out/comparison.csv");
    assert!(
        text.starts_with("dataset,work,threads,cache,rival,ratio,low,high,cpu_ratio,turns,verdict")
    );
    let names = || text.lines().next().unwrap().split(',').map(str::to_owned);
    rows(&text).into_iter().map(|row| names().zip(row).collect()).collect()
}

fn columns(dir: &Dir, names: &[&str]) -> Vec<String> {
    let cells =
        |row: &BTreeMap<_, String>| Vec::from_iter(names.iter().map(|&name| row[name].clone()));
    comparisons(dir).iter().map(|row| cells(row).join(" | ")).collect()
}

#[test]
fn rivals_and_commands_take_turns_on_the_same_file() {
    let dir = study(
        "root = 7",
        "rivals = { old = 'old' }\ntimeout = 600\nfail_below = 1e-9\n\
         commands = { '=<cat>' = 'echo $KSPINE_THREADS $(wc -c < \"$KSPINE_GRAPH\") >> seen' }",
    );
    write_rival(
        &dir,
        "old",
        &format!("echo \"$1\" >> '{}'; exec '{KSPINE}' \"$@\"", dir.path("asked").display()),
    );
    for flag in ["--check", "--dry-run"] {
        assert_holds(
            &dir.ok(&format!("{SWEEP} {flag}")),
            &["the rival old: ./old", "the command =<cat>: echo"],
        );
    }
    dir.ok(&format!("{SWEEP} --shard 1/1; test ! -e seen; test ! -e asked"));

    let printed = dir.ok("mkdir elsewhere; cd elsewhere; kspine sweep ../s.toml --out ../out");
    assert_eq!(
        columns(&dir, &["work", "rival", "turns", "same_results"]),
        [
            "run | old | 6 | true",
            "run | '=<cat> | 6 | ",
            "build | old | 6 | ",
            "search spine | old | 6 | true"
        ]
    );
    for row in comparisons(&dir) {
        let [low, ratio, high] =
            ["low", "ratio", "high"].map(|name| row[name].parse::<f64>().unwrap());
        assert!([0.0, low, ratio, high].is_sorted());
        assert_eq!(
            (row["verdict"] == "faster", row["verdict"] == "slower"),
            (low > 1.0, high < 1.0)
        );
    }
    // Each has a turn to warm up. The rival also builds the store that it searches.
    assert_eq!(
        dir.read("asked"),
        ["run\n".repeat(7), "build\n".repeat(8), "run\n".repeat(7)].concat()
    );
    assert_eq!(
        dir.read("seen"),
        format!("1 {}\n", dir.read("-a $(touch run) b.mtx").len()).repeat(7)
    );
    assert!(!dir.path("run").exists() && dir.list("elsewhere").is_empty());

    let (machine, version) = (dir.json("out/machine.json"), dir.ok("kspine --version"));
    assert_eq!(machine["rivals"][0]["version"], "kspine 0.0.1 (other)");
    assert_eq!(machine["commit"].as_str(), version.split(['(', ')']).nth(1));
    assert_holds(
        &printed,
        &["Against old, kspine is ", "The rival old is kspine 0.0.1 (other)", version.trim()],
    );
    assert_holds(
        &dir.read("out/report.html"),
        &["Against =&#60;cat&#62;, kspine is ", version.trim()],
    );
    assert_holds(
        &dir.read("out/comparison.svg"),
        &["kspine against =&lt;cat&gt;", "g: search spine, 1 thread"],
    );
}

#[test]
fn a_rival_that_fails_has_a_reason_and_no_time() {
    let rivals = "work = 'run'\ntimeout = 600\nrivals = { idle = 'idle', other = 'other', true = '/usr/bin/true' }\n\
        [throughput.commands]\nfirst = '''\nfalse\ntrue'''\n\
        late = 'echo >> turns; [ $(wc -l < turns) -lt 4 ] || { echo no memory >&2; exit 3; }'";
    let dir = study("", rivals);
    write_rival(&dir, "idle", "exit 0");
    write_rival(&dir, "other", &format!("exec '{KSPINE}' \"$@\" --root 9"));
    let (printed, notices) = dir.both(SWEEP);
    let found = columns(&dir, &["rival", "turns", "same_results", "reason"]);
    assert_eq!(
        found[..2],
        ["idle |  |  | ended without writing its output", "other | 6 | false | "]
    );
    assert_holds(&found[2], &["true |  |  | is not a kspine binary"]);
    assert_eq!(
        found[3..],
        [
            "first |  |  | failed (exit status: 1)",
            "late |  |  | failed (exit status: 3): no memory"
        ]
    );
    assert_eq!(
        columns(&dir, &["ratio", "verdict"]).iter().filter(|row| *row == " | failed").count(),
        4
    );
    assert_holds(&notices, &["late failed (exit status: 3)", "the results of other differ"]);
    assert_holds(
        &printed,
        &["Against late, there is no ratio, because late failed", ", results differ"],
    );

    let guarded =
        study("", "work = 'build'\nrivals = { idle = 'idle' }\ntimeout = 600\nfail_below = 0.5");
    write_rival(&guarded, "idle", "exit 0");
    guarded.fails(SWEEP, &["the comparison with idle failed", "without writing its output"]);
}

#[test]
fn a_command_does_not_outlive_its_time_limit_or_the_sweep() {
    let stuck = "work = 'run'\ncommands = { stuck = 'sleep 600 & echo $! > id; mv id pid; wait' }";
    let dir = study("", &format!("{stuck}\ntimeout = 0.05"));
    dir.ok(SWEEP);
    assert_eq!(columns(&dir, &["verdict", "reason"]), ["failed | timed out after 0.05 s"]);

    let dir = study("", &format!("{stuck}\ntimeout = 600"));
    let mut sweep = dir.command(&format!("exec {SWEEP} --quiet")).spawn().unwrap();
    wait_until(|| dir.path("pid").exists());
    signal(&sweep, Signal::TERM);
    assert!(!sweep.wait().unwrap().success());
    assert_eq!(dir.ok("ps -o stat= -p $(cat pid) | grep -v Z || true"), "");
    assert!(dir.list("out").iter().eq(["stores", "units"]));
}

#[test]
fn settings_are_compared_with_their_first_value() {
    let dir = study("trees = ['dfs', 'bfs']\nstrategies = ['centroid', 'spine']", "");
    assert_holds(
        &dir.ok(SWEEP),
        &["Against tree=bfs, tree=dfs is ", "Against strategy=spine, strategy=centroid is "],
    );
    assert_eq!(
        columns(&dir, &["dataset", "work", "subject", "rival"]),
        [
            "g tree=dfs | search centroid | tree=dfs | tree=bfs",
            "g tree=dfs | search spine | tree=dfs | tree=bfs",
            "g tree=dfs | search | strategy=centroid | strategy=spine",
            "g tree=bfs | search | strategy=centroid | strategy=spine",
            "g tree=dfs | build | tree=dfs | tree=bfs",
        ]
    );
}

/// Each kspine is given the run's settings as flags, so the first that it refuses shows here.
#[test]
fn a_rival_gets_every_setting_of_the_run() {
    let dir = study("", "");
    dir.write("e.txt", "w;a;b\n1;x;y\n1;y;z\n1;z;007\n1;x;z\n").write("p.csv", "t,p\nx,z\n007,x\n");
    dir.ok("kspine build ./-a*.mtx --tree dfs-random --seed 5 --out store");
    let datasets = [
        "path = 'e.txt'\ncolumns = ['a', 'b']\ndelimiter = ';'\nheader = true\ntext_ids = true\nroot = '007'\n\
         pairs = 'p.csv'\npairs_columns = ['p', 't']\nhistory = 'p.csv'\nhistory_columns = ['p', 't']\n\
         strategies = ['bayes']\nerror_rate = 0.1\nseed = 4",
        "path = 'store'\nstrategies = ['spine']\nsamples = 9\ndistances = '1-3'",
        "generate = { kind = 'lower-bound', l = 5, sorted = true }\nstrategies = ['trace']\ntree = 'dfs-random'",
    ];
    let keep = format!(
        "'{KSPINE}' \"$@\" || exit\nfor word; do case $word in --out=*) out=${{word#*=}};; esac; done\n\
         [ \"$1\" = build ] || [ -e first.csv ] || cp \"$out/results.csv\" first.csv"
    );
    write_rival(&dir, "old", &keep);
    for dataset in datasets {
        let table = "threads = 1\nturns = 1\nseconds = 0.001\nmax_seconds = 0.001\ntimeout = 600";
        dir.write("s.toml", format!("[[dataset]]\nname = 'timed'\n{dataset}\n[throughput]\n{table}\ndistances = 1\nwork = ['run', 'search']\nrivals = {{ old = 'old' }}"));
        dir.ok(&format!("rm -f first.csv; {SWEEP}; cmp first.csv out/results.csv"));
        assert_eq!(columns(&dir, &["same_results"]), ["true"; 2], "{dataset}");
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_cold_file_is_read_from_the_disk_or_the_timing_is_refused() {
    // The command counts its own reads from the disk, in bytes.
    let command = "cat \"$KSPINE_GRAPH\" > /dev/null; grep ^read_bytes /proc/$$/io >> read";
    let dir = study(
        "",
        &format!(
            "work = 'run'\ncache = ['warm', 'cold']\ntimeout = 600\ncommands = {{ cat = '{command}' }}"
        ),
    );
    let config = dir.read("s.toml");
    let sweep_in = |parent: &str| {
        let folder = tempfile::tempdir_in(parent).unwrap();
        let graph = folder.path().join("g.mtx");
        std::fs::copy(dir.path("-a $(touch run) b.mtx"), &graph).unwrap();
        dir.write("s.toml", config.replace("-a $(touch run) b.mtx", graph.to_str().unwrap()));
        folder
    };
    let _in_memory = sweep_in("/dev/shm");
    dir.fails(SWEEP, &["does not drop", "g.mtx from its cache"]);
    assert!(!dir.path("read").exists());

    let _on_disk = sweep_in(env!("CARGO_TARGET_TMPDIR"));
    dir.ok(SWEEP);
    assert_eq!(columns(&dir, &["cache", "turns"]), ["warm | 6", "cold | 6"]);
    let has_read = Vec::from_iter(dir.read("read").lines().map(|line| line != "read_bytes: 0"));
    assert_eq!((has_read.len(), &has_read[7..]), (14, &[true; 7][..]));
}

#[test]
fn mistakes_about_rivals_are_found_before_any_work() {
    let dir = study("", "");
    let config = dir.read("s.toml");
    for (lines, part) in [
        ("rivals = { old = 'nowhere' }", "cannot run ./nowhere"),
        ("rivals = { old = 's.toml' }", "the path of a kspine binary"),
        ("rivals = { old = '.' }", "it is not a file"),
        ("rivals = ['old']", "is a table with names"),
        ("commands = { kspine = 'true' }", "is taken"),
        ("commands = { a = 'true' }\nrivals = { a = '/bin/sh' }", "is taken"),
        ("commands = { a = ' ' }", "is empty"),
        ("commands = { a = 'true' }\nwork = 'build'", "needs \"run\""),
        ("commands = { a = 'true' }\nfail_below = 0.8", "another kspine under `rivals`"),
        ("timeout = 5", "needs `rivals` or `commands`"),
        ("cache = 'cold'\nwork = 'search'", "needs \"build\""),
        ("cache = 'colt'", "did you mean \"cold\""),
        ("work = 'builds'", "did you mean \"build\""),
        ("precision = 5", "such as 0.05"),
        ("rival = 'old'", "did you mean \"rivals\""),
    ] {
        dir.write("s.toml", format!("{config}{lines}")).fails(SWEEP, &["s.toml, line 1", part]);
    }
    assert!(!dir.path("out").exists());

    dir.write(
        "s.toml",
        format!("{config}commands = {{ a = 'true' }}\nwork = 'run'\ntimeout = 600"),
    );
    let sweep = kspine::Sweep::new(dir.path("s.toml")).out(dir.path("out"));
    assert_holds(&sweep.run().unwrap_err().to_string(), &["`Sweep::program`"]);
    assert_holds(&sweep.program([KSPINE]).run().unwrap().to_string(), &["Against a, kspine is "]);
}
