//! The shapes that a picture is made of. They use no style sheet and no ids, so that any number of
//! pictures can stand in one page.

use crate::report::html;

pub type Point = [f64; 2];

/// The width of a panel, and of the list.
pub const WIDTH: f64 = 470.0;
pub const INK: &str = "#1a1a1a";
pub const FAINT: &str = "#666";
/// The band under a spine.
pub const SPINE: &str = "#ffe27a";
/// For a path of several edges.
pub const DOTTED: &str = "stroke-dasharray=\"1 5\"";

pub fn distance(a: Point, b: Point) -> f64 {
    libm::hypot(a[0] - b[0], a[1] - b[1])
}

/// The point that far from `from`, at an angle from the x axis.
pub fn polar([x, y]: Point, length: f64, angle: f64) -> Point {
    [x + length * libm::cos(angle), y + length * libm::sin(angle)]
}

/// A part of the picture, with its top left corner at the origin.
#[derive(Default)]
pub struct Pen {
    pub svg: String,
    pub height: f64,
}

impl Pen {
    pub fn new(height: f64) -> Self {
        Self { svg: String::new(), height }
    }

    pub fn path(&mut self, data: &str, colour: &str, width: f64, more: &str) {
        self.svg += &format!(
            "<path d=\"{data}\" fill=\"none\" stroke=\"{colour}\" stroke-width=\"{width:.3}\" {more}/>\n"
        );
    }

    pub fn line(&mut self, [[x1, y1], [x2, y2]]: [Point; 2], colour: &str, width: f64, more: &str) {
        self.path(&format!("M{x1:.1} {y1:.1}L{x2:.1} {y2:.1}"), colour, width, more);
    }

    pub fn polygon(&mut self, corners: impl IntoIterator<Item = Point>, fill: &str, edge: &str) {
        let corners: String = corners.into_iter().map(|[x, y]| format!("{x:.1},{y:.1} ")).collect();
        self.svg += &format!("<polygon points=\"{corners}\" fill=\"{fill}\" stroke=\"{edge}\"/>\n");
    }

    pub fn circle(&mut self, [x, y]: Point, radius: f64, fill: &str, edge: &str) {
        self.svg += &format!(
            "<circle cx=\"{x:.1}\" cy=\"{y:.1}\" r=\"{radius}\" fill=\"{fill}\" stroke=\"{edge}\" \
             stroke-width=\"1.5\"/>\n"
        );
    }

    /// `anchor` is `start`, `middle` or `end`. The text's middle is at the point's height.
    pub fn text(&mut self, [x, y]: Point, text: &str, (size, anchor): (f64, &str), colour: &str) {
        self.svg += &format!(
            "<text x=\"{x:.1}\" y=\"{:.1}\" font-size=\"{size}\" text-anchor=\"{anchor}\" \
             fill=\"{colour}\">{}</text>\n",
            y + 0.35 * size,
            html(text)
        );
    }

    /// Text that stays readable over lines.
    pub fn label(&mut self, at: Point, text: &str, style: (f64, &str), colour: &str) {
        self.svg += "<g stroke=\"#fff\" stroke-width=\"4\" paint-order=\"stroke\">";
        self.text(at, text, style, colour);
        self.svg += "</g>\n";
    }

    /// Adds another part, cut off at its edges.
    pub fn place(&mut self, [x, y]: Point, part: &Self) {
        let Self { svg, height } = part;
        self.svg += &format!(
            "<svg x=\"{x}\" y=\"{y}\" width=\"{WIDTH}\" height=\"{height}\">\n{svg}</svg>\n"
        );
        self.height = self.height.max(y + height);
    }
}
