//! The likelihood of the answers so far, for each possible target and each kind of oracle.
//!
//! The answers cut the vertex numbers into ranges, called *regions*, within which the likelihood is
//! the same. One more region, past the last vertex, stands for there being no target. An answer is
//! added in one pass over the regions.

use std::ops::Range;
use std::sync::Arc;

use super::noise::Noise;
use crate::search::prior::Density;
use crate::search::settings::chance::ErrorRate;
use crate::tree::Vertex;

/// The prior odds that there is no target, which apply only if answers may be wrong.
pub const ABSENT: f64 = 1.0 / 20.0;

/// If answers may be wrong, no likelihood falls below this share of the greatest. So underflow
/// never rules a target out.
const LEAST: f64 = 1e-150;

#[derive(Clone, Copy)]
struct Region {
    /// The first vertex. A region ends where the next one starts.
    start: Vertex,
    class: u32,
}

/// What is shared by all the regions that fit exactly the same answers. In a graph with cycles,
/// there can be millions of such regions.
#[derive(Clone, Copy)]
pub struct Class {
    /// The likelihood of the answers so far, summed over all kinds of oracle.
    chance: f64,
    /// The probability that the next answer is a yes: first if its true answer is no, and then if
    /// its true answer is yes.
    pub yes: [f64; 2],
}

#[derive(Clone)]
pub struct Evidence {
    noise: Arc<Noise>,
    regions: Vec<Region>,
    classes: Vec<Class>,
    /// The likelihood for each class and kind of oracle, with one row for each class.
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

    /// Adds an answer. `fits` has the targets for which it is true, as `Space::fits` gives them.
    /// `wrong` is the number of wrong answers that the query has, which are taken to be equally
    /// likely.
    pub fn add(&mut self, fits: &[Vertex], is_yes: bool, wrong: usize) {
        self.multiply(fits, |[alarm, hit]| {
            if is_yes { [alarm / wrong as f64, hit] } else { [1.0 - hit, 1.0 - alarm] }
        });
    }

    /// Multiplies the likelihoods by those of one answer. Given the `yes` rates of a kind of
    /// oracle, `factors` returns the factor for the targets outside `fits`, and for those inside.
    fn multiply(&mut self, fits: &[Vertex], factors: impl Fn([f64; 2]) -> [f64; 2]) {
        let greatest = self.classes.iter().map(|class| class.chance).fold(LEAST, f64::max);
        let (width, scale) = (self.noise.kinds.len(), 1.0 / greatest);
        let least = if self.is_noisy() { LEAST } else { 0.0 };
        let mut regions = Vec::<Region>::with_capacity(self.regions.len() + fits.len());
        let mut classes = Vec::<Class>::with_capacity(self.classes.len() + 2);
        let mut chances = Vec::with_capacity(classes.capacity() * width);
        // For each old class, the new class of its part outside `fits`, and of its part inside.
        let mut new_classes = vec![[None; 2]; self.classes.len()];
        for (range, index, is_inside) in self.pieces(fits) {
            let (before, side) = (self.regions[index].class as usize, usize::from(is_inside));
            let class = *new_classes[before][side].get_or_insert_with(|| {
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
            // Adjacent regions that are ruled out are merged, so that a long search keeps few.
            let is_out = |class: u32| classes[class as usize].chance == 0.0;
            let is_joined = is_out(class) && range.start < self.end();
            if !is_joined || regions.last().is_none_or(|last| !is_out(last.class)) {
                regions.push(Region { start: range.start, class });
            }
        }
        (self.regions, self.classes, self.chances) = (regions, classes, chances);
    }

    /// Cuts the regions at the borders in `fits`. Yields each piece, the index of its region, and
    /// whether it is inside `fits`. The last piece is empty, and stands for there being no target.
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

    /// Whether anything would still be possible after an answer that is true for the targets in
    /// `fits`.
    pub fn admits(&self, fits: &[Vertex]) -> bool {
        self.pieces(fits).any(|(_, index, is_inside)| is_inside && self.region(index).chance > 0.0)
    }

    /// The likelihood of the answers for each vertex as the target, and for there being no target.
    /// Both leave out the same constant factor.
    pub fn likelihood(&self) -> (Density, f64) {
        let regions = self
            .regions
            .iter()
            .map(|region| (region.start, self.classes[region.class as usize].chance));
        (Density::new(self.end().0, regions), self.region(self.regions.len() - 1).chance)
    }

    /// An error rate that explains the answers far better than the chosen one does, if there is
    /// any. The comparison uses a uniform prior, so the user's guesses do not affect it.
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
