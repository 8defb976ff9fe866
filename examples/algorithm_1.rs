//! Dinitz and Dong's Algorithm 1 as a strategy of one's own, scored and timed beside the built-in
//! `spine-topdown`, which asks the same: `cargo run --release --example algorithm_1 -- GRAPH`.

use std::time::Instant;

use kspine::{CustomStrategy, Experiment, Oracle, Samples, Spine, Stop, Strategy, Tree, View};

pub struct Algorithm1;

impl CustomStrategy for Algorithm1 {
    fn name(&self) -> &str {
        "algorithm-1"
    }

    fn search(&self, tree: &View, prediction: u32, oracle: &mut Oracle) -> Result<(), Stop> {
        algorithm_1(tree, prediction, &mut |vertex| oracle.ask(vertex))
    }
}

/// Each phase finds where the way to the target leaves a spine, and enters the component there.
pub fn algorithm_1<E>(
    tree: &View,
    prediction: u32,
    ask: &mut impl FnMut(u32) -> Result<u32, E>,
) -> Result<(), E> {
    let (mut spine, mut start) = (tree.spine(0), prediction);
    let (mut anchor, mut branch) = locate(tree, spine.number(), start);
    loop {
        let entry = leave(&spine, anchor, ask)?;
        // The start is kept while it is in the component that is entered.
        if branch.is_none_or(|branch| tree.spine(branch).entry() != Some(entry)) {
            start = entry;
            branch = locate(tree, spine.number(), start).1;
        }
        spine = tree.spine(branch.expect("the entry is off the spine"));
        (anchor, branch) = locate(tree, spine.number(), start);
    }
}

/// For a vertex in a spine's component: the nearest position on the spine, and the child spine
/// whose component holds the vertex, unless it is on the spine itself.
#[inline]
fn locate(tree: &View, spine: u32, vertex: u32) -> (u32, Option<u32>) {
    let (vertex_spine, mut position) = tree.spine_of(vertex);
    let (mut at, mut branch) = (vertex_spine.number(), None);
    while at != spine {
        branch = Some(at);
        (at, position) = tree.spine(at).parent().expect("the vertex is in the component");
    }
    (position, branch)
}

/// Asks at the anchor, then 1, 2, 4, ... steps from it until an answer points back, and then
/// bisects. Returns the first answer that points off the spine.
#[inline]
fn leave<E>(
    spine: &Spine,
    anchor: u32,
    ask: &mut impl FnMut(u32) -> Result<u32, E>,
) -> Result<u32, E> {
    let on_spine = "the position is on the spine";
    let answer = ask(spine.vertex(anchor).expect(on_spine))?;
    let (step, room) = if Some(answer) == spine.vertex(anchor + 1) {
        (1, spine.length() - 1 - anchor)
    } else if Some(answer) == spine.vertex(anchor.wrapping_sub(1)) {
        (-1, anchor)
    } else {
        return Ok(answer);
    };
    let at = |offset: u32| spine.vertex(anchor.wrapping_add_signed(step * offset as i32));
    // The way out is past `short`, and before `past` once an answer has pointed back.
    let (mut short, mut past, mut offset) = (0, None, 1);
    loop {
        match ask(at(offset).expect(on_spine))? {
            answer if Some(answer) == at(offset + 1) => short = offset,
            answer if Some(answer) == at(offset - 1) => past = Some(offset),
            answer => return Ok(answer),
        }
        offset = past.map_or(room.min(2 * offset), |past| (short + past) / 2);
    }
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let tree = Tree::open(std::env::args().nth(1).ok_or("give a graph file or a store")?)?;
    println!(
        "| d | Mean queries | `spine-topdown` | This example | Ratio |\n|--:|--:|--:|--:|--:|"
    );
    for distance in [1, 10, 100].into_iter().filter(|&d| d <= tree.info().diameter) {
        let pairs = Experiment::new().distances([distance]).samples(Samples::Count(5_000_000));
        let built_in = pairs.clone().strategies([Strategy::SpineTopdown]);
        let (contenders, mut best, mut means) =
            ([built_in, pairs.strategies([]).custom(&Algorithm1)], [f64::MAX; 2], [0.0; 2]);
        // They take turns, and each one's best of five counts.
        for turn in 0..10 {
            let started = Instant::now();
            means[turn % 2] = contenders[turn % 2].run(&tree)?[0].mean;
            best[turn % 2] = best[turn % 2].min(started.elapsed().as_secs_f64());
        }
        assert_eq!(means[0], means[1]);
        println!(
            "| {distance} | {:.2} | {:.3} s | {:.3} s | {:.2} |",
            means[0],
            best[0],
            best[1],
            best[1] / best[0]
        );
    }
    Ok(())
}
