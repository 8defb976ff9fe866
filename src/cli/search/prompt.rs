//! A person as the oracle. The dialogue is on standard error, which leaves standard output to the
//! result.

use std::io::{self, BufRead, BufReader, Write};

use super::menu::{Menu, Typed};
use crate::base::error::{Context, Error, Result};
use crate::base::words::{counted, percent, printable};
use crate::search::{Answer, Question, Search};
use crate::session::Session;
use crate::store::Names;
use crate::tree::Vertex;

const YES_OR_NO: &str = "\
Type `yes` (or `bad`) if the target is this vertex or below it, and `no` (or `good`) if not.
`skip` is for a vertex that cannot be tested. `undo` takes back the last answer, and `quit` stops.";

fn say(text: impl std::fmt::Display) {
    let _ = write!(io::stderr(), "{}", printable(&text.to_string()));
}

pub fn drive(session: &mut Session<'_>, names: &Names<'_>, stdin_is_taken: bool) -> Result<()> {
    let mut input: Box<dyn BufRead> = if stdin_is_taken {
        let terminal = std::path::Path::new("/dev/tty");
        Box::new(BufReader::new(
            std::fs::File::open(terminal).doing("read answers from", terminal)?,
        ))
    } else {
        Box::new(io::stdin().lock())
    };
    while let Some(vertex) = session.search().pending() {
        let search = session.search();
        say(question(search, names, vertex));
        let mut menu = (search.setup().model.question == Question::Direction)
            .then(|| Menu::new(search, names, vertex));
        menu.iter_mut().for_each(|menu| say(menu.next_page()));
        let choices = match menu {
            None => "yes, no, skip",
            Some(_) if search.likeliest().is_some() => "number, name, here, skip",
            Some(_) => "number, name, here",
        };
        loop {
            say(format!("{choices}, undo or quit> "));
            let line = read_line(&mut input)?;
            let again =
                match menu.as_mut().map_or_else(|| yes_or_no(&line), |menu| menu.read(&line)) {
                    Typed::Quit => return Ok(()),
                    Typed::Undo if session.undo()? => break,
                    Typed::Undo => "There is no answer to undo.".into(),
                    Typed::Again(message) => message,
                    Typed::Answer(answer) => {
                        match session.reply(answer.map(|next| names.tree.id(next))) {
                            Err(error @ Error::Contradiction { .. }) => format!(
                                "Not taken: {error}. Answer again, or `undo`. If any answer may be \
                             wrong, `quit` and add `--error-rate learn`."
                            ),
                            Err(error @ Error::Invalid(_)) => format!("Not taken: {error}."),
                            taken => break taken?,
                        }
                    }
                };
            say(format!("{}\n", again.trim_end()));
        }
    }
    Ok(())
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
        "undo" => Typed::Undo,
        "quit" => Typed::Quit,
        word => Answer::of_word(word).map_or_else(|| Typed::Again(YES_OR_NO.into()), Typed::Answer),
    }
}
