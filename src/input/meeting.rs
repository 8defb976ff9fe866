//! Noticing an id that is in both ends, while the edges pass on to the sink.

use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use super::ids::{Key, KeySet};
use super::job::ReadContext;
use crate::base::error::Result;
use crate::base::parallel::lock;

/// Runs a reader, and tells whether some id was in both ends.
pub fn with_meeting<T>(
    job: &ReadContext<'_>,
    read: impl FnOnce(&ReadContext<'_>) -> Result<T>,
) -> Result<(T, bool)> {
    let (seen, have_met) = (Mutex::<[KeySet; 2]>::default(), AtomicBool::new(false));
    let watch = |edges: &[[Key; 2]]| {
        let [firsts, seconds] = &mut *lock(&seen);
        for &[a, b] in edges.iter().take_while(|_| !have_met.load(Relaxed)).filter(|[a, b]| a != b)
        {
            have_met.store(firsts.contains(b) || seconds.contains(a), Relaxed);
            firsts.insert(a);
            seconds.insert(b);
        }
    };
    Ok((job.watching(watch, read)?, have_met.load(Relaxed)))
}
