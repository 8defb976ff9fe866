//! The settings that every step of a build needs.

use crate::base::progress::Progress;
use crate::disk::Home;

/// Where a build writes its results (`home`) and its scratch files, its memory budget in bytes, and
/// where it reports progress.
#[derive(Clone, Copy)]
pub struct BuildContext<'a> {
    pub home: Home<'a>,
    pub scratch: &'a std::path::Path,
    pub memory: usize,
    pub progress: &'a dyn Progress,
}
