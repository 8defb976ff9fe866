//! Query counts on public graphs.

use kspine::{Experiment, Samples, Strategy, Tree};

use crate::support::{Dir, public_data};

const LUXEMBOURG: &str = "road-luxembourg-osm.zip";

fn means(
    tree: &Tree,
    strategy: Strategy,
    distances: impl IntoIterator<Item = u64>,
    samples: u64,
) -> Vec<f64> {
    let experiment = Experiment::new()
        .distances(distances)
        .strategies([strategy])
        .samples(Samples::Count(samples));
    experiment.run(tree).unwrap().iter().map(|row| row.mean).collect()
}

#[test]
#[ignore = "needs public data"]
fn spine_wins_on_luxembourg_as_in_the_paper() {
    let file = public_data(LUXEMBOURG);
    let dir = Dir::new();
    dir.ok(&format!(
        "kspine run '{}' --distances 0-40 --strategies centroid,spine --out out",
        file.display()
    ));
    let spine = &dir.json("out/summary.json")["datasets"][0]["strategies"]["spine"];
    assert!(
        spine["wins"][0].as_u64().unwrap() <= 11 && spine["crossing"].as_f64().unwrap() >= 21.0,
        "{spine}"
    );
}

#[test]
#[ignore = "needs public data"]
fn weighted_meets_its_targets_on_luxembourg() {
    let file = public_data(LUXEMBOURG);
    let found =
        means(&Tree::open(file).unwrap(), Strategy::Weighted, [0, 1, 10, 23, 100, 256], 5000);
    assert!(
        found.iter().zip([1.0, 3.3, 7.0, 8.7, 11.6, 13.4]).all(|(mean, most)| *mean <= most),
        "{found:?}"
    );
}

#[test]
#[ignore = "needs public data"]
fn weighted_takes_at_most_three_quarters_of_spines_queries() {
    for file in ["road-usroads.zip", "ca-CondMat.mtx", "he155.gr.xz"].map(public_data) {
        let tree = Tree::open(&file).unwrap();
        let [weighted, spine] = [Strategy::Weighted, Strategy::Spine]
            .map(|strategy| means(&tree, strategy, 1..=100, 200).iter().sum::<f64>());
        assert!(weighted <= 0.75 * spine, "{}: {weighted} against {spine}", file.display());
    }
}

#[test]
#[ignore = "needs public data"]
fn a_fitted_profile_beats_the_default_and_centroid_on_held_out_pairs() {
    let file = public_data(LUXEMBOURG);
    let dir = Dir::new();
    dir.ok(&format!(
        "kspine build '{}' --out store
        kspine run store --distances 450-550 --samples 40 --strategies trace --log all.csv
        awk 'NR == 1 || NR % 2' all.csv > past.csv; awk 'NR == 1 || NR % 2 == 0' all.csv > new.csv
        kspine run store --pairs new.csv --out default
        kspine run store --pairs new.csv --out fitted --profile past.csv",
        file.display()
    ));
    let mean = |run: &str, strategy: &str| {
        dir.json(&format!("{run}/summary.json"))["datasets"][0]["overall"][strategy]["mean"]
            .as_f64()
            .unwrap()
    };
    assert!(
        mean("fitted", "weighted") < mean("default", "weighted").min(mean("default", "centroid"))
    );
}

#[test]
#[ignore = "needs public data"]
fn a_history_of_real_predictions_saves_queries_on_held_out_ones() {
    let (folder, dir) = (public_data("predictions"), Dir::new());
    for (name, question, most) in [
        ("imagenet", "direction", 2.35),
        ("greengenes", "direction", 1.39),
        ("imagenet", "under", 3.65),
    ] {
        let start = folder.join(name).display().to_string();
        dir.ok(&format!(
            "awk 'NR == 1 || NR % 2 == 0' '{start}-pairs.csv' > even.csv
            awk 'NR % 2 == 1' '{start}-pairs.csv' > odd.csv
            kspine run '{start}-tree.csv' --pairs odd.csv --history even.csv --question {question} --out out"
        ));
        let dataset = &dir.json("out/summary.json")["datasets"][0];
        assert!(dataset["overall"]["bayes"]["mean"].as_f64().unwrap() <= most, "{dataset}");
        assert_eq!(dataset["cheapest"], "bayes");
    }
}
