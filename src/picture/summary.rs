//! Works out what a picture shows: the list of queries, and which answer ruled out each vertex.
//!
//! The answers are replayed in order. The candidates are kept as ranges of vertex numbers, and are
//! intersected with the ranges that are consistent with each answer.

use std::ops::Range;

use crate::search::{Answer, Question, Reply, Search, Strategy};
use crate::spine::SpineId;
use crate::store::Tree;
use crate::tree::Vertex;

/// In a long search, only this many queries at the start, and as many at the end, get a row each.
const SHOWN_AT_EACH_END: usize = 16;

/// The queries' colours. Each is dark enough for a white number, and differs clearly from the next.
const COLOURS: [&str; 10] = [
    "#0072b2", "#d55e00", "#009e73", "#cc3377", "#a87900", "#5e4fa2", "#1f9ac6", "#882255",
    "#6b8e23", "#8c564b",
];

/// What decides a vertex's colour: the index of the first row whose answer speaks against the
/// vertex being the target, or one of the two constants below.
pub type ColourClass = u8;
/// The class of a vertex that no answer speaks against.
pub const REMAINING: ColourClass = 2 * SHOWN_AT_EACH_END as ColourClass + 1;
/// The class of a vertex that was never a candidate, because it is not below the root of the DAG.
pub const NEVER_CANDIDATE: ColourClass = REMAINING + 1;

/// The wording that the picture of a bisection uses in place of the usual one.
pub struct Bisected {
    pub headline: String,
    /// The words for a yes and for a no, in that order.
    pub words: [&'static str; 2],
}

/// A row in the list of queries: one query, or all the queries in the middle of a long search.
pub struct QueryRow {
    /// The numbers of the row's queries, counted from 1.
    pub numbers: Range<usize>,
    /// The queried vertex and its answer. It is `None` in the row for the middle of a long search.
    pub reply: Option<Reply>,
    /// Whether the target that was found shows the answer to be wrong.
    pub is_wrong: bool,
    /// The number of candidates that this row's answers ruled out.
    pub ruled_out: u64,
    /// The number of candidates that remain after this row.
    pub left: u64,
}

pub struct SearchSummary<'a> {
    pub search: &'a Search<'a>,
    pub tree: &'a Tree,
    pub rows: Vec<QueryRow>,
    /// The colour class of each vertex.
    pub classes: Vec<ColourClass>,
    pub target: Option<Vertex>,
    /// The target, or else the likeliest vertex.
    pub focus: Vertex,
    /// The spines to highlight, as `followed_spines` finds them.
    pub spines: Vec<SpineId>,
}

/// Pairs up `borders` as the starts and ends of ranges. A last range without an end runs to `end`.
fn ranges(borders: &[Vertex], end: usize) -> Vec<Range<usize>> {
    borders
        .chunks(2)
        .map(|two| two[0].index()..two.get(1).map_or(end, |stop| stop.index()))
        .collect()
}

/// The intersection of two sorted lists of ranges. `lose` is called with each part of `candidates`
/// that is not in `fits`.
fn intersect(
    candidates: &[Range<usize>],
    fits: &[Range<usize>],
    mut lose: impl FnMut(Range<usize>),
) -> Vec<Range<usize>> {
    let mut kept = Vec::new();
    for &Range { mut start, end } in candidates {
        let later = &fits[fits.partition_point(|fit| fit.end <= start)..];
        for fit in later.iter().take_while(|fit| fit.start < end) {
            lose(start..fit.start.max(start));
            kept.push(fit.start.max(start)..fit.end.min(end));
            start = fit.end.min(end);
        }
        lose(start..end);
    }
    kept
}

impl<'a> SearchSummary<'a> {
    pub fn new(search: &'a Search<'a>) -> Self {
        let (tree, replies) = (search.tree(), &search.state.replies);
        let (count, mut rows) = (tree.tables().shape.len() as usize, Vec::<QueryRow>::new());
        let all = search.setup().dag.map_or(vec![Vertex::ROOT], |dag| dag.borders(Vertex::ROOT));
        let (mut classes, mut candidates) = (vec![NEVER_CANDIDATE; count], ranges(&all, count));
        for range in &candidates {
            classes[range.clone()].fill(REMAINING);
        }
        let mut left: u64 = candidates.iter().map(|range| range.len() as u64).sum();
        for (index, (&reply, is_wrong)) in replies.iter().zip(search.wrong_answers()).enumerate() {
            let is_shown = replies.len() <= 2 * SHOWN_AT_EACH_END + 1
                || index < SHOWN_AT_EACH_END
                || index + SHOWN_AT_EACH_END >= replies.len();
            if is_shown || index == SHOWN_AT_EACH_END {
                let (numbers, reply) = (index + 1..index + 1, is_shown.then_some(reply));
                rows.push(QueryRow {
                    numbers,
                    reply,
                    is_wrong: is_wrong && is_shown,
                    ruled_out: 0,
                    left,
                });
            }
            let class = rows.len() - 1;
            if !is_wrong {
                let fits = ranges(&search.state.space.fits(reply), count);
                candidates = intersect(&candidates, &fits, |lost| {
                    (left, rows[class].ruled_out) =
                        (left - lost.len() as u64, rows[class].ruled_out + lost.len() as u64);
                    classes[lost].fill(class as ColourClass);
                });
            }
            (rows[class].numbers.end, rows[class].left) = (index + 2, left);
        }
        let target = search.found();
        let focus = target.unwrap_or(search.posterior().likeliest);
        Self { search, tree, rows, classes, target, focus, spines: followed_spines(search, focus) }
    }

    /// Whether the queries are yes/no questions: is the target this vertex or below it?
    pub fn asks_under(&self) -> bool {
        self.search.setup().model.question == Question::Under
    }

    pub fn colour(&self, class: ColourClass) -> &'static str {
        match self.rows.get(usize::from(class)) {
            Some(QueryRow { reply: Some(_), is_wrong: false, .. }) => {
                COLOURS[usize::from(class) % COLOURS.len()]
            }
            Some(_) => "#888",
            None => "#000",
        }
    }

    /// An edge has the class of whichever end was ruled out later. An end that is the target is
    /// ignored, since the target is never ruled out.
    pub fn class_of_edge(&self, ends: [Vertex; 2]) -> ColourClass {
        let others = ends.into_iter().filter(|&end| Some(end) != self.target);
        others.map(|end| self.classes[end.index()]).max().unwrap_or(REMAINING)
    }

    /// The spine that a vertex is on, if it is one of the highlighted spines.
    pub fn spine(&self, vertex: Vertex) -> Option<SpineId> {
        self.spines.first()?;
        Some(self.tree.tables().spines.seat(vertex).spine)
            .filter(|spine| self.spines.contains(spine))
    }

    pub fn is_on_spine(&self, [a, b]: [Vertex; 2]) -> bool {
        self.spine(a).is_some_and(|spine| self.spine(b) == Some(spine))
    }

    /// The target, the prediction and the queries that are shown, each once.
    pub fn marked(&self) -> Vec<Vertex> {
        let asked = self.rows.iter().filter_map(|row| Some(row.reply?.0));
        let mut marked = Vec::new();
        for vertex in self.target.into_iter().chain(self.search.prediction).chain(asked) {
            let is_new =
                !marked.contains(&vertex) && self.classes[vertex.index()] != NEVER_CANDIDATE;
            if is_new {
                marked.push(vertex);
            }
        }
        marked
    }

    /// The index of the first row that queries `vertex`. A row whose answer is not wrong is
    /// preferred.
    pub fn row_at(&self, vertex: Vertex) -> Option<ColourClass> {
        let queries = self
            .rows
            .iter()
            .zip(0..)
            .filter(|(row, _)| row.reply.is_some_and(|(asked, _)| asked == vertex));
        queries.min_by_key(|(row, _)| row.is_wrong).map(|(_, index)| index)
    }

    /// The neighbour that was the answer when `vertex` was queried, if any.
    pub fn pointed_to(&self, vertex: Vertex) -> Option<Vertex> {
        match self.rows[usize::from(self.row_at(vertex)?)].reply?.1 {
            Answer::Toward(next) if next != vertex => Some(next),
            _ => None,
        }
    }

    /// Calls `each` with every edge of the tree, graph or DAG that is searched, until it returns
    /// false. Returns whether all the edges were visited.
    pub fn all_edges(&self, mut each: impl FnMut([Vertex; 2]) -> bool) -> bool {
        let shape = self.tree.tables().shape;
        shape.vertices().all(|vertex| match self.search.setup().dag {
            Some(dag) => dag.next_below(vertex).all(|lower| each([vertex, lower])),
            None if self.tree.is_graph() => self
                .tree
                .sorted_neighbours(vertex)
                .into_iter()
                .all(|other| other > vertex || each([other, vertex])),
            None => shape.parent(vertex).is_none_or(|parent| each([parent, vertex])),
        })
    }
}

/// The spines from the one that holds `focus` up to the root's, but only those on which a query was
/// made. There are none unless the strategy searches along spines.
fn followed_spines(search: &Search<'_>, focus: Vertex) -> Vec<SpineId> {
    use Strategy::{Robust, Spine, SpineLiteral, SpineTopdown};
    if !matches!(search.strategy(), Spine | SpineTopdown | SpineLiteral | Robust) {
        return Vec::new();
    }
    let spines = search.tree().tables().spines;
    let above =
        |&spine: &SpineId| Some(spines.get(spine).parent).filter(|&parent| parent != SpineId::NONE);
    let is_asked = |&spine: &SpineId| {
        search.state.replies.iter().any(|reply| spines.seat(reply.0).spine == spine)
    };
    std::iter::successors(Some(spines.seat(focus).spine), above).filter(is_asked).collect()
}
