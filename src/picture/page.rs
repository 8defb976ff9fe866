//! The whole picture: a headline, the panels, the list of the queries, and a key to the signs.

use super::pen::{DOTTED, FAINT, INK, Pen, Point, SPINE, WIDTH};
use super::story::{Bisected, Story};
use crate::base::words::{counted, grouped};
use crate::search::Answer;
use crate::store::Names;
use crate::tree::Vertex;

/// How every picture starts.
pub const SIGNATURE: &str = "<svg class=\"kspine-search\"";

const GAP: f64 = 20.0;
const LINE: f64 = 22.0;

pub struct Page<'a> {
    pub story: &'a Story<'a>,
    pub names: &'a Names<'a>,
    pub bisected: Option<&'a Bisected>,
}

fn cut(text: &str, most: usize) -> String {
    match text.chars().count() > most {
        true => text.chars().take(most - 1).chain(['…']).collect(),
        false => text.to_owned(),
    }
}

impl Page<'_> {
    pub fn name(&self, vertex: Vertex, most: usize) -> String {
        let id = self.story.tree.id(vertex);
        match self.bisected {
            Some(_) => id.chars().take(10).collect(),
            None => cut(self.names.label_at(vertex).unwrap_or(id), most),
        }
    }

    fn headlines(&self) -> [String; 2] {
        let Story { search, tree, target, .. } = *self.story;
        let (asked, first) = (search.history().len() as u64, self.story.steps.first());
        let count = first.map_or(search.candidates(), |step| step.left + step.ruled_out);
        if let Some(own) = self.bisected {
            let (tests, count) = (counted(asked, "test", "tests"), grouped(count));
            return [
                cut(&own.headline, 90),
                format!("{tests} among {count} commits, the newest at the top."),
            ];
        }
        let queries = counted(asked, "query", "queries");
        let headline = target.map_or_else(
            || format!("No target yet after {queries}"),
            |target| format!("Found {} after {queries}", self.name(target, 50)),
        );
        let kind = if tree.is_graph() || search.setup().dag.is_some() { "graph" } else { "tree" };
        let error = search.prediction.zip(target).map(|(prediction, target)| {
            let edges = counted(tree.ruler()(prediction, target).into(), "edge", "edges");
            format!(" The prediction, {}, is {edges} from the target.", self.name(prediction, 24))
        });
        let (strategy, count) =
            (search.setup().name_of(search.strategy()), counted(count, "vertex", "vertices"));
        [
            headline,
            format!(
                "A search by {} in a {kind} of {count}.{}",
                cut(strategy, 30),
                error.unwrap_or_default()
            ),
        ]
    }

    fn list(&self) -> Pen {
        let story = self.story;
        let mut pen = Pen::new(LINE * (story.steps.len() as f64 + 1.5));
        let row = |pen: &mut Pen, y: f64, cells: [&str; 4], colour: &str| {
            let columns = [(28.0, "start"), (165.0, "start"), (385.0, "end"), (WIDTH - 2.0, "end")];
            for (cell, (x, anchor)) in cells.into_iter().zip(columns) {
                pen.text([x, y], cell, (13.0, anchor), colour);
            }
        };
        let verb = if story.search.setup().model.is_noisy() { "Set aside" } else { "Ruled out" };
        row(&mut pen, 10.0, ["Asked", "Answer", verb, "Left"], FAINT);
        pen.line([[0.0, LINE], [WIDTH, LINE]], "#bbb", 1.0, "");
        let [yes, no] = self.bisected.map_or(["yes", "no"], |own| own.words);
        for (step, fate) in story.steps.iter().zip(0..) {
            let y = LINE * (f64::from(fate) + 1.7);
            let [asked, answer] = match step.reply {
                None => [format!("{} more", grouped(step.numbers.len() as u64)), String::new()],
                Some((vertex, answer)) => {
                    pen.numbered([11.0, y], story, fate);
                    let answer = match answer {
                        Answer::Toward(next) if next == vertex => "here".into(),
                        Answer::Toward(next) => format!("→ {}", self.name(next, 17)),
                        Answer::Yes => yes.into(),
                        Answer::No => no.into(),
                        Answer::Skip => "skipped".into(),
                    };
                    [self.name(vertex, 18), answer]
                }
            };
            let ruled_out = if step.is_wrong { "wrong".into() } else { grouped(step.ruled_out) };
            let colour = if step.is_wrong { FAINT } else { INK };
            row(&mut pen, y, [&asked, &answer, &ruled_out, &grouped(step.left)], colour);
        }
        pen
    }

    fn key(&self, is_shortened: bool) -> Pen {
        let (story, mut pen) = (self.story, Pen::default());
        let mut add = |is_used: bool, text: &str, sign: &dyn Fn(&mut Pen, Point)| {
            if is_used {
                let y = pen.height + 13.0;
                sign(&mut pen, [14.0, y]);
                pen.text([42.0, y], text, (13.0, "start"), INK);
                pen.height += LINE + 2.0;
            }
        };
        let stroke = |colour: &'static str, width: f64, more: &'static str| {
            move |pen: &mut Pen, [x, y]: Point| {
                pen.line([[x - 8.0, y], [x + 14.0, y]], colour, width, more)
            }
        };
        let (first, is_under, has_asked) =
            (story.colour(0), story.asks_under(), !story.steps.is_empty());
        let [yes, no] = match self.bisected {
            Some(own) => own.words.map(|word| format!("A commit that was tested, and is {word}")),
            None => {
                ["A yes: the target is this vertex or below it", "A no: the target is elsewhere"]
                    .map(str::to_owned)
            }
        };
        add(story.search.prediction.is_some(), "The prediction", &|pen, at| pen.diamond(at, 9.0));
        let found =
            if self.bisected.is_some() { "The commit that was found" } else { "The target" };
        add(story.target.is_some(), found, &|pen, at| pen.star(at, 11.0));
        add(
            has_asked && !is_under,
            "A query. Its arrow is the answer: the way to the target",
            &|pen, at| {
                pen.arrow(at, 0.0, first);
                pen.circle(at, 8.0, first, first);
            },
        );
        add(has_asked && is_under, &yes, &|pen, at| pen.circle(at, 8.0, first, first));
        add(has_asked && is_under, &no, &|pen, at| pen.circle(at, 8.0, "#fff", first));
        let coloured = match story.search.setup().model.is_noisy() {
            true => "What an answer was the first to speak against has its colour",
            false => "What an answer ruled out has the colour of its query",
        };
        add(has_asked, coloured, &stroke(first, 2.5, ""));
        let is_open = story.steps.last().is_none_or(|last| last.left > 1);
        add(is_open, "What no answer has ruled out", &stroke("#000", 2.5, ""));
        let spine = "A spine: a path on which the steps double, and then halve";
        add(!story.spines.is_empty(), spine, &stroke(SPINE, 11.0, ""));
        add(is_shortened, "A path of several edges", &stroke(FAINT, 2.2, DOTTED));
        add(is_shortened, "Side branches, with the number of their vertices", &|pen, [x, y]| {
            pen.polygon([[x + 14.0, y], [x - 8.0, y - 6.0], [x - 8.0, y + 6.0]], "#999", "none");
        });
        pen
    }

    /// The parts go two abreast.
    pub fn svg(&self, panels: Vec<(String, Pen)>, is_shortened: bool) -> String {
        let captioned = |(caption, panel): (String, Pen)| {
            let mut pen = Pen::default();
            pen.text([0.0, 10.0], &caption, (13.0, "start"), FAINT);
            pen.place([0.0, LINE], &panel);
            pen
        };
        let mut parts: Vec<_> = panels.into_iter().map(captioned).collect();
        let (mut list, key) = (self.list(), self.key(is_shortened));
        if parts.len().is_multiple_of(2) {
            parts.extend([list, key]);
        } else {
            list.place([0.0, list.height + 8.0], &key);
            parts.push(list);
        }
        let (mut pen, [headline, facts]) = (Pen::new(54.0), self.headlines());
        pen.text([GAP, 24.0], &headline, (20.0, "start"), INK);
        pen.text([GAP, 50.0], &facts, (14.0, "start"), FAINT);
        for two in parts.chunks(2) {
            let top = pen.height + GAP;
            two.iter()
                .zip([GAP, WIDTH + 2.0 * GAP])
                .for_each(|(part, x)| pen.place([x, top], part));
        }
        let (width, height) = (2.0 * WIDTH + 3.0 * GAP, (pen.height + GAP).round());
        format!(
            "{SIGNATURE} xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" \
             viewBox=\"0 0 {width} {height}\" style=\"max-width:100%;height:auto\" \
             font-family=\"Helvetica, Arial, sans-serif\" stroke-linecap=\"round\" \
             stroke-linejoin=\"round\">\n<rect width=\"{width}\" height=\"{height}\" fill=\"#fff\"/>\n\
             {}</svg>\n",
            pen.svg
        )
    }
}
