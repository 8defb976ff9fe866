//! Which answers would be wrong for each target. The answers so far cut the preorder into regions,
//! and within a region that is the same.

use super::noise::Noise;
use crate::search::answer::Side;
use crate::search::prior::Density;
use crate::tree::{Shape, Vertex};

/// No likelihood falls below this share of the greatest, so that wrong answers never rule out.
const LEAST: f64 = 1e-150;

#[derive(Clone, Copy, Default)]
struct Region {
    /// It ends where the next one starts.
    start: Vertex,
    /// The noes and the yeses that it contradicts. Every direction counts as a yes.
    wrong: [u32; 2],
    /// The logarithm of the number of ways in which those could have been wrong.
    ways: f64,
}

impl Region {
    fn is_possible(&self) -> bool {
        self.wrong == [0, 0]
    }
}

#[derive(Clone)]
pub struct Evidence {
    regions: Vec<Region>,
    /// All the noes and all the yeses.
    said: [u32; 2],
}

impl Default for Evidence {
    fn default() -> Self {
        Self { regions: vec![Region::default()], said: [0, 0] }
    }
}

impl Evidence {
    /// Takes an answer, which if it is wrong is one of `others` wrong ones.
    pub fn add(&mut self, side: &Side, is_yes: bool, others: usize) {
        for start in [side.range.start, side.range.end] {
            if let Err(at) = self.regions.binary_search_by_key(&start, |region| region.start) {
                self.regions.insert(at, Region { start, ..self.regions[at - 1] });
            }
        }
        let (kind, ways) = (usize::from(is_yes), libm::log(others as f64));
        self.said[kind] += 1;
        for region in self.regions.iter_mut().filter(|region| !side.contains(region.start)) {
            region.wrong[kind] += 1;
            region.ways += ways;
        }
    }

    /// Whether some vertex on this side contradicts no answer.
    pub fn leaves_some(&self, shape: &Shape<'_>, side: &Side) -> bool {
        let ends = self.regions[1..].iter().map(|region| region.start).chain([Vertex(shape.len())]);
        self.regions.iter().zip(ends).any(|(region, end)| {
            let own = Side { range: region.start..end, is_inside: true };
            region.is_possible() && region.start < end && own.meets(side)
        })
    }

    /// The chance of the answers if each vertex were the target, up to a factor.
    pub fn likelihood(&self, shape: &Shape<'_>, noise: Option<&Noise>) -> Density {
        let regions = self.regions.iter().filter(|region| region.start.0 < shape.len());
        let Some(noise) = noise else {
            return Density::new(
                shape,
                regions.map(|region| (region.start, region.is_possible().into())),
            );
        };
        let logs: Vec<_> = regions
            .map(|region| (region.start, noise.log_chance(self.said, region.wrong) - region.ways))
            .collect();
        let greatest = logs.iter().map(|region| region.1).fold(f64::MIN, f64::max);
        Density::new(
            shape,
            logs.iter().map(|&(start, log)| (start, libm::exp(log - greatest).max(LEAST))),
        )
    }
}
