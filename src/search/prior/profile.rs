//! How likely each prediction error is. Distances are grouped into bands called *shells*, and a
//! profile gives each shell a probability. There are at most 62 shells, whatever the size of the
//! tree.

use std::ops::Range;
use std::sync::LazyLock;

use crate::base::error::{Error, Result};

/// A fitted profile is mixed with this share of the default one. That bounds the extra queries for
/// an error unlike any that was fitted.
const DEFAULT_SHARE: f64 = 1.0 / 8.0;

/// A shell's weight is divided by its number of vertices plus `PADDING * width - 1`, where `width`
/// is the number of distances that it spans. Otherwise the last few vertices of a short branch
/// would get a whole shell's weight.
pub const PADDING: f64 = 2.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Shell {
    /// The least distance in the shell. The shell reaches up to the next shell's radius, and the
    /// last shell has no end.
    pub radius: u32,
    pub mass: f64,
}

/// How likely each prediction error is, for [`Strategy::Weighted`](crate::Strategy::Weighted) and
/// [`Strategy::Bayes`](crate::Strategy::Bayes).
///
/// The default gives an error `d` a share in proportion to `1 / ((d + 1) · log2(d + 2)^1.5)`.
#[derive(Clone, Debug, PartialEq)]
pub struct Profile {
    /// Sorted by radius. The first two radii are 0 and 1, and the masses sum to 1.
    pub(super) shells: Vec<Shell>,
}

static DEFAULT: LazyLock<Profile> = LazyLock::new(|| {
    // Far shells are made wide. Each shell costs time in every search, while a weight that is off
    // by a small factor costs only a bit or two of information.
    let is_kept = |radius: &u32| {
        *radius <= 512 || (radius.is_power_of_two() && radius.ilog2().is_multiple_of(2))
    };
    Profile::with_default_masses(fine_radii().filter(is_kept))
});

/// 0, 1, 2, 3, 4, 6, 8, 12, 16, 24, ...: the powers of two and the midpoints between them.
fn fine_radii() -> impl Iterator<Item = u32> {
    [0, 1].into_iter().chain((0..30).flat_map(|power| [2 << power, 3 << power]))
}

/// The default profile's unnormalised mass on all errors of at least `radius`. The terms below
/// `SUMMED` are added up, and the rest are approximated by an integral.
fn tail(radius: u32) -> f64 {
    const SUMMED: u32 = 256;
    let mass = |d: u32| 1.0 / (f64::from(d + 1) * libm::pow(libm::log2(f64::from(d + 2)), 1.5));
    let integral =
        2.0 * std::f64::consts::LN_2 / libm::log2(f64::from(radius.max(SUMMED)) + 1.0).sqrt();
    (radius..SUMMED).map(mass).sum::<f64>() + integral
}

impl Default for Profile {
    fn default() -> Self {
        DEFAULT.clone()
    }
}

impl Profile {
    /// The default, without a copy.
    pub(crate) fn standard() -> &'static Self {
        &DEFAULT
    }

    /// The least weight that a vertex at this distance from the prediction can get, in a tree of so
    /// many vertices.
    pub(crate) fn least_weight(&self, distance: u32, vertices: f64) -> f64 {
        let index = self.shells.partition_point(|shell| shell.radius <= distance) - 1;
        let Shell { radius, mass } = self.shells[index];
        let width = self.shells.get(index + 1).map_or(0, |next| next.radius - radius);
        if distance == 0 { mass } else { mass / (vertices + PADDING * f64::from(width)) }
    }

    /// A copy of this profile with no mass on an error of 0.
    pub(crate) fn without_hits(&self) -> Self {
        let mut profile = self.clone();
        profile.shells[0].mass = 0.0;
        profile
    }

    /// Takes vertices sorted by distance, of which those at distance `d` end at index `levels[d]`.
    /// Returns the index range of each shell that is not empty, and the weight of a vertex in it.
    pub(crate) fn over_levels(&self, levels: &[usize]) -> Vec<(Range<usize>, f64)> {
        let start =
            |radius: u32| levels[..levels.len().min(radius as usize)].last().map_or(0, |&end| end);
        let ends = self.shells.iter().skip(1).map(|next| Some(next.radius)).chain([None]);
        let spread = |(shell, end): (&Shell, Option<u32>)| {
            let range = start(shell.radius)..start(end.unwrap_or(u32::MAX));
            let width = end.filter(|_| shell.radius > 0).map(|end| f64::from(end - shell.radius));
            let size = range.len() as f64 + width.map_or(0.0, |width| PADDING * width - 1.0);
            (!range.is_empty()).then_some((range, shell.mass / size))
        };
        self.shells.iter().zip(ends).filter_map(spread).collect()
    }

    fn with_default_masses(radii: impl Iterator<Item = u32>) -> Self {
        let beyond = tail(u32::MAX);
        let whole = tail(0) - beyond;
        let mut shells: Vec<_> =
            radii.map(|radius| Shell { radius, mass: (tail(radius) - beyond) / whole }).collect();
        for index in 1..shells.len() {
            shells[index - 1].mass -= shells[index].mass;
        }
        Self { shells }
    }

    /// A profile fitted to past errors, each a distance from a prediction to its target. It is
    /// smoothed, and mixed with the default so that an error unlike them costs only a few queries
    /// more.
    ///
    /// # Errors
    /// If there are no errors to fit.
    pub fn fit(errors: impl IntoIterator<Item = u64>) -> Result<Self> {
        let mut fit = Fit::default();
        errors.into_iter().for_each(|error| fit.add(error));
        fit.finish()
    }

    /// A hash for keying stored work.
    pub(crate) fn fingerprint(&self) -> u64 {
        let words: Vec<_> =
            self.shells.iter().map(|shell| [shell.radius.into(), shell.mass.to_bits()]).collect();
        twox_hash::XxHash3_64::oneshot(bytemuck::cast_slice::<[u64; 2], u8>(&words))
    }
}

/// A histogram of past errors, with a bin for each of the `fine_radii`.
pub struct Fit {
    radii: Vec<u32>,
    counts: Vec<u64>,
}

impl Default for Fit {
    fn default() -> Self {
        let radii: Vec<_> = fine_radii().collect();
        Self { counts: vec![0; radii.len()], radii }
    }
}

impl Fit {
    pub fn add(&mut self, error: u64) {
        self.counts[self.radii.partition_point(|&radius| u64::from(radius) <= error) - 1] += 1;
    }

    pub fn finish(self) -> Result<Profile> {
        let total = self.counts.iter().sum::<u64>() as f64;
        if total == 0.0 {
            return Err(Error::Invalid("a profile needs at least one past error".into()));
        }
        // To smooth the histogram, each bin gives this share of its count to each of its two
        // neighbours. The fewer errors there are, the larger the share.
        let spill = (0.5 / total.sqrt()).clamp(0.05, 0.25);
        let last = self.counts.len() - 1;
        let count = |index: usize| self.counts[index.min(last)] as f64;
        let smoothed = |index: usize| {
            (spill * (count(index.saturating_sub(1)) + count(index + 1))
                + (1.0 - 2.0 * spill) * count(index))
                / total
        };
        // Keep the default profile's radii, and the fine radii at both ends of every bin whose
        // smoothed count is positive.
        let is_kept = |&index: &usize| {
            smoothed(index) + smoothed(index.saturating_sub(1)) > 0.0
                || DEFAULT.shells.iter().any(|shell| shell.radius == self.radii[index])
        };
        let kept: Vec<_> = (0..=last).filter(is_kept).collect();
        let mut profile = Profile::with_default_masses(kept.iter().map(|&index| self.radii[index]));
        for (shell, index) in profile.shells.iter_mut().zip(kept) {
            shell.mass = DEFAULT_SHARE * shell.mass + (1.0 - DEFAULT_SHARE) * smoothed(index);
        }
        Ok(profile)
    }
}
