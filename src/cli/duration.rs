//! Times as people type them.

use std::time::Duration;

use crate::base::error::{Error, Result};

pub fn parse_duration(text: &str) -> Result<Duration> {
    let units = [("ms", 0.001), ("s", 1.0), ("m", 60.0), ("h", 3600.0), ("d", 86400.0), ("", 1.0)];
    let seconds = units.iter().find_map(|(unit, seconds)| {
        Some(text.strip_suffix(unit)?.trim().parse::<f64>().ok()? * seconds)
    });
    let duration = seconds
        .and_then(|seconds| Duration::try_from_secs_f64(seconds).ok())
        .filter(|duration| !duration.is_zero());
    duration.ok_or_else(|| {
        Error::Invalid(format!("{text:?} is not a time, such as 30, 0.5, 90s, 10m or 2h"))
    })
}
