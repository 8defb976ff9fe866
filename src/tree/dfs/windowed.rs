//! The search on a CSR that is larger than memory, through a window of each list.
//!
//! When a window runs out, that one list is read. Such reads grow more frequent as the windows age,
//! and at some point one pass to refill them all is cheaper. That point is found by the clock, so
//! it suits any disk, and it has no bearing on the tree.
//!
//! On a well-mixed graph the search works its way up through the vertices. A pass then reads only
//! the lists that it will come to next, and they get all the room. If that guess fails once, every
//! later pass reads them all.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::time::{Duration, Instant};

use super::remainder;
use super::walk::{Discovery, Walk};
use crate::base::error::Result;
use crate::base::progress::Progress;
use crate::graph::{Adjacency, Bits, Component, Next, Node, Windows};

/// How many lists are asked for ahead while the search backs up.
const AHEAD: usize = 64;

/// The time from one filling of the windows to the next.
struct Phase {
    /// What the filling took.
    pass: Duration,
    started: Instant,
    /// The steps, down or up, in the phase so far.
    steps: u64,
    /// The time and the steps when the speed was last looked at.
    checked: (Duration, u64),
    /// How many vertices it is meant to find, if only those that are likely to come have windows.
    planned: Option<usize>,
}

impl Phase {
    fn after(pass: Duration, planned: Option<usize>) -> Self {
        Self { pass, started: Instant::now(), steps: 0, checked: (Duration::ZERO, 0), planned }
    }

    /// A phase is best ended once its steps take longer than they have on average, pass included.
    /// So if fresh windows are of no use, as they may be on some graph, they are not refilled
    /// often. A plan that is late has failed.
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

/// Searches a component from `root`. The windows were filled, with nothing seen, in the time
/// `pass`.
pub fn dfs_in_windows(
    (mut windows, pass): (Windows<'_>, Duration),
    root: Node,
    component: &Component,
    progress: &dyn Progress,
) -> Result<Discovery> {
    // The next pass is likely to be much shorter than the first.
    let (mut walk, mut phase) =
        (Walk::new(root, component, progress), Phase::after(pass / 8, Some(0)));
    // How far up the stack the windows reach, and the place in the tree where the phase began.
    let (mut reach, mut first) = (component.size / 64 + 1, 0);
    // The steps up since the last step down, and the step at which to look ahead again.
    let (mut climbed, mut announced) = (0, 0);
    while !walk.is_done() {
        let next = match windows.take(walk.node(), &walk.seen) {
            Next::Is(node) => Some(node),
            Next::None => None,
            Next::Unknown if phase.is_spent() => {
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
            Next::Unknown => {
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
            // Half of the progress is kept back, so that it moves during the next pass too.
            walk.report(walk.found().midpoint(first));
            (climbed, announced) = (0, 0);
        } else {
            walk.ascend();
            climbed += 1;
        }
    }
    remainder::finish(&windows, walk)
}

/// How many vertices to go for with one filling, if the unseen have so many `arcs`. The search gets
/// through a share of them on the same share of their lists, so its square must fit.
fn plan(windows: &Windows<'_>, walk: &Walk<'_>, arcs: usize) -> usize {
    let share = (windows.room() as f64 / 4.0 / arcs as f64).sqrt().min(1.0);
    (share * (walk.component.size - walk.found()) as f64) as usize
}

/// The unseen vertices that are as low as nearly all the last steps, and so many `more`.
fn coming(walk: &Walk<'_>, more: usize) -> Bits {
    let mut recent = walk.tree.nodes[walk.found().saturating_sub(1 << 12)..].to_vec();
    recent.sort_unstable();
    let (usual, unseen) = (recent[recent.len() - 1 - recent.len() / 512], walk.unseen());
    let low = unseen.iter().take_while(|&node| node <= usual.0).count();
    let mut coming = Bits::new(64 * unseen.words.len());
    unseen.iter().take(low + more).for_each(|node| coming.insert(node));
    coming
}

/// Refills the windows of the `wanted` vertices and of the top `reach` of the stack, and returns the
/// time that it took.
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
