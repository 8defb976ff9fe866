//! The paper's Algorithm 1, k-spine exponential search (Dinitz and Dong, *Tree Search With
//! Predictions*). It takes O(k log d) queries, for pathwidth k and prediction error d.
//!
//! Each phase finds, by exponential search, where the path to the target leaves the spine of the
//! current component. The next phase searches the component entered there, whose pathwidth is
//! smaller. `crate::spine` has computed the k-spine decomposition beforehand.
//!
//! | In Algorithm 1 | Here |
//! |---|---|
//! | The while loop | `algorithm_1` |
//! | The current component `T_cur`, and its spine `P` | `component`, and `spines.get(component)` |
//! | The start vertex `s_cur` | `Start` |
//! | The anchor `a`, the vertex of `P` closest to `s_cur` | `Start::anchor` |
//! | Exponential search on `P` from `a` | `exponential_search`, which goes on in `gallop` |
//! | The answer `y` that points off `P` | `entry` |
//! | The next component `C` | `Start::descend` |
//! | Returning the target | The oracle's `Err(StoppedAt)`, which `?` passes up |

use std::hint::select_unpredictable;

use super::oracle::{DirectionOracle, Outcome, Remembering, StoppedAt};
use crate::spine::{MAX_LEVELS, Slot, Spine, SpineId, Spines};
use crate::tree::Vertex;

/// How the start vertex `s_cur` is chosen for each phase after the first.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Restart {
    /// It is the vertex `y` by which the component was entered, as the paper prints it. That throws
    /// the prediction away when both the prediction and the target are inside the component.
    AtEntry,
    /// It stays as it was if it is inside the new component, and is `y` otherwise.
    KeepIfInside,
}

/// Gives the offset from the anchor that an exponential search tries after the one that it is given.
pub trait Growth: Fn(u32) -> u32 + Copy {}

impl<F: Fn(u32) -> u32 + Copy> Growth for F {}

/// The paper's growth.
#[inline(always)]
pub fn doubled(offset: u32) -> u32 {
    2 * offset
}

/// Algorithm 1, starting in `component`, which must contain the prediction and the target.
#[inline(always)]
fn algorithm_1(
    spines: &Spines<'_>,
    mut component: SpineId,
    prediction: Vertex,
    restart: Restart,
    growth: impl Growth,
    oracle: &mut impl DirectionOracle,
) -> Outcome {
    let mut start = Start::default();
    start.move_to(spines, component, prediction);
    loop {
        let anchor = start.anchor(spines);
        let entry = exponential_search(spines, spines.get(component), anchor, growth, oracle)?;
        if restart == Restart::AtEntry || !start.is_behind(spines, entry) {
            start.move_to(spines, component, entry);
        }
        component = start.descend();
    }
}

/// The strategy `spine`, as in the paper's experiment. It asks the prediction first, and starts
/// Algorithm 1 in the lowest component that contains the side which the answer points to. Unless it
/// `remembers` that answer, Algorithm 1 may ask the prediction again.
#[inline(always)]
pub fn search(
    spines: &Spines<'_>,
    prediction: Vertex,
    growth: impl Growth,
    remembers: bool,
    oracle: &mut impl DirectionOracle,
) -> Outcome {
    let answer = oracle.ask(prediction)?;
    let component = spines.holding_side(prediction, answer);
    // The prediction is in that component or next to it. It is outside only if it lies on a spine
    // higher in the decomposition, and higher spines have lower ids.
    let is_outside = spines.seat(prediction).spine < component;
    let start = if is_outside { answer } else { prediction };
    let oracle = &mut Remembering { vertex: remembers.then_some(prediction), answer, oracle };
    algorithm_1(spines, component, start, Restart::KeepIfInside, growth, oracle)
}

/// The strategy `spine-topdown`: Algorithm 1 on the whole tree, corrected to keep the prediction.
pub fn topdown(
    spines: &Spines<'_>,
    prediction: Vertex,
    growth: impl Growth,
    oracle: &mut impl DirectionOracle,
) -> Outcome {
    algorithm_1(spines, SpineId::TOP, prediction, Restart::KeepIfInside, growth, oracle)
}

/// The strategy `spine-literal`: Algorithm 1 exactly as the paper prints it.
pub fn literal(
    spines: &Spines<'_>,
    prediction: Vertex,
    growth: impl Growth,
    oracle: &mut impl DirectionOracle,
) -> Outcome {
    algorithm_1(spines, SpineId::TOP, prediction, Restart::AtEntry, growth, oracle)
}

/// Asks at the anchor, then 1, 2, 4, ... vertices along the spine until an answer points back, and
/// then does a binary search. Returns the first answer that points off the spine.
#[inline(always)]
fn exponential_search(
    spines: &Spines<'_>,
    spine: &Spine,
    anchor: Slot,
    growth: impl Growth,
    oracle: &mut impl DirectionOracle,
) -> Result<Vertex, StoppedAt> {
    let [before, vertex, after] = spines.around(anchor);
    match oracle.ask(vertex)? {
        answer if answer == after => {
            gallop::<1>(spines, anchor, spine.last - anchor, growth, oracle)
        }
        answer if answer == before => {
            gallop::<-1>(spines, anchor, anchor - spine.first, growth, oracle)
        }
        answer => Ok(answer),
    }
}

/// The exponential search after its query at the anchor. `STEP` is its direction along the spine, 1
/// or -1, and `room` is the number of spine vertices in that direction.
#[inline(always)]
fn gallop<const STEP: i32>(
    spines: &Spines<'_>,
    anchor: Slot,
    room: u32,
    growth: impl Growth,
    oracle: &mut impl DirectionOracle,
) -> Result<Vertex, StoppedAt> {
    let around = |offset: u32| {
        let [before, vertex, after] =
            spines.around(anchor.wrapping_add_signed(STEP * offset as i32));
        if STEP > 0 { [before, vertex, after] } else { [after, vertex, before] }
    };
    let (mut short, mut past) = (0, 1);
    loop {
        let [back, vertex, onward] = around(past);
        match oracle.ask(vertex)? {
            answer if answer == onward => (short, past) = (past, room.min(growth(past))),
            answer if answer == back => break,
            answer => return Ok(answer),
        }
    }
    loop {
        let middle = (short + past) / 2;
        let [back, vertex, onward] = around(middle);
        let answer = oracle.ask(vertex)?;
        // The processor cannot predict which half comes next, so that is chosen without a branch.
        // The one branch is this test of whether the answer is neither `back` nor `onward`.
        if (answer.0 ^ back.0).min(answer.0 ^ onward.0) != 0 {
            return Ok(answer);
        }
        (short, past) = select_unpredictable(answer == onward, (middle, past), (short, middle));
    }
}

/// The start vertex `s_cur`, stored as the chain of components that contain it and lie below the
/// current component in the decomposition.
#[derive(Default)]
struct Start {
    /// The first `count` entries are that chain, with the lowest component first.
    components: [SpineId; MAX_LEVELS],
    count: usize,
    /// The position of the start vertex on the spine that it belongs to.
    slot: Slot,
}

impl Start {
    #[inline(always)]
    fn move_to(&mut self, spines: &Spines<'_>, component: SpineId, vertex: Vertex) {
        let position = spines.seat(vertex);
        (self.count, self.slot) = (0, position.slot);
        let mut below = position.spine;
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

    /// The anchor: the vertex of the current spine that is closest to the start vertex.
    #[inline(always)]
    fn anchor(&self, spines: &Spines<'_>) -> Slot {
        self.next_component(spines).map_or(self.slot, |next| next.anchor)
    }

    /// Whether the start vertex is in the component that is entered at `entry`.
    #[inline(always)]
    fn is_behind(&self, spines: &Spines<'_>, entry: Vertex) -> bool {
        self.next_component(spines).is_some_and(|next| next.entry == entry)
    }

    /// Moves to the next component down that contains the start vertex, and returns it.
    #[inline(always)]
    fn descend(&mut self) -> SpineId {
        self.count -= 1;
        self.components[self.count]
    }
}
