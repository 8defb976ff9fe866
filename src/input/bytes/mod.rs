//! From a file or a stream, through its compression and archives, to decoded text.

mod archive;
mod impostors;
mod line;
mod name;
mod pieces;
mod small;
mod source;
mod tape;
mod text;
mod unpack;

pub use archive::{Archive, Visitor};
pub use impostors::refuse_impostors;
pub use line::{first_line, has_digit, holds, line_end, trim, whole_lines, words};
pub use name::{dataset_name, hint};
pub use pieces::copy_of;
pub use small::{open_text, read_small_text, starts_with};
pub use source::{Opened, Source, Stamp};
pub use tape::{Fault, MAX_DEPTH, Tape};
pub use text::{Line, MAX_RECORD, Place, Text, decode};
pub use unpack::{Content, MAX_NESTING, Stream, decompress};
