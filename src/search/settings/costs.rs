//! What it costs to ask each vertex. A segment tree gives the least cost in a range of the preorder
//! in O(log n) time, and takes 16 bytes a vertex.

use std::ops::Range;

use twox_hash::XxHash3_64;

use crate::base::error::{Error, Result};
use crate::store::Tree;
use crate::tree::Vertex;

/// The range allowed for a cost that is neither 0 nor infinite. It keeps sums and ratios finite.
const FINITE: Range<f64> = 1e-100..1e100;

/// Collects the costs that the user gives. A vertex has NaN until it is given a cost, and costs 1
/// if it never is.
pub struct CostList<'a> {
    tree: &'a Tree,
    costs: Vec<f64>,
}

impl<'a> CostList<'a> {
    pub fn new(tree: &'a Tree) -> Self {
        Self { tree, costs: vec![f64::NAN; tree.info().tree_vertices as usize] }
    }

    pub fn add(&mut self, vertex: Vertex, cost: f64) -> Result<()> {
        let (id, slot) = (self.tree.id(vertex), &mut self.costs[vertex.index()]);
        if !(FINITE.contains(&cost) || cost == 0.0 || cost == f64::INFINITY) {
            return Err(Error::Invalid(format!(
                "the cost of {id:?} is {cost:?}, but must be 0, a positive number, or inf for a \
                 vertex that cannot be asked"
            )));
        } else if !slot.is_nan() && *slot != cost {
            return Err(Error::Invalid(format!("{id:?} has two costs, {slot} and {cost}")));
        }
        *slot = cost.abs();
        Ok(())
    }

    pub fn finish(self) -> Costs {
        let (mut least, n) = (self.costs, self.tree.info().tree_vertices as usize);
        least.iter_mut().filter(|cost| cost.is_nan()).for_each(|cost| *cost = 1.0);
        let finite = || least.iter().copied().filter(|cost| FINITE.contains(cost));
        let free = finite().reduce(f64::min).unwrap_or(1.0) / 1024.0;
        let dearest = finite().reduce(f64::max).unwrap_or(1.0);
        let has_infinite = least.contains(&f64::INFINITY);
        let fingerprint = XxHash3_64::oneshot(bytemuck::cast_slice(&least));
        least.extend_from_within(..);
        (1..n).rev().for_each(|node| least[node] = least[2 * node].min(least[2 * node + 1]));
        Costs { least, free, dearest, has_infinite, fingerprint }
    }
}

pub struct Costs {
    /// A segment tree of minima, whose second half has the vertices' own costs.
    least: Vec<f64>,
    /// The small positive cost that stands in for 0 when queries are compared.
    free: f64,
    /// The greatest finite cost.
    pub dearest: f64,
    /// Whether some vertex has an infinite cost, and so cannot be asked.
    pub has_infinite: bool,
    pub fingerprint: u64,
}

impl Costs {
    pub fn of(&self, vertex: Vertex) -> f64 {
        self.least[self.least.len() / 2 + vertex.index()]
    }

    /// The least cost in a range, with `free` in place of 0. It is infinite if the range is empty.
    pub fn least(&self, range: Range<Vertex>) -> f64 {
        let leaves = self.least.len() / 2;
        let (mut start, mut end) = (leaves + range.start.index(), leaves + range.end.index());
        let mut least = f64::INFINITY;
        while start < end {
            least = least.min(self.least[start]).min(self.least[end - 1]);
            (start, end) = (start.div_ceil(2), end / 2);
        }
        least.max(self.free)
    }
}
