//! Strategies written against the public view, and the view itself.

use std::collections::BTreeSet;

use kspine::{
    CustomStrategy, Error, Experiment, Oracle, Question, Row, Samples, Search, Setup, Stop,
    Strategy, Tree, View,
};

use crate::model::{Plain, Random, finish};
use crate::support::{assert_holds, size};

#[allow(dead_code)]
#[path = "../../examples/algorithm_1.rs"]
mod example;

type Body = fn(&View, u32, &mut Oracle) -> Result<(), Stop>;

struct Named(&'static str, Body);

impl CustomStrategy for Named {
    fn name(&self) -> &str {
        self.0
    }

    fn search(&self, tree: &View, prediction: u32, oracle: &mut Oracle) -> Result<(), Stop> {
        self.1(tree, prediction, oracle)
    }
}

const TWICE: Named = Named("twice", |_, mut vertex, oracle| {
    loop {
        oracle.ask(vertex)?;
        vertex = oracle.ask(vertex)?;
    }
});

const HALVING: Named = Named("halving", |tree, _, oracle| {
    let mut centroid = tree.first_centroid();
    loop {
        centroid = tree.next_centroid(centroid, oracle.ask(centroid)?);
    }
});

fn trees() -> impl Iterator<Item = Plain> {
    let mut random = Random::new(11);
    (1..=7)
        .flat_map(Plain::all)
        .chain((0..size(6, 20)).map(move |_| Plain::random(8 + random.below(70), &mut random)))
}

fn path() -> Tree {
    Tree::from_rooted_edges(0, (0..50).map(|i| (i, i + 1))).unwrap()
}

#[test]
fn the_example_asks_exactly_what_spine_topdown_asks() {
    for plain in trees() {
        let tree = plain.tree();
        let view = tree.view();
        for (target, prediction) in
            (0..plain.len()).flat_map(|target| tree.vertices().map(move |id| (target, id)))
        {
            let (toward, mut asked) = (plain.from(target), Vec::new());
            let ended =
                example::algorithm_1(&view, view.vertex(prediction).unwrap(), &mut |vertex| {
                    let vertex: usize = view.id(vertex).parse().unwrap();
                    asked.push(vertex);
                    view.vertex(&toward[vertex].1.to_string())
                        .filter(|_| vertex != target)
                        .ok_or(())
                });
            let built_in =
                Search::with_strategy(&tree, prediction, Strategy::SpineTopdown).unwrap();
            assert_eq!((ended, asked), (Err(()), finish(built_in, &toward)));
        }
    }
}

#[test]
fn the_view_agrees_with_the_plain_tree() {
    for plain in trees() {
        let tree = plain.tree();
        let view = tree.view();
        let number = |vertex: u32| view.id(vertex).parse::<usize>().unwrap();
        assert_eq!(view.vertex_count() as usize, plain.len());
        for vertex in 0..view.vertex_count() {
            let (id, from) = (number(vertex), plain.from(number(vertex)));
            assert_eq!(view.parent(vertex).map(number), plain.parents[id]);
            assert_eq!(view.depth(vertex) as usize, from[0].0);
            assert_eq!(
                view.neighbours(vertex).map(number).collect::<BTreeSet<_>>(),
                plain.neighbours[id].iter().copied().collect()
            );
            let below: u32 = view.children(vertex).map(|child| view.subtree_size(child)).sum();
            assert_eq!(view.subtree_size(vertex), below + 1);
            for other in 0..view.vertex_count() {
                assert_eq!(
                    (view.distance(other, vertex) as usize, number(view.toward(other, vertex))),
                    from[number(other)]
                );
            }
            let (spine, position) = view.spine_of(vertex);
            assert_eq!(
                (spine.vertex(position), spine.vertex(spine.length())),
                (Some(vertex), None)
            );
            if let Some((parent, anchor)) = spine.parent() {
                assert_eq!(
                    view.distance(
                        view.spine(parent).vertex(anchor).unwrap(),
                        spine.entry().unwrap()
                    ),
                    1
                );
                assert!(spine.pathwidth() < view.spine(parent).pathwidth());
            }
        }
    }
}

#[test]
fn they_get_the_same_pairs_and_rows_under_their_own_names() {
    let tree = Plain::random(2000, &mut Random::new(12)).tree();
    let experiment = Experiment::new().custom(&TWICE).custom(&HALVING).custom(&example::Algorithm1);
    let drawn = experiment.clone().distances([0, 3, 9]).samples(Samples::Count(3000));
    let given =
        experiment.pairs(&tree, (0..1500).map(|i| (i.to_string(), (i + 7).to_string()))).unwrap();
    let priced = Setup::new(&tree).costs([("5", 9.0), ("77", 0.5)]).unwrap();
    let built_in = [Strategy::Centroid, Strategy::SpineTopdown];
    // With `weighted`, the pairs are searched in another order.
    for experiment in [drawn.clone(), given, drawn.clone().setup(&priced)] {
        for extra in [Strategy::Trace, Strategy::Weighted] {
            let rows = experiment
                .clone()
                .strategies(built_in.into_iter().chain([extra]))
                .run(&tree)
                .unwrap();
            let of = |name: &str| {
                let named = rows.iter().filter(|row| row.name() == name);
                named
                    .map(|row| (row.distance, row.samples, row.mean, row.max, row.mean_cost))
                    .collect::<Vec<_>>()
            };
            assert!(of("halving").len() >= 3);
            assert_eq!((of("halving"), of("algorithm-1")), (of("centroid"), of("spine-topdown")));
            assert!(of("twice").iter().all(|row| row.2 == 2.0 * row.0 as f64 + 1.0));
            let names: Vec<_> = rows[3..6].iter().map(|row| (row.strategy, row.name())).collect();
            assert_eq!(
                names,
                ["algorithm-1", "halving", "twice"].map(|name| (Strategy::Custom, name))
            );
            let json = serde_json::to_string(&rows).unwrap();
            assert!(
                json.contains(r#""strategy":"twice""#)
                    && serde_json::from_str::<Vec<Row>>(&json).unwrap() == rows
            );
        }
    }
    let report = drawn.report(&tree, "mine").unwrap();
    assert_holds(&report.to_string(), &["Wins at d", "halving"]);
    for (name, content) in report
        .files()
        .unwrap()
        .into_iter()
        .filter(|file| !["timings.json", "runs.csv"].contains(&&*file.0))
    {
        // LaTeX's headings may break at a hyphen.
        let text = String::from_utf8(content).unwrap().replace("-\\\\", "-");
        assert!(text.contains("algorithm-1"), "{name}");
    }
}

#[test]
fn one_that_goes_wrong_is_an_error_that_names_the_pair() {
    let faults: [(Body, &str); 8] = [
        (|_, _, _| Ok(()), "returned before it had asked the target"),
        (
            |_, start, oracle| loop {
                oracle.ask(start)?;
            },
            "had not ended after 100,510 queries",
        ),
        (
            |_, start, oracle| loop {
                let _ = oracle.ask(start);
            },
            "had not ended",
        ),
        (
            |tree, _, oracle| loop {
                (0..tree.vertex_count()).for_each(|vertex| _ = oracle.ask(vertex));
            },
            "went on asking",
        ),
        (|_, _, oracle| oracle.ask(51).map(drop), "asked 51, but the vertices are 0 to 50"),
        (|_, _, _| panic!("no idea"), "panicked: no idea"),
        (|tree, _, oracle| oracle.ask(tree.depth(99)).map(drop), "panicked"),
        (|_, _, oracle| Err(oracle.fail("out of ink")), "out of ink"),
    ];
    let tree = path();
    for (body, part) in faults {
        let strategy = Named("faulty", body);
        let error = Experiment::new()
            .custom(&strategy)
            .pairs(&tree, [("3", "8")])
            .unwrap()
            .run(&tree)
            .unwrap_err();
        assert_holds(
            &error.to_string(),
            &["faulty failed from the prediction \"3\" to the target \"8\"", part],
        );
        let drawn = Experiment::new().custom(&strategy).distances([5]).run(&tree);
        let Err(Error::Strategy { prediction, target, .. }) = drawn else { panic!("{part}") };
        assert_eq!(tree.distance(&prediction, &target).unwrap(), 5);
    }
}

#[test]
fn a_name_that_would_confuse_the_results_and_an_oracle_beyond_it_are_refused() {
    let tree = path();
    let refusal =
        |experiment: Experiment| experiment.distances([1]).run(&tree).unwrap_err().to_string();
    for (name, part) in [
        ("Spine", "has that name"),
        ("twice", "has that name"),
        ("", "starts with"),
        ("=1+1", "starts with"),
        ("a\nb", "one line"),
    ] {
        assert_holds(
            &refusal(Experiment::new().custom(&TWICE).custom(&Named(name, TWICE.1))),
            &[part],
        );
    }
    let under = Setup::new(&tree).question(Question::Under);
    assert_holds(
        &refusal(Experiment::new().setup(&under).custom(&TWICE)),
        &["`twice` cannot ask yes/no"],
    );
    assert_holds(&refusal(Experiment::new().strategies([Strategy::Custom])), &["only labels rows"]);
    assert!(Search::with_strategy(&tree, "1", Strategy::Custom).is_err());
}

#[test]
fn one_search_follows_a_strategy_of_ones_own_and_ends_if_that_fails() {
    let tree = path();
    let custom_search = |strategy| Setup::new(&tree).custom(strategy).search(Some("3")).unwrap();
    for (strategy, built_in) in [(&TWICE, Strategy::Trace), (&HALVING, Strategy::Centroid)] {
        let [ours, theirs] =
            [custom_search(strategy), Search::with_strategy(&tree, "3", built_in).unwrap()].map(
                |mut search| {
                    while let Some(vertex) = search.next_query() {
                        search.answer(tree.toward(vertex, "9").unwrap()).unwrap();
                    }
                    (search.outcome().unwrap(), Vec::from_iter(search.history()))
                },
            );
        assert_eq!(ours, theirs);
    }
    let stuck = Named("stuck", |_, vertex, oracle| {
        loop {
            oracle.ask(vertex)?;
        }
    });
    let mut search = Setup::new(&tree).custom(&stuck).search(Some("3")).unwrap();
    search.answer("4").unwrap();
    assert_eq!((search.next_query(), search.history().len()), (None, 1));
    assert_holds(&search.outcome().unwrap_err().to_string(), &["stuck failed", "had not ended"]);
}
