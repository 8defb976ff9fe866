//! The vertices that probably cannot be tested, to judge by those that could not.
//!
//! Broken commits come in runs. So skips that lie close together on a long path make the vertices
//! between and around them dearer. Each further skip doubles that stretch, and a run of `L` is
//! passed in O(log L) skips. Nothing is barred by this: a dear vertex is asked once nothing else
//! helps.

use std::collections::BTreeSet;
use std::ops::Range;

use crate::tree::Vertex;

/// How many times dearer a vertex is within a run of skips, and beside one.
const WITHIN: f64 = 16.0;
const BESIDE: f64 = 4.0;

/// Stretches of long paths, each with the factor on its costs. `path_of` gives a vertex's path.
pub fn suspects(
    skipped: &BTreeSet<Vertex>,
    tested: &BTreeSet<Vertex>,
    path_of: impl Fn(Vertex) -> Range<Vertex>,
) -> Vec<(Range<Vertex>, f64)> {
    let mut suspects = Vec::new();
    for run in runs(skipped, tested, &path_of).into_iter().filter(|run| length(run) > 1) {
        // The margin goes at most half way to a vertex that could be tested, which bisects the
        // end of the run.
        let path = path_of(run.start);
        let above = tested.range(path.start..run.start).next_back();
        let below = tested.range(run.end..path.end).next();
        let margin = |gap: Range<Vertex>| (length(&gap) / 2).min(length(&run));
        let start =
            run.start.0 - margin(above.map_or(path.start, |above| above.down(1))..run.start);
        let end = run.end.down(margin(run.end..below.copied().unwrap_or(path.end)));
        suspects.extend([(Vertex(start)..end, BESIDE), (run, WITHIN)]);
    }
    suspects
}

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
