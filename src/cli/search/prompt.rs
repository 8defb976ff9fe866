//! A person as the oracle. The dialogue is on standard error, which leaves standard output to the
//! result.

use std::io::{self, BufRead, BufReader, Write};

use super::session::Session;
use crate::base::error::{Context, Error, Result};
use crate::base::words::{counted, grouped, printable};
use crate::store::Names;
use crate::tree::Vertex;

const PAGE: usize = 15;
const HELP: &str = "Type a neighbour's number or name, `here`, `undo` or `quit`.
`more` lists further neighbours, and `/text` those that hold the text.
`#2` is always the second in the list, and `=2` always the vertex named 2.";

/// What the person typed.
enum Reply {
    Toward(Vertex),
    Undo,
    Quit,
    /// Something to show before asking again.
    Again(String),
}

/// One query's neighbours, those with the most candidates beyond them first.
struct Menu<'a> {
    names: &'a Names<'a>,
    tree: &'a crate::store::Tree,
    vertex: Vertex,
    sides: Vec<(Vertex, u32)>,
    /// How many have been listed.
    listed: usize,
}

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
    while let Some(vertex) = session.next_query() {
        let mut menu = Menu::new(session, names, vertex);
        let (number, candidates) =
            (session.search.history().len() + 1, session.search.candidates());
        let left = counted(u64::from(candidates.ilog2()) + 1, "query", "queries");
        say(format!("\nQuery {number}: which way from {}?\n", names.show(vertex)));
        say(format!(
            "{} left, which halving settles in about {left}.\n{}",
            counted(candidates, "candidate", "candidates"),
            menu.next_page()
        ));
        loop {
            say("number, name, here, undo or quit> ");
            let mut line = Vec::new();
            if input
                .read_until(b'\n', &mut line)
                .map_err(|error| Error::io("read an answer", error))?
                == 0
            {
                say("\n");
                return Err(Error::Failed("the answers ended before the target was found".into()));
            }
            let again = match menu.read(String::from_utf8_lossy(&line).trim()) {
                Reply::Quit => return Ok(()),
                Reply::Undo if session.undo()? => break,
                Reply::Undo => "There is no answer to undo.".into(),
                Reply::Again(message) => message,
                Reply::Toward(answer) => match session.answer(menu.tree.id(answer)) {
                    Err(error @ Error::Contradiction { .. }) => {
                        format!("Not taken: {error}. Answer again, or `undo`.")
                    }
                    taken => break taken?,
                },
            };
            say(format!("{}\n", again.trim_end()));
        }
    }
    Ok(())
}

impl<'a> Menu<'a> {
    fn new(session: &Session<'a>, names: &'a Names<'a>, vertex: Vertex) -> Self {
        let (search, tree) = (&session.search, session.search.tree());
        let mut sides: Vec<_> = tree
            .sorted_neighbours(vertex)
            .into_iter()
            .map(|other| (other, search.candidates_beyond(other)))
            .collect();
        sides.sort_by_key(|&(_, candidates)| std::cmp::Reverse(candidates));
        Self { names, tree, vertex, sides, listed: 0 }
    }

    /// Lists a page of these entries.
    fn list(&self, entries: impl Iterator<Item = usize> + Clone, rest: &str) -> String {
        let shown: Vec<_> = entries
            .clone()
            .take(PAGE)
            .map(|index| (index, self.names.show(self.sides[index].0)))
            .collect();
        let width = shown.iter().map(|(_, name)| name.chars().count()).max().unwrap_or(0).min(60);
        let line = |(index, name): &(usize, String)| match self.sides[*index].1 {
            0 => format!("{:>5}) {name:<width$}  ruled out\n", index + 1),
            count => format!(
                "{:>5}) {name:<width$}  {}\n",
                index + 1,
                counted(count.into(), "candidate", "candidates")
            ),
        };
        let more = Some(entries.count() - shown.len()).filter(|&more| more > 0);
        shown
            .iter()
            .map(line)
            .chain(more.map(|more| format!("       and {} more: {rest}\n", grouped(more as u64))))
            .collect()
    }

    fn next_page(&mut self) -> String {
        let first = if self.listed < self.sides.len() { self.listed } else { 0 };
        self.listed = first + PAGE;
        self.list(first..self.sides.len(), "type a name, `more`, or `/text` to filter")
    }

    fn read(&mut self, text: &str) -> Reply {
        let choices = self.sides.iter().map(|side| side.0).chain([self.vertex]);
        let entry =
            |number: &str| Some(self.sides.get(number.parse::<usize>().ok()?.checked_sub(1)?)?.0);
        let named = match self.names.pick(text.strip_prefix('=').unwrap_or(text), choices.clone()) {
            Ok(None) => {
                self.tree.find(text).filter(|&vertex| choices.clone().any(|other| other == vertex))
            }
            Ok(named) => named,
            Err(error) => return Reply::Again(error.to_string()),
        };
        let reply = match text.to_lowercase().as_str() {
            "here" => Some(Reply::Toward(self.vertex)),
            "undo" => Some(Reply::Undo),
            "quit" => Some(Reply::Quit),
            _ => entry(text.strip_prefix('#').unwrap_or(text)).map(Reply::Toward),
        };
        match (reply, named) {
            (Some(Reply::Toward(listed)), Some(named))
                if listed != named && text.bytes().all(|byte| byte.is_ascii_digit()) =>
            {
                Reply::Again(format!(
                    "{text} is both a number in the list and a vertex: type #{text} for {}, or \
                     ={text} for the vertex.",
                    self.names.show(listed)
                ))
            }
            (Some(reply), _) => reply,
            (None, Some(named)) => Reply::Toward(named),
            _ if text == "more" => Reply::Again(self.next_page()),
            _ if matches!(text, "" | "?" | "help") => Reply::Again(HELP.into()),
            _ if text.starts_with('/') => {
                let wanted = text[1..].to_lowercase();
                let holds = |index: &usize| {
                    self.names.show(self.sides[*index].0).to_lowercase().contains(&wanted)
                };
                let found = self.list((0..self.sides.len()).filter(holds), "type more of the name");
                Reply::Again(if found.is_empty() {
                    format!("No neighbour holds {wanted:?}.")
                } else {
                    found
                })
            }
            _ => Reply::Again(format!(
                "{text:?} is not a neighbour or a number in the list{}",
                self.names.suggest(text, choices)
            )),
        }
    }
}
