//! Events that long work reports, for progress bars and timings.

use super::error::{Error, Result};

/// One stage of long work. Stages follow one another and never nest.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Stage {
    /// The stage's name: `parse`, `sort`, `root`, `dfs`, `decompose` or `evaluate`, among others.
    pub name: &'static str,
    /// What [`Progress::advance`] counts in this stage, such as `bytes`.
    pub unit: &'static str,
    /// How many units to expect, where that is known.
    pub total: Option<u64>,
}

/// Receives progress and notices, since the library itself never prints. `()` ignores them all.
pub trait Progress: Sync {
    /// A stage begins.
    fn start(&self, _stage: Stage) {}
    /// The current stage has completed `units` more units of work. Any thread may call this.
    fn advance(&self, _units: u64) {}
    /// The current stage ends.
    fn finish(&self) {}
    /// Something that is no error, but that the user should know.
    fn notice(&self, _message: &str) {}
    /// A routine message, such as how a file was read. By default it is passed on to
    /// [`notice`](Self::notice).
    fn status(&self, message: &str) {
        self.notice(message);
    }
    /// Whether the work should stop with [`Error::Cancelled`]. Any thread may call this. It is
    /// called between stages, and often while a file is read, pairs are searched or an oracle
    /// command runs.
    fn is_cancelled(&self) -> bool {
        false
    }
}

impl Progress for () {}

pub fn check_cancelled(progress: &dyn Progress) -> Result<()> {
    if progress.is_cancelled() { Err(Error::Cancelled) } else { Ok(()) }
}

/// Runs `work`, and reports its start and its end to `progress` as a stage.
pub fn stage<T>(
    progress: &dyn Progress,
    (name, unit): (&'static str, &'static str),
    total: Option<u64>,
    work: impl FnOnce() -> Result<T>,
) -> Result<T> {
    check_cancelled(progress)?;
    progress.start(Stage { name, unit, total });
    let result = work();
    progress.finish();
    // Cancellation takes precedence over an error from `work`, since it may have caused that error.
    check_cancelled(progress).and(result)
}
