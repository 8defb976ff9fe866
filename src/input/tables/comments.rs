//! Telling a `#` that starts a comment from one that is part of an id.

use super::column::Value;
use super::dialect::Sample;
use super::link::Link;
use crate::base::words::{counted, excerpt};
use crate::input::bytes::holds;
use crate::input::ids::Keys;
use crate::input::lines::{Comments, Ids, Layout, Totals, before_comment};

/// Whether the ids show that `# ...` after one is a comment: without it, the id is a known one.
pub fn has_trailing_comments(link: &Link<'_>) -> bool {
    let times = |value: Value<'_>| {
        link.ends.iter().filter_map(|end| end.times.get(&value).copied()).sum::<usize>()
    };
    let texts = link.ends.iter().flat_map(|end| end.texts());
    let marked: Vec<_> = texts.filter(|text| before_comment(text) != *text).collect();
    let is_comment = |text: &&[u8]| holds(text, b"# ") && times(Value::Text(text)) == 1;
    marked.iter().all(is_comment)
        && marked.iter().any(|text| times(Value::Text(before_comment(text))) > 0)
}

/// Once a file has been read, the notice for a `#` that could be read in another way.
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
