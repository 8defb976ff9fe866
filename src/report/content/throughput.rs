//! Reports the timings of a sweep as files, tables and plots. Each measurement is repeated several
//! times, and one repetition is called a turn. The best turn is the result, and the slowest shows
//! the noise.

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};

use super::comparison::{self, COMPARISON_FILES, Comparison};
use crate::base::cells::Cells;
use crate::base::error::{Error, Result};
use crate::base::machine::Machine;
use crate::base::words::{mebibytes, rounded, threads};
use crate::report::chart::{Axis, Chart, Figure, Panel, Point, Series, Spread, Style};
use crate::report::markup::table::TextTable;
use crate::search::Label;

pub const THROUGHPUT_FILES: [&str; 3] = ["throughput.csv", "builds.csv", "machine.json"];

/// The name of the stage whose row holds the totals of a whole build.
pub const WHOLE_BUILD: &str = "total";

/// A row of `throughput.csv`.
#[derive(Clone, Serialize, Deserialize)]
pub struct Rate {
    pub dataset: String,
    pub strategy: Label,
    pub distance: u64,
    pub threads: usize,
    /// The rate in the fastest turn.
    pub searches_per_second: f64,
    /// The median of the turns' rates, in searches a second.
    #[serde(default)]
    pub median_turn: f64,
    /// The rate in the slowest turn, in searches a second.
    #[serde(default)]
    pub slowest_turn: f64,
    #[serde(default)]
    pub turns: u64,
    /// The rate divided by the baseline's, if there is one to compare with.
    pub over_baseline: Option<f64>,
    /// A hash of the tree and the oracle, which identifies the work that was timed.
    #[serde(default)]
    pub work: String,
}

impl Rate {
    /// A row with no measurements yet.
    pub fn new(
        dataset: String,
        (strategy, distance, threads): (Label, u64, usize),
        work: String,
    ) -> Self {
        Self {
            dataset,
            strategy,
            distance,
            threads,
            searches_per_second: 0.0,
            median_turn: 0.0,
            slowest_turn: 0.0,
            turns: 0,
            over_baseline: None,
            work,
        }
    }

    /// Fills in the best, median and slowest rates from `turns`, which holds the searches a second
    /// of each turn and must not be empty.
    pub fn sum_up(&mut self, turns: &mut [f64]) {
        turns.sort_by(f64::total_cmp);
        let last = turns.len() - 1;
        (self.slowest_turn, self.searches_per_second) = (turns[0], turns[last]);
        self.median_turn = turns[last / 2].midpoint(turns[last.div_ceil(2)]);
        self.turns = turns.len() as u64;
    }
}

/// A row of `builds.csv`: one stage of the best turn.
#[derive(Clone, Serialize, Deserialize)]
pub struct BuildStage {
    pub dataset: String,
    pub threads: usize,
    pub stage: String,
    pub seconds: f64,
    pub slowest_seconds: f64,
    pub count: u64,
    pub unit: String,
    pub per_second: u64,
    pub peak_anonymous_bytes: Option<u64>,
    /// The speed divided by the baseline's speed, so a value above 1 means faster.
    pub over_baseline: Option<f64>,
    pub work: String,
}

/// A program that kspine was compared with.
#[derive(Serialize)]
pub struct RivalDescription {
    pub name: String,
    /// The binary's path, or the command.
    pub program: String,
    /// What a kspine binary printed as its version.
    pub version: Option<String>,
}

pub struct Throughput {
    pub machine: Machine,
    /// The mean number of cores that other processes used during the timings.
    pub load: Option<f64>,
    pub rivals: Vec<RivalDescription>,
    /// A description of the baseline, the earlier timings to compare with: its folder and machine.
    pub baseline: Option<String>,
    pub rates: Vec<Rate>,
    pub builds: Vec<BuildStage>,
    pub comparisons: Vec<Comparison>,
}

fn csv_of(mut rows: impl Iterator<Item = impl Serialize>) -> Result<Vec<u8>> {
    let mut csv = csv::Writer::from_writer(Vec::new());
    rows.try_for_each(|row| csv.serialize(row))
        .map_err(|error| Error::Failed(error.to_string()))?;
    csv.into_inner().map_err(|error| Error::Failed(error.to_string()))
}

fn ratio(ratio: Option<f64>) -> String {
    ratio.map_or(String::new(), |ratio| format!("{ratio:.2}"))
}

impl Throughput {
    pub(crate) fn files(&self, cells: Cells) -> Result<Vec<(String, Vec<u8>)>> {
        let rates = self
            .rates
            .iter()
            .map(|rate| Rate { dataset: cells.write(&rate.dataset).into(), ..rate.clone() });
        let builds = self.builds.iter().map(|stage| BuildStage {
            dataset: cells.write(&stage.dataset).into(),
            ..stage.clone()
        });
        let mut machine = serde_json::json!(self.machine);
        machine["load"] = serde_json::json!(self.load);
        machine["rivals"] = serde_json::json!(self.rivals);
        let contents = [csv_of(rates)?, csv_of(builds)?, format!("{machine:#}\n").into_bytes()];
        let mut files =
            Vec::from_iter(THROUGHPUT_FILES.map(str::to_owned).into_iter().zip(contents));
        if !self.comparisons.is_empty() {
            let rows = csv_of(self.comparisons.iter().map(|comparison| comparison.row(cells)))?;
            let contents = [rows, comparison::plot(&self.comparisons)?.into_bytes()];
            files.extend(COMPARISON_FILES.map(str::to_owned).into_iter().zip(contents));
        }
        Ok(files)
    }

    /// Sentences that name the machine on which the timings were taken, its load, and what they were
    /// compared with.
    pub(crate) fn provenance(&self) -> String {
        let machine = format!("Measured with {}.", self.machine);
        let load = self.load.map(|load| format!("Other work used {load} cores on average."));
        let noise = comparison::about_noise(&self.comparisons);
        let baseline =
            self.baseline.as_ref().map(|baseline| format!("The baseline is {baseline}."));
        let rivals = self.rivals.iter().filter_map(|RivalDescription { name, version, .. }| {
            Some(format!("The rival {name} is {}.", version.as_ref()?))
        });
        let sentences =
            [machine].into_iter().chain(load).chain(noise).chain(baseline).chain(rivals);
        Vec::from_iter(sentences).join(" ")
    }

    /// A sentence for each rival.
    pub(crate) fn findings(&self) -> Vec<String> {
        let groups = comparison::by_rival(&self.comparisons);
        groups.iter().map(|group| comparison::sentence(group)).collect()
    }

    /// An empty table with the key columns `header`, and then a column for each number of threads.
    fn table<const N: usize>(&self, title: &str, header: [&str; N]) -> TextTable {
        let counts: BTreeSet<_> = self.builds.iter().map(|stage| stage.threads).collect();
        let mut table = TextTable::new(title, header);
        table.keys = N;
        table.header.extend(counts.into_iter().map(threads));
        table
    }

    fn rates_table(&self, title: &str, cell: fn(&Rate) -> String) -> TextTable {
        let mut table = self.table(title, ["Dataset", "Strategy", "d"]);
        for rates in self.rates.chunk_by(|a, b| a.threads < b.threads) {
            let Rate { dataset, strategy, distance, .. } = &rates[0];
            let start = [dataset.clone(), strategy.to_string(), distance.to_string()];
            table.rows.push(start.into_iter().chain(rates.iter().map(cell)).collect());
        }
        table
    }

    fn builds_table(&self) -> TextTable {
        let mut table = self.table("Builds, with each stage's time and rate", ["Dataset", "Stage"]);
        for stages in self.builds.chunk_by(|a, b| a.dataset == b.dataset) {
            let builds = || stages.chunk_by(|a, b| a.threads == b.threads);
            let mut add = |name: &str, stage: &str, cell: &dyn Fn(&BuildStage) -> String| {
                let cells = builds().map(|build| {
                    build.iter().find(|timed| timed.stage == stage).map_or(String::new(), cell)
                });
                let row: Vec<_> =
                    [stages[0].dataset.clone(), name.to_owned()].into_iter().chain(cells).collect();
                if row[2..].iter().any(|cell| !cell.is_empty()) {
                    table.rows.push(row);
                }
            };
            for stage in builds().next().into_iter().flatten() {
                add(&stage.stage, &stage.stage, &|timed| {
                    let rate = rounded(timed.per_second as f64);
                    format!("{:.3} s, {rate} {}/s", timed.seconds, timed.unit)
                });
            }
            add("slowest turn", WHOLE_BUILD, &|timed| format!("{:.3} s", timed.slowest_seconds));
            add("peak memory", WHOLE_BUILD, &|timed| {
                timed.peak_anonymous_bytes.map_or(String::new(), mebibytes)
            });
            add("speed over the baseline", WHOLE_BUILD, &|timed| ratio(timed.over_baseline));
        }
        table
    }

    pub(crate) fn tables(&self) -> Vec<TextTable> {
        let mut rates = self.rates_table("Searches a second", |rate| {
            let spread = 100.0 * (1.0 - rate.slowest_turn / rate.searches_per_second);
            format!("{} (-{spread:.0}%)", rounded(rate.searches_per_second))
        });
        rates.note =
            "Each is the best turn, and in brackets is how far the slowest fell short of it."
                .into();
        let compared = self.baseline.as_ref().map(|_| {
            self.rates_table("Searches a second over the baseline's", |rate| {
                ratio(rate.over_baseline)
            })
        });
        [Some(rates), compared, Some(self.builds_table())]
            .into_iter()
            .flatten()
            .filter(|table| !table.rows.is_empty())
            .collect()
    }

    /// For each run that was timed, its name and its plots of search rates and of build times.
    pub(crate) fn figures(&self) -> Result<Vec<(&str, Vec<Figure>)>> {
        let builds = self.builds.chunk_by(|a, b| a.dataset == b.dataset);
        let figures = builds.map(|stages| {
            let name = &*stages[0].dataset;
            let rates: Vec<_> = self.rates.iter().filter(|rate| rate.dataset == name).collect();
            let searches = (!rates.is_empty()).then(|| searches_figure(name, &rates));
            Ok((
                name,
                searches.into_iter().chain([builds_figure(name, stages)]).collect::<Result<_>>()?,
            ))
        });
        figures.collect()
    }
}

fn searches_figure(name: &str, rates: &[&Rate]) -> Result<Figure> {
    let point = |rate: &&Rate| Point {
        x: rate.distance as f64,
        y: rate.searches_per_second,
        range: [rate.slowest_turn, rate.searches_per_second],
    };
    let panel = |count: usize| {
        let by_strategy = || rates.chunk_by(|a, b| a.strategy == b.strategy);
        let series = by_strategy().map(|of_strategy| {
            let label = of_strategy[0].strategy;
            let style = Style::of(label, by_strategy().map(|rates| rates[0].strategy));
            let points = of_strategy.iter().filter(|rate| rate.threads == count).map(point);
            Series::new(label.name, style, points.collect(), Spread::Band)
        });
        Panel { title: threads(count), series: series.collect() }
    };
    let counts: BTreeSet<_> = rates.iter().map(|rate| rate.threads).collect();
    let x = Axis::whole("Prediction error d", rates.iter().map(|rate| rate.distance as f64), true);
    let y =
        Axis::amounts("Searches a second", rates.iter().flat_map(|rate| point(rate).range), true);
    let chart = Chart::new(
        format!("{name}: searches"),
        [x, y],
        None,
        counts.into_iter().map(panel).collect(),
    );
    Figure::new(
        "searches",
        "Searches a second in the best turn. The band reaches down to the slowest.",
        chart,
    )
}

fn builds_figure(name: &str, stages: &[BuildStage]) -> Result<Figure> {
    let point = |timed: &BuildStage| Point {
        x: timed.threads as f64,
        y: timed.seconds,
        range: [timed.seconds, timed.slowest_seconds],
    };
    let names = stages
        .iter()
        .take_while(|timed| timed.threads == stages[0].threads)
        .map(|timed| &timed.stage);
    let series = names.enumerate().map(|(number, stage)| {
        let points = stages.iter().filter(|timed| timed.stage == *stage).map(point).collect();
        Series::new(
            stage,
            if stage == WHOLE_BUILD { Style::TOTAL } else { Style::numbered(number) },
            points,
            Spread::Bars,
        )
    });
    let x = Axis::whole("Threads", stages.iter().map(|timed| timed.threads as f64), false);
    let y = Axis::amounts("Seconds", stages.iter().flat_map(|timed| point(timed).range), false);
    let chart =
        Chart::new(format!("{name}: building"), [x, y], None, vec![Panel::of(series.collect())]);
    Figure::new(
        "builds",
        "Each stage of the quickest build. The bars reach up to its slowest turn.",
        chart,
    )
}
