//! Chooses the range and the scale of an axis from its data, and puts ticks at round values.

use crate::base::words::rounded;

#[derive(Clone, PartialEq)]
pub struct Axis {
    pub label: String,
    pub low: f64,
    pub high: f64,
    pub is_logarithmic: bool,
    /// Whether the ticks must be whole numbers.
    is_whole: bool,
    /// If there are any, the ticks are those of these that have room, each with its text.
    fixed_ticks: Vec<(f64, String)>,
}

fn min_and_max(values: impl Iterator<Item = f64>) -> (f64, f64) {
    values
        .map(|value| (value, value))
        .reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)))
        .unwrap_or((0.0, 1.0))
}

impl Axis {
    fn new(label: &str, [low, high]: [f64; 2], is_logarithmic: bool, is_whole: bool) -> Self {
        Self {
            label: label.to_owned(),
            low,
            high,
            is_logarithmic,
            is_whole,
            fixed_ticks: Vec::new(),
        }
    }

    /// An axis for the values of a setting, which are not negative. By default it is logarithmic if
    /// they span a factor of more than 30. It never is if one of them is 0. A few values are their own
    /// ticks.
    pub fn of_setting(label: &str, values: &[f64], is_logarithmic: Option<bool>) -> Self {
        let (least, most) = min_and_max(values.iter().copied());
        let is_logarithmic = least > 0.0 && is_logarithmic.unwrap_or(most > 30.0 * least);
        let room = if least < most { 0.04 * (most - least) } else { 1.0 };
        let factor = libm::pow(most / least, 0.04).max(1.01);
        let ends = if is_logarithmic {
            [least / factor, most * factor]
        } else {
            [least - room, most + room]
        };
        let is_whole = !is_logarithmic && values.iter().all(|value| value.fract() == 0.0);
        let mut axis = Self::new(label, ends, is_logarithmic, is_whole);
        let mut ticks = values.to_vec();
        ticks.sort_by(f64::total_cmp);
        ticks.dedup();
        if ticks.len() <= 12 {
            axis.fixed_ticks = ticks.into_iter().map(|value| (value, rounded(value))).collect();
        }
        axis
    }

    /// An axis that has these names at 1, 2, 3 and so on.
    pub fn of_names(label: &str, names: Vec<String>) -> Self {
        let axis = Self::new(label, [0.5, names.len() as f64 + 0.5], false, true);
        Self { fixed_ticks: (1..).map(f64::from).zip(names).collect(), ..axis }
    }

    /// As `amounts`, but logarithmic whenever that is asked for and all the values are positive.
    pub fn of_amounts(label: &str, values: &[f64], is_logarithmic: bool) -> Self {
        match min_and_max(values.iter().copied()) {
            (least, most) if is_logarithmic && least > 0.0 => {
                Self::new(label, [least / 1.3, most * 1.3], true, false)
            }
            _ => Self::amounts(label, values.iter().copied(), false),
        }
    }

    /// How a value on this axis is written.
    pub fn text_of(&self, value: f64) -> String {
        let tick = self.fixed_ticks.iter().find(|tick| tick.0 == value && tick.1 != rounded(value));
        tick.map_or(value.to_string(), |tick| tick.1.clone())
    }

    /// An axis for whole numbers, from the least value to the greatest. If `may_be_logarithmic`, it
    /// is logarithmic when the values span a factor of more than 30, and 0 is then drawn where 0.5
    /// would be.
    pub fn whole(label: &str, values: impl Iterator<Item = f64>, may_be_logarithmic: bool) -> Self {
        let (low, high) = min_and_max(values);
        let (low, high) =
            if low == high { ((low - 1.0).max(0.0), high + 1.0) } else { (low, high) };
        let is_logarithmic = may_be_logarithmic && high > 30.0 * low.max(1.0);
        Self::new(label, [low, high], is_logarithmic, true)
    }

    /// An axis for amounts that are not negative, with a margin around the values. A linear axis
    /// starts at 0 unless that would leave its lower half empty.
    pub fn amounts(
        label: &str,
        values: impl Iterator<Item = f64>,
        may_be_logarithmic: bool,
    ) -> Self {
        let (least, most) = min_and_max(values);
        let is_logarithmic = may_be_logarithmic && least > 0.0 && most > 10.0 * least;
        let room = (0.1 * (most - least)).max(0.02 * most);
        let (low, high) = match least {
            _ if is_logarithmic => (least / 1.3, most * 1.3),
            _ if least > most / 2.0 => (least - 2.0 * room, most + room),
            _ => (0.0, if most > 0.0 { most + room } else { 1.0 }),
        };
        Self::new(label, [low, high], is_logarithmic, false)
    }

    /// An axis for values that may be negative or positive. It always includes 0.
    pub fn signed(label: &str, values: impl Iterator<Item = f64>) -> Self {
        let (least, most) = min_and_max(values.chain([0.0]));
        let room = if least < most { 0.08 * (most - least) } else { 1.0 };
        Self::new(label, [least - room, most + room], false, false)
    }

    /// An axis for positive ratios. It always includes 1, and is logarithmic if they span a factor of
    /// more than 5.
    pub fn ratios(label: &str, values: impl Iterator<Item = f64>) -> Self {
        let (least, most) = min_and_max(values.chain([0.95, 1.05]));
        let room = libm::pow(most / least, 0.05);
        let is_logarithmic = most > 5.0 * least;
        Self::new(label, [least / room, most * room], is_logarithmic, false)
    }

    /// The value at which one is drawn. That differs only for 0 on a logarithmic axis.
    pub fn drawn_at(&self, value: f64) -> f64 {
        let least = if self.is_whole { 0.5 } else { f64::MIN_POSITIVE };
        if self.is_logarithmic { value.max(least) } else { value }
    }

    /// Where a value lies, from 0 at the low end to 1 at the high one.
    pub fn fraction(&self, value: f64) -> f64 {
        let scaled = |value: f64| {
            if self.is_logarithmic { libm::log10(self.drawn_at(value)) } else { value }
        };
        (scaled(value) - scaled(self.low)) / (scaled(self.high) - scaled(self.low))
    }

    /// The ticks, each a round value with its text. There are about `most` of them, or fewer.
    pub fn ticks(&self, most: usize) -> Vec<(f64, String)> {
        if !self.fixed_ticks.is_empty() {
            let mut ticks = self.fixed_ticks.clone();
            let room = 0.5 / most as f64;
            ticks.dedup_by(|next, kept| self.fraction(next.0) - self.fraction(kept.0) < room);
            return ticks;
        }
        let powers =
            (if self.is_whole { 0 } else { -6 }..13).map(|power| libm::exp10(power.into()));
        let round = || powers.clone().flat_map(|power| [power, 2.0 * power, 5.0 * power]);
        let is_inside = |value: &f64| (self.low..=self.high).contains(value);
        let values: Vec<f64> = if self.is_logarithmic {
            let zero =
                Some(0.0).filter(is_inside).filter(|_| self.fraction(1.0) * most as f64 > 0.4);
            let (fine, coarse) = (round().filter(is_inside), powers.clone().filter(is_inside));
            let step = coarse.clone().count().div_ceil(most).max(1);
            if fine.clone().count() <= most {
                zero.into_iter().chain(fine).collect()
            } else {
                zero.into_iter().chain(coarse.step_by(step)).collect()
            }
        } else {
            let width = self.high - self.low;
            let step = round().find(|step| width / step <= most as f64).unwrap_or(width);
            ((self.low / step).ceil() as i64..=(self.high / step) as i64)
                .map(|count| count as f64 * step)
                .collect()
        };
        let texts = |text: fn(f64) -> String| {
            values.iter().map(|&value| (value, text(value))).collect::<Vec<_>>()
        };
        let short = texts(rounded);
        let is_distinct = short.windows(2).all(|two| two[0].1 != two[1].1);
        if is_distinct { short } else { texts(|value| ((value * 1e6).round() / 1e6).to_string()) }
    }
}
