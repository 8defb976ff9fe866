//! The depth-first search for a graph whose chains of degree-2 vertices have been contracted.
//!
//! A search that enters a chain takes all of it. So one thread searches the junctions alone, and notes
//! which chains it takes. All threads then write out the vertices of those chains.

use rayon::prelude::*;

use super::walk::Discovery;
use crate::base::cpu::prefetch;
use crate::base::memory::{with_room, zeroed};
use crate::base::parallel::split_by_lengths;
use crate::base::progress::Progress;
use crate::graph::{Bits, Contracted, Node, along};

const DESCENTS_A_JOB: usize = 1 << 13;

/// Vertices that the search finds one after another, along one chain.
struct Descent {
    /// The junction that it starts from, as a node and as an index in the order of discovery.
    from: (Node, u32),
    first: Node,
    vertices: u32,
}

/// Builds the depth-first tree of the component of `root`, which has `size` vertices.
pub fn dfs_of_contracted(
    mut graph: Contracted<'_>,
    root: Node,
    size: usize,
    progress: &dyn Progress,
) -> Discovery {
    let (csr, descents) = (graph.csr, descents(&mut graph, root));
    drop(graph);
    let (mut nodes, mut parents) = (zeroed::<Node>(size), zeroed::<u32>(size));
    let count = |job: &[Descent]| job.iter().map(|descent| descent.vertices as usize).sum();
    let lengths: Vec<usize> = descents.par_chunks(DESCENTS_A_JOB).map(count).collect();
    let of_nodes = split_by_lengths(&mut nodes, lengths.iter().copied());
    let of_parents = split_by_lengths(&mut parents, lengths.iter().copied());
    let jobs = descents.par_chunks(DESCENTS_A_JOB).zip(of_nodes).zip(of_parents);
    jobs.for_each(|((descents, (before, nodes)), (_, parents))| {
        let mut filled = 0;
        for (index, &Descent { from: (from, mut parent), first, vertices }) in
            descents.iter().enumerate()
        {
            if let Some(coming) = descents[index..].first_chunk::<16>() {
                prefetch(csr.offsets(), coming[15].first.index());
                prefetch(csr.neighbours(coming[7].first), 0);
            }
            for node in along(csr, from, first).take(vertices as usize) {
                (nodes[filled], parents[filled]) = (node, parent);
                (parent, filled) = ((before + filled) as u32, filled + 1);
            }
        }
        progress.advance(filled as u64);
    });
    Discovery { nodes, parents }
}

fn descents(graph: &mut Contracted<'_>, root: Node) -> Vec<Descent> {
    let start = graph.junction_at(root);
    let (junctions, chains) = (graph.junctions(), graph.chains());
    // Of a chain's vertices only the last is marked, since only that one can be met again.
    let (mut seen_nodes, mut seen_junctions) =
        (Bits::new(graph.csr.len()), Bits::new(junctions.len()));
    seen_nodes.insert(root.0);
    seen_junctions.insert(start);
    let mut descents = with_room(chains.len() / 2 + 1);
    descents.push(Descent { from: (root, 0), first: root, vertices: 1 });
    // Each junction that has chains left to try, with the indexes of those chains.
    let mut stack = with_room(junctions.len());
    let untried_of = |junction| {
        let span = graph.span(junction);
        span.start as u32..span.end as u32
    };
    let (mut from, mut untried, mut found) = ((root, 0), untried_of(start), 1);
    loop {
        let mut next = untried.by_ref().map(|index| &chains[index as usize]);
        let Some(chain) = next.find(|chain| !seen_nodes.contains(chain.first.0)) else {
            let Some(above) = stack.pop() else { return descents };
            (from, untried) = above;
            if let Some((_, later)) = stack.get(stack.len().wrapping_sub(8)) {
                prefetch(chains, later.start as usize);
            }
            continue;
        };
        let is_new = seen_junctions.add(chain.to);
        let vertices = chain.edges - u32::from(!is_new);
        seen_nodes.insert(chain.last.0);
        descents.push(Descent { from, first: chain.first, vertices });
        found += vertices;
        if is_new {
            if !untried.is_empty() {
                stack.push((from, untried));
            }
            (from, untried) =
                ((junctions[chain.to as usize].node, found - 1), untried_of(chain.to));
            seen_nodes.insert(from.0.0);
        }
    }
}
