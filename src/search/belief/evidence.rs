//! The chance of the answers so far, for each target and each kind of oracle.
//!
//! The answers cut the vertices into *regions*, within which that chance is the same. One more
//! region, past the last vertex, stands for there being no target.

use std::ops::Range;
use std::sync::Arc;

use super::noise::Noise;
use crate::search::prior::Density;
use crate::search::settings::chance::ErrorRate;
use crate::tree::Vertex;

/// Before any answer, the odds that a test which may be wrong has no fault to find.
pub const ABSENT: f64 = 1.0 / 20.0;

/// No chance falls below this share of the greatest, so that wrong answers never rule out.
const LEAST: f64 = 1e-150;

#[derive(Clone, Copy)]
struct Region {
    /// It ends where the next one starts.
    start: Vertex,
    class: u32,
}

/// The regions that fit just the same answers. In a graph with cycles there can be millions.
#[derive(Clone, Copy)]
pub struct Class {
    /// Of the answers, over all kinds of oracle.
    chance: f64,
    /// The chance that the next answer is a yes, where the true one is no and where it is yes.
    pub yes: [f64; 2],
}

#[derive(Clone)]
pub struct Evidence {
    noise: Arc<Noise>,
    regions: Vec<Region>,
    classes: Vec<Class>,
    /// For each class, a chance for each kind.
    chances: Vec<f64>,
}

impl Evidence {
    pub fn new(vertices: u32, noise: Noise) -> Self {
        let region = |(start, class)| Region { start: Vertex(start), class };
        let classes = vec![Class { chance: 1.0, yes: [0.0; 2] }; 2];
        let weights = |case: usize| noise.kinds.iter().map(move |kind| kind.weights[case]);
        let (regions, chances) =
            ([(0, 0), (vertices, 1)].map(region).into(), (0..2).flat_map(weights).collect());
        let mut evidence = Self { noise: noise.into(), regions, classes, chances };
        evidence.multiply(&[], |_| [1.0; 2]);
        evidence
    }

    pub fn noise(&self) -> &Noise {
        &self.noise
    }

    pub fn is_noisy(&self) -> bool {
        !self.noise.is_none()
    }

    /// Takes an answer that `fits` some targets. If it is wrong, it is one of `wrong` wrong ones.
    pub fn add(&mut self, fits: &[Vertex], is_yes: bool, wrong: usize) {
        self.multiply(fits, |[alarm, hit]| {
            if is_yes { [alarm / wrong as f64, hit] } else { [1.0 - hit, 1.0 - alarm] }
        });
    }

    /// `factors` gives a kind's factor outside `fits`, and inside.
    fn multiply(&mut self, fits: &[Vertex], factors: impl Fn([f64; 2]) -> [f64; 2]) {
        let greatest = self.classes.iter().map(|class| class.chance).fold(LEAST, f64::max);
        let (width, scale) = (self.noise.kinds.len(), 1.0 / greatest);
        let least = if self.is_noisy() { LEAST } else { 0.0 };
        let mut regions = Vec::<Region>::with_capacity(self.regions.len() + fits.len());
        let mut classes = Vec::<Class>::with_capacity(self.classes.len() + 2);
        let mut chances = Vec::with_capacity(classes.capacity() * width);
        // What each class becomes, outside and inside.
        let mut heirs = vec![[None; 2]; self.classes.len()];
        for (range, index, is_inside) in self.pieces(fits) {
            let (before, side) = (self.regions[index].class as usize, usize::from(is_inside));
            let class = *heirs[before][side].get_or_insert_with(|| {
                let (mut chance, mut yes) = (0.0, [0.0; 2]);
                let old = self.chances[before * width..].iter().zip(&self.noise.kinds);
                chances.extend(old.map(|(old, kind)| {
                    let new = (old * scale * factors(kind.yes)[side]).max(least);
                    (chance, yes) =
                        (chance + new, [yes[0] + new * kind.yes[0], yes[1] + new * kind.yes[1]]);
                    new
                }));
                classes.push(Class { chance, yes: yes.map(|sum| sum / chance) });
                classes.len() as u32 - 1
            });
            // What is ruled out is joined up, so that a long walk keeps few regions.
            let is_out = |class: u32| classes[class as usize].chance == 0.0;
            let is_joined = is_out(class) && range.start < self.end();
            if !is_joined || regions.last().is_none_or(|last| !is_out(last.class)) {
                regions.push(Region { start: range.start, class });
            }
        }
        (self.regions, self.classes, self.chances) = (regions, classes, chances);
    }

    /// The regions cut by `fits`, each piece with the index of its region and whether it is inside.
    /// The last piece is the empty one for no target.
    pub fn pieces(&self, fits: &[Vertex]) -> impl Iterator<Item = (Range<Vertex>, usize, bool)> {
        let (mut index, mut passed, mut start) = (0, 0, Vertex::ROOT);
        std::iter::from_fn(move || {
            self.regions.get(index)?;
            passed += fits[passed..].iter().take_while(|&&border| border <= start).count();
            let next = self.regions.get(index + 1).map_or(start, |next| next.start);
            let end = fits.get(passed).map_or(next, |&border| border.min(next));
            let piece = (start..end, index, passed % 2 == 1);
            (index, start) = (index + usize::from(end == next), end);
            Some(piece)
        })
    }

    /// The class of the region with this index.
    pub fn region(&self, index: usize) -> &Class {
        &self.classes[self.regions[index].class as usize]
    }

    fn end(&self) -> Vertex {
        self.regions[self.regions.len() - 1].start
    }

    /// Whether an answer that `fits` these would leave anything possible.
    pub fn admits(&self, fits: &[Vertex]) -> bool {
        self.pieces(fits).any(|(_, index, is_inside)| is_inside && self.region(index).chance > 0.0)
    }

    /// The chance of the answers if each vertex were the target, and if none were, up to a factor.
    pub fn likelihood(&self) -> (Density, f64) {
        let regions = self
            .regions
            .iter()
            .map(|region| (region.start, self.classes[region.class as usize].chance));
        (Density::new(self.end().0, regions), self.region(self.regions.len() - 1).chance)
    }

    /// An error rate that explains the answers far better than the chosen one, with no guess.
    pub fn misfit(&self) -> Option<ErrorRate> {
        self.noise.misfit(|kinds| {
            let row =
                |region: &Region| &self.chances[region.class as usize * self.noise.kinds.len()..];
            let rows = self.regions.iter().map(row);
            let sizes =
                self.regions.windows(2).map(|two| f64::from(two[1].start.0 - two[0].start.0));
            let sizes = sizes.chain([ABSENT * f64::from(self.end().0)]);
            rows.zip(sizes).map(|(row, size)| size * row[kinds.clone()].iter().sum::<f64>()).sum()
        })
    }
}
