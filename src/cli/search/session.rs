//! A search whose answers are saved as they come.

use super::journal::Journal;
use crate::base::error::Result;
use crate::base::progress::Progress;
use crate::base::words::counted;
use crate::search::Search;
use crate::tree::Vertex;

pub struct Session<'a> {
    pub search: Search<'a>,
    journal: Option<Journal<'a>>,
    /// Whether a last candidate is still asked.
    confirms: bool,
}

impl<'a> Session<'a> {
    pub fn new(
        search: Search<'a>,
        journal: Option<Journal<'a>>,
        confirms: bool,
        progress: &dyn Progress,
    ) -> Result<Self> {
        let mut session = Self { search, journal, confirms };
        session.recall()?;
        if let answers @ 1.. = session.search.history().len() {
            progress.notice(&format!(
                "Resuming after {} from the journal.",
                counted(answers as u64, "answer", "answers")
            ));
        }
        Ok(session)
    }

    /// Gives the answers that the journal has. They are looked up by vertex, so they stay good even
    /// if another release asks in another order.
    fn recall(&mut self) -> Result<()> {
        let Some(journal) = &self.journal else { return Ok(()) };
        while let Some(answer) =
            self.search.next_query().and_then(|vertex| journal.answer_at(vertex))
        {
            self.search.answer(answer).map_err(|error| journal.refuse(None, error.to_string()))?;
        }
        Ok(())
    }

    pub fn next_query(&self) -> Option<Vertex> {
        self.search.pending().filter(|_| self.confirms || self.search.target().is_none())
    }

    /// The target, if the search has ended.
    pub fn target(&self) -> Option<&'a str> {
        self.search.target().filter(|_| self.next_query().is_none())
    }

    /// An answer is on disk when this returns. One that is refused is not saved.
    pub fn answer(&mut self, toward: &str) -> Result<()> {
        self.search.answer(toward)?;
        if let (Some(journal), Some((vertex, answer))) =
            (&mut self.journal, self.search.history().next_back())
        {
            journal.add(vertex, answer)?;
        }
        self.recall()
    }

    /// Returns whether there was an answer to take back.
    pub fn undo(&mut self) -> Result<bool> {
        if let (Some(journal), Some((vertex, _))) =
            (&mut self.journal, self.search.history().next_back())
        {
            journal.take_back(vertex)?;
        }
        Ok(self.search.undo())
    }
}
