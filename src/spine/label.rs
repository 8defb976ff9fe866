//! The labels of Ellis, Sudborough and Turner, which give a rooted tree's exact pathwidth.
//!
//! A vertex is *k-critical* if two of its children's subtrees have pathwidth k. A tree of pathwidth
//! k has at most one k-critical vertex. The tree's label lists k and then, if there is such a
//! vertex, the label of the tree without that vertex's subtree. The listed widths strictly
//! decrease, so a label fits in a bit set. Computing a label takes O(1) for each child and O(k) to
//! combine them.

/// The label of a subtree. Bit `w + 1` is set if the label lists the width `w`. Bit 0 says whether
/// the lowest listed width has a critical vertex. Every other listed width always has one.
#[derive(Clone, Copy, PartialEq)]
pub struct PathwidthLabel(pub u32);

impl PathwidthLabel {
    /// The empty label, for a removed vertex. It has no effect on the parent's label.
    pub const NONE: Self = Self(0);

    pub fn pathwidth(self) -> u32 {
        self.0.ilog2() - 1
    }

    /// Whether a parent whose only child has this label gets the same label. That is so when the
    /// lowest listed width is above 0 and has no critical vertex.
    pub fn is_steady(self) -> bool {
        self != Self::NONE && self.0 & 0b11 == 0
    }

    /// Whether the subtree has a vertex that is critical for its whole pathwidth.
    pub fn has_critical_vertex(self) -> bool {
        !self.0.is_power_of_two()
    }

    fn widths(self) -> u32 {
        self.0 >> 1
    }
}

/// A summary of the labels of a vertex's children, as bit sets of widths: those listed by at least
/// one, two and three children, and those for which some child has a critical vertex.
#[derive(Clone, Copy, Default)]
pub struct ChildLabels {
    once: u32,
    twice: u32,
    thrice: u32,
    critical: u32,
}

impl ChildLabels {
    #[inline]
    pub fn add(&mut self, child: PathwidthLabel) {
        let widths = child.widths();
        self.thrice |= self.twice & widths;
        self.twice |= self.once & widths;
        self.once |= widths;
        self.critical |= widths & widths.wrapping_sub(!child.0 & 1);
    }

    /// The label of the children's parent. It follows from this theorem: for k > 0, a tree's
    /// pathwidth exceeds k exactly if some vertex has three branches of pathwidth at least k.
    #[inline]
    pub fn label(self) -> PathwidthLabel {
        let plain = |widths: u32| PathwidthLabel(widths << 1);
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
                PathwidthLabel(k << 1 | 1)
            } else if has(self.critical) {
                PathwidthLabel(label.0 | k << 1)
            } else {
                plain(k)
            };
        }
        label
    }
}
