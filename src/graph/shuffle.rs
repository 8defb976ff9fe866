//! Makes a copy of a graph with its nodes renumbered at random.
//!
//! A Fisher-Yates shuffle gives the new numbers, and the renumbered edges go through the same
//! external sort as a file's edges. This takes scratch space for a second copy of the graph.

use std::sync::Mutex;

use super::sort::{self, Spill};
use super::{BuildContext, Graph, Node};
use crate::base::error::Result;
use crate::base::parallel::lock;
use crate::base::progress::stage;
use crate::base::random::Random;
use crate::disk::Home;
use crate::input::Sink;

/// The most edges that a thread buffers before it spills them.
const BATCH: usize = 1 << 16;

/// Returns the renumbered graph, and for each original node its new number. Every permutation is
/// equally likely.
pub fn shuffle(graph: &Graph, seed: u64, context: BuildContext<'_>) -> Result<(Graph, Vec<Node>)> {
    let (csr, progress) = (graph.csr(), context.progress);
    let (mut new_numbers, mut random) =
        (Vec::with_capacity(csr.len()), Random::new([seed, u64::MAX, u64::MAX - 1]));
    for last in 0..csr.len() {
        new_numbers.push(Node(last as u32));
        new_numbers.swap(last, random.below(last as u64 + 1) as usize);
    }
    let (spill, pushed) = (Spill::new(context.scratch, context.memory, false), Mutex::new(Ok(())));
    let push = |edges: &mut Vec<[u32; 2]>| {
        if let Err(error) = spill.push(edges) {
            *lock(&pushed) = Err(error);
        }
        edges.clear();
    };
    stage(progress, ("shuffle", "edges"), Some(csr.edges()), || {
        graph.read_all(&|nodes, part| {
            let mut edges = Vec::new();
            for &node in nodes {
                // A node without edges is pushed as a self-loop, so that the new graph still has
                // it.
                let list = part.neighbours(node);
                let lone = list.is_empty().then_some(&node);
                for other in list.iter().take_while(|&&other| other < node).chain(lone) {
                    edges.push([new_numbers[node.index()].0, new_numbers[other.index()].0]);
                    if edges.len() == BATCH {
                        push(&mut edges);
                    }
                }
            }
            push(&mut edges);
            progress.advance(part.edges_held());
        })?;
        std::mem::replace(&mut *lock(&pushed), Ok(()))
    })?;
    let (spilled, context) =
        (spill.finish()?, BuildContext { home: Home::Scratch(context.scratch), ..context });
    let shuffled =
        stage(progress, ("sort", "arcs"), Some(spilled.arcs()), || sort::sort(&spilled, context))?;
    Ok((shuffled, new_numbers))
}
