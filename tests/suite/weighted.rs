//! `weighted` against the bounds that docs/algorithms.md proves, with the weights worked out
//! plainly.

use kspine::{Profile, Search};

use crate::model::{Plain, Random, finish};
use crate::support::{Dir, rows, size};

const RADII: [usize; 14] = [0, 1, 2, 3, 4, 6, 8, 12, 16, 24, 32, 48, 64, 96];

fn shell(d: usize) -> std::ops::Range<usize> {
    let next = RADII.iter().position(|&radius| radius > d).unwrap();
    RADII[next - 1]..RADII[next]
}

/// At most the default profile's mass on the shell of `d`, and nearly that: f sums to under 2.11.
fn default_mass(d: usize) -> f64 {
    shell(d).map(|d| 1.0 / ((d + 1) as f64 * ((d + 2) as f64).log2().powf(1.5))).sum::<f64>() / 2.11
}

/// log2 of the shell's padded size over its mass.
fn bits(from_centre: &[(usize, usize)], target: usize, mass: f64) -> f64 {
    let shell = shell(from_centre[target].0);
    let size = from_centre.iter().filter(|(d, _)| shell.contains(d)).count();
    ((size + 2 * shell.len() - 1) as f64 / mass).log2()
}

/// Every small tree, and `count` random ones.
fn trees(count: usize) -> impl Iterator<Item = Plain> {
    let mut random = Random::new(21);
    (1..=6)
        .flat_map(Plain::all)
        .chain((0..count).map(move |_| Plain::random(8 + random.below(60), &mut random)))
}

#[test]
fn any_profile_keeps_its_bound_on_every_pair() {
    let mut random = Random::new(22);
    for plain in trees(size(4, 14)) {
        let tree = plain.tree();
        let scale = random.pick(&[2, 10, 60, 1 << 40]);
        let errors: Vec<_> = (0..1 + random.below(30)).map(|_| random.below(scale)).collect();
        let fitted = Profile::fit(errors.iter().map(|&error| error as u64)).unwrap();
        let from: Vec<_> = (0..plain.len()).map(|vertex| plain.from(vertex)).collect();
        for (prediction, target) in
            (0..plain.len()).flat_map(|s| (0..plain.len()).map(move |t| (s, t)))
        {
            let d = from[prediction][target].0;
            // A fit keeps an eighth of the default, and at least half of each error in its own
            // shell.
            let seen = errors.iter().filter(|error| shell(d).contains(error)).count() as f64
                / errors.len() as f64;
            for (profile, mass) in [
                (&Profile::default(), default_mass(d)),
                (&fitted, default_mass(d) / 8.0 + seen * 7.0 / 16.0),
            ] {
                let queries = finish(
                    Search::with_profile(&tree, &prediction.to_string(), profile).unwrap(),
                    &from[target],
                )
                .len();
                assert!(
                    queries as f64 <= 2.0 + bits(&from[prediction], target, mass),
                    "{prediction} to {target} in {:?}",
                    plain.parents
                );
            }
        }
    }
}

#[test]
fn any_prior_keeps_its_bound_on_every_target() {
    let mut random = Random::new(23);
    for plain in trees(14).flat_map(|plain| [Plain::new(plain.parents.clone()), plain]) {
        let tree = plain.tree();
        let guess =
            |_| (random.below(plain.len()), random.pick(&[1e-300, 1e-9, 0.2, 1.0, 7.0, 1e300]));
        let prior: Vec<_> = (0..1 + plain.len() % 5).map(guess).collect();
        let total: f64 = prior.iter().map(|guess| guess.1).sum();
        let named = prior.iter().map(|(vertex, weight)| (vertex.to_string(), *weight));
        let search = Search::with_prior(&tree, named, &Profile::default()).unwrap();
        for target in 0..plain.len() {
            let via = |&(vertex, weight): &(usize, f64)| {
                let from = plain.from(vertex);
                1.0 + bits(&from, target, weight / total * default_mass(from[target].0))
            };
            let bound = prior.iter().map(via).fold(f64::INFINITY, f64::min);
            assert!(
                finish(search.clone(), &plain.from(target)).len() as f64 <= bound,
                "{prior:?} to {target} in {:?}",
                plain.parents
            );
        }
    }
}

#[test]
fn each_query_halves_the_weights_that_the_docs_define() {
    for plain in trees(size(4, 14)) {
        let tree = plain.tree();
        for (prediction, target) in (0..plain.len())
            .step_by(2)
            .flat_map(|s| (0..plain.len()).step_by(3).map(move |t| (s, t)))
        {
            let from = plain.from(prediction);
            let side_of_target = |possible: &[usize], query| {
                let parts = plain.parts(possible.iter().copied().filter(|&vertex| vertex != query));
                (
                    parts.iter().find(|part| part.contains(&target)).cloned().unwrap_or_default(),
                    parts,
                )
            };
            let side = side_of_target(&(0..plain.len()).collect::<Vec<_>>(), prediction).0;
            let weight = |vertex: &usize| {
                let shell = shell(from[*vertex].0);
                let size = side.iter().filter(|&&other| shell.contains(&from[other].0)).count();
                default_mass(shell.start) / (size + 2 * shell.len() - 1) as f64
            };
            let mut possible = side.clone();
            for &query in
                &finish(Search::new(&tree, &prediction.to_string()).unwrap(), &plain.from(target))
                    [1..]
            {
                let half = possible.iter().map(weight).sum::<f64>() / 2.0;
                let (kept, parts) = side_of_target(&possible, query);
                assert!(possible.contains(&query) && parts.iter().all(|part| part.iter().map(weight).sum::<f64>() <= half * (1.0 + 1e-9)));
                possible = kept;
            }
        }
    }
}

#[test]
fn borders_too_wide_to_follow_keep_the_logarithmic_bound() {
    let dir = Dir::new();
    for kind in ["star", "binary", "recursive", "spider --legs 400"] {
        dir.ok(&format!("kspine generate {kind} -n 4000 | kspine run - --strategies weighted --samples 300 --out out"));
        let most = rows(&dir.read("out/results.csv"))
            .iter()
            .map(|row| row[11].parse::<u32>().unwrap())
            .max()
            .unwrap();
        assert!(most <= 4000u32.ilog2() + 9, "{kind}: {most}");
    }
}

#[test]
fn priors_and_profiles_come_from_files() {
    let dir = Dir::new();
    dir.ok("kspine generate path -n 100000 --out path.mtx; kspine build path.mtx --out path; kspine sample path --distance 500 --samples 50 > past.csv");
    let queries = |flags: &str| {
        dir.ok_json(&format!("kspine search path --json {flags}"))["queries"]
            .as_array()
            .unwrap()
            .len()
    };
    dir.write("prior.csv", "weight;vertex\n60%;100\n0,4;90000\n0;5\n");
    assert!(queries("--prior prior.csv --target 90000") <= 4);
    assert!(queries("--prior prior.csv --target 41234") <= 25);
    assert!(
        queries("--prediction 5000 --target 5477 --profile past.csv")
            < queries("--prediction 5000 --target 5477")
    );
    for (rows, parts) in [
        ("1,-2", &["line 2", "0 or more"][..]),
        ("1,x", &["line 2", "not a number"]),
        ("1,0", &["no positive weight"]),
        ("0,1", &["line 2", "not a vertex"]),
    ] {
        dir.write("bad.csv", format!("vertex,weight\n{rows}\n"))
            .fails("kspine search path --prior bad.csv --target 1", parts);
    }
}

#[test]
fn searches_that_share_their_work_count_what_each_would_alone() {
    let dir = Dir::new();
    // The path has more distances than may wait to be searched together.
    dir.ok(&format!(
        "kspine generate road -n {} --out g.mtx; kspine generate path -n 1100 --out path.mtx",
        size(120, 700)
    ));
    let run =
        |flags: &str| dir.ok(&format!("kspine run {flags} --out out >&2; cat out/results.csv"));
    for flags in ["g.mtx --samples all", "path.mtx --samples 2 --distances 0-1099"] {
        let as_drawn = run(&format!("{flags} --log log.csv"));
        assert_eq!(run(flags), as_drawn);
        assert_eq!(run(&format!("{flags} --memory 1KiB --threads 3")), as_drawn);
    }
    run("g.mtx --samples all --distances 1-9,40 --strategies weighted --log log.csv");
    let tree = kspine::Tree::open(dir.path("g.mtx")).unwrap();
    for row in rows(&dir.read("log.csv")) {
        let (mut search, mut queries) = (Search::new(&tree, &row[0]).unwrap(), 0);
        while let Some(vertex) = search.next_query() {
            search.answer(tree.toward(vertex, &row[1]).unwrap()).unwrap();
            queries += 1;
        }
        assert_eq!(row[3], queries.to_string());
    }
}
