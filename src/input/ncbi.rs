//! The NCBI taxonomy's `nodes.dmp`: a taxon, its parent and more, each field ending in tab, bar,
//! tab.

use super::keys::Keys;
use super::layout::{Ids, Layout};
use super::number::counts;
use super::text::{Line, Place, Text};
use super::{Facts, Job, lines};
use crate::base::error::Result;
use crate::base::words::excerpt;

pub fn is_marked(text: &Text<'_>) -> bool {
    let first = text.lines().find(Line::is_content);
    first.is_some_and(|line| memchr::memmem::find(line.text, b"\t|\t").is_some())
}

pub fn read(mut text: Text<'_>, keys: &Keys, job: &Job<'_>) -> Result<Facts> {
    let first = text.lines().find(Line::is_content).ok_or_else(|| text.no_edges())?;
    if first.text.split(|&byte| byte == b'|').take(2).any(|field| counts(field).is_none()) {
        let found = excerpt(first.text);
        let message =
            format!("expected a taxon and its parent, found {found}; the tree is in nodes.dmp");
        return Err(text.error(first.start.line, message));
    }
    let layout = Layout { delimiter: b'|', parents: true, ..Layout::new(Ids::Any, b"#") };
    let totals = lines::read(&mut text, Place::START, &layout, keys, job)?;
    Ok(Facts { lone: totals.lone, ..Facts::default() })
}
