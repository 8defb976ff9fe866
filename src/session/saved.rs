//! A search whose answers are saved as they come.

use std::path::Path;

use serde_json::json;

use super::journal::Journal;
use super::journal_header::{JournalSettings, Restart};
use crate::base::error::{Error, Result};
use crate::base::progress::Progress;
use crate::base::words::counted;
use crate::search::{Answer, AnswerLog, Respondent, Search};
use crate::tree::Vertex;

/// A [`Search`] that can keep its answers in a journal, so that none is lost if the process ends.
/// The journal is the file that `kspine search --journal` uses.
///
/// ```
/// use kspine::{Search, Session, Tree};
///
/// let tree = Tree::from_edges((0..100).map(|i| (i, i + 1)))?;
/// # let folder = tempfile::tempdir().unwrap();
/// # let path = folder.path().join("journal");
/// let mut session = Session::with_journal(Search::new(&tree, "40")?, &path, &())?;
/// session.answer("41")?;
/// drop(session);
///
/// let resumed = Session::with_journal(Search::new(&tree, "40")?, &path, &())?;
/// assert_eq!(resumed.search().history().collect::<Vec<_>>(), [("40", "41")]);
/// # Ok::<(), kspine::Error>(())
/// ```
pub struct Session<'t> {
    search: Search<'t>,
    journal: Option<Journal>,
}

impl AnswerLog for Option<Journal> {
    fn add(&mut self, search: &Search<'_>) -> Result<()> {
        let last = self.as_mut().zip(search.replies().next_back());
        last.map_or(Ok(()), |(journal, (vertex, answer))| journal.add(vertex, answer))
    }

    fn take_back(&mut self, search: &Search<'_>) -> Result<()> {
        let last = self.as_mut().zip(search.replies().next_back());
        last.map_or(Ok(()), |(journal, (vertex, _))| journal.take_back(vertex))
    }
}

impl<'t> Session<'t> {
    /// A session that saves nothing.
    pub fn new(search: Search<'t>) -> Self {
        Self { search, journal: None }
    }

    /// Starts the journal at `path`, or resumes from it. A search may add or change its error rate,
    /// confidence, costs and history, and still keeps the earlier answers.
    ///
    /// # Errors
    /// If `search` has answers already; or if the file is in use, is damaged, or is the journal of
    /// another tree or search.
    pub fn with_journal(
        search: Search<'t>,
        path: impl AsRef<Path>,
        progress: &dyn Progress,
    ) -> Result<Self> {
        Self::simulating(search, None, path.as_ref(), progress)
    }

    /// As `with_journal`, for a search that may be simulated. A simulation's journal names its
    /// `target`, so that it cannot be mistaken for the journal of a real search.
    pub(crate) fn simulating(
        search: Search<'t>,
        target: Option<Vertex>,
        path: &Path,
        progress: &dyn Progress,
    ) -> Result<Self> {
        let mut settings = search.describe();
        settings["target"] = json!(target.map(|target| search.tree().id(target)));
        Self::resume(search, settings, Restart::Unavailable, path, progress)
    }

    /// As `with_journal`, but the caller gives the settings that identify the search in the
    /// journal.
    pub(crate) fn resume(
        mut search: Search<'t>,
        settings: JournalSettings,
        restart: Restart,
        path: &Path,
        progress: &dyn Progress,
    ) -> Result<Self> {
        if search.history().len() > 0 {
            return Err(Error::Invalid("a journal must be opened before the first answer".into()));
        }
        let tree = search.tree();
        let (mut journal, replies) = Journal::open(path, tree, settings, restart, progress)?;
        let check = |&(vertex, answer): &(_, Answer<_>)| {
            search.setup().resolve(vertex, answer.map(|next| tree.id(next))).map(drop)
        };
        let taken = replies.iter().try_for_each(check).and_then(|()| search.take(&replies));
        taken.map_err(|error| journal.refuse(None, advised(&error)))?;
        journal.note_settings(!replies.is_empty(), progress)?;
        if let answers @ 1.. = search.history().len() {
            let answers = counted(answers as u64, "answer", "answers");
            progress.status(&format!("Resuming after {answers} from the journal."));
        }
        Ok(Self { search, journal: Some(journal) })
    }

    /// Runs the search's loop, and writes each answer to the journal if there is one.
    pub(crate) fn drive(
        &mut self,
        respondent: &mut impl Respondent<'t>,
        turns: usize,
        progress: &dyn Progress,
    ) -> Result<()> {
        self.search.drive(respondent, &mut self.journal, turns, progress)
    }

    /// The search, which has the next query and the outcome.
    pub fn search(&self) -> &Search<'t> {
        &self.search
    }

    /// As [`Search::answer`]. The answer is on disk when this returns.
    ///
    /// # Errors
    /// If the search refuses the answer, or it cannot be saved. Nothing has then changed.
    pub fn answer(&mut self, toward: impl AsRef<str>) -> Result<()> {
        self.reply(self.search.setup().answer_of(toward.as_ref()))
    }

    /// As [`Search::reply`]. The answer is on disk when this returns.
    ///
    /// # Errors
    /// If the search refuses the answer, or it cannot be saved. Nothing has then changed.
    pub fn reply(&mut self, answer: Answer<&str>) -> Result<()> {
        self.search.reply(answer)?;
        self.search.keep(&mut self.journal)
    }

    /// Takes back the last answer, even if it came from the journal. Returns whether there was one.
    ///
    /// # Errors
    /// If the journal cannot be written.
    pub fn undo(&mut self) -> Result<bool> {
        self.journal.take_back(&self.search)?;
        Ok(self.search.undo())
    }
}

/// The message for a journal whose answers the search refuses.
fn advised(error: &Error) -> String {
    match error {
        Error::Contradiction { .. } => {
            format!(
                "{error}; remove the wrong answer's line, or allow for it with \
                 `error_rate = \"learn\"`"
            )
        }
        _ => error.to_string(),
    }
}

impl std::fmt::Debug for Session<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Session").field("search", &self.search).finish_non_exhaustive()
    }
}
