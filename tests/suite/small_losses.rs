//! Small ways to lose work, or to mislead.

use crate::support::{Dir, assert_holds, rows};

#[test]
fn finders_files_do_not_keep_a_store_from_being_replaced() {
    let dir = Dir::new();
    dir.write("g", "1 2\n").ok("kspine build g --out store");
    dir.write("store/._meta", "\0\x05\x16\x07")
        .write("store/._.DS_Store", "")
        .write("g", "1 2\n2 3\n");
    dir.ok("kspine build g --out store");
    assert_eq!(dir.ok_json("kspine info store --json")["edges"], 2);
}

#[test]
fn a_journal_resumes_however_an_editor_saved_it() {
    let dir = Dir::new();
    dir.write("g", (1..40).map(|v| format!("é{v} é{}\n", v + 1)).collect::<String>());
    let search = "kspine search g --prediction é3 --target é30 --journal j";
    dir.ok(search);
    let whole = dir.read("j");
    let start = whole.lines().take(3).collect::<Vec<_>>().join("\n");
    let spellings: [fn(&str) -> Vec<u8>; 5] = [
        |text| text.into(),
        |text| format!("\u{feff}{text}").into(),
        |text| format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
        |text| format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_be_bytes).collect(),
        |text| text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
    ];
    for save in spellings {
        for (end, is_cut) in [("", false), ("\n", false), ("\n{\"vertex\":\"é", true)] {
            let (_, notices) = dir.write("j", save(&format!("{start}{end}"))).both(search);
            assert_eq!(notices.contains("cut short"), is_cut, "{notices}");
            assert_eq!(std::fs::read(dir.path("j")).unwrap(), save(&whole));
        }
    }
}

#[test]
fn only_runs_one_dataset_and_reports_all_that_are_finished() {
    let dir = Dir::new();
    let dataset = |name: &str| format!("[[dataset]]\nname = '{name}'\npath = '{name}.txt'\n");
    let config = |distances: &str| {
        format!(
            "samples = 9\ndistances = '{distances}'\n{}",
            ["a", "b", "c", "absent"].map(dataset).concat()
        )
    };
    dir.write("c.toml", config("1-2"))
        .write("a.txt", "1 2\n2 3\n3 4\n")
        .write("b.txt", "1 2\n2 3\n3 5\n")
        .write("c.txt", "1 2\n");
    let sweep = |name: &str| {
        let (_, notices) = dir.both(&format!("kspine sweep c.toml --out out --only {name}"));
        let mut runs: Vec<_> =
            rows(&dir.read("out/results.csv")).iter().map(|row| row[..2].concat()).collect();
        runs.dedup();
        (runs.join(" "), notices)
    };
    assert_eq!(sweep("b").0, "b1 b2");
    assert_eq!(sweep("a").0, "a1 a2 b1 b2");
    assert!(dir.path("out/b-zoom.svg").exists());
    dir.write("c.toml", config("1-3")).ok("rm -r out/stores");
    let (runs, notices) = sweep("a");
    assert_eq!(runs, "a1 a2 a3 b1 b2");
    assert!(
        notices.contains("b: the report leaves out 1 distance") && !notices.contains("c:"),
        "{notices}"
    );
    dir.ok("rm b.txt");
    assert_holds(&sweep("a").1, &["b is no longer in the report"]);
}

#[test]
fn no_cell_is_a_formula_and_each_reads_back() {
    let dir = Dir::new();
    let guarded = ["=1+1", "+cmd", "-x", "@SUM(A1)", "-1+2", "'=1+1", "''-x"];
    let plain = ["-5", "-2.5e3", "+7", "@ann", "@a_b.c", "'tis", "a=b"];
    let edges: String = guarded.iter().chain(&plain).map(|id| format!("{id},hub\n")).collect();
    dir.write("raw.csv", format!("from,to\n{edges}"))
        .ok("kspine build raw.csv --raw-ids --out store");
    let expected: Vec<_> = guarded
        .iter()
        .map(|id| format!("'{id}"))
        .chain(plain.map(String::from))
        .chain(["hub".into()])
        .collect();
    let run = "kspine run store --name =A1 --distances 0 --samples all";
    for command in [
        "kspine export tree store",
        "kspine export spines store",
        "kspine sample store --distance 0 --samples all",
        &format!("{run} --log log.csv --out out >&2; cat log.csv"),
    ] {
        let mut cells: Vec<_> =
            rows(&dir.ok(command)).into_iter().map(|mut row| row.remove(0)).collect();
        cells.sort_by_key(|cell| expected.iter().position(|id| id == cell));
        assert_eq!(cells, expected, "{command}");
    }
    assert_eq!(rows(&dir.read("out/results.csv"))[0][0], "'=A1");
    dir.ok(&format!("{run} --raw-ids --log raw-log.csv --out raw"));
    assert_eq!(rows(&dir.read("raw/results.csv"))[0][0], "=A1");
    assert!(dir.read("raw-log.csv").contains("\n+cmd,+cmd,0"));

    let hash = |graph: &str| dir.ok_json(&format!("{graph} --json"))["graph_hash"].clone();
    assert_eq!(hash("kspine export tree store | kspine info -"), hash("kspine info store"));
    dir.ok("kspine run store --pairs log.csv --log again.csv --out again");
    assert_eq!(dir.read("again.csv"), dir.read("log.csv"));
}

#[test]
fn no_control_character_of_an_id_is_printed() {
    let dir = Dir::new();
    dir.write("g", "from,to\n\x1b[2Ja,b\nb,\u{9b}c\x7f\n").write("g\x1b]0;", "1 2\n");
    let printed = dir.ok("exec 2>&1; kspine info g; kspine info g --json; kspine run g; kspine run g?]0*
        kspine search g --target b --prediction $'\\e[2Ja' --json; echo quit | kspine search g; ! kspine info $'\\e'");
    assert!(!printed.contains(|letter: char| letter.is_control() && letter != '\n'), "{printed:?}");
    let root = dir.ok_json("kspine info g --json --root $'\\xc2\\x9bc\\x7f'")["root"].clone();
    assert_eq!(root, "\u{9b}c\x7f");
}

fn check(keys: &str) -> Dir {
    let dir = Dir::new();
    dir.write("g", "1 2\n2 3\n")
        .write("p", "1,2\n")
        .write("c.toml", format!("{keys}\n[[dataset]]\npath = 'g'\n"));
    dir
}

#[test]
fn check_refuses_a_folder_that_is_no_store() {
    let dir = check("");
    dir.fails("rm g; mkdir g; kspine sweep c.toml --check", &["line 3", "not a store"]);
    dir.ok("kspine build p --out g; kspine sweep c.toml --check");
}

#[test]
fn check_names_every_bad_strategy() {
    check("strategies = ['spin', 'trace,centriod',\n'bisect']").fails(
        "kspine sweep c.toml --check",
        &["\"spin\"", "\"centriod\"", "line 2: unknown strategy \"bisect\""],
    );
}

#[test]
fn check_remarks_on_a_profile_that_nothing_uses() {
    let notices = |keys: &str| check(keys).both("kspine sweep c.toml --check").1;
    assert_holds(&notices("profile = 'p'\nstrategies = ['spine']"), &["line 1", "`weighted`"]);
    assert_eq!(notices("profile = 'p'"), "");
}

#[test]
fn check_remarks_on_what_only_looks_like_a_count() {
    let notices = |keys: &str| check(keys).both("kspine sweep c.toml --check").1;
    assert_holds(
        &notices("roots = 2\nseeds = 5"),
        &["random_roots = 2", "line 2: `seeds = 5` is the one seed"],
    );
    assert_eq!(notices("roots = [2]\nseed = 5"), "");
}

#[test]
fn a_count_may_have_an_exponent() {
    let dir = check("samples = 1e2\ndistances = 1");
    dir.ok("kspine sweep c.toml --out out");
    assert_eq!(rows(&dir.read("out/results.csv"))[0][4], "100");
    check("samples = 1.5").fails("kspine sweep c.toml --check", &["whole number"]);
}

#[test]
fn a_path_may_start_from_the_home_folder() {
    check("pairs = '~/pairs'")
        .ok("mkdir home; mv p home/pairs; HOME=$PWD/home kspine sweep c.toml");
}

#[test]
fn a_dry_run_does_not_call_entries_edges() {
    let dir = check("");
    let plan = |graph: &str| {
        dir.write("g", graph)
            .ok("kspine sweep c.toml --dry-run")
            .lines()
            .find(|line| line.starts_with("g "))
            .unwrap()
            .split_whitespace()
            .take(7)
            .collect::<Vec<_>>()
            .join(" ")
    };
    assert_eq!(plan("4 3\n2\n1 3\n2 4\n3\n"), "g at most 4 at most 3");
    assert_eq!(plan("a b\nb a\n"), "g at most 2 at most 2");
}

#[test]
fn a_store_that_is_cut_short_while_in_use_is_named() {
    let dir = Dir::new();
    dir.ok("kspine generate path --vertices 50000 | kspine build - --out roads");
    dir.fails(
        "kspine search roads --oracle 'for file in roads/*; do : > $file; done; head -n 1'",
        &["the store roads", "cut short"],
    );
}

#[test]
fn the_advice_on_completion_works_in_the_bash_of_macos() {
    let dir = Dir::new();
    let help = dir.ok("kspine help completions");
    let advice = help.lines().find(|line| line.contains("completions bash")).unwrap();
    // bash 3.2 reads nothing from `source <(...)`.
    assert!(!advice.contains("<("));
    assert_holds(&dir.ok(&format!("{advice}; complete -p kspine")), &["-F _kspine"]);
}

#[test]
fn the_librarys_docs_name_the_feature_that_it_turns_on() {
    let dir = Dir::new();
    let feature = dir.ok("grep -o 'pointer_width_[0-9]*' \"$PROJECT/Cargo.toml\"");
    assert_holds(&dir.ok("grep '^//!' \"$PROJECT/src/lib.rs\""), &[feature.trim()]);
}
