//! `export policy`, against single searches.

use std::collections::{HashMap, HashSet};

use kspine::Setup;

use crate::model::{Plain, Random};
use crate::support::{Dir, rows, size};

#[test]
fn a_policy_has_the_queries_of_every_single_search_and_no_others() {
    let (dir, mut random) = (Dir::new(), Random::new(3));
    let names = "trace centroid spine spine:remember=false spine-topdown spine-literal robust weighted bayes minimax";
    let cases =
        names.split(' ').map(|name| (name, false)).chain([("weighted", true), ("bayes", true)]);
    for (name, has_prior) in Vec::from_iter(cases).repeat(size(1, 6)) {
        let plain = Plain::random(30 + random.below(30), &mut random);
        dir.write("g.csv", plain.csv()).write("prior.csv", "vertex,weight\n3,1\n20,2\n");
        let tree = kspine::Tree::open(dir.path("g.csv")).unwrap();
        let mut setup = Setup::new(&tree).tuned_strategy(name.parse().unwrap());
        let guess = if has_prior { "--prior prior.csv" } else { "--prediction 17" };
        if has_prior {
            setup = setup.prior([("3", 1.0), ("20", 2.0)]).unwrap();
        }
        let policy = dir.ok(&format!("kspine export policy g.csv --strategy {name} {guess}"));
        assert!(policy.starts_with("step,parent_step,answer,vertex,queries\n0,,,"));
        let (policy, mut reached) = (rows(&policy), HashSet::new());
        let after: HashMap<_, _> = policy.iter().map(|row| ((&*row[1], &*row[2]), row)).collect();
        for target in tree.vertices() {
            let (mut search, mut key) =
                (setup.search((!has_prior).then_some("17")).unwrap(), ("", ""));
            while let Some(vertex) = search.next_query() {
                let (row, answer) = (after[&key], tree.toward(vertex, target).unwrap());
                search.answer(answer).unwrap();
                assert_eq!(row[3..], [vertex, &search.history().len().to_string()], "{name}");
                reached.insert(&row[0]);
                key = (&row[0], answer);
            }
        }
        assert_eq!(reached.len(), policy.len(), "{name}");
    }
}

#[test]
fn what_has_no_policy_is_refused() {
    let dir = Dir::new();
    dir.write("g.csv", "1,2\n2,3\n").write("costs.csv", "vertex,cost\n2,inf\n");
    dir.exits(2, "kspine export tree g.csv --prediction 1", &["only for `export policy`"]);
    dir.fails("kspine export policy g.csv --strategy spine", &["needs a --prediction"]);
    dir.fails("kspine export policy g.csv --costs costs.csv", &["no cost in --costs may be inf"]);
    dir.fails("kspine export policy g.csv --tree none", &["no tree to export"]);
}
