//! Turns a file or a stream into decoded text, by removing its compression and opening its
//! archives.

mod allowance;
mod archive;
mod cursor;
#[cfg(feature = "archives")]
mod decoders;
mod folder;
mod line;
mod magic_bytes;
mod name;
#[cfg(feature = "archives")]
mod parallel_inflate;
mod pieces;
mod slice;
mod small;
mod source;
mod text;
mod unpack;
#[cfg(feature = "archives")]
mod zip_and_tar;

pub use allowance::Allowance;
pub use archive::{Archive, Visitor};
pub use cursor::{ByteCursor, Fault, MAX_DEPTH};
pub use folder::{LOG_FAULT, is_beside_parts, is_log_of, is_partition, list_parts, natural_order};
pub use line::{first_line, has_digit, holds, line_end, trim, whole_lines, words};
pub use magic_bytes::{check_magic_bytes, is_json};
pub use name::{common_name, dataset_name, hint, shown_paths};
pub use pieces::copy_of;
pub use slice::{Slice, read_error};
pub use small::{read_small_text, starts_with};
pub use source::{Counted, Part, PartBytes, Source, SourceBytes, Stamp};
pub use text::{Line, LineStart, MAX_RECORD, Text, decode};
pub use unpack::{Binary, Content, MAX_NESTING, Opened, Stream, decompress};
#[cfg(feature = "archives")]
pub use zip_and_tar::open_zip;
