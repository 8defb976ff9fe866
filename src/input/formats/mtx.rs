//! Reads Matrix Market, with the deviations that published files have: the banner may have one `%`
//! or be absent, and the size line may be commented out, missing, or only `n m`.

use crate::base::error::Result;
use crate::input::bytes::{Line, LineStart, Text, words};
use crate::input::context::{Facts, ReadContext};
use crate::input::ids::{Keys, MAX_VERTICES, check_vertex_count, count, counts};
use crate::input::lines::{Ids, Layout, Totals, miscount, read_body, vertex_number};

/// The banner's words in lower case.
fn banner(text: &Text<'_>) -> Option<Vec<Vec<u8>>> {
    let mut comments = text.lines().take_while(|line| !line.is_content());
    let is_banner = |line: &Vec<u8>| {
        let mut rest = line.iter().skip_while(|byte| b"% \t".contains(byte));
        b"matrixmarket".iter().all(|byte| rest.next() == Some(byte))
    };
    let line = comments.by_ref().map(|line| line.text.to_ascii_lowercase()).find(is_banner)?;
    Some(words(&line).map(<[u8]>::to_vec).collect())
}

fn says(text: &Text<'_>, word: &str) -> bool {
    banner(text).is_some_and(|words| words.iter().any(|found| found == word.as_bytes()))
}

/// Whether the text has a Matrix Market banner. The banner of a dense array or a vector is an
/// error.
pub fn is_marked(text: &Text<'_>) -> Result<bool> {
    if says(text, "array") || says(text, "vector") {
        return Err(text.error(
            1,
            "it is a dense array or a vector (such as coordinates), not a graph; use the matrix \
             in coordinate format",
        ));
    }
    Ok(banner(text).is_some())
}

/// Whether the text opens with a size line though it has no banner.
pub fn lacks_banner(text: &Text<'_>) -> bool {
    let mut content = text.lines().filter(Line::is_content).take(1000);
    let named = text.has_extension(&["mtx", "mm"]);
    let [rows, columns, entries] =
        match content.next().and_then(|line| counts(line.text)).as_deref() {
            Some(&[rows, columns, entries]) => [rows, columns, entries],
            Some(&[vertices, entries]) if named && entries > 0 => [vertices, vertices, entries],
            _ => return false,
        };
    let rest: Vec<_> = content.collect();
    let all_pairs = rest.iter().all(|line| words(line.text).count() == 2);
    let counted = !text.complete || rest.len() == 999 || rest.len() as u64 == entries;
    !rest.is_empty()
        && rest.iter().all(|line| fits(line, [rows, columns]))
        && (named || (all_pairs && counted && rows == columns))
}

fn fits(line: &Line<'_>, limits: [u64; 2]) -> bool {
    let mut ids = words(line.text).map(count);
    limits.iter().all(|limit| ids.next().flatten().is_some_and(|id| (1..=*limit).contains(&id)))
}

enum Size<'a> {
    /// The size that `line` declares.
    Full {
        rows: u64,
        columns: u64,
        entries: u64,
        line: Line<'a>,
    },
    /// A first line of two numbers: `n m`, or the first entry. Only the whole body tells which.
    Doubtful([u64; 2], Line<'a>),
    Missing,
}

fn find_size<'a>(text: &'a Text<'_>) -> Size<'a> {
    let sample: Vec<_> = text.lines().filter(Line::is_content).take(1000).collect();
    let commented = text
        .lines()
        .take_while(|line| !line.is_content())
        .filter(|line| !line.text.is_empty())
        .last();
    let commented = commented.and_then(|line| {
        let marks = line.text.iter().take_while(|byte| b"%#".contains(byte)).count();
        let [rows, columns, entries] = match counts(&line.text[marks..])?[..] {
            // KONECT puts the number of entries first, and Network Repository keeps that order in
            // the files that it copied from KONECT.
            [entries, rows, columns] if rows == columns && entries != rows => {
                [rows, columns, entries]
            }
            [rows, columns, entries] => [rows, columns, entries],
            [vertices, entries] => [vertices, vertices, entries],
            _ => return None,
        };
        sample.iter().all(|entry| fits(entry, [rows, columns])).then_some(Size::Full {
            rows,
            columns,
            entries,
            line,
        })
    });
    let Some((first, rest)) = sample.split_first() else {
        return commented.unwrap_or(Size::Missing);
    };
    let uncommented = first.text.split(|&byte| byte == b'%').next().unwrap_or_default();
    match counts(uncommented).as_deref() {
        Some(&[rows, columns, entries]) => {
            // If the entries have three numbers too, the first line is the size only if it gives
            // their count, or if most of them lie within its rows and columns.
            let alike = rest.first().is_some_and(|line| words(line.text).count() == 3);
            let bounded = rest.iter().filter(|line| fits(line, [rows, columns])).count();
            let counted = text.complete && rest.len() as u64 == entries;
            let square = rows == columns || !is_symmetric(text);
            if !alike || (square && (counted || 2 * bounded > rest.len())) {
                Size::Full { rows, columns, entries, line: *first }
            } else {
                commented.unwrap_or(Size::Missing)
            }
        }
        Some(&[a, b]) => commented.unwrap_or(Size::Doubtful([a, b], *first)),
        _ => commented.unwrap_or(Size::Missing),
    }
}

fn is_symmetric(text: &Text<'_>) -> bool {
    ["symmetric", "skew-symmetric", "hermitian"].iter().any(|word| says(text, word))
}

pub fn read(mut text: Text<'_>, keys: &Keys, context: &ReadContext<'_>) -> Result<Facts> {
    is_marked(&text)?;
    if context.options.wants_lengths() && says(&text, "complex") {
        return Err(text.error(None, "its entries are complex, and so are no lengths"));
    }
    let mut facts = Facts { is_undirected: is_symmetric(&text), ..Facts::default() };
    let body = |text: &mut Text<'_>, start, ids| {
        read_body(text, start, &Layout::new(ids, b"%#"), keys, context)
    };
    match find_size(&text) {
        Size::Full { rows, columns, entries, line: Line { start, next, .. } } => {
            let square = rows == columns;
            let vertices = if square { rows } else { rows.saturating_add(columns) };
            check_vertex_count(vertices).map_err(|message| text.error(start.line, message))?;
            let ids = if square { Ids::up_to(Some(rows)) } else { Ids::bipartite(rows, columns) };
            let found = body(&mut text, next, ids)?.entries;
            if found != entries {
                return Err(miscount(&text, start.line, entries, found));
            }
            facts.declared = Some(vertices);
            if !square {
                facts.details.push(format!("{rows} rows, then {columns} columns"));
            }
        }
        Size::Doubtful(numbers, Line { start, next, .. }) => {
            let totals = body(&mut text, next, Ids::up_to(None))?;
            facts.declared = settle(&text, start.line, numbers, totals)?;
            if facts.declared.is_none() {
                let key = |number: u64| {
                    vertex_number(number.to_string().as_bytes(), MAX_VERTICES)
                        .and_then(|number| keys.of_text(number.to_string().as_bytes()))
                        .map_err(|message| text.error(start.line, message))
                };
                context.sink.push(&[[key(numbers[0])?, key(numbers[1])?]])?;
            }
        }
        Size::Missing => {
            body(&mut text, LineStart::START, Ids::up_to(None))?;
        }
    }
    if facts.declared.is_none() {
        facts.details.push("no size line".into());
    }
    Ok(facts)
}

/// Decides on a first line `n m` once the body has been read. Returns the number of vertices if the
/// line gave the size, or `None` if it was an entry.
fn settle(text: &Text<'_>, line: u64, [n, m]: [u64; 2], body: Totals) -> Result<Option<u64>> {
    let largest = body.largest[0].max(body.largest[1]);
    if largest > n || (body.entries == 0 && m > 0 && m < n) {
        Ok(None)
    } else if body.entries == m || n == m {
        check_vertex_count(n).map(Some).map_err(|message| text.error(line, message))
    } else if m > largest + 1 && (m > n || n > largest + 2) {
        // As an entry, the line would name a vertex far above all the others. So it is a size line
        // with a wrong count.
        Err(miscount(text, line, m, body.entries))
    } else {
        Ok(None)
    }
}
