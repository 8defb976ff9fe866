//! Searching a graph with cycles as it is, against a table of all its distances.

use std::cell::OnceCell;
use std::collections::BTreeSet;

use kspine::{
    Answer, Builder, ErrorRate, Experiment, ReadOptions, Samples, Search, Setup, Spanning,
    Strategy, Tree, Vertices,
};

use crate::model::Random;
use crate::support::{Dir, assert_holds, public_data, rows, size};

/// Its lengths are whole tenths, so that ties are exact here and rounded in kspine.
struct Known {
    edges: Vec<(usize, usize, u64)>,
    lists: Vec<Vec<(usize, u64)>>,
    distances: Vec<OnceCell<Vec<u64>>>,
}

impl Known {
    fn new(count: usize, edges: Vec<(usize, usize, u64)>) -> Self {
        let mut lists = vec![Vec::new(); count];
        for &(a, b, length) in &edges {
            lists[a].push((b, length));
            lists[b].push((a, length));
        }
        Self { edges, lists, distances: vec![OnceCell::new(); count] }
    }

    fn from(&self, source: usize) -> &[u64] {
        self.distances[source].get_or_init(|| {
            let (mut far, mut open) =
                (vec![u64::MAX / 2; self.lists.len()], BTreeSet::from([(0, source)]));
            while let Some((here, vertex)) = open.pop_first() {
                if here < far[vertex] {
                    far[vertex] = here;
                    open.extend(
                        self.lists[vertex].iter().map(|&(next, length)| (here + length, next)),
                    );
                }
            }
            far
        })
    }

    /// Sparse or dense, a grid, or with a hub of more than 64 neighbours.
    fn random(round: usize, longest: usize, random: &mut Random) -> Self {
        let count = if round % 20 == 19 { 150 } else { 2 + random.below(40) };
        let mut ends: Vec<_> =
            (1..count).map(|vertex| (vertex, vertex - 1 - random.below(vertex.min(4)))).collect();
        match round % 4 {
            0 => {
                ends = (1..count)
                    .flat_map(|vertex| {
                        [
                            (vertex, vertex - usize::from(vertex % 5 > 0)),
                            (vertex, if vertex < 5 { vertex } else { vertex - 5 }),
                        ]
                    })
                    .collect()
            }
            3 if count > 100 => ends.extend((0..300).map(|index| (index % 3, random.below(count)))),
            more => ends.extend(
                (0..count * more * more / 3).map(|_| (random.below(count), random.below(count))),
            ),
        }
        Self::new(
            count,
            ends.into_iter().map(|(a, b)| (a, b, 1 + random.below(longest) as u64)).collect(),
        )
    }

    fn tree(&self, has_lengths: bool) -> Tree {
        let (from, to): (Vec<_>, Vec<_>) = self.edges.iter().map(|edge| (edge.0, edge.1)).unzip();
        let lengths: Vec<_> = self.edges.iter().map(|edge| edge.2 as f64 / 10.0).collect();
        let builder = Builder::new().threads(1).tree(Spanning::None);
        let builder = if has_lengths { builder.lengths(&lengths) } else { builder };
        builder.read_edges(&from, &to, Vertices::Numbers).unwrap()
    }

    /// All the true answers.
    fn toward(&self, vertex: usize, target: usize) -> Vec<usize> {
        let far = self.from(target);
        let tight = self.lists[vertex].iter().filter(|arc| arc.1 + far[arc.0] == far[vertex]);
        tight.map(|arc| arc.0).chain((vertex == target).then_some(target)).collect()
    }

    /// The most queries that any way of breaking ties leads to. Every way must find the target.
    fn worst(&self, search: &Search<'_>, target: usize) -> usize {
        let Some(vertex) = next(search) else {
            assert_eq!(search.target(), Some(&*target.to_string()));
            return search.history().len();
        };
        let after = |answer: usize| {
            let mut search = search.clone();
            search.answer(answer.to_string()).unwrap();
            self.worst(&search, target)
        };
        self.toward(vertex, target).into_iter().map(after).max().unwrap()
    }
}

fn next(search: &Search<'_>) -> Option<usize> {
    search.next_query().map(|id| id.parse().unwrap())
}

/// The default profile's weight on each vertex, as docs/algorithms.md gives it.
fn weights(hops: &[u64]) -> Vec<f64> {
    let radii = [0, 1, 2, 3, 4, 6, 8, 12, 16, 24, 32, 48, 64, 96, 128, 192];
    let mass = |d: u64| 1.0 / ((d + 1) as f64 * ((d + 2) as f64).log2().powf(1.5));
    let weight = |distance: &u64| {
        let shell = radii
            .windows(2)
            .map(|two| two[0]..two[1])
            .find(|shell| shell.contains(distance))
            .unwrap();
        let padding = if *distance == 0 { 0 } else { 2 * (shell.end - shell.start) - 1 };
        let size = hops.iter().filter(|other| shell.contains(other)).count() as u64 + padding;
        shell.map(mass).sum::<f64>() / size as f64
    };
    hops.iter().map(weight).collect()
}

#[test]
fn every_strategy_keeps_its_bound_however_ties_are_broken() {
    let mut random = Random::new(22);
    for round in 0..size(40, 240) {
        let has_lengths = round % 3 == 0;
        let known = Known::random(round, if has_lengths { 4 } else { 1 }, &mut random);
        let (tree, count) = (known.tree(has_lengths), known.distances.len());
        let plain = Known::new(count, known.edges.iter().map(|edge| (edge.0, edge.1, 1)).collect());
        let guess = random.below(count);
        let (id, weights) = (guess.to_string(), weights(plain.from(guess)));
        let [trace, centroid, weighted, bayes] =
            [Strategy::Trace, Strategy::Centroid, Strategy::Weighted, Strategy::Bayes]
                .map(|strategy| Search::with_strategy(&tree, &id, strategy).unwrap());
        for target in (0..count).step_by(1 + count / 50) {
            assert!(known.worst(&centroid, target) <= count.ilog2() as usize + 1, "{round}");
            let bound = 1.0 + (weights.iter().sum::<f64>() / weights[target]).log2();
            for search in [&weighted, &bayes] {
                assert!(known.worst(search, target) as f64 <= bound + 1e-6, "{round}");
            }
            assert_eq!(tree.distance(&id, &target.to_string()).unwrap(), plain.from(guess)[target]);
        }
        let near = (0..count).rfind(|&vertex| plain.from(guess)[vertex] <= 3).unwrap();
        assert!(known.worst(&trace, near) as u64 <= known.from(guess)[near] + 1);
    }
}

#[test]
fn guesses_costs_skips_and_wrong_answers_combine() {
    let (mut random, mut wrong) = (Random::new(23), 0);
    for round in 0..size(110, 400) {
        let known = Known::random(round / 2, if round % 3 == 0 { 3 } else { 1 }, &mut random);
        let (tree, count) = (known.tree(round % 3 == 0), known.distances.len());
        let mut any = || random.below(count).to_string();
        let mut setup = Setup::new(&tree);
        match round % 5 {
            0 => setup = setup.prior((1..20).map(|weight| (any(), f64::from(weight)))).unwrap(),
            1 => setup = setup.history((0..9).map(|_| (any(), any()))).unwrap(),
            2 => {
                setup = setup
                    .costs(
                        (0..count)
                            .map(|vertex| (vertex.to_string(), 10f64.powi(vertex as i32 % 4))),
                    )
                    .unwrap()
            }
            _ => {}
        }
        let is_noisy = round % 2 == 1;
        if is_noisy {
            setup = setup.error_rate(ErrorRate::Known(0.1)).unwrap();
        }
        let mut search = setup.search((round % 7 < 3).then(any).as_deref()).unwrap();
        let skipped: Vec<_> = (0..count).map(|_| round % 11 < 5 && random.below(3) == 0).collect();
        let target = random.below(count);
        while let Some(vertex) = next(&search) {
            let mut answer = known.toward(vertex, target)[0].to_string();
            if is_noisy && random.below(10) == 0 {
                let id = vertex.to_string();
                answer = random.pick(&[tree.neighbours(&id).unwrap(), vec![&id]].concat()).into();
            }
            search
                .reply(if skipped[vertex] { Answer::Skip } else { Answer::Toward(&answer) })
                .unwrap();
            assert!(search.history().len() < 600, "{round}");
        }
        let named: Vec<_> =
            search.tied().into_iter().map(|tied| tied.0).chain(search.target()).collect();
        let is_right = named.contains(&&*target.to_string());
        assert!(is_noisy || (is_right && (skipped[target] || named.len() == 1)), "{round}");
        wrong += usize::from(!is_right);
        let last = search.history().next_back().map(|query| query.0);
        assert!(!search.undo() || search.next_query() == last, "{round}");
    }
    assert!(wrong <= size(3, 5), "{wrong}");
}

#[test]
fn a_costly_median_is_avoided_and_lengths_of_any_scale_keep_the_target() {
    let ring = Known::new(60, (0..60).map(|vertex| (vertex, (vertex + 1) % 60, 1)).collect());
    let tree = ring.tree(false);
    let costs =
        (0..60).map(|vertex| (vertex.to_string(), if vertex % 2 == 0 { 100.0 } else { 1.0 }));
    let mut search = Setup::new(&tree).costs(costs).unwrap().search(None).unwrap();
    while let Some(vertex) = next(&search) {
        search.answer(ring.toward(vertex, 17)[0].to_string()).unwrap();
    }
    assert!(search.target() == Some("17") && search.cost() < 10.0, "{search:?}");
    let mut random = Random::new(24);
    for round in 0..60 {
        let edges = Known::random(round, 2, &mut random).edges;
        let count = edges.iter().map(|edge| edge.0.max(edge.1) + 1).max().unwrap();
        let scaled = edges.iter().map(|&(a, b, length)| {
            (a, b, if length == 1 { 1 + a as u64 % 2 } else { 10u64.pow(17) })
        });
        let known = Known::new(count, scaled.collect());
        let tree = known.tree(true);
        (0..count.min(40))
            .for_each(|target| _ = known.worst(&Search::without_prediction(&tree), target));
    }
}

#[test]
fn pairs_have_a_uniform_prediction_and_then_a_uniform_target() {
    // A ring of 0 to 3, with 4 and 5 on a tail from 0. Three edges from 2 is 4; from 5, both 1 and 3.
    let dir = Dir::new();
    dir.write("g", "0 1\n1 2\n2 3\n3 0\n0 4\n4 5\n");
    let drawn = dir.ok("kspine sample g --tree none --distance 3 --samples 10000");
    for (pair, share) in
        [("1,5", 0.2), ("2,4", 0.2), ("3,5", 0.2), ("4,2", 0.2), ("5,1", 0.1), ("5,3", 0.1)]
    {
        assert!((drawn.matches(pair).count() as f64 / 1e4 - share).abs() < 0.015, "{pair}");
    }
    let tree = Builder::new().tree(Spanning::None).read(dir.path("g")).unwrap();
    let all = Experiment::new().distances(3..9).samples(Samples::All).run(&tree).unwrap();
    let counts: Vec<_> = all
        .iter()
        .filter(|row| row.strategy == Strategy::Trace)
        .map(|row| (row.pairs, row.mean))
        .collect();
    assert_eq!((all.len(), counts), (6, vec![(6, 4.0), (2, 5.0)]));
}

#[test]
fn an_experiment_counts_what_single_searches_take_on_any_threads() {
    let dir = Dir::new();
    let recipe = size("-n 60 -m 100", "-n 300 -m 500");
    dir.ok(&format!("kspine generate social -q {recipe} --out g.mtx; kspine build -q g.mtx --tree none --out store; kspine verify store"));
    let run = "--distances 1,4 --samples 300 --strategies trace,centroid,weighted,bayes";
    dir.ok(&format!("kspine run g.mtx --tree none {run} --threads 1 --out a --log log.csv; kspine run store {run} --threads 3 --name g --out b"));
    assert_eq!(dir.read("a/results.csv"), dir.read("b/results.csv"));
    for row in rows(&dir.read("log.csv")).iter().step_by(size(200, 75)) {
        for (strategy, queries) in ["centroid", "weighted", "bayes"].iter().zip(&row[4..]) {
            let search = format!(
                "kspine search store --prediction {} --target {} --strategy {strategy} --json",
                row[0], row[1]
            );
            assert_eq!(
                dir.ok_json(&search)["queries"].as_array().unwrap().len().to_string(),
                *queries
            );
        }
    }
    dir.ok("kspine run store --pairs log.csv --history log.csv --error-rate 0.1 --skip-rate 0.1 --out c; kspine bench store --distances 2 --seconds 0.01");
    for command in ["run store --strategies spine", "search store --prediction 1 --strategy robust"]
    {
        dir.fails(&format!("kspine {command}"), &["spines of a tree", "--tree none"]);
    }
    dir.fails("kspine export spines store", &["no tree"]);
    dir.write("c.toml", "samples = 50\ndistances = '1-3'\nstrategies = ['centroid', 'spine', 'weighted']\n[[dataset]]\nname = 'g'\npath = 'g.mtx'\ntrees = ['none', 'dfs']\n");
    let printed = dir.ok("kspine sweep c.toml --check; kspine sweep c.toml --out s; cp s/results.csv first; kspine sweep c.toml --out s; cmp s/results.csv first");
    let results = rows(&dir.read("first"));
    let mean = |kind: &str| {
        let row = results.iter().find(|row| row[..3] == [kind, "2", "centroid"]).unwrap();
        format!("{:.2}", row[5].parse::<f64>().unwrap())
    };
    let compared = format!("| centroid | 2 | {} | {} |", mean("g tree=none"), mean("g tree=dfs"));
    assert_holds(&dir.read("s/table.md"), &[&compared]);
    assert_holds(&dir.read("s/g-runs-full.svg"), &["tree=none", "tree=dfs", "spine"]);
    assert_holds(&printed, &["g tree=none"]);
    assert_eq!(dir.read("s/figure.tex").matches("begin{axis}").count(), 2);
    assert_eq!(
        ["g tree=dfs,", "g tree=none,"].map(|name| dir.read("first").matches(name).count()),
        [9, 6]
    );
}

#[test]
fn a_dense_graph_is_weighed_alike_on_one_thread_and_on_several() {
    let dir = Dir::new();
    dir.ok("kspine generate social -q -n 60000 -m 400000 --out g.mtx; kspine build -q g.mtx --tree none --out store");
    // An experiment's workers each weigh alone, and a search shares the work out.
    dir.ok(
        "kspine run store --distances 4 --samples 3 --strategies weighted --log log.csv --out r",
    );
    for row in rows(&dir.read("log.csv")) {
        let search = format!(
            "kspine search store --prediction {} --target {} --threads 3 --json",
            row[0], row[1]
        );
        let found = dir.ok_json(&search);
        assert_eq!(found["queries"].as_array().unwrap().len().to_string(), row[3]);
        assert_eq!(found["target"], row[1]);
    }
}

#[test]
fn a_real_search_is_told_of_the_graph_and_resumes_on_it() {
    let dir = Dir::new();
    dir.write(
        "ring",
        (0..12).map(|vertex| format!("{vertex} {}\n", (vertex + 1) % 12)).collect::<String>(),
    );
    let oracle = "--oracle 'v=$KSPINE_VERTEX; ahead=$(((17 - v) % 12)); echo $(((v + (ahead == 0 ? 0 : ahead < 6 ? 1 : 11)) % 12))'";
    dir.fails(
        &format!("kspine search ring --root 4 --prediction 4 --strategy trace {oracle} --quiet"),
        &["leaves it out", "--tree none"],
    );
    let typed =
        "printf '=5\\nquit\\n' | kspine search ring --root 4 --prediction 4 --strategy trace";
    assert_holds(&dir.both(typed).1, &["leaves it out", "itself with --tree none."]);
    let search = "kspine search ring --tree none --prediction 0 --journal j";
    let said = dir.both(&format!("printf '=1\\nquit\\n' | {search}")).1;
    assert_holds(&said, &["which way from 0?", "1) 1   6 candidates", "2) 11  6 candidates"]);
    assert!(!said.contains("has cycles"));
    let (found, notices) = dir.both(&format!("{search} {oracle} --jobs 2"));
    assert_holds(&(found + &notices), &["Resuming after 1", "Found 5"]);
    dir.fails(
        &format!("kspine search ring --prediction 0 --journal j {oracle}"),
        &["has cycles", "--tree none", "another tree"],
    );
}

/// The mean queries for every so many targets, with ties broken at random.
fn mean(tree: &Tree, ids: &[String], known: &Known, step: usize, is_guided: bool) -> f64 {
    let (mut random, mut queries) = (Random::new(1), Vec::new());
    for target in (0..ids.len()).step_by(step) {
        let is_off = |id: &&String| tree.distance(id, &ids[target]).unwrap() == 3;
        let guess = is_guided.then(|| random.pick(&Vec::from_iter(ids.iter().filter(is_off))));
        let mut search = Setup::new(tree).search(guess.map(|id| &**id)).unwrap();
        while let Some(id) = search.next_query() {
            let vertex = ids.iter().position(|other| other == id).unwrap();
            search.answer(&ids[random.pick(&known.toward(vertex, target))]).unwrap();
        }
        assert_eq!(search.target(), Some(&*ids[target]));
        queries.push(search.history().len() as f64);
    }
    queries.iter().sum::<f64>() / queries.len() as f64
}

/// A public network, read here by its lines of two ends and a length.
fn network(
    name: &str,
    edge: impl FnMut(Vec<&str>) -> Option<[String; 3]>,
) -> (Tree, Vec<String>, Known) {
    let (path, mut options) = (public_data(name), ReadOptions::default());
    options.lengths = true;
    let (tree, text) = (
        Builder::new().options(options).read(&path).unwrap(),
        std::fs::read_to_string(path).unwrap(),
    );
    let ids: Vec<_> = tree.vertices().map(str::to_owned).collect();
    let number = |id: &String| ids.iter().position(|other| other == id).unwrap();
    let edges = text.lines().map(|line| line.split_whitespace().collect()).filter_map(edge);
    let edges = edges.map(|[a, b, length]| {
        (number(&a), number(&b), (length.parse::<f64>().unwrap() * 100.0).round() as u64)
    });
    let known = Known::new(ids.len(), edges.collect());
    (tree, ids, known)
}

#[test]
#[ignore = "needs public data"]
fn every_leak_of_a_water_network_is_found() {
    let mut section = String::new();
    let link = |words: Vec<&str>| match (&*section, &words[..]) {
        (_, [name]) if name.starts_with('[') => {
            section = (*name).into();
            None
        }
        (_, [first, ..]) if first.starts_with(';') => None,
        ("[PIPES]", [_, a, b, length, ..]) => Some([a, b, length].map(|word| (*word).to_owned())),
        ("[PUMPS]" | "[VALVES]", [_, a, b, ..]) => Some([*a, *b, "1"].map(str::to_owned)),
        _ => None,
    };
    let (tree, ids, known) = network("formats/Net3.inp", link);
    let [blind, guided] = [false, true].map(|is_guided| mean(&tree, &ids, &known, 1, is_guided));
    println!("{blind:.2} queries, and {guided:.2} with a prediction");
    assert!(ids.len() == 97 && blind <= 5.2 && guided < blind);
}

#[test]
#[ignore = "needs public data"]
fn junctions_all_over_rome_are_found() {
    let arc = |words: Vec<&str>| {
        (words.first() == Some(&"a")).then(|| [1, 2, 3].map(|at| words[at].to_owned()))
    };
    let (tree, ids, known) = network("rome99.gr", arc);
    let blind = mean(&tree, &ids, &known, 11, false);
    println!("{blind:.2} queries");
    assert!(blind <= 12.0 && mean(&tree, &ids, &known, 700, true) < blind);
}
