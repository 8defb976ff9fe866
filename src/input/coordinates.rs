//! Reads the coordinates of vertices. The first lines tell which format the file has: a table of
//! `vertex,x,y`, a Matrix Market array, DIMACS's `v` lines, or EPANET's `[COORDINATES]`.

use std::ops::Range;
use std::path::Path;

use super::bytes::{ByteCursor, Fault, LineStart, Text, check_magic_bytes, decode, trim};
use super::column_names::normalized;
use super::formats::is_epanet;
use super::ids::count;
use super::item::open_table;
use super::lines::{BLANKS, Fields};
use super::options::ReadOptions;
use super::tables::Sample;
use crate::base::cells::Cells;
use crate::base::error::Result;
use crate::base::words::{excerpt, grouped, is_among, parse_share};

/// What a header may call the three columns.
const NAMES: [&str; 3] = [
    "vertex id node name label nodeid vertexid osmid",
    "x xcoord easting lon lng long longitude",
    "y ycoord northing lat latitude",
];

/// A callback that takes a vertex's id and its coordinates, or returns what is wrong with them.
type Each<'a> = dyn FnMut(&str, [f64; 2]) -> Result<(), String> + 'a;

/// Calls `each` with every vertex and its coordinates. A Matrix Market array has no ids, so its
/// rows stand for the vertices in `numbers`. Returns whether a table's header calls the second
/// coordinate a latitude.
pub fn read_coordinates(path: &Path, numbers: Range<u64>, each: &mut Each<'_>) -> Result<bool> {
    let mut text = open_table(path, None)?;
    if text.head.trim_ascii().is_empty() {
        return Err(text.error(None, "the file is empty; expected rows of vertex,x,y"));
    }
    check_magic_bytes(&text)?;
    let starts = |mark: &[u8]| text.lines().any(|line| line.text.starts_with(mark));
    if starts(b"%%MatrixMarket") {
        ByteCursor::parse_text(&mut text, LineStart::START, |cursor| array(cursor, numbers, each))?;
    } else if starts(b"p aux sp co") {
        rows(
            &mut text,
            (LineStart::START, BLANKS),
            [1, 2, 3],
            &mut |line| line.strip_prefix(b"v").map(|_| line),
            each,
        )?;
    } else if is_epanet(&text) {
        let mut is_inside = false;
        let pick: &mut Pick<'_> = &mut |line| {
            if line.starts_with(b"[") {
                is_inside = line.to_ascii_uppercase().starts_with(b"[COORDINATES");
                return None;
            }
            line.split(|&byte| byte == b';').next().filter(|_| is_inside)
        };
        rows(&mut text, (LineStart::START, BLANKS), [0, 1, 2], pick, each)?;
    } else {
        return table(text, each);
    }
    Ok(false)
}

fn number(field: &[u8]) -> Result<f64, String> {
    let number = parse_share(&decode(field)).filter(|number| number.abs() < 1e100);
    number.ok_or_else(|| format!("expected a coordinate, found {}", excerpt(field)))
}

/// A filter that returns the part of a line that is a row of coordinates, or `None` to skip the
/// line.
type Pick<'a> = dyn FnMut(&[u8]) -> Option<&[u8]> + 'a;

fn rows(
    text: &mut Text<'_>,
    (start, delimiter): (LineStart, u8),
    columns: [usize; 3],
    pick: &mut Pick<'_>,
    each: &mut Each<'_>,
) -> Result<()> {
    ByteCursor::parse_text(text, start, |cursor| {
        let (mut line, mut fields) = (Vec::new(), Fields::default());
        while cursor.line(&mut line)? {
            fields.read(pick(&line).unwrap_or_default(), delimiter, true);
            if !fields.is_blank() {
                let [id, x, y] = columns.map(|column| fields.get(column));
                each(&decode(Cells::Guarded.read(id)), [number(x)?, number(y)?])?;
            }
        }
        Ok(())
    })
}

fn table(mut text: Text<'_>, each: &mut Each<'_>) -> Result<bool> {
    let named = |row: &Fields| {
        NAMES.map(|names| row.iter().position(|name| is_among(&normalized(name), names)))
    };
    let is_header = |row: &Fields| named(row)[1..].iter().all(Option::is_some);
    let sample = Sample::new(&text, &ReadOptions::default(), is_header)?;
    // Title lines may come before the header, so look for it among all the rows above the data.
    let mut titles = sample
        .rows
        .iter()
        .take_while(|row| number(row.fields.get(2)).is_err() || is_header(&row.fields));
    let Some(top) = titles.find(|row| is_header(&row.fields)).or(sample.rows.first()) else {
        return Err(text.error(None, "the file has no rows of vertex,x,y"));
    };
    let has_words = || (1..3).all(|column| number(top.fields.get(column)).is_err());
    let (columns, start) = match named(&top.fields) {
        [id, Some(x), Some(y)] if id.is_some() || x.min(y) > 0 => {
            ([id.unwrap_or(0), x, y], top.next)
        }
        _ if top.width() == 3 => ([0, 1, 2], if has_words() { top.next } else { top.start }),
        _ => {
            let message = "expected three columns, or a header that names vertex, x and y";
            return Err(text.error(top.start.line, message));
        }
    };
    let layout = &sample.layout;
    let pick: &mut Pick<'_> = &mut |line| Some(line).filter(|line| !layout.is_comment(line));
    rows(&mut text, (start, layout.delimiter), columns, pick, each)?;
    Ok(normalized(top.fields.get(columns[2])).starts_with("lat"))
}

/// Reads a Matrix Market array, which lists every x, then every y, and perhaps every z.
fn array(
    cursor: &mut ByteCursor<'_>,
    numbers: Range<u64>,
    each: &mut Each<'_>,
) -> Result<(), Fault> {
    let mut line = Vec::new();
    let mut next = || loop {
        if !cursor.line(&mut line)? {
            return Err(Fault::from("the array is cut short"));
        } else if !matches!(trim(&line), [] | [b'%', ..]) {
            return Ok(Fields::of(&line, BLANKS));
        }
    };
    let (size, wanted) = (next()?, numbers.end - numbers.start);
    match (count(size.get(0)), count(size.get(1)), size.filled()) {
        (Some(rows), Some(2 | 3), 2) if rows == wanted => {}
        (Some(rows), Some(2 | 3), 2) => {
            let [rows, wanted] = [rows, wanted].map(grouped);
            return Err(format!("it has {rows} rows, but the graph has {wanted} vertices").into());
        }
        _ => return Err("expected an array with a row for each vertex, and 2 or 3 columns".into()),
    }
    let mut value = || Ok::<_, Fault>(number(next()?.get(0))?);
    let firsts = numbers.clone().map(|_| value()).collect::<Result<Vec<_>, _>>()?;
    numbers
        .zip(firsts)
        .try_for_each(|(id, x)| Ok(each(itoa::Buffer::new().format(id), [x, value()?])?))
}
