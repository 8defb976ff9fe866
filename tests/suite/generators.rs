//! Generated graphs are what they claim to be.

use kspine::Tree;

use crate::support::{Dir, rows, size};

#[test]
fn the_hard_instance_has_the_papers_pathwidth_degrees_and_distances() {
    let dir = Dir::new();
    for (k, l) in [(1u32, 4u64), (1, 7), (2, 5), (3, 9), (4, 16)] {
        dir.ok(&format!(
            "rm -f b.csv; kspine generate lower-bound --k {k} --l {l} --out t.mtx --pairs b.csv"
        ));
        let tree = Tree::open(dir.path("t.mtx")).unwrap();
        let size = (0..k).fold(1, |size, _| l * (size + 1));
        assert_eq!(
            (tree.info().pathwidth, tree.info().tree_vertices, tree.info().edges),
            (k, size, size - 1)
        );
        assert!(tree.vertices().all(|vertex| tree.neighbours(vertex).unwrap().len() <= 3));

        // A target's distance is the sum of its k choices from the far half of 1..=l.
        let add_level = |sums: Vec<u64>, _| {
            sums.iter()
                .flat_map(|sum| (l.div_ceil(2)..=l).map(move |choice| sum + choice))
                .collect()
        };
        let pairs = rows(&dir.read("b.csv"));
        let distances: Vec<_> =
            pairs.iter().map(|pair| tree.distance(&pair[0], &pair[1]).unwrap()).collect();
        assert_eq!(distances, (0..k).fold(vec![0], add_level));
        assert!(
            pairs
                .iter()
                .all(|pair| pair[0] == "1" && tree.neighbours(&pair[1]).unwrap().len() == 1)
        );
        assert!(pairs.is_sorted_by(|a, b| a[1].parse::<u64>().unwrap() < b[1].parse().unwrap()));
    }
}

#[test]
fn each_kind_has_its_shape() {
    let dir = Dir::new();
    for (kind, edges, diameter, pathwidth) in [
        ("path -n 1", 0, 0, 0),
        ("path -n 90", 89, 89, 1),
        ("star -n 90", 89, 2, 1),
        ("spider -n 41 --legs 4", 40, 20, 2),
        ("caterpillar -n 30 --legs 2", 29, 11, 1),
        ("binary -n 127", 126, 12, 3),
    ] {
        let info = dir.ok_json(&format!("kspine generate {kind} | kspine info - --json"));
        assert_eq!(
            [&info["edges"], &info["diameter"], &info["pathwidth"]],
            [edges, diameter, pathwidth],
            "{kind}"
        );
    }
    for kind in ["road", "social", "random", "recursive"] {
        for vertices in [2, 13, 1201] {
            let info = dir.ok_json(&format!(
                "kspine generate {kind} -n {vertices} --out g.mtx.zst; kspine info g.mtx.zst --json"
            ));
            assert_eq!(
                [&info["vertices"], &info["tree_vertices"], &info["self_loops"]],
                [vertices, vertices, 0],
                "{kind}"
            );
        }
    }
    let mut degrees = vec![0; 20_001];
    let social = dir.ok("kspine generate social -n 20000 -m 200000");
    social
        .lines()
        .skip(3)
        .flat_map(|line| line.split(' '))
        .for_each(|id| degrees[id.parse::<usize>().unwrap()] += 1);
    degrees.sort_unstable();
    assert!(degrees[20_000] > 30 * degrees[10_000], "the degrees are heavy-tailed");
    dir.exits(2, "kspine generate path --legs 3", &["legs"]);
    dir.exits(2, "kspine generate lower-bound --k 9 --l 81", &["limit"]);
}

#[test]
fn a_path_a_star_and_a_spider_that_outgrow_the_budget_run() {
    let (dir, (n, memory)) = (Dir::new(), size((60_000u64, "128KiB"), (2_000_000, "4MiB")));
    let (far, samples) = (n / 2, size(200, 2000));
    for (kind, pairs_at_2) in
        [("path", 2 * n - 4), ("star", (n - 1) * (n - 2)), ("spider", 2 * n - 2)]
    {
        dir.ok(&format!(
            "kspine generate {kind} -n {n} | kspine run - --memory {memory} --distances 0,2,{far} --samples {samples} \
             --strategies trace,centroid,spine,spine-topdown,spine-literal,robust,weighted --out out"
        ));
        let results = rows(&dir.read("out/results.csv"));
        let most = |strategy: &str| {
            results.iter().find(|row| row[2] == strategy).unwrap()[11].parse::<u32>().unwrap()
        };
        assert_eq!(results[7][3], pairs_at_2.to_string());
        assert!(most("spine-topdown") <= 3);
        assert_eq!(
            most("spine-literal") > size(20, 30),
            kind == "spider",
            "as printed, Algorithm 1 loses the prediction"
        );
    }
}

#[test]
fn a_sorted_file_has_the_same_entries_by_column_and_then_row() {
    let dir = Dir::new();
    for recipe in ["social -n 900 -m 70000", "road -n 5000", "star -n 50", "path -n 1"] {
        let entries = |flags: &str| -> Vec<Vec<u32>> {
            let text = dir.ok(&format!("kspine generate {recipe} {flags}"));
            let entry = |line: &str| line.rsplit(' ').map(|id| id.parse().unwrap()).collect();
            text.lines().skip(2).map(entry).collect()
        };
        let mut expected = entries("");
        expected[1..].sort();
        assert_eq!(entries("--sorted"), expected, "{recipe}");
    }
}
