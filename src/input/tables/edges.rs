//! Reads edge tables: SNAP, `.edges`, CSV and TSV, as programs and people save them. It works out a
//! `TablePlan` from a sample, reads the rows, and then decides on a first row that the sample left
//! in doubt.

use super::comments::doubt_about_comments;
use super::dialect::separated_by;
use super::first_row::FirstRow;
use super::plan::{TablePlan, sample};
use super::roots::missing_mark_notice;
use super::sizes::SizesVerdict;
use crate::base::error::Result;
use crate::base::words::{counted, excerpt};
use crate::input::bytes::{Text, words};
use crate::input::context::{Facts, ReadContext};
use crate::input::format::Format;
use crate::input::hierarchy::Hierarchy;
use crate::input::ids::{Keys, check_vertex_count, count};
use crate::input::lines::{Ids, Layout, Totals, miscount, read_body};
use crate::input::options::ReadOptions;
use crate::input::overlapping_ids::watch_for_overlap;

/// The edge count in SNAP's comment `# Nodes: 7115 Edges: 103689`, and its line.
fn stated_edges(text: &Text<'_>) -> Option<(u64, u64)> {
    text.lines().take_while(|line| !line.is_content()).find_map(|line| {
        match words(line.text).take(6).collect::<Vec<_>>()[..] {
            [b"#", b"Nodes:", _, b"Edges:", edges] => Some((count(edges)?, line.start.line)),
            _ => None,
        }
    })
}

/// Decides whether a first row that was held back is an edge, now that the `entries` rows below it
/// have been read. Any notice about the decision is added to `facts`.
fn settle_first(
    plan: &TablePlan<'_>,
    entries: u64,
    keys: &Keys,
    options: &ReadOptions,
    facts: &mut Facts,
) -> Result<bool, String> {
    let first = &plan.top.rows[0].fields;
    let ids = plan.layout.columns.map(|column| first.get(column));
    let shown = format!("{} and {}", excerpt(ids[0]), excerpt(ids[1]));
    let as_edge = |otherwise| {
        Some(format!(
            "the first row was read as an edge between {shown}; if it {otherwise}, give \
             `header = true`"
        ))
    };
    let recurs =
        |end: usize| keys.has_seen(&plan.layout.id_of(end, ids[end])) || count(ids[end]).is_some();
    let (is_edge, notice) = match (&plan.top.sizes, plan.top.kind) {
        (None, FirstRow::Edge | FirstRow::Header) => (false, None),
        (None, _) if recurs(0) || recurs(1) => (true, None),
        (None, FirstRow::LikelyHeader) => (false, None),
        (None, FirstRow::LikelyEdge) => (true, as_edge("is a header").filter(|_| entries > 0)),
        (None, FirstRow::Unclear) => {
            return Err(format!(
                "{shown} could be a header or an edge, as neither occurs again; give \
                 `header = true` or `header = false`"
            ));
        }
        (Some(sizes), _) => match sizes.settle(entries, options.format == Some(Format::Table)) {
            SizesVerdict::Sizes(vertices) => {
                facts.declared = vertices.map(check_vertex_count).transpose()?;
                let remedy = "; if it is an edge, give `header = false`";
                let remedy = if first.filled() > 1 { remedy } else { "" };
                (false, Some(format!("the first row was taken for the size of the graph{remedy}")))
            }
            SizesVerdict::Edge => (true, None),
            SizesVerdict::DoubtfulEdge => (true, as_edge("gives the size of the graph")),
            SizesVerdict::Miscount => {
                return Err(format!(
                    "the first row seems to give the size of the graph, but the file has {}, so it \
                     may be truncated; to skip that row give `header = true`, and if it is an \
                     edge give `header = false`",
                    counted(entries, "edge", "edges")
                ));
            }
        },
    };
    facts.notices.extend(notice);
    Ok(is_edge)
}

/// Reads all the rows of a typed table, for which the text holds only a sample.
pub type RowReader<'a> = &'a dyn Fn(&Layout, &ReadContext<'_>) -> Result<Totals>;

/// Reads the rows that are surely edges, and then the first row if it turns out to be an edge too.
fn read_rows(
    text: &mut Text<'_>,
    plan: &TablePlan<'_>,
    body: Option<RowReader<'_>>,
    keys: &Keys,
    context: &ReadContext<'_>,
) -> Result<(Facts, Totals)> {
    let (layout, first) = (&plan.layout, &plan.top.rows[0]);
    let mut totals = match body {
        Some(body) => body(layout, context)?,
        None => read_body(text, plan.top.body().1, layout, keys, context)?,
    };
    let mut facts = Facts { notices: plan.notices.clone(), ..Facts::default() };
    let at_first = |message| text.error(first.start.line, message);
    let is_edge =
        settle_first(plan, totals.entries, keys, context.options, &mut facts).map_err(at_first)?;
    if is_edge {
        let (layout, mut maker) =
            (Layout { ids: Ids::Any, header: None, ..layout.clone() }, keys.maker());
        let ids = layout.columns.map(|column| first.fields.get(column));
        let line = first.fields.iter().collect::<Vec<_>>().join(&layout.delimiter);
        if let Some(mut edge) = layout
            .measured_edge(ids, first.fields.get(layout.lengths), &line, &mut maker, &mut totals)
            .map_err(at_first)?
        {
            maker.settle(&mut edge).map_err(at_first)?;
            (0..=totals.headers).try_for_each(|_| context.sink.push(&[edge]))?;
            totals.entries += 1 + totals.headers;
        }
    } else if totals.headers > 0 {
        let times = counted(totals.headers, "time", "times");
        facts
            .notices
            .push(format!("the header comes {times} more, as in joined files, and is no edge"));
    }
    let mut names = layout.header.iter().flatten().filter(|name| !is_edge && keys.has_seen(name));
    facts.notices.extend(names.next().map(|name| {
        format!(
            "{} is both a column's name and an id; were tables with other columns joined?",
            excerpt(name)
        )
    }));
    let [a, b] = match plan.names().filter(|_| !is_edge) {
        Some(names) => names.map(|name| excerpt(&name)),
        None => layout.columns.map(|column| (column + 1).to_string()),
    };
    if text.spelled_from.is_none() {
        facts.details.push(separated_by(layout.delimiter));
    }
    facts.details.push(format!("columns {a} and {b}"));
    if layout.sides.is_some() {
        facts.details.push("with separate ids".into());
    }
    if context.options.wants_lengths() {
        facts.details.push(format!("with lengths in column {}", layout.lengths + 1));
    }
    Ok((Facts { lone: totals.lone, is_table: true, ..facts }, totals))
}

pub fn read_table(text: Text<'_>, keys: &Keys, context: &ReadContext<'_>) -> Result<Facts> {
    let is_list = text.spelled_from.is_none()
        && text.content().nth(1).is_some()
        && !text.content().flatten().any(|byte| b" \t,;|".contains(byte));
    let advice = "; for a list of versions or builds, give `format = \"list\"`";
    read_edges(text, keys, context, None)
        .map_err(|error| if is_list { error.and(advice) } else { error })
}

pub fn read_edges(
    mut text: Text<'_>,
    keys: &Keys,
    context: &ReadContext<'_>,
    body: Option<RowReader<'_>>,
) -> Result<Facts> {
    let (sample, stated) = (sample(&text, context.options)?, stated_edges(&text));
    let plan = TablePlan::new(&mut text, &sample, context.options)?;
    let mut read = |context: &ReadContext<'_>| read_rows(&mut text, &plan, body, keys, context);
    let (mut facts, totals) = if plan.layout.parents {
        let ((facts, totals), hierarchy) = Hierarchy::watch(context, read)?;
        (Facts { children: Some(hierarchy.children), ..facts }, totals)
    } else if plan.has_two_kinds {
        let ((mut facts, totals), ids_overlap) = watch_for_overlap(context, read)?;
        let notice = "the header seems to name two kinds of thing, but an id that is in both columns \
                      was read as one vertex; to keep them apart, give `bipartite = true`";
        if ids_overlap {
            facts.notices.push(notice.into());
        }
        (facts, totals)
    } else {
        read(context)?
    };
    facts.notices.extend(
        plan.zeros.notice(totals).or_else(|| missing_mark_notice(keys, &plan.layout.missing)),
    );
    if context.options.comments.is_none() {
        facts.notices.extend(doubt_about_comments(&plan.layout, &sample, totals, keys));
    }
    // Some of SNAP's files count an edge once and list it twice, so only a shortfall is an error.
    match stated {
        Some((edges, line)) if totals.entries < edges => {
            Err(miscount(&text, line, edges, totals.entries))
        }
        _ => Ok(facts),
    }
}
