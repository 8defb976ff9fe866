//! Builds a graph from arrays of numbers, on all threads and without parsing any text.
//!
//! In general the entries go through the external sort. If every edge is listed from both ends, as
//! in a symmetric matrix, only half of the entries are spilled. If they are also in order, they are
//! copied into the CSR without any sort. A 64-bit checksum of the matrix's two triangles tells
//! whether they mirror each other.

use std::sync::Mutex;

use rayon::prelude::*;

use super::arrays::{Arrays, Vertices};
use super::bits::Ranks;
use super::build::{BuiltGraph, Origin, Unsorted, sorted};
use super::file::{CsrWriter, Lists};
use super::sort::Spill;
use super::survey::{SortedBlock, ascends, keep_half, rows, symmetry_checksum};
use super::{Bits, BuildContext, LazyIds, Node};
use crate::base::cpu::tuned;
use crate::base::error::{Error, Result};
use crate::base::parallel::{Turn, in_order, lock};
use crate::base::progress::{Progress, stage};
use crate::input::{
    Arrows, Facts, INTERNED, Key, Labels, LengthLog, Measured, Sink, check_id, check_length,
};

impl<I: Copy + Sync + TryInto<u64>> Arrays<'_, I> {
    pub fn build(&self, lengths: Option<&[f64]>, context: BuildContext<'_>) -> Result<BuiltGraph> {
        self.check()?;
        if let Some(lengths) = lengths {
            return self.sort(false, Some(self.log(lengths, context)?), context);
        }
        // Sample a few blocks to guess whether the entries are symmetric and sorted. A wrong guess
        // only costs time, since each fast path checks all the entries.
        let (mut entries, mut is_ordered) = (Vec::new(), true);
        let (mut has_upper, mut has_lower) = (false, false);
        for block in (0..self.blocks()).step_by(self.blocks() / 4 + 1) {
            self.fill(block, &mut entries, &())?;
            has_upper |= entries.iter().any(|[a, b]| a < b);
            has_lower |= entries.iter().any(|[a, b]| a > b);
            is_ordered &= ascends(&entries);
        }
        let may_mirror = has_upper && has_lower;
        if may_mirror
            && is_ordered
            && !matches!(self.vertices, Vertices::Named(_))
            && let Some(blocks) = self.survey(context.progress)?
        {
            return self.copy(&blocks, context);
        }
        self.sort(may_mirror, None, context)
    }

    fn log(&self, lengths: &[f64], context: BuildContext<'_>) -> Result<LengthLog> {
        let (count, log) = (self.columns.len(), LengthLog::new(context.scratch)?);
        if lengths.len() != count {
            return Err(Error::Invalid(format!(
                "there are {count} edges, but {} lengths",
                lengths.len()
            )));
        }
        let (mut entries, mut lengths) = (Vec::new(), lengths.iter().enumerate());
        for block in 0..self.blocks() {
            self.fill(block, &mut entries, &())?;
            self.make_keys(&mut entries);
            let edges = entries.iter().zip(lengths.by_ref()).filter(|([a, b], _)| a != b);
            let measured = edges.map(|(ends, (index, &length))| {
                let length =
                    check_length(length).map_err(|fault| format!("edge {index}: {fault}"))?;
                Ok(Measured { ends: *ends, length })
            });
            let measured: Result<Vec<_>, String> = measured.collect();
            measured.and_then(|edges| log.add(&edges)).map_err(Error::Invalid)?;
        }
        Ok(log)
    }

    fn stage<T>(
        &self,
        name: &'static str,
        progress: &dyn Progress,
        work: impl FnOnce() -> Result<T>,
    ) -> Result<T> {
        stage(progress, (name, "entries"), Some(self.columns.len() as u64), work)
    }

    /// Scans all the entries. Returns a summary of each block if the entries are symmetric and
    /// sorted, and otherwise `None`.
    fn survey(&self, progress: &dyn Progress) -> Result<Option<Vec<SortedBlock>>> {
        let survey = |entries: &mut Vec<_>, block| {
            self.fill(block, entries, progress)?;
            Ok(tuned(
                #[inline(always)]
                || SortedBlock::of(entries),
            ))
        };
        let blocks: Option<Vec<_>> = self.stage("survey", progress, || {
            (0..self.blocks()).into_par_iter().map_init(Vec::new, survey).collect()
        })?;
        Ok(blocks.filter(|blocks| {
            blocks.is_sorted_by(|a, b| a.last < b.first)
                && blocks.iter().map(|block| block.symmetry_checksum).fold(0, u64::wrapping_add)
                    == 0
        }))
    }

    fn copy(&self, blocks: &[SortedBlock], context: BuildContext<'_>) -> Result<BuiltGraph> {
        let mut used = Bits::new(blocks.last().map_or(0, |block| block.last[0] as usize + 1));
        blocks.iter().flat_map(|block| &block.rows).for_each(|&row| used.insert(row));
        let ranks = Ranks::new(&used);
        let write = |block, (entries, lists): &mut (Vec<_>, Lists), turn: &Turn<'_, CsrWriter>| {
            self.fill(block, entries, context.progress)?;
            if blocks[block].self_loops > 0 {
                entries.retain(|[a, b]| a != b);
            }
            lists.clear();
            let source = |row: &[[Key; 2]]| (Node(ranks.of(row[0][0])), row.len() as u32);
            lists.sources.extend(rows(entries).map(source));
            lists.targets.extend(entries.iter().map(|entry| Node(entry[1])));
            ranks.replace(bytemuck::cast_slice_mut(&mut lists.targets));
            turn.commit(|writer| writer.append(lists))
        };
        let graph = self.stage("copy", context.progress, || {
            in_order(blocks.len(), CsrWriter::new(context.home, ranks.members)?, write)?.finish()
        })?;
        let isolated = self.declared().map_or(0, |count| count - ranks.members as u64);
        let self_loops = blocks.iter().map(|block| block.self_loops).sum();
        let origin = Origin { isolated, self_loops, ..Origin::memory() };
        Ok(BuiltGraph { graph, ids: LazyIds::Numbers(used), origin })
    }

    fn sort(
        &self,
        may_mirror: bool,
        lengths: Option<LengthLog>,
        context: BuildContext<'_>,
    ) -> Result<BuiltGraph> {
        let spill = Spill::new(context.scratch, context.memory, false);
        let (mut labels, mut facts) =
            (Labels::default(), Facts { declared: self.declared(), lengths, ..Facts::default() });
        if let Vertices::Named(ids) = self.vertices {
            for id in ids {
                check_id(id.as_bytes()).map_err(Error::Invalid)?;
                labels.push(id.as_bytes());
            }
            let mut distinct = hashbrown::HashSet::with_capacity(ids.len());
            if let Some(twin) = ids.iter().find(|id| !distinct.insert(*id)) {
                return Err(Error::Invalid(format!("two vertices have the id {twin:?}")));
            }
            // Push a self-loop for every id, so that a vertex without edges still gets a node.
            // `facts.lone` keeps these out of the reported number of self-loops.
            spill.push(&(INTERNED..).take(ids.len()).map(|key| [key; 2]).collect::<Vec<_>>())?;
            (facts.lone, facts.distinct) = (ids.len() as u64, true);
        }
        if self.columns.len() <= Arrows::MOST {
            facts.arrows = Arrows::new();
            let mut entries = Vec::new();
            for block in 0..self.blocks() {
                self.fill(block, &mut entries, &())?;
                self.make_keys(&mut entries);
                facts.arrows.add(&entries);
            }
        }
        if self.spill(&spill, may_mirror.then_some(false), context.progress)? != 0 {
            self.spill(&spill, Some(true), context.progress)?;
        }
        let (name, origin) = ("the edges".into(), Origin::memory());
        sorted(Unsorted { spill, name, labels, facts, origin }, false, context)
    }

    fn make_keys(&self, entries: &mut [[Key; 2]]) {
        if matches!(self.vertices, Vertices::Named(_)) {
            entries.as_flattened_mut().iter_mut().for_each(|key| *key += INTERNED);
        }
    }

    /// Pushes entries into `spill`. If `is_upper` is `None`, it pushes them all and returns 0.
    /// Otherwise it pushes only those above the diagonal (true) or only the rest (false), and
    /// returns the symmetry checksum of all the entries, which is 0 for a symmetric matrix.
    fn spill(
        &self,
        spill: &Spill<'_>,
        is_upper: Option<bool>,
        progress: &dyn Progress,
    ) -> Result<u64> {
        // A block and its ticket (its position in the spill) are taken under one lock, so that
        // sorted entries stay sorted.
        let next = Mutex::new(0..self.blocks());
        let take = || {
            let mut blocks = lock(&next);
            Some((blocks.next()?, spill.ticket()))
        };
        let work = |_| {
            let (mut entries, mut sum) = (Vec::new(), 0u64);
            while let Some((block, ticket)) = take() {
                self.fill(block, &mut entries, progress)?;
                if let Some(is_upper) = is_upper {
                    sum = sum.wrapping_add(tuned(
                        #[inline(always)]
                        || symmetry_checksum(&entries),
                    ));
                    keep_half(&mut entries, is_upper);
                }
                self.make_keys(&mut entries);
                spill.push_at(ticket, &entries)?;
            }
            Ok(sum)
        };
        let sums = (0..rayon::current_num_threads()).into_par_iter().map(work);
        self.stage("spill", progress, || sums.try_reduce(|| 0, |a, b| Ok(a.wrapping_add(b))))
    }
}
