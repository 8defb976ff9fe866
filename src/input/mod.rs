//! Bytes in any supported container, encoding and format, to a stream of edges.
//!
//! `container` peels compression and archives off, `text` decodes, and `detect` picks the format
//! from the first lines. A line-based format only reads its header and describes its body as a
//! `Layout`; `lines` then parses any such body in parallel. Edges leave as pairs of 32-bit keys
//! (see `keys`), in batches that each have their place in the file.

mod columns;
mod container;
mod detect;
mod dialect;
mod dictionary;
mod dimacs;
mod fields;
mod interner;
mod keys;
mod konect;
mod layout;
mod lines;
mod lookalikes;
mod members;
mod metis;
mod metis_body;
mod mtx;
mod ncbi;
mod newick;
mod number;
mod options;
mod pieces;
mod plain;
mod rows;
mod scan;
mod side_table;
mod splitter;
mod table;
mod table_top;
mod template;
mod text;
mod unpack;

use std::path::Path;

pub use container::{Source, Stamp};
pub use interner::Strings;
pub use keys::{INTERNED, Key, Labels, MAX_VERTICES, check_id};
pub use number::{real, whole_number};
pub use options::{Format, ReadOptions};
pub use side_table::{SideTable, read_small_text, starts_with};

use crate::base::error::Result;
use crate::base::progress::Progress;
use keys::Keys;
use text::Text;

/// A batch's place in the order of the file.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Ticket(pub u64);

/// Takes the edges that a reader finds. Any thread may push.
pub trait Sink: Sync {
    /// The place of the next batch. A sorted file is built faster if its order is known.
    fn ticket(&self) -> Ticket;
    fn push_at(&self, ticket: Ticket, edges: &[[Key; 2]]) -> Result<()>;
    fn push(&self, edges: &[[Key; 2]]) -> Result<()> {
        self.push_at(self.ticket(), edges)
    }
    /// Forgets all edges: an archive turned out to hold a better candidate.
    fn clear(&self);
}

/// What reading needs besides the bytes.
pub struct Job<'a> {
    pub options: &'a ReadOptions,
    pub sink: &'a dyn Sink,
    pub scratch: &'a Path,
    /// The memory budget in bytes.
    pub memory: usize,
    pub progress: &'a dyn Progress,
}

/// What a format's reader learned besides the edges.
#[derive(Default)]
pub struct Facts {
    /// How the file was read, in words, beyond its format's name.
    pub details: Vec<String>,
    pub notices: Vec<String>,
    /// The number of vertices, if the format declares it. They are then numbered from 1.
    pub declared: Option<u64>,
    /// How many of the self-loops pushed only stand for a vertex, and are not in the file.
    pub lone: u64,
    /// The format lists each edge from both ends, which is then no repeat.
    pub mirrored: bool,
    /// Ids that are spelled differently are different vertices, even if they are the same number.
    pub distinct: bool,
}

/// A file that has been read to its end.
pub struct Reading {
    /// The file's name for messages.
    pub name: String,
    pub format: Format,
    pub facts: Facts,
    pub labels: Labels,
}

/// Pushes every edge of `source` into the job's sink.
pub fn read(source: Source<'_>, job: &Job<'_>) -> Result<Reading> {
    container::read(source, job)
}

/// A name for the graph in a file, which is the same whatever its format and compression.
pub fn dataset_name(path: &Path) -> String {
    let mut name =
        path.file_name().map_or("graph".into(), |name| name.to_string_lossy().into_owned());
    loop {
        let Some((stem, extension)) = name.rsplit_once('.').filter(|(stem, _)| !stem.is_empty())
        else {
            return name;
        };
        let is_packing =
            ["gz", "bz2", "xz", "zst", "zip", "tar", "tgz"].contains(&&*extension.to_lowercase());
        if !is_packing
            && (extension.len() > 6 || !extension.bytes().all(|byte| byte.is_ascii_alphabetic()))
        {
            return name;
        }
        name.truncate(stem.len());
        if !is_packing {
            return name;
        }
    }
}

fn read_text(text: Text<'_>, format: Format, is_packed: bool, job: &Job<'_>) -> Result<Reading> {
    let keys = Keys::new(job.memory);
    let (name, encoding) = (text.name.clone(), text.encoding);
    let read = match format {
        Format::MatrixMarket => mtx::read,
        Format::Table => table::read,
        Format::Konect => konect::read,
        Format::Metis => metis::read,
        Format::Dimacs => dimacs::read,
        Format::Newick => newick::read,
        Format::Ncbi => ncbi::read,
    };
    let mut facts = if is_packed && !text.complete && rayon::current_num_threads() > 1 {
        text.read_ahead(|text| read(text, &keys, job))?
    } else {
        read(text, &keys, job)?
    };
    facts.details.extend(encoding.map(|encoding| encoding.name().to_owned()));
    if facts.declared.is_some_and(|vertices| vertices > 0) {
        // Vertices without edges are only counted, but a graph of nothing else needs its tree.
        job.sink.push(&[[1, 1]])?;
        facts.lone += 1;
    }
    let labels = keys.finish(&name, encoding.is_some(), &mut facts)?;
    Ok(Reading { name, format, facts, labels })
}
