//! Work that is shared among threads, or is done in another way on a large tree, gives the same bytes.

use kspine::{Builder, Experiment, Samples, Search, Strategy, Tree};

use crate::model::{Random, Spanned};
use crate::support::{Dir, rounds, rows, size};

#[test]
fn a_large_store_has_the_bytes_that_release_c1856ee_gave_it() {
    let dir = Dir::new();
    for (kind, threads, sum) in
        [("road", 5, "125601480 16804000"), ("random", 2, "3843087862 18081552")]
    {
        let found = dir.ok(&format!(
            "kspine generate {kind} -n 200000 | kspine build - --out store --threads {threads} >&2
             cat store/{{ids,tree,spines,centroids}} | cksum"
        ));
        assert_eq!(found.trim(), sum, "{kind}");
    }
}

/// A small random multigraph, often with several components, in which each edge is a long chain.
fn chains(random: &mut Random) -> Vec<[usize; 2]> {
    let (junctions, longest) = (1 + random.below(7), random.pick(&[9, 20, 150]));
    let (mut edges, mut vertices) = (Vec::new(), junctions);
    for _ in 0..1 + random.below(9) {
        let [from, to] = [0; 2].map(|_| random.below(junctions));
        let inner = vertices..vertices + random.below(longest) + 2 * usize::from(from == to);
        vertices = inner.end;
        let way = Vec::from_iter([from].into_iter().chain(inner).chain([to]));
        edges.extend(way.windows(2).map(|two| [two[0], two[1]]));
    }
    let mut ids = Vec::from_iter(0..vertices);
    random.shuffle(&mut ids);
    edges.into_iter().map(|edge| edge.map(|end| ids[end])).collect()
}

#[test]
fn a_graph_of_chains_is_spanned_by_the_rules() {
    let mut random = Random::new(8);
    for _ in 0..rounds(size(120, 1500)) {
        let edges = chains(&mut random);
        let [from, to] =
            [0, 1].map(|end| Vec::from_iter(edges.iter().map(|edge| edge[end] as u32)));
        let tree =
            Builder::new().threads(1).read_edges(&from, &to, kspine::Vertices::Numbers).unwrap();
        assert_eq!(Spanned::of(&tree), Spanned::by_the_rules(&edges), "{edges:?}");
    }
}

#[test]
fn centroid_counts_on_a_large_tree_what_single_searches_take() {
    let dir = Dir::new();
    dir.ok("kspine generate binary -n 1100000 | kspine build - --out store");
    let tree = Tree::open(dir.path("store")).unwrap();
    let experiment = Experiment::new().distances([1]).samples(Samples::Count(70));
    experiment.strategies([Strategy::Centroid]).log(dir.path("log.csv")).run(&tree).unwrap();
    let log = rows(&dir.read("log.csv"));
    for row in &log {
        let mut search = Search::without_prediction(&tree);
        while let Some(vertex) = search.next_query() {
            search.answer(tree.toward(vertex, &row[1]).unwrap()).unwrap();
        }
        assert_eq!(search.history().len().to_string(), row[3]);
    }
    assert_eq!(log.len(), 70);
}

#[test]
fn a_run_without_a_store_has_the_same_ids_and_times_its_threads() {
    let dir = Dir::new();
    let run = "--distances 3 --samples 200 --strategies spine";
    dir.ok(&format!(
        "kspine generate road -n 12345 --out g.mtx; kspine build g.mtx --out store
         kspine run g.mtx {run} --log a.csv --out a; kspine run store {run} --log b.csv --out b; cmp a.csv b.csv"
    ));
    let hash = |folder: &str| {
        dir.json(&format!("{folder}/summary.json"))["datasets"][0]["graph_hash"].clone()
    };
    assert_eq!(hash("a"), hash("b"));
    for unknown in ["0", "12346"] {
        dir.write("pairs.csv", format!("prediction,target\n1,012345\n1,{unknown}\n"));
        dir.fails("kspine run g.mtx --pairs pairs.csv", &["line 3", "is not a vertex"]);
    }
    for stage in dir.json("a/timings.json")["stages"].as_array().unwrap() {
        assert!(stage["cpu_seconds"].is_f64(), "{stage}");
        assert_eq!(stage["busiest_thread_seconds"].is_f64(), cfg!(target_os = "linux"));
    }
}

#[test]
#[ignore = "large"]
fn large_archives_are_read_alike_and_refused_alike_on_any_number_of_threads() {
    let dir = Dir::new();
    dir.ok("kspine generate social -n 300000 -m 3200000 --out g.mtx; gzip -1 < g.mtx > g.gz
            python3 -c \"import zipfile as z; z.ZipFile('g.zip', 'w', 8, compresslevel=1).write('g.mtx')\"");
    let hash = dir.ok_json("kspine info g.mtx --json")["graph_hash"].clone();
    for name in ["g.gz", "g.zip"] {
        assert_eq!(
            dir.ok_json(&format!("kspine info {name} --json --threads 6"))["graph_hash"],
            hash
        );
        let mut bytes = std::fs::read(dir.path(name)).unwrap();
        assert!(bytes.len() > 17 << 20, "it is large enough to be inflated in parallel");
        // The checksum of a gzip file, or the one in a zip's directory.
        let at = bytes.len() - if name == "g.gz" { 6 } else { 22 + 5 + 46 - 16 };
        bytes[at] ^= 1;
        dir.write(name, bytes);
        let [few, many] =
            [2, 6].map(|threads| dir.run(&format!("kspine info {name} --threads {threads}")));
        assert_eq!((few.status.code(), &few.stderr), (Some(1), &many.stderr));
    }
}
