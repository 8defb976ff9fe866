//! Finds the components and a peripheral vertex of a contracted graph, with the same result as `bfs`.
//!
//! Distances between junctions come from Dial's algorithm, which has a bucket for each distance. The
//! farthest vertex may lie within a chain, where the searches from the chain's two ends meet.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::bfs::Component;
use super::contracted::{Contracted, along};
use super::{Adjacency, Bits, Node};
use crate::base::cpu::prefetch;
use crate::base::memory::{filled, with_room};
use crate::base::progress::Progress;

/// The buckets form a ring of this size. The end of a longer chain waits in a heap.
const BUCKETS: u32 = 64;

const UNSEEN: u32 = u32::MAX;

/// The number of components, a root, and the root's component. The root is `root` if that is given, and
/// otherwise a peripheral vertex of the largest component. Returns `None` if a component is a cycle that
/// has no junction, since no search reaches that.
pub fn find_root(
    graph: &mut Contracted<'_>,
    root: Option<Node>,
    progress: &dyn Progress,
) -> Option<(u64, Node, Component)> {
    let mut search = Search {
        distances: Vec::new(),
        order: with_room(graph.junctions().len() + 4),
        buckets: vec![Vec::new(); BUCKETS as usize],
    };
    let mut largest = search.restart(graph, Node(0));
    let (mut far, mut components, mut vertices) = (Some(search.farthest(graph)), 1, largest.size);
    for junction in 0..graph.junctions().len() as u32 {
        if search.distances[junction as usize] == UNSEEN {
            let found = search.visit(graph, junction);
            (components, vertices) = (components + 1, vertices + found.size);
            if (found.size, Reverse(found.lowest)) > (largest.size, Reverse(largest.lowest)) {
                (largest, far) = (found, None);
            }
        }
    }
    if vertices < graph.csr.len() {
        return None;
    }
    progress.advance(graph.csr.edges());
    let source = root.or(far).unwrap_or_else(|| {
        search.restart(graph, largest.lowest);
        search.farthest(graph)
    });
    let Visited { size, edges, .. } = search.restart(graph, source);
    progress.advance(edges);
    let members = if components == 1 { Bits::full(size) } else { search.members(graph) };
    Some((
        components,
        root.unwrap_or_else(|| search.farthest(graph)),
        Component { members, size, edges },
    ))
}

struct Visited {
    size: usize,
    edges: u64,
    lowest: Node,
}

struct Search {
    distances: Vec<u32>,
    /// The junctions of the last component that was visited, by their distance.
    order: Vec<u32>,
    buckets: Vec<Vec<u32>>,
}

impl Search {
    /// Forgets all distances, and visits the component of `source`.
    fn restart(&mut self, graph: &mut Contracted<'_>, source: Node) -> Visited {
        let source = graph.junction_at(source);
        self.distances = filled(UNSEEN, graph.junctions().len());
        self.visit(graph, source)
    }

    fn visit(&mut self, graph: &Contracted<'_>, source: u32) -> Visited {
        let Self { distances, order, buckets } = self;
        let (junctions, chains) = (graph.junctions(), graph.chains());
        let (mut arcs, mut chain_count, mut lowest) = (0, 0, junctions[source as usize].node);
        let (mut later, mut waiting) = (BinaryHeap::from([Reverse((0, source))]), 1);
        distances[source as usize] = 0;
        order.clear();
        for distance in 0.. {
            let (start, bucket) = (order.len(), &mut buckets[(distance % BUCKETS) as usize]);
            while let Some(&Reverse((at, junction))) = later.peek()
                && at == distance
            {
                bucket.push(junction);
                later.pop();
            }
            waiting -= bucket.len();
            // A junction stays in a bucket when a shorter way to it is found.
            order.extend(
                bucket.drain(..).filter(|&junction| distances[junction as usize] == distance),
            );
            let level = &order[start..];
            for (index, &junction) in level.iter().enumerate() {
                if let Some(coming) = level[index..].first_chunk::<12>() {
                    prefetch(junctions, coming[11] as usize);
                    let span = graph.span(coming[5]);
                    prefetch(chains, span.start);
                    prefetch(chains, span.end.wrapping_sub(1));
                }
                lowest = lowest.min(junctions[junction as usize].lowest);
                for chain in &chains[graph.span(junction)] {
                    (arcs, chain_count) = (arcs + u64::from(chain.edges), chain_count + 1);
                    let (known, further) =
                        (&mut distances[chain.to as usize], distance + chain.edges);
                    if further < *known {
                        (*known, waiting) = (further, waiting + 1);
                        match chain.edges < BUCKETS {
                            true => buckets[(further % BUCKETS) as usize].push(chain.to),
                            false => later.push(Reverse((further, chain.to))),
                        }
                    }
                }
            }
            if waiting == 0 {
                break;
            }
        }
        // Each chain has been counted from both of its ends.
        Visited { size: order.len() + (arcs - chain_count) as usize / 2, edges: arcs / 2, lowest }
    }

    /// The farthest vertex of the last component. Ties go to the lowest degree, and then to the lowest
    /// node.
    fn farthest(&self, graph: &Contracted<'_>) -> Node {
        let distance = |junction: u32| self.distances[junction as usize];
        let last = self.order.last().map_or(0, |&junction| distance(junction));
        let near_the_end = self
            .order
            .iter()
            .rev()
            .take_while(|&&junction| distance(junction) + graph.longest >= last);
        // Each place is its distance, a junction, and the way from there: a first vertex and a length.
        let places = near_the_end.flat_map(|&junction| {
            let (here, node) = (distance(junction), graph.junctions()[junction as usize].node);
            let within = graph.chains()[graph.span(junction)].iter().flat_map(move |chain| {
                let round = distance(chain.to) + chain.edges;
                let steps = [0, 1].map(|more| (round - here) / 2 + more);
                let steps = steps.into_iter().filter(|steps| (1..chain.edges).contains(steps));
                steps
                    .map(move |steps| ((here + steps).min(round - steps), node, chain.first, steps))
            });
            within.chain([(here, node, node, 0)])
        });
        let most = places.clone().map(|place| place.0).max();
        let vertex = |(_, node, first, steps): (u32, _, _, u32)| {
            along(graph.csr, node, first).take(steps as usize).last().unwrap_or(node)
        };
        let farthest = places.filter(|place| Some(place.0) == most).map(vertex);
        farthest.min_by_key(|&node| (graph.csr.degree(node), node)).unwrap_or(Node(0))
    }

    /// The vertices of the last component.
    fn members(&self, graph: &Contracted<'_>) -> Bits {
        let mut members = Bits::new(graph.csr.len());
        for &junction in &self.order {
            let node = graph.junctions()[junction as usize].node;
            members.insert(node.0);
            for chain in &graph.chains()[graph.span(junction)] {
                let within = along(graph.csr, node, chain.first).take(chain.edges as usize - 1);
                _ = within.take_while(|next| members.add(next.0)).count();
            }
        }
        members
    }
}
