//! The NCBI taxonomy's `nodes.dmp`: a taxon, its parent and more, each field ending in tab, bar,
//! tab.

use crate::base::error::Result;
use crate::base::words::excerpt;
use crate::input::bytes::{Line, Place, Text};
use crate::input::ids::{Keys, counts};
use crate::input::job::{Facts, Job};
use crate::input::lines::{Ids, Layout, read_body};

pub fn read(mut text: Text<'_>, keys: &Keys, job: &Job<'_>) -> Result<Facts> {
    let first = text.lines().find(Line::is_content).ok_or_else(|| text.no_edges())?;
    if first.text.split(|&byte| byte == b'|').take(2).any(|field| counts(field).is_none()) {
        let found = excerpt(first.text);
        let message =
            format!("expected a taxon and its parent, found {found}; the tree is in nodes.dmp");
        return Err(text.error(first.start.line, message));
    }
    let layout = Layout { delimiter: b'|', parents: true, ..Layout::new(Ids::Any, b"#") };
    let totals = read_body(&mut text, Place::START, &layout, keys, job)?;
    Ok(Facts { lone: totals.lone, ..Facts::default() })
}
