//! From arrays of numbers to a graph, on all threads and without any text.
//!
//! A first pass finds out whether every edge is listed from both ends, as in a symmetric matrix. If
//! so, half of the entries are enough; and if they are also in order, they are the CSR already.

use std::sync::Mutex;

use rayon::prelude::*;

use super::bits::Ranks;
use super::build::{Built, Origin, Unsorted, sorted};
use super::file::{CsrWriter, Lists};
use super::sort::Spill;
use super::{Bits, Ids, Node, Site};
use crate::base::error::{Error, Result};
use crate::base::parallel::{Turn, in_order, lock};
use crate::base::progress::{check_cancelled, stage};
use crate::disk::Archived;
use crate::input::{Facts, INTERNED, Key, Labels, MAX_VERTICES, Sink, check_id};

/// The entries that a thread takes at once.
const BLOCK: usize = 1 << 16;

/// What the numbers in [`Builder::read_edges`](crate::Builder::read_edges) stand for.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Vertices<'a> {
    /// Each is its own id. Every number up to the largest takes a few bits, used or not.
    Numbers,
    /// The same, and all the numbers below this one are vertices, as the rows of a matrix are.
    Below(u64),
    /// Each is a position in this list of distinct ids.
    Named(&'a [String]),
}

/// Where the first end of each entry is to be found.
#[derive(Clone, Copy)]
pub enum Rows<'a, I> {
    Listed(&'a [I]),
    /// Row `r` has the entries from the `r`th of these offsets to the next.
    Offsets(&'a [I]),
}

pub struct Arrays<'a, I> {
    pub rows: Rows<'a, I>,
    pub columns: &'a [I],
    pub vertices: Vertices<'a>,
}

/// What the first pass learns about one block.
struct Survey {
    /// A hash is added for each entry above the diagonal, and taken away for its mirror image.
    balance: u64,
    self_loops: u64,
    /// Its first and last entries and its distinct rows, if its entries ascend.
    order: Option<([[Key; 2]; 2], Vec<Key>)>,
}

impl Survey {
    fn of(entries: &[[Key; 2]]) -> Self {
        let term = |&[a, b]: &[Key; 2]| {
            // The finishing steps of SplitMix64.
            let mut hash = u64::from(a.min(b)) << 32 | u64::from(a.max(b));
            hash = (hash ^ hash >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
            hash = (hash ^ hash >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
            (hash ^ hash >> 31).wrapping_mul(i64::from(a.cmp(&b) as i8) as u64)
        };
        let word = |&[a, b]: &[Key; 2]| u64::from(a) << 32 | u64::from(b);
        let ascends = entries.is_sorted_by(|a, b| word(a) < word(b));
        let rows = || entries.chunk_by(|a, b| a[0] == b[0]).map(|row| row[0][0]).collect();
        Self {
            balance: entries.iter().map(term).fold(0, u64::wrapping_add),
            self_loops: entries.iter().filter(|[a, b]| a == b).count() as u64,
            order: ascends.then(|| ([entries[0], entries[entries.len() - 1]], rows())),
        }
    }
}

/// A negative number becomes one that is out of every range.
fn unsigned(number: impl TryInto<u64>) -> u64 {
    number.try_into().unwrap_or(u64::MAX)
}

impl<I: Copy + Sync + TryInto<u64>> Arrays<'_, I> {
    pub fn build(&self, site: Site<'_>) -> Result<Built> {
        self.check()?;
        let (length, progress) = (self.columns.len(), site.progress);
        let surveys: Vec<_> = stage(progress, ("survey", "entries"), Some(length as u64), || {
            let survey = |entries: &mut Vec<_>, block| {
                self.fill(block, entries, site).map(|()| Survey::of(entries))
            };
            (0..length.div_ceil(BLOCK)).into_par_iter().map_init(Vec::new, survey).collect()
        })?;
        let is_mirrored =
            surveys.iter().map(|survey| survey.balance).fold(0, u64::wrapping_add) == 0;
        let orders: Option<Vec<_>> = surveys.iter().map(|survey| survey.order.as_ref()).collect();
        let ascends =
            |orders: &Vec<&([[Key; 2]; 2], _)>| orders.is_sorted_by(|a, b| a.0[1] < b.0[0]);
        match (orders.filter(ascends), self.vertices) {
            (Some(orders), Vertices::Numbers | Vertices::Below(_)) if is_mirrored => {
                let mut used = Bits::new(orders[orders.len() - 1].0[1][0] as usize + 1);
                orders.iter().flat_map(|order| &order.1).for_each(|&row| used.insert(row));
                self.copy(&used, surveys.iter().map(|survey| survey.self_loops).sum(), site)
            }
            _ => self.sort(is_mirrored, site),
        }
    }

    fn limit(&self) -> u64 {
        match self.vertices {
            Vertices::Numbers => MAX_VERTICES,
            Vertices::Below(count) => count,
            Vertices::Named(ids) => ids.len() as u64,
        }
    }

    fn declared(&self) -> Option<u64> {
        if let Vertices::Below(count) = self.vertices { Some(count) } else { None }
    }

    fn check(&self) -> Result<()> {
        let length = self.columns.len();
        let fits = |offsets: &[I]| {
            let ends = [offsets.first(), offsets.last()].map(|end| end.copied().map(unsigned));
            ends == [Some(0), Some(length as u64)]
                && offsets.iter().copied().map(unsigned).is_sorted()
        };
        Err(Error::Invalid(match self.rows {
            _ if self.limit() > MAX_VERTICES => {
                format!("there are more than {MAX_VERTICES} vertices")
            }
            Rows::Listed(rows) if rows.len() != length => {
                format!("the edges have {} first ends, but {length} second ones", rows.len())
            }
            Rows::Offsets(offsets) if !fits(offsets) => {
                format!("the offsets of the rows must ascend from 0 to the {length} entries")
            }
            _ if length == 0 && !matches!(self.vertices, Vertices::Named([_, ..])) => {
                "the graph has no edges".into()
            }
            _ => return Ok(()),
        }))
    }

    /// Makes `entries` those of one block.
    fn fill(&self, block: usize, entries: &mut Vec<[Key; 2]>, site: Site<'_>) -> Result<()> {
        let (start, end) = (block * BLOCK, self.columns.len().min((block + 1) * BLOCK));
        let key = |&number: &I| unsigned(number).min(Key::MAX.into()) as Key;
        entries.clear();
        match self.rows {
            Rows::Listed(rows) => {
                let pairs = rows[start..end].iter().zip(&self.columns[start..end]);
                entries.extend(pairs.map(|(row, column)| [key(row), key(column)]));
            }
            Rows::Offsets(offsets) => {
                let mut row =
                    offsets.partition_point(|&offset| unsigned(offset) <= start as u64) - 1;
                while start + entries.len() < end {
                    let own = start + entries.len()..end.min(unsigned(offsets[row + 1]) as usize);
                    entries
                        .extend(self.columns[own].iter().map(|column| [row as Key, key(column)]));
                    row += 1;
                }
            }
        }
        let (limit, largest) = (self.limit() as Key, entries.as_flattened().iter().copied().max());
        if largest >= Some(limit) {
            let at = start + entries.iter().take_while(|[a, b]| *a.max(b) < limit).count();
            return Err(Error::Invalid(format!(
                "edge {at}, counted from 0, has an end that is not from 0 to less than {limit}"
            )));
        }
        site.progress.advance(entries.len() as u64);
        check_cancelled(site.progress)
    }

    /// For entries that are symmetric and in order.
    fn copy(&self, used: &Bits, self_loops: u64, site: Site<'_>) -> Result<Built> {
        let (ranks, length) = (Ranks::new(used), self.columns.len());
        let write = |block, (entries, lists): &mut (Vec<_>, Lists), turn: &Turn<'_, CsrWriter>| {
            self.fill(block, entries, site)?;
            lists.clear();
            for row in entries.chunk_by(|a, b| a[0] == b[0]) {
                let before = lists.targets.len();
                lists
                    .targets
                    .extend(row.iter().filter(|[a, b]| a != b).map(|entry| Node(entry[1])));
                lists
                    .sources
                    .push((Node(ranks.of(row[0][0])), (lists.targets.len() - before) as u32));
            }
            ranks.replace(bytemuck::cast_slice_mut(&mut lists.targets));
            turn.commit(|writer| writer.append(lists))
        };
        let (graph, ids) = stage(site.progress, ("copy", "entries"), Some(length as u64), || {
            let writer = CsrWriter::new(site.home, ranks.members)?;
            let (graph, ids) = rayon::join(
                || in_order(length.div_ceil(BLOCK), writer, write)?.finish(),
                || Archived::put(site.home, "ids", Ids::of_numbers(used)),
            );
            Ok((graph?, ids?))
        })?;
        let isolated = self.declared().map_or(0, |count| count - ranks.members as u64);
        Ok(Built { graph, ids, origin: Origin { isolated, self_loops, ..Origin::memory() } })
    }

    fn sort(&self, is_mirrored: bool, site: Site<'_>) -> Result<Built> {
        let spill = Spill::new(site.scratch, site.memory, false);
        let (mut labels, mut facts) =
            (Labels::default(), Facts { declared: self.declared(), ..Facts::default() });
        if let Vertices::Named(ids) = self.vertices {
            for id in ids {
                check_id(id.as_bytes()).map_err(Error::Invalid)?;
                labels.push(id.as_bytes());
            }
            let mut distinct = hashbrown::HashSet::with_capacity(ids.len());
            if let Some(twin) = ids.iter().find(|id| !distinct.insert(*id)) {
                return Err(Error::Invalid(format!("two vertices have the id {twin:?}")));
            }
            // A vertex without an edge is a self-loop that does not count as one.
            spill.push(&(INTERNED..).take(ids.len()).map(|key| [key; 2]).collect::<Vec<_>>())?;
            (facts.lone, facts.distinct) = (ids.len() as u64, true);
        }
        let (length, first_key) = (self.columns.len(), if facts.distinct { INTERNED } else { 0 });
        // Blocks take their tickets in order, so that sorted entries stay sorted.
        let next = Mutex::new(0..length.div_ceil(BLOCK));
        let take = || {
            let mut blocks = lock(&next);
            Some((blocks.next()?, spill.ticket()))
        };
        stage(site.progress, ("spill", "entries"), Some(length as u64), || {
            (0..rayon::current_num_threads()).into_par_iter().try_for_each(|_| {
                let mut entries = Vec::new();
                std::iter::from_fn(take).try_for_each(|(block, ticket)| {
                    self.fill(block, &mut entries, site)?;
                    if is_mirrored {
                        entries.retain(|[a, b]| a <= b);
                    }
                    entries.as_flattened_mut().iter_mut().for_each(|key| *key += first_key);
                    spill.push_at(ticket, &entries)
                })
            })
        })?;
        sorted(
            Unsorted { spill, name: "the edges".into(), labels, facts, origin: Origin::memory() },
            false,
            site,
        )
    }
}
