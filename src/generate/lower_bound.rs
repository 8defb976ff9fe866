//! The paper's hard instance T(k, l): a path of l vertices, each with a T(k - 1, l) hanging from it
//! by that tree's first vertex. T(0, l) is one vertex.
//!
//! Vertices are numbered in preorder, each path vertex being followed by its subtree. The
//! prediction is the first vertex. The targets B(k, l) are the leaves reached by leaving every path
//! in its far half.

use std::io::{self, Write};

use crate::base::error::{Error, Result};
use crate::base::words::grouped;
use crate::input::MAX_VERTICES;

#[derive(Clone, Copy)]
pub struct LowerBound {
    pub k: u32,
    pub l: u64,
}

impl LowerBound {
    pub fn new(k: u32, l: u64) -> Result<Self> {
        if (Self { k, l }).vertices() > MAX_VERTICES {
            let limit = grouped(MAX_VERTICES);
            return Err(Error::Invalid(format!(
                "T({k}, {l}) has more vertices than the limit of {limit}"
            )));
        }
        Ok(Self { k, l })
    }

    /// The `l`, of at least 4, with which T(k, l) comes nearest to this many vertices.
    pub fn nearest_l(k: u32, vertices: u64) -> u64 {
        // T(k, l) has between l^k and 2 l^k vertices, so only a few values need trying.
        let root = |size: u64| libm::pow(size as f64, 1.0 / f64::from(k)) as u64;
        let (least, most) = (root(vertices / 2).max(4), root(vertices).max(4) + 1);
        let all = least..=if k == 1 { least + 1 } else { most };
        all.min_by_key(|&l| Self { k, l }.vertices().abs_diff(vertices)).unwrap_or(least)
    }

    pub fn vertices(self) -> u64 {
        (0..self.k).fold(1, |size: u64, _| size.saturating_add(1).saturating_mul(self.l))
    }

    /// For each level of the recursion, from the top: the difference between the numbers of two
    /// consecutive vertices on a path of that level.
    fn strides(self) -> impl Iterator<Item = u64> {
        std::iter::successors(Some(self.vertices() / self.l), move |stride| {
            Some((stride - 1) / self.l)
        })
        .take(self.k as usize)
    }

    pub fn parent(self, vertex: u64) -> u64 {
        let mut offset = vertex;
        for stride in self.strides() {
            match offset % stride {
                0 => return vertex - stride,
                1 => break,
                within => offset = within - 1,
            }
        }
        vertex - 1
    }

    /// Writes a `prediction,target` row for each target.
    pub fn write_pairs(self, out: &mut dyn Write) -> io::Result<()> {
        let (nearest, choices) = (self.l.div_ceil(2) - 1, self.l / 2 + 1);
        let (mut out, count) = (io::BufWriter::new(out), choices.pow(self.k));
        writeln!(out, "prediction,target")?;
        for number in 0..count {
            let (mut place, mut target) = (count, 1);
            for stride in self.strides() {
                place /= choices;
                target += (nearest + number / place % choices) * stride + 1;
            }
            writeln!(out, "1,{target}")?;
        }
        out.flush()
    }
}
