//! The signs for the queries, the prediction and the target.

use std::f64::consts::{FRAC_PI_2, TAU};

use super::pen::{FAINT, INK, Pen, Point, WIDTH, distance, polar};
use super::story::{Fate, Story};
use crate::search::Answer;
use crate::tree::Vertex;

/// Signs that are closer than this would hide one another.
pub const ROOM: f64 = 25.0;

pub struct Mark {
    pub vertex: Vertex,
    pub at: Point,
    /// A point in the direction of its answer.
    pub toward: Option<Point>,
}

impl Pen {
    pub fn star(&mut self, at: Point, radius: f64) {
        let tip = |index: u8| {
            let length = if index.is_multiple_of(2) { radius } else { 0.52 * radius };
            polar(at, length, TAU * f64::from(index) / 10.0 - FRAC_PI_2)
        };
        self.polygon((0..10).map(tip), "#ffc400", INK);
    }

    pub fn diamond(&mut self, at: Point, radius: f64) {
        self.polygon(
            [0.0, 1.0, 2.0, 3.0].map(|turn| polar(at, radius, turn * FRAC_PI_2)),
            "#fff",
            INK,
        );
    }

    pub fn arrow(&mut self, at: Point, angle: f64, colour: &str) {
        let corners = [(19.0, 0.0), (10.5, 0.55), (10.5, -0.55)];
        self.polygon(corners.map(|(length, turn)| polar(at, length, angle + turn)), colour, "#fff");
    }

    /// A query's number. The circle is hollow for a no or a skip.
    pub fn numbered(&mut self, at: Point, story: &Story<'_>, fate: Fate) {
        let (step, colour) = (&story.steps[usize::from(fate)], story.colour(fate));
        let is_hollow = matches!(step.reply, Some((_, Answer::No | Answer::Skip)));
        let [fill, ink] = if is_hollow { ["#fff", colour] } else { [colour, "#fff"] };
        let number = step.numbers.start.to_string();
        self.circle(at, 9.0, fill, colour);
        self.text(at, &number, ((28.0 / number.len() as f64).min(11.0).floor(), "middle"), ink);
    }

    /// A sign that has no room moves aside, and a line leads to it.
    pub fn marks(&mut self, story: &Story<'_>, marks: &[Mark]) {
        let mut taken = Vec::<Point>::new();
        for (index, &Mark { at, .. }) in marks.iter().enumerate() {
            let is_free = |own: &Point| {
                let later = marks[index + 1..].iter().map(|mark| &mark.at).filter(|_| *own != at);
                taken.iter().chain(later).all(|&other| distance(*own, other) >= ROOM)
                    && (12.0..WIDTH - 12.0).contains(&own[0])
                    && (12.0..self.height - 12.0).contains(&own[1])
            };
            let around = (12..240)
                .map(|turn| polar(at, ROOM * f64::from(turn / 12), TAU * f64::from(turn) / 12.0));
            let place = std::iter::once(at).chain(around).find(is_free).unwrap_or(at);
            if place != at {
                self.line([at, place], FAINT, 1.0, "");
                self.circle(at, 1.5, INK, INK);
            }
            taken.push(place);
        }
        for (mark, &at) in marks.iter().zip(&taken).rev() {
            let is = |own: Option<Vertex>| own == Some(mark.vertex);
            is(story.search.prediction).then(|| self.diamond(at, 17.0));
            is(story.target).then(|| self.star(at, 20.0));
            let Some(fate) = story.step_at(mark.vertex) else { continue };
            if let Some([x, y]) = mark.toward.filter(|&toward| toward != mark.at) {
                self.arrow(at, libm::atan2(y - mark.at[1], x - mark.at[0]), story.colour(fate));
            }
            self.numbered(at, story, fate);
        }
    }
}
