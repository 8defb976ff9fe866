//! Which distances, and how many pairs at each.

use std::fmt;
use std::ops::RangeInclusive;
use std::str::FromStr;

use crate::base::error::{Error, Result};
use crate::base::words::parse_count;

/// How many pairs to search at each distance. Parses from a number or `all`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Samples {
    /// This many, drawn uniformly with replacement.
    Count(u64),
    /// Every ordered pair, once.
    All,
}

impl Default for Samples {
    fn default() -> Self {
        Self::Count(10_000)
    }
}

impl Samples {
    /// The number of pairs at that many distances together, if it is known without the tree.
    pub(crate) fn total_at(self, distances: usize) -> Option<u64> {
        if let Self::Count(count) = self { count.checked_mul(distances as u64) } else { None }
    }
}

impl fmt::Display for Samples {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Count(count) => count.fmt(f),
            Self::All => f.pad("all"),
        }
    }
}

impl FromStr for Samples {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        match parse_count(text) {
            Some(count @ 1..) => Ok(Self::Count(count)),
            _ if text.trim().eq_ignore_ascii_case("all") => Ok(Self::All),
            _ => Err(Error::Invalid(format!(
                "{text:?} is not a number of samples; give 1 or more, or `all`"
            ))),
        }
    }
}

/// A set of distances, such as `1-100,128`. It is kept as ranges, since a range may go far beyond
/// any tree's diameter.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Distances(Vec<RangeInclusive<u64>>);

impl Distances {
    fn of_ranges(mut ranges: Vec<RangeInclusive<u64>>) -> Self {
        ranges.sort_unstable_by_key(|range| *range.start());
        ranges.dedup_by(|later, kept| {
            let joins = *later.start() <= kept.end().saturating_add(1);
            if joins {
                *kept = *kept.start()..=*kept.end().max(later.end());
            }
            joins
        });
        Self(ranges)
    }

    /// The distances up to `limit`, in ascending order.
    pub fn up_to(&self, limit: u64) -> impl Iterator<Item = u64> {
        self.0.iter().flat_map(move |range| *range.start()..=limit.min(*range.end()))
    }

    /// The distances beyond `limit`, if there are any.
    pub fn past(&self, limit: u64) -> Option<Self> {
        let ranges = self.0.iter().filter(|range| *range.end() > limit);
        let ranges: Vec<_> =
            ranges.map(|range| (limit + 1).max(*range.start())..=*range.end()).collect();
        (!ranges.is_empty()).then_some(Self(ranges))
    }

    pub fn count(&self) -> u64 {
        self.0
            .iter()
            .map(|range| (range.end() - range.start()).saturating_add(1))
            .fold(0, u64::saturating_add)
    }
}

impl FromIterator<u64> for Distances {
    fn from_iter<I: IntoIterator<Item = u64>>(distances: I) -> Self {
        Self::of_ranges(distances.into_iter().map(|distance| distance..=distance).collect())
    }
}

impl FromStr for Distances {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let range = |part: &str| {
            let (low, high) = part.split_once(['-', '–']).unwrap_or((part, part));
            match (low.trim().parse::<u64>(), high.trim().parse::<u64>()) {
                (Ok(low), Ok(high)) if low <= high => Ok(low..=high),
                _ => Err(Error::Invalid(format!(
                    "{:?} is not a distance or a rising range of them; write them like \
                     1-100,128,256",
                    part.trim()
                ))),
            }
        };
        text.split(',').map(range).collect::<Result<_>>().map(Self::of_ranges)
    }
}

impl fmt::Display for Distances {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let show = |range: &RangeInclusive<u64>| match range.end() - range.start() {
            0 => range.start().to_string(),
            _ => format!("{}-{}", range.start(), range.end()),
        };
        f.pad(&self.0.iter().map(show).collect::<Vec<_>>().join(","))
    }
}

/// Every distance up to 64, where the strategies cross, then 96, 128, 192 and so on to the
/// diameter.
pub fn default_distances(diameter: u64) -> Distances {
    let far = (5..32).flat_map(|power| [2 << power, 3 << power]);
    (0..64).chain(far).filter(|&distance| distance <= diameter).collect()
}
