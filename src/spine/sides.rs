//! The tables that lead from a vertex or an edge to a spine. They are filled on all threads.

use std::iter::successors;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use rayon::prelude::*;

use super::{Spine, SpineId, SpinePosition};
use crate::base::memory::{with_room, zeroed};
use crate::tree::{Links, Vertex};

/// A spine whose vertex nearest the root is not that of its whole component.
#[derive(Clone, Copy)]
pub struct Bend {
    pub spine: SpineId,
    pub vertex: Vertex,
    /// The component's vertex nearest the root.
    pub highest: Vertex,
}

const SLOTS_A_JOB: usize = 1 << 16;

/// Each vertex's spine and slot. `slots` has the vertex in each slot, and starts with an empty one.
pub fn positions(spines: &[Spine], slots: &[Vertex]) -> Vec<SpinePosition> {
    let positions: Vec<[AtomicU32; 2]> = zeroed(slots.len() - spines.len() - 1);
    slots.par_chunks(SLOTS_A_JOB).enumerate().for_each(|(job, vertices)| {
        let first = (job * SLOTS_A_JOB) as u32;
        // Each spine comes after an empty slot.
        let mut begun = spines.partition_point(|spine| spine.first <= first) as u32;
        for (&vertex, slot) in vertices.iter().zip(first..) {
            let Some([its_spine, its_slot]) = positions.get(vertex.index()) else {
                begun += 1;
                continue;
            };
            its_spine.store(begun - 1, Relaxed);
            its_slot.store(slot, Relaxed);
        }
    });
    let plain = positions.into_iter().map(|position| position.map(AtomicU32::into_inner));
    plain.map(|[spine, slot]| SpinePosition { spine: SpineId(spine), slot }).collect()
}

/// For each edge, indexed by its child endpoint: the highest spine in the hierarchy that meets the
/// root's side of the edge, and the highest that meets the child's side. The highest has the least id.
///
/// For most edges those are the top spine and the child's own. The exceptions have a whole spine on the
/// child's side, so they lie above one of the `bends`, which must be in the order of their spines.
pub fn sides(links: Links<'_>, positions: &[SpinePosition], bends: &[Bend]) -> Vec<[SpineId; 2]> {
    let mut sides = with_room(positions.len());
    let usual = positions
        .par_iter()
        .with_min_len(SLOTS_A_JOB)
        .map(|position| [SpineId::TOP, position.spine]);
    usual.collect_into_vec(&mut sides);
    let way_up = |Bend { vertex, highest, .. }: Bend| {
        successors(Some(vertex), move |&below| (below != highest).then(|| links.link(below).parent))
    };
    for &bend in bends {
        for vertex in way_up(bend) {
            let [_, child_side] = &mut sides[vertex.index()];
            *child_side = bend.spine.min(*child_side);
        }
    }
    // These spines are those of the components that hold the root. If one is wholly on the child's side,
    // the next is the highest that the root's side can meet. The last of them passes through the root.
    let of_root = Vec::from_iter(bends.iter().copied().filter(|bend| bend.highest == Vertex::ROOT));
    let next_spines = of_root.iter().skip(1).map(|bend| bend.spine).chain([positions[0].spine]);
    for (&bend, next) in of_root.iter().zip(next_spines) {
        for vertex in way_up(bend) {
            let [root_side, _] = &mut sides[vertex.index()];
            if *root_side == bend.spine {
                *root_side = next;
            }
        }
    }
    sides[0][0] = SpineId::NONE;
    sides
}
