//! Chooses and orders the report's summary tables, and builds two of them: the paper's summary, and
//! the spread over the runs of a graph.

use super::head_to_head;
use super::mean_tables::{
    accuracy, at_distances, by_distance, labels, lower_bound, overall, without_a_tree,
};
use super::wins::Wins;
use crate::base::words::grouped;
use crate::report::markup::table::{SCALE, TextTable, range};
use crate::report::{Dataset, Report};
use crate::search::{Label, Strategy};
use crate::store::Spanning;

pub fn tables(report: &Report, has_head_to_head: bool) -> Vec<TextTable> {
    let (hard, usual): (Vec<_>, Vec<_>) =
        report.datasets.iter().partition(|dataset| dataset.lower_bound.is_some());
    let (given, drawn): (Vec<_>, Vec<_>) =
        usual.iter().partition(|dataset| !dataset.overall.is_empty());
    let mut tables = vec![
        overall(&given),
        paper(&usual),
        spread(&drawn),
        head_to_head::table(if has_head_to_head { &drawn } else { &[] }),
        accuracy(&report.datasets),
        lower_bound(&hard),
    ];
    // The table of means over the user's pairs comes first only if the first dataset has such
    // pairs. Otherwise it follows the summary and the spread.
    if usual.first().is_some_and(|first| first.overall.is_empty()) {
        tables[..3].rotate_left(1);
    }
    tables.extend(drawn.chunk_by(|a, b| a.family == b.family).filter_map(without_a_tree));
    tables.extend(given.into_iter().map(by_distance));
    tables.retain(|table| !table.rows.is_empty());
    tables
}

/// Each graph's table of means by distance. These tables go in the files, but are too long to print
/// on the terminal.
pub fn means(report: &Report) -> impl Iterator<Item = TextTable> {
    report.families().filter_map(at_distances)
}

pub fn contenders(datasets: &[&Dataset]) -> Vec<Label> {
    labels(datasets).into_iter().filter(|label| !label.strategy.is_baseline()).collect()
}

fn wins_cells(found: Wins) -> [String; 2] {
    let marks = [(found.is_open, "+"), (found.is_doubtful, "?"), (found.has_gaps, "*")];
    let marks: String =
        marks.into_iter().filter_map(|(holds, mark)| holds.then_some(mark)).collect();
    let wins = found.wins.map(|[first, last]| range(first, last) + &marks);
    [wins, found.crossing_text()].map(|cell| cell.unwrap_or("none".into()))
}

/// The note that explains whichever of the marks `*`, `+` and `?` occur in the table's win ranges.
fn marks_explained(table: &TextTable) -> String {
    let meanings = [
        (
            '*',
            "A * marks a range in which distances were passed over, where the lead may be lost. \
             Its crossing is given as the sampled distances on either side, and there may be an \
             earlier one.",
        ),
        ('+', "A + marks a range that runs to the last sampled distance, and may go on."),
        (
            '?',
            "A ? marks a lead that is mostly within the noise: under two standard errors, or on \
             fewer than 30 pairs.",
        ),
    ];
    let is_used =
        |mark: char| table.rows.iter().flat_map(|row| &row[1..]).any(|cell| cell.contains(mark));
    meanings
        .into_iter()
        .filter(|&(mark, _)| is_used(mark))
        .map(|(_, meaning)| meaning)
        .collect::<Vec<_>>()
        .join(" ")
}

/// The paper's summary table, with published figures under the measured ones.
fn paper(datasets: &[&Dataset]) -> TextTable {
    let contenders = contenders(datasets);
    let mut table = TextTable::new("Summary", ["Dataset", "Vertices", "k", SCALE]);
    table.header.extend(
        contenders
            .iter()
            .flat_map(|strategy| [format!("{strategy} wins"), format!("{strategy} crossing")]),
    );
    for (index, dataset) in datasets.iter().enumerate() {
        let info = &dataset.info;
        let mut row = vec![
            dataset.name.clone(),
            grouped(info.tree_vertices),
            info.pathwidth.to_string(),
            format!("{:.2}", info.scale()),
        ];
        if info.tree == Spanning::None {
            row[2..].fill(String::new());
        }
        row.extend(contenders.iter().flat_map(|strategy| {
            let (wins, ran) = (dataset.wins(*strategy), &dataset.settings.strategies);
            if ran.contains(strategy) && ran.contains(&Strategy::Centroid.into()) {
                wins_cells(wins)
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
            if strategy == Strategy::Spine.into() {
                wins_cells(Wins {
                    wins: published.wins,
                    crossing: published.crossing,
                    ..Wins::default()
                })
            } else {
                Default::default()
            }
        }));
        table.rows.push(row);
    }
    TextTable { note: marks_explained(&table), ..table }
}

/// The table of how pathwidth, height and crossings vary over the roots, trees and seeds of a
/// graph.
fn spread(datasets: &[&Dataset]) -> TextTable {
    let contenders = contenders(datasets);
    let mut table =
        TextTable::new("Spread over the runs of a graph", ["Graph", "Runs", "k", "Height"]);
    table.header.extend(contenders.iter().map(|strategy| format!("{strategy} crossing")));
    for family in datasets.chunk_by(|a, b| a.family == b.family).filter(|family| family.len() > 1) {
        let span = |digits: usize, value: &dyn Fn(&Dataset) -> Option<[f64; 2]>| {
            let values = || family.iter().filter_map(|dataset| value(dataset));
            let ends = values().flatten().reduce(f64::min).zip(values().flatten().reduce(f64::max));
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
        let has_tree = |dataset: &Dataset| dataset.info.tree != Spanning::None;
        row.push(span(0, &|run| has_tree(run).then_some([run.info.pathwidth.into(); 2])));
        row.push(span(0, &|run| has_tree(run).then_some([run.info.height as f64; 2])));
        row.extend(
            contenders
                .iter()
                .map(|&strategy| span(1, &|dataset| dataset.wins(strategy).crossing_ends())),
        );
        table.rows.push(row);
    }
    table
}
