//! The labels of Ellis, Sudborough and Turner, which give a rooted tree's exact pathwidth.
//!
//! A vertex is *k-critical* if two of its children's subtrees have pathwidth k. A tree of pathwidth
//! k has at most one. Its label lists k and then, if there is such a vertex, the label of what
//! remains without that vertex's subtree. The numbers fall, so a label is a bit set.

use bytemuck::Zeroable;

/// The widths, over one bit that says whether the lowest has a critical vertex. All others have.
#[derive(Clone, Copy, PartialEq, Zeroable)]
pub struct Label(u32);

impl Label {
    /// It adds nothing to a parent's label.
    pub const NONE: Self = Self(0);

    pub fn pathwidth(self) -> u32 {
        self.0.ilog2() - 1
    }

    /// Whether a vertex has this label if its only child has. That takes a lowest width above 0,
    /// without a critical vertex.
    pub fn is_steady(self) -> bool {
        self != Self::NONE && self.0 & 0b11 == 0
    }

    fn widths(self) -> u32 {
        self.0 >> 1
    }
}

/// The labels of a vertex's children: the widths that at least one, two and three of them list.
#[derive(Clone, Copy, Default)]
pub struct Children {
    once: u32,
    twice: u32,
    thrice: u32,
    critical: u32,
}

impl Children {
    #[inline]
    pub fn add(&mut self, child: Label) {
        let widths = child.widths();
        self.thrice |= self.twice & widths;
        self.twice |= self.once & widths;
        self.once |= widths;
        self.critical |= widths & widths.wrapping_sub(!child.0 & 1);
    }

    /// The parent's label. It rests on one fact: for k > 0, a tree's pathwidth exceeds k exactly if
    /// some vertex has three branches of pathwidth k.
    #[inline]
    pub fn label(self) -> Label {
        let plain = |widths: u32| Label(widths << 1);
        // A lone vertex has pathwidth 0, and an edge 1.
        let mut label = plain(1 << (self.once & 1));
        let mut remaining = self.once & !1;
        while remaining != 0 {
            let k = remaining & remaining.wrapping_neg();
            remaining ^= k;
            let has = |set: u32| set & k != 0;
            label = if has(self.thrice) || (has(self.critical) && has(self.twice | label.widths()))
            {
                plain(k << 1)
            } else if has(self.twice) {
                Label(k << 1 | 1)
            } else if has(self.critical) {
                Label(label.0 | k << 1)
            } else {
                plain(k)
            };
        }
        label
    }
}
