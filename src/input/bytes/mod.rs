//! From a file or a stream, through its compression and archives, to decoded text.

mod allowance;
mod archive;
mod folder;
mod impostors;
mod line;
mod name;
mod pieces;
mod slice;
mod small;
mod source;
mod tape;
mod text;
mod unpack;

pub use allowance::Allowance;
pub use archive::{Archive, Visitor, open_zip};
pub use folder::{LOG_FAULT, is_beside_parts, is_log_of, is_partition, list_parts, natural_order};
pub use impostors::{is_json, refuse_impostors};
pub use line::{first_line, has_digit, holds, line_end, trim, whole_lines, words};
pub use name::{common_name, dataset_name, hint, shown_paths};
pub use pieces::copy_of;
pub use slice::{Slice, read_error};
pub use small::{read_small_text, starts_with};
pub use source::{Counted, Part, PartBytes, Source, Stamp, Whole};
pub use tape::{Fault, MAX_DEPTH, Tape};
pub use text::{Line, MAX_RECORD, Place, Text, decode};
pub use unpack::{Binary, Content, MAX_NESTING, Opened, Stream, decompress};
