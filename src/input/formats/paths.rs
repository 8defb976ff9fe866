//! Reads lists of paths from the top of a hierarchy: the output of `find`, `A > B > C`, and
//! lineages. Each path and each of its prefixes is a vertex, whose id is that whole path or prefix.

use std::collections::HashSet;

use super::declared_vertices::DeclaredVertices;
use super::path_style::PathStyle;
use crate::base::error::Result;
use crate::base::words::excerpt;
use crate::input::bytes::{ByteCursor, Fault, Line, LineStart, Text, holds, trim};
use crate::input::context::{Facts, ReadContext};
use crate::input::hierarchy::Hierarchy;
use crate::input::ids::{Keys, real};
use crate::input::lines::Fields;
use crate::input::options::ReadOptions;
use crate::input::tables::{are_levels, chosen, sample};

type Path = Vec<Vec<u8>>;

/// The fraction of the first thousand content lines that pass `test`.
fn share(text: &Text<'_>, test: impl Fn(&[u8]) -> bool) -> f64 {
    text.content().filter(|line| test(line)).count() as f64 / text.content().count() as f64
}

pub fn is_marked(text: &Text<'_>) -> bool {
    if !text.content().any(|line| line.iter().any(|byte| b">;|/\\".contains(byte))) {
        return false;
    }
    let style = PathStyle::likeliest(text);
    let paths_in = |line: &[u8]| {
        line.split(|&byte| byte == b'\t').filter(|field| holds(field, &style.separator)).count()
    };
    let is_code = |line: &[u8]| {
        line.starts_with(b"//")
            || holds(line, b"  ")
            || line.iter().any(|byte| b"{}*$".contains(byte))
    };
    // Lines with commas or tabs are far more often the rows of a table than paths.
    if matches!(style.separator[..], [b',' | b'\t' | b'>'])
        || style.column > Some(1)
        || text.content().any(|line| paths_in(line) > 1)
        || share(text, |line| paths_in(line) == 1) < 0.4
        || share(text, is_code) > 0.1
    {
        return false;
    }
    let Ok(paths) = text.content().map(|line| style.names(line)).collect::<Result<Vec<_>, _>>()
    else {
        return false;
    };
    let listed: HashSet<_> = paths.iter().map(Vec::as_slice).collect();
    let below: Vec<_> = paths.iter().filter(|path| path.len() > 1).collect();
    let with_parent = below.iter().filter(|path| listed.contains(&path[..path.len() - 1])).count();
    let has_parents = with_parent > 0 && 2 * with_parent >= below.len();
    if !style.is_of_files() {
        return keeps_tops_apart(&paths) && (has_parents || are_lineages(text, &style, &paths));
    }
    // A top folder's name may occur again further down a path. But if every path has only two
    // names, such a repeat suggests rows of two ids.
    let is_nested =
        below.iter().any(|path| path.len() > 2) || (!below.is_empty() && keeps_tops_apart(&paths));
    has_parents || (style.column.is_none() && is_nested && share(text, is_one_file) >= 0.75)
}

/// Whether the line is the name of one file, and no row of a table.
fn is_one_file(line: &[u8]) -> bool {
    let is_rooted = |part: &[u8]| part.starts_with(b"./") || part.starts_with(b"/");
    let mut further = line.split(|byte| b" \t,;|=(".contains(byte)).skip(1).peekable();
    further.peek().is_none()
        || (is_rooted(line) && !line.contains(&b',') && !further.any(is_rooted))
}

/// Whether the first names of the paths seldom occur later in other paths. In an edge table or an
/// adjacency list they often do.
fn keeps_tops_apart(paths: &[Path]) -> bool {
    let tops: HashSet<_> = paths.iter().filter_map(|path| path.first()).collect();
    let is_crossed =
        |path: &&Path| path.iter().skip(1).any(|name| *name != path[0] && tops.contains(name));
    10 * paths.iter().filter(is_crossed).count() <= paths.len()
}

/// Whether the paths form a hierarchy even though their prefixes have no lines of their own, as
/// with taxonomic lineages.
fn are_lineages(text: &Text<'_>, style: &PathStyle, paths: &[Path]) -> bool {
    let tops: HashSet<_> = paths.iter().map(|path| path.first()).collect();
    if style.column.is_some()
        || tops.len() == paths.len()
        || paths.iter().all(|path| path.len() < 3)
    {
        return false;
    }
    if style.separator == b" > " {
        return share(text, |line| line.contains(&b',')) < 1.0;
    }
    let has_header = !paths[1..].iter().any(|path| path.first() == paths[0].first());
    let numbers = paths.iter().flatten().filter(|name| real(name).is_some()).count();
    !has_header
        && 4 * numbers < paths.len()
        && are_levels(paths.iter().map(|path| path.iter().map(Vec::as_slice)))
}

fn take(line: &[u8], style: &PathStyle, vertices: &mut DeclaredVertices<'_>) -> Result<(), Fault> {
    let (mut id, mut ends) = (Vec::new(), Vec::new());
    for name in style.names(line)? {
        id.extend(style.joiner.iter().filter(|_| !ends.is_empty()).chain(&name));
        ends.push(id.len());
    }
    // Add the path and then its prefixes, from the longest, until one is already a vertex.
    while let Some(end) = ends.pop()
        && vertices.list(&id[..end])?.is_some()
    {
        match ends.last() {
            Some(&parent) => vertices.edge([&id[..end], &id[..parent]], b"")?,
            None if end > 1 && id[0] == b'/' && vertices.has(b"/") => {
                vertices.edge([&id[..end], b"/"], b"")?
            }
            None => {}
        }
    }
    Ok(())
}

/// The column of a table that has the paths.
struct PathColumn {
    delimiter: u8,
    index: usize,
    /// Where the rows below any header start.
    start: LineStart,
    style: PathStyle,
}

impl PathColumn {
    fn find(text: &Text<'_>, choice: &[String; 2], options: &ReadOptions) -> Result<Self> {
        let sample = sample(text, options)?;
        let by_position = chosen(choice, None)
            .map(|columns| (columns, usize::from(options.header == Some(true))));
        let mut rows = sample.rows.iter().zip(1..);
        let found = by_position.or_else(|| {
            rows.find_map(|(row, next)| Some((chosen(choice, Some(&row.fields))?, next)))
        });
        let Some(([index, _], first)) = found.filter(|_| choice[0] == choice[1]) else {
            return Err(
                text.error(None, "`columns = …` must name the one column that has the paths")
            );
        };
        let start = sample.rows.get(first).ok_or_else(|| text.no_edges())?.start;
        let cells = Vec::from_iter(sample.rows[first..].iter().map(|row| row.fields.get(index)))
            .join(&b'\n');
        let style = PathStyle::likeliest(&Text::new(
            Box::new(&cells[..]),
            &text.name,
            &ReadOptions::default(),
        )?);
        Ok(Self { delimiter: sample.layout.delimiter, index, start, style })
    }
}

/// Refuses lines that are the rows of a table, whose other columns would become part of the ids.
fn refuse_table(text: &Text<'_>, style: &PathStyle) -> Result<()> {
    for mark in [b',', b';'] {
        let rows: Vec<_> = text.content().map(|line| Fields::of(line, mark)).collect();
        let first = rows.first().map_or(0, Fields::len);
        let has_paths = |column| {
            2 * rows.iter().filter(|row| row.get(column).contains(&b'/')).count() >= rows.len()
        };
        // A table with one column for each rank is a valid list of paths, with `mark` as its
        // separator.
        let is_one_column = style.separator != [mark] || (0..first).any(has_paths);
        if first > 1 && rows.len() > 2 && rows.iter().all(|row| row.len() == first) && is_one_column
        {
            let message = format!(
                "its lines are rows of {first} fields; name the one that has the paths with \
                 `columns = …`, or if each line is one path, give the `delimiter = …` of its names"
            );
            return Err(text.error(None, message));
        }
    }
    Ok(())
}

pub fn read(mut text: Text<'_>, keys: &Keys, context: &ReadContext<'_>) -> Result<Facts> {
    let options = context.options;
    let (style, start, field) = if let Some(choice) = &options.columns {
        let PathColumn { delimiter, index, start, style } =
            PathColumn::find(&text, choice, options)?;
        (style, start, Some((delimiter, index)))
    } else {
        let style = options
            .delimiter
            .map_or_else(|| PathStyle::likeliest(&text), |mark| PathStyle::new(&text, &[mark]));
        if options.delimiter.is_none() {
            refuse_table(&text, &style)?;
        }
        let first = text.lines().find(Line::is_content).ok_or_else(|| text.no_edges())?;
        (style, if options.header == Some(true) { first.next } else { first.start }, None)
    };
    let (mut facts, hierarchy) = Hierarchy::watch(context, |context| {
        ByteCursor::parse_text(&mut text, start, |cursor| {
            let (mut vertices, mut line, mut row) =
                (DeclaredVertices::new(keys, context), Vec::new(), Fields::default());
            while cursor.line(&mut line)? {
                if matches!(trim(&line), [] | [b'#'] | [b'#', b' ', ..]) {
                    continue;
                }
                let Some((delimiter, index)) = field else {
                    take(&line, &style, &mut vertices)?;
                    continue;
                };
                row.read(&line, delimiter, true);
                if row.unclosed {
                    return Err("a quoted cell goes on past the end of its line".into());
                }
                take(row.get(index), &style, &mut vertices)?;
            }
            vertices.finish(None)
        })
    })?;
    facts.details.push(format!("names separated by {}", excerpt(&style.separator)));
    let column = field.map(|(_, index)| index).or(style.column);
    facts.details.extend(column.map(|column| format!("in column {}", column + 1)));
    Ok(Facts { children: Some(hierarchy.children), ..facts })
}
