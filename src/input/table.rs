//! Edge tables: SNAP, `.edges`, CSV and TSV, as programs and people save them.
//!
//! The hard part is the top: a title, a header, or already an edge? A header's names are not ids, so
//! a first row of text whose fields occur again is an edge. Where the sample cannot tell, the row is
//! held back until the whole file has been read.

use super::columns::{chosen, has_index, named_ends, normalized};
use super::dialect::{Row, Sample};
use super::fields::{BLANKS, Record, words};
use super::keys::Keys;
use super::lines::{self, miscount};
use super::number::{count, real, whole_number};
use super::text::Text;
use super::{Facts, Job, ReadOptions};
use crate::base::error::Result;
use crate::base::words::excerpt;

/// What the row after the titles is.
#[derive(Clone, Copy, PartialEq, Eq)]
enum FirstRow {
    Edge,
    Header,
    /// An edge if one of its ends occurs again. Otherwise, what the variant says.
    LikelyHeader,
    LikelyEdge,
    Unclear,
}

fn sample(text: &Text<'_>, options: &ReadOptions) -> Result<Sample> {
    Sample::new(text, options.delimiter, |row| is_named(row, options))
}

/// Whether the row has the names of two ends.
fn is_named(row: &Record, options: &ReadOptions) -> bool {
    match &options.columns {
        _ if options.header == Some(false) => false,
        Some(choice) if chosen(choice, None).is_none() => chosen(choice, Some(row)).is_some(),
        _ => named_ends(row).is_some_and(|ends| ends.sure),
    }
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

/// How many leading rows are titles.
fn count_titles(sample: &Sample, options: &ReadOptions) -> usize {
    let (rows, width) = (&sample.rows, sample.usual_width());
    let numeric = rows.last().is_some_and(|row| row.has_numbers([0, 1]));
    let header = rows.iter().take(20).position(|row| is_named(&row.fields, options));
    let double_spaced = rows.len() > 2 && rows[..rows.len() - 1].iter().all(|row| row.set_apart);
    let is_title = |(index, row): &(usize, &Row)| {
        let fields = &row.fields;
        let above_header = header.is_some_and(|header| *index < header);
        if Some(*index) == header
            || fields.unclosed
            || index + 1 == rows.len()
            || row.has_numbers([0, 1])
        {
            false
        } else if fields.filled() == 1 {
            // A lone number or id is a broken edge, and must not vanish.
            let alone = fields.iter().find(|field| !field.is_empty()).unwrap_or_default();
            above_header || (real(alone).is_none() && !recurs(alone, &rows[index + 1..]))
        } else if above_header {
            numeric || fields.len() != width || row.set_apart || fields.filled() < fields.len()
        } else {
            let odd = fields.len() != width
                || (row.set_apart && !double_spaced && named_ends(fields).is_none());
            let before_numbers = rows[index + 1].has_numbers([0, 1]);
            let last_header =
                before_numbers && (options.header == Some(true) || named_ends(fields).is_some());
            numeric
                && odd
                && !last_header
                && real(fields.get(0)).is_none()
                && !recurs(fields.get(0), &rows[index + 1..])
        }
    };
    rows.iter().enumerate().take(20).take_while(is_title).count()
}

fn recurs(id: &[u8], rows: &[Row]) -> bool {
    rows.iter().any(|row| row.fields.get(0) == id || row.fields.get(1) == id)
}

/// An id's pattern, such as `v#` for `v120`.
fn shape(id: &[u8]) -> Vec<u8> {
    let mut shape: Vec<u8> =
        id.iter().map(|&byte| if byte.is_ascii_digit() { b'#' } else { byte }).collect();
    shape.dedup_by(|a, b| *a == b'#' && *b == b'#');
    shape
}

fn judge(first: &Record, rest: &[Row], delimiter: u8, options: &ReadOptions) -> FirstRow {
    if let Some(header) = options.header {
        return if header { FirstRow::Header } else { FirstRow::Edge };
    }
    let columns =
        options.columns.as_ref().and_then(|choice| chosen(choice, None)).unwrap_or([0, 1]);
    let is_number = |row: &Record, column: usize| real(row.get(column)).is_some_and(f64::is_finite);
    let all_numbers =
        |column| !rest.is_empty() && rest.iter().all(|row| is_number(&row.fields, column));
    let no_numbers =
        |column| !rest.is_empty() && !rest.iter().any(|row| is_number(&row.fields, column));
    // pandas calls unnamed columns 0, 1, 2, ...
    let counts_up = first.iter().zip(0..).all(|(name, index)| count(name) == Some(index));
    let names_numbers =
        |column| all_numbers(column) && !is_number(first, column) && !first.get(column).is_empty();
    if is_named(first, options)
        || has_index(first)
        || (counts_up && no_numbers(0) && no_numbers(1) && rest.len() > 1)
    {
        FirstRow::Header
    } else if columns
        .iter()
        .any(|&column| first.get(column).is_empty() || whole_number(first.get(column)).is_some())
    {
        FirstRow::Edge
    } else if named_ends(first).is_some() || (0..first.len()).any(names_numbers) {
        FirstRow::LikelyHeader
    } else if rest.is_empty()
        || delimiter == BLANKS
        || (0..first.len()).any(|column| is_number(first, column))
        || rest.iter().any(|row| shape(row.fields.get(columns[0])) == shape(first.get(columns[0])))
    {
        FirstRow::LikelyEdge
    } else {
        FirstRow::Unclear
    }
}

/// Whether the rows are an adjacency matrix, with or without labels.
fn is_dense(sample: &Sample, rows: &[Row]) -> bool {
    let width = rows[0].fields.len();
    let labelled = rows[0].fields.get(0).is_empty()
        && rows.len() > 2
        && rows[1..]
            .iter()
            .zip(1..)
            .all(|(row, index)| row.fields.get(0) == rows[0].fields.get(index));
    let square =
        if sample.complete { rows.len() == width } else { rows.len() <= width && width > 64 };
    let cell = |i: usize, j: usize| real(rows[i].fields.get(j));
    let cells = || (0..rows.len()).flat_map(|i| (0..rows.len()).map(move |j| (i, j)));
    square
        && width > 2
        && (labelled
            || cells().all(|(i, j)| matches!(cell(i, j), Some(0.0 | 1.0)))
            || cells().all(|(i, j)| {
                cell(i, j).is_some()
                    && (width > 8 || (cell(i, j) == cell(j, i) && cell(i, i) == Some(0.0)))
            }))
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

pub fn read(mut text: Text<'_>, keys: &Keys, job: &Job<'_>) -> Result<Facts> {
    let options = job.options;
    let sample = sample(&text, options)?;
    let titles = count_titles(&sample, options);
    let Some((first, rest)) = sample.rows[titles..].split_first() else {
        return Err(text.no_edges());
    };
    let (line, mut layout) = (first.start.line, sample.layout.clone());
    if options.columns.is_none() && is_dense(&sample, &sample.rows[titles..]) {
        let message = "it looks like a dense array (an adjacency matrix), not a list of edges; if each row is an edge, give --columns 1,2";
        return Err(text.error(line, message));
    }
    let comment = sample
        .comment
        .as_ref()
        .filter(|names| names.len() == first.fields.len() && is_named(names, options));
    let kind = match judge(&first.fields, rest, layout.delimiter, options) {
        FirstRow::Unclear if comment.is_some() => FirstRow::Edge,
        kind => kind,
    };
    let header = match kind {
        FirstRow::Header => Some(&first.fields),
        FirstRow::LikelyHeader if !first.fields.iter().take(2).any(|name| recurs(name, rest)) => {
            Some(&first.fields)
        }
        _ => comment,
    };
    let ends = header.and_then(named_ends);
    let named = match (&options.columns, header) {
        (Some(choice), _) => chosen(choice, header).ok_or_else(|| {
            let found = excerpt(&first.fields.iter().collect::<Vec<_>>().join(&b", "[..]));
            text.error(line, format!("--columns {} names no two columns (positions count from 1); the first row is {found}", choice.join(",")))
        })?,
        (None, Some(header)) if ends.is_none() && header.iter().take(2).map(normalized).eq([&b"id"[..], b"label"]) => {
            return Err(text.error(line, "it is a table of vertices (Id, Label); give the table of edges, or --columns"));
        }
        (None, Some(header)) if ends.is_none() && has_index(header) => [1, 2],
        _ => ends.as_ref().map_or([0, 1], |ends| ends.columns),
    };
    // R's `write.table` has no name in the header for its column of row names.
    let row_names = header.is_some_and(|header| {
        let numbered = |(row, number): (&Row, u64)| {
            row.fields.len() == header.len() + 1 && count(row.fields.get(0)) == Some(number)
        };
        text.head[first.next.offset..].starts_with(b"\"")
            && options.columns.is_none()
            && rest.iter().zip(1..).all(numbered)
    });
    layout.columns = named.map(|column| column + usize::from(row_names));
    layout.parents = ends.is_some_and(|ends| ends.parents && ends.columns == named);
    let names = named.map(|column| first.fields.get(column).to_vec());
    layout.header =
        (kind == FirstRow::Header && options.header.is_none() && count(&names[0]).is_none())
            .then(|| names.clone());

    let stated = stated_edges(&text);
    let start = if kind == FirstRow::Edge { first.start } else { first.next };
    let mut totals = lines::read(&mut text, start, &layout, keys, job)?;
    let mut facts =
        Facts { lone: totals.lone, details: vec![sample.delimiter_name()], ..Facts::default() };
    let shown = format!("{} and {}", excerpt(&names[0]), excerpt(&names[1]));
    let recurred = names.iter().any(|name| keys.has_seen(name));
    match kind {
        FirstRow::Edge => {}
        FirstRow::Header => facts.details.push(format!("columns {shown}")),
        FirstRow::LikelyHeader if !recurred => facts.details.push(format!("columns {shown}")),
        FirstRow::Unclear if !recurred => {
            return Err(text.error(line, format!("{shown} could be a header or an edge, as neither occurs again; give --header or --no-header")));
        }
        _ => {
            let mut maker = keys.maker();
            let mut key =
                |name: &[u8]| maker.of_text(name).map_err(|message| text.error(line, message));
            job.sink.push(&[[key(&names[0])?, key(&names[1])?]])?;
            totals.entries += 1;
            if !recurred && !rest.is_empty() {
                facts.notices.push(format!("line {line} was read as an edge between {shown}; if it is a header, give --header"));
            }
        }
    }
    if titles > 0 {
        facts.notices.push(format!("the text above line {line} was taken for a title"));
    }
    let is_row_number = |(row, index): (&Row, u64)| {
        row.fields.len() > 2 && count(row.fields.get(0)) == Some(index) && row.has_numbers([1, 2])
    };
    if header.is_none()
        && options.columns.is_none()
        && layout.delimiter != BLANKS
        && rest.len() > 2
        && rest.iter().zip(1..).all(is_row_number)
    {
        facts.notices.push("the first column counts the rows and was read as an end; if it is an index, give --columns 2,3".into());
    }
    // Some of SNAP's files count an edge once and list it twice, so only a shortfall is an error.
    match stated {
        Some((edges, line)) if totals.entries < edges => {
            Err(miscount(&text, line, edges, totals.entries))
        }
        _ => Ok(facts),
    }
}
