//! A person as the test.

use crate::base::error::Result;
use crate::bisect::{Judge, Sought};
use crate::cli::keyboard::{Keyboard, say};
use crate::search::{Answer, Response, Search};

const HELP: &str = "\
Type `good` if the test passes at this commit, and `bad` if it fails. `old` and `new` say whether it
is before or after the change. `skip` is for a commit that cannot be tested. `undo` takes back the
last answer, and `quit` stops and keeps the answers.\n";

pub struct Person {
    keyboard: Keyboard,
    sought: Sought,
}

impl Person {
    pub fn new(sought: Sought) -> Result<Self> {
        Ok(Self { keyboard: Keyboard::standard()?, sought })
    }
}

impl Judge for Person {
    fn tell(&mut self, message: &str) {
        say(format!("{message}\n"));
    }

    fn judge(&mut self, search: &Search<'_>, question: &str) -> Result<Response> {
        let Self { keyboard, sought } = self;
        say(format!("\n{question}\n"));
        loop {
            let answer =
                match keyboard.ask("good, bad, skip, undo or quit")?.to_lowercase().as_str() {
                    "good" => sought.answer(Answer::No),
                    "bad" => sought.answer(Answer::Yes),
                    "old" => Answer::No,
                    "new" => Answer::Yes,
                    "skip" => Answer::Skip,
                    "quit" => return Ok(Response::Quit),
                    "undo" if search.history().len() > 0 => return Ok(Response::Undo),
                    other => {
                        say(if other == "undo" { "There is no answer to undo.\n" } else { HELP });
                        continue;
                    }
                };
            return Ok(Response::Answer(answer));
        }
    }
}
