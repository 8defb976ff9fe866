//! Yes/no questions on a DAG, held to a slow and obvious search on sets.

use std::collections::BTreeSet;

use kspine::{Answer, Builder, ErrorRate, Question, Search, Setup, Tree, Vertices};

use crate::histories::{History, Repository};
use crate::model::Random;
use crate::support::{Dir, assert_holds, size};

pub fn tree(history: &History, root: usize) -> Tree {
    let edges = history.0.iter().enumerate();
    let edges =
        edges.flat_map(|(commit, parents)| parents.iter().map(move |&parent| (commit, parent)));
    let (from, to): (Vec<_>, Vec<_>) = edges.unzip();
    let builder = Builder::new().threads(1).root(root.to_string());
    builder.read_edges(&from, &to, Vertices::Numbers).unwrap()
}

fn next(search: &Search<'_>) -> Option<usize> {
    search.next_query().map(|id| id.parse().unwrap())
}

fn entropy(part: usize, whole: usize) -> f64 {
    let shares = [part, whole - part].map(|count| count as f64 / whole as f64);
    shares.iter().filter(|&&share| share > 0.0).map(|share| -share * share.log2()).sum()
}

#[test]
fn each_query_is_the_best_for_its_cost_and_leaves_the_right_candidates() {
    let mut random = Random::new(21);
    for round in 0..size(42, 150) {
        let commits = 8 + random.below(120);
        let history = History::random(commits, [3, 10, 200][round % 3], &mut random);
        let (tree, ancestors) = (tree(&history, commits - 1), history.ancestors());
        let costs: Vec<_> =
            (0..commits).map(|_| 1.0 + (round % 2 * random.below(4)) as f64).collect();
        let listed = costs.iter().enumerate().map(|(commit, &cost)| (commit.to_string(), cost));
        let setup = Setup::new(&tree).question(Question::Under).costs(listed).unwrap();
        for target in [0, commits - 1, random.below(commits), random.below(commits)] {
            let (mut search, mut left) =
                (setup.search(None).unwrap(), ancestors[commits - 1].clone());
            while let Some(asked) = next(&search) {
                let score = |&commit: &usize| {
                    entropy(ancestors[commit].intersection(&left).count(), left.len())
                        / costs[commit]
                };
                assert!(1.001 * score(&asked) >= left.iter().map(score).fold(0.0, f64::max));
                let is_bad = ancestors[asked].contains(&target);
                left.retain(|commit| ancestors[asked].contains(commit) == is_bad);
                search.reply(if is_bad { Answer::Yes } else { Answer::No }).unwrap();
                assert_eq!(search.candidates(), left.len() as u64);
            }
            assert_eq!(search.target(), Some(&*target.to_string()));
        }
    }
}

#[test]
fn skips_leave_just_those_that_nothing_tells_apart_and_wrong_answers_are_outvoted() {
    let (mut random, mut wrong) = (Random::new(22), 0);
    for round in 0..size(100, 400) {
        let commits = 8 + random.below(50);
        let history = History::random(commits, 6, &mut random);
        let (tree, ancestors) = (tree(&history, commits - 1), history.ancestors());
        let skipped: BTreeSet<_> = (0..commits - 1).filter(|_| random.below(3) == 0).collect();
        let (target, is_noisy) = (random.below(commits), round % 2 == 1);
        let rate = ErrorRate::Known(if is_noisy { 0.1 } else { 0.0 });
        let setup = Setup::new(&tree).question(Question::Under).error_rate(rate).unwrap();
        let guess = (round % 3 == 0).then(|| random.below(commits).to_string());
        let mut search = setup.search(guess.as_deref()).unwrap();
        while let Some(asked) = next(&search) {
            let is_bad = ancestors[asked].contains(&target) != (is_noisy && random.below(10) == 0);
            let answer = if is_bad { Answer::Yes } else { Answer::No };
            search.reply(if skipped.contains(&asked) { Answer::Skip } else { answer }).unwrap();
            assert!(search.history().len() < 500);
        }
        let answers = |target: usize| -> Vec<_> {
            let asked = (0..commits).filter(|commit| !skipped.contains(commit));
            asked.map(|commit| ancestors[commit].contains(&target)).collect()
        };
        let alike: BTreeSet<_> =
            (0..commits).filter(|&commit| answers(commit) == answers(target)).collect();
        let named = search.tied().into_iter().map(|tied| tied.0).chain(search.target());
        let named: BTreeSet<usize> = named.map(|id| id.parse().unwrap()).collect();
        assert!(is_noisy || named == alike, "{named:?} {alike:?}");
        wrong += usize::from(!named.contains(&target));
    }
    assert!(wrong <= size(3, 5), "{wrong}");
}

#[test]
fn a_history_is_searched_whole_in_any_spelling() {
    // 6 is on another branch, and 5 is the bad end.
    let parents = [&[][..], &[0], &[1], &[1], &[3, 2], &[4], &[2]].map(<[usize]>::to_vec);
    let repository = Repository::new(History(parents.into()));
    repository.ok("cd app; git rev-list --parents --all > ../all; git rev-list c5 > ../plain
        git rev-list --parents c2 c3 > ../forked; git rev-list --parents c2 > ../line
        edges() { git rev-list --parents c5 c6 | awk \"{ for (i = 2; i <= NF; i++) print $1 }\"; }
        (echo source,target; edges '$1 \",\" $i') > ../down.csv
        (echo source,target; edges '$i \",\" $1'; edges '$i \",\" $1') > ../up.csv
        (echo child,parent; edges '$1 \",\" $i') > ../parents.csv
        cd ..; kspine build down.csv --out store; kspine build all --out all.store; kspine verify store");
    let hashes: Vec<_> = (0..7).map(|commit| repository.hash(commit)).collect();
    let search = |graph: &str, root: usize, culprit: usize| {
        let test = format!("! git -C app merge-base --is-ancestor c{culprit} $KSPINE_VERTEX");
        format!("kspine search {graph} --root {} --test '{test}' --json", hashes[root])
    };
    for graph in ["down.csv", "up.csv", "parents.csv", "all", "store", "all.store"] {
        for (culprit, hash) in
            hashes.iter().enumerate().take(6).skip(size(2, 0)).step_by(size(3, 1))
        {
            assert_eq!(repository.ok_json(&search(graph, 5, culprit))["target"], *hash, "{graph}");
        }
        repository.fails(&search(graph, 5, 6), &["no target", "1 vertex is not below the root"]);
    }
    let flaky = search("all", 5, 2) + " --error-rate flaky --jobs 3";
    assert_eq!(repository.ok_json(&flaky)["target"], hashes[2]);
    for (graph, root) in [("forked", 3), ("line", 1), ("all", 3)] {
        assert_eq!(repository.ok_json(&search(graph, root, 1))["target"], hashes[1]);
    }
    let simulated = |target: usize| {
        format!(
            "kspine search all --root {} --question under --target {} --json",
            hashes[5], hashes[target]
        )
    };
    assert_eq!(repository.ok_json(&simulated(2))["target"], hashes[2]);
    repository.fails(&simulated(6), &["not below the root"]);
    repository.fails(&search("down.csv", 4, 1), &["which way is down", "--tree dfs"]);
    repository.fails("kspine search plain --test false", &["without their parents", "--parents"]);
    repository.ok("printf x | dd of=store/arrows bs=1 seek=70 conv=notrunc");
    repository.fails(&search("store", 5, 1), &["arrows is damaged"]);
}

#[test]
fn a_graph_is_searched_as_its_spanning_tree_if_it_has_no_directions_or_that_is_asked_for() {
    let (dir, entries) = (Dir::new(), "4 4 4\n2 1\n3 1\n4 2\n4 3\n");
    for (kind, flags, notice) in [
        ("symmetric", "", "DFS tree"),
        ("general", "--tree dfs", "DFS tree"),
        ("general", "", "one way"),
    ] {
        dir.write("g.mtx", format!("%%MatrixMarket matrix coordinate pattern {kind}\n{entries}"));
        let notices = dir.both(&format!("kspine search g.mtx --root 4 --test false {flags}")).1;
        assert_holds(&notices, &[notice]);
    }
    dir.write("ring.csv", "child,parent\na,b\nb,c\nc,a\nc,top\n");
    dir.fails("kspine search ring.csv --root top --test false", &["circle", "--tree dfs"]);
}

#[test]
fn a_list_keeps_its_order_and_its_spelling() {
    let dir = Dir::new();
    for versions in
        [["1.0", "2.0", "3.0", "10.0"], ["9", "007", "7", "1"], ["z", "v 1.10", "a,b", "c"]]
    {
        dir.write("versions", format!("# Releases\r\n{}\r\n\r\n", versions.join("\r\n")));
        for (index, version) in versions.iter().enumerate() {
            dir.write("good", versions[..index].join("\n"));
            let search = "kspine search versions --format list --json --test 'grep -qxF \"$KSPINE_VERTEX\" good'";
            assert_eq!(dir.ok_json(search)["target"], *version);
        }
    }
    dir.write("twice", "a\nb\na\n").fails("kspine info twice --format list", &["line 3", "twice"]);
    dir.write("loops", "1 1\n2 2\n")
        .fails("kspine search loops --oracle 'echo here'", &["no edges"]);
    for versions in ["1.0\n1.1\n2.0\n", "v1\nv2\nv3\n", "101\n102\n103\n"] {
        dir.write("plain.txt", versions)
            .fails("kspine search plain.txt --test true", &["--format list"]);
    }
}
