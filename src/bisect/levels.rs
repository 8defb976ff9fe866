//! Turning noisy numbers into yeses and noes, from runs at the two ends.
//!
//! Whether the ends differ is judged by ranks, as in Mann and Whitney's test, so that neither the
//! shape of the noise nor a few wild runs matter. A commit's answer is then the side on which most
//! of a few runs fall, and the search allows for the answers that are still wrong.

/// The least and the most runs at each end.
const RUNS: [usize; 2] = [5, 40];

/// The ends differ once their ranks are this many standard deviations from even. That is asked
/// after every run, so it is strict.
const SURE: f64 = 3.2;

/// With half of the runs made, ranks that are this near even are given up.
const HOPELESS: f64 = 0.5;

pub enum Comparison {
    Differ(Levels),
    Alike,
    /// It takes more runs to tell.
    Open,
}

#[derive(Clone, Copy)]
pub struct Levels {
    /// The medians at the old end and at the new one.
    pub ends: [f64; 2],
    border: f64,
    /// So many runs on one side decide a commit.
    pub majority: usize,
}

impl Levels {
    pub fn is_new(&self, value: f64) -> bool {
        self.share(value) > self.border
    }

    /// How far a value is on the way from the old level to the new one.
    pub fn share(&self, value: f64) -> f64 {
        (value - self.ends[0]) / (self.ends[1] - self.ends[0])
    }
}

/// There must be a value.
pub fn median(values: &[f64]) -> f64 {
    let mut sorted = values.to_vec();
    sorted.sort_by(f64::total_cmp);
    sorted[(sorted.len() - 1) / 2].midpoint(sorted[sorted.len() / 2])
}

pub fn compare([old, new]: &[Vec<f64>; 2]) -> Comparison {
    let runs = old.len().min(new.len());
    if runs < RUNS[0] {
        return Comparison::Open;
    }
    let signs = old
        .iter()
        .flat_map(|a| new.iter().map(move |b| f64::from(i8::from(b > a) - i8::from(b < a))));
    let (pairs, values) = ((old.len() * new.len()) as f64, (old.len() + new.len()) as f64);
    let lead = signs.sum::<f64>().abs() / (pairs * (values + 1.0) / 3.0).sqrt();
    let [a, b] = [old, new].map(|own| {
        [f64::min, f64::max].map(|extreme| own.iter().copied().reduce(extreme).unwrap_or_default())
    });
    let (gap, spread) = ((b[0] - a[1]).max(a[0] - b[1]), (a[1] - a[0]).max(b[1] - b[0]));
    let (ends, is_clear) = ([median(old), median(new)], gap > spread);
    if (is_clear || lead >= SURE) && ends[0] != ends[1] {
        // Where there is room, the border avoids the level between two equal steps.
        let levels = Levels { ends, border: if is_clear { 0.42 } else { 0.5 }, majority: 1 };
        let strays = old.iter().filter(|&&own| levels.is_new(own)).count()
            + new.iter().filter(|&&own| !levels.is_new(own)).count();
        let majority = [1, 2, 3, 5][((10.0 * strays as f64 / values) as usize).min(3)];
        Comparison::Differ(Levels { majority, ..levels })
    } else if spread == 0.0 || runs >= RUNS[1] || (2 * runs >= RUNS[1] && lead < HOPELESS) {
        Comparison::Alike
    } else {
        Comparison::Open
    }
}
