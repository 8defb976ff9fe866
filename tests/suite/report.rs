//! The page, the plots and the tables.

use crate::support::{Dir, assert_holds};

#[test]
fn names_stay_text_in_every_file() {
    let dir = Dir::new();
    dir.write("name", "../<script>a&b</script> | 50%_$x$ \\input{y}, \"z\"");
    dir.ok(
        "kspine generate road -n 2000 | kspine run - --name \"$(cat name)\" --samples 50 --out out",
    );
    let plots: Vec<_> = dir.list("out").into_iter().filter(|name| name.ends_with(".svg")).collect();
    assert_eq!(plots.len(), 3);
    for name in plots.iter().map(String::as_str).chain(["report.html", "table.md"]) {
        let content = dir.read(&format!("out/{name}"));
        assert!(!content.contains("<script") && content.contains("script"), "{name}");
    }
    assert_holds(&dir.read("out/table.md"), &[r"\| 50%\_\$x\$ \\input"]);
    assert_holds(&dir.read("out/table.tex"), &[r"a\&b", r"50\%\_\$x\$ \textbackslash{}input\{y\}"]);
    assert_eq!(crate::support::rows(&dir.read("out/results.csv"))[0][0], dir.read("name"));
}

#[test]
fn a_bushy_tree_has_no_win_range_and_the_page_says_so() {
    let dir = Dir::new();
    dir.ok("kspine generate star -n 300 | kspine run - --samples 200 --out out");
    assert_eq!(
        dir.json("out/summary.json")["datasets"][0]["strategies"]["spine"],
        serde_json::json!({ "wins": null, "crossing": null })
    );
    let page = dir.read("out/report.html");
    assert_holds(&page, &["spine has no win range"]);
    assert!(
        page.matches("<svg").count() == 3
            && !page.contains("NaN")
            && !page.contains("src=")
            && !page.contains("href=")
    );
}

#[test]
fn hard_instances_are_set_against_their_bounds() {
    let dir = Dir::new();
    dir.ok("kspine sweep \"$PROJECT/config/lower-bound.toml\" --dry-run; sed '/T(2, 32)/,$d' \"$PROJECT/config/lower-bound.toml\" | sed '$d' > small.toml; kspine sweep small.toml --out out");
    let summary = dir.json("out/summary.json");
    let last = summary["datasets"].as_array().unwrap().last().unwrap();
    assert_eq!(
        (&last["name"], &last["overall"]["spine"]["samples"]),
        (&"T(2, 8)".into(), &25.into())
    );
    assert_eq!(last["lower_bound"]["k_log2_d"], 2.0 * 12f64.log2());
    assert_eq!(last["lower_bound"]["counting_bound"], 25f64.log2() / 2.0);
    assert_holds(&dir.read("out/lower-bound.svg"), &["counting bound", "k log2 d"]);
}
