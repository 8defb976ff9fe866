//! A forest plot: ratios with their intervals, one to a row, around a line at 1.

use plotters::prelude::*;
use plotters::style::text_anchor::HPos;

use super::axis::Axis;
use super::svg::{Area, Drawn, font, to_svg};
use crate::base::error::Result;
use crate::report::markup::escape::plain;

const ROW_HEIGHT: i32 = 44;
const PLOT_WIDTH: i32 = 900;
const FONT_SIZE: u32 = 34;

/// About the width of a character in that font.
const CHARACTER_WIDTH: i32 = 14;

/// How a row's finding is coloured.
#[derive(Clone, Copy)]
pub enum Tone {
    Good,
    Bad,
    Neutral,
}

pub struct IntervalRow {
    pub label: String,
    /// A ratio and its interval.
    pub estimate: Option<(f64, [f64; 2])>,
    /// The text to the right of the row.
    pub remark: String,
    pub tone: Tone,
}

pub struct IntervalChart {
    /// The label of the axis.
    pub label: &'static str,
    /// Rows under their headings.
    pub groups: Vec<(String, Vec<IntervalRow>)>,
}

fn width_of<'a>(texts: impl Iterator<Item = &'a String>) -> i32 {
    texts.map(|text| CHARACTER_WIDTH * text.chars().count() as i32).max().unwrap_or(0)
}

impl IntervalChart {
    fn rows(&self) -> impl Iterator<Item = &IntervalRow> {
        self.groups.iter().flat_map(|(_, rows)| rows)
    }

    pub fn svg(&self) -> Result<String> {
        let headings = self.groups.iter().map(|(heading, _)| heading);
        let left = 90 + width_of(self.rows().map(|row| &row.label).chain(headings));
        let width = left + PLOT_WIDTH + 60 + width_of(self.rows().map(|row| &row.remark));
        let bottom = 20 + ROW_HEIGHT * (self.groups.len() + self.rows().count()) as i32;
        to_svg((width, bottom + 110), |area| self.draw(area, left, bottom))
    }

    /// `left` and `bottom` are edges of the plot within the picture.
    fn draw(&self, area: &Area<'_>, left: i32, bottom: i32) -> Drawn {
        let intervals = self.rows().filter_map(|row| Some(row.estimate?.1));
        let axis = Axis::ratios(self.label, intervals.flatten());
        let at = |ratio| left + (axis.fraction(ratio) * f64::from(PLOT_WIDTH)).round() as i32;
        let (right, centred) = (left + PLOT_WIDTH, font(FONT_SIZE, HPos::Center));
        for (ratio, text) in axis.ticks(9) {
            area.draw(&PathElement::new([(at(ratio), 10), (at(ratio), bottom)], BLACK.mix(0.12)))?;
            area.draw_text(&text, &centred, (at(ratio), bottom + 28))?;
        }
        area.draw(&PathElement::new([(at(1.0), 10), (at(1.0), bottom)], BLACK.stroke_width(2)))?;
        area.draw(&PathElement::new([(left, bottom), (right, bottom)], BLACK))?;
        area.draw_text(&axis.label, &centred, ((left + right) / 2, bottom + 76))?;

        let (text, mut y) = (font(FONT_SIZE, HPos::Left), 10 - ROW_HEIGHT / 2);
        let bold = TextStyle { font: text.font.style(FontStyle::Bold), ..text.clone() };
        for (heading, rows) in &self.groups {
            y += ROW_HEIGHT;
            area.draw_text(&plain(heading), &bold, (10, y))?;
            for row in rows {
                y += ROW_HEIGHT;
                area.draw_text(&plain(&row.label), &text, (34, y))?;
                area.draw_text(&row.remark, &text, (right + 24, y))?;
                area.draw(&PathElement::new([(left, y), (right, y)], BLACK.mix(0.06)))?;
                let colour = match row.tone {
                    Tone::Good => RGBColor(0, 114, 178),
                    Tone::Bad => RGBColor(213, 94, 0),
                    Tone::Neutral => RGBColor(90, 90, 90),
                };
                if let Some((ratio, interval)) = row.estimate {
                    let bar = interval.map(|end| (at(end), y));
                    area.draw(&PathElement::new(bar, colour.stroke_width(5)))?;
                    area.draw(&Circle::new((at(ratio), y), 8, colour.filled()))?;
                }
            }
        }
        Ok(())
    }
}
