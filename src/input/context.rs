//! What a format's reader is given (`ReadContext` and its `Sink`), and what it returns (`Facts` and
//! `Reading`).

use std::path::Path;

use super::direction::Arrows;
use super::format::Format;
use super::ids::{Key, KeySet, Labels};
use super::lengths::{LengthLog, Repeats};
use super::options::ReadOptions;
use crate::base::error::Result;
use crate::base::progress::Progress;

/// The position of a batch of edges in the order of the file.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Ticket(pub u64);

/// Takes the edges that a reader finds. Any thread may push.
pub trait Sink: Sync {
    /// Reserves the position of the next batch. The graph of a sorted file is built faster if the
    /// order of its batches is known.
    fn ticket(&self) -> Ticket;
    fn push_at(&self, ticket: Ticket, edges: &[[Key; 2]]) -> Result<()>;
    fn push(&self, edges: &[[Key; 2]]) -> Result<()> {
        self.push_at(self.ticket(), edges)
    }
    /// Discards all edges so far. It is called when a later member of an archive is likelier to be
    /// the graph than the member that has been read.
    fn clear(&self);
}

/// What reading needs besides the bytes.
#[derive(Clone, Copy)]
pub struct ReadContext<'a> {
    pub options: &'a ReadOptions,
    /// The root that the user asked for. It must get a key even if the file only declares it, and
    /// gives it no edge.
    pub root: Option<&'a str>,
    pub sink: &'a dyn Sink,
    pub scratch: &'a Path,
    /// The memory budget in bytes.
    pub memory: usize,
    pub progress: &'a dyn Progress,
}

impl ReadContext<'_> {
    /// Runs a reader, and shows `watch` each batch of edges on its way to the sink.
    pub fn watching<T>(
        &self,
        watch: impl Fn(&[[Key; 2]]) + Sync,
        read: impl FnOnce(&ReadContext<'_>) -> T,
    ) -> T {
        read(&ReadContext { sink: &Watcher { sink: self.sink, watch }, ..*self })
    }
}

struct Watcher<'a, W> {
    sink: &'a dyn Sink,
    watch: W,
}

impl<W: Fn(&[[Key; 2]]) + Sync> Sink for Watcher<'_, W> {
    fn ticket(&self) -> Ticket {
        self.sink.ticket()
    }

    fn push_at(&self, ticket: Ticket, edges: &[[Key; 2]]) -> Result<()> {
        (self.watch)(edges);
        self.sink.push_at(ticket, edges)
    }

    fn clear(&self) {
        self.sink.clear();
    }
}

/// What a format's reader learned besides the edges.
#[derive(Default)]
pub struct Facts {
    /// Phrases that tell the user how the file was read, such as `comma-separated`.
    pub details: Vec<String>,
    pub notices: Vec<String>,
    /// The number of vertices, if the format declares it. The vertices are then numbered from 1, or
    /// in SciPy's matrices from 0.
    pub declared: Option<u64>,
    /// How many of the self-loops in the sink are not in the file, and were pushed only to make a
    /// vertex exist.
    pub lone: u64,
    /// The format lists each edge from both ends, so the second listing is not a repeated edge.
    pub mirrored: bool,
    /// Ids that are spelled differently are different vertices, even if they are the same number.
    pub distinct: bool,
    /// The vertices that have a parent, if the file is a hierarchy. The others are its roots.
    pub children: Option<KeySet>,
    pub is_history: bool,
    /// The file is a table, so the same id may be spelled differently from row to row.
    pub is_table: bool,
    /// The ids keep their spelling, even if all are numbers, as the version `1.0` must.
    pub is_text: bool,
    /// The file says that some or all of its edges have no direction.
    pub is_undirected: bool,
    pub arrows: Arrows,
    pub lengths: Option<LengthLog>,
    pub repeats: Repeats,
}

/// A file that has been read to its end.
pub struct Reading {
    /// The file's name for messages.
    pub name: String,
    pub format: Format,
    pub facts: Facts,
    pub labels: Labels,
}
