//! What goes in the report's plots.

use super::canvas::{Chart, Series, Style};
use super::{Dataset, Report};
use crate::base::error::Result;
use crate::eval::Row;
use crate::search::{Label, Strategy};

/// A dataset's plots, as they end their file names.
pub const KINDS: [&str; 3] = ["zoom", "full", "spread"];

pub struct Figure {
    pub kind: &'static str,
    pub caption: &'static str,
    pub svg: String,
}

fn series(dataset: &Dataset, strategy: Label, value: fn(&Row) -> f64) -> Series {
    let points = dataset.rows_of(strategy).map(|row| (row.distance as f64, value(row))).collect();
    let mut own =
        dataset.settings.strategies.iter().filter(|label| label.strategy == Strategy::Custom);
    Series {
        label: strategy.to_string(),
        style: Style::of(strategy.strategy, own.position(|&label| label == strategy).unwrap_or(0)),
        points,
        joined: true,
        band: Vec::new(),
    }
}

/// Room for every strategy up to distance `right`, but for `trace`, which may leave by the top.
fn top(dataset: &Dataset, right: u64, value: fn(&Row) -> f64) -> f64 {
    let only_trace = dataset.settings.strategies == [Strategy::Trace.into()];
    let rows = dataset
        .rows
        .iter()
        .filter(|row| row.distance <= right && (only_trace || row.strategy != Strategy::Trace));
    1.15 * rows.map(value).fold(0.0, f64::max)
}

pub fn figures(dataset: &Dataset) -> Result<Vec<Figure>> {
    let (Some(first), Some(last)) = (dataset.rows.first(), dataset.rows.last()) else {
        return Ok(Vec::new());
    };
    let strategies = &dataset.settings.strategies;
    let wins = dataset
        .contenders()
        .next()
        .and_then(|strategy| Some((strategy, dataset.wins(strategy).wins?)));
    let chart = |title: &str, right: u64, logarithmic: bool| Chart {
        title: format!("{}: {title}", dataset.name),
        labels: ["Prediction error d", "Mean queries"],
        limits: (right as f64, top(dataset, right, |row| row.mean)),
        logarithmic,
        shade: wins.map(|(strategy, [low, high])| {
            (low as f64 - 0.4, high as f64 + 0.4, format!("{strategy} wins"))
        }),
        panels: vec![
            strategies.iter().map(|&strategy| series(dataset, strategy, |row| row.mean)).collect(),
        ],
    };
    let near = wins
        .map_or(0, |(_, [_, high])| high * 3 / 2)
        .max(40)
        .max(2 * first.distance)
        .min(last.distance);
    let zoom = chart("small errors", near, false);
    let full = chart("all sampled errors", last.distance, true);

    let band = |&strategy: &Label| {
        vec![Series {
            band: series(dataset, strategy, |row| row.p99 as f64).points,
            ..series(dataset, strategy, |row| row.p50 as f64)
        }]
    };
    let varying = strategies
        .iter()
        .filter(|label| label.strategy != Strategy::Trace || strategies.len() == 1);
    let spread = Chart {
        labels: ["Prediction error d", "Queries, p50 to p99"],
        limits: (last.distance as f64, top(dataset, last.distance, |row| row.p99 as f64)),
        shade: None,
        panels: varying.map(band).collect(),
        ..chart("spread", last.distance, true)
    };
    let captions = [
        if wins.is_some() {
            "Mean queries at small errors, with the win range shaded."
        } else {
            "Mean queries at small errors. There is no win range to shade."
        },
        "Mean queries at every sampled error from 1 on, on a logarithmic axis.",
        "The median (line) and the 99th percentile (top of the band).",
    ];
    let figure =
        |((kind, caption), chart): ((_, _), Chart)| Ok(Figure { kind, caption, svg: chart.svg()? });
    KINDS.into_iter().zip(captions).zip([zoom, full, spread]).map(figure).collect()
}

/// The hard instances' mean queries against k log2 d.
pub fn lower_bound(report: &Report) -> Result<Option<Figure>> {
    let hard: Vec<_> =
        report.datasets.iter().filter_map(|dataset| Some((dataset, dataset.bounds()?))).collect();
    let Some(right) = hard.iter().map(|(_, bounds)| 1.1 * bounds.0).reduce(f64::max) else {
        return Ok(None);
    };
    let dots = |label: &str, style, points| Series {
        label: label.into(),
        style,
        points,
        joined: false,
        band: Vec::new(),
    };
    let measured =
        Strategy::ALL.iter().filter(|&&strategy| strategy != Strategy::Trace).map(|strategy| {
            let points = hard.iter().filter_map(|(dataset, bounds)| {
                Some((bounds.0, dataset.overall.get(&Label::from(*strategy))?.mean))
            });
            dots(strategy.name(), Style::of(*strategy, 0), points.collect())
        });
    let mut series: Vec<_> = measured.filter(|series| !series.points.is_empty()).collect();
    series.push(dots(
        "counting bound",
        Style::BOUND,
        hard.iter().map(|(_, bounds)| *bounds).collect(),
    ));
    series.push(Series {
        joined: true,
        ..dots("k log2 d", Style::REFERENCE, vec![(0.0, 0.0), (right, right)])
    });
    let top =
        series.iter().flat_map(|series| &series.points).map(|point| point.1).fold(0.0, f64::max);
    let chart = Chart {
        title: "The hard instances T(k, l)".into(),
        labels: ["k log2 d", "Mean queries"],
        limits: (right, 1.08 * top),
        logarithmic: false,
        shade: None,
        panels: vec![series],
    };
    let caption = "Mean queries over the targets B(k, l). No search can go below the counting \
                   bound, log4 of their number.";
    Ok(Some(Figure { kind: "lower-bound", caption, svg: chart.svg()? }))
}
