//! Detects whether the ids of a table's two columns overlap, by keeping a set of keys for each
//! column while the edges pass on to the sink.

use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use super::context::ReadContext;
use super::ids::{Key, KeySet};
use crate::base::error::Result;
use crate::base::parallel::lock;

/// Runs a reader. Also returns whether some id was the first end of one edge and the second end of
/// another. Self-loops are ignored.
pub fn watch_for_overlap<T>(
    context: &ReadContext<'_>,
    read: impl FnOnce(&ReadContext<'_>) -> Result<T>,
) -> Result<(T, bool)> {
    let (seen, ids_overlap) = (Mutex::<[KeySet; 2]>::default(), AtomicBool::new(false));
    let watch = |edges: &[[Key; 2]]| {
        let [firsts, seconds] = &mut *lock(&seen);
        for &[a, b] in
            edges.iter().take_while(|_| !ids_overlap.load(Relaxed)).filter(|[a, b]| a != b)
        {
            ids_overlap.store(firsts.contains(b) || seconds.contains(a), Relaxed);
            firsts.insert(a);
            seconds.insert(b);
        }
    };
    Ok((context.watching(watch, read)?, ids_overlap.load(Relaxed)))
}
