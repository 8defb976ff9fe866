//! `report.html`: one page with no scripts and no outside files.

use super::plots::Figure;
use super::table::{Table, html};
use super::{Dataset, Report};
use crate::base::words::grouped;
use crate::eval::Distances;

pub fn page(
    report: &Report,
    tables: &[Table],
    figures: &[Vec<Figure>],
    lower_bound: Option<&Figure>,
) -> String {
    let mut body = String::new();
    for failure in &report.failures {
        body += &format!(
            "<p class=\"failure\"><strong>{} failed.</strong> {}</p>\n",
            html(&failure.name),
            html(&failure.error)
        );
    }
    body.extend(tables.iter().map(Table::html));
    body += "<p class=\"note\">k is the tree's pathwidth, and d the distance from the prediction \
             to the target. A strategy wins where its mean is below those of both trace and \
             centroid; its crossing is where it then meets centroid.</p>\n";
    body.extend(
        lower_bound.map(|figure| format!("<div class=\"grid\">{}</div>", self::figure(figure))),
    );
    body.extend(
        report.datasets.iter().zip(figures).map(|(dataset, figures)| section(dataset, figures)),
    );
    format!(
        "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n<meta \
         name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n<title>kspine \
         report</title>\n<style>\n{}</style>\n</head>\n<body>\n<h1>Queries by prediction \
         error</h1>\n{body}<footer>Made by kspine {}. The numbers are in results.csv and \
         summary.json.</footer>\n</body>\n</html>\n",
        include_str!("page.css"),
        env!("CARGO_PKG_VERSION"),
    )
}

fn figure(figure: &Figure) -> String {
    format!("<figure>\n{}<figcaption>{}</figcaption>\n</figure>\n", figure.svg, figure.caption)
}

fn section(dataset: &Dataset, figures: &[Figure]) -> String {
    let info = &dataset.info;
    let mut verdicts: Vec<_> =
        dataset.contenders().map(|strategy| dataset.verdict(strategy)).collect();
    verdicts.extend(
        dataset
            .cheapest()
            .map(|strategy| format!("Over all the given pairs, {strategy} costs least.")),
    );
    if dataset.rows.is_empty() {
        verdicts = vec![format!(
            "There are no pairs at the distances asked for: the tree's diameter is {}.",
            info.diameter
        )];
    }
    let mut facts = vec![
        (
            "graph".to_owned(),
            format!("{} vertices, {} edges", grouped(info.vertices), grouped(info.edges)),
        ),
        (
            "tree".into(),
            format!(
                "{} vertices, height {}, pathwidth {}",
                grouped(info.tree_vertices),
                grouped(info.height),
                info.pathwidth
            ),
        ),
        ("root".into(), info.root.clone()),
        ("read as".into(), info.read_as.clone()),
        ("graph hash".into(), info.graph_hash.clone()),
    ];
    if let serde_json::Value::Object(settings) = serde_json::json!(dataset.settings) {
        facts.extend(
            settings.into_iter().map(|(name, value)| (name.replace('_', " "), words(&value))),
        );
    }
    let verdicts: String =
        verdicts.iter().map(|verdict| format!("<li>{}</li>", html(verdict))).collect();
    let facts: String = facts
        .iter()
        .map(|(name, value)| format!("<dt>{name}</dt><dd>{}</dd>\n", html(value)))
        .collect();
    format!(
        "<section>\n<h2>{}</h2>\n<ul>{verdicts}</ul>\n<div \
         class=\"grid\">\n{}<div><h3>Settings</h3><dl>\n{facts}</dl></div></div>\n</section>\n",
        html(&dataset.name),
        figures.iter().map(figure).collect::<String>(),
    )
}

fn words(value: &serde_json::Value) -> String {
    match value {
        // A list of distances needs places to wrap.
        serde_json::Value::String(text) if text.parse::<Distances>().is_ok() => {
            text.replace(',', ", ")
        }
        serde_json::Value::String(text) => text.clone(),
        serde_json::Value::Array(items) => items.iter().map(words).collect::<Vec<_>>().join(", "),
        other => other.to_string(),
    }
}
