//! The edges of Parquet files and NumPy arrays. A sample is spelled out to choose the columns. Then
//! only those are read, a group of rows on each thread, and a number is a key as it stands.

use std::sync::{Arc, Mutex};

use rayon::prelude::*;

use crate::base::error::{Error, Result};
use crate::base::parallel::lock;
use crate::base::progress::check_cancelled;
use crate::base::words::{excerpt, grouped};
use crate::input::bytes::Fault;
use crate::input::format::Format;
use crate::input::ids::{Key, KeyMaker, Keys};
use crate::input::job::{Facts, ReadContext, Ticket};
use crate::input::lines::{Fields, Layout, Totals};
use crate::input::sheets::{Cells, Holds, MOST_TEXT, Spool, Typed, spell_out, with_column};
use crate::input::tables::{lacks_children, read_edges};

/// More than the table reader ever looks at.
const SAMPLE_BYTES: usize = 5 << 18;
/// The rows that are decoded at once: at first, and at most. Long texts keep them few.
const BATCH: [u64; 2] = [1 << 7, 1 << 13];

/// The name and the table of the part with an index, unless it is empty.
pub type OpenPart<'a> = &'a (dyn Fn(usize) -> Result<Option<(String, Arc<dyn Typed>)>> + Sync);

struct Group {
    name: String,
    table: Arc<dyn Typed>,
    index: usize,
    /// The rows of its file before it, its own, and its share of the progress.
    before: u64,
    rows: u64,
    bytes: u64,
}

pub fn read(
    (name, format): (&str, Format),
    parts: usize,
    open: OpenPart<'_>,
    keys: &Keys,
    job: &ReadContext<'_>,
) -> Result<Facts> {
    let open = |index| Ok(open(index)?.map(|(name, table)| (name, with_needed_index(table))));
    // A part that is compressed as a whole is unpacked only once.
    let (mut spool, mut opened) = (Spool::new(job.scratch), Vec::new());
    while spool.bytes < SAMPLE_BYTES && opened.len() < parts {
        let part = open(opened.len())?;
        if let Some((name, table)) = &part {
            spell_out(&**table, &mut spool, SAMPLE_BYTES).map_err(|fault| fault.at(name, None))?;
        }
        opened.push(part.filter(|_| opened.len() < 16));
    }
    let options = &job.options.for_cells(Some(format == Format::Parquet));
    let body = |layout: &Layout, job: &ReadContext<'_>| {
        let part = |index| {
            opened.get(index).cloned().flatten().map_or_else(|| open(index), |own| Ok(Some(own)))
        };
        let groups = (0..parts).flat_map(|index| match part(index) {
            Ok(part) => part.map_or(Vec::new(), groups_of),
            Err(error) => vec![Err(error)],
        });
        read_groups(&mut groups.enumerate(), layout, keys, job)
    };
    let mut sample = spool.into_text(name, format)?;
    sample.indexes = opened.iter().flatten().next().map_or(Vec::new(), |part| part.1.indexes());
    match read_edges(sample, keys, &ReadContext { options, ..*job }, Some(&body)) {
        Ok(mut facts) => {
            facts.notices.extend(opened.iter().flatten().find_map(|part| part.1.doubt()));
            Ok(Facts { distinct: true, ..facts })
        }
        Err(Error::Input { file, message, .. }) => Err(Error::input(&file, None, message)),
        other => other,
    }
}

/// Pandas gives nearly every table an index that only counts. It is one of the ends only where
/// there is a column of parents and none for their children.
fn with_needed_index(table: Arc<dyn Typed>) -> Arc<dyn Typed> {
    let header = Fields::of_fields(table.columns().iter().map(|column| column.0.as_bytes()));
    match table.unnamed_index().filter(|_| lacks_children(&header)) {
        Some(values) => with_column(table, "index", values),
        None => table,
    }
}

fn groups_of((name, table): (String, Arc<dyn Typed>)) -> Vec<Result<Group>> {
    let mut end = 0;
    let group = |(index, (rows, bytes))| {
        end += rows;
        let (name, table) = (name.clone(), Arc::clone(&table));
        Ok(Group { name, table, index, before: end - rows, rows, bytes })
    };
    table.groups().into_iter().enumerate().map(group).collect()
}

fn read_groups(
    groups: &mut (dyn Iterator<Item = (usize, Result<Group>)> + Send),
    layout: &Layout,
    keys: &Keys,
    job: &ReadContext<'_>,
) -> Result<Totals> {
    // The failure is that of the earliest group.
    let shared = Mutex::new((groups, Totals::default(), None::<(usize, Error)>));
    (0..rayon::current_num_threads()).into_par_iter().for_each(|_| {
        let mut reader = Reader { layout, job, maker: keys.maker(), edges: Vec::new() };
        let next = || {
            let (groups, _, failure) = &mut *lock(&shared);
            failure.is_none().then(|| groups.next()).flatten().map(|own| (own, job.sink.ticket()))
        };
        while let Some(((number, group), ticket)) = next() {
            let outcome = group.and_then(|group| {
                reader.read(&group, ticket).map_err(|fault| fault.at(&group.name, None))
            });
            let (_, totals, failure) = &mut *lock(&shared);
            match outcome {
                Ok(own) => totals.add(own),
                Err(_) if failure.as_ref().is_some_and(|earlier| earlier.0 < number) => {}
                Err(error) => *failure = Some((number, error)),
            }
        }
    });
    let (_, totals, failure) = &mut *lock(&shared);
    failure.take().map_or(Ok(*totals), |(_, error)| Err(error))
}

struct Reader<'a> {
    layout: &'a Layout,
    job: &'a ReadContext<'a>,
    maker: KeyMaker<'a>,
    edges: Vec<[Key; 2]>,
}

impl Reader<'_> {
    fn read(&mut self, group: &Group, mut ticket: Ticket) -> Result<Totals, Fault> {
        let (job, lengths) = (self.job, self.maker.wants_lengths().then_some(self.layout.lengths));
        let open = |index: usize| match group.table.columns().get(index) {
            Some((_, Holds::Values)) => group.table.open(group.index, index),
            Some((name, _)) => {
                let name = excerpt(name.as_bytes());
                Err(format!("the column {name} holds neither numbers nor text").into())
            }
            None => Err(format!("there is no column {}", index + 1).into()),
        };
        let columns = self.layout.columns.into_iter().chain(lengths).map(open);
        let mut columns = columns.collect::<Result<Vec<_>, _>>()?;
        let (mut cells, mut totals) = (<[Cells; 3]>::default(), Totals::default());
        // A group that goes to the sink whole keeps its place in the order of the file.
        let most = (job.memory / rayon::current_num_threads() / 64).min(1 << 20);
        let (mut first, mut batch) = (0, BATCH[0]);
        while first < group.rows {
            let rows = batch.min(group.rows - first);
            check_cancelled(job.progress)?;
            if self.edges.len() > most {
                job.sink.push_at(std::mem::replace(&mut ticket, job.sink.ticket()), &self.edges)?;
                self.edges.clear();
            }
            for (read, cells) in columns.iter_mut().zip(&mut cells) {
                cells.clear();
                read(rows as usize, cells)?;
            }
            self.take(&cells, &mut totals).map_err(|(row, message)| {
                format!("row {}: {message}", grouped(group.before + first + row as u64 + 1))
            })?;
            let text: usize = cells.iter().map(Cells::text_bytes).sum();
            (first, batch) = (
                first + rows,
                (rows * MOST_TEXT as u64 / (8 * text as u64 + 1)).clamp(1, BATCH[1]),
            );
        }
        job.sink.push_at(ticket, &self.edges)?;
        self.edges.clear();
        job.progress.advance(group.bytes);
        Ok(totals)
    }

    /// A fault comes with the index of its row.
    fn take(&mut self, cells: &[Cells; 3], totals: &mut Totals) -> Result<(), (usize, String)> {
        let (Self { layout, maker, edges, .. }, [a, b, lengths]) = (self, cells);
        if a.is_rounded || b.is_rounded {
            let message = "from here on, some ids are floating-point numbers that are too large \
                           to be exact; save them as integers";
            return Err((0, message.into()));
        }
        let (rows, start) = (|| a.numbers.iter().zip(&b.numbers), edges.len());
        // The least number that needs none of the layout's rules, unless it is in both ends.
        let is_plain = layout.gaps.number().is_none() && layout.sides.is_none();
        let lowest = i64::from(layout.counts_zeros);
        let lowest = (is_plain && !maker.wants_lengths()).then_some(lowest);
        let bits = rows().fold(0, |bits, (&u, &v)| bits | (u | v) as u64);
        if lowest == Some(0) && !layout.parents && bits < maker.small().into() {
            edges.extend(rows().map(|(&u, &v)| [u as Key, v as Key]));
        } else {
            let (mut digits, mut line) = ([itoa::Buffer::new(); 3], Vec::new());
            for (row, (&u, &v)) in rows().enumerate() {
                if u != v && lowest.is_some_and(|lowest| u.min(v) >= lowest) {
                    edges.push([u, v].map(|id| maker.of_number(id as u64)));
                    continue;
                }
                let [first, second, third] = &mut digits;
                let ids = [a.spelled(row, first), b.spelled(row, second)];
                let length = if maker.wants_lengths() { lengths.spelled(row, third) } else { b"" };
                if ids.iter().any(|id| id.is_empty()) {
                    line = ids.join(&b',');
                }
                let edge = layout.measured_edge((ids, length), &line, maker, totals);
                edges.extend(edge.map_err(|message| (row, message))?);
            }
            maker.settle(edges[start..].as_flattened_mut()).map_err(|message| (0, message))?;
        }
        totals.entries += (edges.len() - start) as u64;
        Ok(())
    }
}
