//! Guesses from the skips so far which other vertices cannot be tested, and raises their prices.
//!
//! Broken commits come in runs. So skips that lie close together on a long path make the vertices
//! between and around them more expensive. Each further skip doubles that stretch, so a run of `L`
//! broken commits is passed in O(log L) skips. No vertex is forbidden by this: an expensive one is
//! still asked once nothing else helps.

use std::collections::BTreeSet;
use std::ops::Range;

use crate::tree::Vertex;

/// The factor on a vertex's cost within a run of skips, and beside such a run.
const WITHIN: f64 = 16.0;
const BESIDE: f64 = 4.0;

/// The ranges in which more skips are likely, each with the factor on its costs. `path_of` gives
/// the range of the long path that a vertex is on.
pub fn likely_skips(
    skipped: &BTreeSet<Vertex>,
    tested: &BTreeSet<Vertex>,
    path_of: impl Fn(Vertex) -> Range<Vertex>,
) -> Vec<(Range<Vertex>, f64)> {
    let mut likely_skips = Vec::new();
    for run in runs(skipped, tested, &path_of).into_iter().filter(|run| length(run) > 1) {
        // The margin beside a run goes at most half way to the nearest tested vertex, so that the
        // end of the run is found by binary search.
        let path = path_of(run.start);
        let above = tested.range(path.start..run.start).next_back();
        let below = tested.range(run.end..path.end).next();
        let margin = |gap: Range<Vertex>| (length(&gap) / 2).min(length(&run));
        let start =
            run.start.0 - margin(above.map_or(path.start, |above| above.down(1))..run.start);
        let end = run.end.down(margin(run.end..below.copied().unwrap_or(path.end)));
        likely_skips.extend([(Vertex(start)..end, BESIDE), (run, WITHIN)]);
    }
    likely_skips
}

/// Groups the skips into runs. Two runs on one path are joined if no vertex between them has been
/// tested, and the gap is at most about twice the longer run.
fn runs(
    skipped: &BTreeSet<Vertex>,
    tested: &BTreeSet<Vertex>,
    path_of: impl Fn(Vertex) -> Range<Vertex>,
) -> Vec<Range<Vertex>> {
    let mut runs: Vec<Range<Vertex>> = Vec::new();
    for &vertex in skipped {
        let mut run = vertex..vertex.down(1);
        while let Some(last) = runs.pop_if(|last| {
            path_of(vertex).start <= last.start
                && length(&(last.end..run.start)) / 2 <= length(last).max(length(&run))
                && tested.range(last.end..run.start).next().is_none()
        }) {
            run.start = last.start;
        }
        runs.push(run);
    }
    runs
}

fn length(range: &Range<Vertex>) -> u32 {
    range.end.0 - range.start.0
}
