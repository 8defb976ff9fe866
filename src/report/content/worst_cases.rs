//! The most queries that each strategy took, beside its proven bound: the rows of `worst.csv`, the
//! table of consistency and robustness, and the plot.

use std::collections::BTreeMap;

use serde::Serialize;

use super::mean_tables::labels;
use crate::base::error::Result;
use crate::base::words::grouped;
use crate::eval::Row;
use crate::report::chart::{Axis, Chart, Figure, Panel, Point, Series, Spread, Style};
use crate::report::{Dataset, TextTable};
use crate::search::{Label, Strategy};

/// One strategy's worst search at one distance.
#[derive(Clone, Copy, Serialize)]
pub struct WorstCase<'a> {
    pub distance: u64,
    #[serde(skip)]
    pub strategy: Label,
    pub queries: u64,
    pub bound: Option<u32>,
    /// Every pair at this distance was searched, so no pair takes more.
    pub is_exact: bool,
    pub prediction: Option<&'a str>,
    pub target: Option<&'a str>,
}

/// What `summary.json` says of one strategy.
#[derive(Serialize)]
pub struct Extremes<'a> {
    /// The most queries with a perfect prediction, if that distance was run.
    consistency: Option<u64>,
    /// The worst search over all the distances that were run. Of several, it is the nearest.
    #[serde(flatten)]
    worst: WorstCase<'a>,
}

impl Dataset {
    /// One for each of the rows.
    pub(crate) fn worst_cases(&self) -> impl Iterator<Item = WorstCase<'_>> {
        let is_exact = self.is_exact();
        self.rows.iter().zip(self.worst.of_rows()).map(
            move |(row, (bound, [prediction, target]))| {
                let Row { distance, max: queries, .. } = *row;
                WorstCase {
                    distance,
                    strategy: row.label(),
                    queries,
                    bound,
                    is_exact,
                    prediction,
                    target,
                }
            },
        )
    }

    pub(crate) fn extremes(&self) -> BTreeMap<Label, Extremes<'_>> {
        let mut all = BTreeMap::<_, Extremes<'_>>::new();
        for worst in self.worst_cases() {
            let consistency = (worst.distance == 0).then_some(worst.queries);
            let extremes = all.entry(worst.strategy).or_insert(Extremes { consistency, worst });
            if worst.queries > extremes.worst.queries {
                extremes.worst = worst;
            }
        }
        all
    }
}

pub fn table(datasets: &[&Dataset]) -> TextTable {
    let header =
        ["Dataset", "Strategy", "Consistency", "Robustness", "At d", "Bound there", "Over"];
    let note = "Consistency is the most queries with a perfect prediction, at d = 0. Robustness is \
                the most at any d that was run.";
    let mut table =
        TextTable { keys: 2, note: note.into(), ..TextTable::new("Worst cases", header) };
    for dataset in datasets {
        for (strategy, Extremes { consistency, worst }) in dataset.extremes() {
            table.rows.push(vec![
                dataset.name.clone(),
                strategy.to_string(),
                consistency.map_or("not run".into(), grouped),
                grouped(worst.queries),
                grouped(worst.distance),
                worst.bound.map(|bound| grouped(bound.into())).unwrap_or_default(),
                (if worst.is_exact { "all pairs" } else { "a sample" }).into(),
            ]);
        }
    }
    table.without_empty_columns()
}

/// The plot for one run, or for the most over several runs of a graph. Each strategy has a panel.
pub fn figure(runs: &[Dataset], name: &str, kind: &'static str) -> Result<Option<Figure>> {
    let all = labels(&Vec::from_iter(runs));
    let panel = |&label: &Label| {
        let mut by_distance = BTreeMap::<_, (u64, Option<u32>)>::new();
        for case in runs.iter().flat_map(Dataset::worst_cases).filter(|case| case.strategy == label)
        {
            let most = by_distance.entry(case.distance).or_insert((case.queries, case.bound));
            *most = (most.0.max(case.queries), most.1.zip(case.bound).map(|(a, b)| a.max(b)));
        }
        let points = |value: fn(&(u64, Option<u32>)) -> Option<f64>| {
            let point =
                |(&distance, most): (&u64, _)| Some(Point::exact(distance as f64, value(most)?));
            by_distance.iter().filter_map(point).collect()
        };
        let (measured, bounds) =
            (points(|most| Some(most.0 as f64)), points(|most| most.1.map(f64::from)));
        let series = vec![
            Series::new(label.name, Style::of(label, all.clone()), measured, Spread::Bars),
            Series::new("proven bound", Style::REFERENCE, bounds, Spread::Bars),
        ];
        Panel { title: label.to_string(), series }
    };
    // `trace` always takes d + 1, which would dwarf the others.
    let shown = all.iter().filter(|label| label.strategy != Strategy::Trace || all.len() == 1);
    let panels = Vec::from_iter(shown.map(panel));
    let points = || panels.iter().flat_map(|panel| &panel.series).flat_map(|line| &line.points);
    if points().next().is_none() {
        return Ok(None);
    }
    let axes = [
        Axis::whole("Prediction error d", points().map(|point| point.x), true),
        Axis::amounts("Most queries", points().map(|point| point.y).chain([0.0]), false),
    ];
    let (title, meaning) = match runs.iter().all(Dataset::is_exact) {
        true => ("worst case, exact", "Every pair was searched, so this is the exact worst case."),
        false => (
            "worst case in the sample",
            "It is only the most in a sample, and another pair may take more.",
        ),
    };
    let caption = format!(
        "The most queries at each error, below the proven bound where there is one. {meaning} \
         worst.csv has the pairs."
    );
    Figure::new(kind, caption, Chart::new(format!("{name}: {title}"), axes, None, panels)).map(Some)
}
