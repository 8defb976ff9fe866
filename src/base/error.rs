//! The library's one error type.

use std::cell::Cell;
use std::path::{Path, PathBuf};
use std::sync::Once;
use std::{io, panic};

use super::mention::Mention;

/// The result of anything in kspine that can fail.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// What went wrong. The message names the cause and, where there is one, the remedy. It names a
/// setting as a config file would have it, such as `header = false`, which in Rust is the field or
/// the method of that name. [`settings`](Self::settings) has those settings as data.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The operating system refused a read or a write.
    #[error("cannot {action}: {source}")]
    #[non_exhaustive]
    Io {
        /// What was being done, such as `write out/results.csv`.
        action: String,
        /// The system's reason.
        source: io::Error,
    },
    /// A file does not hold what it should.
    #[error("{file}{}: {message}", line.map(|n| format!(", line {n}")).unwrap_or_default())]
    #[non_exhaustive]
    Input {
        /// The file's name, followed by the member's if it is an archive.
        file: String,
        /// The line at fault, counted from 1.
        line: Option<u64>,
        /// What was found there.
        message: String,
    },
    /// A file that kspine wrote is not as it was written.
    #[error("{} is damaged: {message}", path.display())]
    #[non_exhaustive]
    Damaged {
        /// The damaged file.
        path: PathBuf,
        /// The check that it failed.
        message: String,
    },
    /// A file has a format version that this release does not know.
    #[error(
        "{} has format version {version}, from a newer kspine; upgrade to open it",
        path.display()
    )]
    #[non_exhaustive]
    NewerFormat {
        /// The file.
        path: PathBuf,
        /// Its format version.
        version: u32,
    },
    /// An output would replace something that kspine did not write.
    #[error(
        "{} was not written by kspine and is left as it is; move it or choose another output",
        path.display()
    )]
    #[non_exhaustive]
    Occupied {
        /// What is in the way.
        path: PathBuf,
    },
    /// An id names no vertex of the tree.
    #[error("{id:?} is not a vertex of the tree{hint}")]
    #[non_exhaustive]
    UnknownVertex {
        /// The id as given.
        id: String,
        /// The nearest spellings, or why the vertex is outside the tree.
        hint: String,
    },
    /// An oracle answered with neither the queried vertex nor one of its neighbours.
    #[error("{answer:?} is neither {vertex:?} nor one of its neighbours in the tree{hint}")]
    #[non_exhaustive]
    NotANeighbour {
        /// The queried vertex.
        vertex: String,
        /// The answer.
        answer: String,
        /// What to do, if the answer follows an edge of the graph that the tree leaves out.
        hint: String,
    },
    /// No target fits both an answer and an earlier one.
    #[error(
        "the answer {answer:?} at {vertex:?} contradicts the earlier answer {earlier_answer:?} at \
         {earlier_vertex:?}: no vertex fits both"
    )]
    #[non_exhaustive]
    Contradiction {
        /// The queried vertex.
        vertex: String,
        /// The answer that was refused.
        answer: String,
        /// The vertex of the earlier query.
        earlier_vertex: String,
        /// Its answer.
        earlier_answer: String,
    },
    /// The answers to yes/no questions show that no vertex is the target.
    #[error("{0}")]
    NoTarget(String),
    /// A [`CustomStrategy`](crate::CustomStrategy) did not find a target.
    #[error(
        "{strategy} failed from the prediction {prediction:?}{}: {reason}",
        if target.is_empty() { String::new() } else { format!(" to the target {target:?}") }
    )]
    #[non_exhaustive]
    Strategy {
        /// Its name.
        strategy: String,
        /// The id of the prediction.
        prediction: String,
        /// The id of the target. In a real search it is not known, and this is empty.
        target: String,
        /// What it did.
        reason: String,
    },
    /// The caller's [`Progress`](crate::Progress) asked for the work to stop.
    #[error("the work was cancelled")]
    Cancelled,
    /// A setting or an argument cannot be used.
    #[error("{0}")]
    Invalid(String),
    /// A worker, an oracle or a part of a sweep failed.
    #[error("{0}")]
    Failed(String),
}

impl Error {
    /// The settings that the message names, in their order there.
    pub fn settings(&self) -> Vec<Mention> {
        let mut settings = Vec::new();
        Mention::respell(&self.to_string(), |setting| {
            settings.push(setting);
            String::new()
        });
        settings
    }

    pub(crate) fn input(file: &str, line: Option<u64>, message: impl Into<String>) -> Self {
        Self::Input { file: file.to_owned(), line, message: message.into() }
    }

    /// The refusal of a file that only a build with one of the crate's features can read or write.
    /// `kind` is what the file is, such as `a workbook`.
    #[cfg(not(all(feature = "archives", feature = "parquet", feature = "xlsx")))]
    pub(crate) fn needs_feature(file: &str, kind: &str, feature: &str) -> Self {
        let message = format!("it is {kind}, and kspine was built without its feature `{feature}`");
        Self::input(file, None, message)
    }

    /// Adds to the message, if the error is about an input.
    pub(crate) fn and(mut self, more: &str) -> Self {
        if let Self::Input { message, .. } = &mut self {
            *message += more;
        }
        self
    }

    pub(crate) fn damaged(path: &Path, message: impl Into<String>) -> Self {
        Self::Damaged { path: path.to_owned(), message: message.into() }
    }

    pub(crate) fn io(action: impl Into<String>, source: io::Error) -> Self {
        Self::Io { action: action.into(), source }
    }
}

/// What a panic said.
pub fn panic_message(panic: &dyn std::any::Any) -> &str {
    let owned = panic.downcast_ref::<String>().map(String::as_str);
    owned.or(panic.downcast_ref::<&str>().copied()).unwrap_or("no message")
}

/// Runs another crate's parser, whose panic on damaged input is an error like any other and is not
/// printed. Other panics still reach the hook that was there before.
pub fn contained<T>(work: impl FnOnce() -> T) -> Result<T, String> {
    thread_local!(static IS_CONTAINED: Cell<bool> = const { Cell::new(false) });
    static HOOK: Once = Once::new();
    HOOK.call_once(|| {
        let earlier = panic::take_hook();
        panic::set_hook(Box::new(move |info| {
            if !IS_CONTAINED.get() {
                earlier(info);
            }
        }));
    });
    let before = IS_CONTAINED.replace(true);
    let outcome = panic::catch_unwind(panic::AssertUnwindSafe(work));
    IS_CONTAINED.set(before);
    outcome.map_err(|panic| panic_message(&*panic).to_owned())
}

/// Names the action and the file on an I/O error.
pub trait Context<T> {
    fn doing(self, verb: &str, path: &Path) -> Result<T>;
}

impl<T> Context<T> for io::Result<T> {
    fn doing(self, verb: &str, path: &Path) -> Result<T> {
        self.map_err(|source| Error::io(format!("{verb} {}", path.display()), source))
    }
}
