//! Builds the plots of query counts from a report's rows: means by distance, differences between
//! strategies, percentiles, and the hard instances.

use std::collections::BTreeMap;

use super::datasets::by_kind;
use super::mean_tables::labels;
use super::{distributions, worst_cases};
use crate::base::error::Result;
use crate::eval::Row;
use crate::report::chart::{Axis, Chart, Figure, Panel, Point, Series, Spread, Style};
use crate::report::{Dataset, Report};
use crate::search::{Label, Strategy};

/// The endings of the file names of one run's plots.
pub const KINDS: [&str; 4] = ["zoom", "full", "spread", "differences"];
pub const WORST: &str = "worst";
/// The endings of the file names of the plots that combine all the runs of a graph.
const SHARED: [&str; 3] = ["runs-zoom", "runs-full", "runs-differences"];

fn style(dataset: &Dataset, label: Label) -> Style {
    Style::of(label, dataset.settings.strategies.iter().copied())
}

/// A mean that one run measured at one distance.
struct Estimate {
    distance: u64,
    mean: f64,
    stderr: f64,
}

/// A series by distance. For one run, it shows the estimates with their standard errors as bars.
/// For several runs, it shows the mean of their estimates, with their range as a band.
fn series(runs: &[&Dataset], label: Label, values: impl Iterator<Item = Estimate>) -> Series {
    let mut by_distance = BTreeMap::<_, Vec<_>>::new();
    for value in values {
        by_distance.entry(value.distance).or_default().push(value);
    }
    let point = |(distance, values): (u64, Vec<Estimate>)| {
        let means = || values.iter().map(|value| value.mean);
        let y = means().sum::<f64>() / values.len() as f64;
        let range = match runs {
            [_] => [y - values[0].stderr, y + values[0].stderr],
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
    series(
        runs,
        label,
        rows.map(|row| Estimate { distance: row.distance, mean: row.mean, stderr: row.stderr }),
    )
}

/// The head-to-head plot. Each strategy but the first has a panel, which shows its mean minus the
/// mean of each earlier strategy. Differences from a baseline would dwarf the others, so each
/// baseline is left out as long as two strategies remain.
fn differences(
    runs: &[&Dataset],
    name: &str,
    kind: &'static str,
    spread: &str,
) -> Result<Option<Figure>> {
    let mut labels = Vec::from_iter(labels(runs));
    for baseline in [Strategy::Trace, Strategy::Centroid] {
        let has_enough = labels.len() > 2;
        labels.retain(|label| !has_enough || label.strategy != baseline);
    }
    let panel = |(index, &strategy): (usize, &Label)| {
        let against = |&rival: &Label| {
            let all = runs.iter().flat_map(|run| run.against(strategy, rival));
            series(
                runs,
                rival,
                all.map(|difference| Estimate {
                    distance: difference.distance,
                    mean: difference.mean_difference,
                    stderr: difference.stderr.unwrap_or(0.0),
                }),
            )
        };
        let rival = if let [only, _] = labels[..] { only.name } else { "…" };
        Panel {
            title: format!("{strategy} minus {rival}"),
            series: labels[..index].iter().map(against).collect(),
        }
    };
    let panels: Vec<_> = labels.iter().enumerate().skip(1).map(panel).collect();
    let points = || panels.iter().flat_map(|panel| &panel.series).flat_map(|line| &line.points);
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

/// Axes that fit every series up to the distance `last`. The exception is `trace`, whose line may
/// leave the chart at the top.
fn axes(series: &[Series], last: f64, label: &'static str, may_be_logarithmic: bool) -> [Axis; 2] {
    let points = |with_trace: bool| {
        let kept =
            series.iter().filter(move |line| with_trace || line.label != Strategy::Trace.name());
        kept.flat_map(|line| &line.points).filter(|point| point.x <= last)
    };
    let top = points(false).map(|point| point.range[1]).reduce(f64::max).unwrap_or(f64::MAX);
    let heights = points(true).flat_map(|point| point.range).filter(|&height| height <= top);
    [
        Axis::whole("Prediction error d", points(true).map(|point| point.x), may_be_logarithmic),
        Axis::amounts(label, heights, false),
    ]
}

/// The range of distances to shade, with its label. It belongs to the first strategy whose win
/// ranges in all the runs overlap, and is that overlap.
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

/// The plots of means, for one run or for all the runs of one graph: at small prediction errors, at
/// all errors, and the differences between strategies.
fn mean_figures(runs: &[Dataset]) -> Result<Vec<Figure>> {
    let distances = || runs.iter().flat_map(|run| &run.rows).map(|row| row.distance as f64);
    let Some(first) = distances().reduce(f64::min) else { return Ok(Vec::new()) };
    let all: Vec<_> = runs.iter().collect();
    let panel = |title: String, runs: &[&Dataset]| Panel {
        title,
        series: labels(runs).into_iter().map(|label| means(runs, label)).collect(),
    };
    let panels = || match by_kind(&all) {
        Some(kinds) => {
            kinds.iter().map(|(kind, of_kind)| panel(format!("tree={kind}"), of_kind)).collect()
        }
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
    // Include the second distance at least, since a single point would draw no line.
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
        figures.extend(differences(&all, name, kinds[2], &spread)?);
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
    figures.extend(worst_cases::figure(std::slice::from_ref(run), &run.name, WORST)?);
    figures.extend(distributions::figures(
        std::slice::from_ref(run),
        &run.name,
        distributions::KINDS,
    )?);
    Ok(figures)
}

/// All the plots that combine several runs of a graph. Runs with and without a tree measure distances
/// differently, so only their means are shown together.
pub fn shared_figures(runs: &[Dataset]) -> Result<Vec<Figure>> {
    let (mut figures, name) = (mean_figures(runs)?, &runs[0].family);
    if by_kind(&Vec::from_iter(runs)).is_none() {
        figures.extend(worst_cases::figure(runs, name, "runs-worst")?);
        figures.extend(distributions::figures(runs, name, distributions::SHARED)?);
    }
    Ok(figures)
}

/// The plot of mean queries on the paper's hard instances against k log2 d, if the report has any.
pub fn lower_bound(report: &Report) -> Result<Option<Figure>> {
    let hard: Vec<_> =
        report.datasets.iter().filter_map(|dataset| Some((dataset, dataset.bounds()?))).collect();
    let Some(right) = hard.iter().map(|(_, bounds)| 1.1 * bounds.0).reduce(f64::max) else {
        return Ok(None);
    };
    let all = labels(&Vec::from_iter(hard.iter().map(|(dataset, _)| *dataset)));
    let measured = all.iter().filter(|label| label.strategy != Strategy::Trace).map(|&label| {
        let points = hard.iter().filter_map(|(dataset, bounds)| {
            Some(Point::exact(bounds.0, dataset.overall.get(&label)?.mean))
        });
        Series::new(label.name, Style::of(label, all.clone()), points.collect(), Spread::Dots)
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
