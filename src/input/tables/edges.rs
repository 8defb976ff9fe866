//! Edge tables: SNAP, `.edges`, CSV and TSV, as programs and people save them.

use super::columns::{chosen, has_index, named_ends, normalized};
use super::dialect::{Row, Sample};
use super::lookalikes::other_shape;
use super::top::{FirstRow, count_titles, is_named, judge, recurs};
use crate::base::error::Result;
use crate::base::words::excerpt;
use crate::input::bytes::{Text, words};
use crate::input::ids::{Key, Keys, count};
use crate::input::job::{Facts, Job};
use crate::input::lines::{BLANKS, Layout, Record, miscount, read_body};
use crate::input::options::ReadOptions;

fn sample(text: &Text<'_>, options: &ReadOptions) -> Result<Sample> {
    Sample::new(text, options.delimiter, |row| is_named(row, options))
}

/// Whether an archive's member is plainly an edge table, and not just any text.
pub fn looks_like_edges(text: &Text<'_>, options: &ReadOptions) -> bool {
    text.hint.contains("edge")
        || sample(text, options).is_ok_and(|sample| {
            let numbers = sample.rows.iter().filter(|row| row.has_numbers([0, 1])).count();
            2 * numbers > sample.rows.len()
                || sample.rows.iter().take(20).any(|row| named_ends(&row.fields).is_some())
        })
}

/// The edge count in SNAP's comment `# Nodes: 7115 Edges: 103689`, and its line.
fn stated_edges(text: &Text<'_>) -> Option<(u64, u64)> {
    text.lines().take_while(|line| !line.is_content()).find_map(|line| {
        match words(line.text).take(6).collect::<Vec<_>>()[..] {
            [b"#", b"Nodes:", _, b"Edges:", edges] => Some((count(edges)?, line.start.line)),
            _ => None,
        }
    })
}

/// The two id columns, counted from 0.
fn find_columns(
    header: Option<&Record>,
    first: &Record,
    options: &ReadOptions,
) -> Result<[usize; 2], String> {
    if let Some(choice) = &options.columns {
        return chosen(choice, header).ok_or_else(|| {
            let (choice, found) =
                (choice.join(","), first.iter().collect::<Vec<_>>().join(&b", "[..]));
            format!(
                "--columns {choice} names no two columns (positions count from 1); the first row \
                 is {}",
                excerpt(&found)
            )
        });
    }
    let Some(header) = header else { return Ok([0, 1]) };
    match named_ends(header) {
        Some(ends) => Ok(ends.columns),
        None if header.iter().take(2).map(normalized).eq([&b"id"[..], b"label"]) => {
            Err("it is a table of vertices (Id, Label); give the table of edges, or --columns"
                .into())
        }
        None => Ok(if has_index(header) { [1, 2] } else { [0, 1] }),
    }
}

/// Whether the first column of these rows reads 1, 2, 3 and so on, with at least two more beside
/// it.
fn counts_rows(rows: &[Row]) -> bool {
    rows.iter()
        .zip(1..)
        .all(|(row, number)| row.fields.len() > 2 && count(row.fields.get(0)) == Some(number))
}

/// How to read a table, from its sample.
struct Plan {
    layout: Layout,
    first_row: FirstRow,
    /// The first row's fields in the id columns.
    names: [Vec<u8>; 2],
    has_names: bool,
}

impl Plan {
    fn new(
        text: &Text<'_>,
        sample: &Sample,
        (first, rest): (&Row, &[Row]),
        options: &ReadOptions,
    ) -> Result<Self> {
        let mut layout = sample.layout.clone();
        let is_header =
            |names: &&Record| names.len() == first.fields.len() && is_named(names, options);
        let comment = sample.comment.as_ref().filter(is_header);
        let first_row = match judge(&first.fields, rest, layout.delimiter, options) {
            FirstRow::Unclear if comment.is_some() => FirstRow::Edge,
            judged => judged,
        };
        let is_fresh = || !first.fields.iter().take(2).any(|name| recurs(name, rest));
        let header = match first_row {
            FirstRow::Header => Some(&first.fields),
            FirstRow::LikelyHeader if is_fresh() => Some(&first.fields),
            _ => comment,
        };
        let columns = find_columns(header, &first.fields, options)
            .map_err(|message| text.error(first.start.line, message))?;
        // R's `write.table` quotes its row names, and has no name for them in the header.
        let has_row_names = header
            .is_some_and(|names| rest.iter().all(|row| row.fields.len() == names.len() + 1))
            && text.head[first.next.offset..].starts_with(b"\"")
            && options.columns.is_none()
            && counts_rows(rest);
        let names = columns.map(|column| first.fields.get(column).to_vec());
        layout.columns = columns.map(|column| column + usize::from(has_row_names));
        layout.parents =
            header.and_then(named_ends).is_some_and(|ends| ends.parents && ends.columns == columns);
        if first_row == FirstRow::Header && options.header.is_none() && count(&names[0]).is_none() {
            layout.header = Some(names.clone());
        }
        Ok(Self { layout, first_row, names, has_names: header.is_some() })
    }

    /// Once the rest has been read, settles a first row that was held back. Returns it if it is an
    /// edge.
    fn settle(
        &self,
        keys: &Keys,
        has_rest: bool,
        facts: &mut Facts,
    ) -> Result<Option<[Key; 2]>, String> {
        let [a, b] = &self.names;
        let shown = format!("{} and {}", excerpt(a), excerpt(b));
        let recurred = keys.has_seen(a) || keys.has_seen(b);
        match (self.first_row, recurred) {
            (FirstRow::Edge, _) => Ok(None),
            (FirstRow::Header, _) | (FirstRow::LikelyHeader, false) => {
                facts.details.push(format!("columns {shown}"));
                Ok(None)
            }
            (FirstRow::Unclear, false) => Err(format!(
                "{shown} could be a header or an edge, as neither occurs again; give --header or \
                 --no-header"
            )),
            _ => {
                if !recurred && has_rest {
                    facts.notices.push(format!(
                        "the first row was read as an edge between {shown}; if it is a header, \
                         give --header"
                    ));
                }
                Ok(Some([keys.of_text(a)?, keys.of_text(b)?]))
            }
        }
    }
}

pub fn read_table(mut text: Text<'_>, keys: &Keys, job: &Job<'_>) -> Result<Facts> {
    let options = job.options;
    let sample = sample(&text, options)?;
    let titles = count_titles(&sample, options);
    let (first, rest) = sample.rows[titles..].split_first().ok_or_else(|| text.no_edges())?;
    if options.columns.is_none()
        && let Some(shape) = other_shape(&sample, &sample.rows[titles..])
    {
        let remedy = "if each row does start with the two ends of an edge, give --columns 1,2";
        return Err(text.error(None, format!("{shape}; {remedy}")));
    }
    let (plan, stated) = (Plan::new(&text, &sample, (first, rest), options)?, stated_edges(&text));

    let start = if plan.first_row == FirstRow::Edge { first.start } else { first.next };
    let mut totals = read_body(&mut text, start, &plan.layout, keys, job)?;
    let mut facts =
        Facts { lone: totals.lone, details: vec![sample.delimiter_name()], ..Facts::default() };
    let held_back = plan.settle(keys, !rest.is_empty(), &mut facts);
    if let Some(edge) = held_back.map_err(|message| text.error(first.start.line, message))? {
        job.sink.push(&[edge])?;
        totals.entries += 1;
    }

    if titles > 0 {
        facts
            .notices
            .push(format!("the text above line {} was taken for a title", first.start.line));
    }
    let is_guess = !plan.has_names && options.columns.is_none() && plan.layout.delimiter != BLANKS;
    if is_guess
        && rest.len() > 2
        && counts_rows(rest)
        && rest.iter().all(|row| row.has_numbers([1, 2]))
    {
        facts.notices.push(
            "the first column counts the rows and was read as an end; if it is an index, give \
             --columns 2,3"
                .into(),
        );
    }
    // Some of SNAP's files count an edge once and list it twice, so only a shortfall is an error.
    match stated {
        Some((edges, line)) if totals.entries < edges => {
            Err(miscount(&text, line, edges, totals.entries))
        }
        _ => Ok(facts),
    }
}
