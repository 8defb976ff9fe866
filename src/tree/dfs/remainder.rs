//! Finishes a depth-first search using only the arcs that lead to vertices that are still unseen.
//!
//! The last vertices are found by backtracking through most of the tree, which would read the rest
//! of every adjacency list. But the graph is symmetric, so reversing the lists of the unseen
//! vertices gives all the arcs that still matter. That takes 8 bytes for each such arc, and time
//! linear in n and in those arcs.

use std::sync::Mutex;

use super::walk::{Discovery, Walk};
use crate::base::error::Result;
use crate::base::parallel::lock;
use crate::base::sums::counts_to_starts;
use crate::graph::{Adjacency, Node};

/// Whether `finish` can work within `room` bytes, in addition to 12 bytes a vertex, if the unseen
/// vertices have `arcs` arcs in all.
pub fn fits(arcs: usize, room: usize) -> bool {
    arcs <= (room / 8).min(u32::MAX as usize)
}

pub fn finish(graph: &impl Adjacency, mut walk: Walk<'_>) -> Result<Discovery> {
    if walk.is_done() {
        return Ok(walk.finish());
    }
    let (mut untried, targets) =
        reversed_arcs(graph, &walk.unseen().iter().map(Node).collect::<Vec<_>>())?;
    while !walk.is_done() {
        let [start, end] = &mut untried[walk.node().index()];
        match walk.seen.first_absent(&targets[*start as usize..*end as usize]) {
            Some(skipped) => {
                *start += skipped as u32 + 1;
                walk.descend(Node(targets[*start as usize - 1]));
                walk.report(walk.found());
            }
            None => walk.ascend(),
        }
    }
    Ok(walk.finish())
}

/// Reverses the arcs out of `nodes`, which must be in ascending order. Returns `(ranges, targets)`:
/// for each vertex of the graph, its `[start, end]` in `ranges` delimits its neighbours among
/// `nodes` in `targets`.
fn reversed_arcs(graph: &impl Adjacency, nodes: &[Node]) -> Result<(Vec<[u32; 2]>, Vec<u32>)> {
    let mut starts: Vec<_> = nodes.iter().map(|&node| graph.degree(node) as u32).collect();
    let arcs = counts_to_starts(&mut starts) as usize;
    let mut lists = vec![Node(0); arcs];
    let shared = Mutex::new(&mut lists);
    graph.read(nodes, &|some, csr| {
        let (first, mut lists) = (nodes.partition_point(|node| *node < some[0]), lock(&shared));
        for (&node, &start) in some.iter().zip(&starts[first..]) {
            let list = csr.neighbours(node);
            lists[start as usize..][..list.len()].copy_from_slice(list);
        }
    })?;

    let (mut ranges, mut total) = (vec![[0u32; 2]; graph.len()], 0);
    lists.iter().for_each(|source| ranges[source.index()][1] += 1);
    for range in &mut ranges {
        (*range, total) = ([total; 2], total + range[1]);
    }
    let mut targets = vec![0; arcs];
    for (&node, &start) in nodes.iter().zip(&starts) {
        for source in &lists[start as usize..][..graph.degree(node)] {
            let end = &mut ranges[source.index()][1];
            targets[*end as usize] = node.0;
            *end += 1;
        }
    }
    Ok((ranges, targets))
}
