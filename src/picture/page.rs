//! Assembles the whole picture in two columns: a headline, the panels, the list of the queries, and
//! a legend.

use super::canvas::{Canvas, DOTTED, FAINT, INK, SPINE, Vec2, WIDTH};
use super::summary::{Bisected, SearchSummary};
use crate::base::words::{counted, grouped};
use crate::search::Answer;
use crate::store::Names;
use crate::tree::Vertex;

/// The first bytes of every picture, by which an earlier picture is recognised.
pub const SIGNATURE: &str = "<svg class=\"kspine-search\"";

const GAP: f64 = 20.0;
const LINE: f64 = 22.0;

pub struct Page<'a> {
    pub summary: &'a SearchSummary<'a>,
    pub names: &'a Names<'a>,
    pub bisected: Option<&'a Bisected>,
}

fn truncate(text: &str, max_chars: usize) -> String {
    match text.chars().count() > max_chars {
        true => text.chars().take(max_chars - 1).chain(['…']).collect(),
        false => text.to_owned(),
    }
}

impl Page<'_> {
    /// A vertex's label or id, cut to `max_chars` characters. A commit's hash is always cut to ten.
    pub fn name(&self, vertex: Vertex, max_chars: usize) -> String {
        let id = self.summary.tree.id(vertex);
        match self.bisected {
            Some(_) => id.chars().take(10).collect(),
            None => truncate(self.names.label_at(vertex).unwrap_or(id), max_chars),
        }
    }

    /// The headline, and the line of facts under it.
    fn headlines(&self) -> [String; 2] {
        let SearchSummary { search, tree, target, .. } = *self.summary;
        let (asked, first) = (search.history().len() as u64, self.summary.rows.first());
        let count = first.map_or(search.candidates(), |row| row.left + row.ruled_out);
        if let Some(bisected) = self.bisected {
            let (tests, count) = (counted(asked, "test", "tests"), grouped(count));
            return [
                truncate(&bisected.headline, 90),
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
        let (strategy, count) = (
            search.setup().name_of(search.tuned_strategy().0),
            counted(count, "vertex", "vertices"),
        );
        [
            headline,
            format!(
                "A search by {} in a {kind} of {count}.{}",
                truncate(strategy, 30),
                error.unwrap_or_default()
            ),
        ]
    }

    /// Draws the table of the queries and their answers.
    fn list(&self) -> Canvas {
        let summary = self.summary;
        let mut canvas = Canvas::new(LINE * (summary.rows.len() as f64 + 1.5));
        let draw_row = |canvas: &mut Canvas, y: f64, cells: [&str; 4], colour: &str| {
            let columns = [(28.0, "start"), (165.0, "start"), (385.0, "end"), (WIDTH - 2.0, "end")];
            for (cell, (x, anchor)) in cells.into_iter().zip(columns) {
                canvas.text([x, y], cell, 13.0, anchor, colour);
            }
        };
        let verb = if summary.search.setup().model.is_noisy() { "Set aside" } else { "Ruled out" };
        draw_row(&mut canvas, 10.0, ["Asked", "Answer", verb, "Left"], FAINT);
        canvas.line([[0.0, LINE], [WIDTH, LINE]], "#bbb", 1.0, "");
        let [yes, no] = self.bisected.map_or(["yes", "no"], |bisected| bisected.words);
        for (row, class) in summary.rows.iter().zip(0..) {
            let y = LINE * (f64::from(class) + 1.7);
            let [asked, answer] = match row.reply {
                None => [format!("{} more", grouped(row.numbers.len() as u64)), String::new()],
                Some((vertex, answer)) => {
                    canvas.numbered([11.0, y], summary, class);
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
            let ruled_out = if row.is_wrong { "wrong".into() } else { grouped(row.ruled_out) };
            let colour = if row.is_wrong { FAINT } else { INK };
            draw_row(&mut canvas, y, [&asked, &answer, &ruled_out, &grouped(row.left)], colour);
        }
        canvas
    }

    /// Draws the legend, with only the symbols that the picture uses. `is_shortened` says that the
    /// picture is a schematic in which paths and side branches are contracted.
    fn legend(&self, is_shortened: bool) -> Canvas {
        let (summary, mut canvas) = (self.summary, Canvas::default());
        let mut add = |is_used: bool, text: &str, sign: &dyn Fn(&mut Canvas, Vec2)| {
            if is_used {
                let y = canvas.height + 13.0;
                sign(&mut canvas, [14.0, y]);
                canvas.text([42.0, y], text, 13.0, "start", INK);
                canvas.height += LINE + 2.0;
            }
        };
        let stroke = |colour: &'static str, width: f64, attributes: &'static str| {
            move |canvas: &mut Canvas, [x, y]: Vec2| {
                canvas.line([[x - 8.0, y], [x + 14.0, y]], colour, width, attributes)
            }
        };
        let (first, is_under, has_asked) =
            (summary.colour(0), summary.asks_under(), !summary.rows.is_empty());
        let [yes, no] = match self.bisected {
            Some(bisected) => {
                bisected.words.map(|word| format!("A commit that was tested, and is {word}"))
            }
            None => {
                ["A yes: the target is this vertex or below it", "A no: the target is elsewhere"]
                    .map(str::to_owned)
            }
        };
        add(summary.search.prediction.is_some(), "The prediction", &|canvas, at| {
            canvas.diamond(at, 9.0)
        });
        let found =
            if self.bisected.is_some() { "The commit that was found" } else { "The target" };
        add(summary.target.is_some(), found, &|canvas, at| canvas.star(at, 11.0));
        add(
            has_asked && !is_under,
            "A query. Its arrow is the answer: the way to the target",
            &|canvas, at| {
                canvas.arrow(at, 0.0, first);
                canvas.circle(at, 8.0, first, first);
            },
        );
        add(has_asked && is_under, &yes, &|canvas, at| canvas.circle(at, 8.0, first, first));
        add(has_asked && is_under, &no, &|canvas, at| canvas.circle(at, 8.0, "#fff", first));
        let coloured = match summary.search.setup().model.is_noisy() {
            true => "What an answer was the first to speak against has its colour",
            false => "What an answer ruled out has the colour of its query",
        };
        add(has_asked, coloured, &stroke(first, 2.5, ""));
        let is_open = summary.rows.last().is_none_or(|last| last.left > 1);
        add(is_open, "What no answer has ruled out", &stroke("#000", 2.5, ""));
        let spine = "A spine: a path on which the steps double, and then halve";
        add(!summary.spines.is_empty(), spine, &stroke(SPINE, 11.0, ""));
        add(is_shortened, "A path of several edges", &stroke(FAINT, 2.2, DOTTED));
        add(is_shortened, "Side branches, with the number of their vertices", &|canvas, [x, y]| {
            canvas.polygon([[x + 14.0, y], [x - 8.0, y - 6.0], [x - 8.0, y + 6.0]], "#999", "none");
        });
        canvas
    }

    /// The finished SVG. The panels, the list and the legend are laid out two to a row.
    pub fn svg(&self, panels: Vec<(String, Canvas)>, is_shortened: bool) -> String {
        let captioned = |(caption, panel): (String, Canvas)| {
            let mut canvas = Canvas::default();
            canvas.text([0.0, 10.0], &caption, 13.0, "start", FAINT);
            canvas.place([0.0, LINE], &panel);
            canvas
        };
        let mut parts: Vec<_> = panels.into_iter().map(captioned).collect();
        let (mut list, legend) = (self.list(), self.legend(is_shortened));
        if parts.len().is_multiple_of(2) {
            parts.extend([list, legend]);
        } else {
            list.place([0.0, list.height + 8.0], &legend);
            parts.push(list);
        }
        let (mut canvas, [headline, facts]) = (Canvas::new(54.0), self.headlines());
        canvas.text([GAP, 24.0], &headline, 20.0, "start", INK);
        canvas.text([GAP, 50.0], &facts, 14.0, "start", FAINT);
        for two in parts.chunks(2) {
            let top = canvas.height + GAP;
            for (part, x) in two.iter().zip([GAP, WIDTH + 2.0 * GAP]) {
                canvas.place([x, top], part);
            }
        }
        let (width, height) = (2.0 * WIDTH + 3.0 * GAP, (canvas.height + GAP).round());
        format!(
            "{SIGNATURE} xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" \
             viewBox=\"0 0 {width} {height}\" style=\"max-width:100%;height:auto\" \
             font-family=\"Helvetica, Arial, sans-serif\" stroke-linecap=\"round\" \
             stroke-linejoin=\"round\">\n<rect width=\"{width}\" height=\"{height}\" fill=\"#fff\"/>\n\
             {}</svg>\n",
            canvas.svg
        )
    }
}
