//! Drawing a chart as SVG. Each strategy has its own colour (from Okabe and Ito's palette, which
//! the colour-blind can tell apart), dashes and marker, so a plot reads in greyscale too.

use plotters::coord::Shift;
use plotters::coord::ranged1d::{DefaultFormatting, KeyPointHint};
use plotters::coord::types::RangedCoordf64;
use plotters::element::DashedPathElement;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use super::table::plain;
use crate::base::error::{Error, Result};
use crate::base::words::grouped;
use crate::search::Strategy;

/// plotters rounds to whole units, so a chart is drawn at twice the size that it is shown at.
const WIDTH: u32 = 1200;
const HEIGHT: u32 = 840;
const SHADE: RGBColor = RGBColor(232, 232, 232);

type Area<'a> = DrawingArea<SVGBackend<'a>, Shift>;
type Drawn<T = ()> = std::result::Result<T, DrawingAreaErrorKind<std::io::Error>>;

#[derive(Clone, Copy)]
pub struct Style {
    colour: RGBColor,
    /// The lengths of a dash and a gap.
    dashes: Option<(u32, u32)>,
    /// The marker's corners, and whether it is filled.
    marker: (&'static [(i32, i32)], bool),
}

impl Style {
    pub const REFERENCE: Self = Self { colour: BLACK, dashes: Some((3, 7)), marker: (&[], false) };
    pub const BOUND: Self = Self {
        colour: BLACK,
        dashes: None,
        marker: (&[(-10, -2), (10, -2), (10, 2), (-10, 2)], true),
    };

    /// `number` tells the user's strategies apart.
    pub fn of(strategy: Strategy, number: usize) -> Self {
        const ROUND: &[(i32, i32)] =
            &[(7, 3), (3, 7), (-3, 7), (-7, 3), (-7, -3), (-3, -7), (3, -7), (7, -3)];
        const SQUARE: &[(i32, i32)] = &[(6, 6), (-6, 6), (-6, -6), (6, -6)];
        const TRIANGLE: &[(i32, i32)] = &[(0, -9), (8, 6), (-8, 6)];
        const DIAMOND: &[(i32, i32)] = &[(0, -9), (8, 0), (0, 9), (-8, 0)];
        const WEDGE: &[(i32, i32)] = &[(0, 9), (8, -6), (-8, -6)];
        const CROSS: &[(i32, i32)] =
            &[(0, -4), (8, -8), (4, 0), (8, 8), (0, 4), (-8, 8), (-4, 0), (-8, -8)];
        let ((red, green, blue), dashes, marker) = match strategy {
            Strategy::Trace => ((90, 90, 90), Some((4, 7)), (DIAMOND, false)),
            Strategy::Centroid => ((213, 94, 0), Some((18, 9)), (SQUARE, false)),
            Strategy::Spine => ((0, 114, 178), None, (ROUND, true)),
            Strategy::SpineTopdown => ((86, 180, 233), Some((10, 6)), (ROUND, false)),
            Strategy::SpineLiteral => ((204, 121, 167), Some((28, 7)), (TRIANGLE, false)),
            Strategy::Robust => ((230, 159, 0), None, (SQUARE, true)),
            Strategy::Bayes => ((0, 0, 0), None, (DIAMOND, true)),
            Strategy::Custom => (
                [(136, 34, 85), (51, 34, 136), (153, 153, 51), (68, 170, 153), (102, 51, 0)]
                    [number % 5],
                [None, Some((14, 5)), Some((6, 4))][number % 3],
                ([WEDGE, CROSS][number % 2], number % 4 < 2),
            ),
            Strategy::Weighted => ((0, 158, 115), None, (TRIANGLE, true)),
        };
        Self { colour: RGBColor(red, green, blue), dashes, marker }
    }

    fn draw_line(self, area: &Area<'_>, points: &[(i32, i32)]) -> Drawn {
        let stroke = self.colour.stroke_width(3);
        match self.dashes {
            Some((dash, gap)) => {
                area.draw(&DashedPathElement::new(points.iter().copied(), dash, gap, stroke))
            }
            None => area.draw(&PathElement::new(points, stroke)),
        }
    }

    fn draw_marker(self, area: &Area<'_>, (x, y): (i32, i32)) -> Drawn {
        let (corners, filled) = self.marker;
        let outline: Vec<_> =
            corners.iter().chain(corners.iter().take(2)).map(|(dx, dy)| (x + dx, y + dy)).collect();
        area.draw(&Polygon::new(outline.clone(), if filled { self.colour } else { WHITE }))?;
        area.draw(&PathElement::new(outline, self.colour.stroke_width(2)))
    }
}

pub struct Series {
    pub label: String,
    pub style: Style,
    /// By rising x.
    pub points: Vec<(f64, f64)>,
    /// Whether a line joins the points.
    pub joined: bool,
    /// The upper edge of a band above the points.
    pub band: Vec<(f64, f64)>,
}

pub struct Chart {
    pub title: String,
    pub labels: [&'static str; 2],
    /// Both axes start at 0, or at 1 if logarithmic.
    pub limits: (f64, f64),
    pub logarithmic: bool,
    /// A shaded range of x, and its label.
    pub shade: Option<(f64, f64, String)>,
    /// Each gets its own axes.
    pub panels: Vec<Vec<Series>>,
}

fn font(size: u32) -> TextStyle<'static> {
    ("Helvetica, Arial, sans-serif", size).into()
}

/// Round numbers from 0 to `limit`, at most `most` steps.
fn ticks(limit: f64, most: f64) -> Vec<f64> {
    let steps = (0..12).flat_map(|power| [1.0, 2.0, 5.0].map(|digit| digit * 10f64.powi(power)));
    let step = steps.into_iter().find(|step| limit / step <= most).unwrap_or(limit);
    (0..).map(|count| f64::from(count) * step).take_while(|&tick| tick <= limit).collect()
}

/// An axis from 0 to a limit, with these ticks.
struct Axis(f64, Vec<f64>);

impl Ranged for Axis {
    type FormatOption = DefaultFormatting;
    type ValueType = f64;

    fn map(&self, value: &f64, pixels: (i32, i32)) -> i32 {
        RangedCoordf64::from(self.range()).map(value, pixels)
    }

    fn key_points<Hint: KeyPointHint>(&self, hint: Hint) -> Vec<f64> {
        if hint.weight().allow_light_points() { Vec::new() } else { self.1.clone() }
    }

    fn range(&self) -> std::ops::Range<f64> {
        0.0..self.0
    }
}

impl Chart {
    pub fn svg(&self) -> Result<String> {
        let mut svg = String::new();
        let area = SVGBackend::with_string(&mut svg, (WIDTH, HEIGHT)).into_drawing_area();
        self.draw(&area).map_err(|error| Error::Failed(format!("cannot draw a plot: {error}")))?;
        drop(area);
        let size =
            |scale: u32| format!("width=\"{}\" height=\"{}\"", WIDTH / scale, HEIGHT / scale);
        Ok(svg.replacen(&size(1), &size(2), 1))
    }

    fn draw(&self, area: &Area<'_>) -> Drawn {
        area.fill(&WHITE)?;
        let title = plain(&self.title);
        area.draw_text(
            &title,
            &font((2500 / title.chars().count().max(1) as u32).clamp(16, 38)),
            (24, 18),
        )?;
        let top = self.draw_legend(area)?;
        let columns = self.panels.len().clamp(1, 3);
        let cells = area
            .margin(top, 44, 44, 0)
            .split_evenly((self.panels.len().div_ceil(columns).max(1), columns));
        self.panels
            .iter()
            .zip(cells)
            .try_for_each(|(series, cell)| self.draw_panel(area, &cell, series, columns))?;
        let centred = font(32).pos(Pos::new(HPos::Center, VPos::Center));
        area.draw_text(self.labels[0], &centred, (WIDTH as i32 / 2 + 40, HEIGHT as i32 - 28))?;
        area.draw_text(
            self.labels[1],
            &centred.transform(FontTransform::Rotate270),
            (28, (HEIGHT as i32 + top - 80) / 2),
        )?;
        area.present()
    }

    /// Above the axes, where it hides nothing. Returns its lower edge.
    fn draw_legend(&self, area: &Area<'_>) -> Drawn<i32> {
        let series = self.panels.iter().flatten().map(|series| (&series.label, Some(series)));
        let (mut x, mut y) = (28, 84);
        for (label, series) in series.chain(self.shade.iter().map(|shade| (&shade.2, None))) {
            let width = 104 + 12 * label.len() as i32;
            if x + width > WIDTH as i32 {
                (x, y) = (28, y + 38);
            }
            match series {
                Some(series) => {
                    if series.joined {
                        series.style.draw_line(area, &[(x, y), (x + 64, y)])?;
                    }
                    series.style.draw_marker(area, (x + 32, y))?;
                }
                None => area
                    .draw(&Rectangle::new([(x + 12, y - 13), (x + 64, y + 13)], SHADE.filled()))?,
            }
            area.draw_text(label, &font(30), (x + 74, y - 10))?;
            x += width;
        }
        Ok(y + 22)
    }

    fn draw_panel(
        &self,
        page: &Area<'_>,
        cell: &Area<'_>,
        panel: &[Series],
        columns: usize,
    ) -> Drawn {
        let scaled = |x: f64| if self.logarithmic { x.log10() } else { x };
        let (right, top) = (scaled(self.limits.0.max(2.0)), self.limits.1.max(2.0));
        let most = 10.0 / columns as f64;
        let x_ticks = match ticks(right, most.max(4.0)) {
            _ if self.logarithmic && right < 2.0 => [1.0, 2.0, 5.0, 10.0, 20.0, 50.0]
                .map(scaled)
                .into_iter()
                .filter(|&x| x <= right)
                .collect(),
            ticks => ticks,
        };
        let mut chart = ChartBuilder::on(cell)
            .margin(10)
            .margin_right(36)
            .x_label_area_size(44)
            .y_label_area_size(54)
            .build_cartesian_2d(Axis(right, x_ticks), Axis(top, ticks(top, 8.0)))?;
        if let Some((low, high, _)) = self.shade {
            let corners = [(scaled(low).max(0.0), 0.0), (scaled(high).min(right), top)];
            chart.plotting_area().draw(&Rectangle::new(corners, SHADE.filled()))?;
        }
        let x_label =
            |&x: &f64| match (if self.logarithmic { 10f64.powf(x) } else { x }).round() as u64 {
                value @ 1_000_000.. if self.logarithmic => format!("{}M", value / 1_000_000),
                value @ 1000.. if self.logarithmic => format!("{}k", value / 1000),
                value => grouped(value),
            };
        chart
            .configure_mesh()
            .bold_line_style(BLACK.mix(0.12))
            .label_style(font(28))
            .x_label_formatter(&x_label)
            .y_label_formatter(&|y| format!("{y}"))
            .draw()?;

        let place = |points: &[(f64, f64)]| {
            let inside = points
                .iter()
                .map(|&(x, y)| (scaled(x), y))
                .filter(|point| (0.0..=right).contains(&point.0));
            let (line, cut) = cut_at(inside, top);
            (line.iter().map(|point| chart.backend_coord(point)).collect::<Vec<_>>(), cut)
        };
        for series in panel {
            let (mut line, cut) = place(&series.points);
            if !series.band.is_empty() {
                let edge = place(&series.band).0;
                page.draw(&Polygon::new(
                    [&line[..], &edge.iter().rev().copied().collect::<Vec<_>>()].concat(),
                    series.style.colour.mix(0.22),
                ))?;
                page.draw(&PathElement::new(edge, series.style.colour.stroke_width(1)))?;
            }
            if series.joined {
                series.style.draw_line(page, &line)?;
                line.truncate(line.len() - usize::from(cut));
                line.dedup_by(|next, kept| next.0 - kept.0 < 30);
            }
            line.into_iter().try_for_each(|point| series.style.draw_marker(page, point))?;
        }
        Ok(())
    }
}

/// The line until it first rises past `top`, and whether it does. plotters would bend it along the
/// edge.
fn cut_at(points: impl Iterator<Item = (f64, f64)>, top: f64) -> (Vec<(f64, f64)>, bool) {
    let mut line: Vec<(f64, f64)> = Vec::new();
    for (x, y) in points {
        match line.last() {
            _ if y <= top => line.push((x, y)),
            Some(&(last_x, last_y)) => {
                line.push((last_x + (x - last_x) * (top - last_y) / (y - last_y), top));
                return (line, true);
            }
            None => break,
        }
    }
    (line, false)
}
