//! Parses text line by line, in parallel. `chunks` shares the text among the threads, and `rows`
//! gives each line to the fastest path that can parse it.

mod chunks;
mod edge;
mod fields;
mod layout;
mod missing;
mod pairs;
mod plain;
mod rows;
mod scan;
mod splitter;
mod template;

pub use chunks::{ChunkedBody, Chunks, Totals, miscount, read_body};
pub use edge::vertex_number;
pub use fields::{BLANKS, Fields, before_comment, is_delimiter, opens_note};
pub use layout::{Comments, Ids, Layout};
pub use missing::{MINUS_ONE, MISSING, MissingMarks, none_setting};
pub use scan::{EMPTY, NOT_PLAIN, NumberTokens, SLAB};
