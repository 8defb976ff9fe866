//! Edge tables: SNAP, `.edges`, CSV and TSV, as programs and people save them.

use super::columns::{chosen, has_index, named_ends, normalized};
use super::dialect::{Row, Sample};
use super::fields::{BLANKS, words};
use super::keys::Keys;
use super::lines::{self, miscount};
use super::lookalikes::other_shape;
use super::number::count;
use super::table_top::{FirstRow, count_titles, is_named, judge, recurs};
use super::text::Text;
use super::{Facts, Job, ReadOptions};
use crate::base::error::Result;
use crate::base::words::excerpt;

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

pub fn read(mut text: Text<'_>, keys: &Keys, job: &Job<'_>) -> Result<Facts> {
    let options = job.options;
    let sample = sample(&text, options)?;
    let titles = count_titles(&sample, options);
    let Some((first, rest)) = sample.rows[titles..].split_first() else {
        return Err(text.no_edges());
    };
    let (line, mut layout) = (first.start.line, sample.layout.clone());
    if let Some(shape) =
        other_shape(&sample, &sample.rows[titles..]).filter(|_| options.columns.is_none())
    {
        return Err(text.error(
            None,
            format!(
                "{shape}; if each row does start with the two ends of an edge, give --columns 1,2"
            ),
        ));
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
