//! What a report says about searches with several guesses: the queries by entropy and by expected
//! distance, and what all the guesses save over the heaviest one.

use std::collections::BTreeMap;

use serde::Serialize;
use serde_json::{Value, json};

use crate::base::error::Result;
use crate::eval::{DistributionSums, Measure};
use crate::report::chart::{Axis, Chart, Figure, Panel, Point, Series, Spread, Style};
use crate::report::{Dataset, TextTable};
use crate::search::{Label, Strategy};

/// The endings of the file names of the plots, in the order of the measures.
pub const KINDS: [&str; 2] = ["entropy", "expected-distance"];
/// The same for the plots that combine several runs.
pub const SHARED: [&str; 2] = ["runs-entropy", "runs-expected-distance"];

/// A row of `distributions.csv`, after the dataset's name.
#[derive(Serialize)]
pub struct BandRow {
    measure: &'static str,
    low: f64,
    high: f64,
    strategy: Label,
    samples: u64,
    mean: f64,
    stderr: f64,
}

/// The mean queries of a strategy that takes all the guesses, and of the same from the heaviest alone.
#[derive(Serialize)]
struct Saving {
    mean: f64,
    from_heaviest: f64,
    saved: f64,
    stderr: f64,
}

impl Dataset {
    pub(crate) fn band_rows(&self) -> Vec<BandRow> {
        let mut rows = Vec::new();
        for measure in Measure::ALL {
            let first = rows.len();
            for (&strategy, sums) in &self.distributions {
                rows.extend(sums.bands(measure).iter().map(|(&number, band)| BandRow {
                    measure: measure.name(),
                    low: measure.band_start(number),
                    high: measure.band_start(number + 1),
                    strategy,
                    samples: band.queries.count,
                    mean: band.queries.mean(),
                    stderr: band.queries.stderr(),
                }));
            }
            rows[first..].sort_by(|a, b| a.low.total_cmp(&b.low));
        }
        rows
    }

    /// The mean of each measure, if the searches have guesses.
    fn mean_measures(&self) -> Option<[f64; 2]> {
        let sums = self.distributions.values().next()?;
        Some(Measure::ALL.map(|measure| sums.whole(measure).mean_measure()))
    }

    fn savings(&self) -> impl Iterator<Item = (Label, Saving)> {
        let compared = self.distributions.iter().filter(|(_, sums)| sums.saved.count > 0);
        compared.map(|(&label, sums)| {
            let (mean, saved) = (sums.whole(Measure::Entropy).queries.mean(), sums.saved.mean());
            (
                label,
                Saving { mean, from_heaviest: mean + saved, saved, stderr: sums.saved.stderr() },
            )
        })
    }

    /// What `summary.json` says of the guesses.
    pub(crate) fn distribution_summary(&self) -> Option<Value> {
        let [entropy, distance] = self.mean_measures()?;
        let savings = BTreeMap::from_iter(self.savings());
        Some(
            json!({"mean_entropy": entropy, "mean_expected_distance": distance, "savings": savings}),
        )
    }

    pub(crate) fn distribution_in_words(&self) -> Vec<String> {
        let opening = self.mean_measures().map(|[entropy, distance]| {
            format!(
                "On average, the guesses of a search have {entropy:.2} bits of entropy and an expected \
                 distance of {distance:.1} from the target. A strategy for one prediction gets the \
                 heaviest guess."
            )
        });
        let saving = |(label, Saving { mean, from_heaviest, saved, stderr }): (Label, Saving)| {
            let verdict = if saved < 0.0 { "costs" } else { "saves" };
            format!(
                "{label} takes {mean:.2} queries from all the guesses and {from_heaviest:.2} from the \
                 heaviest alone, so the whole distribution {verdict} {:.2} ± {stderr:.2}.",
                saved.abs()
            )
        };
        opening.into_iter().chain(self.savings().map(saving)).collect()
    }
}

pub fn table(datasets: &[&Dataset]) -> TextTable {
    let title = "What the whole distribution saves over its heaviest guess";
    let header = ["Dataset", "Strategy", "Mean entropy", "All guesses", "Heaviest alone", "Saved"];
    let mut table = TextTable { keys: 2, ..TextTable::new(title, header) };
    for dataset in datasets {
        let [entropy, _] = dataset.mean_measures().unwrap_or_default();
        for (label, Saving { mean, from_heaviest, saved, stderr }) in dataset.savings() {
            let means = [entropy, mean, from_heaviest].map(|value| format!("{value:.2}"));
            let keys = [dataset.name.clone(), label.to_string()];
            table.rows.push(
                keys.into_iter()
                    .chain(means)
                    .chain([format!("{saved:.2} ± {stderr:.2}")])
                    .collect(),
            );
        }
    }
    table
}

/// The plot of all the searches of some runs against a measure. There is none if the searches all lie
/// in one band.
pub fn figure(
    runs: &[Dataset],
    name: &str,
    measure: Measure,
    kind: &'static str,
) -> Result<Option<Figure>> {
    let mut pooled = BTreeMap::<Label, DistributionSums>::new();
    for (&label, sums) in runs.iter().flat_map(|run| &run.distributions) {
        pooled.entry(label).or_default().merge(sums);
    }
    let line = |(&label, sums): (&Label, &DistributionSums)| {
        let points = sums.bands(measure).values().map(|band| {
            let (y, stderr) = (band.queries.mean(), band.queries.stderr());
            Point { x: band.mean_measure(), y, range: [y - stderr, y + stderr] }
        });
        Series::new(
            label.name,
            Style::of(label, pooled.keys().copied()),
            points.collect(),
            Spread::Bars,
        )
    };
    let series = Vec::from_iter(pooled.iter().map(line));
    if series.first().is_none_or(|line| line.points.len() < 2) {
        return Ok(None);
    }
    // The line of `trace` may leave the chart at the top.
    let scaled =
        series.iter().filter(|line| line.label != Strategy::Trace.name() || series.len() == 1);
    let heights = scaled.flat_map(|line| &line.points).flat_map(|point| point.range);
    let (x_label, title, meaning) = match measure {
        Measure::Entropy => {
            ("Entropy in bits", "by entropy", "how spread out a search's guesses are")
        }
        Measure::ExpectedDistance => (
            "Expected distance",
            "by expected distance",
            "the mean distance from a search's guesses to its target",
        ),
    };
    let places = series[0].points.iter().map(|point| point.x);
    let axes = [
        Axis::amounts(x_label, places, measure == Measure::ExpectedDistance),
        Axis::amounts("Mean queries", heights, false),
    ];
    let caption = format!(
        "Mean queries by {meaning}. Each point is a band of distributions.csv, at the mean of its \
         searches. Bars are one standard error each way."
    );
    let chart = Chart::new(format!("{name}: {title}"), axes, None, vec![Panel::of(series)]);
    Figure::new(kind, caption, chart).map(Some)
}

/// The plots against both measures. `kinds` is [`KINDS`] or [`SHARED`].
pub fn figures(runs: &[Dataset], name: &str, kinds: [&'static str; 2]) -> Result<Vec<Figure>> {
    let both = Measure::ALL.into_iter().zip(kinds);
    both.filter_map(|(measure, kind)| figure(runs, name, measure, kind).transpose()).collect()
}
