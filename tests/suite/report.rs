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
    assert_eq!(plots.len(), 5);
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
        page.matches("<svg").count() == 4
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

#[test]
fn a_range_that_is_open_or_within_the_noise_is_marked() {
    let dir = Dir::new();
    let run = |flags: &str| {
        let printed = dir.ok(&format!(
            "kspine generate path | kspine run - --strategies centroid,spine --out out {flags}"
        ));
        (printed, dir.json("out/summary.json")["datasets"][0]["strategies"]["spine"].clone())
    };
    let (printed, wins) = run("--distances 20-30 --samples 10");
    assert_holds(&printed, &["20–30 ", "may go on; within the noise"]);
    assert_eq!(
        wins,
        serde_json::json!({"wins": [20, 30], "crossing": null, "is_open": true, "is_doubtful": true})
    );
    let (printed, wins) = run("--distances 20-30,5000 --samples 500");
    assert!(
        !printed.contains("may go on")
            && !printed.contains("noise")
            && wins["clear_wins"] == wins["wins"],
        "{printed}"
    );
}

#[test]
fn axes_fit_the_data_and_a_legend_lists_only_what_is_drawn() {
    let dir = Dir::new();
    dir.ok(
        "kspine generate path | kspine run - --name far --distances 450-550 --samples 20 --out out",
    );
    for kind in ["zoom", "full"] {
        let svg = dir.read(&format!("out/far-{kind}.svg"));
        let words: Vec<_> = svg
            .split("</text>")
            .filter_map(|text| text.rsplit('>').next())
            .map(str::trim)
            .collect();
        assert!(["500", "centroid"].iter().all(|word| words.contains(word)), "{words:?}");
        assert!(["0", "100", "trace"].iter().all(|word| !words.contains(word)), "{words:?}");
    }
}

#[test]
fn given_pairs_open_with_their_means_and_what_the_predictor_saves() {
    let dir = Dir::new();
    let printed = dir
        .write("g", "1 2\n2 3\n")
        .write("p", "prediction,target\n1,1\n")
        .ok("kspine run g --pairs p --out out");
    assert_holds(printed.split("\n\n").next().unwrap(), &["Saved over centroid", "1.00 (50%)"]);
    assert_holds(
        dir.read("out/report.html").split("<table").next().unwrap(),
        &["the predictor saves 50%"],
    );
}

#[test]
fn the_plots_of_thousands_of_distances_stay_small() {
    let dir = Dir::new();
    dir.write(
        "s.toml",
        "[[dataset]]\nname = 'T'\ngenerate = { kind = 'lower-bound', k = 1, l = 8000 }",
    );
    dir.ok("kspine sweep s.toml --out out");
    assert!(dir.read("out/results.csv").lines().count() > 8000);
    assert!(dir.read("out/figure.tex").lines().all(|line| line.len() < 10_000));
    assert!(dir.read("out/report.html").len() < 1 << 18, "{}", dir.read("out/report.html").len());
    assert_holds(&dir.read("out/report.html"), &["the median point of each of 200 strips"]);
}
