//! Bytes in any container, encoding and format, to a stream of edges.
//!
//! `bytes` peels compression and archives off and decodes the text, and `sheets` reads the tables
//! that are not text. `formats` picks the format from the first lines, and `tables` works out a
//! table's columns. A line-based format only reads its header and describes its body as a `Layout`;
//! `lines` then parses any such body in parallel. `members` picks the graph in an archive, and
//! `parts` joins the files of one table. Edges leave as pairs of 32-bit keys (see `ids`), in batches
//! that each have their place in the file.

mod bytes;
mod column_names;
mod coordinates;
mod direction;
mod format;
mod formats;
mod headings;
mod hierarchy;
mod ids;
mod item;
mod job;
mod lengths;
mod likelihood;
mod lines;
mod meeting;
mod members;
mod options;
mod partitions;
mod parts;
mod read;
mod several;
mod sheets;
mod tables;

pub use bytes::{
    Source, Stamp, common_name, dataset_name, list_parts, read_small_text, shown_paths, starts_with,
};
pub use coordinates::read_coordinates;
pub use direction::{Arrows, Direction};
pub use format::Format;
pub use ids::{
    INTERNED, Key, Labels, MAX_VERTICES, Strings, check_id, first_word, real, whole_number,
};
pub use job::{Facts, ReadContext, Reading, Sink, Ticket};
pub use lengths::{LengthLog, Measured, Repeats, check_length, lengths_column};
pub use lines::Fields;
pub use options::ReadOptions;
pub use read::read;
pub use tables::{Role, SideTable, TableFile, usual_ends};
