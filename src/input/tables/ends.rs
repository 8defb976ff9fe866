//! Finding a table's two id columns, or saying why they cannot be found.

use super::by_names::by_names;
use super::by_values::by_values;
use super::column::Column;
use super::dialect::{Row, Sample};
use super::evidence::{Choice, Evidence};
use super::header::{Certainty, MAX_COLUMNS, Named, chosen, named_pairs, names_ends};
use super::link::{Link, Strength};
use super::lookalikes::{is_dense, other_shape};
use super::misfits::{holds_lists, not_bipartite};
use super::sections::stray_words;
use super::top::Top;
use crate::base::error::Result;
use crate::base::setting::mention;
use crate::base::words::excerpt;
use crate::input::bytes::Text;
use crate::input::column_names::normalized;
use crate::input::lines::{BLANKS, Fields, Gaps};
use crate::input::options::ReadOptions;

/// The most rows and bytes that are looked at where the first thousand rows leave the ends in
/// doubt.
const MORE_ROWS: usize = 20_000;
const MORE_BYTES: usize = 1 << 20;

/// Ends the message for a table that does not seem to be one of edges.
const INSIST: &str = "to read two columns as they are, name them with `columns = …`";

#[derive(Default)]
pub struct Ends {
    /// Counted from 0.
    pub columns: [usize; 2],
    /// The header has usual names for them.
    pub is_named: bool,
    /// The header calls the second column the parents.
    pub parents: bool,
    /// What else the ends might be.
    pub doubt: Option<String>,
}

/// The columns of some rows, as far as the longest goes.
pub fn columns_of<'a>(rows: &'a [Row], options: &ReadOptions) -> Vec<Column<'a>> {
    let width = rows.iter().map(Row::width).max().unwrap_or(0).clamp(2, MAX_COLUMNS);
    let gaps = Gaps::new(options.none.as_deref());
    (0..width).map(|index| Column::new(index, rows, &gaps)).collect()
}

/// The flag that picks two columns.
pub fn columns_setting(key: &str, [a, b]: [usize; 2]) -> String {
    mention(key, format!("{},{}", a + 1, b + 1))
}

/// Each column with its name and what it holds.
pub fn list_columns(columns: &[Column<'_>], header: Option<&Fields>) -> String {
    let describe = |column: &Column<'_>| {
        let name = header
            .map_or(String::new(), |header| format!(" {}", excerpt(header.get(column.index))));
        format!("{}{name} ({})", column.index + 1, column.describe())
    };
    let more = if columns.len() > 16 { ", ..." } else { "" };
    columns.iter().take(16).map(describe).collect::<Vec<_>>().join(", ") + more
}

/// The columns that a setting names.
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

impl Ends {
    pub fn find(
        text: &mut Text<'_>,
        sample: &Sample,
        top: &Top<'_>,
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
        // A header that covers each row shows the text to be a table.
        let is_table = header.is_some_and(|header| {
            sample.layout.delimiter != BLANKS
                && (header.len() > 2 || names_ends(header, Certainty::Sure))
                && rows.iter().all(|row| row.fields.len() <= header.len() + 1)
        });
        let dense = is_dense(sample, top.rows).then(|| {
            "it looks like a dense array (an adjacency matrix), not a list of edges".into()
        });
        if let Some(message) = dense.or_else(|| other_shape(sample, rows).filter(|_| !is_table)) {
            return Err(text.error(None, format!("{message}; {INSIST}")));
        }
        // The choice, and whether more rows are unlikely to change it.
        let choose = |rows: &[Row], complete| {
            let evidence = Evidence { columns: &columns_of(rows, options), header, complete };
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

    fn chosen(choice: Choice, evidence: &Evidence<'_>, sample: &Sample) -> Result<Self, String> {
        let list = || list_columns(evidence.columns, evidence.header);
        let mut ends = match choice {
            Choice::Named(Named { columns, certainty, parents }) => {
                Self { columns, parents, is_named: certainty < Certainty::Possible, doubt: None }
            }
            Choice::Sure(columns) => Self { columns, ..Self::default() },
            Choice::Doubtful(columns, rivals) => {
                let [a, b] = columns.map(|column| column + 1);
                let doubt = format!(
                    "columns {a} and {b} were read as the ends, but others could be: {}; if so, \
                     give {}",
                    list(),
                    any_of(&rivals)
                );
                Self { columns, doubt: Some(doubt), ..Self::default() }
            }
            Choice::Unsettled(pairs) => {
                return Err(format!(
                    "it is not clear which two columns are the ends of the edges: {}; give {}",
                    list(),
                    any_of(&pairs)
                ));
            }
            Choice::NoIds => {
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

/// The setting for each pair of columns, the likeliest first.
fn any_of(pairs: &[[usize; 2]]) -> String {
    Vec::from_iter(pairs.iter().map(|&pair| columns_setting("columns", pair))).join(", or else ")
}

/// Whether more rows are unlikely to change the choice.
fn is_settled(choice: &Choice, evidence: &Evidence<'_>) -> bool {
    evidence.columns.len() < 3
        || match *choice {
            Choice::Named(named) => named.certainty < Certainty::Possible,
            Choice::Sure([0, 1]) => {
                let links = evidence.links();
                links
                    .iter()
                    .skip(1)
                    .all(|link| link.few().is_some() || link.strength == Strength::Apart)
                    && links.first().is_none_or(|first| !first.is_suspect())
            }
            _ => false,
        }
}

/// Whether the columns look like a table of things, each with a class or a name.
fn is_stars(link: &Link<'_>, evidence: &Evidence<'_>) -> bool {
    let [a, b] = link.ends;
    // One star is a graph that people write, but not in some columns of a wider table.
    let is_star = a.distinct().min(b.distinct()) == 1
        && evidence.header.is_none()
        && link.columns() == [0, 1];
    let is_stars = 20 * link.shared < a.distinct().min(b.distinct())
        && (a.is_unique() || b.is_unique())
        && !is_star;
    evidence.complete && a.cells.len() > 4 && (is_stars || link.is_copy())
}

fn check(
    link: &Link<'_>,
    evidence: &Evidence<'_>,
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
        not_bipartite(link, evidence).map_or(Ok(()), Err)
    }
}
