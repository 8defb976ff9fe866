//! Checks the columns that give each end a type, as in `start_id,start_type,end_id,end_type`. Each
//! type may number its ids separately, so that town 1 is not region 1, and the two must not be
//! merged unnoticed.

use hashbrown::HashMap;

use super::dialect::SampledRow;
use crate::base::words::{excerpt, is_among};
use crate::input::column_names::name_words;
use crate::input::lines::Fields;

/// What the first rows show about the types of the ids.
pub enum IdTypes {
    /// There are no columns of types, or the types show no conflict between ids.
    Harmless,
    /// In every sampled row the two ends have different types, so no id should be in both columns.
    Apart,
    /// Some id occurs with two types, and is read as one vertex. This is the notice for the user.
    Merged(String),
}

/// The column that holds the types of the id column `end`. Its name starts with the id column's
/// name without `id`, and ends with a word such as `type`.
fn column_of_types(header: &Fields, end: usize) -> Option<usize> {
    let mut stem = name_words(header.get(end));
    stem.retain(|word| word != "id");
    (0..header.len()).filter(|&column| column != end && !stem.is_empty()).find(|&column| {
        let words = name_words(header.get(column));
        words.starts_with(&stem)
            && words.last().is_some_and(|last| is_among(last, "type kind class label"))
    })
}

pub fn types_of_ends(header: &Fields, ends: [usize; 2], rows: &[SampledRow]) -> IdTypes {
    let [Some(first), Some(second)] = ends.map(|end| column_of_types(header, end)) else {
        return IdTypes::Harmless;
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
            return IdTypes::Merged(format!(
                "the id {} has the types {} and {}, but was read as one vertex; if each end has one \
                 type, give `bipartite = true`, and otherwise put the types into the ids",
                excerpt(id),
                excerpt(other),
                excerpt(kind)
            ));
        }
    }
    let differ = |row: &SampledRow| row.fields.get(first) != row.fields.get(second);
    if rows.iter().all(differ) { IdTypes::Apart } else { IdTypes::Harmless }
}
