//! Checks the values of two columns, to recognise tables that would parse as edges but hold
//! something else: lists of ids, the levels of a hierarchy, or a list of vertices.

use hashbrown::{HashMap, HashSet};

use super::column::{CellValue, ColumnKind, SampledColumn};
use super::evidence::ColumnEvidence;
use super::link::{ColumnLink, Strength};
use crate::input::bytes::holds;
use crate::input::ids::whole_number;

/// Whether the rows are paths down a hierarchy of three levels or more. The signs are that names of
/// the second level repeat, and that nearly every name has only one parent. A name such as `g__`
/// stands for an unknown taxon, and ends its path.
pub fn are_levels<'a>(rows: impl Iterator<Item = impl Iterator<Item = &'a [u8]>>) -> bool {
    // `places` has each name's level and parent. `strays` has the names that occur with a second
    // level or a second parent.
    let (mut places, mut strays) = (HashMap::new(), HashSet::new());
    let (mut deep, mut seconds, mut thirds) = (0, HashSet::new(), HashSet::new());
    for row in rows {
        let mut path: Vec<_> =
            row.take_while(|name| !name.is_empty() && !name.ends_with(b"__")).collect();
        // A group with only one subgroup may have the same name as that subgroup.
        path.dedup();
        for (level, &name) in path.iter().enumerate() {
            let place = (level, level.checked_sub(1).map(|above| path[above]));
            if *places.entry(name).or_insert(place) != place {
                strays.insert(name);
            }
        }
        if let [_, second, third, ..] = path[..] {
            seconds.insert(second);
            thirds.insert(third);
            deep += 1;
        }
    }
    let stray_seconds = seconds.iter().filter(|name| strays.contains(*name)).count();
    seconds.len() < deep
        && seconds.len() < thirds.len().max(2)
        && 10 * stray_seconds <= seconds.len()
        && 10 * strays.len() <= places.len()
}

/// Whether cells of one column are lists of the other's ids, such as `4;7` or `[4, 7]`.
pub fn holds_lists(link: &ColumnLink<'_>) -> bool {
    link.both_ways().into_iter().any(|[ids, lists]| {
        let is_id = |text: &[u8]| {
            ids.has(whole_number(text).map_or(CellValue::Text(text), CellValue::Number))
        };
        // A blank also separates ids if they are numbers or commit hashes, which never contain one.
        let are_hex = ids.texts().all(|id| id.len() > 6 && id.iter().all(u8::is_ascii_hexdigit));
        let marks: &[u8] =
            if ids.kind == ColumnKind::Whole || are_hex { b",;|[] " } else { b",;|[]" };
        lists.texts().filter(|text| !is_id(text)).any(|text| {
            let parts = text
                .split(|byte| marks.contains(byte))
                .map(<[u8]>::trim_ascii)
                .filter(|part| !part.is_empty());
            let known = parts.clone().filter(|part| is_id(part)).count();
            let are_numbers = ids.kind == ColumnKind::Whole
                && parts.clone().all(|part| whole_number(part).is_some());
            parts.clone().count() > 1 && (known == parts.count() || (are_numbers && known > 0))
        })
    })
}

/// The stray punctuation that all the values of a text column have.
#[derive(PartialEq)]
struct Punctuation {
    /// Each value starts with a bracket that it does not close.
    opens_bracket: bool,
    /// Each value ends in a separator such as `:`, or has some other unmatched bracket.
    ends_in_mark: bool,
}

fn punctuation(column: &SampledColumn<'_>) -> Punctuation {
    let is_balanced = |text: &[u8]| {
        text.iter().any(|byte| b"([".contains(byte)) == text.iter().any(|byte| b")]".contains(byte))
    };
    let opens = |text: &[u8]| matches!(text, [b'(' | b'[', ..]) && !is_balanced(text);
    let ends = |text: &[u8]| {
        matches!(text, [.., b':' | b';' | b',' | b'=']) || (!is_balanced(text) && !opens(text))
    };
    let is_text = column.kind == ColumnKind::Text;
    Punctuation {
        opens_bracket: is_text && column.texts().all(opens),
        ends_in_mark: is_text && column.texts().all(ends),
    }
}

/// If the text columns are the levels of a hierarchy, returns how many they are. A first text
/// column of unique values is taken for a key, and is not counted.
fn levels_among(columns: &[SampledColumn<'_>]) -> Option<usize> {
    let names: Vec<_> = columns.iter().filter(|column| column.kind == ColumnKind::Text).collect();
    let names = &names[usize::from(names.first()?.is_unique())..];
    let paths = (0..names.get(2)?.cells.len()).map(|row| {
        names[..3]
            .iter()
            .map(move |column| column.cells[row].and_then(CellValue::text).unwrap_or_default())
    });
    are_levels(paths).then_some(names.len())
}

/// Two columns that share no id are normally read as the two sides of a bipartite graph. If they
/// seem to be something else, returns a message that says what, and what to do.
pub fn why_not_bipartite(link: &ColumnLink<'_>, evidence: &ColumnEvidence<'_>) -> Option<String> {
    if link.strength > Strength::Apart {
        return None;
    }
    let ([a, b], columns) = (link.ends, evidence.columns);
    let rows = a.cells.len();
    let is_path = |text: &[u8]| text.contains(&b';') || holds(text, b" > ");
    let header = if evidence.header.is_some() { " `header = true`" } else { "" };

    let fault = if a.is_unique()
        && rows > 1
        && 2 * b.texts().filter(|text| is_path(text)).count() > b.distinct()
    {
        format!(
            "column {} seems to hold paths down a hierarchy; if it does, and the columns are \
             separated by tabs, give `format = \"paths\"`{header}",
            b.index + 1
        )
    } else if let Some(levels) = levels_among(columns) {
        let keep = if levels == columns.len() { "" } else { "keep only those, and " };
        format!(
            "its columns seem to be the levels of a hierarchy; if they are, {keep}give \
                 `format = \"paths\"`{header}"
        )
    } else if punctuation(a) != punctuation(b) {
        "its ids seem to have punctuation around them; save the edges as CSV".into()
    } else if a.is_unique()
        && b.is_unique()
        && rows > 4
        && (a.kind != b.kind
            || (evidence.complete && (columns.len() > 2 && a.kind == ColumnKind::Text)))
    {
        "no id comes twice, so it seems to list vertices or something else, not edges".into()
    } else {
        return None;
    };
    Some(fault)
}
