//! Draws a chart as SVG, with the drawing primitives of the `plotters` crate.

use plotters::coord::Shift;
use plotters::element::DashedPathElement;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use super::layout::{Chart, Panel, Spread};
use super::style::{Marker, Style};
use crate::base::error::{Error, Result};
use crate::report::markup::escape::plain;

/// plotters rounds to whole units, so a chart is drawn at twice the size that it is shown at.
const WIDTH: i32 = 1200;
const HEIGHT: i32 = 840;
const SHADE: RGBColor = RGBColor(232, 232, 232);

pub type Area<'a> = DrawingArea<SVGBackend<'a>, Shift>;
pub type Drawn<T = ()> = std::result::Result<T, DrawingAreaErrorKind<std::io::Error>>;

pub fn font(size: u32, across: HPos) -> TextStyle<'static> {
    TextStyle::from(("Helvetica, Arial, sans-serif", size)).pos(Pos::new(across, VPos::Center))
}

fn colour(Style { colour: [red, green, blue], .. }: Style) -> RGBColor {
    RGBColor(red, green, blue)
}

fn draw_line(area: &Area<'_>, style: Style, points: Vec<(i32, i32)>) -> Drawn {
    let stroke = colour(style).stroke_width(3);
    match style.dashes {
        Some((dash, gap)) => area.draw(&DashedPathElement::new(points, dash, gap, stroke)),
        None => area.draw(&PathElement::new(points, stroke)),
    }
}

fn draw_marker(area: &Area<'_>, style: Style, (x, y): (i32, i32)) -> Drawn {
    let corners: &[(i32, i32)] = match style.marker {
        Marker::None => return Ok(()),
        Marker::Round => &[(7, 3), (3, 7), (-3, 7), (-7, 3), (-7, -3), (-3, -7), (3, -7), (7, -3)],
        Marker::Square => &[(6, 6), (-6, 6), (-6, -6), (6, -6)],
        Marker::Triangle => &[(0, -9), (8, 6), (-8, 6)],
        Marker::Diamond => &[(0, -9), (8, 0), (0, 9), (-8, 0)],
        Marker::Pentagon => &[(0, -9), (9, -3), (5, 7), (-5, 7), (-9, -3)],
        Marker::Bar => &[(-10, -2), (10, -2), (10, 2), (-10, 2)],
    };
    let outline: Vec<_> =
        corners.iter().chain(&corners[..2]).map(|(dx, dy)| (x + dx, y + dy)).collect();
    area.draw(&Polygon::new(outline.clone(), if style.is_filled { colour(style) } else { WHITE }))?;
    area.draw(&PathElement::new(outline, colour(style).stroke_width(2)))
}

/// The SVG of what `draw` puts on a white picture of this size.
pub fn to_svg(
    (width, height): (i32, i32),
    draw: impl FnOnce(&Area<'_>) -> Drawn,
) -> Result<String> {
    let mut svg = String::new();
    let area = SVGBackend::with_string(&mut svg, (width as u32, height as u32)).into_drawing_area();
    let drawn = area.fill(&WHITE).and_then(|()| draw(&area)).and_then(|()| area.present());
    drawn.map_err(|error| Error::Failed(format!("cannot draw a plot: {error}")))?;
    drop(area);
    let size = |scale: i32| format!("width=\"{}\" height=\"{}\"", width / scale, height / scale);
    Ok(svg.replacen(&size(1), &size(2), 1))
}

impl Chart {
    pub(super) fn svg(&self) -> Result<String> {
        to_svg((WIDTH, HEIGHT), |area| self.draw(area))
    }

    fn draw(&self, area: &Area<'_>) -> Drawn {
        let title = plain(&self.title);
        let size = (2500 / title.chars().count().max(1) as u32).clamp(16, 42);
        area.draw_text(&title, &font(size, HPos::Left), (24, 34))?;
        let (top, bottom) = (self.draw_legend(area)?, HEIGHT - 48);
        let columns = if self.panels.len() == 4 { 2 } else { self.panels.len().clamp(1, 3) };
        let rows = self.panels.len().div_ceil(columns).max(1);
        let (width, height) = ((WIDTH - 56) / columns as i32, (bottom - top) / rows as i32);
        for (index, panel) in self.panels.iter().enumerate() {
            let corner =
                (50 + width * (index % columns) as i32, top + height * (index / columns) as i32);
            self.draw_panel(area, panel, corner, (width, height))?;
        }
        let label = font(36, HPos::Center);
        area.draw_text(&plain(&self.axes[0].label), &label, (WIDTH / 2 + 50, HEIGHT - 28))?;
        area.draw_text(
            &self.axes[1].label,
            &label.transform(FontTransform::Rotate270),
            (26, (top + bottom - 40) / 2),
        )
    }

    /// Draws the legend above the panels, where it hides no data. Returns the y of its lower edge.
    fn draw_legend(&self, area: &Area<'_>) -> Drawn<i32> {
        let series = self.legend().into_iter().map(|series| (&series.label, Some(series)));
        let (mut x, mut y) = (28, 86);
        for (label, series) in series.chain(self.shade.iter().map(|shade| (&shade.1, None))) {
            let width = 104 + 15 * label.chars().count() as i32;
            if x + width > WIDTH {
                (x, y) = (28, y + 40);
            }
            match series {
                Some(series) => {
                    if series.spread != Spread::Dots {
                        draw_line(area, series.style, vec![(x, y), (x + 64, y)])?;
                    }
                    draw_marker(area, series.style, (x + 32, y))?;
                }
                None => area
                    .draw(&Rectangle::new([(x + 12, y - 13), (x + 64, y + 13)], SHADE.filled()))?,
            }
            area.draw_text(label, &font(34, HPos::Left), (x + 74, y))?;
            x += width;
        }
        Ok(y + 24)
    }

    fn draw_panel(
        &self,
        area: &Area<'_>,
        panel: &Panel,
        corner: (i32, i32),
        (width, height): (i32, i32),
    ) -> Drawn {
        let [x_axis, y_axis] = &self.axes;
        let (left, right) = (corner.0 + 84, corner.0 + width - 30);
        let (top, bottom) =
            (corner.1 + if panel.title.is_empty() { 14 } else { 46 }, corner.1 + height - 50);
        let at = |x: f64, y: f64| {
            let along = |share: f64, length: i32| (share * f64::from(length)).round() as i32;
            (
                left + along(x_axis.fraction(x), right - left),
                bottom - along(y_axis.fraction(y), bottom - top),
            )
        };
        if !panel.title.is_empty() {
            let size = (2 * width as u32 / panel.title.chars().count() as u32).clamp(16, 34);
            area.draw_text(
                &plain(&panel.title),
                &font(size, HPos::Center),
                ((left + right) / 2, top - 22),
            )?;
        }
        if let Some(([low, high], _)) = self.shade {
            area.draw(&Rectangle::new(
                [at(low, y_axis.high), at(high, y_axis.low)],
                SHADE.filled(),
            ))?;
        }
        for (x, text) in x_axis.ticks(((right - left) / 110).max(3) as usize) {
            area.draw(&PathElement::new([at(x, y_axis.low), at(x, y_axis.high)], BLACK.mix(0.12)))?;
            area.draw_text(
                &plain(&text),
                &font(32, HPos::Center),
                (at(x, y_axis.low).0, bottom + 26),
            )?;
        }
        for (y, text) in y_axis.ticks(((bottom - top) / 70).max(3) as usize) {
            area.draw(&PathElement::new(
                [at(x_axis.low, y), at(x_axis.high, y)],
                BLACK.mix(if y == 0.0 { 1.0 } else { 0.12 }),
            ))?;
            area.draw_text(&text, &font(32, HPos::Right), (left - 14, at(x_axis.low, y).1))?;
        }
        area.draw(&PathElement::new([(left, top), (left, bottom), (right, bottom)], BLACK))?;
        for series in &panel.series {
            let style = series.style;
            if let band @ [_, ..] = &series.band()[..] {
                let outline: Vec<_> = band.iter().map(|&(x, y)| at(x, y)).collect();
                area.draw(&Polygon::new(outline, colour(style).mix(0.22)))?;
            }
            if series.spread != Spread::Dots {
                draw_line(
                    area,
                    style,
                    series.points.iter().map(|point| at(point.x, point.y)).collect(),
                )?;
            }
            for point in series.marked(x_axis, 30.0 / f64::from(right - left)) {
                // A band with only one point has no width, so its range is drawn as a bar.
                if series.spread == Spread::Bars || series.points.len() == 1 {
                    let bar = point.range.map(|end| at(point.x, end));
                    area.draw(&PathElement::new(bar, colour(style).stroke_width(3)))?;
                }
                draw_marker(area, style, at(point.x, point.y))?;
            }
        }
        Ok(())
    }
}
