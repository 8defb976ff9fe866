//! The ordered pairs at one distance, numbered, so that a uniform number is a uniform pair.
//!
//! A table lists the [blocks](super::levels) of pairs, which takes O(n) time and memory a distance.
//! If the samples are few, a *thin* table lists only the blocks that they fall in, and two passes
//! over the tree make those of many distances. That gains most with few samples on a large tree. With
//! 100 samples at each of 100 distances on `generate road -n 8000000`, the experiment is 16 times as
//! fast as with whole tables.

use super::levels::Levels;
use crate::tree::Vertex;

#[derive(Clone, Copy)]
struct Block {
    /// Where the block's vertices under the branch start, as an index into `by_depth`.
    in_branch: u32,
    /// Where their partners start.
    other: u32,
    /// The number of partners.
    width: u32,
}

/// The pairs at one distance. Its buffers serve one distance after another.
#[derive(Default)]
pub struct PairTable {
    distance: u32,
    straight: u64,
    bent: u64,
    blocks: Vec<Block>,
    /// The number of bent pairs before each block, and in all.
    starts: Vec<u64>,
    /// The block that holds pair `i << shift`, which makes finding any pair's block O(1) on
    /// average.
    guide: Vec<u32>,
    shift: u32,
}

impl PairTable {
    pub fn fill(&mut self, levels: &Levels<'_>, distance: u32, counts: &mut Vec<u32>) {
        (self.distance, self.straight) = (distance, levels.straight(distance));
        let most = levels.ranks.len() - levels.shape.height() as usize;
        self.blocks.clear();
        self.blocks.reserve_exact(most);
        self.starts.clear();
        self.starts.reserve_exact(most);
        let mut total = 0;
        levels.merge_branches(counts, distance, |_, branch, counts| {
            for (in_branch, other) in branch.blocks(distance) {
                self.push(levels, [in_branch, other], counts[other], total);
                total += u64::from(counts[in_branch]) * u64::from(counts[other]);
            }
        });
        self.bent = total;
        self.finish();
    }

    /// Tables for the ascending `distances` that have only the pairs whose numbers `draw` gives.
    pub fn thin(
        levels: &Levels<'_>,
        distances: &[u32],
        mut draw: impl FnMut(&Self) -> Vec<u64>,
    ) -> Vec<Self> {
        // The first pass gives running sums, at most four bytes of them for each vertex. They tell
        // the second pass which groups of branches hold a drawn pair.
        let (width, mut counts) = (distances.len(), Vec::new());
        let stride = (2 * width * levels.branch_count() / levels.ranks.len() + 1)
            .next_power_of_two()
            .max(16);
        let rows = levels.bent(distances, stride, &mut counts);
        let rows: Vec<_> = rows.chunks(width).collect();
        let begin = |(&distance, &bent): (&u32, &u64)| {
            let table =
                Self { distance, straight: levels.straight(distance), bent, ..Self::default() };
            let mut wanted = draw(&table);
            wanted.retain_mut(|number| {
                table.among_bent(*number).map(|bent| *number = bent).is_some()
            });
            wanted.push(u64::MAX);
            wanted.sort_unstable();
            (table, wanted.into_iter().peekable())
        };
        let mut tables: Vec<_> = distances.iter().zip(rows[rows.len() - 1]).map(begin).collect();
        let mut open = Vec::new();
        levels.merge_branches(&mut counts, distances[width - 1], |index, branch, counts| {
            if index & (stride - 1) == 0 {
                let [before, after] = [0, 1].map(|step| rows[index / stride + step]);
                let has_any = |&which: &usize| tables[which].1.peek() < Some(&after[which]);
                open = (0..width).filter(has_any).map(|which| (which, before[which])).collect();
            }
            for (which, start) in &mut open {
                let (table, wanted) = &mut tables[*which];
                for (in_branch, other) in branch.blocks(table.distance) {
                    let end = *start + u64::from(counts[in_branch]) * u64::from(counts[other]);
                    if wanted.peek() < Some(&end) {
                        table.push(levels, [in_branch, other], counts[other], *start);
                        while wanted.next_if(|&number| number < end).is_some() {}
                    }
                    *start = end;
                }
            }
        });
        tables.iter_mut().for_each(|(table, _)| table.finish());
        tables.into_iter().map(|(table, _)| table).collect()
    }

    #[inline]
    fn push(
        &mut self,
        levels: &Levels<'_>,
        [in_branch, other]: [usize; 2],
        width: u32,
        start: u64,
    ) {
        self.blocks.push(Block {
            in_branch: levels.ranks[in_branch],
            other: levels.ranks[other],
            width,
        });
        self.starts.push(start);
    }

    fn finish(&mut self) {
        self.starts.push(self.bent);
        self.shift = (self.bent / self.blocks.len().max(1) as u64).max(1).ilog2();
        self.guide.clear();
        for (block, &end) in self.starts[1..].iter().enumerate() {
            self.guide.resize(end.div_ceil(1 << self.shift) as usize, block as u32);
        }
    }

    /// A pair's number among the unordered bent ones, if it is one of them.
    #[inline]
    fn among_bent(&self, number: u64) -> Option<u64> {
        (number >> u32::from(self.distance > 0)).checked_sub(self.straight)
    }

    pub fn distance(&self) -> u32 {
        self.distance
    }

    /// The number of ordered pairs.
    pub fn len(&self) -> u64 {
        (self.straight + self.bent) << u32::from(self.distance > 0)
    }

    /// The pair with this number, as prediction and target.
    #[inline]
    pub fn get(&self, levels: &Levels<'_>, number: u64) -> [Vertex; 2] {
        let unordered = number >> u32::from(self.distance > 0);
        let [a, b] = match self.among_bent(number) {
            None => {
                let lower = levels.by_depth[levels.by_depth.len() - 1 - unordered as usize];
                [levels.shape.ancestor(lower, self.distance), lower]
            }
            Some(bent) => {
                let mut index = self.guide[(bent >> self.shift) as usize] as usize;
                // The pair is as likely in the next block as in this one, so the processor could not
                // predict a jump here.
                index += usize::from(self.starts[index + 1] <= bent);
                while self.starts[index + 1] <= bent {
                    index += 1;
                }
                let (block, within) = (self.blocks[index], bent - self.starts[index]);
                let (row, column) =
                    (within / u64::from(block.width), within % u64::from(block.width));
                [
                    levels.by_depth[block.other as usize + column as usize],
                    levels.by_depth[block.in_branch as usize + row as usize],
                ]
            }
        };
        std::hint::select_unpredictable(number.is_multiple_of(2), [a, b], [b, a])
    }
}
