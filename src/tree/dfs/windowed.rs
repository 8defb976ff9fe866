//! The search on a CSR that is larger than memory, through a window of each list.
//!
//! When a window runs out, that one list is read. Such reads grow more frequent as the windows age,
//! and at some point one pass to refill them all is cheaper. That point is found by the clock, so
//! it suits any disk, and it has no bearing on the tree.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::time::{Duration, Instant};

use super::remainder;
use super::walk::{Discovery, Walk};
use crate::base::error::Result;
use crate::base::progress::Progress;
use crate::graph::{Adjacency, Component, Next, Node, Windows};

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
}

impl Phase {
    fn after(pass: Duration) -> Self {
        Self { pass, started: Instant::now(), steps: 0, checked: (Duration::ZERO, 0) }
    }

    /// A phase is best ended once its steps take longer than they have on average, pass included.
    /// So if fresh windows are of no use, as they may be on some graph, they are not refilled
    /// often.
    fn is_spent(&mut self) -> bool {
        let (now, (then, steps)) = (self.started.elapsed(), self.checked);
        if now - then < self.pass / 32 {
            return false;
        }
        self.checked = (now, self.steps);
        (now - then).as_nanos() * u128::from(self.steps)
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
    let (mut walk, mut phase) = (Walk::new(root, component, progress), Phase::after(pass));
    // How far up the stack the windows reach, and the place in the tree where the phase began.
    let (mut reach, mut first) = (component.size / 64 + 1, 0);
    // The steps up since the last step down, and the step at which to look ahead again.
    let (mut climbed, mut announced) = (0, 0);
    while !walk.is_done() {
        let next = match windows.take(walk.node(), &walk.seen) {
            Next::Is(node) => Some(node),
            Next::None => None,
            Next::Unknown if phase.is_spent() => {
                let unseen = walk.unseen();
                let arcs = unseen.iter().map(|node| windows.degree(Node(node))).sum();
                if remainder::fits(arcs, windows.room()) {
                    windows.clear();
                    break;
                }
                reach *= if walk.current < first { 4 } else { 1 };
                reach = reach.min(component.size);
                first = walk.found();
                phase = Phase::after(refill(&mut windows, &mut walk, reach)?);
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

/// Refills the windows of the unseen vertices and of the top `reach` of the stack, and returns the
/// time that it took.
fn refill(windows: &mut Windows<'_>, walk: &mut Walk<'_>, reach: usize) -> Result<Duration> {
    let (started, mut wanted) = (Instant::now(), walk.unseen());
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
