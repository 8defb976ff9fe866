//! Writes `report.html`: one page with its plots inline, no scripts and no external files.

use crate::base::error::Result;
use crate::base::machine::version_and_commit;
use crate::base::words::{counted, grouped};
use crate::eval::Distances;
use crate::report::chart::Figure;
use crate::report::content::comparison::{self, COMPARISON_CAPTION};
use crate::report::content::mean_tables::at_distances;
use crate::report::content::summary_tables::Extras;
use crate::report::content::{setting_plots, summary_tables};
use crate::report::markup::escape::html;
use crate::report::markup::table::{TextTable, range};
use crate::report::{Dataset, Report, Throughput};
use crate::search::Label;
use crate::store::Spanning;

const TERMS: &str = "n is the number of the tree's vertices, k is its pathwidth, and d is the \
                     distance from the prediction to the target. A strategy wins where its mean is \
                     below those of both trace and centroid, and its crossing is where it then \
                     meets centroid. After ± comes a standard error.";

/// The plots that the page shows.
pub struct Figures<'a> {
    /// For each graph, its runs and its plots.
    pub graphs: Vec<(&'a [Dataset], Vec<Figure>)>,
    /// The plots against settings, each after whether it goes before the graphs.
    pub settings: Vec<(bool, Figure)>,
    pub lower_bound: Option<Figure>,
    pub timings: Vec<&'a Figure>,
}

pub fn page(report: &Report, figures: &Figures<'_>) -> Result<String> {
    let mut body = String::new();
    for failure in &report.failures {
        body += &format!(
            "<p class=\"failure\"><strong>{} failed.</strong> {}</p>\n",
            html(&failure.name),
            html(&failure.error)
        );
    }
    // Whoever names other programs wants to see the comparison with them first.
    let with_rivals = report.throughput.as_ref().filter(|all| !all.rivals.is_empty());
    if let Some(throughput) = with_rivals {
        body += &format!("<h1>Speed against other programs</h1>\n{}", comparisons(throughput)?);
    }
    let settings = |is_main: bool| {
        let figures = figures.settings.iter().filter(move |entry| entry.0 == is_main);
        figures
            .map(|(_, figure)| with_findings(Some(figure), &setting_plots::findings(&figure.chart)))
    };
    if figures.settings.iter().any(|entry| entry.0) {
        body += "<h1>Queries by setting</h1>\n";
        body.extend(settings(true));
    }
    body += "<h1>Queries by prediction error</h1>\n";
    body.extend(figures.lower_bound.as_ref().map(|figure| grid([figure], "")));
    body.extend(figures.graphs.iter().map(|(runs, figures)| section(runs, figures)));
    let shown: usize = figures.graphs.iter().map(|(runs, _)| runs.len()).sum();
    if shown < report.datasets.len() {
        let rest = counted((report.datasets.len() - shown) as u64, "run has", "runs have");
        body += &format!(
            "<p>{rest} no plots by error on this page. Every row is in results.csv.</p>\n"
        );
    }
    body += "<section>\n<h2>All the runs</h2>\n";
    body.extend(settings(false));
    body.extend(
        summary_tables::shortened(summary_tables::tables(report, Extras::ALL))
            .iter()
            .map(TextTable::html),
    );
    body += &format!("<p class=\"note\">{}</p>\n</section>\n", html(TERMS));
    if let Some(throughput) = &report.throughput {
        let tables: String = throughput.tables().iter().map(TextTable::html).collect();
        let plots = grid(figures.timings.iter().copied(), "");
        let compared = if with_rivals.is_none() { comparisons(throughput)? } else { String::new() };
        body += &format!("<section>\n<h2>Throughput</h2>\n{compared}{plots}{tables}</section>\n");
    }
    Ok(format!(
        include_str!("page.html"),
        style = include_str!("page.css"),
        body = body,
        version = version_and_commit()
    ))
}

/// The comparisons of speed, and the conditions under which all the timings were taken.
fn comparisons(throughput: &Throughput) -> Result<String> {
    let mut text = String::new();
    if !throughput.comparisons.is_empty() {
        let findings = throughput.findings().into_iter();
        let findings: String = findings.map(|found| format!("<li>{}</li>", html(&found))).collect();
        text = format!(
            "<ul>{findings}</ul>\n<figure class=\"wide\">\n{}<figcaption>{}</figcaption>\n</figure>\n{}",
            comparison::plot(&throughput.comparisons)?,
            html(COMPARISON_CAPTION),
            String::from_iter(
                comparison::tables(&throughput.comparisons).iter().map(TextTable::html)
            )
        );
    }
    let programs: String = throughput
        .rivals
        .iter()
        .map(|rival| format!("<dt>{}</dt><dd>{}</dd>\n", html(&rival.name), html(&rival.program)))
        .collect();
    if !programs.is_empty() {
        text += &format!("<dl>\n{programs}</dl>\n");
    }
    Ok(format!("{text}<p>{}</p>\n", html(&throughput.provenance())))
}

fn grid<'a>(figures: impl IntoIterator<Item = &'a Figure>, rest: &str) -> String {
    let figure = |figure: &Figure| {
        format!(
            "<figure>\n{}<figcaption>{}</figcaption>\n</figure>\n",
            figure.svg,
            html(&figure.caption)
        )
    };
    format!(
        "<div class=\"grid\">\n{}{rest}</div>\n",
        figures.into_iter().map(figure).collect::<String>()
    )
}

/// A plot beside the sentences that say what it shows.
fn with_findings(figure: Option<&Figure>, findings: &[String]) -> String {
    let findings: String =
        findings.iter().map(|found| format!("<li>{}</li>", html(found))).collect();
    grid(figure, &format!("<ul>{findings}</ul>\n"))
}

/// What a strategy does in all the runs of a graph.
fn verdict_over(runs: &[Dataset], strategy: Label) -> String {
    let with_strategy = runs.iter().filter(|run| run.contenders().any(|label| label == strategy));
    let all = Vec::from_iter(with_strategy.map(|run| run.wins(strategy)));
    let clear = Vec::from_iter(
        all.iter().filter(|found| !found.is_doubtful).filter_map(|found| found.wins),
    );
    let shared = clear.iter().copied().reduce(|a, b| [a[0].max(b[0]), a[1].min(b[1])]);
    let shared = shared.filter(|[first, last]| first <= last).map(|[first, last]| {
        format!(" In each of those it wins for d = {}.", range(first, last).replace('–', " to "))
    });
    format!(
        "{strategy} has a range of d in which it clearly beats {} in {} of its {}.{}",
        runs[0].baselines(),
        clear.len(),
        counted(all.len() as u64, "run", "runs"),
        shared.unwrap_or_default()
    )
}

fn verdicts(run: &Dataset) -> Vec<String> {
    if run.rows.is_empty() && run.info.tree == Spanning::None {
        return vec!["There are no pairs at the distances asked for.".into()];
    } else if run.rows.is_empty() {
        let diameter = run.info.diameter;
        return vec![format!(
            "There are no pairs at the distances asked for: the tree's diameter is {diameter}."
        )];
    }
    let cheapest =
        run.cheapest().map(|strategy| format!("Over all the given pairs, {strategy} costs least."));
    // A hard instance has few pairs at each distance, and is there for its bounds and not for wins.
    let contenders = run.contenders().filter(|_| run.lower_bound.is_none());
    let wins = contenders.map(|strategy| run.verdict(strategy));
    let savings = run.saving_in_words().into_iter().chain(run.distribution_in_words());
    savings.chain(cheapest).chain(wins).collect()
}

/// The names and values that a run's list of settings shows.
fn facts(run: &Dataset) -> Vec<(String, String)> {
    let info = &run.info;
    let (vertices, height) = (grouped(info.tree_vertices), grouped(info.height));
    let about_graph = [
        ("graph", format!("{} vertices, {} edges", grouped(info.vertices), grouped(info.edges))),
        (
            "tree",
            match info.tree {
                Spanning::None => format!("none: {vertices} vertices, searched as a graph"),
                _ => format!(
                    "{}: {vertices} vertices, height {height}, pathwidth {}",
                    info.method(),
                    info.pathwidth
                ),
            },
        ),
        ("root", info.root.clone()),
        ("read as", info.read_as.clone()),
        ("graph hash", info.graph_hash.clone()),
    ];
    let settings = serde_json::json!(run.settings);
    let settings = settings
        .as_object()
        .into_iter()
        .flatten()
        .map(|(name, value)| (name.replace('_', " "), words(value)));
    about_graph.into_iter().map(|(name, value)| (name.to_owned(), value)).chain(settings).collect()
}

/// The section for one graph. If the graph has several runs, the section lists only the settings
/// that they all share. The tables show how the runs differ.
fn section(runs: &[Dataset], figures: &[Figure]) -> String {
    let (name, verdicts) = match runs {
        [run] => (&run.name, verdicts(run)),
        _ => {
            let contenders = summary_tables::contenders(&runs.iter().collect::<Vec<_>>());
            (
                &runs[0].family,
                contenders.into_iter().map(|label| verdict_over(runs, label)).collect(),
            )
        }
    };
    let missing_errors = runs.iter().find_map(Dataset::about_missing_errors);
    let verdicts = Vec::from_iter(verdicts.into_iter().chain(missing_errors));
    let matches = runs
        .iter()
        .filter(|run| runs.len() == 1 && !run.rows.is_empty())
        .flat_map(Dataset::matches_in_words);
    let matches: String = matches.map(|sentence| format!("<li>{}</li>", html(&sentence))).collect();
    let all: Vec<_> = runs.iter().map(facts).collect();
    let shared = all[0].iter().filter(|fact| all.iter().all(|of_run| of_run.contains(fact)));
    let facts: String =
        shared.map(|(name, value)| format!("<dt>{name}</dt><dd>{}</dd>\n", html(value))).collect();
    // If all the prediction errors are small, the plot of all errors has the same axes as the plot
    // of small errors. Only the later of two such plots is shown.
    let alike = figures.chunk_by(|a, b| a.chart.axes == b.chart.axes);
    let mut figures = alike.map(|alike| &alike[alike.len() - 1]);
    let means = at_distances(runs).map(|table| format!("<div>{}</div>\n", table.html()));
    let rest =
        format!("{}<div><h3>Settings</h3><dl>\n{facts}</dl></div>", means.unwrap_or_default());
    let opening = with_findings(figures.next(), &verdicts);
    let matches = if matches.is_empty() { matches } else { format!("<ul>{matches}</ul>\n") };
    let grid = grid(figures, &(matches + &rest));
    format!("<section>\n<h2>{}</h2>\n{opening}{grid}</section>\n", html(name))
}

/// Formats a setting's value for a reader.
fn words(value: &serde_json::Value) -> String {
    match value {
        // Spaces after the commas let a long list of distances wrap.
        serde_json::Value::String(text) if text.parse::<Distances>().is_ok() => {
            text.replace(',', ", ")
        }
        serde_json::Value::String(text) => text.clone(),
        serde_json::Value::Array(items) if items.is_empty() => "none".into(),
        serde_json::Value::Object(fields) => {
            Vec::from_iter(fields.iter().map(|(name, value)| format!("{name}: {}", words(value))))
                .join("; ")
        }
        serde_json::Value::Array(items) => items.iter().map(words).collect::<Vec<_>>().join(", "),
        other => other.to_string(),
    }
}
