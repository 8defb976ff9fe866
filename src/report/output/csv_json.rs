//! Writes the machine-readable files of a report: its CSV files and `summary.json`.
//! It also reads names back from an earlier `summary.json`.

use std::collections::BTreeSet;
use std::io::{self, Write};
use std::path::Path;

use serde::{Deserialize, Serialize, Serializer};
use serde_json::{Map, Value, json};

use crate::base::cells::Cells;
use crate::base::machine::{COMMIT, VERSION};
use crate::eval::Row;
use crate::report::content::datasets::varied_keys;
use crate::report::{Dataset, Failure, RUN_COLUMNS, Report};

const COLUMNS: [&str; 12] = [
    "dataset", "distance", "strategy", "pairs", "samples", "mean", "stderr", "min", "p50", "p90",
    "p99", "max",
];

const DIFFERENCE_COLUMNS: [&str; 6] =
    ["dataset", "distance", "strategy", "rival", "mean_difference", "stderr"];

/// These columns are added to `results.csv` if any dataset's oracle differs from the paper's.
const ORACLE_COLUMNS: [&str; 2] = ["share_right", "mean_cost"];

impl Report {
    /// The rows of `results.csv`, each with its dataset's name. If any row has `share_right` and
    /// `mean_cost`, then every row has them.
    pub fn rows(&self) -> impl Iterator<Item = (&str, Row)> {
        rows(self)
    }

    /// The datasets of a sweep that failed, each with its error.
    pub fn failures(&self) -> impl Iterator<Item = (&str, &str)> {
        self.failures.iter().map(|failure| (&*failure.name, &*failure.error))
    }
}

/// Every row, with its dataset's name. If any row has `share_right`, the rows that lack the oracle
/// columns get the values of the paper's oracle: always right, at a cost of 1 a query.
fn rows(report: &Report) -> impl Iterator<Item = (&str, Row)> {
    let has_oracle_columns = report
        .datasets
        .iter()
        .flat_map(|dataset| &dataset.rows)
        .any(|row| row.share_right.is_some());
    let widened = move |row: &Row| Row {
        share_right: row.share_right.or(has_oracle_columns.then_some(1.0)),
        mean_cost: row.mean_cost.or(has_oracle_columns.then_some(row.mean)),
        ..*row
    };
    report
        .datasets
        .iter()
        .flat_map(move |dataset| dataset.rows.iter().map(move |row| (&*dataset.name, widened(row))))
}

/// Writes a CSV file in which the first column is the name of the row's dataset.
fn csv<'a>(
    header: &[&str],
    mut rows: impl Iterator<Item = (&'a str, impl Serialize)>,
    cells: Cells,
    out: &mut dyn Write,
) -> io::Result<()> {
    let mut csv = csv::WriterBuilder::new().has_headers(false).from_writer(out);
    csv.write_record(header)?;
    rows.try_for_each(|(name, row)| csv.serialize((cells.write(name), row)))?;
    csv.flush()
}

pub fn results_csv(report: &Report, cells: Cells, out: &mut dyn Write) -> io::Result<()> {
    let has_oracle_columns = rows(report).next().is_some_and(|(_, row)| row.share_right.is_some());
    csv(
        &[&COLUMNS[..], if has_oracle_columns { &ORACLE_COLUMNS } else { &[] }].concat(),
        rows(report),
        cells,
        out,
    )
}

pub fn differences_csv(report: &Report, cells: Cells, out: &mut dyn Write) -> io::Result<()> {
    let rows = report
        .datasets
        .iter()
        .flat_map(|run| run.differences().map(|difference| (&*run.name, difference)));
    csv(&DIFFERENCE_COLUMNS, rows, cells, out)
}

pub fn worst_csv(report: &Report, cells: Cells, out: &mut dyn Write) -> io::Result<()> {
    let header =
        ["dataset", "distance", "strategy", "queries", "bound", "is_exact", "prediction", "target"];
    let rows = report.datasets.iter().flat_map(|run| {
        run.worst_cases().map(|case| {
            let ends = [case.prediction, case.target].map(|id| id.map(|id| cells.write(id)));
            (
                &*run.name,
                (case.distance, case.strategy, case.queries, case.bound, case.is_exact, ends),
            )
        })
    });
    csv(&header, rows, cells, out)
}

pub fn distributions_csv(report: &Report, cells: Cells, out: &mut dyn Write) -> io::Result<()> {
    let header = ["dataset", "measure", "low", "high", "strategy", "samples", "mean", "stderr"];
    let rows = report
        .datasets
        .iter()
        .flat_map(|run| run.band_rows().into_iter().map(|row| (&*run.name, row)));
    csv(&header, rows, cells, out)
}

pub fn runs_csv(report: &Report, cells: Cells, out: &mut dyn Write) -> io::Result<()> {
    let header = [&RUN_COLUMNS[..], &varied_keys(&report.datasets)].concat();
    let row = |run: &Dataset| {
        let cell = |name: &&str| cells.write(&run.column(name).unwrap_or_default()).into_owned();
        Vec::from_iter(header[1..].iter().map(cell))
    };
    csv(&header, report.datasets.iter().map(|run| (&*run.name, row(run))), cells, out)
}

/// What is read back of a dataset in `summary.json`.
#[derive(Deserialize)]
struct Reported {
    name: String,
    settings: ReportedSettings,
}

#[derive(Deserialize)]
struct ReportedSettings {
    strategies: Vec<String>,
}

/// The datasets listed in the `summary.json` in `folder`. There are none if it cannot be read.
fn reported(folder: &Path) -> Vec<Reported> {
    #[derive(Deserialize)]
    struct Summary {
        datasets: Vec<Reported>,
    }
    let text = std::fs::read(folder.join("summary.json")).unwrap_or_default();
    serde_json::from_slice(&text).map_or(Vec::new(), |summary: Summary| summary.datasets)
}

pub fn reported_names(folder: &Path) -> Vec<String> {
    reported(folder).into_iter().map(|dataset| dataset.name).collect()
}

pub fn reported_strategies(folder: &Path) -> BTreeSet<String> {
    reported(folder).into_iter().flat_map(|dataset| dataset.settings.strategies).collect()
}

pub fn summary_json(report: &Report, out: &mut dyn Write) -> io::Result<()> {
    #[derive(Serialize)]
    struct Summary<'a> {
        version: &'a str,
        commit: Option<&'a str>,
        #[serde(serialize_with = "one_at_a_time")]
        datasets: &'a [Dataset],
        failures: &'a [Failure],
    }
    fn one_at_a_time<S: Serializer>(all: &[Dataset], serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(all.iter().map(dataset))
    }
    let Report { datasets, failures, .. } = report;
    let summary = Summary { version: VERSION, commit: COMMIT, datasets, failures };
    serde_json::to_writer_pretty(&mut *out, &summary)?;
    writeln!(out)
}

fn dataset(dataset: &Dataset) -> Value {
    let strategies: Map<_, _> = dataset
        .contenders()
        .map(|strategy| (strategy.to_string(), json!(dataset.wins(strategy))))
        .collect();
    let mut object = Map::from_iter([("name".into(), json!(dataset.name))]);
    if let Value::Object(info) = json!(dataset.info) {
        object.extend(info);
    }
    let bounds = dataset.lower_bound.zip(dataset.bounds());
    let fields = [
        ("scale", Some(json!(dataset.info.scale()))),
        ("strategies", Some(strategies.into())),
        ("overall", dataset.cheapest().map(|_| json!(dataset.overall))),
        ("cheapest", dataset.cheapest().map(|strategy| json!(strategy))),
        (
            "lower_bound",
            bounds.map(|((k, l), (scale, bound))| {
                json!({
                    "k": k,
                    "l": l,
                    "k_log2_d": scale,
                    "counting_bound": bound,
                })
            }),
        ),
        ("worst", Some(json!(dataset.extremes()))),
        ("distribution", dataset.distribution_summary()),
        ("published", dataset.published.as_ref().map(|published| json!(published))),
        ("settings", Some(json!(dataset.settings))),
        ("hashes", Some(json!(dataset.hashes))),
        (
            "strategy_hashes",
            (!dataset.strategy_hashes.is_empty()).then(|| json!(dataset.strategy_hashes)),
        ),
    ];
    object.extend(fields.into_iter().filter_map(|(name, value)| Some((name.to_owned(), value?))));
    object.into()
}
