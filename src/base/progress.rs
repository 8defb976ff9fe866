//! Events that long work reports, for progress bars and timings.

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
    /// The current stage has done this many more units. Any thread may call this.
    fn advance(&self, _units: u64) {}
    /// The current stage ends.
    fn finish(&self) {}
    /// Something that is no error, but that the user should know.
    fn notice(&self, _message: &str) {}
}

impl Progress for () {}

/// Runs `work` as a stage.
pub fn stage<T>(
    progress: &dyn Progress,
    (name, unit): (&'static str, &'static str),
    total: Option<u64>,
    work: impl FnOnce() -> T,
) -> T {
    progress.start(Stage { name, unit, total });
    let result = work();
    progress.finish();
    result
}
