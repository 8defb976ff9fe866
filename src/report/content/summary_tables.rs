//! Chooses and orders the report's summary tables, and builds two of them: the paper's summary, and
//! the spread over the runs of a graph.

use super::mean_tables::{
    accuracy, at_distances, by_distance, labels, lower_bound, overall, without_a_tree,
};
use super::wins::Wins;
use super::{distributions, head_to_head, worst_cases};
use crate::base::words::grouped;
use crate::report::markup::table::{SCALE, TextTable, range};
use crate::report::{Dataset, Report};
use crate::search::{Label, Strategy};
use crate::store::Spanning;

/// The most rows of a table on the terminal and on the page.
const MOST_ROWS: usize = 100;

/// The tables that the files always have, but the terminal only where they are likely to be wanted.
#[derive(Clone, Copy)]
pub struct Extras {
    pub head_to_head: bool,
    pub worst_cases: bool,
}

impl Extras {
    pub const ALL: Self = Self { head_to_head: true, worst_cases: true };

    /// The head-to-head table is printed if a strategy is a user's, or has parameters that no grid
    /// varies. The worst cases are printed if `minimax` is run.
    pub fn for_terminal(report: &Report) -> Self {
        let has =
            |run: &Dataset, test: fn(&Label) -> bool| run.settings.strategies.iter().any(test);
        let runs = || report.datasets.iter();
        Self {
            head_to_head: runs()
                .any(|run| run.family == run.graph && has(run, |label| !label.is_bare())),
            worst_cases: runs().any(|run| has(run, |label| label.strategy == Strategy::Minimax)),
        }
    }
}

pub fn tables(report: &Report, extras: Extras) -> Vec<TextTable> {
    let (hard, usual): (Vec<_>, Vec<_>) =
        report.datasets.iter().partition(|dataset| dataset.lower_bound.is_some());
    let (given, drawn): (Vec<_>, Vec<_>) =
        usual.iter().partition(|dataset| !dataset.overall.is_empty());
    let mut tables = vec![
        overall(&given),
        paper(&usual),
        spread(&drawn),
        distributions::table(&usual),
        head_to_head::table(if extras.head_to_head { &drawn } else { &[] }),
        worst_cases::table(if extras.worst_cases { &usual } else { &[] }),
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

/// The tables without their rows beyond the first hundred, for the terminal and the page.
pub fn shortened(mut tables: Vec<TextTable>) -> Vec<TextTable> {
    for table in tables.iter_mut().filter(|table| table.rows.len() > MOST_ROWS) {
        let rows = grouped(table.rows.len() as u64);
        table.note = format!(
            "These are the first {MOST_ROWS} of {rows} rows; table.md has all. {}",
            table.note
        );
        table.rows.truncate(MOST_ROWS);
    }
    tables
}

/// The cells for a strategy's name, its win range, its crossing, and what qualifies those.
fn wins_cells(strategy: Label, found: &Wins) -> [String; 4] {
    let remarks = [
        (found.is_open, "may go on"),
        (found.is_doubtful, "within the noise"),
        (found.has_gaps, "some d not sampled"),
    ];
    let remarks = remarks.into_iter().filter(|remark| remark.0).map(|remark| remark.1.to_owned());
    let others = found.others_text().map(|others| format!("also wins at {others}"));
    let wins = found.wins.map(|[first, last]| range(first, last));
    let [wins, crossing] = [wins, found.crossing_text()].map(|cell| cell.unwrap_or("none".into()));
    [strategy.to_string(), wins, crossing, Vec::from_iter(remarks.chain(others)).join("; ")]
}

/// The paper's summary table, with a row for each strategy, and published figures under the measured
/// ones.
fn paper(datasets: &[&Dataset]) -> TextTable {
    let header =
        ["Dataset", "Strategy", "Vertices", "k", SCALE, "Wins at d", "Crossing", "Remarks"];
    let mut table = TextTable { keys: 2, ..TextTable::new("Summary", header) };
    let mut add = |name: &str, facts: [String; 3], [strategy, found @ ..]: [String; 4]| {
        table
            .rows
            .push([name.to_owned(), strategy].into_iter().chain(facts).chain(found).collect());
    };
    for (index, dataset) in datasets.iter().enumerate() {
        let info = &dataset.info;
        let mut facts = [
            grouped(info.tree_vertices),
            info.pathwidth.to_string(),
            format!("{:.2}", info.scale()),
        ];
        if info.tree == Spanning::None {
            facts[1..].fill(String::new());
        }
        // Without `centroid`, there is nothing to win against.
        let has_centroid = dataset.settings.strategies.contains(&Strategy::Centroid.into());
        let contenders = Vec::from_iter(dataset.contenders().filter(|_| has_centroid));
        if contenders.is_empty() {
            add(&dataset.name, facts.clone(), Default::default());
        }
        for strategy in contenders {
            add(
                &dataset.name,
                std::mem::take(&mut facts),
                wins_cells(strategy, &dataset.wins(strategy)),
            );
        }

        let is_last = datasets.get(index + 1).is_none_or(|next| next.graph != dataset.graph);
        let Some(published) = dataset.published.as_ref().filter(|_| is_last) else { continue };
        let (n, k) = (published.tree_vertices, published.pathwidth);
        let scale = n.zip(k).map(|(n, k)| format!("{:.2}", (n as f64).powf(1.0 / k.max(1) as f64)));
        let facts =
            [n.map(grouped), k.map(|k| k.to_string()), scale].map(Option::unwrap_or_default);
        let wins = Wins { wins: published.wins, crossing: published.crossing, ..Wins::default() };
        add(
            &format!("{} (published)", dataset.graph),
            facts,
            wins_cells(Strategy::Spine.into(), &wins),
        );
    }
    table.without_empty_columns()
}

/// The table of how pathwidth, height and crossings vary over the roots, trees and seeds of a
/// graph.
fn spread(datasets: &[&Dataset]) -> TextTable {
    let header = ["Graph", "Strategy", "Runs", "k", "Height", "Crossing"];
    let mut table =
        TextTable { keys: 2, ..TextTable::new("Spread over the runs of a graph", header) };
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
        let has_tree = |dataset: &Dataset| dataset.info.tree != Spanning::None;
        let mut facts = [
            family.len().to_string(),
            span(0, &|run| has_tree(run).then_some([run.info.pathwidth.into(); 2])),
            span(0, &|run| has_tree(run).then_some([run.info.height as f64; 2])),
        ];
        let crossing =
            |label: Label| (label.to_string(), span(1, &|run| run.wins(label).crossing_ends()));
        let mut crossings = Vec::from_iter(contenders(family).into_iter().map(crossing));
        crossings.resize(crossings.len().max(1), Default::default());
        for (strategy, crossing) in crossings {
            let keys = [family[0].family.clone(), strategy];
            table.rows.push(
                keys.into_iter().chain(std::mem::take(&mut facts)).chain([crossing]).collect(),
            );
        }
    }
    table.without_empty_columns()
}
