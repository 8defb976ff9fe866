//! The depth-first search for a CSR that is larger than memory. It works from a *window* of each
//! adjacency list, which holds the list's next few unseen neighbours.
//!
//! When a window runs out, that one list is read from disk. Such reads grow more frequent as the
//! windows age, and at some point one pass that refills all the windows is cheaper. That point is
//! found by timing the search, so it suits any disk. The timing has no effect on the tree.
//!
//! On a graph whose edges join ids at random, the search works its way up through the ids. A pass
//! then reads only the lists that the search should reach next, and their windows get all the
//! memory. If that guess fails once, every later pass reads the lists of all unseen vertices. Once
//! those lists fit in memory, `remainder` finishes the search on them alone.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::time::{Duration, Instant};

use super::remainder;
use super::walk::{Discovery, Walk};
use crate::base::error::Result;
use crate::base::progress::Progress;
use crate::graph::{Adjacency, Bits, Component, Node, WindowLookup, Windows};

/// The most ancestors whose lists are requested from the disk in advance while the search
/// backtracks.
const AHEAD: usize = 64;

/// The part of the search between one filling of the windows and the next.
struct Phase {
    /// How long the filling that began this phase took.
    pass: Duration,
    started: Instant,
    /// The number of steps, forward or backtracking, in this phase so far.
    steps: u64,
    /// The elapsed time and the number of steps when `is_spent` last measured the speed.
    checked: (Duration, u64),
    /// The number of vertices that this phase is expected to find, if only the vertices likely to
    /// come next were given windows. It is `None` if all unseen vertices were.
    planned: Option<usize>,
}

impl Phase {
    fn after(pass: Duration, planned: Option<usize>) -> Self {
        Self { pass, started: Instant::now(), steps: 0, checked: (Duration::ZERO, 0), planned }
    }

    /// Whether it is time to refill the windows.
    ///
    /// That is so once recent steps take 1.5 times as long as the phase's average step, where the
    /// average includes the time of the filling. So on a graph where fresh windows do not help,
    /// they are not refilled often. A planned phase also ends once it has lasted four times as long
    /// as its filling, since its guess has then probably failed.
    fn is_spent(&mut self) -> bool {
        let (now, (then, steps)) = (self.started.elapsed(), self.checked);
        if now - then < self.pass / 32 {
            return false;
        }
        self.checked = (now, self.steps);
        self.planned.is_some() && now > 4 * self.pass
            || (now - then).as_nanos() * u128::from(self.steps)
                >= (now + self.pass).as_nanos() * u128::from(self.steps - steps) * 3 / 2
    }
}

/// Builds the depth-first tree of `component` from `root`. The windows must have been filled while
/// no vertex was seen, and `pass` is the time that this took.
pub fn dfs_in_windows(
    mut windows: Windows<'_>,
    pass: Duration,
    root: Node,
    component: &Component,
    progress: &dyn Progress,
) -> Result<Discovery> {
    // A refill reads only some of the lists, so estimate its time as an eighth of the first pass.
    let (mut walk, mut phase) =
        (Walk::new(root, component, progress), Phase::after(pass / 8, Some(0)));
    // `reach` is how many ancestors of the current vertex get windows in a refill. `first` is the
    // number of vertices that had been found when this phase began.
    let (mut reach, mut first) = (component.size / 64 + 1, 0);
    // `climbed` counts the backtracking steps since the last forward step. Once it exceeds
    // `announced`, the lists of further ancestors are requested from the disk.
    let (mut climbed, mut announced) = (0, 0);
    while !walk.is_done() {
        let next = match windows.take(walk.node(), &walk.seen) {
            WindowLookup::Is(node) => Some(node),
            WindowLookup::None => None,
            WindowLookup::Unknown if phase.is_spent() => {
                let arcs = walk.unseen().iter().map(|node| windows.degree(Node(node))).sum();
                if remainder::fits(arcs, windows.room()) {
                    windows.clear();
                    break;
                }
                reach *= if walk.current < first { 4 } else { 1 };
                reach = reach.min(component.size);
                let has_held =
                    phase.planned.is_some_and(|planned| 4 * (walk.found() - first) >= planned);
                let planned = has_held.then(|| plan(&windows, &walk, arcs));
                let wanted = planned.map_or_else(|| walk.unseen(), |more| coming(&walk, more));
                first = walk.found();
                phase = Phase::after(refill(&mut windows, &mut walk, wanted, reach)?, planned);
                continue;
            }
            WindowLookup::Unknown => {
                if climbed > announced {
                    walk.stack()
                        .take(AHEAD.min(2 * climbed))
                        .for_each(|node| windows.will_need(node));
                    announced = climbed + AHEAD.min(2 * climbed) / 2;
                }
                match windows.read_on(walk.node(), &walk.seen)? {
                    None => continue,
                    found => found,
                }
            }
        };
        phase.steps += 1;
        if let Some(node) = next {
            walk.descend(node);
            // Report only half of this phase's vertices. `refill` reports the other half, so that
            // the progress bar also moves during the next pass.
            walk.report(walk.found().midpoint(first));
            (climbed, announced) = (0, 0);
        } else {
            walk.ascend();
            climbed += 1;
        }
    }
    remainder::finish(&windows, walk)
}

/// How many vertices one filling should aim to serve, if the unseen vertices have `arcs` arcs in
/// all.
///
/// To find a fraction f of the unseen vertices, the search uses about the fraction f of each of
/// their lists. So f² × `arcs` must fit in the windows.
fn plan(windows: &Windows<'_>, walk: &Walk<'_>, arcs: usize) -> usize {
    let share = (windows.room() as f64 / 4.0 / arcs as f64).sqrt().min(1.0);
    (share * (walk.component.size - walk.found()) as f64) as usize
}

/// The unseen vertices that the search will probably reach next: those up to a node that nearly all
/// of the last 4,096 discoveries did not exceed, and the next `more` unseen vertices above that
/// node.
fn coming(walk: &Walk<'_>, more: usize) -> Bits {
    let mut recent = walk.tree.nodes[walk.found().saturating_sub(1 << 12)..].to_vec();
    recent.sort_unstable();
    let (usual, unseen) = (recent[recent.len() - 1 - recent.len() / 512], walk.unseen());
    let low = unseen.iter().take_while(|&node| node <= usual.0).count();
    let mut coming = Bits::new(64 * unseen.words.len());
    unseen.iter().take(low + more).for_each(|node| coming.insert(node));
    coming
}

/// Refills the windows of the `wanted` vertices and of the top `reach` vertices of the search's
/// stack. Returns the time that this took.
fn refill(
    windows: &mut Windows<'_>,
    walk: &mut Walk<'_>,
    mut wanted: Bits,
    reach: usize,
) -> Result<Duration> {
    let started = Instant::now();
    walk.stack().take(reach).for_each(|node| wanted.insert(node.0));
    let nodes: Vec<_> = wanted.iter().map(Node).collect();
    let (kept_back, done) = (walk.found() - walk.reported, AtomicUsize::new(0));
    let share = |done: usize| (kept_back * done / nodes.len()) as u64;
    windows.fill(&nodes, &walk.seen, &|count| {
        let before = done.fetch_add(count, Relaxed);
        walk.progress.advance(share(before + count) - share(before));
    })?;
    walk.reported += kept_back;
    Ok(started.elapsed())
}
