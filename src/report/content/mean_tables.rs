//! Builds the tables of mean queries: over pairs that the user gave, on the paper's hard instances,
//! with oracles that differ from the paper's, and by distance.

use std::collections::BTreeSet;

use super::datasets::by_kind;
use crate::base::words::grouped;
use crate::eval::{Row, Start};
use crate::report::Dataset;
use crate::report::markup::table::{TextTable, range};
use crate::search::{Label, Strategy};
use crate::store::Spanning;

/// With more distances than this, a table lists only the first of each band, and the last distance.
const MAX_LISTED: usize = 24;

/// The strategies that any of the datasets has.
pub fn labels(datasets: &[&Dataset]) -> BTreeSet<Label> {
    datasets.iter().flat_map(|dataset| dataset.settings.strategies.iter().copied()).collect()
}

/// What the predictor saves on the pairs that the user gave.
struct Saving {
    /// The cheapest strategy that uses the prediction.
    label: Label,
    /// That strategy's mean cost.
    cost: f64,
    /// The mean cost of `centroid`, which ignores the prediction.
    centroid: f64,
}

impl Dataset {
    /// Returns `None` unless the user gave the pairs, and both `centroid` and another strategy were
    /// run. A hard instance has no saving, nor has a dataset on which `centroid` costs nothing.
    fn saving(&self) -> Option<Saving> {
        let users = self.overall.iter().filter(|(label, _)| !label.ignores_prediction());
        let (&label, best) = users.min_by(|a, b| a.1.cost().total_cmp(&b.1.cost()))?;
        let centroid = self.overall.get(&Strategy::Centroid.into())?.cost();
        (self.lower_bound.is_none() && self.start != Start::Nothing && centroid > 0.0)
            .then(|| Saving { label, cost: best.cost(), centroid })
    }

    pub(crate) fn saving_in_words(&self) -> Option<String> {
        let Saving { label, cost, centroid } = self.saving()?;
        let taken = if self.settings.given.contains_key("costs") {
            format!("costs {cost:.2}")
        } else {
            format!("takes {cost:.2} queries")
        };
        let verdict = if cost < centroid {
            format!("saves {:.0}%", 100.0 * (1.0 - cost / centroid))
        } else {
            "saves nothing".into()
        };
        Some(format!(
            "On the {} given pairs of {}, the predictor {verdict}: {label} {taken} on average, \
             against {centroid:.2} for centroid, which ignores it.",
            pair_count(self),
            self.name
        ))
    }
}

/// A table with a row for each dataset: first the columns of `header`, which `cells` fills, then
/// each strategy's mean queries, and then the cheapest strategy.
fn means<const N: usize>(
    title: &str,
    datasets: &[&Dataset],
    header: [&str; N],
    cells: impl Fn(&Dataset) -> [String; N],
) -> TextTable {
    let (strategies, mut table) = (labels(datasets), TextTable::new(title, header));
    table.header.extend(strategies.iter().map(Label::to_string).chain(["Cheapest".into()]));
    for dataset in datasets {
        let means = strategies.iter().map(|strategy| {
            dataset
                .overall
                .get(strategy)
                .map(|overall| format!("{:.2} ± {:.2}", overall.mean, overall.stderr))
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

pub fn overall(datasets: &[&Dataset]) -> TextTable {
    let mut table = means(
        "Mean queries over all the given pairs",
        datasets,
        ["Dataset", "Pairs", "Mean d"],
        |dataset| {
            [dataset.name.clone(), pair_count(dataset), format!("{:.1}", dataset.mean_distance())]
        },
    );
    table.header.push("Saved over centroid".into());
    for (row, dataset) in table.rows.iter_mut().zip(datasets) {
        let saved = |Saving { cost, centroid, .. }| {
            format!("{:.2} ({:.0}%)", centroid - cost, 100.0 * (1.0 - cost / centroid))
        };
        row.push(dataset.saving().map_or(String::new(), saved));
    }
    table
}

pub fn lower_bound(datasets: &[&Dataset]) -> TextTable {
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

/// The table of mean cost and of the share of searches that found the right target, for the
/// datasets whose oracle differs from the paper's.
pub fn accuracy(datasets: &[Dataset]) -> TextTable {
    let header = ["Dataset", "Strategy", "Searches", "Mean queries", "Mean cost", "Found right"];
    let mut table = TextTable::new("Cost and accuracy over all the searches", header);
    table.keys = 2;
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

/// The least sampled distance in each of the bands 0, 1, 2–3, 4–7, 8–15 and so on.
fn band_starts<'a>(rows: impl Iterator<Item = &'a Row>) -> Vec<u64> {
    let mut distances = Vec::from_iter(BTreeSet::from_iter(rows.map(|row| row.distance)));
    distances.dedup_by_key(|distance| distance.checked_ilog2());
    distances
}

/// The table of mean queries by distance, over the runs of one graph. Returns `None` if there are
/// no rows, or if `by_distance` or `without_a_tree` covers these runs.
pub fn at_distances(runs: &[Dataset]) -> Option<TextTable> {
    let runs: Vec<_> = runs.iter().collect();
    let rows = || runs.iter().flat_map(|run| &run.rows);
    let (strategies, mut distances) =
        (labels(&runs), BTreeSet::from_iter(rows().map(|row| row.distance)));
    let last =
        *distances.last().filter(|_| runs[0].overall.is_empty() && by_kind(&runs).is_none())?;
    let (name, mut note) = match runs[..] {
        [run] => (&run.name, String::new()),
        _ => (&runs[0].family, format!("Each is the mean of the {} runs. ", runs.len())),
    };
    if distances.len() > MAX_LISTED {
        distances = band_starts(rows()).into_iter().chain([last]).collect();
        note += "The other distances are in results.csv.";
    }
    let title = format!("Mean queries by distance: {name}");
    // The LaTeX table shows no title, so the note repeats the graph's name.
    let note = format!("Mean queries on {name}. {note}").trim_end().to_owned();
    let mut table = TextTable { note, ..TextTable::new(&title, ["d"]) };
    table.header.extend(strategies.iter().map(Label::to_string));
    for distance in distances {
        let mean = |&label: &Label| {
            let matching = rows().filter(|row| row.distance == distance && row.label() == label);
            match matching.collect::<Vec<_>>()[..] {
                [] => String::new(),
                [row] if row.stderr > 0.0 => {
                    format!("{:.2} ± {:.2}", row.mean, row.stderr.max(0.01))
                }
                ref all => {
                    format!("{:.2}", weighted_mean(all.iter().copied(), |row| Some(row.mean)))
                }
            }
        };
        table
            .rows
            .push([distance.to_string()].into_iter().chain(strategies.iter().map(mean)).collect());
    }
    Some(table)
}

/// The table that compares searching a graph itself with searching its spanning trees. Returns
/// `None` unless the runs include both.
pub fn without_a_tree(runs: &[&Dataset]) -> Option<TextTable> {
    let kinds = by_kind(runs)?;
    let title = "Mean queries with and without a spanning tree";
    let mut table = TextTable { keys: 3, ..TextTable::new(title, ["Graph", "Strategy", "d"]) };
    table.header.extend(kinds.iter().map(|kind| format!("tree={}", kind.0)));
    let graph = kinds.iter().find(|kind| kind.0 == Spanning::None)?.1[0];
    for &strategy in
        graph.settings.strategies.iter().filter(|label| label.strategy != Strategy::Trace)
    {
        for distance in band_starts(graph.rows_of(strategy)) {
            let mean = |(_, runs): &(_, Vec<&Dataset>)| {
                let rows = runs.iter().flat_map(|run| run.rows_of(strategy));
                let mean = weighted_mean(rows.filter(|row| row.distance == distance), |row| {
                    Some(row.mean)
                });
                if mean.is_nan() { String::new() } else { format!("{mean:.2}") }
            };
            let keys = [graph.family.clone(), strategy.to_string(), distance.to_string()];
            table.rows.push(keys.into_iter().chain(kinds.iter().map(mean)).collect());
        }
    }
    Some(table)
}

/// The mean of `value` over the rows, each weighted by its number of searches.
fn weighted_mean<'a>(rows: impl Iterator<Item = &'a Row>, value: fn(&Row) -> Option<f64>) -> f64 {
    let terms = rows.filter_map(|row| Some((value(row)? * row.samples as f64, row.samples as f64)));
    let (sum, searches) = terms.fold((0.0, 0.0), |sums, term| (sums.0 + term.0, sums.1 + term.1));
    sum / searches
}

/// The table of mean queries on pairs that the user gave, in the bands of distance 0, 1, 2–3, 4–7
/// and so on.
pub fn by_distance(dataset: &Dataset) -> TextTable {
    let strategies = &dataset.settings.strategies;
    let mut table = TextTable::new(
        &format!("Mean queries by distance: {}", dataset.name),
        ["Distance", "Pairs"],
    );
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
