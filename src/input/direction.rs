//! What an input says about the direction of its edges, which the graph itself does not keep.

use std::sync::Mutex;

use hashbrown::HashMap;
use serde::{Deserialize, Serialize};

use super::ids::Key;
use crate::base::parallel::lock;

#[derive(Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Direction {
    /// It has none, or the edges go round in a circle.
    #[default]
    None,
    /// As they are listed, the edges never lead back, as in a history.
    Acyclic,
    /// Each edge joins a child to its parent.
    Parents,
    /// The same, in a history of commits.
    Commits,
}

/// Edges as they are listed. If there are too many, none is kept.
#[derive(Default)]
pub struct Arrows(Mutex<Option<Vec<[Key; 2]>>>);

impl Arrows {
    pub const MOST: usize = 1 << 20;

    pub fn new(are_kept: bool) -> Self {
        Self(Mutex::new(are_kept.then(Vec::new)))
    }

    pub fn add(&self, edges: &[[Key; 2]]) {
        let mut arrows = lock(&self.0);
        arrows.take_if(|all| all.len() + edges.len() > Self::MOST);
        arrows.iter_mut().for_each(|all| all.extend_from_slice(edges));
    }

    /// By Kahn's method: a vertex that nothing leads to is taken away, until none is left.
    pub fn are_acyclic(&self) -> bool {
        let Some(arrows) = lock(&self.0).take() else { return false };
        // For each vertex, how many arrows enter it, and the last that leaves it. Each arrow has
        // the one before it from the same vertex.
        let mut vertices = HashMap::<Key, (u32, Option<u32>)>::new();
        let mut link = |(&[from, to], index): (&[Key; 2], u32)| {
            (from != to).then_some(())?;
            vertices.entry(to).or_default().0 += 1;
            vertices.entry(from).or_default().1.replace(index)
        };
        let before: Vec<_> = arrows.iter().zip(0..).map(&mut link).collect();
        let mut free: Vec<_> =
            vertices.values().filter(|own| own.0 == 0).filter_map(|own| own.1).collect();
        while let Some(arrow) = free.pop() {
            let (entering, last) = vertices.entry(arrows[arrow as usize][1]).or_default();
            *entering -= 1;
            free.extend(last.filter(|_| *entering == 0).into_iter().chain(before[arrow as usize]));
        }
        vertices.values().all(|own| own.0 == 0)
    }
}
