//! The part of a tree that matters to a search: the paths between its marks, with each stretch that
//! has no mark and no fork as one edge. All else is only counted, where it hangs.

use super::story::{LEFT, Story};
use crate::search::Answer;
use crate::tree::{Dag, Vertex};

/// With no more vertices than this, all are kept.
const SMALL: usize = 60;
/// The most joints that are kept only because the colour changes there.
const CHANGES: usize = 12;

/// Vertices by their fate.
pub type Mass = [u64; LEFT as usize + 1];

pub struct Joint {
    pub vertex: Vertex,
    /// What hangs from it.
    pub mass: Mass,
}

/// A path between two joints.
pub struct Bone {
    pub joints: [usize; 2],
    /// The vertex that comes next on it after each.
    pub steps: [Vertex; 2],
    pub edges: u64,
    /// What hangs from its inner vertices.
    pub mass: Mass,
}

pub struct Skeleton {
    pub joints: Vec<Joint>,
    pub bones: Vec<Bone>,
    pub is_whole: bool,
}

/// The vertices, parents first, and each one's parent. In a graph, those lead to the focus by
/// shortest paths, and as the answers did.
fn spanning(story: &Story<'_>) -> (Vec<Vertex>, Vec<Vertex>) {
    let shape = story.tree.tables().shape;
    if let Some(dag) = story.search.setup().dag {
        return through_yeses(story, dag);
    }
    let Some(mut paths) = story.tree.paths() else {
        let parents = shape.vertices().map(|own| shape.parent(own).unwrap_or(own));
        return (shape.vertices().collect(), parents.collect());
    };
    paths.start(story.focus);
    while paths.grow() {}
    let order: Vec<_> = (0..paths.len()).map(|rank| paths.vertex(rank)).collect();
    let mut parents = vec![story.focus; order.len()];
    for (own, &parent) in order.iter().zip(&paths.parents).skip(1) {
        parents[own.index()] = order[parent as usize];
    }
    for own in story.marked() {
        if let Some(next) =
            story.pointed_to(own).filter(|&next| paths.reach(next) < paths.reach(own))
        {
            parents[own.index()] = next;
        }
    }
    (order, parents)
}

/// The same for a DAG, where the way down to each vertex passes as many yeses as it can.
fn through_yeses(story: &Story<'_>, dag: &Dag) -> (Vec<Vertex>, Vec<Vertex>) {
    let order: Vec<_> = dag.vertices().iter().rev().copied().collect();
    let (mut parents, mut yeses) =
        (vec![Vertex::ROOT; story.fates.len()], vec![None; story.fates.len()]);
    for &own in &order {
        let is_yes =
            story.steps.iter().any(|step| !step.is_wrong && step.reply == Some((own, Answer::Yes)));
        let passed = Some(yeses[own.index()].unwrap_or(0) + u8::from(is_yes));
        for lower in dag.next_below(own) {
            if passed >= yeses[lower.index()] {
                (parents[lower.index()], yeses[lower.index()]) = (own, passed);
            }
        }
    }
    (order, parents)
}

impl Skeleton {
    pub fn new(story: &Story<'_>) -> Self {
        let ((order, parents), fate) = (spanning(story), |own: Vertex| story.fates[own.index()]);
        let parent = |own: Vertex| parents[own.index()];
        let is_whole = order.len() <= SMALL;
        let mut marks = if is_whole { order.clone() } else { story.marked() };
        marks.extend([story.focus].into_iter().chain(story.asks_under().then_some(Vertex::ROOT)));

        // The marks below each vertex, and how many of its children have any.
        let (mut below, mut ways) = (vec![0u8; parents.len()], vec![0u8; parents.len()]);
        marks.iter().for_each(|own| below[own.index()] += 1);
        for &own in order[1..].iter().rev() {
            if let count @ 1.. = below[own.index()] {
                below[parent(own).index()] += count;
                ways[parent(own).index()] += 1;
            }
        }
        let has_all = |own: &Vertex| usize::from(below[own.index()]) == marks.len();
        let top = order.iter().copied().rfind(has_all).unwrap_or(order[0]);
        let path = || {
            order
                .iter()
                .copied()
                .filter(|own| *own == top || (below[own.index()] > 0 && !has_all(own)))
        };
        let is_needed = |own: Vertex| marks.contains(&own) || ways[own.index()] > 1;
        let mut kept: Vec<_> = path().filter(|&own| is_needed(own)).collect();
        let changes = path().filter(|&own| own != top).filter_map(|own| {
            let ends = [own, parent(own)];
            let leaves_spine = ends
                .into_iter()
                .find(|&end| story.spine(end).is_some() && !story.is_on_spine(ends));
            let is_change = fate(own) != fate(ends[1]) && !ends.into_iter().any(is_needed);
            leaves_spine.filter(|&end| !is_needed(end)).or(is_change.then_some(own))
        });
        for own in changes.take(CHANGES) {
            kept.extend((!kept.contains(&own)).then_some(own));
        }

        // Where each vertex is counted: at a joint, or after those at a bone.
        let (mut homes, mut bones) = (vec![u16::MAX; parents.len()], Vec::new());
        kept.iter().zip(0..).for_each(|(own, joint)| homes[own.index()] = joint);
        for (joint, &own) in kept.iter().enumerate().filter(|own| *own.1 != top) {
            let (mut last, mut edges) = (own, 1);
            while homes[parent(last).index()] == u16::MAX {
                (last, edges) = (parent(last), edges + 1);
                homes[last.index()] = (kept.len() + bones.len()) as u16;
            }
            let joints = [joint, homes[parent(last).index()].into()];
            bones.push(Bone { joints, steps: [parent(own), last], edges, mass: [0; _] });
        }
        let mut joints: Vec<_> =
            kept.iter().map(|&vertex| Joint { vertex, mass: [0; _] }).collect();
        for &own in &order {
            if homes[own.index()] == u16::MAX {
                let home = homes[if has_all(&own) { top } else { parent(own) }.index()];
                homes[own.index()] = home;
                let mass = match usize::from(home).checked_sub(kept.len()) {
                    Some(bone) => &mut bones[bone].mass,
                    None => &mut joints[usize::from(home)].mass,
                };
                mass[usize::from(fate(own))] += 1;
            }
        }
        Self { joints, bones, is_whole }
    }

    pub fn joint(&self, vertex: Vertex) -> Option<usize> {
        self.joints.iter().position(|own| own.vertex == vertex)
    }

    /// The joints next to one, each with the first vertex on the way there.
    pub fn next_to(&self, joint: usize) -> impl Iterator<Item = (usize, Vertex)> {
        self.bones.iter().filter_map(move |bone| {
            let side = bone.joints.iter().position(|&own| own == joint)?;
            Some((bone.joints[1 - side], bone.steps[side]))
        })
    }
}
