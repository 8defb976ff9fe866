//! Spreads weight over the shells (bands of distances) around a centre vertex, visiting only the
//! borders between the shells.
//!
//! A *border* is the set of vertices at one exact distance from the centre. What lies on or beyond
//! a border is a few subtrees and, if the path toward the root reaches that far, everything outside
//! one more subtree. So the size of a shell is the difference of two sums of subtree sizes. The
//! next border is found from the current one by arithmetic on long paths (see `tree`), without
//! visiting the vertices in between. The time depends on the widths of the borders, which
//! `MAX_BORDER` caps.

use std::ops::Range;

use super::nesting::{AFTER, Nesting};
use super::profile::{PADDING, Profile};
use super::weights::{WeightChange, Weights};
use crate::tree::{Shape, Vertex};

/// The total weight. Weights are integers, so that halving is exact and every platform agrees.
pub const WHOLE: f64 = (1u64 << 62) as f64;

/// The most vertices that a border may have. If the next border is wider, the current shell becomes
/// the last, and takes in all that lies beyond. This bounds the time on bushy trees, where distance
/// says little anyway.
const MAX_BORDER: usize = 256;

/// Finds one border after another, outward from the centre. The subtrees of all the borders so far
/// are kept in `nesting`.
#[derive(Default)]
pub struct Shells {
    nesting: Nesting,
    /// The subtrees in `nesting` from this index on have their tops on the current border.
    first: usize,
    /// If the path from the centre to the root reaches the border: the vertex of that path whose
    /// parent is on the border.
    above: Option<Vertex>,
    next_border: NextBorder,
}

/// A vertex of the next border, with the end and the index of the subtree that contains it.
#[derive(Clone, Copy, Default)]
struct BorderVertex {
    vertex: Vertex,
    end: Vertex,
    holder: u32,
}

struct NextBorder {
    all: Box<[BorderVertex; MAX_BORDER + 1]>,
    count: usize,
}

impl Default for NextBorder {
    fn default() -> Self {
        Self { all: Box::new([BorderVertex::default(); _]), count: 0 }
    }
}

impl NextBorder {
    /// Adds the vertex if it `is_valid`, and returns `None` if the border is then too wide. The
    /// branch predictor cannot foresee `is_valid`, so the vertex is always written, and only the
    /// count depends on it.
    #[inline(always)]
    fn add(&mut self, shape: &Shape<'_>, found: BorderVertex, is_valid: bool) -> Option<()> {
        shape.prefetch_tables(std::hint::select_unpredictable(
            is_valid,
            found.vertex,
            Vertex::ROOT,
        ));
        self.all[self.count] = found;
        self.count += usize::from(is_valid);
        (self.count <= MAX_BORDER).then_some(())
    }
}

impl Shells {
    /// The number of vertices on the border and beyond it.
    fn size(&self, shape: &Shape<'_>) -> u32 {
        let above = self.above.map_or(0, |child| shape.len() - shape.size(child));
        let below = self.nesting.subtrees[self.first..].iter();
        above + below.map(|subtree| subtree.end.0 - subtree.top.0).sum::<u32>()
    }

    /// Adds to the next border one vertex `depth` below `parent` from each branch that is so deep.
    /// The branches are `first` and its later siblings, except `skip`. Returns `None` if the border
    /// would be too wide.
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
                self.next_border.add(
                    shape,
                    BorderVertex { vertex: child.down(depth - 1), end, holder },
                    true,
                )?;
            }
        }
        Some(())
    }

    /// Prefetches the tree's tables for the border `steps` further out, where that border crosses
    /// the long paths of the current one.
    fn look_ahead(&self, shape: &Shape<'_>, steps: u32) {
        let above = self.above.map(|child| child.0.wrapping_sub(steps));
        for offset in [0, 4, 8, 12] {
            if let Some(above) = above {
                shape.prefetch_tables(Vertex(above.wrapping_add(offset)));
            }
        }
        if let Some(first) = self.nesting.subtrees.get(self.first) {
            shape.prefetch_tables(Vertex(first.top.0.wrapping_add(steps)));
        }
    }

    /// Moves to the border `steps` further out. `inner` has the indices of the current border's
    /// subtrees. Returns `None` if the new border is too wide.
    fn advance(&mut self, shape: &Shape<'_>, inner: Range<usize>, steps: u32) -> Option<()> {
        self.next_border.count = 0;
        for (subtree, holder) in
            self.nesting.subtrees[inner.clone()].iter().zip(inner.start as u32..)
        {
            let found = BorderVertex {
                vertex: Vertex(subtree.top.0.wrapping_add(steps)),
                end: subtree.end,
                holder,
            };
            self.next_border.add(shape, found, shape.reach(subtree.top).height >= steps)?;
        }
        self.go_up(shape, steps)?;
        self.first = self.nesting.subtrees.len();
        // Each border vertex links to the next vertex of the same depth, which is on the border too
        // if it is in the same subtree. Its tables are prefetched while the others are read.
        for index in 0.. {
            let Some(&found) = self.next_border.all[..self.next_border.count].get(index) else {
                break;
            };
            self.nesting.push(found.vertex, shape.link(found.vertex).end, found.holder);
            let vertex = shape.reach(found.vertex).cousin;
            self.next_border.add(shape, BorderVertex { vertex, ..found }, vertex < found.end)?;
        }
        Some(())
    }

    /// Follows the path to the root for `steps` more edges, and adds the branches off that path
    /// that reach the new border.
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

    /// Goes up the long path from `start`, which is `left` edges from the border, and adds the
    /// branches that reach the border. Returns the last vertex passed, and how far its parent is
    /// from the border.
    #[inline]
    fn climb(&mut self, shape: &Shape<'_>, start: Vertex, left: u32) -> Option<(Vertex, u32)> {
        // A long path has consecutive numbers, so its vertex `v` is `v - border` edges from the
        // border.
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
                // No branch is taller than this one until the vertex `taller`. So jump there, or to
                // the first vertex that is near enough to the border for a branch of this height.
                at = i64::from(reach.taller.0).max(border + i64::from(reach.side)).min(at - 1);
            }
        }
        Some((Vertex(highest as u32), (highest - 1 - border) as u32))
    }

    /// Appends the weight changes that spread `weight` around `centre` as the profile says. They
    /// are in vertex order, and the first is at the root. If `toward` names a neighbour of
    /// `centre`, only that neighbour's side gets weight, and otherwise the whole tree does.
    pub fn spread(
        &mut self,
        shape: &Shape<'_>,
        profile: &Profile,
        centre: Vertex,
        toward: Option<Vertex>,
        weight: f64,
        steps: &mut Vec<WeightChange>,
    ) {
        self.nesting.clear();
        if toward.is_none() {
            let centre_weight = (weight * profile.shells[0].mass) as u64;
            let mark = self.nesting.mark([centre, centre.down(1)]);
            self.nesting.raise_at(mark, centre_weight);
        }
        let is_taken = |next: &Vertex| toward.is_none_or(|side| side == *next);
        (self.first, self.above) =
            (self.nesting.subtrees.len(), shape.parent(centre).filter(is_taken).map(|_| centre));
        let mut add = |top: Vertex| self.nesting.push(top, shape.link(top).end, AFTER);
        match toward {
            Some(side) if side > centre => add(side),
            Some(_) => {}
            None => shape.children(centre).for_each(add),
        }

        let (mut shells, mut beyond) = (&profile.shells[1..], self.size(shape));
        let (mut previous, mut everywhere) = (0u64, 0u64);
        while let [shell, further @ ..] = shells
            && beyond > 0
        {
            // The entries for the part of the tree toward the root must be added before those of
            // the next border, although their weight is known only once that border is found.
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

/// The sum of the weights that the profile spreads around each guess. The shares of the guesses
/// must sum to at most 1. The weights are added to those of `steps`.
pub fn blur(
    shape: &Shape<'_>,
    profile: &Profile,
    guesses: impl Iterator<Item = (Vertex, f64)>,
    mut steps: Vec<WeightChange>,
) -> Weights {
    let (mut shells, mut merged) = (Shells::default(), 0);
    for (guess, share) in guesses {
        shells.spread(shape, profile, guess, None, share * WHOLE, &mut steps);
        // Merging leaves at most one change for each vertex, which bounds the memory however many
        // guesses there are.
        if steps.len() > merged + merged / 2 + (1 << 16) {
            WeightChange::merge(&mut steps);
            merged = steps.len();
        }
    }
    Weights::of_changes(steps)
}
