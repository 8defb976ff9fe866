//! Files that can be trusted: checked and mapped, written in scratch space, replaced atomically.

pub mod advice;
mod archive;
mod outputs;
mod scratch;
mod sealed;

pub use archive::Archived;
pub(crate) use archive::flat;
pub use outputs::{OutputFile, check_outputs, publish};
pub use scratch::{Staging, anonymous_file, locked, remove_all_staging, sweep_stale};
pub use sealed::{Home, Sealed, SealedWriter, is_sealed};

/// The folder that holds `path`.
pub fn folder_of(path: &std::path::Path) -> &std::path::Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(".".as_ref())
}
