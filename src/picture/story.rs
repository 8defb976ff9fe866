//! What a picture tells: the queries, and which answer ruled out each vertex.

use std::ops::Range;

use crate::search::{Answer, Question, Reply, Search, Strategy};
use crate::spine::SpineId;
use crate::store::Tree;
use crate::tree::Vertex;

/// Of a longer search, so many queries at each end are shown one by one.
const SHOWN: usize = 16;

/// Dark enough for white numbers, and each far from the next.
const COLOURS: [&str; 10] = [
    "#0072b2", "#d55e00", "#009e73", "#cc3377", "#a87900", "#5e4fa2", "#1f9ac6", "#882255",
    "#6b8e23", "#8c564b",
];

/// The place among the steps of the first whose answer speaks against a vertex.
pub type Fate = u8;
/// No answer does.
pub const LEFT: Fate = 2 * SHOWN as Fate + 1;
/// It never was a candidate.
pub const OUTSIDE: Fate = LEFT + 1;

/// What a bisection calls things.
pub struct Bisected {
    pub headline: String,
    /// For a yes and a no.
    pub words: [&'static str; 2],
}

/// One query, or all those in the middle of a long search.
pub struct Step {
    /// Counted from 1.
    pub numbers: Range<usize>,
    /// The middle has none.
    pub reply: Option<Reply>,
    pub is_wrong: bool,
    pub ruled_out: u64,
    pub left: u64,
}

pub struct Story<'a> {
    pub search: &'a Search<'a>,
    pub tree: &'a Tree,
    pub steps: Vec<Step>,
    /// By vertex.
    pub fates: Vec<Fate>,
    pub target: Option<Vertex>,
    /// The target, or else the likeliest vertex.
    pub focus: Vertex,
    /// Those that the strategy has followed.
    pub spines: Vec<SpineId>,
}

/// The ranges that start and stop at these borders.
fn ranges(borders: &[Vertex], end: usize) -> Vec<Range<usize>> {
    borders.chunks(2).map(|two| two[0].index()..two.get(1).map_or(end, |own| own.index())).collect()
}

/// What two rising lists of ranges have in common. The rest of the first goes to `lose`.
fn narrowed(
    own: &[Range<usize>],
    fits: &[Range<usize>],
    mut lose: impl FnMut(Range<usize>),
) -> Vec<Range<usize>> {
    let mut kept = Vec::new();
    for &Range { mut start, end } in own {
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

impl<'a> Story<'a> {
    pub fn new(search: &'a Search<'a>) -> Self {
        let (tree, replies) = (search.tree(), &search.state.replies);
        let (count, mut steps) = (tree.tables().shape.len() as usize, Vec::<Step>::new());
        let all = search.setup().dag.map_or(vec![Vertex::ROOT], |dag| dag.borders(Vertex::ROOT));
        let (mut fates, mut candidates) = (vec![OUTSIDE; count], ranges(&all, count));
        candidates.iter().for_each(|own| fates[own.clone()].fill(LEFT));
        let mut left: u64 = candidates.iter().map(|own| own.len() as u64).sum();
        for (index, (&reply, is_wrong)) in replies.iter().zip(search.wrong_answers()).enumerate() {
            let is_shown =
                replies.len() <= 2 * SHOWN + 1 || index < SHOWN || index + SHOWN >= replies.len();
            if is_shown || index == SHOWN {
                let (numbers, reply) = (index + 1..index + 1, is_shown.then_some(reply));
                steps.push(Step {
                    numbers,
                    reply,
                    is_wrong: is_wrong && is_shown,
                    ruled_out: 0,
                    left,
                });
            }
            let fate = steps.len() - 1;
            if !is_wrong {
                let fits = ranges(&search.state.space.fits(reply), count);
                candidates = narrowed(&candidates, &fits, |lost| {
                    (left, steps[fate].ruled_out) =
                        (left - lost.len() as u64, steps[fate].ruled_out + lost.len() as u64);
                    fates[lost].fill(fate as Fate);
                });
            }
            (steps[fate].numbers.end, steps[fate].left) = (index + 2, left);
        }
        let target = search.found();
        let focus = target.unwrap_or(search.posterior().likeliest);
        Self { search, tree, steps, fates, target, focus, spines: followed(search, focus) }
    }

    pub fn asks_under(&self) -> bool {
        self.search.setup().model.question == Question::Under
    }

    pub fn colour(&self, fate: Fate) -> &'static str {
        match self.steps.get(usize::from(fate)) {
            Some(Step { reply: Some(_), is_wrong: false, .. }) => {
                COLOURS[usize::from(fate) % COLOURS.len()]
            }
            Some(_) => "#888",
            None => "#000",
        }
    }

    /// An edge lasts as long as either of its ends, but for the target.
    pub fn fate_of_edge(&self, ends: [Vertex; 2]) -> Fate {
        let others = ends.into_iter().filter(|&end| Some(end) != self.target);
        others.map(|end| self.fates[end.index()]).max().unwrap_or(LEFT)
    }

    /// The spine that a vertex is on, if that was followed.
    pub fn spine(&self, vertex: Vertex) -> Option<SpineId> {
        self.spines.first()?;
        Some(self.tree.tables().spines.seat(vertex).spine).filter(|own| self.spines.contains(own))
    }

    pub fn is_on_spine(&self, [a, b]: [Vertex; 2]) -> bool {
        self.spine(a).is_some_and(|own| self.spine(b) == Some(own))
    }

    /// The target, the prediction and the queries that are shown, each once.
    pub fn marked(&self) -> Vec<Vertex> {
        let asked = self.steps.iter().filter_map(|step| Some(step.reply?.0));
        let mut marked = Vec::new();
        for vertex in self.target.into_iter().chain(self.search.prediction).chain(asked) {
            let is_new = !marked.contains(&vertex) && self.fates[vertex.index()] != OUTSIDE;
            marked.extend(is_new.then_some(vertex));
        }
        marked
    }

    /// The first step that asks a vertex, of those with a right answer if there are any.
    pub fn step_at(&self, vertex: Vertex) -> Option<Fate> {
        let own = self
            .steps
            .iter()
            .zip(0..)
            .filter(|own| own.0.reply.is_some_and(|reply| reply.0 == vertex));
        own.min_by_key(|own| own.0.is_wrong).map(|own| own.1)
    }

    /// The neighbour that a vertex has answered with.
    pub fn pointed_to(&self, vertex: Vertex) -> Option<Vertex> {
        match self.steps[usize::from(self.step_at(vertex)?)].reply?.1 {
            Answer::Toward(next) if next != vertex => Some(next),
            _ => None,
        }
    }

    /// Passes on each edge that answers are about, for as long as `each` says so.
    pub fn all_edges(&self, mut each: impl FnMut([Vertex; 2]) -> bool) -> bool {
        let shape = self.tree.tables().shape;
        shape.vertices().all(|own| match self.search.setup().dag {
            Some(dag) => dag.next_below(own).all(|lower| each([own, lower])),
            None if self.tree.is_graph() => self
                .tree
                .sorted_neighbours(own)
                .into_iter()
                .all(|other| other > own || each([other, own])),
            None => shape.parent(own).is_none_or(|parent| each([parent, own])),
        })
    }
}

/// The spines on the way down to `focus` on which a strategy that goes by spines has asked.
fn followed(search: &Search<'_>, focus: Vertex) -> Vec<SpineId> {
    use Strategy::{Robust, Spine, SpineLiteral, SpineTopdown};
    if !matches!(search.strategy(), Spine | SpineTopdown | SpineLiteral | Robust) {
        return Vec::new();
    }
    let spines = search.tree().tables().spines;
    let above =
        |&own: &SpineId| Some(spines.get(own).parent).filter(|&parent| parent != SpineId::NONE);
    let is_asked =
        |&own: &SpineId| search.state.replies.iter().any(|reply| spines.seat(reply.0).spine == own);
    std::iter::successors(Some(spines.seat(focus).spine), above).filter(is_asked).collect()
}
