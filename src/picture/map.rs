//! Draws a search as a map, on the coordinates of the vertices. The first panel shows the whole
//! graph, and further panels zoom in where the queries are too close together to read.
//!
//! The edges are snapped to a grid, and edges that then coincide are drawn once. The grid is the
//! finest that keeps a panel within its byte budget, so the file's size is bounded however large
//! the graph is.

use std::fmt::Write;

use hashbrown::HashSet;

use super::canvas::{Canvas, INK, SPINE, Vec2, WIDTH, distance};
use super::marks::{MIN_SPACING, Mark};
use super::summary::{NEVER_CANDIDATE, SearchSummary};
use crate::base::words::rounded;
use crate::tree::Vertex;

const MAX_PANELS: usize = 3;
/// The largest factor by which a panel magnifies the previous panel.
const MAX_ZOOM: f64 = 1e9;
/// The most bytes of SVG that the edges of one panel may take.
const MAX_EDGE_BYTES: usize = 550_000;
/// If at most this many vertices are in view, each is drawn as a dot.
const MAX_DOTS: usize = 300;

/// The square of the plane that one panel shows, in the units of the vertices' coordinates.
#[derive(Clone, Copy)]
struct Viewport {
    centre: Vec2,
    side: f64,
}

impl Viewport {
    /// The square centred on `points` in which they span the fraction `share` of the side.
    fn around(points: impl Iterator<Item = Vec2>, share: f64) -> Self {
        let widened = |[low, high]: [Vec2; 2], [x, y]: Vec2| {
            [[low[0].min(x), low[1].min(y)], [high[0].max(x), high[1].max(y)]]
        };
        let [low, high] = points.fold([[f64::MAX; 2], [f64::MIN; 2]], widened);
        let side = (high[0] - low[0]).max(high[1] - low[1]) / share;
        Self { centre: [0, 1].map(|axis| low[axis].midpoint(high[axis])), side }
    }

    /// Converts a vertex's coordinates to the panel's, in which y runs downward.
    fn to_panel(self, [x, y]: Vec2) -> Vec2 {
        [x - self.centre[0], self.centre[1] - y].map(|offset| WIDTH * (0.5 + offset / self.side))
    }

    fn contains(self, point: Vec2) -> bool {
        self.to_panel(point).iter().all(|coordinate| (0.0..=WIDTH).contains(coordinate))
    }

    /// A closer view of the cluster of overlapping marks that is nearest to `focus`. Returns `None`
    /// if no marks overlap in this view.
    fn closer(self, marks: &[Vec2], focus: Vec2) -> Option<Self> {
        let apart = |a: Vec2, b: Vec2| distance(self.to_panel(a), self.to_panel(b));
        let is_crowded = |&mark: &Vec2| {
            self.contains(mark)
                && marks.iter().any(|&other| other != mark && apart(mark, other) < MIN_SPACING)
        };
        let crowded = || marks.iter().copied().filter(is_crowded);
        let middle = crowded().min_by(|&a, &b| apart(a, focus).total_cmp(&apart(b, focus)))?;
        let view = Self::around(crowded().filter(|&mark| apart(mark, middle) < WIDTH / 7.0), 0.7);
        // Zoom in no further than is needed to put the two closest marks at twice the minimum
        // spacing.
        let gaps = crowded().flat_map(|a| marks.iter().map(move |&b| distance(a, b)));
        let least = gaps.filter(|&gap| gap > 0.0).fold(self.side, f64::min);
        let side = view.side.max(least * WIDTH / (2.0 * MIN_SPACING)).max(self.side / MAX_ZOOM);
        Some(Self { side, ..view })
    }
}

/// Edges between grid points, written as the `d` attribute of an SVG path.
#[derive(Clone, Default)]
struct PathData {
    data: String,
    last: Option<[i64; 2]>,
}

impl PathData {
    /// Appends an edge, and returns the number of bytes that were added.
    fn add(&mut self, [a, b]: [[i64; 2]; 2]) -> usize {
        let before = self.data.len();
        if self.last.replace(b) != Some(a) {
            let _ = write!(self.data, "M{} {}", a[0], a[1]);
        }
        let _ = write!(self.data, "l{} {}", b[0] - a[0], b[1] - a[1]);
        self.data.len() - before
    }
}

/// The edges in view, snapped to a grid with the spacing `grid`. There is a path for each colour
/// class, and then one for the edges on spines. Returns `None` if they exceed the byte budget.
fn lines(
    summary: &SearchSummary<'_>,
    coordinates: &[Vec2],
    view: Viewport,
    grid: f64,
) -> Option<Vec<PathData>> {
    let mut all = vec![PathData::default(); usize::from(NEVER_CANDIDATE) + 1];
    let (mut seen, mut bytes) = ([HashSet::new(), HashSet::new()], 0);
    let fits = summary.all_edges(|ends| {
        let [a, b] = ends.map(|end| view.to_panel(coordinates[end.index()]));
        let is_outside = |axis: usize| a[axis].max(b[axis]) < 0.0 || a[axis].min(b[axis]) > WIDTH;
        if is_outside(0) || is_outside(1) {
            return true;
        }
        let [a, b] =
            [a, b].map(|end| end.map(|value| (value / grid).clamp(-1e15, 1e15).round() as i64));
        if a != b {
            // The last slot, at the index `NEVER_CANDIDATE`, holds the path of the spines.
            let classes = [
                Some(summary.class_of_edge(ends)),
                summary.is_on_spine(ends).then_some(NEVER_CANDIDATE),
            ];
            for (class, seen) in classes.into_iter().flatten().zip(&mut seen) {
                if seen.insert([a.min(b), a.max(b)]) {
                    bytes += all[usize::from(class)].add([a, b]);
                }
            }
        }
        bytes <= MAX_EDGE_BYTES
    });
    fits.then_some(all)
}

/// Draws the edges and vertices in view, coarsening the grid until the edges fit the byte budget.
fn background(summary: &SearchSummary<'_>, coordinates: &[Vec2], view: Viewport) -> Canvas {
    let (mut canvas, mut grid) = (Canvas::new(WIDTH), 0.5);
    let mut all = loop {
        match lines(summary, coordinates, view, grid) {
            Some(all) => break all,
            None => grid *= 2.0,
        }
    };
    let is_seen = |&vertex: &usize| {
        summary.classes[vertex] != NEVER_CANDIDATE && view.contains(coordinates[vertex])
    };
    let seen: Vec<_> = (0..coordinates.len()).filter(is_seen).take(20 * MAX_DOTS).collect();
    let width = if seen.len() <= MAX_DOTS {
        2.0
    } else if seen.len() < 20 * MAX_DOTS {
        1.3
    } else {
        0.6
    };
    let scale = format!("transform=\"scale({grid})\"");
    if let Some(spines) = all.pop().filter(|path| path.last.is_some()) {
        canvas.path(&spines.data, SPINE, (2.0 + 4.0 * width) / grid, &scale);
    }
    for (path, class) in all.iter().zip(0..).filter(|(path, _)| path.last.is_some()) {
        canvas.path(&path.data, summary.colour(class), width / grid, &scale);
    }
    for &vertex in seen.iter().filter(|_| seen.len() <= MAX_DOTS) {
        canvas.circle(
            view.to_panel(coordinates[vertex]),
            2.6,
            summary.colour(summary.classes[vertex]),
            "none",
        );
    }
    canvas
}

/// Draws the panels of the map, from the whole graph to the closest view, each with its caption.
pub fn panels(summary: &SearchSummary<'_>, coordinates: &[Vec2]) -> Vec<(String, Canvas)> {
    let (marked, position) = (summary.marked(), |vertex: Vertex| coordinates[vertex.index()]);
    let points: Vec<_> = marked.iter().copied().map(position).collect();
    let whole = Viewport::around(coordinates.iter().copied(), 0.9);
    let whole = Viewport { side: if whole.side > 0.0 { whole.side } else { 1.0 }, ..whole };
    let views =
        std::iter::successors(Some(whole), |view| view.closer(&points, position(summary.focus)));
    let views: Vec<_> = views.take(MAX_PANELS).collect();
    let panel = |(index, &view): (usize, &Viewport)| {
        let (mut canvas, next) = (background(summary, coordinates, view), views.get(index + 1));
        let letter = |index: usize| char::from(b'A' + index as u8);
        if let Some(next) = next {
            let ([x, y], half) =
                (view.to_panel(next.centre), (WIDTH * next.side / view.side / 2.0).max(5.0));
            let outline =
                format!("M{:.1} {:.1}h{2:.1}v{2:.1}h-{2:.1}z", x - half, y - half, 2.0 * half);
            canvas.path(&outline, "#fff", 5.0, "");
            canvas.path(&outline, INK, 1.5, "");
            canvas.label(
                [x + half + 5.0, y - half],
                &letter(index + 1).to_string(),
                15.0,
                "start",
                INK,
            );
        }
        // A mark that the next panel shows is only a dot in this panel.
        let (in_next_panel, in_this_panel): (Vec<_>, Vec<_>) = marked
            .iter()
            .filter(|&&vertex| view.contains(position(vertex)))
            .partition(|&&vertex| next.is_some_and(|next| next.contains(position(vertex))));
        for vertex in in_next_panel {
            canvas.circle(view.to_panel(position(vertex)), 2.2, INK, "none");
        }
        let mark = |vertex| {
            let toward = summary.pointed_to(vertex).map(|next| view.to_panel(position(next)));
            Mark { vertex, at: view.to_panel(position(vertex)), toward }
        };
        canvas.marks(summary, &Vec::from_iter(in_this_panel.into_iter().map(mark)));
        canvas.path(&format!("M0 0H{WIDTH}V{WIDTH}H0z"), "#bbb", 2.0, "");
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
        (caption, canvas)
    };
    views.iter().enumerate().map(panel).collect()
}
