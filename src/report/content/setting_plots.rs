//! Plots of a result against a setting, such as the mean queries against a generator's `k`.
//!
//! Each strategy is a line. The other settings that vary get a panel for each of their combinations,
//! and runs that differ only in seed or root are pooled into one point.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use super::datasets::{Dataset, Report, varied_keys};
use super::plot_request::{PlotRequest, is_pooled};
use crate::base::error::Result;
use crate::base::words::{counted, significant};
use crate::report::chart::{Axis, Chart, Figure, Panel, Point, Series, Spread, Style};
use crate::search::{Label, Strategy};

/// With more panels than this, the other settings are pooled too.
const MOST_PANELS: usize = 9;

/// The most sentences that say what a plot shows.
const MOST_FINDINGS: usize = 9;

/// A plot that is yet to be drawn.
pub struct SettingPlot<'a> {
    /// The start of its file's name, before that is made safe.
    pub name: String,
    title: String,
    request: PlotRequest,
    /// The runs that have a value for x, each with that value.
    runs: Vec<(&'a Dataset, String)>,
}

impl Report {
    /// The plots that the config asks for, and then one for each graph and each key that varies.
    pub(crate) fn setting_plots(&self) -> Vec<SettingPlot<'_>> {
        let asked = self.plots.iter().zip(1..).map(|(request, number)| {
            SettingPlot::new(format!("plot-{number}"), request.clone(), &self.datasets)
        });
        let unasked = self.graphs().flat_map(|runs| {
            let keys = varied_keys(runs).into_iter().filter(|key| !is_pooled(key));
            keys.map(move |key| {
                SettingPlot::new(
                    format!("{}-by-{key}", runs[0].graph),
                    PlotRequest::of_mean(key),
                    runs,
                )
            })
        });
        asked.chain(unasked).collect()
    }

    /// A notice for each plot that the config asks for, but that would be empty.
    pub(crate) fn notices_about_plots(&self) -> impl Iterator<Item = String> {
        let asked = self.setting_plots().into_iter().take(self.plots.len());
        asked.filter(|plot| plot.chart().is_none()).map(
            |SettingPlot { name, request, runs, .. }| {
                let why = match request.y.is_crossing() {
                    _ if runs.is_empty() => format!("`{}` does not vary", request.x),
                    true => "no strategy crosses centroid".into(),
                    false => "no run has a value at its distances".into(),
                };
                format!("{name} is not drawn, because {why}")
            },
        )
    }
}

/// The name of a strategy's line, which leaves out the parameters that the grid varies.
fn line_of(run: &Dataset, label: Label) -> Label {
    let without = |name: String, (key, value): &(String, String)| match key.split_once('.') {
        Some((strategy, parameter)) if strategy == label.strategy.name() => {
            name.replacen(&format!(":{parameter}={value}"), "", 1)
        }
        _ => name,
    };
    Label::named(&run.varied.iter().fold(label.to_string(), without))
}

/// One point from several runs: their mean, and their range.
fn pooled(x: f64, points: &[Point]) -> Point {
    let heights = || points.iter().map(|point| point.y);
    let y = heights().sum::<f64>() / points.len() as f64;
    match points {
        [one] => Point { x, ..*one },
        _ => Point { x, y, range: [heights().fold(y, f64::min), heights().fold(y, f64::max)] },
    }
}

impl<'a> SettingPlot<'a> {
    fn new(name: String, request: PlotRequest, runs: &'a [Dataset]) -> Self {
        let with_x = runs.iter().filter_map(|run| Some((run, run.column(&request.x)?)));
        let runs = Vec::from_iter(with_x.filter(|(run, _)| !run.rows.is_empty()));
        let graph = runs.first().map(|(run, _)| &run.graph);
        let graph = graph.filter(|&graph| runs.iter().all(|(run, _)| run.graph == *graph));
        let start = graph.map_or(String::new(), |graph| format!("{graph}: "));
        Self {
            name,
            title: format!("{start}{} against {}", request.y.key, request.x),
            request,
            runs,
        }
    }

    /// Whether it compares more than kinds of tree, which each graph's own plots show as well.
    pub fn is_main(&self) -> bool {
        self.request.x != "tree"
    }

    /// The keys other than x that tell runs apart. A key that only changes together with x does not:
    /// `generate.k` goes with `pathwidth`, and with a run each, the graphs go with their sizes.
    fn other_keys(&self) -> Vec<&'a str> {
        let varies_within = |key: &str, outer: &str| {
            let mut seen = HashMap::new();
            let mut pairs = self.runs.iter().map(|(run, _)| (run.column(outer), run.column(key)));
            pairs.any(|(outer, value)| *seen.entry(outer).or_insert(value.clone()) != value)
        };
        let (x, keys) = (&*self.request.x, varied_keys(self.runs.iter().map(|(run, _)| *run)));
        let keys = keys.into_iter().filter(|key| !is_pooled(key) && varies_within(key, x));
        let has_several = self.runs.windows(2).any(|two| two[0].0.graph != two[1].0.graph);
        let is_apart = has_several && (varies_within(x, "graph") || varies_within("graph", x));
        is_apart.then_some("graph").into_iter().chain(keys).collect()
    }

    /// The runs of each panel, after its title, for these keys.
    fn groups(&self, keys: &[&str]) -> Vec<(String, Vec<&(&'a Dataset, String)>)> {
        let (mut groups, mut places) = (Vec::<(String, Vec<_>)>::new(), HashMap::new());
        for run in &self.runs {
            let part = |key: &&str| match (*key, run.0.column(key)?) {
                ("graph", graph) => Some(graph),
                (key, value) => Some(format!("{key}={value}")),
            };
            let title = Vec::from_iter(keys.iter().filter_map(part)).join(" ");
            let place = *places.entry(title.clone()).or_insert(groups.len());
            if place == groups.len() {
                groups.push((title, Vec::new()));
            }
            groups[place].1.push(run);
        }
        groups
    }

    /// The distances that all the runs with drawn pairs have. A mean over any others would change with
    /// the trees' diameters.
    fn shared_distances(&self) -> BTreeSet<u64> {
        let drawn = self.runs.iter().filter(|(run, _)| run.overall.is_empty());
        let all =
            drawn.map(|(run, _)| BTreeSet::from_iter(run.rows.iter().map(|row| row.distance)));
        all.reduce(|a, b| &a & &b).unwrap_or_default()
    }

    /// One run's value for one strategy, from the rows that `is_used` picks. Its x is not set.
    fn point(&self, run: &Dataset, label: Label, is_used: &dyn Fn(u64) -> bool) -> Option<Point> {
        if self.request.y.is_crossing() {
            let wins = (!label.strategy.is_baseline()).then(|| run.wins(label))?;
            let (y, error) = (wins.crossing?, wins.crossing_stderr.unwrap_or(0.0));
            let bracket = wins.crossing_bracket.and(wins.crossing_ends());
            return Some(Point { x: 0.0, y, range: bracket.unwrap_or([y - error, y + error]) });
        }
        let rows = Vec::from_iter(run.rows_of(label).filter(|row| is_used(row.distance)));
        let (y, error) = self.request.y.over(&rows)?;
        let error = if run.is_exact() { 0.0 } else { error };
        Some(Point { x: 0.0, y, range: [y - error, y + error] })
    }

    /// The x axis, and the place on it of each value.
    fn x_axis(&self) -> (Axis, HashMap<&str, f64>) {
        let (texts, label) = (self.runs.iter().map(|(_, x)| x.as_str()), &*self.request.x);
        let number = |text: &'_ str| {
            text.parse().ok().filter(|number: &f64| number.is_finite() && *number >= 0.0)
        };
        let numbers: Option<HashMap<_, _>> =
            texts.clone().map(|text| Some((text, number(text)?))).collect();
        if let Some(places) = numbers.filter(|_| !["graph", "root"].contains(&label)) {
            return (
                Axis::of_setting(
                    label,
                    &Vec::from_iter(places.values().copied()),
                    self.request.log_x,
                ),
                places,
            );
        }
        let (mut names, mut places) = (Vec::new(), HashMap::new());
        for text in texts {
            places.entry(text).or_insert_with(|| {
                names.push(text.to_owned());
                names.len() as f64
            });
        }
        (Axis::of_names(label, names), places)
    }

    fn lines(
        &self,
        runs: &[&(&Dataset, String)],
        distance: Option<u64>,
        (shared, places): (&BTreeSet<u64>, &HashMap<&str, f64>),
    ) -> Vec<Series> {
        // The places are not negative, so their bits sort as they do.
        let mut lines = BTreeMap::<Label, BTreeMap<u64, Vec<Point>>>::new();
        let mut bound = BTreeMap::<u64, Vec<Point>>::new();
        let is_against_k = ["pathwidth", "generate.k"].contains(&&*self.request.x);
        for (run, x) in runs {
            let (place, is_given) = (places[&**x].to_bits(), !run.overall.is_empty());
            let is_used =
                |d: u64| distance.map_or(is_given || shared.contains(&d), |only| d == only);
            for &label in &run.settings.strategies {
                if let Some(point) = self.point(run, label, &is_used) {
                    lines
                        .entry(line_of(run, label))
                        .or_default()
                        .entry(place)
                        .or_default()
                        .push(point);
                }
            }
            if let Some(d @ 2..) =
                distance.filter(|_| is_against_k && self.request.y.counts_queries)
            {
                let scale = f64::from(run.info.pathwidth) * libm::log2(d as f64);
                bound.entry(place).or_default().push(Point::exact(0.0, scale));
            }
        }
        let series = |name: &str, style, points: &BTreeMap<u64, Vec<Point>>| {
            let points = points.iter().map(|(&place, all)| pooled(f64::from_bits(place), all));
            Series::new(name, style, points.collect(), Spread::Bars)
        };
        let of_run = |(run, _): &(&'a Dataset, String)| {
            let run = *run;
            run.settings.strategies.iter().map(move |&label| line_of(run, label))
        };
        let all = BTreeSet::from_iter(self.runs.iter().flat_map(of_run));
        let measured = lines
            .iter()
            .map(|(&label, points)| series(label.name, Style::of(label, all.clone()), points));
        let has_bound = !lines.is_empty() && !bound.is_empty();
        measured.chain(has_bound.then(|| series("k log2 d", Style::REFERENCE, &bound))).collect()
    }

    /// The chart and its caption, unless it would be empty.
    fn chart(&self) -> Option<(Chart, String)> {
        let (request, shared, keys) = (&self.request, self.shared_distances(), self.other_keys());
        let mut distances = Vec::from_iter(request.distances.iter().copied().map(Some));
        let mut caption = format!("{} against {}", request.y.label, request.x);
        if distances.is_empty() {
            distances.push(None);
            if !shared.is_empty() && !request.y.is_crossing() {
                let count = counted(shared.len() as u64, "distance", "distances");
                caption += &format!(", over the {count} that all the runs have");
            }
        }
        caption +=
            ". A bar is one standard error each way, or the range of the runs that a point pools.";
        let mut groups = self.groups(&keys);
        if groups.len() > 1 && groups.len() * distances.len() > MOST_PANELS {
            caption += &format!(" Each point pools the values of {}.", keys.join(" and "));
            groups = self.groups(&[]);
        }
        let ((x_axis, places), mut panels) = (self.x_axis(), Vec::new());
        for (title, runs) in &groups {
            for &distance in &distances {
                let title =
                    distance.map_or(title.clone(), |d| format!("{title} d = {d}").trim().into());
                panels
                    .push(Panel { title, series: self.lines(runs, distance, (&shared, &places)) });
            }
        }
        panels.retain(|panel| !panel.series.is_empty());
        // The line of `trace` would dwarf the others, so it may leave the chart.
        let lines = || panels.iter().flat_map(|panel| &panel.series);
        let is_trace = |line: &&Series| line.label == Strategy::Trace.name();
        let fits_trace = request.log_y || lines().all(|line| is_trace(&line));
        let points =
            lines().filter(|line| fits_trace || !is_trace(line)).flat_map(|line| &line.points);
        let heights = Vec::from_iter(points.flat_map(|point| point.range));
        let y_axis = Axis::of_amounts(request.y.label, &heights, request.log_y);
        if (request.log_y && !y_axis.is_logarithmic)
            || (request.log_x == Some(true) && !x_axis.is_logarithmic)
        {
            caption += " An axis is linear because not all its values are positive numbers.";
        }
        let is_empty = panels.is_empty();
        (!is_empty)
            .then(|| (Chart::new(self.title.clone(), [x_axis, y_axis], None, panels), caption))
    }

    pub fn figure(&self) -> Result<Option<Figure>> {
        self.chart().map(|(chart, caption)| Figure::new("setting", caption, chart)).transpose()
    }
}

/// Sentences that say where each line of a plot against a setting is lowest and highest.
pub fn findings(chart: &Chart) -> Vec<String> {
    let [x_axis, _] = &chart.axes;
    let at = |point: &Point| {
        format!("{} at {} = {}", significant(point.y), x_axis.label, x_axis.text_of(point.x))
    };
    let finding = |(panel, line): (&Panel, &Series)| {
        let points = || line.points[..line.points.len() - usize::from(line.is_cut)].iter();
        let lowest = points().min_by(|a, b| a.y.total_cmp(&b.y))?;
        let highest = points().max_by(|a, b| a.y.total_cmp(&b.y))?;
        let place =
            if panel.title.is_empty() { String::new() } else { format!("For {}, ", panel.title) };
        let is_news = lowest.y < highest.y && line.label != "k log2 d" && !chart.is_thinned;
        is_news.then(|| {
            format!(
                "{place}{} is lowest with {}, and highest with {}.",
                line.label,
                at(lowest),
                at(highest)
            )
        })
    };
    let lines =
        chart.panels.iter().flat_map(|panel| panel.series.iter().map(move |line| (panel, line)));
    lines.filter_map(finding).take(MOST_FINDINGS).collect()
}
