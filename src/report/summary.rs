//! What goes in the report's tables.

use std::collections::BTreeSet;

use super::table::{SCALE, Table};
use super::{Dataset, Report};
use crate::base::words::grouped;
use crate::eval::Row;
use crate::search::{Label, Strategy};

pub fn tables(report: &Report) -> Vec<Table> {
    let (own, drawn): (Vec<_>, Vec<_>) =
        report.datasets.iter().partition(|dataset| !dataset.overall.is_empty());
    let (hard, own): (Vec<_>, Vec<_>) =
        own.into_iter().partition(|dataset| dataset.lower_bound.is_some());
    let mut tables = vec![
        paper(
            &report
                .datasets
                .iter()
                .filter(|dataset| dataset.lower_bound.is_none())
                .collect::<Vec<_>>(),
        ),
        spread(&drawn),
        overall(&own),
        accuracy(&report.datasets),
        lower_bound(&hard),
    ];
    tables.extend(own.into_iter().map(by_distance));
    tables.retain(|table| !table.rows.is_empty());
    tables
}

fn strategies(datasets: &[&Dataset]) -> BTreeSet<Label> {
    datasets.iter().flat_map(|dataset| dataset.settings.strategies.iter().copied()).collect()
}

fn range<T: PartialEq + ToString>(low: T, high: T) -> String {
    if low == high {
        low.to_string()
    } else {
        format!("{}–{}", low.to_string(), high.to_string())
    }
}

fn wins_cells(wins: Option<[u64; 2]>, crossing: Option<f64>) -> [String; 2] {
    [wins.map(|[first, last]| range(first, last)), crossing.map(|at| format!("{at:.1}"))]
        .map(|cell| cell.unwrap_or("none".into()))
}

/// The paper's summary table, with published figures under the measured ones.
fn paper(datasets: &[&Dataset]) -> Table {
    let contenders: Vec<_> =
        strategies(datasets).into_iter().filter(|label| !label.strategy.is_baseline()).collect();
    let mut table = Table::new("Summary", ["Dataset", "Vertices", "k", SCALE]);
    table.header.extend(
        contenders.iter().flat_map(|strategy| [format!("{strategy} wins"), "Crossing".into()]),
    );
    for (index, dataset) in datasets.iter().enumerate() {
        let info = &dataset.info;
        let mut row = vec![
            dataset.name.clone(),
            grouped(info.tree_vertices),
            info.pathwidth.to_string(),
            format!("{:.2}", info.scale()),
        ];
        row.extend(contenders.iter().flat_map(|strategy| {
            let (wins, ran) = (dataset.wins(*strategy), &dataset.settings.strategies);
            if ran.contains(strategy) && ran.contains(&Strategy::Centroid.into()) {
                wins_cells(wins.wins, wins.crossing)
            } else {
                Default::default()
            }
        }));
        table.rows.push(row);

        let is_last = datasets.get(index + 1).is_none_or(|next| next.family != dataset.family);
        let Some(published) = dataset.published.as_ref().filter(|_| is_last) else { continue };
        let (n, k) = (published.tree_vertices, published.pathwidth);
        let scale = n.zip(k).map(|(n, k)| format!("{:.2}", (n as f64).powf(1.0 / k.max(1) as f64)));
        let cells = [
            Some(format!("{} (published)", dataset.family)),
            n.map(grouped),
            k.map(|k| k.to_string()),
            scale,
        ];
        let mut row = cells.map(Option::unwrap_or_default).to_vec();
        row.extend(contenders.iter().flat_map(|&strategy| {
            if strategy.strategy == Strategy::Spine {
                wins_cells(published.wins, published.crossing)
            } else {
                Default::default()
            }
        }));
        table.rows.push(row);
    }
    table
}

/// How the figures vary over the roots and seeds of one graph.
fn spread(datasets: &[&Dataset]) -> Table {
    let contenders: Vec<_> =
        strategies(datasets).into_iter().filter(|label| !label.strategy.is_baseline()).collect();
    let mut table = Table::new("Spread over roots and seeds", ["Graph", "Runs", "k", "Height"]);
    table.header.extend(contenders.iter().map(|strategy| format!("{strategy} crossing")));
    for family in datasets.chunk_by(|a, b| a.family == b.family).filter(|family| family.len() > 1) {
        let span = |digits: usize, value: &dyn Fn(&Dataset) -> Option<f64>| {
            let values = || family.iter().filter_map(|dataset| value(dataset));
            let ends = values().reduce(f64::min).zip(values().reduce(f64::max));
            let cell = ends.map_or("none".into(), |(low, high)| {
                range(format!("{low:.digits$}"), format!("{high:.digits$}"))
            });
            let count = values().count();
            if count == 0 || count == family.len() {
                cell
            } else {
                format!("{cell} ({count} of {})", family.len())
            }
        };
        let mut row = vec![family[0].family.clone(), family.len().to_string()];
        row.push(span(0, &|dataset| Some(dataset.info.pathwidth.into())));
        row.push(span(0, &|dataset| Some(dataset.info.height as f64)));
        row.extend(
            contenders.iter().map(|&strategy| span(1, &|dataset| dataset.wins(strategy).crossing)),
        );
        table.rows.push(row);
    }
    table
}

/// A table of the datasets' mean queries, after some columns of its own.
fn means<const N: usize>(
    title: &str,
    datasets: &[&Dataset],
    header: [&str; N],
    cells: impl Fn(&Dataset) -> [String; N],
) -> Table {
    let (strategies, mut table) = (strategies(datasets), Table::new(title, header));
    table.header.extend(strategies.iter().map(Label::to_string).chain(["Cheapest".into()]));
    for dataset in datasets {
        let means = strategies.iter().map(|strategy| {
            dataset.overall.get(strategy).map(|overall| format!("{:.2}", overall.mean))
        });
        let rest = means
            .chain([dataset.cheapest().map(|strategy| strategy.to_string())])
            .map(Option::unwrap_or_default);
        table.rows.push(cells(dataset).into_iter().chain(rest).collect());
    }
    table
}

fn pair_count(dataset: &Dataset) -> String {
    grouped(dataset.overall.values().next().map_or(0, |overall| overall.samples))
}

fn overall(datasets: &[&Dataset]) -> Table {
    means(
        "Mean queries over all the given pairs",
        datasets,
        ["Dataset", "Pairs", "Mean d"],
        |dataset| {
            [dataset.name.clone(), pair_count(dataset), format!("{:.1}", dataset.mean_distance())]
        },
    )
}

fn lower_bound(datasets: &[&Dataset]) -> Table {
    let header = ["Dataset", "k", "l", "Targets", "Mean d", "k log2 d", "Counting bound"];
    means("Mean queries on the hard instances", datasets, header, |dataset| {
        let ((k, l), (scale, bound)) =
            dataset.lower_bound.zip(dataset.bounds()).unwrap_or_default();
        let [distance, scale, bound] =
            [dataset.mean_distance(), scale, bound].map(|value| format!("{value:.1}"));
        [
            dataset.name.clone(),
            k.to_string(),
            l.to_string(),
            pair_count(dataset),
            distance,
            scale,
            bound,
        ]
    })
}

/// How the searches ended, wherever the oracle is not the paper's.
fn accuracy(datasets: &[Dataset]) -> Table {
    let header = ["Dataset", "Strategy", "Searches", "Mean queries", "Mean cost", "Found right"];
    let mut table = Table::new("Cost and accuracy over all the searches", header);
    for dataset in
        datasets.iter().filter(|dataset| dataset.rows.iter().any(|row| row.share_right.is_some()))
    {
        for &strategy in &dataset.settings.strategies {
            let searches: u64 = dataset.rows_of(strategy).map(|row| row.samples).sum();
            let mean =
                |value: fn(&Row) -> Option<f64>| weighted_mean(dataset.rows_of(strategy), value);
            table.rows.push(vec![
                dataset.name.clone(),
                strategy.to_string(),
                grouped(searches),
                format!("{:.2}", mean(|row| Some(row.mean))),
                format!("{:.2}", mean(|row| row.mean_cost)),
                format!("{:.2}%", 100.0 * mean(|row| row.share_right)),
            ]);
        }
    }
    table
}

/// The mean over all the searches of some rows.
fn weighted_mean<'a>(rows: impl Iterator<Item = &'a Row>, value: fn(&Row) -> Option<f64>) -> f64 {
    let terms = rows.filter_map(|row| Some((value(row)? * row.samples as f64, row.samples as f64)));
    let (sum, searches) = terms.fold((0.0, 0.0), |sums, term| (sums.0 + term.0, sums.1 + term.1));
    sum / searches
}

/// A file's pairs in bands of distance that double.
fn by_distance(dataset: &Dataset) -> Table {
    let strategies = &dataset.settings.strategies;
    let mut table =
        Table::new(&format!("Mean queries by distance: {}", dataset.name), ["Distance", "Pairs"]);
    table.header.extend(strategies.iter().map(Label::to_string).chain(["Cheapest".into()]));
    for band in
        dataset.rows.chunk_by(|a, b| a.distance.checked_ilog2() == b.distance.checked_ilog2())
    {
        let pairs = band.iter().map(|row| row.samples).sum::<u64>() / strategies.len() as u64;
        let of = |strategy: Label| band.iter().filter(move |row| row.label() == strategy);
        let mean = |strategy| weighted_mean(of(strategy), |row| Some(row.mean));
        let cost = |strategy| weighted_mean(of(strategy), |row| row.mean_cost.or(Some(row.mean)));
        let cheapest = strategies.iter().min_by(|&&a, &&b| cost(a).total_cmp(&cost(b)));
        let mut row = vec![range(band[0].distance, band[band.len() - 1].distance), grouped(pairs)];
        row.extend(
            strategies
                .iter()
                .map(|&strategy| format!("{:.2}", mean(strategy)))
                .chain(cheapest.map(Label::to_string)),
        );
        table.rows.push(row);
    }
    table
}
