//! Turns bytes in any container, encoding and format into a stream of edges.
//!
//! `bytes` removes compression, opens archives and decodes the text, and `sheets` reads the tables
//! that are not text. `formats` detects the format from the first lines, and `tables` works out a
//! table's columns. `members` picks the graph in an archive, and `parts` joins the files of one
//! table.
//!
//! The reader of a line-based format reads only the header, and describes the remaining lines as a
//! `Layout`. `lines` then parses those lines in parallel. Formats with brackets or sections are
//! parsed by one thread.
//!
//! Edges go to a `Sink` as pairs of 32-bit keys (see `ids`), in batches that each carry their
//! position in the file.

mod bytes;
mod column_names;
mod context;
mod coordinates;
mod direction;
mod format;
mod formats;
mod headings;
mod hierarchy;
mod ids;
mod item;
mod lengths;
mod likelihood;
mod lines;
mod members;
mod options;
mod overlapping_ids;
mod partitions;
mod parts;
mod read;
mod several;
mod sheets;
mod tables;

pub use bytes::{
    Source, Stamp, common_name, dataset_name, list_parts, read_small_text, shown_paths, starts_with,
};
pub use column_names::{name_words, names_index};
pub use context::{Facts, ReadContext, Reading, Sink, Ticket};
pub use coordinates::read_coordinates;
pub use direction::{Arrows, Direction};
pub use format::Format;
pub use ids::{
    INTERNED, Key, Labels, MAX_VERTICES, Strings, check_id, first_word, real, whole_number,
};
pub use lengths::{LengthLog, Measured, Repeats, check_length, lengths_column};
pub use lines::Fields;
pub use options::ReadOptions;
pub use read::read;
pub use tables::{OpenPipe, Role, SideTable, TableFile, usual_ends};
