//! Draws the marks: a numbered circle for a query, a diamond for the prediction and a star for the
//! target. A mark that would overlap another moves to the first free spot on rings around its
//! vertex.

use std::f64::consts::{FRAC_PI_2, TAU};

use super::canvas::{Canvas, FAINT, INK, Vec2, WIDTH, distance, polar};
use super::summary::{ColourClass, SearchSummary};
use crate::search::Answer;
use crate::tree::Vertex;

/// Marks whose centres are closer than this would overlap.
pub const MIN_SPACING: f64 = 25.0;

/// A vertex to be marked, and its position in the panel.
pub struct Mark {
    pub vertex: Vertex,
    pub at: Vec2,
    /// If the vertex was queried and answered with a neighbour, a point in that direction.
    pub toward: Option<Vec2>,
}

impl Canvas {
    pub fn star(&mut self, at: Vec2, radius: f64) {
        let tip = |index: u8| {
            let length = if index.is_multiple_of(2) { radius } else { 0.52 * radius };
            polar(at, length, TAU * f64::from(index) / 10.0 - FRAC_PI_2)
        };
        self.polygon((0..10).map(tip), "#ffc400", INK);
    }

    pub fn diamond(&mut self, at: Vec2, radius: f64) {
        self.polygon(
            [0.0, 1.0, 2.0, 3.0].map(|turn| polar(at, radius, turn * FRAC_PI_2)),
            "#fff",
            INK,
        );
    }

    pub fn arrow(&mut self, at: Vec2, angle: f64, colour: &str) {
        let corners = [(19.0, 0.0), (10.5, 0.55), (10.5, -0.55)];
        self.polygon(corners.map(|(length, turn)| polar(at, length, angle + turn)), colour, "#fff");
    }

    /// Draws a query's number in a circle, which is hollow if the answer was a no or a skip.
    /// `class` is the index of the query's row.
    pub fn numbered(&mut self, at: Vec2, summary: &SearchSummary<'_>, class: ColourClass) {
        let (row, colour) = (&summary.rows[usize::from(class)], summary.colour(class));
        let is_hollow = matches!(row.reply, Some((_, Answer::No | Answer::Skip)));
        let [fill, ink] = if is_hollow { ["#fff", colour] } else { [colour, "#fff"] };
        let number = row.numbers.start.to_string();
        self.circle(at, 9.0, fill, colour);
        self.text(at, &number, (28.0 / number.len() as f64).min(11.0).floor(), "middle", ink);
    }

    /// Draws all the marks. A mark that has no room is moved aside, with a line back to its vertex.
    pub fn marks(&mut self, summary: &SearchSummary<'_>, marks: &[Mark]) {
        let mut taken = Vec::<Vec2>::new();
        for (index, &Mark { at, .. }) in marks.iter().enumerate() {
            let is_free = |spot: &Vec2| {
                let later = marks[index + 1..].iter().map(|mark| &mark.at).filter(|_| *spot != at);
                taken.iter().chain(later).all(|&other| distance(*spot, other) >= MIN_SPACING)
                    && (12.0..WIDTH - 12.0).contains(&spot[0])
                    && (12.0..self.height - 12.0).contains(&spot[1])
            };
            let around = (12..240).map(|turn| {
                polar(at, MIN_SPACING * f64::from(turn / 12), TAU * f64::from(turn) / 12.0)
            });
            let place = std::iter::once(at).chain(around).find(is_free).unwrap_or(at);
            if place != at {
                self.line([at, place], FAINT, 1.0, "");
                self.circle(at, 1.5, INK, INK);
            }
            taken.push(place);
        }
        for (mark, &at) in marks.iter().zip(&taken).rev() {
            if summary.search.prediction == Some(mark.vertex) {
                self.diamond(at, 17.0);
            }
            if summary.target == Some(mark.vertex) {
                self.star(at, 20.0);
            }
            let Some(class) = summary.row_at(mark.vertex) else { continue };
            if let Some([x, y]) = mark.toward.filter(|&toward| toward != mark.at) {
                self.arrow(at, libm::atan2(y - mark.at[1], x - mark.at[0]), summary.colour(class));
            }
            self.numbered(at, summary, class);
        }
    }
}
