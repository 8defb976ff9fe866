//! The same graph with its nodes in a random order, sorted on disk as a file's edges are.

use std::sync::Mutex;

use super::sort::{self, Spill};
use super::{Graph, Node, Site};
use crate::base::error::Result;
use crate::base::parallel::lock;
use crate::base::progress::stage;
use crate::base::random::Random;
use crate::disk::Home;
use crate::input::Sink;

/// The most edges that a thread holds.
const BATCH: usize = 1 << 16;

/// Returns the new graph, and each node's place in it. Every order is equally likely.
pub fn shuffle(graph: &Graph, seed: u64, site: Site<'_>) -> Result<(Graph, Vec<Node>)> {
    let (csr, progress) = (graph.csr(), site.progress);
    let (mut places, mut random) =
        (Vec::with_capacity(csr.len()), Random::new([seed, u64::MAX, u64::MAX - 1]));
    for last in 0..csr.len() {
        places.push(Node(last as u32));
        places.swap(last, random.below(last as u64 + 1) as usize);
    }
    let (spill, pushed) = (Spill::new(site.scratch, site.memory, false), Mutex::new(Ok(())));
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
                // A self-loop keeps a node that has no edge.
                let list = part.neighbours(node);
                let lone = list.is_empty().then_some(&node);
                for other in list.iter().take_while(|&&other| other < node).chain(lone) {
                    edges.push([places[node.index()].0, places[other.index()].0]);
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
    let (spilled, site) = (spill.finish()?, Site { home: Home::Scratch(site.scratch), ..site });
    let shuffled =
        stage(progress, ("sort", "arcs"), Some(spilled.arcs()), || sort::sort(&spilled, site))?;
    Ok((shuffled, places))
}
