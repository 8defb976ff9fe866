//! The shells around a vertex, found by their borders alone.
//!
//! A border is the set of vertices at one exact distance. All that lies beyond it is a few
//! subtrees, and perhaps the outside of one more, so a shell's size is a difference of sums. The
//! next border is reached from this one by arithmetic on long paths, without touching the vertices
//! in between.

use super::profile::{PADDING, Profile};
use super::weights::{Step, Weights};
use crate::tree::{Shape, Vertex};

/// All the weight. Weights are integers, so that halving is exact and every platform agrees.
pub const WHOLE: f64 = (1u64 << 62) as f64;

/// A wider border is not followed: the last shell then takes all that lies beyond the one before.
/// This bounds the time on bushy trees, where distance says little anyway.
const MAX_BORDER: usize = 256;

#[derive(Default)]
struct Border {
    /// The subtrees that begin at the border, as ranges.
    below: Vec<(Vertex, Vertex)>,
    /// The vertex whose parent is on the border, if the way up still goes on.
    above: Option<Vertex>,
}

impl Border {
    /// The vertices on the border and beyond it.
    fn size(&self, shape: &Shape<'_>) -> u32 {
        let above = self.above.map_or(0, |child| shape.len() - shape.size(child));
        above + self.below.iter().map(|(top, end)| end.0 - top.0).sum::<u32>()
    }

    /// Adds the descendants `depth` below `top`. Fails if that makes the border too wide.
    #[inline]
    fn add_level(
        &mut self,
        shape: &Shape<'_>,
        (top, end): (Vertex, Vertex),
        depth: u32,
    ) -> Option<()> {
        if shape.reach(top).height >= depth {
            let mut vertex = top.down(depth);
            while vertex < end {
                (self.below.len() < MAX_BORDER).then_some(())?;
                self.below.push((vertex, shape.link(vertex).end));
                vertex = shape.reach(vertex).cousin;
            }
        }
        Some(())
    }

    /// Adds the descendants `depth` below `parent`, through `first` and its later siblings but
    /// `skip`.
    #[inline]
    fn add_branches(
        &mut self,
        shape: &Shape<'_>,
        parent: Vertex,
        first: Vertex,
        skip: Vertex,
        depth: u32,
    ) -> Option<()> {
        let is_tall = |child: &Vertex| shape.reach(*child).height + 1 >= depth;
        for child in shape.siblings(first, shape.link(parent).end).take_while(is_tall) {
            if child != skip {
                self.add_level(shape, (child, shape.link(child).end), depth - 1)?;
            }
        }
        Some(())
    }

    /// Becomes the border `steps` further out than `inner`.
    fn advance(&mut self, shape: &Shape<'_>, inner: &Self, steps: u32) -> Option<()> {
        self.below.clear();
        self.above = None;
        inner.below.iter().try_for_each(|&subtree| self.add_level(shape, subtree, steps))?;
        let Some(mut child) = inner.above else { return Some(()) };
        // From here on, the border is `left` steps from the parent of `child`.
        let mut left = steps;
        while left > 0 {
            let Some(parent) = shape.parent(child) else { return Some(()) };
            self.add_branches(shape, parent, parent.down(1), child, left)?;
            (child, left) = self.climb(shape, parent, left)?;
        }
        self.above = Some(child).filter(|&child| child != Vertex::ROOT);
        Some(())
    }

    /// Goes up the long path from `start`, which is `left` from the border, and adds the branches
    /// that reach the border. Returns the last vertex passed, and how far its parent is from the
    /// border.
    #[inline]
    fn climb(&mut self, shape: &Shape<'_>, start: Vertex, left: u32) -> Option<(Vertex, u32)> {
        // A vertex `v` of the path is `v - border` from the border.
        let border = i64::from(start.0) - i64::from(left);
        let highest = i64::from(shape.link(start).top.0).max(border + 1);
        let mut at = i64::from(start.0) - 1;
        while at >= highest {
            let (vertex, depth) = (Vertex(at as u32), (at - border) as u32);
            let reach = shape.reach(vertex);
            if reach.side >= depth {
                self.add_branches(shape, vertex, shape.link(vertex).second, Vertex::NONE, depth)?;
                at -= 1;
            } else {
                // Up to the next taller branch, only those near enough to the border can reach it.
                at = i64::from(reach.taller.0).max(border + i64::from(reach.side)).min(at - 1);
            }
        }
        Some((Vertex(highest as u32), (highest - 1 - border) as u32))
    }

    /// Raises the weight of every vertex on the border or beyond it.
    fn raise(&self, shape: &Shape<'_>, by: u64, steps: &mut Vec<Step>) {
        for &(top, end) in &self.below {
            steps.extend([Step::new(top, by), Step::new(end, by.wrapping_neg())]);
        }
        if let Some(child) = self.above {
            steps[0].add(by);
            steps.extend([
                Step::new(child, by.wrapping_neg()),
                Step::new(shape.link(child).end, by),
            ]);
        }
    }
}

#[derive(Default)]
pub struct Shells {
    inner: Border,
    outer: Border,
}

impl Shells {
    /// Adds steps that spread `weight` around `centre` by the profile: over the side of `toward`
    /// alone, or over the whole tree. The first step is always the root's.
    pub fn spread(
        &mut self,
        shape: &Shape<'_>,
        profile: &Profile,
        centre: Vertex,
        toward: Option<Vertex>,
        weight: f64,
        steps: &mut Vec<Step>,
    ) {
        if steps.is_empty() {
            steps.push(Step::new(Vertex::ROOT, 0));
        }
        let Self { inner, outer } = self;
        let subtree = |top: Vertex| (top, shape.link(top).end);
        inner.below.clear();
        inner.above = shape
            .parent(centre)
            .filter(|&parent| toward.is_none_or(|side| side == parent))
            .map(|_| centre);
        match toward {
            Some(side) => inner.below.extend((side > centre).then(|| subtree(side))),
            None => {
                let own = (weight * profile.shells[0].mass) as u64;
                steps.extend([
                    Step::new(centre, own),
                    Step::new(centre.down(1), own.wrapping_neg()),
                ]);
                inner.below.extend(shape.children(centre).map(subtree));
            }
        }

        let (mut shells, mut beyond, mut previous) =
            (&profile.shells[1..], inner.size(shape), 0u64);
        while let [shell, further @ ..] = shells
            && beyond > 0
        {
            let width = further.first().map(|next| next.radius - shell.radius);
            let (mass, size, padding) =
                match width.filter(|&width| outer.advance(shape, inner, width).is_some()) {
                    Some(width) => {
                        (shell.mass, beyond - outer.size(shape), PADDING * f64::from(width) - 1.0)
                    }
                    None => (shells.iter().map(|shell| shell.mass).sum(), beyond, 0.0),
                };
            let each = (weight * mass / (f64::from(size) + padding)) as i64 as u64;
            inner.raise(shape, each.wrapping_sub(previous), steps);
            (shells, beyond, previous) = (further, beyond - size, each);
            std::mem::swap(inner, outer);
        }
    }
}

/// The weights of several guesses, each blurred by the profile. Their shares must sum to 1.
pub fn blur(shape: &Shape<'_>, profile: &Profile, guesses: &[(Vertex, f64)]) -> Weights {
    // One unit for every vertex makes up for rounding down, and leaves none without weight.
    let mut steps = vec![Step::new(Vertex::ROOT, 1)];
    let (mut shells, mut merged) = (Shells::default(), 0);
    for &(guess, share) in guesses {
        shells.spread(shape, profile, guess, None, share * WHOLE, &mut steps);
        // There is at most a step a vertex once they are merged, however many guesses there are.
        if steps.len() > merged + merged / 2 + (1 << 16) {
            Step::merge(&mut steps);
            merged = steps.len();
        }
    }
    let mut weights = Weights::default();
    weights.set(shape, &mut steps);
    weights
}
