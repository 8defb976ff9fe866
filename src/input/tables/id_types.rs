//! Columns that give each end a type, as in `start_id,start_type,end_id,end_type`. The ids of two
//! types may then be counted apart, so that town 1 is not region 1.

use hashbrown::HashMap;

use super::dialect::Row;
use crate::base::words::{excerpt, is_among};
use crate::input::column_names::name_words;
use crate::input::lines::Fields;

/// What the first rows show about the types of the ids.
pub enum Types {
    /// There are none, or nothing speaks against the ids.
    Harmless,
    /// The two ends have different types, so no id should be in both.
    Apart,
    /// Some id has two types. This is the notice.
    Merged(String),
}

/// The column whose name is that of `end`, less any `id`, with a word for a type at its end.
fn column_of_types(header: &Fields, end: usize) -> Option<usize> {
    let mut stem = name_words(header.get(end));
    stem.retain(|word| word != "id");
    (0..header.len()).filter(|&column| column != end && !stem.is_empty()).find(|&column| {
        let words = name_words(header.get(column));
        words.starts_with(&stem)
            && words.last().is_some_and(|last| is_among(last, "type kind class label"))
    })
}

pub fn types_of_ends(header: &Fields, ends: [usize; 2], rows: &[Row]) -> Types {
    let [Some(first), Some(second)] = ends.map(|end| column_of_types(header, end)) else {
        return Types::Harmless;
    };
    let mut types = HashMap::new();
    for (row, (end, column)) in
        rows.iter().flat_map(|row| [(row, (ends[0], first)), (row, (ends[1], second))])
    {
        let (id, kind) = (row.fields.get(end), row.fields.get(column));
        if !id.is_empty()
            && !kind.is_empty()
            && let Some(other) = types.insert(id, kind).filter(|&other| other != kind)
        {
            return Types::Merged(format!(
                "the id {} has the types {} and {}, but was read as one vertex; if each end has one \
                 type, give `bipartite = true`, and otherwise put the types into the ids",
                excerpt(id),
                excerpt(other),
                excerpt(kind)
            ));
        }
    }
    let differ = |row: &Row| row.fields.get(first) != row.fields.get(second);
    if rows.iter().all(differ) { Types::Apart } else { Types::Harmless }
}
