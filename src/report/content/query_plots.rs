//! What goes in the plots of queries.

use std::collections::BTreeMap;

use super::datasets::by_kind;
use super::mean_tables::labels;
use crate::base::error::Result;
use crate::eval::Row;
use crate::report::chart::{Axis, Chart, Figure, Panel, Point, Series, Spread, Style};
use crate::report::{Dataset, Report};
use crate::search::{Label, Strategy};

/// A run's plots, as they end their file names.
pub const KINDS: [&str; 4] = ["zoom", "full", "spread", "differences"];
/// Those of all the runs of a graph.
const SHARED: [&str; 3] = ["runs-zoom", "runs-full", "runs-differences"];

fn style(dataset: &Dataset, label: Label) -> Style {
    let mut own = dataset.settings.strategies.iter().filter(|own| own.strategy == Strategy::Custom);
    Style::of(label.strategy, own.position(|&own| own == label).unwrap_or(0))
}

/// One run's values with their standard errors, or the mean and the range of several runs' values.
/// Each value comes after its distance.
fn series(
    runs: &[&Dataset],
    label: Label,
    values: impl Iterator<Item = (u64, [f64; 2])>,
) -> Series {
    let mut by_distance = BTreeMap::<_, Vec<_>>::new();
    values.for_each(|(distance, value)| by_distance.entry(distance).or_default().push(value));
    let point = |(distance, values): (u64, Vec<[f64; 2]>)| {
        let means = || values.iter().map(|value| value[0]);
        let y = means().sum::<f64>() / values.len() as f64;
        let range = match runs {
            [_] => [y - values[0][1], y + values[0][1]],
            _ => [means().fold(y, f64::min), means().fold(y, f64::max)],
        };
        Point { x: distance as f64, y, range }
    };
    let spread = if runs.len() == 1 { Spread::Bars } else { Spread::Band };
    Series::new(
        label.name,
        style(runs[0], label),
        by_distance.into_iter().map(point).collect(),
        spread,
    )
}

fn means(runs: &[&Dataset], label: Label) -> Series {
    let rows = runs.iter().flat_map(|run| run.rows_of(label));
    series(runs, label, rows.map(|row| (row.distance, [row.mean, row.stderr])))
}

/// A panel for each strategy, with its mean less that of each earlier one. The baselines would dwarf
/// the others, so they are left out where that leaves two.
fn differences(
    runs: &[&Dataset],
    (name, kind): (&str, &'static str),
    spread: &str,
) -> Result<Option<Figure>> {
    let mut labels = Vec::from_iter(labels(runs));
    for baseline in [Strategy::Trace, Strategy::Centroid] {
        let has_enough = labels.len() > 2;
        labels.retain(|label| !has_enough || label.strategy != baseline);
    }
    let panel = |(place, &own): (usize, &Label)| {
        let against = |&rival: &Label| {
            let all = runs.iter().flat_map(|run| run.against(own, rival));
            series(
                runs,
                rival,
                all.map(|own| (own.distance, [own.mean_difference, own.stderr.unwrap_or(0.0)])),
            )
        };
        let rival = if let [only, _] = labels[..] { only.name } else { "…" };
        Panel {
            title: format!("{own} minus {rival}"),
            series: labels[..place].iter().map(against).collect(),
        }
    };
    let panels: Vec<_> = labels.iter().enumerate().skip(1).map(panel).collect();
    let points = || panels.iter().flat_map(|panel| &panel.series).flat_map(|own| &own.points);
    let axes = [
        Axis::whole("Prediction error d", points().map(|point| point.x), true),
        Axis::signed("Queries more than the rival", points().flat_map(|point| point.range)),
    ];
    let caption = format!(
        "Each panel is a strategy, and each line a rival on the same pairs. Below 0, the panel's \
         strategy takes fewer queries. {spread}"
    );
    let chart = Chart::new(format!("{name}: head to head"), axes, None, panels);
    (!chart.panels.is_empty()).then(|| Figure::new(kind, caption, chart)).transpose()
}

/// Axes with room for every series up to distance `last`, but for `trace`, which may leave by the
/// top.
fn axes(series: &[Series], last: f64, label: &'static str, may_be_logarithmic: bool) -> [Axis; 2] {
    let points = |with_trace: bool| {
        let kept =
            series.iter().filter(move |own| with_trace || own.label != Strategy::Trace.name());
        kept.flat_map(|own| &own.points).filter(|point| point.x <= last)
    };
    let top = points(false).map(|point| point.range[1]).reduce(f64::max).unwrap_or(f64::MAX);
    let heights = points(true).flat_map(|point| point.range).filter(|&height| height <= top);
    [
        Axis::whole("Prediction error d", points(true).map(|point| point.x), may_be_logarithmic),
        Axis::amounts(label, heights, false),
    ]
}

/// The first contender that has a win range in every run, and the distances that those all have.
fn shade(runs: &[Dataset]) -> Option<([f64; 2], String)> {
    runs[0].contenders().find_map(|label| {
        let ranges = runs.iter().map(|run| run.wins(label).wins).collect::<Option<Vec<_>>>()?;
        let [low, high] = ranges.into_iter().reduce(|a, b| [a[0].max(b[0]), a[1].min(b[1])])?;
        let remark = match runs {
            [run] if run.wins(label).is_doubtful => ", within the noise",
            [_] => "",
            _ => " in every run",
        };
        (low <= high)
            .then(|| ([low as f64 - 0.4, high as f64 + 0.4], format!("{label} wins{remark}")))
    })
}

/// The mean queries at small errors and at all, and their differences, of one run or of all those
/// of one graph.
pub fn mean_figures(runs: &[Dataset]) -> Result<Vec<Figure>> {
    let distances = || runs.iter().flat_map(|run| &run.rows).map(|row| row.distance as f64);
    let Some(first) = distances().reduce(f64::min) else { return Ok(Vec::new()) };
    let all: Vec<_> = runs.iter().collect();
    let panel = |title: String, runs: &[&Dataset]| Panel {
        title,
        series: labels(runs).into_iter().map(|label| means(runs, label)).collect(),
    };
    let panels = || match by_kind(&all) {
        Some(kinds) => kinds.iter().map(|(kind, own)| panel(format!("tree={kind}"), own)).collect(),
        None => vec![panel(String::new(), &all)],
    };
    let series: Vec<_> = panels().into_iter().flat_map(|panel| panel.series).collect();
    let (name, kinds, spread) = match runs {
        [run] => (
            &run.name,
            [KINDS[0], KINDS[1], KINDS[3]],
            "Bars are one standard error each way.".into(),
        ),
        _ if by_kind(&all).is_some() => (
            &runs[0].family,
            SHARED,
            "Each panel measures d in its own tree, or in the graph. Bars are one standard error \
             each way, and a band is the range of several runs."
                .into(),
        ),
        _ => (
            &runs[0].family,
            SHARED,
            format!("The line is the mean of {} runs, and the band is their range.", runs.len()),
        ),
    };
    let shade = shade(runs);
    let chart = |title: &str, last: f64, may_be_logarithmic: bool| {
        let axes = axes(&series, last, "Mean queries", may_be_logarithmic);
        Chart::new(format!("{name}: {title}"), axes, shade.clone(), panels())
    };
    let past_wins = shade.as_ref().map_or(0.0, |([_, high], _)| 1.5 * high);
    let near = past_wins.clamp(40.0, 100.0).max(2.0 * first);
    // One point alone would make no line.
    let near = distances()
        .filter(|&distance| distance > first)
        .reduce(f64::min)
        .map_or(near, |second| near.max(second));
    let mut figures = vec![
        Figure::new(
            kinds[0],
            format!("Mean queries at small errors. {spread}"),
            chart("small errors", near, false),
        )?,
        Figure::new(
            kinds[1],
            format!("Mean queries at every sampled error. {spread}"),
            chart("all sampled errors", f64::MAX, true),
        )?,
    ];
    if by_kind(&all).is_none() {
        figures.extend(differences(&all, (name, kinds[2]), &spread)?);
    }
    Ok(figures)
}

/// All the plots of one run.
pub fn figures(run: &Dataset) -> Result<Vec<Figure>> {
    let mut figures = mean_figures(std::slice::from_ref(run))?;
    let labels = &run.settings.strategies;
    let band = |&label: &Label| {
        let point = |row: &Row| Point {
            x: row.distance as f64,
            y: row.p50 as f64,
            range: [row.p50 as f64, row.p99 as f64],
        };
        Series::new(
            label.name,
            style(run, label),
            run.rows_of(label).map(point).collect(),
            Spread::Band,
        )
    };
    let varying =
        labels.iter().filter(|label| label.strategy != Strategy::Trace || labels.len() == 1);
    let series: Vec<_> = varying.map(band).collect();
    if !figures.is_empty() {
        let axes = axes(&series, f64::MAX, "Queries, p50 to p99", true);
        let panels = series.into_iter().map(|series| Panel::of(vec![series])).collect();
        let caption = "The median (line) and the 99th percentile (top of the band).";
        figures.push(Figure::new(
            KINDS[2],
            caption,
            Chart::new(format!("{}: spread", run.name), axes, None, panels),
        )?);
    }
    Ok(figures)
}

/// The hard instances' mean queries against k log2 d.
pub fn lower_bound(report: &Report) -> Result<Option<Figure>> {
    let hard: Vec<_> =
        report.datasets.iter().filter_map(|dataset| Some((dataset, dataset.bounds()?))).collect();
    let Some(right) = hard.iter().map(|(_, bounds)| 1.1 * bounds.0).reduce(f64::max) else {
        return Ok(None);
    };
    let measured = Strategy::ALL.iter().filter(|&&own| own != Strategy::Trace).map(|&strategy| {
        let points = hard.iter().filter_map(|(dataset, bounds)| {
            Some(Point::exact(bounds.0, dataset.overall.get(&strategy.into())?.mean))
        });
        Series::new(strategy.name(), Style::of(strategy, 0), points.collect(), Spread::Dots)
    });
    let bounds = hard.iter().map(|(_, (scale, bound))| Point::exact(*scale, *bound)).collect();
    let diagonal = vec![Point::exact(0.0, 0.0), Point::exact(right, right)];
    let others = [
        Series::new("counting bound", Style::BOUND, bounds, Spread::Dots),
        Series::new("k log2 d", Style::REFERENCE, diagonal, Spread::Bars),
    ];
    let series: Vec<_> = measured.chain(others).collect();
    let heights = series.iter().flat_map(|series| &series.points).map(|point| point.y);
    let axes = [
        Axis::whole("k log2 d", [0.0, right].into_iter(), false),
        Axis::amounts("Mean queries", heights, false),
    ];
    let chart =
        Chart::new("The hard instances T(k, l)".into(), axes, None, vec![Panel::of(series)]);
    let caption = "Mean queries over the targets B(k, l). No search can go below the counting \
                   bound, log4 of their number.";
    Figure::new("lower-bound", caption, chart).map(Some)
}
