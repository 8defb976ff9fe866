//! Draws a search without coordinates. The contracted tree is laid out on a grid and runs down the
//! page, with the path from the prediction to the target as a straight vertical line.

use super::canvas::{Canvas, DOTTED, FAINT, SPINE, Vec2, WIDTH};
use super::contracted::{ClassCounts, ContractedTree};
use super::marks::Mark;
use super::summary::SearchSummary;
use crate::base::words::{grouped, rounded};
use crate::tree::Vertex;

/// Columns that are narrower than this have no room for labels.
const MIN_LABELLED_WIDTH: f64 = 70.0;
/// The greatest width of a column, which leaves room for labels on both sides of a line.
const MAX_COLUMN_WIDTH: f64 = 135.0;

/// A key vertex with its subtree, once a root has been chosen for the contracted tree. The depth is
/// a few dozen at most, so recursion is safe.
struct LayoutNode {
    key: usize,
    height: usize,
    has_focus: bool,
    /// The child whose subtree has the focus comes first, and the others follow by falling height.
    children: Vec<Self>,
}

impl LayoutNode {
    /// Builds the subtree of `key`, whose parent is `from`. The root is its own parent.
    fn new(contracted: &ContractedTree, key: usize, from: usize, focus: Vertex) -> Self {
        let beyond = contracted.next_to(key).filter(|&(neighbour, _)| neighbour != from);
        let mut children: Vec<_> =
            beyond.map(|(child, _)| Self::new(contracted, child, key, focus)).collect();
        children.sort_by_key(|child| std::cmp::Reverse((child.has_focus, child.height)));
        let height = children.iter().map(|child| child.height + 1).max().unwrap_or(0);
        let has_focus =
            contracted.keys[key].vertex == focus || children.iter().any(|child| child.has_focus);
        Self { key, height, has_focus, children }
    }

    fn find(&self, key: usize) -> Option<&Self> {
        if self.key == key {
            Some(self)
        } else {
            self.children.iter().find_map(|child| child.find(key))
        }
    }

    /// The key vertex of a deepest leaf in this subtree.
    fn farthest(&self) -> usize {
        self.children.iter().max_by_key(|child| child.height).map_or(self.key, Self::farthest)
    }

    /// Gives each key vertex of this subtree a column and a row. The first child stays in its
    /// parent's column, and each other child goes to the right of all the columns that are in its
    /// way. `tops` holds the highest row in use in each column.
    fn assign_cells(
        &self,
        [column, row]: [usize; 2],
        tops: &mut Vec<usize>,
        cells: &mut [[usize; 2]],
    ) {
        cells[self.key] = [column, row];
        tops.resize(tops.len().max(column + 1), usize::MAX);
        tops[column] = tops[column].min(row);
        for (index, child) in self.children.iter().enumerate() {
            let in_the_way = tops.iter().rposition(|&top| top <= row + 2 + child.height);
            let column = if index == 0 { column } else { in_the_way.unwrap_or(column) + 1 };
            child.assign_cells([column, row + 1], tops, cells);
        }
    }
}

/// The column and the row of each key vertex. With yes/no questions, the tree's root is at the top.
/// Otherwise the top is the deepest leaf beyond the prediction, as seen from the focus.
fn cells(summary: &SearchSummary<'_>, contracted: &ContractedTree) -> Vec<[usize; 2]> {
    let from = |key: usize| LayoutNode::new(contracted, key, key, summary.focus);
    let key = |vertex| contracted.key(vertex).unwrap_or(0);
    let around = from(key(summary.focus));
    let start = summary
        .search
        .prediction
        .and_then(|prediction| around.find(key(prediction)))
        .unwrap_or(&around);
    let top = if summary.asks_under() { key(Vertex::ROOT) } else { start.farthest() };
    let mut cells = vec![[0; 2]; contracted.keys.len()];
    from(top).assign_cells([0, 0], &mut Vec::new(), &mut cells);
    cells
}

impl Canvas {
    /// Draws a triangle to the left of a point, to stand for hidden side branches. Its size grows
    /// with the logarithm of their number of vertices, and it has a stripe for each colour class.
    fn triangle(
        &mut self,
        summary: &SearchSummary<'_>,
        [x, y]: Vec2,
        hidden: &ClassCounts,
        width: f64,
    ) {
        let total = hidden.iter().sum::<u64>() as f64;
        let size = libm::log10(total.max(1.0));
        let (base, half) = (x - (20.0 + 4.0 * size).min(0.55 * width), (3.0 + 0.8 * size).min(8.0));
        let mut top = y - half;
        self.svg += "<g opacity=\"0.6\">";
        for (&count, class) in hidden.iter().zip(0..).filter(|&(&count, _)| count > 0) {
            let bottom = top + 2.0 * half * count as f64 / total;
            self.polygon([[x, y], [base, top], [base, bottom]], summary.colour(class), "none");
            top = bottom;
        }
        self.svg += "</g>";
        if total > 0.0 && width >= MIN_LABELLED_WIDTH {
            self.label([base - 3.0, y], &rounded(total), 11.0, "end", FAINT);
        }
    }
}

/// A contracted tree, with a position in the panel for each key vertex.
pub struct Schematic<'a> {
    summary: &'a SearchSummary<'a>,
    pub contracted: ContractedTree,
    /// The position of each key vertex.
    points: Vec<Vec2>,
    column_width: f64,
}

impl<'a> Schematic<'a> {
    pub fn new(summary: &'a SearchSummary<'a>) -> Self {
        let contracted = ContractedTree::new(summary);
        let cells = cells(summary, &contracted);
        let [columns, rows] =
            [0, 1].map(|axis| cells.iter().map(|cell| cell[axis]).max().unwrap_or(0) as f64);
        let (least, margin) = if contracted.is_whole { (16.0, 25.0) } else { (48.0, 80.0) };
        let room = WIDTH - margin - 85.0;
        let (column_width, row_height) =
            ((room / columns).min(MAX_COLUMN_WIDTH), (640.0 / rows).clamp(least, 56.0));
        let left = margin + (room - column_width * columns) / 2.0;
        let point = |cell: &[usize; 2]| {
            [left + column_width * cell[0] as f64, 34.0 + row_height * cell[1] as f64]
        };
        Self { summary, points: cells.iter().map(point).collect(), contracted, column_width }
    }

    fn vertices(&self, keys: [usize; 2]) -> [Vertex; 2] {
        keys.map(|key| self.contracted.keys[key].vertex)
    }

    /// The width that is free to the left of a point, and to its right.
    fn room(&self, [x, _]: Vec2) -> [f64; 2] {
        let sides = [
            self.points.iter().any(|point| point[0] < x),
            self.points.iter().any(|point| point[0] > x),
        ];
        sides.map(|has_column| if has_column { self.column_width } else { MAX_COLUMN_WIDTH })
    }

    /// The corner of a segment whose ends are in different columns: it runs across, and then down.
    /// In a tree that is drawn whole there are no triangles to avoid, so segments are straight.
    fn bend(&self, keys: [usize; 2]) -> Option<Vec2> {
        let [a, b] = keys.map(|key| self.points[key]);
        (a[0] != b[0] && !self.contracted.is_whole).then(|| [a[0].max(b[0]), a[1].min(b[1])])
    }

    fn path(&self, keys: [usize; 2]) -> String {
        let [a, b] = keys.map(|key| self.points[key]);
        let points = [Some(a), self.bend(keys), Some(b)].into_iter().flatten();
        "M".to_owned() + &points.map(|[x, y]| format!("{x:.1} {y:.1} ")).collect::<String>()
    }

    /// Draws, as curves, the edges of a small graph or DAG that are not in its spanning tree.
    fn draw_other_edges(&self, canvas: &mut Canvas) {
        let Self { summary, contracted, .. } = self;
        summary.all_edges(|edge| {
            let keys = contracted.key(edge[0]).zip(contracted.key(edge[1]));
            if let Some((a, b)) =
                keys.filter(|&(a, b)| contracted.next_to(a).all(|(next, _)| next != b))
            {
                let [[x1, y1], [x2, y2]] = [a, b].map(|key| self.points[key]);
                let [x, y] =
                    [x1.midpoint(x2) - (y1 - y2).abs().min(200.0) / 5.0, y1.midpoint(y2) + 14.0];
                let curve = format!("M{x1:.1} {y1:.1}Q{x:.1} {y:.1} {x2:.1} {y2:.1}");
                canvas.path(&curve, summary.colour(summary.class_of_edge(edge)), 1.2, "");
            }
            true
        });
    }

    fn draw_segments(&self, canvas: &mut Canvas) {
        let (summary, segments) = (self.summary, &self.contracted.segments);
        for segment in
            segments.iter().filter(|segment| summary.is_on_spine(self.vertices(segment.keys)))
        {
            canvas.path(&self.path(segment.keys), SPINE, 12.0, "");
        }
        for segment in segments {
            let ([a, b], is_long) = (segment.keys.map(|key| self.points[key]), segment.edges > 1);
            let middle = [a[0].max(b[0]), a[1].midpoint(b[1])];
            let [left, right] = self.room(middle);
            let class = summary.class_of_edge(if is_long {
                segment.next_vertices
            } else {
                self.vertices(segment.keys)
            });
            canvas.triangle(summary, middle, &segment.hidden, left);
            canvas.path(
                &self.path(segment.keys),
                summary.colour(class),
                2.2,
                if is_long { DOTTED } else { "" },
            );
            if is_long && right >= MAX_COLUMN_WIDTH {
                let edges = format!("{} edges", grouped(segment.edges));
                canvas.label([middle[0] + 10.0, middle[1]], &edges, 11.0, "start", FAINT);
            }
        }
    }

    fn mark(&self, vertex: Vertex) -> Option<Mark> {
        let (key, next) = (self.contracted.key(vertex)?, self.summary.pointed_to(vertex));
        let way = self
            .contracted
            .next_to(key)
            .find(|&(_, first)| Some(first) == next)
            .map(|(other, _)| other);
        let way = way.or_else(|| self.contracted.key(next?));
        let toward = way.map(|other| self.bend([key, other]).unwrap_or(self.points[other]));
        Some(Mark { vertex, at: self.points[key], toward })
    }

    /// Draws the panel, and returns it with its caption. `name(vertex, limit)` gives a vertex's
    /// name in at most `limit` characters.
    pub fn panel(&self, name: impl Fn(Vertex, usize) -> String) -> (String, Canvas) {
        let (Self { summary, contracted, points, .. }, marked) = (self, self.summary.marked());
        let mut canvas =
            Canvas::new((34.0 + points.iter().map(|point| point[1]).fold(0.0, f64::max)).round());
        if contracted.is_whole {
            self.draw_other_edges(&mut canvas);
        }
        self.draw_segments(&mut canvas);
        for (key, &at) in contracted.keys.iter().zip(points) {
            let [left, right] = self.room(at);
            canvas.triangle(summary, at, &key.hidden, left);
            canvas.circle(at, 3.5, summary.colour(summary.classes[key.vertex.index()]), "none");
            let is_top = summary.asks_under() && key.vertex == Vertex::ROOT;
            if is_top || (contracted.is_whole && right >= MIN_LABELLED_WIDTH) {
                let gap = if marked.contains(&key.vertex) { 19.0 } else { 8.0 };
                let text = name(key.vertex, if is_top { 18 } else { 10 });
                canvas.label([at[0] + gap, at[1] - 7.0], &text, 11.0, "start", FAINT);
            }
        }
        canvas.marks(
            summary,
            &Vec::from_iter(marked.into_iter().filter_map(|vertex| self.mark(vertex))),
        );
        let caption = match (contracted.is_whole, summary.asks_under()) {
            (true, false) => "The whole",
            (true, true) => "The whole, from the top down",
            (false, true) => "The paths from the top down to the queries",
            (false, false) if summary.tree.is_graph() => "Shortest paths from the queries",
            (false, false) => "The paths between the queries",
        };
        (caption.into(), canvas)
    }
}
