//! Edge tables: SNAP, `.edges`, CSV and TSV, as programs and people save them.

use super::comments::doubt_about_comments;
use super::dialect::separated_by;
use super::first_row::FirstRow;
use super::plan::{Plan, sample};
use super::roots::stray_mark;
use super::sizes::Verdict;
use crate::base::error::Result;
use crate::base::words::{counted, excerpt};
use crate::input::bytes::{Text, words};
use crate::input::format::Format;
use crate::input::hierarchy::Hierarchy;
use crate::input::ids::{Keys, check_vertex_count, count};
use crate::input::job::{Facts, ReadContext};
use crate::input::lines::{Ids, Layout, Totals, miscount, read_body};
use crate::input::meeting::with_meeting;
use crate::input::options::ReadOptions;

/// The edge count in SNAP's comment `# Nodes: 7115 Edges: 103689`, and its line.
fn stated_edges(text: &Text<'_>) -> Option<(u64, u64)> {
    text.lines().take_while(|line| !line.is_content()).find_map(|line| {
        match words(line.text).take(6).collect::<Vec<_>>()[..] {
            [b"#", b"Nodes:", _, b"Edges:", edges] => Some((count(edges)?, line.start.line)),
            _ => None,
        }
    })
}

/// Once the `entries` rows below it have been read, whether a first row that was held back is an
/// edge as well.
fn settle_first(
    plan: &Plan<'_>,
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
            Verdict::Sizes(vertices) => {
                facts.declared = vertices.map(check_vertex_count).transpose()?;
                let remedy = "; if it is an edge, give `header = false`";
                let remedy = if first.filled() > 1 { remedy } else { "" };
                (false, Some(format!("the first row was taken for the size of the graph{remedy}")))
            }
            Verdict::Edge => (true, None),
            Verdict::DoubtfulEdge => (true, as_edge("gives the size of the graph")),
            Verdict::Miscount => {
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

/// Reads the rows of a table of which the text is only a sample.
pub type Body<'a> = &'a dyn Fn(&Layout, &ReadContext<'_>) -> Result<Totals>;

/// Reads the rows below the top, and then the first row if it is an edge too.
fn read_rows(
    text: &mut Text<'_>,
    (plan, body): (&Plan<'_>, Option<Body<'_>>),
    keys: &Keys,
    job: &ReadContext<'_>,
) -> Result<(Facts, Totals)> {
    let (layout, first) = (&plan.layout, &plan.top.rows[0]);
    let mut totals = match body {
        Some(body) => body(layout, job)?,
        None => read_body(text, plan.top.body().1, layout, keys, job)?,
    };
    let mut facts = Facts { notices: plan.notices.clone(), ..Facts::default() };
    let at_first = |message| text.error(first.start.line, message);
    let is_edge =
        settle_first(plan, totals.entries, keys, job.options, &mut facts).map_err(at_first)?;
    if is_edge {
        let (layout, mut maker) =
            (Layout { ids: Ids::Any, header: None, ..layout.clone() }, keys.maker());
        let ids = layout.columns.map(|column| first.fields.get(column));
        let line = first.fields.iter().collect::<Vec<_>>().join(&layout.delimiter);
        if let Some(mut edge) = layout
            .measured_edge((ids, first.fields.get(layout.lengths)), &line, &mut maker, &mut totals)
            .map_err(at_first)?
        {
            maker.settle(&mut edge).map_err(at_first)?;
            (0..=totals.headers).try_for_each(|_| job.sink.push(&[edge]))?;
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
    facts.details.extend(text.spelled_from.is_none().then(|| separated_by(layout.delimiter)));
    facts.details.push(format!("columns {a} and {b}"));
    facts.details.extend(layout.sides.as_ref().map(|_| "with separate ids".into()));
    let lengths = format!("with lengths in column {}", layout.lengths + 1);
    facts.details.extend(job.options.wants_lengths().then_some(lengths));
    Ok((Facts { lone: totals.lone, is_table: true, ..facts }, totals))
}

pub fn read_table(text: Text<'_>, keys: &Keys, job: &ReadContext<'_>) -> Result<Facts> {
    let is_list = text.spelled_from.is_none()
        && text.content().nth(1).is_some()
        && !text.content().flatten().any(|byte| b" \t,;|".contains(byte));
    let advice = "; for a list of versions or builds, give `format = \"list\"`";
    read_edges(text, keys, job, None).map_err(|own| if is_list { own.and(advice) } else { own })
}

pub fn read_edges(
    mut text: Text<'_>,
    keys: &Keys,
    job: &ReadContext<'_>,
    body: Option<Body<'_>>,
) -> Result<Facts> {
    let (sample, stated) = (sample(&text, job.options)?, stated_edges(&text));
    let plan = Plan::new(&mut text, &sample, job.options)?;
    let mut read = |job: &ReadContext<'_>| read_rows(&mut text, (&plan, body), keys, job);
    let (mut facts, totals) = if plan.layout.parents {
        let ((facts, totals), hierarchy) = Hierarchy::watch(job, read)?;
        (Facts { children: Some(hierarchy.children), ..facts }, totals)
    } else if plan.has_two_kinds {
        let ((mut facts, totals), have_met) = with_meeting(job, read)?;
        let notice = "the header seems to name two kinds of thing, but an id that is in both columns \
                      was read as one vertex; to keep them apart, give `bipartite = true`";
        facts.notices.extend(have_met.then(|| notice.into()));
        (facts, totals)
    } else {
        read(job)?
    };
    facts.notices.extend(plan.zeros.notice(totals).or_else(|| stray_mark(keys, &plan.layout.gaps)));
    if job.options.comments.is_none() {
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
