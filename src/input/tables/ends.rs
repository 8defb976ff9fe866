//! Finds a table's two id columns, the *ends* of its edges, or explains why they cannot be found.
//! The user's choice comes first, then the header's names (`by_names`), then the values
//! (`by_values`).

use super::by_names::by_names;
use super::by_values::by_values;
use super::column::SampledColumn;
use super::dialect::{Sample, SampledRow};
use super::evidence::{ColumnEvidence, EndsChoice};
use super::header::{Certainty, MAX_COLUMNS, NamedPair, chosen, named_pairs, names_ends};
use super::link::{ColumnLink, Strength};
use super::row_shapes::{is_dense_matrix, non_edge_shape};
use super::sections::stray_words;
use super::top::TableTop;
use super::value_checks::{holds_lists, why_not_bipartite};
use crate::base::error::Result;
use crate::base::setting::mention;
use crate::base::words::excerpt;
use crate::input::bytes::Text;
use crate::input::column_names::normalized;
use crate::input::lines::{BLANKS, Fields, MissingMarks};
use crate::input::options::ReadOptions;

/// The size of the larger sample that is taken if the first thousand rows leave the id columns in
/// doubt.
const MORE_ROWS: usize = 20_000;
const MORE_BYTES: usize = 1 << 20;

/// The advice that ends the message for a table which does not seem to list edges.
const INSIST: &str = "to read two columns as they are, name them with `columns = …`";

#[derive(Default)]
pub struct EndColumns {
    /// The positions of the two id columns, counted from 0.
    pub columns: [usize; 2],
    /// The header has usual names for the two columns, such as `source` and `target`.
    pub is_named: bool,
    /// The header's names show that the second id column holds the parents of the first.
    pub parents: bool,
    /// A notice for the user, if other columns might be the id columns instead.
    pub doubt: Option<String>,
}

/// Analyses each column of the rows, up to the width of the longest row.
pub fn columns_of<'a>(rows: &'a [SampledRow], options: &ReadOptions) -> Vec<SampledColumn<'a>> {
    let width = rows.iter().map(SampledRow::width).max().unwrap_or(0).clamp(2, MAX_COLUMNS);
    let missing = MissingMarks::new(options.none.as_deref());
    (0..width).map(|index| SampledColumn::new(index, rows, &missing)).collect()
}

/// How the user would write the setting `key` to pick these two columns, for a message.
pub fn columns_setting(key: &str, [a, b]: [usize; 2]) -> String {
    mention(key, format!("{},{}", a + 1, b + 1))
}

/// Lists the columns for a message, each with its name and what it holds.
pub fn list_columns(columns: &[SampledColumn<'_>], header: Option<&Fields>) -> String {
    let describe = |column: &SampledColumn<'_>| {
        let name = header
            .map_or(String::new(), |header| format!(" {}", excerpt(header.get(column.index))));
        format!("{}{name} ({})", column.index + 1, column.describe())
    };
    let more = if columns.len() > 16 { ", ..." } else { "" };
    columns.iter().take(16).map(describe).collect::<Vec<_>>().join(", ") + more
}

/// The positions of the two columns that the user chose with the setting `key`.
pub fn columns_told(
    key: &str,
    choice: &[String; 2],
    header: Option<&Fields>,
    first: &Fields,
) -> Result<[usize; 2], String> {
    chosen(choice, header).filter(|[a, b]| a != b).ok_or_else(|| {
        let first = excerpt(&first.iter().collect::<Vec<_>>().join(&b", "[..]));
        format!(
            "{} names no two columns (positions count from 1); the first row is {first}",
            mention(key, choice.join(","))
        )
    })
}

impl EndColumns {
    pub fn find(
        text: &mut Text<'_>,
        sample: &Sample,
        top: &TableTop<'_>,
        options: &ReadOptions,
    ) -> Result<Self> {
        let (header, rows, first) = (top.header.as_ref(), top.edges(), &top.rows[0]);
        if let Some(choice) = &options.columns {
            if choice[0] == choice[1] {
                let message = format!(
                    "{} names no two different columns; for one column of paths, give `format = \"paths\"`",
                    mention("columns", choice.join(","))
                );
                return Err(text.error(None, message));
            }
            let columns = columns_told("columns", choice, header, &first.fields);
            let columns = columns.map_err(|message| text.error(first.start.line, message))?;
            return Ok(Self::told(columns, header));
        }
        // A header that is wide enough for every row shows that the text is a table, so the shape
        // of the rows is not checked.
        let is_table = header.is_some_and(|header| {
            sample.layout.delimiter != BLANKS
                && (header.len() > 2 || names_ends(header, Certainty::Sure))
                && rows.iter().all(|row| row.fields.len() <= header.len() + 1)
        });
        let dense = is_dense_matrix(sample, top.rows).then(|| {
            "it looks like a dense array (an adjacency matrix), not a list of edges".into()
        });
        if let Some(message) = dense.or_else(|| non_edge_shape(sample, rows).filter(|_| !is_table))
        {
            return Err(text.error(None, format!("{message}; {INSIST}")));
        }
        // Returns whether more rows are unlikely to change the choice, and the choice itself.
        let choose = |rows: &[SampledRow], complete| {
            let evidence = ColumnEvidence { columns: &columns_of(rows, options), header, complete };
            let choice = by_names(&evidence).unwrap_or_else(|| by_values(&evidence));
            (complete || is_settled(&choice, &evidence), Self::chosen(choice, &evidence, sample))
        };
        let (is_settled, mut ends) = choose(rows, sample.complete);
        if !is_settled {
            text.extend_head(MORE_BYTES)?;
            let start = rows.first().map_or(first.next, |row| row.start);
            let mut more = Sample::read(text, start, sample.layout.clone(), MORE_ROWS);
            more.rows.retain(|row| header.is_none_or(|header| !header.is_same(&row.fields)));
            ends = choose(&more.rows, more.complete).1;
        }
        let ends = ends.map_err(|message| text.error(None, message))?;
        stray_words(rows, ends.columns).filter(|_| !options.text_ids).map_or(Ok(ends), |line| {
            let message = "the row has words where the others have numbers, as a heading or a \
                           total does; remove it, or if it is an edge, give `text_ids = true`";
            Err(text.error(line, message))
        })
    }

    fn told([a, b]: [usize; 2], header: Option<&Fields>) -> Self {
        let named = header.map(named_pairs).unwrap_or_default();
        match named.iter().find(|pair| [[a, b], [b, a]].contains(&pair.columns)) {
            Some(pair) if pair.parents => {
                Self { columns: pair.columns, parents: true, ..Self::default() }
            }
            pair => Self { columns: [a, b], is_named: pair.is_some(), ..Self::default() },
        }
    }

    fn chosen(
        choice: EndsChoice,
        evidence: &ColumnEvidence<'_>,
        sample: &Sample,
    ) -> Result<Self, String> {
        let list = || list_columns(evidence.columns, evidence.header);
        let mut ends = match choice {
            EndsChoice::Named(NamedPair { columns, certainty, parents }) => {
                Self { columns, parents, is_named: certainty < Certainty::Possible, doubt: None }
            }
            EndsChoice::Sure(columns) => Self { columns, ..Self::default() },
            EndsChoice::Doubtful(columns, rivals) => {
                let [a, b] = columns.map(|column| column + 1);
                let doubt = format!(
                    "columns {a} and {b} were read as the ends, but others could be: {}; if so, \
                     give {}",
                    list(),
                    any_of(&rivals)
                );
                Self { columns, doubt: Some(doubt), ..Self::default() }
            }
            EndsChoice::Unsettled(pairs) => {
                return Err(format!(
                    "it is not clear which two columns are the ends of the edges: {}; give {}",
                    list(),
                    any_of(&pairs)
                ));
            }
            EndsChoice::NoIds => {
                return Err(format!(
                    "it does not seem to list edges, since no two columns hold ids: {}; {INSIST}",
                    list()
                ));
            }
        };
        if let Some(link) = evidence.link(ends.columns) {
            check(&link, evidence, ends.is_named, sample)
                .map_err(|fault| format!("{fault}; {INSIST}"))?;
            if ends.doubt.is_none() && !ends.is_named && is_stars(&link, evidence) {
                ends.doubt = Some(format!(
                    "the two columns make only stars or lone vertices, so they may not be the \
                     ends of edges; if others are, name them with `columns = …`: {}",
                    list()
                ));
            }
        }
        Ok(ends)
    }
}

/// The settings that would pick each pair of columns, joined for a message in the order given.
fn any_of(pairs: &[[usize; 2]]) -> String {
    Vec::from_iter(pairs.iter().map(|&pair| columns_setting("columns", pair))).join(", or else ")
}

/// Whether more rows are unlikely to change the choice.
fn is_settled(choice: &EndsChoice, evidence: &ColumnEvidence<'_>) -> bool {
    evidence.columns.len() < 3
        || match *choice {
            EndsChoice::Named(named) => named.certainty < Certainty::Possible,
            EndsChoice::Sure([0, 1]) => {
                let links = evidence.links();
                links
                    .iter()
                    .skip(1)
                    .all(|link| link.few_valued_end().is_some() || link.strength == Strength::Apart)
                    && links.first().is_none_or(|first| !first.is_suspect())
            }
            _ => false,
        }
}

/// Whether the two columns would make only stars or lone vertices, as a table of things with their
/// classes or names would.
fn is_stars(link: &ColumnLink<'_>, evidence: &ColumnEvidence<'_>) -> bool {
    let [a, b] = link.ends;
    // People do write a graph that is a single star, but only as the first two columns of a table
    // without a header.
    let is_star = a.distinct().min(b.distinct()) == 1
        && evidence.header.is_none()
        && link.columns() == [0, 1];
    let is_stars = 20 * link.shared < a.distinct().min(b.distinct())
        && (a.is_unique() || b.is_unique())
        && !is_star;
    evidence.complete && a.cells.len() > 4 && (is_stars || link.is_copy())
}

/// Refuses two columns whose values show that they are not the ends of edges.
fn check(
    link: &ColumnLink<'_>,
    evidence: &ColumnEvidence<'_>,
    is_named: bool,
    sample: &Sample,
) -> Result<(), String> {
    let names =
        evidence.header.into_iter().flat_map(|header| header.iter().take(2).map(normalized));
    if holds_lists(link) {
        let is_adjacency = link.columns() == [0, 1]
            && evidence.columns.len() == 2
            && sample.layout.delimiter == b'\t';
        let header = if evidence.header.is_some() { " `header = true`" } else { "" };
        Err(match is_adjacency {
            true => format!(
                "its second column seems to hold lists of ids; if it does, give \
                 `format = \"adjacency\"`{header}"
            ),
            false => "some cells seem to hold several ids; give each edge a row of its own".into(),
        })
    } else if is_named {
        Ok(())
    } else if link.columns() == [0, 1] && link.shared == 0 && names.eq(["id", "label"]) {
        Err("it is a table of vertices (Id, Label); give the table of edges".into())
    } else {
        why_not_bipartite(link, evidence).map_or(Ok(()), Err)
    }
}
