//! The neighbours of one query as a list to choose from, and what a person may type to do so.

use std::collections::HashMap;

use crate::base::error::Error;
use crate::base::words::{counted, grouped, percent};
use crate::search::{Answer, Response, Search};
use crate::store::Names;
use crate::tree::Vertex;

const PAGE: usize = 15;
const HELP: &str = "Type a neighbour's number or name, `here`, `undo` or `quit`.
`skip` is for a vertex that cannot be tested.
`more` lists further neighbours, and `/text` those that hold the text.
`#2` is always the second in the list, and `=2` always the vertex named 2.";

/// What the person typed.
pub enum Typed {
    Done(Response),
    /// Something to show before asking again.
    Again(String),
}

impl Typed {
    pub fn answer(answer: Answer<Vertex>) -> Self {
        Self::Done(Response::Answer(answer))
    }
}

/// The neighbours of the queried vertex. Those behind which the target is likeliest come first.
pub struct Menu<'a> {
    names: &'a Names<'a>,
    vertex: Vertex,
    /// Each neighbour, with the weight of the candidates that lie in its direction.
    sides: Vec<(Vertex, u64)>,
    /// The weight of all the candidates together.
    total: u64,
    /// The weight of one candidate, if the list counts candidates and shows no probabilities.
    each: Option<u64>,
    /// How many neighbours have been listed so far.
    listed: usize,
}

impl<'a> Menu<'a> {
    pub fn new(search: &Search<'_>, names: &'a Names<'a>, vertex: Vertex) -> Self {
        let weights: HashMap<_, _> = search.state.outlook(vertex).into_iter().collect();
        let side = |other| (other, weights.get(&Answer::Toward(other)).copied().unwrap_or(0));
        let mut sides: Vec<_> =
            search.tree().sorted_neighbours(vertex).into_iter().map(side).collect();
        sides.sort_by_key(|&(_, weight)| std::cmp::Reverse(weight));
        let (weights, any) = (&search.posterior().weights, search.posterior().likeliest);
        let each = (!search.keeps_probabilities()).then(|| weights.of_vertex(any));
        Self { names, vertex, sides, total: weights.total(), each, listed: 0 }
    }

    /// Lists a page of these entries.
    fn list(&self, entries: impl Iterator<Item = usize> + Clone, rest: &str) -> String {
        let shown: Vec<_> = entries
            .clone()
            .take(PAGE)
            .map(|index| (index, self.names.show(self.sides[index].0)))
            .collect();
        let width = shown.iter().map(|(_, name)| name.chars().count()).max().unwrap_or(0).min(60);
        let line = |(index, name): &(usize, String)| {
            let beyond = match self.sides[*index].1 {
                0 => "ruled out".into(),
                weight => match self.each {
                    Some(each) => counted(weight / each, "candidate", "candidates"),
                    None => percent(weight as f64 / self.total as f64),
                },
            };
            format!("{:>5}) {name:<width$}  {beyond}\n", index + 1)
        };
        let more = Some(entries.count() - shown.len()).filter(|&more| more > 0);
        shown
            .iter()
            .map(line)
            .chain(more.map(|more| format!("       and {} more: {rest}\n", grouped(more as u64))))
            .collect()
    }

    pub fn next_page(&mut self) -> String {
        let first = if self.listed < self.sides.len() { self.listed } else { 0 };
        self.listed = first + PAGE;
        self.list(first..self.sides.len(), "type a name, `more`, or `/text` to filter")
    }

    pub fn read(&mut self, text: &str) -> Typed {
        let choices = self.sides.iter().map(|side| side.0).chain([self.vertex]);
        let entry =
            |number: &str| Some(self.sides.get(number.parse::<usize>().ok()?.checked_sub(1)?)?.0);
        let named = match self.names.pick(text.strip_prefix('=').unwrap_or(text), choices.clone()) {
            Ok(None) => self
                .names
                .tree
                .find(text)
                .filter(|&vertex| choices.clone().any(|other| other == vertex)),
            Ok(named) => named,
            Err(error) => return Typed::Again(error.to_string()),
        };
        let toward = |next| Typed::answer(Answer::Toward(next));
        let reply = match text.to_lowercase().as_str() {
            "here" => Some(toward(self.vertex)),
            "skip" if named.is_none() => Some(Typed::answer(Answer::Skip)),
            "#skip" => Some(Typed::answer(Answer::Skip)),
            "undo" => Some(Typed::Done(Response::Undo)),
            "quit" => Some(Typed::Done(Response::Quit)),
            _ => entry(text.strip_prefix('#').unwrap_or(text)).map(toward),
        };
        match (reply, named) {
            (Some(Typed::Done(Response::Answer(Answer::Toward(listed)))), Some(named))
                if listed != named && text.bytes().all(|byte| byte.is_ascii_digit()) =>
            {
                Typed::Again(format!(
                    "{text} is both a number in the list and a vertex: type #{text} for {}, or \
                     ={text} for the vertex.",
                    self.names.show(listed)
                ))
            }
            (Some(reply), _) => reply,
            (None, Some(named)) => toward(named),
            _ if text == "more" => Typed::Again(self.next_page()),
            _ if matches!(text, "" | "?" | "help") => Typed::Again(HELP.into()),
            _ if text.starts_with('/') => {
                let wanted = text[1..].to_lowercase();
                let holds = |index: &usize| {
                    self.names.show(self.sides[*index].0).to_lowercase().contains(&wanted)
                };
                let found = self.list((0..self.sides.len()).filter(holds), "type more of the name");
                Typed::Again(if found.is_empty() {
                    format!("No neighbour holds {wanted:?}.")
                } else {
                    found
                })
            }
            _ => Typed::Again(self.dropped_edge(text).unwrap_or_else(|| {
                let hint = self.names.suggest(text, choices);
                format!("{text:?} is not a neighbour or a number in the list{hint}")
            })),
        }
    }

    /// The explanation, if `text` names a neighbour in the graph that is none in the tree.
    fn dropped_edge(&self, text: &str) -> Option<String> {
        let (tree, other) =
            (self.names.tree, self.names.known(text.strip_prefix('=').unwrap_or(text))?);
        match tree.step_to(self.vertex, tree.id(other)) {
            Err(ref error @ Error::NotANeighbour { ref hint, .. }) if !hint.is_empty() => {
                Some(format!("{error}."))
            }
            _ => None,
        }
    }
}
