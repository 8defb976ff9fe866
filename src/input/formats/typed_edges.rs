//! Reads the edges of Parquet files and NumPy arrays. A sample of rows is converted to CSV, from
//! which the table reader chooses the columns. Then only those columns are read, with one group of
//! rows on each thread. Small numbers become keys directly, without being turned into text.

use std::sync::{Arc, Mutex};

use rayon::prelude::*;

use crate::base::error::{Error, Result};
use crate::base::parallel::lock;
use crate::base::progress::check_cancelled;
use crate::base::words::{excerpt, grouped};
use crate::input::bytes::Fault;
use crate::input::context::{Facts, ReadContext, Ticket};
use crate::input::format::Format;
use crate::input::ids::{Key, KeyMaker, Keys};
use crate::input::lines::{Fields, Layout, Totals};
use crate::input::sheets::{
    ColumnType, MOST_TEXT, Spool, TypedCells, TypedTable, spell_out, with_column,
};
use crate::input::tables::{lacks_children, read_edges};

/// The size of the sample, which is more than the table reader ever looks at.
const SAMPLE_BYTES: usize = 5 << 18;
/// How many rows are decoded at once: `FIRST_BATCH` at first, and then up to `MAX_BATCH`. Batches
/// are smaller if the cells hold long texts.
const FIRST_BATCH: u64 = 1 << 7;
const MAX_BATCH: u64 = 1 << 13;

/// Opens the part with a given index. Returns its name and its table, or `None` if it is empty.
pub type OpenPart<'a> = &'a (dyn Fn(usize) -> Result<Option<(String, Arc<dyn TypedTable>)>> + Sync);

struct Group {
    name: String,
    table: Arc<dyn TypedTable>,
    index: usize,
    /// The number of rows before this group in its file.
    before: u64,
    rows: u64,
    /// The bytes to report as progress once the group has been read.
    bytes: u64,
}

pub fn read(
    (name, format): (&str, Format),
    parts: usize,
    open: OpenPart<'_>,
    keys: &Keys,
    context: &ReadContext<'_>,
) -> Result<Facts> {
    let open = |index| Ok(open(index)?.map(|(name, table)| (name, with_needed_index(table))));
    // The first parts that are opened for the sample are kept open, so that a part which is
    // compressed as a whole is unpacked only once.
    let (mut spool, mut opened) = (Spool::new(context.scratch), Vec::new());
    while spool.bytes < SAMPLE_BYTES && opened.len() < parts {
        let part = open(opened.len())?;
        if let Some((name, table)) = &part {
            spell_out(&**table, &mut spool, SAMPLE_BYTES).map_err(|fault| fault.at(name, None))?;
        }
        opened.push(part.filter(|_| opened.len() < 16));
    }
    let options = &context.options.for_cells(Some(format == Format::Parquet));
    let body = |layout: &Layout, context: &ReadContext<'_>| {
        let part = |index| {
            opened.get(index).cloned().flatten().map_or_else(|| open(index), |part| Ok(Some(part)))
        };
        let groups = (0..parts).flat_map(|index| match part(index) {
            Ok(part) => part.map_or(Vec::new(), groups_of),
            Err(error) => vec![Err(error)],
        });
        read_groups(&mut groups.enumerate(), layout, keys, context)
    };
    let mut sample = spool.into_text(name, format)?;
    sample.indexes = opened.iter().flatten().next().map_or(Vec::new(), |part| part.1.indexes());
    match read_edges(sample, keys, &ReadContext { options, ..*context }, Some(&body)) {
        Ok(mut facts) => {
            facts.notices.extend(opened.iter().flatten().find_map(|part| part.1.doubt()));
            Ok(Facts { distinct: true, ..facts })
        }
        Err(Error::Input { file, message, .. }) => Err(Error::input(&file, None, message)),
        other => other,
    }
}

/// Adds an unnamed pandas `RangeIndex` as a column, but only if the table has a column of parents
/// and none for their children. Nearly every table from pandas has such an index, and otherwise it
/// is not an id column.
fn with_needed_index(table: Arc<dyn TypedTable>) -> Arc<dyn TypedTable> {
    let header = Fields::of_fields(table.columns().iter().map(|column| column.0.as_bytes()));
    match table.unnamed_index().filter(|_| lacks_children(&header)) {
        Some(values) => with_column(table, "index", values),
        None => table,
    }
}

fn groups_of((name, table): (String, Arc<dyn TypedTable>)) -> Vec<Result<Group>> {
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
    context: &ReadContext<'_>,
) -> Result<Totals> {
    // If several groups fail, the error of the earliest group is kept.
    let shared = Mutex::new((groups, Totals::default(), None::<(usize, Error)>));
    (0..rayon::current_num_threads()).into_par_iter().for_each(|_| {
        let mut reader = Reader { layout, context, maker: keys.maker(), edges: Vec::new() };
        let next = || {
            let (groups, _, failure) = &mut *lock(&shared);
            failure
                .is_none()
                .then(|| groups.next())
                .flatten()
                .map(|group| (group, context.sink.ticket()))
        };
        while let Some(((number, group), ticket)) = next() {
            let outcome = group.and_then(|group| {
                reader.read(&group, ticket).map_err(|fault| fault.at(&group.name, None))
            });
            let (_, totals, failure) = &mut *lock(&shared);
            match outcome {
                Ok(group_totals) => totals.add(group_totals),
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
    context: &'a ReadContext<'a>,
    maker: KeyMaker<'a>,
    edges: Vec<[Key; 2]>,
}

impl Reader<'_> {
    fn read(&mut self, group: &Group, mut ticket: Ticket) -> Result<Totals, Fault> {
        let (context, lengths) =
            (self.context, self.maker.wants_lengths().then_some(self.layout.lengths));
        let open = |index: usize| match group.table.columns().get(index) {
            Some((_, ColumnType::Values)) => group.table.open(group.index, index),
            Some((name, _)) => {
                let name = excerpt(name.as_bytes());
                Err(format!("the column {name} holds neither numbers nor text").into())
            }
            None => Err(format!("there is no column {}", index + 1).into()),
        };
        let columns = self.layout.columns.into_iter().chain(lengths).map(open);
        let mut columns = columns.collect::<Result<Vec<_>, _>>()?;
        let (mut cells, mut totals) = (<[TypedCells; 3]>::default(), Totals::default());
        // A group's edges are pushed at once if there are at most `most`, which keeps their
        // position in the order of the file. A larger group is pushed in pieces, under later
        // tickets.
        let most = (context.memory / rayon::current_num_threads() / 64).min(1 << 20);
        let (mut first, mut batch) = (0, FIRST_BATCH);
        while first < group.rows {
            let rows = batch.min(group.rows - first);
            check_cancelled(context.progress)?;
            if self.edges.len() > most {
                context
                    .sink
                    .push_at(std::mem::replace(&mut ticket, context.sink.ticket()), &self.edges)?;
                self.edges.clear();
            }
            for (read, cells) in columns.iter_mut().zip(&mut cells) {
                cells.clear();
                read(rows as usize, cells)?;
            }
            self.take(&cells, &mut totals).map_err(|(row, message)| {
                format!("row {}: {message}", grouped(group.before + first + row as u64 + 1))
            })?;
            let text: usize = cells.iter().map(TypedCells::text_bytes).sum();
            (first, batch) = (
                first + rows,
                (rows * MOST_TEXT as u64 / (8 * text as u64 + 1)).clamp(1, MAX_BATCH),
            );
        }
        context.sink.push_at(ticket, &self.edges)?;
        self.edges.clear();
        context.progress.advance(group.bytes);
        Ok(totals)
    }

    /// Turns a batch of cells (two ids and the lengths) into edges. An error comes with the index
    /// of its row in the batch.
    fn take(
        &mut self,
        cells: &[TypedCells; 3],
        totals: &mut Totals,
    ) -> Result<(), (usize, String)> {
        let (Self { layout, maker, edges, .. }, [a, b, lengths]) = (self, cells);
        if a.is_rounded || b.is_rounded {
            let message = "from here on, some ids are floating-point numbers that are too large \
                           to be exact; save them as integers";
            return Err((0, message.into()));
        }
        let (rows, start) = (|| a.numbers.iter().zip(&b.numbers), edges.len());
        // Two different numbers of at least `lowest` are an edge as they are, and need none of the
        // layout's rules. `lowest` is `None` if every row needs those rules.
        let is_plain = layout.missing.number().is_none() && layout.sides.is_none();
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
                let edge = layout.measured_edge(ids, length, &line, maker, totals);
                edges.extend(edge.map_err(|message| (row, message))?);
            }
            maker.settle(edges[start..].as_flattened_mut()).map_err(|message| (0, message))?;
        }
        totals.entries += (edges.len() - start) as u64;
        Ok(())
    }
}
