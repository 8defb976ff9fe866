//! The labels of Ellis, Sudborough and Turner, which give a rooted tree's exact pathwidth.
//!
//! A vertex is *k-critical* if two of its children's subtrees have pathwidth k. A tree of pathwidth
//! k has at most one. Its label lists k and then, if there is such a vertex, the label of what
//! remains without that vertex's subtree. The numbers fall, so a label is a bit set.

#[derive(Clone, Copy)]
pub struct Label {
    widths: u32,
    /// The widths that have a critical vertex: all but perhaps the lowest.
    critical: u32,
}

impl Label {
    pub fn pathwidth(self) -> u32 {
        self.widths.ilog2()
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
        self.thrice |= self.twice & child.widths;
        self.twice |= self.once & child.widths;
        self.once |= child.widths;
        self.critical |= child.critical;
    }

    /// The parent's label. It rests on one fact: for k > 0, a tree's pathwidth exceeds k exactly if
    /// some vertex has three branches of pathwidth k.
    #[inline]
    pub fn label(self) -> Label {
        let plain = |widths: u32| Label { widths, critical: 0 };
        // A lone vertex has pathwidth 0, and an edge 1.
        let mut label = plain(1 << (self.once & 1));
        let mut remaining = self.once & !1;
        while remaining != 0 {
            let k = remaining & remaining.wrapping_neg();
            remaining ^= k;
            let has = |set: u32| set & k != 0;
            label = if has(self.thrice) || (has(self.critical) && has(self.twice | label.widths)) {
                plain(k << 1)
            } else if has(self.twice) {
                Label { widths: k, critical: k }
            } else if has(self.critical) {
                Label { widths: label.widths | k, critical: label.critical | k }
            } else {
                plain(k)
            };
        }
        label
    }
}
