//! Whether a bisection looks for a fault or a fix, and the words that go with each.

use crate::search::Answer;
use crate::tree::Vertex;

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
pub enum Sought {
    /// The test passes at the old end, and fails at the new one
    Fault,
    /// The test fails at the old end, and passes at the new one
    Fix,
}

impl Sought {
    /// Converts "does the test fail?" into the search's question, "has the change been made?". The
    /// two are opposite when a fix is sought. The same call also converts back.
    pub fn answer(self, fails: Answer<Vertex>) -> Answer<Vertex> {
        match (self, fails) {
            (Self::Fix, Answer::Yes | Answer::No) => Answer::under(fails == Answer::No),
            _ => fails,
        }
    }

    pub fn word(self, answer: Answer<Vertex>) -> &'static str {
        match self.answer(answer) {
            Answer::Yes => "bad",
            Answer::No => "good",
            _ => "skipped",
        }
    }

    /// What the old end and the new one are called.
    pub fn ends(self) -> [&'static str; 2] {
        if self == Self::Fix { ["old", "new"] } else { ["good", "bad"] }
    }
}
