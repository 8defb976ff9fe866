//! The k-spine search of Dinitz and Dong, *Tree Search With Predictions*: O(k log d) queries.
//!
//! Each phase finds, by exponential search, where the path to the target leaves the current
//! component's spine, and enters the component there, whose pathwidth is smaller.

use std::hint::select_unpredictable;

use super::oracle::{Oracle, Outcome, Remembering, Stop};
use crate::spine::{MAX_LEVELS, Slot, Spine, SpineId, Spines};
use crate::tree::Vertex;

/// Where a phase after the first starts from.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Restart {
    /// From the vertex by which the component was entered, as the paper prints it. That throws the
    /// prediction away when it and the target are both inside.
    AtEntry,
    /// From the same vertex as before, if that is inside the component.
    KeepIfInside,
}

/// Algorithm 1, from `component` down.
#[inline(always)]
fn algorithm_1(
    spines: &Spines<'_>,
    mut component: SpineId,
    prediction: Vertex,
    restart: Restart,
    oracle: &mut impl Oracle,
) -> Outcome {
    let mut start = Start::default();
    start.move_to(spines, component, prediction);
    loop {
        let anchor = start.anchor(spines);
        let entry = exponential_search(spines, spines.get(component), anchor, oracle)?;
        if restart == Restart::AtEntry || !start.is_behind(spines, entry) {
            start.move_to(spines, component, entry);
        }
        component = start.descend();
    }
}

/// The paper's experiment: asks the prediction, and skips the spines that its answer rules out.
#[inline(always)]
pub fn search(spines: &Spines<'_>, prediction: Vertex, oracle: &mut impl Oracle) -> Outcome {
    let answer = oracle.ask(prediction)?;
    let component = spines.holding_side(prediction, answer);
    // The prediction is next to that component, so it is inside unless its own spine is higher.
    let is_outside = spines.seat(prediction).spine < component;
    let start = if is_outside { answer } else { prediction };
    let oracle = &mut Remembering { vertex: prediction, answer, oracle };
    algorithm_1(spines, component, start, Restart::KeepIfInside, oracle)
}

pub fn topdown(spines: &Spines<'_>, prediction: Vertex, oracle: &mut impl Oracle) -> Outcome {
    algorithm_1(spines, SpineId::TOP, prediction, Restart::KeepIfInside, oracle)
}

pub fn literal(spines: &Spines<'_>, prediction: Vertex, oracle: &mut impl Oracle) -> Outcome {
    algorithm_1(spines, SpineId::TOP, prediction, Restart::AtEntry, oracle)
}

/// Asks at the anchor, then 1, 2, 4, ... slots from it until an answer points back, and then
/// bisects. Returns the first answer that points off the spine.
#[inline(always)]
fn exponential_search(
    spines: &Spines<'_>,
    spine: &Spine,
    anchor: Slot,
    oracle: &mut impl Oracle,
) -> Result<Vertex, Stop> {
    let [before, vertex, after] = spines.around(anchor);
    match oracle.ask(vertex)? {
        answer if answer == after => gallop::<1>(spines, anchor, spine.last - anchor, oracle),
        answer if answer == before => gallop::<-1>(spines, anchor, anchor - spine.first, oracle),
        answer => Ok(answer),
    }
}

/// The rest of the exponential search, over the `room` slots that lie from the anchor in steps of
/// `STEP`.
#[inline(always)]
fn gallop<const STEP: i32>(
    spines: &Spines<'_>,
    anchor: Slot,
    room: u32,
    oracle: &mut impl Oracle,
) -> Result<Vertex, Stop> {
    let around = |offset: u32| {
        let [before, vertex, after] =
            spines.around(anchor.wrapping_add_signed(STEP * offset as i32));
        if STEP > 0 { [before, vertex, after] } else { [after, vertex, before] }
    };
    let (mut short, mut past) = (0, 1);
    loop {
        let [back, vertex, onward] = around(past);
        match oracle.ask(vertex)? {
            answer if answer == onward => (short, past) = (past, room.min(2 * past)),
            answer if answer == back => break,
            answer => return Ok(answer),
        }
    }
    loop {
        let middle = (short + past) / 2;
        let [back, vertex, onward] = around(middle);
        let answer = oracle.ask(vertex)?;
        // Which way a bisection goes is a coin toss, so only leaving the spine is a branch.
        if (answer.0 ^ back.0).min(answer.0 ^ onward.0) != 0 {
            return Ok(answer);
        }
        (short, past) = select_unpredictable(answer == onward, (middle, past), (short, middle));
    }
}

/// The start vertex, as the components that hold it below the current one.
#[derive(Default)]
struct Start {
    /// The lowest first.
    components: [SpineId; MAX_LEVELS],
    count: usize,
    /// Its place on its own spine.
    slot: Slot,
}

impl Start {
    #[inline(always)]
    fn move_to(&mut self, spines: &Spines<'_>, component: SpineId, vertex: Vertex) {
        let seat = spines.seat(vertex);
        (self.count, self.slot) = (0, seat.slot);
        let mut below = seat.spine;
        while below != component {
            self.components[self.count] = below;
            self.count += 1;
            below = spines.get(below).parent;
        }
    }

    #[inline(always)]
    fn next_component<'a>(&self, spines: &'a Spines<'_>) -> Option<&'a Spine> {
        self.components[..self.count].last().map(|&next| spines.get(next))
    }

    /// The closest vertex of the current spine.
    #[inline(always)]
    fn anchor(&self, spines: &Spines<'_>) -> Slot {
        self.next_component(spines).map_or(self.slot, |next| next.anchor)
    }

    /// Whether it is in the component that `entry` enters.
    #[inline(always)]
    fn is_behind(&self, spines: &Spines<'_>, entry: Vertex) -> bool {
        self.next_component(spines).is_some_and(|next| next.entry == entry)
    }

    #[inline(always)]
    fn descend(&mut self) -> SpineId {
        self.count -= 1;
        self.components[self.count]
    }
}
