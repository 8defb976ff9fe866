//! The data of a chart, apart from how it is drawn. Series are clipped to the axes, and long ones
//! are thinned. A series with no point within the axes is dropped, so the legend does not list it.

use super::axis::Axis;
use super::style::Style;

/// A long series is cut into this many strips along the x axis, and keeps one point of each.
pub const STRIPS: usize = 200;

#[derive(Clone, Copy)]
pub struct Point {
    pub x: f64,
    pub y: f64,
    /// The lower and the upper end of the error bar, or of the band at this point.
    pub range: [f64; 2],
}

impl Point {
    pub fn exact(x: f64, y: f64) -> Self {
        Self { x, y, range: [y; 2] }
    }
}

/// How a series shows its points' ranges.
#[derive(Clone, Copy, PartialEq)]
pub enum Spread {
    Bars,
    Band,
    /// The ranges are not shown, and no line joins the points.
    Dots,
}

#[derive(Clone)]
pub struct Series {
    pub label: String,
    pub style: Style,
    /// Sorted by x, unless `spread` is `Dots`.
    pub points: Vec<Point>,
    pub spread: Spread,
    /// Whether the line leaves the chart at the top. The last point is then the place where it
    /// leaves, and not a measurement.
    pub is_cut: bool,
}

impl Series {
    pub fn new(label: &str, style: Style, points: Vec<Point>, spread: Spread) -> Self {
        Self { label: label.to_owned(), style, points, spread, is_cut: false }
    }

    /// Drops the points outside the x axis, and ends the line where it first rises above the y
    /// axis.
    fn clip(&mut self, [x, y]: &[Axis; 2]) {
        self.points.retain(|point| (x.low..=x.high).contains(&point.x));
        if let Some(at) = self.points.iter().position(|point| point.y > y.high) {
            let beyond = self.points[at];
            self.points.truncate(at);
            if let Some(&last) = self.points.last() {
                let share = (y.high - last.y) / (beyond.y - last.y);
                self.points.push(Point::exact(last.x + share * (beyond.x - last.x), y.high));
                self.is_cut = true;
            }
        }
        for point in &mut self.points {
            point.range = point.range.map(|end| end.clamp(y.low, y.high));
        }
    }

    /// Thins a long series, since thousands of points are too many for TeX and for a web page. It
    /// keeps the two ends, and the point of median y in each strip. If the series has a band, that
    /// point's range is widened to cover its whole strip. Returns whether the series was thinned.
    fn thin(&mut self, x: &Axis) -> bool {
        let [first, inner @ .., last] = &self.points[..] else { return false };
        if inner.len() <= 2 * STRIPS || self.spread == Spread::Dots {
            return false;
        }
        let strip = |point: &Point| (x.fraction(point.x) * STRIPS as f64) as usize;
        let mut kept = vec![*first];
        for points in inner.chunk_by(|a, b| strip(a) == strip(b)) {
            let mut by_height = points.to_vec();
            by_height.sort_by(|a, b| a.y.total_cmp(&b.y));
            let median = by_height[points.len() / 2];
            let ranges = points.iter().map(|point| point.range);
            let whole = ranges.reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])]);
            let band = whole.filter(|_| self.spread == Spread::Band);
            kept.push(Point { range: band.unwrap_or(median.range), ..median });
        }
        kept.push(*last);
        self.points = kept;
        true
    }

    /// The points that get a marker and an error bar. Unless they are dots, they are at least
    /// `room` apart, as a fraction of the x axis.
    pub fn marked(&self, x: &Axis, room: f64) -> Vec<Point> {
        let mut points = self.points[..self.points.len() - usize::from(self.is_cut)].to_vec();
        points.dedup_by(|next, kept| {
            self.spread != Spread::Dots && x.fraction(next.x) - x.fraction(kept.x) < room
        });
        points
    }

    /// The outline of the band as a polygon. It is empty if the series has no band.
    pub fn band(&self) -> Vec<(f64, f64)> {
        let edge = |side: usize| self.points.iter().map(move |point| (point.x, point.range[side]));
        edge(0).chain(edge(1).rev()).filter(|_| self.spread == Spread::Band).collect()
    }
}

/// One plot within a chart. All the panels of a chart have the same ranges on their axes.
pub struct Panel {
    pub title: String,
    pub series: Vec<Series>,
}

impl Panel {
    pub fn of(series: Vec<Series>) -> Self {
        Self { title: String::new(), series }
    }
}

pub struct Chart {
    pub title: String,
    pub axes: [Axis; 2],
    /// A shaded range of x, and its label.
    pub shade: Option<([f64; 2], String)>,
    pub panels: Vec<Panel>,
    /// Whether any series had so many points that it was thinned.
    pub is_thinned: bool,
}

impl Chart {
    pub fn new(
        title: String,
        axes: [Axis; 2],
        shade: Option<([f64; 2], String)>,
        mut panels: Vec<Panel>,
    ) -> Self {
        let mut is_thinned = false;
        for panel in &mut panels {
            for series in &mut panel.series {
                series.clip(&axes);
                is_thinned |= series.thin(&axes[0]);
            }
            panel.series.retain(|series| !series.points.is_empty());
        }
        let shade = shade
            .map(|(ends, label)| (ends.map(|end| end.clamp(axes[0].low, axes[0].high)), label));
        Self { title, axes, shade: shade.filter(|([low, high], _)| low < high), panels, is_thinned }
    }

    /// The entries of the legend: the first series with each label.
    pub fn legend(&self) -> Vec<&Series> {
        let mut listed: Vec<&Series> = Vec::new();
        for series in self.panels.iter().flat_map(|panel| &panel.series) {
            if listed.iter().all(|other| other.label != series.label) {
                listed.push(series);
            }
        }
        listed
    }
}
