//! Safe handling of files: checksummed files that are memory-mapped, scratch space, and atomic
//! replacement of outputs.

pub mod advice;
mod archive;
mod cache;
mod ledger;
mod outputs;
mod owner;
mod scratch;
mod sealed;
mod support;

pub(crate) use archive::flat;
pub use archive::{Archived, StoredVec, checksum_of};
pub use cache::Cache;
pub use ledger::{Content, Publication, check_outputs};
pub use outputs::OutputFile;
pub use scratch::{Staging, anonymous_file, remove_all_staging, sweep_stale};
pub use sealed::{Home, Sealed, SealedWriter, is_sealed};
pub use support::{Lock, flush, folder_of, hash_file, is_listed, lock_file, take_turn, try_lock};
