//! Parsing text line by line, in parallel, by the fastest path that each line allows.

mod chunks;
mod fields;
mod layout;
mod plain;
mod rows;
mod scan;
mod splitter;
mod template;

pub use chunks::{Body, Chunks, Totals, miscount, read_body};
pub use fields::{BLANKS, Record};
pub use layout::{Comments, Ids, Layout, vertex_number};
pub use scan::{EMPTY, SLAB, Tokens};
