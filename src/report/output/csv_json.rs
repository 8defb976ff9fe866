//! Writes the machine-readable files of a report: `results.csv`, `differences.csv` and
//! `summary.json`. It also reads names back from an earlier `summary.json`.

use std::collections::BTreeSet;
use std::path::Path;

use serde::Serialize;
use serde_json::{Map, Value, json};

use crate::base::cells::Cells;
use crate::base::error::{Error, Result};
use crate::eval::Row;
use crate::report::{Dataset, Report};

const COLUMNS: [&str; 12] = [
    "dataset", "distance", "strategy", "pairs", "samples", "mean", "stderr", "min", "p50", "p90",
    "p99", "max",
];

const DIFFERENCE_COLUMNS: [&str; 6] =
    ["dataset", "distance", "strategy", "rival", "mean_difference", "stderr"];

/// These columns are added to `results.csv` if any dataset's oracle differs from the paper's.
const ORACLE_COLUMNS: [&str; 2] = ["share_right", "mean_cost"];

fn failed(error: impl ToString) -> Error {
    Error::Failed(error.to_string())
}

/// Every row, with its dataset's name. If any row has `share_right`, the rows that lack the oracle
/// columns get the values of the paper's oracle: always right, at a cost of 1 a query.
pub fn rows(report: &Report) -> impl Iterator<Item = (&str, Row)> {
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
) -> Result<Vec<u8>> {
    let mut csv = csv::WriterBuilder::new().has_headers(false).from_writer(Vec::new());
    csv.write_record(header).map_err(failed)?;
    rows.try_for_each(|(name, row)| csv.serialize((cells.write(name), row))).map_err(failed)?;
    csv.into_inner().map_err(failed)
}

pub fn results_csv(report: &Report, cells: Cells) -> Result<Vec<u8>> {
    let has_oracle_columns = rows(report).next().is_some_and(|(_, row)| row.share_right.is_some());
    csv(
        &[&COLUMNS[..], if has_oracle_columns { &ORACLE_COLUMNS } else { &[] }].concat(),
        rows(report),
        cells,
    )
}

pub fn differences_csv(report: &Report, cells: Cells) -> Result<Vec<u8>> {
    let rows = report
        .datasets
        .iter()
        .flat_map(|run| run.differences().map(|difference| (&*run.name, difference)));
    csv(&DIFFERENCE_COLUMNS, rows, cells)
}

/// The datasets listed in the `summary.json` in `folder`. There are none if it cannot be read.
fn reported(folder: &Path) -> Vec<Value> {
    let summary = std::fs::read(folder.join("summary.json")).unwrap_or_default();
    let summary: Value = serde_json::from_slice(&summary).unwrap_or_default();
    summary["datasets"].as_array().cloned().unwrap_or_default()
}

pub fn reported_names(folder: &Path) -> Vec<String> {
    reported(folder)
        .iter()
        .filter_map(|dataset| Some(dataset["name"].as_str()?.to_owned()))
        .collect()
}

pub fn reported_strategies(folder: &Path) -> BTreeSet<String> {
    let datasets = reported(folder);
    let names = datasets.iter().filter_map(|dataset| dataset["settings"]["strategies"].as_array());
    names.flatten().filter_map(|name| Some(name.as_str()?.to_owned())).collect()
}

pub fn summary_json(report: &Report) -> Result<Vec<u8>> {
    let datasets: Vec<_> = report.datasets.iter().map(dataset).collect();
    let summary = json!({
        "version": env!("CARGO_PKG_VERSION"),
        "datasets": datasets,
        "failures": report.failures,
    });
    Ok(format!("{summary:#}\n").into_bytes())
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
        ("published", dataset.published.as_ref().map(|published| json!(published))),
        ("settings", Some(json!(dataset.settings))),
    ];
    object.extend(fields.into_iter().filter_map(|(name, value)| Some((name.to_owned(), value?))));
    object.into()
}
