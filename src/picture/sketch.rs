//! A search without coordinates: its skeleton as a tree that runs down the page, with the way from
//! the prediction to the target as a straight line.

use super::marks::Mark;
use super::pen::{DOTTED, FAINT, Pen, Point, SPINE, WIDTH};
use super::skeleton::{Mass, Skeleton};
use super::story::Story;
use crate::base::words::{grouped, rounded};
use crate::tree::Vertex;

/// Lanes that are narrower than this have no room for numbers.
const LABELLED: f64 = 70.0;
/// The widest lane, which has room for numbers on both sides.
const WIDE: f64 = 135.0;

/// A joint with all that lies beyond it. It is a few dozen joints deep at most.
struct Branch {
    joint: usize,
    height: usize,
    has_focus: bool,
    /// The one with the focus first, and then the tallest.
    next: Vec<Self>,
}

impl Branch {
    fn new(skeleton: &Skeleton, joint: usize, from: usize, focus: Vertex) -> Self {
        let beyond = skeleton.next_to(joint).filter(|own| own.0 != from);
        let mut next: Vec<_> = beyond.map(|own| Self::new(skeleton, own.0, joint, focus)).collect();
        next.sort_by_key(|own| std::cmp::Reverse((own.has_focus, own.height)));
        let height = next.iter().map(|own| own.height + 1).max().unwrap_or(0);
        let has_focus =
            skeleton.joints[joint].vertex == focus || next.iter().any(|own| own.has_focus);
        Self { joint, height, has_focus, next }
    }

    fn find(&self, joint: usize) -> Option<&Self> {
        if self.joint == joint {
            Some(self)
        } else {
            self.next.iter().find_map(|own| own.find(joint))
        }
    }

    fn farthest(&self) -> usize {
        self.next.iter().max_by_key(|own| own.height).map_or(self.joint, Self::farthest)
    }

    /// Gives each joint a lane and a row. `tops` has the first row in use of each lane.
    fn lay(&self, [lane, row]: [usize; 2], tops: &mut Vec<usize>, cells: &mut [[usize; 2]]) {
        cells[self.joint] = [lane, row];
        tops.resize(tops.len().max(lane + 1), usize::MAX);
        tops[lane] = tops[lane].min(row);
        for (index, own) in self.next.iter().enumerate() {
            let in_the_way = tops.iter().rposition(|&top| top <= row + 2 + own.height);
            let lane = if index == 0 { lane } else { in_the_way.unwrap_or(lane) + 1 };
            own.lay([lane, row + 1], tops, cells);
        }
    }
}

/// Each joint's lane and row. The root of yes/no questions is at the top.
fn cells(story: &Story<'_>, skeleton: &Skeleton) -> Vec<[usize; 2]> {
    let from = |joint: usize| Branch::new(skeleton, joint, joint, story.focus);
    let joint = |vertex| skeleton.joint(vertex).unwrap_or(0);
    let around = from(joint(story.focus));
    let start = story.search.prediction.and_then(|own| around.find(joint(own))).unwrap_or(&around);
    let top = if story.asks_under() { joint(Vertex::ROOT) } else { start.farthest() };
    let mut cells = vec![[0; 2]; skeleton.joints.len()];
    from(top).lay([0, 0], &mut Vec::new(), &mut cells);
    cells
}

impl Pen {
    /// A triangle to the left of a point, which grows with the logarithm of what it stands for.
    fn wedge(&mut self, story: &Story<'_>, [x, y]: Point, mass: &Mass, lane: f64) {
        let total = mass.iter().sum::<u64>() as f64;
        let size = libm::log10(total.max(1.0));
        let (base, half) = (x - (20.0 + 4.0 * size).min(0.55 * lane), (3.0 + 0.8 * size).min(8.0));
        let mut top = y - half;
        self.svg += "<g opacity=\"0.6\">";
        for (&count, fate) in mass.iter().zip(0..).filter(|own| *own.0 > 0) {
            let bottom = top + 2.0 * half * count as f64 / total;
            self.polygon([[x, y], [base, top], [base, bottom]], story.colour(fate), "none");
            top = bottom;
        }
        self.svg += "</g>";
        if total > 0.0 && lane >= LABELLED {
            self.label([base - 3.0, y], &rounded(total), (11.0, "end"), FAINT);
        }
    }
}

/// A skeleton on the page.
pub struct Sketch<'a> {
    story: &'a Story<'a>,
    pub skeleton: Skeleton,
    /// By joint.
    points: Vec<Point>,
    /// The width of a lane.
    lane: f64,
}

impl<'a> Sketch<'a> {
    pub fn new(story: &'a Story<'a>) -> Self {
        let skeleton = Skeleton::new(story);
        let cells = cells(story, &skeleton);
        let [lanes, rows] =
            [0, 1].map(|axis| cells.iter().map(|cell| cell[axis]).max().unwrap_or(0) as f64);
        let (least, margin) = if skeleton.is_whole { (16.0, 25.0) } else { (48.0, 80.0) };
        let room = WIDTH - margin - 85.0;
        let (lane, row) = ((room / lanes).min(WIDE), (640.0 / rows).clamp(least, 56.0));
        let left = margin + (room - lane * lanes) / 2.0;
        let point = |cell: &[usize; 2]| [left + lane * cell[0] as f64, 34.0 + row * cell[1] as f64];
        Self { story, points: cells.iter().map(point).collect(), skeleton, lane }
    }

    fn vertices(&self, joints: [usize; 2]) -> [Vertex; 2] {
        joints.map(|own| self.skeleton.joints[own].vertex)
    }

    /// The width that is free to the left of a point, and to its right.
    fn room(&self, [x, _]: Point) -> [f64; 2] {
        let sides =
            [self.points.iter().any(|own| own[0] < x), self.points.iter().any(|own| own[0] > x)];
        sides.map(|has_lane| if has_lane { self.lane } else { WIDE })
    }

    /// A bone that changes lanes goes across, and then down. Without triangles it goes straight.
    fn bend(&self, joints: [usize; 2]) -> Option<Point> {
        let [a, b] = joints.map(|own| self.points[own]);
        (a[0] != b[0] && !self.skeleton.is_whole).then(|| [a[0].max(b[0]), a[1].min(b[1])])
    }

    fn path(&self, joints: [usize; 2]) -> String {
        let [a, b] = joints.map(|own| self.points[own]);
        let points = [Some(a), self.bend(joints), Some(b)].into_iter().flatten();
        "M".to_owned() + &points.map(|[x, y]| format!("{x:.1} {y:.1} ")).collect::<String>()
    }

    /// The edges of a small graph that are no bones.
    fn draw_other_edges(&self, pen: &mut Pen) {
        let Self { story, skeleton, .. } = self;
        story.all_edges(|edge| {
            let joints = skeleton.joint(edge[0]).zip(skeleton.joint(edge[1]));
            if let Some((a, b)) = joints.filter(|&(a, b)| skeleton.next_to(a).all(|own| own.0 != b))
            {
                let [[x1, y1], [x2, y2]] = [a, b].map(|own| self.points[own]);
                let [x, y] =
                    [x1.midpoint(x2) - (y1 - y2).abs().min(200.0) / 5.0, y1.midpoint(y2) + 14.0];
                let curve = format!("M{x1:.1} {y1:.1}Q{x:.1} {y:.1} {x2:.1} {y2:.1}");
                pen.path(&curve, story.colour(story.fate_of_edge(edge)), 1.2, "");
            }
            true
        });
    }

    fn draw_bones(&self, pen: &mut Pen) {
        let (story, bones) = (self.story, &self.skeleton.bones);
        for bone in bones.iter().filter(|bone| story.is_on_spine(self.vertices(bone.joints))) {
            pen.path(&self.path(bone.joints), SPINE, 12.0, "");
        }
        for bone in bones {
            let ([a, b], is_long) = (bone.joints.map(|own| self.points[own]), bone.edges > 1);
            let middle = [a[0].max(b[0]), a[1].midpoint(b[1])];
            let [left, right] = self.room(middle);
            let fate =
                story.fate_of_edge(if is_long { bone.steps } else { self.vertices(bone.joints) });
            pen.wedge(story, middle, &bone.mass, left);
            pen.path(
                &self.path(bone.joints),
                story.colour(fate),
                2.2,
                if is_long { DOTTED } else { "" },
            );
            if is_long && right >= WIDE {
                let edges = format!("{} edges", grouped(bone.edges));
                pen.label([middle[0] + 10.0, middle[1]], &edges, (11.0, "start"), FAINT);
            }
        }
    }

    fn mark(&self, vertex: Vertex) -> Option<Mark> {
        let (joint, next) = (self.skeleton.joint(vertex)?, self.story.pointed_to(vertex));
        let way = self.skeleton.next_to(joint).find(|own| Some(own.1) == next).map(|own| own.0);
        let way = way.or_else(|| self.skeleton.joint(next?));
        let toward = way.map(|other| self.bend([joint, other]).unwrap_or(self.points[other]));
        Some(Mark { vertex, at: self.points[joint], toward })
    }

    /// The panel with its caption. `name` spells a vertex in at most so many letters.
    pub fn panel(&self, name: impl Fn(Vertex, usize) -> String) -> (String, Pen) {
        let (Self { story, skeleton, points, .. }, marked) = (self, self.story.marked());
        let mut pen =
            Pen::new((34.0 + points.iter().map(|own| own[1]).fold(0.0, f64::max)).round());
        skeleton.is_whole.then(|| self.draw_other_edges(&mut pen));
        self.draw_bones(&mut pen);
        for (joint, &at) in skeleton.joints.iter().zip(points) {
            let [left, right] = self.room(at);
            pen.wedge(story, at, &joint.mass, left);
            pen.circle(at, 3.5, story.colour(story.fates[joint.vertex.index()]), "none");
            let is_top = story.asks_under() && joint.vertex == Vertex::ROOT;
            if is_top || (skeleton.is_whole && right >= LABELLED) {
                let gap = if marked.contains(&joint.vertex) { 19.0 } else { 8.0 };
                let text = name(joint.vertex, if is_top { 18 } else { 10 });
                pen.label([at[0] + gap, at[1] - 7.0], &text, (11.0, "start"), FAINT);
            }
        }
        pen.marks(story, &Vec::from_iter(marked.into_iter().filter_map(|own| self.mark(own))));
        let caption = match (skeleton.is_whole, story.asks_under()) {
            (true, false) => "The whole",
            (true, true) => "The whole, from the top down",
            (false, true) => "The paths from the top down to the queries",
            (false, false) if story.tree.is_graph() => "Shortest paths from the queries",
            (false, false) => "The paths between the queries",
        };
        (caption.into(), pen)
    }
}
