//! Parsing text line by line, in parallel, by the fastest path that each line allows.

mod chunks;
mod edge;
mod fields;
mod gaps;
mod layout;
mod pairs;
mod plain;
mod rows;
mod scan;
mod splitter;
mod template;

pub use chunks::{Body, Chunks, Totals, miscount, read_body};
pub use edge::vertex_number;
pub use fields::{BLANKS, Fields, before_comment, is_delimiter, opens_note};
pub use gaps::{Gaps, MINUS_ONE, MISSING, none_setting};
pub use layout::{Comments, Ids, Layout};
pub use scan::{EMPTY, NOT_PLAIN, SLAB, Tokens};
