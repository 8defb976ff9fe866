//! Writes the basic shapes of a picture as SVG text. They use no style sheet and no ids, so any
//! number of pictures can be embedded in one HTML page.

use crate::report::html;

/// A position, as x and y.
pub type Vec2 = [f64; 2];

/// The width of a panel, and of the list of queries.
pub const WIDTH: f64 = 470.0;
pub const INK: &str = "#1a1a1a";
pub const FAINT: &str = "#666";
/// The colour of the band that highlights a spine.
pub const SPINE: &str = "#ffe27a";
/// The attribute that makes a line dotted. A dotted line stands for a path of several edges.
pub const DOTTED: &str = "stroke-dasharray=\"1 5\"";

pub fn distance(a: Vec2, b: Vec2) -> f64 {
    libm::hypot(a[0] - b[0], a[1] - b[1])
}

/// The point at the distance `length` from the given point, at `angle` radians from the x axis.
pub fn polar([x, y]: Vec2, length: f64, angle: f64) -> Vec2 {
    [x + length * libm::cos(angle), y + length * libm::sin(angle)]
}

/// A part of the picture, with its top left corner at the origin.
#[derive(Default)]
pub struct Canvas {
    pub svg: String,
    pub height: f64,
}

impl Canvas {
    pub fn new(height: f64) -> Self {
        Self { svg: String::new(), height }
    }

    pub fn path(&mut self, data: &str, colour: &str, width: f64, attributes: &str) {
        self.svg += &format!(
            "<path d=\"{data}\" fill=\"none\" stroke=\"{colour}\" stroke-width=\"{width:.3}\" \
             {attributes}/>\n"
        );
    }

    pub fn line(
        &mut self,
        [[x1, y1], [x2, y2]]: [Vec2; 2],
        colour: &str,
        width: f64,
        attributes: &str,
    ) {
        self.path(&format!("M{x1:.1} {y1:.1}L{x2:.1} {y2:.1}"), colour, width, attributes);
    }

    pub fn polygon(&mut self, corners: impl IntoIterator<Item = Vec2>, fill: &str, edge: &str) {
        let corners: String = corners.into_iter().map(|[x, y]| format!("{x:.1},{y:.1} ")).collect();
        self.svg += &format!("<polygon points=\"{corners}\" fill=\"{fill}\" stroke=\"{edge}\"/>\n");
    }

    pub fn circle(&mut self, [x, y]: Vec2, radius: f64, fill: &str, edge: &str) {
        self.svg += &format!(
            "<circle cx=\"{x:.1}\" cy=\"{y:.1}\" r=\"{radius}\" fill=\"{fill}\" stroke=\"{edge}\" \
             stroke-width=\"1.5\"/>\n"
        );
    }

    /// `anchor` is `start`, `middle` or `end`. The text is centred vertically on the point.
    pub fn text(&mut self, [x, y]: Vec2, text: &str, size: f64, anchor: &str, colour: &str) {
        self.svg += &format!(
            "<text x=\"{x:.1}\" y=\"{:.1}\" font-size=\"{size}\" text-anchor=\"{anchor}\" \
             fill=\"{colour}\">{}</text>\n",
            y + 0.35 * size,
            html(text)
        );
    }

    /// Draws text with a white outline, so that it stays readable over lines.
    pub fn label(&mut self, at: Vec2, text: &str, size: f64, anchor: &str, colour: &str) {
        self.svg += "<g stroke=\"#fff\" stroke-width=\"4\" paint-order=\"stroke\">";
        self.text(at, text, size, anchor, colour);
        self.svg += "</g>\n";
    }

    /// Embeds `part` with its top left corner at the given point, clipped to `WIDTH` and to the
    /// height of `part`. This canvas grows downward to hold it.
    pub fn place(&mut self, [x, y]: Vec2, part: &Self) {
        let Self { svg, height } = part;
        self.svg += &format!(
            "<svg x=\"{x}\" y=\"{y}\" width=\"{WIDTH}\" height=\"{height}\">\n{svg}</svg>\n"
        );
        self.height = self.height.max(y + height);
    }
}
