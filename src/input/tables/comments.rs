//! Decides whether a `#` starts a comment or is part of an id, and words the notice for a file that
//! could be read either way.

use super::column::CellValue;
use super::dialect::Sample;
use super::link::ColumnLink;
use crate::base::words::{counted, excerpt};
use crate::input::bytes::holds;
use crate::input::ids::Keys;
use crate::input::lines::{Comments, Ids, Layout, Totals, before_comment};

/// Whether `# ...` after an id is a comment. The evidence is that each such cell occurs only once,
/// and that some cell without its comment is an id which occurs elsewhere.
pub fn has_trailing_comments(link: &ColumnLink<'_>) -> bool {
    let times = |value: CellValue<'_>| {
        link.ends.iter().filter_map(|end| end.counts.get(&value).copied()).sum::<usize>()
    };
    let texts = link.ends.iter().flat_map(|end| end.texts());
    let marked: Vec<_> = texts.filter(|text| before_comment(text) != *text).collect();
    let is_comment = |text: &&[u8]| holds(text, b"# ") && times(CellValue::Text(text)) == 1;
    marked.iter().all(is_comment)
        && marked.iter().any(|text| times(CellValue::Text(before_comment(text))) > 0)
}

/// After a file has been read, returns a notice if some `#` or `%` in it could have been read the
/// other way: as a comment or as part of an id.
pub fn doubt_about_comments(
    layout: &Layout,
    sample: &Sample,
    totals: Totals,
    keys: &Keys,
) -> Option<String> {
    let lines = counted(totals.doubtful, "line starts", "lines start");
    Some(if layout.trailing_comments {
        "the text from \" #\" on was taken for a comment; if it is part of an id, give \
         `comments = false`"
            .into()
    } else if totals.doubtful == 0 || layout.ids == Ids::Whole || sample.has_marked_ids() {
        let id = excerpt(&keys.least_holding(b" #")?);
        format!("the id {id} was read whole; if its # starts a comment, give `comments = true`")
    } else {
        let [taken, otherwise] = match layout.comments == Comments::Cautious {
            true => ["read as part of an id", "starts a comment, give `comments = true`"],
            false => ["taken for a comment", "is part of an id, give `comments = false`"],
        };
        format!("{lines} with # or %, which was {taken}; if it {otherwise}")
    })
}
