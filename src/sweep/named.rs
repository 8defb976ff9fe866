//! Putting a dataset's name before its notices.

use crate::base::progress::{Progress, Stage};

pub struct Named<'a> {
    pub name: &'a str,
    pub progress: &'a dyn Progress,
}

impl Progress for Named<'_> {
    fn start(&self, stage: Stage) {
        self.progress.start(stage);
    }

    fn advance(&self, units: u64) {
        self.progress.advance(units);
    }

    fn finish(&self) {
        self.progress.finish();
    }

    fn notice(&self, message: &str) {
        self.progress.notice(&format!("{}: {message}", self.name));
    }

    fn status(&self, message: &str) {
        self.progress.status(&format!("{}: {message}", self.name));
    }

    fn is_cancelled(&self) -> bool {
        self.progress.is_cancelled()
    }
}
