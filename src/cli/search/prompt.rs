//! A person as the oracle.

use super::menu::{Menu, Typed};
use crate::base::error::{Error, Result};
use crate::base::words::{counted, percent};
use crate::cli::keyboard::{Keyboard, say};
use crate::search::{Answer, Question, Respondent, Response, Search};
use crate::store::Names;
use crate::tree::Vertex;

const YES_OR_NO: &str = "\
Type `yes` (or `bad`) if the target is this vertex or below it, and `no` (or `good`) if not.
`skip` is for a vertex that cannot be tested. `undo` takes back the last answer, and `quit` stops.";

pub struct Person<'a> {
    names: &'a Names<'a>,
    input: Keyboard,
    /// The query has been shown, and its last answer was refused.
    is_repeat: bool,
}

impl<'a> Person<'a> {
    pub fn new(names: &'a Names<'a>, stdin_is_taken: bool) -> Result<Self> {
        let input = if stdin_is_taken { Keyboard::terminal()? } else { Keyboard::standard()? };
        Ok(Self { names, input, is_repeat: false })
    }
}

impl Respondent<'_> for Person<'_> {
    fn respond(&mut self, search: &Search<'_>, vertex: Vertex) -> Result<Response> {
        let mut menu = (search.setup().model.question == Question::Direction)
            .then(|| Menu::new(search, self.names, vertex));
        let page = menu.as_mut().map(Menu::next_page).unwrap_or_default();
        if !std::mem::take(&mut self.is_repeat) {
            say(question(search, self.names, vertex) + &page);
        }
        let choices = match menu {
            None => "yes, no, skip",
            Some(_) if search.keeps_probabilities() => "number, name, here, skip",
            Some(_) => "number, name, here",
        };
        loop {
            let line = self.input.ask(&format!("{choices}, undo or quit"))?;
            match menu.as_mut().map_or_else(|| yes_or_no(&line), |menu| menu.read(&line)) {
                Typed::Done(Response::Undo) if search.history().len() == 0 => {
                    say("There is no answer to undo.\n")
                }
                Typed::Done(response) => return Ok(response),
                Typed::Again(message) => say(format!("{}\n", message.trim_end())),
            }
        }
    }

    fn refused(&mut self, error: Error) -> Result<()> {
        let advice = match error {
            Error::Contradiction { .. } => {
                " Answer again, or `undo`. If any answer may be wrong, `quit` and add \
                 `--error-rate learn`."
            }
            _ => "",
        };
        say(format!("Not taken: {error}.{advice}\n"));
        self.is_repeat = true;
        Ok(())
    }
}

/// The query, and where the search stands.
fn question(search: &Search<'_>, names: &Names<'_>, vertex: Vertex) -> String {
    let (model, shown) = (&search.setup().model, names.show(vertex));
    let asked = match model.question {
        Question::Direction => format!("which way from {shown}?"),
        Question::Under => format!("is the target {shown}, or below it?"),
    };
    let left = counted(search.candidates(), "candidate", "candidates");
    let state = match search.likeliest().map(|(id, share)| (names.show_id(id), percent(share))) {
        Some((id, share)) if model.is_noisy() => format!("The likeliest is {id}, at {share}."),
        Some((id, share)) => format!("{left} left. The likeliest is {id}, at {share}."),
        None => {
            let queries = counted(u64::from(search.candidates().ilog2()) + 1, "query", "queries");
            format!("{left} left, which halving settles in about {queries}.")
        }
    };
    format!("\nQuery {}: {asked}\n{state}\n", search.history().len() + 1)
}

fn yes_or_no(text: &str) -> Typed {
    match text.to_lowercase().as_str() {
        "undo" => Typed::Done(Response::Undo),
        "quit" => Typed::Done(Response::Quit),
        word => Answer::of_word(word).map_or_else(|| Typed::Again(YES_OR_NO.into()), Typed::answer),
    }
}
