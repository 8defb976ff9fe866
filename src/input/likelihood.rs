//! Ranks how likely a member of an archive is to be the graph, by its name and its format.

use super::bytes::Text;
use super::context::ReadContext;
use super::format::Format;
use super::item::Item;
use super::tables::{named_ends, sample};
use crate::base::error::Result;
use crate::base::words::is_among;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Likelihood {
    /// Most likely not the graph. JSON is ranked here, since it usually holds metadata.
    Remote,
    /// A table that could be about anything.
    Possible,
    /// A file in a format that kspine does not read. It may well be the graph, so it outranks a
    /// `Possible` table, which must not be read in its place.
    Unread,
    /// A format in which archives often hold a second copy of the graph, such as GEXF or DOT.
    Secondary,
    Likely,
    /// Open Tree's taxonomy, which must outrank the other tables of two ids in its archive.
    Certain,
}

/// The result of opening a member, and the result of detecting its format if it is text.
type Opening<'m, 'a> = (&'m Result<(Item<'a>, Vec<String>)>, &'m Option<Result<Format>>);

impl Likelihood {
    pub fn of(hint: &str, (item, format): Opening<'_, '_>, context: &ReadContext<'_>) -> Self {
        match (item.as_ref().map(|item| &item.0), format) {
            (Ok(Item::Text(text)), Some(Ok(Format::Table))) if looks_like_edges(text, context) => {
                Self::Likely
            }
            _ if hint.ends_with(".json") => Self::Remote,
            (_, Some(Ok(format))) => format.entry().in_archive,
            (_, Some(Err(_))) => Self::Unread,
            (Ok(Item::Archive(_)), _) => Self::Possible,
            (Err(_), _) if hint.ends_with(".npy") && !hint.contains("edge") => Self::Remote,
            _ if hint.ends_with(".npy") && !hint.contains("edge") => Self::Possible,
            (Ok(_), _) => Self::Secondary,
            (Err(_), _) if hint.ends_with(".npy") || hint.ends_with(".parquet") => Self::Unread,
            (Err(_), _) if hint.ends_with(".xlsx") || hint.ends_with(".docx") => Self::Possible,
            // A member that cannot be unpacked may be the graph, so its error must not be passed
            // over.
            (Err(_), _) => Self::Likely,
        }
    }
}

/// Whether a member is plainly an edge table, and not just any text.
fn looks_like_edges(text: &Text<'_>, context: &ReadContext<'_>) -> bool {
    text.hint.contains("edge")
        || sample(text, context.options).is_ok_and(|sample| {
            let numbers = sample.rows.iter().filter(|row| row.has_numbers([0, 1])).count();
            2 * numbers > sample.rows.len()
                || sample.rows.iter().take(20).any(|row| named_ends(&row.fields, None).is_some())
        })
}

/// Whether a name is that of a file which publishers put beside a graph: a table with a row for
/// each vertex, or the vector of a linear system.
pub fn is_about_vertices(name: &str) -> bool {
    const PARTS: [&str; 9] = [
        "nodes", "node_", "nodename", "vertices", "labels", ".types", "_coord", "_b.mtx", "_x.mtx",
    ];
    if name.ends_with(".dmp") {
        return name != "nodes.dmp";
    }
    !name.contains("edge") && PARTS.iter().any(|part| name.contains(part))
}

/// Whether a member is a NumPy array whose name does not say that it holds edges. The shape alone
/// does not tell, since arrays of labels or features may have two columns as well.
pub fn is_unexplained_array(name: &str) -> bool {
    let has = |parts: &str| parts.split(' ').any(|part| name.contains(part));
    name.ends_with(".npy")
        && (!has("edge link arc pair adj graph bond conn") || has("attr feat label weight"))
}

/// Whether a name is that of a readme, a licence, a picture or the like.
pub fn is_documentation(name: &str) -> bool {
    const STEMS: &str = "readme license licence copying notice changelog meta ent rel";
    const EXTENSIONS: &str = "html htm md rst pdf png jpg gif svg bib py sh md5 sha256 prt cff db";
    name.starts_with('.')
        || name.contains("readme")
        || name.split('.').next().is_some_and(|stem| is_among(stem, STEMS))
        || name.rsplit('.').next().is_some_and(|end| is_among(end, EXTENSIONS))
}
