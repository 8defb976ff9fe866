//! Helpers for readers that find vertices and edges one at a time. `Batches` gathers edges for the
//! sink, and `DeclaredVertices` also interns the ids and tracks which of them the file declares.

use crate::base::words::excerpt;
use crate::input::bytes::Fault;
use crate::input::context::{Facts, ReadContext, Sink};
use crate::input::ids::{
    INTERNED, Interner, Key, KeyMaker, Keys, Strings, check_id, check_vertex_count,
};
use crate::input::lengths::Measured;

/// Gathers edges into batches for the sink.
pub struct Batches<'a> {
    pub maker: KeyMaker<'a>,
    sink: &'a dyn Sink,
    edges: Vec<[Key; 2]>,
    lone: u64,
}

impl<'a> Batches<'a> {
    pub fn new(keys: &'a Keys, context: &ReadContext<'a>) -> Self {
        Self { maker: keys.maker(), sink: context.sink, edges: Vec::new(), lone: 0 }
    }

    pub fn edge(&mut self, edge: [Key; 2]) -> Result<(), Fault> {
        self.edges.push(edge);
        if self.edges.len() < 1 << 14 { Ok(()) } else { self.flush() }
    }

    /// Adds a vertex that may have no edge, as a self-loop that is counted in `lone`.
    pub fn vertex(&mut self, key: Key) -> Result<(), Fault> {
        self.lone += 1;
        self.edge([key, key])
    }

    fn flush(&mut self) -> Result<(), Fault> {
        self.maker.settle(self.edges.as_flattened_mut())?;
        self.sink.push(&self.edges)?;
        self.edges.clear();
        Ok(())
    }

    pub fn finish(mut self) -> Result<Facts, Fault> {
        self.flush().map(|()| Facts { lone: self.lone, ..Facts::default() })
    }
}

/// The vertices of a format that declares ("lists") them by id, before or after the edges between
/// them. Each id gets an index when it is first seen, in a declaration or in an edge.
pub struct DeclaredVertices<'a> {
    keys: &'a Keys,
    batches: Batches<'a>,
    ids: Interner,
    listed: Vec<bool>,
}

impl<'a> DeclaredVertices<'a> {
    pub fn new(keys: &'a Keys, context: &ReadContext<'a>) -> Self {
        Self {
            keys,
            batches: Batches::new(keys, context),
            ids: Interner::default(),
            listed: Vec::new(),
        }
    }

    pub fn len(&self) -> usize {
        self.ids.len()
    }

    pub fn has(&self, id: &[u8]) -> bool {
        self.ids.find(id).is_some()
    }

    fn index(&mut self, id: &[u8]) -> Result<u32, String> {
        let index = self.ids.intern(id);
        if index as usize == self.listed.len() {
            check_id(id)?;
            check_vertex_count(u64::from(index) + 1)?;
            self.listed.push(false);
        }
        Ok(index)
    }

    /// Declares a vertex. Returns its index, or `None` if it was declared before.
    pub fn list(&mut self, id: &[u8]) -> Result<Option<u32>, Fault> {
        let index = self.index(id)?;
        if std::mem::replace(&mut self.listed[index as usize], true) {
            return Ok(None);
        }
        self.batches.vertex(INTERNED + index).map(|()| Some(index))
    }

    /// Declares a vertex unless it was declared before, and returns its index.
    pub fn vertex(&mut self, id: &[u8]) -> Result<u32, Fault> {
        self.list(id)?.map_or_else(|| Ok(self.index(id)?), Ok)
    }

    /// The ids so far, in the order of their indices.
    pub fn ids(&self) -> impl Iterator<Item = &[u8]> {
        (0..self.len() as u32).map(|index| self.ids.get(index))
    }

    /// Adds an edge between two indices, with its length if lengths are wanted.
    pub fn join(&mut self, ends: [u32; 2], length: &[u8]) -> Result<(), Fault> {
        let edge = ends.map(|index| INTERNED + index);
        if self.batches.maker.wants_lengths() && ends[0] != ends[1] {
            self.batches.maker.measure(edge, length.trim_ascii())?;
        }
        self.batches.edge(edge)
    }

    pub fn wants_lengths(&self) -> bool {
        self.batches.maker.wants_lengths()
    }

    /// Sets the length of every edge that has been added so far to `length`.
    pub fn reset_lengths(&mut self, length: f64) -> Result<(), Fault> {
        self.batches.flush()?;
        let reset = |edges: &mut [Measured]| edges.iter_mut().for_each(|edge| edge.length = length);
        if let Some(log) = &self.keys.lengths {
            log.scan(true, reset)?;
        }
        Ok(())
    }

    /// Adds an edge that states no length here, though another listing of the same edge may.
    /// `default` is used only if none does; see
    /// [`Repeats::Replace`](crate::input::Repeats::Replace).
    pub fn join_again(&mut self, ends: [u32; 2], default: Option<&[u8]>) -> Result<(), Fault> {
        let edge = ends.map(|index| INTERNED + index);
        if let Some(default) = default.filter(|_| self.wants_lengths() && ends[0] != ends[1]) {
            self.batches.maker.measure_by_default(edge, default.trim_ascii())?;
        }
        self.batches.edge(edge)
    }

    /// Declares a vertex, and fails if it was declared before.
    pub fn list_once(&mut self, id: &[u8]) -> Result<u32, Fault> {
        self.list(id)?.ok_or_else(|| format!("two nodes have the id {}", excerpt(id)).into())
    }

    /// Adds an edge between two ids, which need not be declared yet. `length` is used only if
    /// lengths are wanted.
    pub fn edge(&mut self, [a, b]: [&[u8]; 2], length: &[u8]) -> Result<(), Fault> {
        let ends = [self.index(a)?, self.index(b)?];
        self.join(ends, length)
    }

    /// A message about the first id that is an end of an edge but was never declared, if there is
    /// one.
    pub fn unlisted(&self) -> Option<String> {
        let id = self.ids.get(self.listed.iter().position(|listed| !listed)? as u32);
        Some(format!("an edge ends at {}, which is not among the nodes", excerpt(id)))
    }

    /// Pushes the remaining edges, and hands the ids to `Keys`. If `labels` are given, they replace
    /// the ids, in the order of the indices.
    pub fn finish(self, labels: Option<Strings>) -> Result<Facts, Fault> {
        self.keys.adopt(labels.unwrap_or_else(|| self.ids.into_strings()));
        Ok(Facts { distinct: true, ..self.batches.finish()? })
    }
}
