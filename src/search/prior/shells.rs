//! The shells around a vertex, found by their borders alone.
//!
//! A border is the set of vertices at one exact distance. All that lies beyond it is a few
//! subtrees, and perhaps the outside of one more, so a shell's size is a difference of sums. The
//! next border is reached from this one by arithmetic on long paths, without touching the vertices
//! in between.

use std::ops::Range;

use super::nesting::{AFTER, Nesting};
use super::profile::{PADDING, Profile};
use super::weights::{Step, Weights};
use crate::tree::{Shape, Vertex};

/// All the weight. Weights are integers, so that halving is exact and every platform agrees.
pub const WHOLE: f64 = (1u64 << 62) as f64;

/// A wider border is not followed: the last shell then takes all that lies beyond the one before.
/// This bounds the time on bushy trees, where distance says little anyway.
const MAX_BORDER: usize = 256;

/// Finds one border after another. All their subtrees stay in the nesting.
#[derive(Default)]
pub struct Shells {
    nesting: Nesting,
    /// The index of the first subtree that begins at the border.
    first: usize,
    /// The vertex whose parent is on the border, if the way up still goes on.
    above: Option<Vertex>,
    leads: Leads,
}

/// A vertex of the next border, with the end and the index of the subtree that holds it.
#[derive(Clone, Copy, Default)]
struct Lead {
    vertex: Vertex,
    end: Vertex,
    holder: u32,
}

struct Leads {
    all: Box<[Lead; MAX_BORDER + 1]>,
    count: usize,
}

impl Default for Leads {
    fn default() -> Self {
        Self { all: Box::new([Lead::default(); _]), count: 0 }
    }
}

impl Leads {
    /// Whether a lead holds is a coin toss to the branch predictor, so it is written either way.
    #[inline(always)]
    fn add(&mut self, shape: &Shape<'_>, lead: Lead, holds: bool) -> Option<()> {
        shape.prefetch_tables(std::hint::select_unpredictable(holds, lead.vertex, Vertex::ROOT));
        self.all[self.count] = lead;
        self.count += usize::from(holds);
        (self.count <= MAX_BORDER).then_some(())
    }
}

impl Shells {
    /// The vertices on the border and beyond it.
    fn size(&self, shape: &Shape<'_>) -> u32 {
        let above = self.above.map_or(0, |child| shape.len() - shape.size(child));
        let below = self.nesting.subtrees[self.first..].iter();
        above + below.map(|own| own.end.0 - own.top.0).sum::<u32>()
    }

    /// Finds the branches of `parent` that reach `depth` below it, among `first` and its later
    /// siblings but `skip`. Fails if the border would be too wide.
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
                let (end, holder) = (shape.link(child).end, self.nesting.subtrees.len() as u32);
                self.nesting.group(child, end);
                self.leads.add(shape, Lead { vertex: child.down(depth - 1), end, holder }, true)?;
            }
        }
        Some(())
    }

    /// Asks for the tables of a later border, where it crosses the long paths of this one.
    fn look_ahead(&self, shape: &Shape<'_>, steps: u32) {
        let above = self.above.map(|child| child.0.wrapping_sub(steps));
        for offset in [0, 4, 8, 12] {
            above
                .into_iter()
                .for_each(|own| shape.prefetch_tables(Vertex(own.wrapping_add(offset))));
        }
        if let Some(first) = self.nesting.subtrees.get(self.first) {
            shape.prefetch_tables(Vertex(first.top.0.wrapping_add(steps)));
        }
    }

    /// Goes on to the border `steps` further out. Fails if that is too wide.
    fn advance(&mut self, shape: &Shape<'_>, inner: Range<usize>, steps: u32) -> Option<()> {
        self.leads.count = 0;
        for (own, holder) in self.nesting.subtrees[inner.clone()].iter().zip(inner.start as u32..) {
            let lead = Lead { vertex: Vertex(own.top.0.wrapping_add(steps)), end: own.end, holder };
            self.leads.add(shape, lead, shape.reach(own.top).height >= steps)?;
        }
        self.go_up(shape, steps)?;
        self.first = self.nesting.subtrees.len();
        // Each vertex leads to the next of its depth, whose tables come while the others are read.
        for index in 0.. {
            let Some(&lead) = self.leads.all[..self.leads.count].get(index) else { break };
            self.nesting.push(lead.vertex, shape.link(lead.vertex).end, lead.holder);
            let vertex = shape.reach(lead.vertex).cousin;
            self.leads.add(shape, Lead { vertex, ..lead }, vertex < lead.end)?;
        }
        Some(())
    }

    /// Follows the way up for `steps`, and finds the branches off it that reach the new border.
    fn go_up(&mut self, shape: &Shape<'_>, steps: u32) -> Option<()> {
        let Some(mut child) = self.above.take() else { return Some(()) };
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

    /// Appends steps, in order and from the root, that spread `weight` around `centre` by the
    /// profile: over the side of `toward` alone, or over the whole tree.
    pub fn spread(
        &mut self,
        shape: &Shape<'_>,
        profile: &Profile,
        centre: Vertex,
        toward: Option<Vertex>,
        weight: f64,
        steps: &mut Vec<Step>,
    ) {
        self.nesting.clear();
        if toward.is_none() {
            let own = (weight * profile.shells[0].mass) as u64;
            let mark = self.nesting.mark([centre, centre.down(1)]);
            self.nesting.raise_at(mark, own);
        }
        let is_taken = |next: &Vertex| toward.is_none_or(|side| side == *next);
        (self.first, self.above) =
            (self.nesting.subtrees.len(), shape.parent(centre).filter(is_taken).map(|_| centre));
        let add = |top: Vertex| self.nesting.push(top, shape.link(top).end, AFTER);
        match toward {
            Some(side) => (side > centre).then_some(side).into_iter().for_each(add),
            None => shape.children(centre).for_each(add),
        }

        let (mut shells, mut beyond) = (&profile.shells[1..], self.size(shape));
        let (mut previous, mut everywhere) = (0u64, 0u64);
        while let [shell, further @ ..] = shells
            && beyond > 0
        {
            // The steps of the way up must come before the next border, although their size is
            // known only after it.
            let inner = self.first..self.nesting.subtrees.len();
            let outside = self.above.map(|child| self.nesting.mark([child, shape.link(child).end]));
            let kept = self.nesting.subtrees.len();
            if let Some(later) = further.get(1) {
                self.look_ahead(shape, later.radius - shell.radius);
            }
            let width = further.first().map(|next| next.radius - shell.radius);
            let (mass, size, padding) =
                match width.filter(|&width| self.advance(shape, inner.clone(), width).is_some()) {
                    Some(width) => {
                        (shell.mass, beyond - self.size(shape), PADDING * f64::from(width) - 1.0)
                    }
                    None => {
                        self.nesting.subtrees.truncate(kept);
                        (shells.iter().map(|shell| shell.mass).sum(), beyond, 0.0)
                    }
                };
            let each = (weight * mass / (f64::from(size) + padding)) as i64 as u64;
            let by = each.wrapping_sub(previous);
            self.nesting.raise(inner, by);
            if let Some(marks) = outside {
                self.nesting.raise_at(marks, by.wrapping_neg());
                everywhere = each;
            }
            (shells, beyond, previous) = (further, beyond - size, each);
        }
        let whole = self.nesting.mark([Vertex::ROOT, Vertex(shape.len())]);
        self.nesting.raise_at(whole, everywhere);
        self.nesting.finish(centre, steps);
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
    Step::merge(&mut steps);
    weights.set(&steps);
    weights
}
