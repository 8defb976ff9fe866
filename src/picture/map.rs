//! A search on the vertices' own coordinates: the whole, and closer views where the queries crowd.
//!
//! The edges are snapped to a grid, and those that then coincide are drawn once. The grid is as
//! fine as a panel's share of the file allows, so the size does not depend on the graph's.

use std::fmt::Write;

use hashbrown::HashSet;

use super::marks::{Mark, ROOM};
use super::pen::{INK, Pen, Point, SPINE, WIDTH, distance};
use super::story::{OUTSIDE, Story};
use crate::base::words::rounded;
use crate::tree::Vertex;

const PANELS: usize = 3;
/// The most that a panel magnifies the one before.
const CLOSEST: f64 = 1e9;
/// For the edges of one panel.
const BYTES: usize = 550_000;
/// With no more vertices in view, each gets a dot.
const DOTS: usize = 300;

/// A square of the plane.
#[derive(Clone, Copy)]
struct View {
    centre: Point,
    side: f64,
}

impl View {
    /// These points take up that share of its side.
    fn around(points: impl Iterator<Item = Point>, share: f64) -> Self {
        let widened = |[low, high]: [Point; 2], [x, y]: Point| {
            [[low[0].min(x), low[1].min(y)], [high[0].max(x), high[1].max(y)]]
        };
        let [low, high] = points.fold([[f64::MAX; 2], [f64::MIN; 2]], widened);
        let side = (high[0] - low[0]).max(high[1] - low[1]) / share;
        Self { centre: [0, 1].map(|axis| low[axis].midpoint(high[axis])), side }
    }

    fn show(self, [x, y]: Point) -> Point {
        [x - self.centre[0], self.centre[1] - y].map(|own| WIDTH * (0.5 + own / self.side))
    }

    fn holds(self, point: Point) -> bool {
        self.show(point).iter().all(|own| (0.0..=WIDTH).contains(own))
    }

    /// The view of the crowd of marks that is nearest to `focus`, if there is a crowd.
    fn closer(self, marks: &[Point], focus: Point) -> Option<Self> {
        let apart = |a: Point, b: Point| distance(self.show(a), self.show(b));
        let is_crowded = |&own: &Point| {
            self.holds(own) && marks.iter().any(|&other| other != own && apart(own, other) < ROOM)
        };
        let crowded = || marks.iter().copied().filter(is_crowded);
        let middle = crowded().min_by(|&a, &b| apart(a, focus).total_cmp(&apart(b, focus)))?;
        let view = Self::around(crowded().filter(|&own| apart(own, middle) < WIDTH / 7.0), 0.7);
        // No closer than it takes to part them well.
        let gaps = crowded().flat_map(|a| marks.iter().map(move |&b| distance(a, b)));
        let least = gaps.filter(|&gap| gap > 0.0).fold(self.side, f64::min);
        let side = view.side.max(least * WIDTH / (2.0 * ROOM)).max(self.side / CLOSEST);
        Some(Self { side, ..view })
    }
}

/// Edges on a grid, as the data of a path.
#[derive(Clone, Default)]
struct Lines {
    data: String,
    last: Option<[i64; 2]>,
}

impl Lines {
    /// Returns the bytes that it takes.
    fn add(&mut self, [a, b]: [[i64; 2]; 2]) -> usize {
        let before = self.data.len();
        if self.last.replace(b) != Some(a) {
            let _ = write!(self.data, "M{} {}", a[0], a[1]);
        }
        let _ = write!(self.data, "l{} {}", b[0] - a[0], b[1] - a[1]);
        self.data.len() - before
    }
}

/// The lines of each fate, and last those of the spines; unless they take too many bytes.
fn lines(story: &Story<'_>, places: &[Point], view: View, grid: f64) -> Option<Vec<Lines>> {
    let mut all = vec![Lines::default(); usize::from(OUTSIDE) + 1];
    let (mut seen, mut bytes) = ([HashSet::new(), HashSet::new()], 0);
    let fits = story.all_edges(|ends| {
        let [a, b] = ends.map(|end| view.show(places[end.index()]));
        let is_beside = |axis: usize| a[axis].max(b[axis]) < 0.0 || a[axis].min(b[axis]) > WIDTH;
        if is_beside(0) || is_beside(1) {
            return true;
        }
        let [a, b] =
            [a, b].map(|end| end.map(|own| (own / grid).clamp(-1e15, 1e15).round() as i64));
        if a != b {
            let fates =
                [Some(story.fate_of_edge(ends)), story.is_on_spine(ends).then_some(OUTSIDE)];
            for (fate, seen) in fates.into_iter().flatten().zip(&mut seen) {
                if seen.insert([a.min(b), a.max(b)]) {
                    bytes += all[usize::from(fate)].add([a, b]);
                }
            }
        }
        bytes <= BYTES
    });
    fits.then_some(all)
}

fn ground(story: &Story<'_>, places: &[Point], view: View) -> Pen {
    let (mut pen, mut grid) = (Pen::new(WIDTH), 0.5);
    let mut all = loop {
        match lines(story, places, view, grid) {
            Some(all) => break all,
            None => grid *= 2.0,
        }
    };
    let is_seen = |&own: &usize| story.fates[own] != OUTSIDE && view.holds(places[own]);
    let seen: Vec<_> = (0..places.len()).filter(is_seen).take(20 * DOTS).collect();
    let width = if seen.len() <= DOTS {
        2.0
    } else if seen.len() < 20 * DOTS {
        1.3
    } else {
        0.6
    };
    let scale = format!("transform=\"scale({grid})\"");
    if let Some(spines) = all.pop().filter(|own| own.last.is_some()) {
        pen.path(&spines.data, SPINE, (2.0 + 4.0 * width) / grid, &scale);
    }
    for (own, fate) in all.iter().zip(0..).filter(|own| own.0.last.is_some()) {
        pen.path(&own.data, story.colour(fate), width / grid, &scale);
    }
    for &own in seen.iter().filter(|_| seen.len() <= DOTS) {
        pen.circle(view.show(places[own]), 2.6, story.colour(story.fates[own]), "none");
    }
    pen
}

/// Each panel with its caption.
pub fn panels(story: &Story<'_>, places: &[Point]) -> Vec<(String, Pen)> {
    let (marked, place) = (story.marked(), |own: Vertex| places[own.index()]);
    let points: Vec<_> = marked.iter().copied().map(place).collect();
    let whole = View::around(places.iter().copied(), 0.9);
    let whole = View { side: if whole.side > 0.0 { whole.side } else { 1.0 }, ..whole };
    let views = std::iter::successors(Some(whole), |view| view.closer(&points, place(story.focus)));
    let views: Vec<_> = views.take(PANELS).collect();
    let panel = |(index, &view): (usize, &View)| {
        let (mut pen, next) = (ground(story, places, view), views.get(index + 1));
        let letter = |index: usize| char::from(b'A' + index as u8);
        if let Some(next) = next {
            let ([x, y], half) =
                (view.show(next.centre), (WIDTH * next.side / view.side / 2.0).max(5.0));
            let outline =
                format!("M{:.1} {:.1}h{2:.1}v{2:.1}h-{2:.1}z", x - half, y - half, 2.0 * half);
            pen.path(&outline, "#fff", 5.0, "");
            pen.path(&outline, INK, 1.5, "");
            pen.label(
                [x + half + 5.0, y - half],
                &letter(index + 1).to_string(),
                (15.0, "start"),
                INK,
            );
        }
        let (later, own): (Vec<_>, Vec<_>) = marked
            .iter()
            .filter(|&&own| view.holds(place(own)))
            .partition(|&&own| next.is_some_and(|next| next.holds(place(own))));
        later.into_iter().for_each(|own| pen.circle(view.show(place(own)), 2.2, INK, "none"));
        let mark = |vertex| {
            let toward = story.pointed_to(vertex).map(|next| view.show(place(next)));
            Mark { vertex, at: view.show(place(vertex)), toward }
        };
        pen.marks(story, &Vec::from_iter(own.into_iter().map(mark)));
        pen.path(&format!("M0 0H{WIDTH}V{WIDTH}H0z"), "#bbb", 2.0, "");
        let caption = match index.checked_sub(1).map(|last| (last, views[last].side / view.side)) {
            None if next.is_none() => "The whole".into(),
            None => "A. The whole".into(),
            Some((last, zoom)) => {
                format!(
                    "{}. The box in {}, {} times as large",
                    letter(index),
                    letter(last),
                    rounded(zoom.round())
                )
            }
        };
        (caption, pen)
    };
    views.iter().enumerate().map(panel).collect()
}
