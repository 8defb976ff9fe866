//! From arrays of numbers to a graph, on all threads and without any text.
//!
//! If every edge is listed from both ends, as in a symmetric matrix, half of the entries are
//! enough. If they are also in order, they are the CSR already.

use std::sync::Mutex;

use rayon::prelude::*;

use super::arrays::{Arrays, Vertices};
use super::bits::Ranks;
use super::build::{Built, Origin, Unsorted, sorted};
use super::file::{CsrWriter, Lists};
use super::sort::Spill;
use super::survey::{Ordered, ascends, balance, keep_half, rows};
use super::{Bits, Naming, Node, Site};
use crate::base::cpu::tuned;
use crate::base::error::{Error, Result};
use crate::base::parallel::{Turn, in_order, lock};
use crate::base::progress::{Progress, stage};
use crate::input::{
    Arrows, Facts, INTERNED, Key, Labels, LengthLog, Measured, Sink, check_id, check_length,
};

impl<I: Copy + Sync + TryInto<u64>> Arrays<'_, I> {
    pub fn build(&self, lengths: Option<&[f64]>, site: Site<'_>) -> Result<Built> {
        self.check()?;
        if let Some(lengths) = lengths {
            return self.sort(false, Some(self.log(lengths, site)?), site);
        }
        // A few blocks tell which way is worth trying. Every way is right for any entries.
        let (mut entries, mut sides, mut is_ordered) = (Vec::new(), [false; 2], true);
        for block in (0..self.blocks()).step_by(self.blocks() / 4 + 1) {
            self.fill(block, &mut entries, &())?;
            entries
                .iter()
                .filter(|[a, b]| a != b)
                .for_each(|[a, b]| sides[usize::from(a < b)] = true);
            is_ordered &= ascends(&entries);
        }
        let may_mirror = sides == [true; 2];
        if may_mirror
            && is_ordered
            && !matches!(self.vertices, Vertices::Named(_))
            && let Some(blocks) = self.survey(site.progress)?
        {
            return self.copy(&blocks, site);
        }
        self.sort(may_mirror, None, site)
    }

    fn log(&self, lengths: &[f64], site: Site<'_>) -> Result<LengthLog> {
        let (count, log) = (self.columns.len(), LengthLog::new(site.scratch)?);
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

    /// What each block is like, if the entries are symmetric and in order.
    fn survey(&self, progress: &dyn Progress) -> Result<Option<Vec<Ordered>>> {
        let survey = |entries: &mut Vec<_>, block| {
            self.fill(block, entries, progress)?;
            Ok(tuned(
                #[inline(always)]
                || Ordered::of(entries),
            ))
        };
        let blocks: Option<Vec<_>> = self.stage("survey", progress, || {
            (0..self.blocks()).into_par_iter().map_init(Vec::new, survey).collect()
        })?;
        Ok(blocks.filter(|blocks| {
            blocks.is_sorted_by(|a, b| a.last < b.first)
                && blocks.iter().map(|block| block.balance).fold(0, u64::wrapping_add) == 0
        }))
    }

    fn copy(&self, blocks: &[Ordered], site: Site<'_>) -> Result<Built> {
        let mut used = Bits::new(blocks.last().map_or(0, |block| block.last[0] as usize + 1));
        blocks.iter().flat_map(|block| &block.rows).for_each(|&row| used.insert(row));
        let ranks = Ranks::new(&used);
        let write = |block, (entries, lists): &mut (Vec<_>, Lists), turn: &Turn<'_, CsrWriter>| {
            self.fill(block, entries, site.progress)?;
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
        let graph = self.stage("copy", site.progress, || {
            in_order(blocks.len(), CsrWriter::new(site.home, ranks.members)?, write)?.finish()
        })?;
        let isolated = self.declared().map_or(0, |count| count - ranks.members as u64);
        let self_loops = blocks.iter().map(|block| block.self_loops).sum();
        let origin = Origin { isolated, self_loops, ..Origin::memory() };
        Ok(Built { graph, ids: Naming::Numbers(used), origin })
    }

    fn sort(&self, may_mirror: bool, lengths: Option<LengthLog>, site: Site<'_>) -> Result<Built> {
        let spill = Spill::new(site.scratch, site.memory, false);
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
            // A vertex without an edge is a self-loop that does not count as one.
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
        if self.spill(&spill, may_mirror.then_some(false), site.progress)? != 0 {
            self.spill(&spill, Some(true), site.progress)?;
        }
        let (name, origin) = ("the edges".into(), Origin::memory());
        sorted(Unsorted { spill, name, labels, facts, origin }, false, site)
    }

    fn make_keys(&self, entries: &mut [[Key; 2]]) {
        if matches!(self.vertices, Vertices::Named(_)) {
            entries.as_flattened_mut().iter_mut().for_each(|key| *key += INTERNED);
        }
    }

    /// Passes on all the entries; or else one half, and then returns the balance of the whole.
    fn spill(
        &self,
        spill: &Spill<'_>,
        is_upper: Option<bool>,
        progress: &dyn Progress,
    ) -> Result<u64> {
        // Blocks take their tickets in order, so that sorted entries stay sorted.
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
                        || balance(&entries),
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
