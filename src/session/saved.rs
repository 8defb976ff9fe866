//! A search whose answers are saved as they come.

use std::collections::HashMap;
use std::path::Path;

use serde_json::json;

use super::journal::Journal;
use crate::base::error::{Error, Result};
use crate::base::progress::Progress;
use crate::base::words::counted;
use crate::search::{Answer, Reply, Search};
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
    /// The journal's answers, for a strategy that must ask in its own order.
    recalled: HashMap<Vertex, Answer<Vertex>>,
}

impl<'t> Session<'t> {
    /// A session that saves nothing.
    pub fn new(search: Search<'t>) -> Self {
        Self { search, journal: None, recalled: HashMap::new() }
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

    /// As `with_journal`. A simulation's journal names its target, so that it cannot pass for real.
    pub(crate) fn simulating(
        search: Search<'t>,
        target: Option<Vertex>,
        path: &Path,
        progress: &dyn Progress,
    ) -> Result<Self> {
        if search.history().len() > 0 {
            return Err(Error::Invalid("a journal must be opened before the first answer".into()));
        }
        let (tree, mut settings) = (search.tree(), search.describe());
        settings["target"] = json!(target.map(|target| tree.id(target)));
        let (mut journal, replies) = Journal::open(path, tree, settings, progress)?;
        let mut session = Self::new(search);
        session.resume(replies).map_err(|error| journal.refuse(None, advised(&error)))?;
        journal.note_settings(progress)?;
        if let answers @ 1.. = session.search.history().len() {
            let answers = counted(answers as u64, "answer", "answers");
            progress.status(&format!("Resuming after {answers} from the journal."));
        }
        Ok(Self { journal: Some(journal), ..session })
    }

    fn resume(&mut self, replies: Vec<Reply>) -> Result<()> {
        if replies.iter().any(|reply| reply.1 == Answer::Skip) {
            self.search.allow_skips()?;
        }
        if self.search.takes_any_order() {
            let tree = self.search.tree();
            for &(vertex, answer) in &replies {
                self.search.resolve(vertex, answer.map(|next| tree.id(next)))?;
            }
            return self.search.take(&replies);
        }
        self.recalled = replies.into_iter().collect();
        self.recall()
    }

    /// Gives the answers that the journal has. They are looked up by vertex, so they stay good even
    /// if another release asks in another order.
    fn recall(&mut self) -> Result<()> {
        while let Some(answer) =
            self.search.pending().and_then(|vertex| self.recalled.remove(&vertex))
        {
            let tree = self.search.tree();
            self.search.reply(answer.map(|next| tree.id(next)))?;
        }
        Ok(())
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
        self.reply(self.search.read(toward.as_ref()))
    }

    /// As [`Search::reply`]. The answer is on disk when this returns.
    ///
    /// # Errors
    /// If the search refuses the answer, or it cannot be saved. Nothing has then changed.
    pub fn reply(&mut self, answer: Answer<&str>) -> Result<()> {
        self.search.reply(answer)?;
        let last = self.search.replies().next_back();
        let Some((journal, (vertex, answer))) = self.journal.as_mut().zip(last) else {
            return Ok(());
        };
        journal.add(vertex, answer).inspect_err(|_| _ = self.search.undo())?;
        self.recall()
    }

    /// Takes back the last answer, also one from the journal. Returns whether there was one.
    ///
    /// # Errors
    /// If the journal cannot be written.
    pub fn undo(&mut self) -> Result<bool> {
        if let Some((journal, (vertex, _))) =
            self.journal.as_mut().zip(self.search.history().next_back())
        {
            journal.take_back(vertex)?;
        }
        Ok(self.search.undo())
    }
}

/// The message for a journal whose answers the search refuses.
fn advised(error: &Error) -> String {
    match error {
        Error::Contradiction { .. } => {
            format!(
                "{error}; remove the wrong answer's line, or allow for it with --error-rate learn"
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
