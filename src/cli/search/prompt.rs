//! A person as the oracle. The dialogue is on standard error, which leaves standard output to the
//! result.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Write};

use super::menu::{Menu, Typed};
use crate::base::error::{Context, Error, Result};
use crate::base::words::{counted, percent, printable};
use crate::search::{Answer, Question, Respondent, Response, Search};
use crate::store::Names;
use crate::tree::Vertex;

const YES_OR_NO: &str = "\
Type `yes` (or `bad`) if the target is this vertex or below it, and `no` (or `good`) if not.
`skip` is for a vertex that cannot be tested. `undo` takes back the last answer, and `quit` stops.";

fn say(text: impl std::fmt::Display) {
    let _ = write!(io::stderr(), "{}", printable(&text.to_string()));
}

pub struct Person<'a> {
    names: &'a Names<'a>,
    input: Box<dyn BufRead>,
    /// The query has been shown, and its last answer was refused.
    is_repeat: bool,
}

impl<'a> Person<'a> {
    pub fn new(names: &'a Names<'a>, stdin_is_taken: bool) -> Result<Self> {
        let terminal = std::path::Path::new("/dev/tty");
        let input: Box<dyn BufRead> = if stdin_is_taken {
            Box::new(BufReader::new(File::open(terminal).doing("read answers from", terminal)?))
        } else {
            Box::new(io::stdin().lock())
        };
        Ok(Self { names, input, is_repeat: false })
    }
}

impl Respondent for Person<'_> {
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
            say(format!("{choices}, undo or quit> "));
            let line = read_line(&mut self.input)?;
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

fn read_line(input: &mut dyn BufRead) -> Result<String> {
    let mut line = Vec::new();
    if input.read_until(b'\n', &mut line).map_err(|error| Error::io("read an answer", error))? == 0
    {
        say("\n");
        return Err(Error::Failed("the answers ended before the target was found".into()));
    }
    Ok(String::from_utf8_lossy(&line).trim().to_owned())
}

fn yes_or_no(text: &str) -> Typed {
    match text.to_lowercase().as_str() {
        "undo" => Typed::Done(Response::Undo),
        "quit" => Typed::Done(Response::Quit),
        word => Answer::of_word(word).map_or_else(|| Typed::Again(YES_OR_NO.into()), Typed::answer),
    }
}
