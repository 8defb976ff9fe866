//! The place and the budget of a build.

use crate::base::progress::Progress;
use crate::disk::Home;

/// Where and within what a graph is built.
#[derive(Clone, Copy)]
pub struct Site<'a> {
    pub home: Home<'a>,
    pub scratch: &'a std::path::Path,
    pub memory: usize,
    pub progress: &'a dyn Progress,
}
