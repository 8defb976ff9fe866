//! Recognises the output of `git rev-list --parents`, which is an adjacency list, and handles its
//! merges.
//!
//! With `--first-parent`, git still prints every parent of a merge, but gives only the first parent
//! a line of its own. The other parents are not part of that history, and a bisection must not test
//! them.

use std::collections::HashSet;
use std::sync::Mutex;

use crate::base::error::{Error, Result};
use crate::base::parallel::lock;
use crate::input::context::Sink;
use crate::input::hierarchy::Hierarchy;
use crate::input::ids::{Keys, check_id};

/// Whether the lists look like a git history: all ids are hexadecimal hashes, no commit has two
/// lines, and at least half of the commits have no parent or a first parent with a line of its own.
pub fn is_history(lists: &[Vec<Vec<u8>>], least_digits: usize) -> bool {
    let ids = || lists.iter().flatten();
    let is_hash = |id: &Vec<u8>| {
        id.len() >= least_digits && id.iter().all(|byte| matches!(byte, b'0'..=b'9' | b'a'..=b'f'))
    };
    if !ids().all(is_hash) || !ids().flatten().any(u8::is_ascii_alphabetic) {
        return false;
    }
    let commits: HashSet<_> = lists.iter().map(|list| &list[0]).collect();
    let continued =
        lists.iter().filter(|list| list.get(1).is_none_or(|parent| commits.contains(parent)));
    commits.len() == lists.len() && 2 * continued.count() >= lists.len()
}

/// The edges `[parent, merge]` for each parent of a merge after the first. They are held back until
/// the whole file shows whether they belong to the history.
#[derive(Default)]
pub struct Merges(Mutex<Vec<[Vec<u8>; 2]>>);

impl Merges {
    pub fn add(&self, parent: &[u8], merge: &[u8]) -> Result<(), String> {
        check_id(parent).map(|()| lock(&self.0).push([parent.to_vec(), merge.to_vec()]))
    }

    /// Whether the file seems to come from `--first-parent`: the first parents form one chain, and
    /// some other parent has no line of its own.
    pub fn is_first_parent_log(&self, history: &Hierarchy, keys: &Keys) -> bool {
        history.tops().count() == 1 && lock(&self.0).iter().any(|edge| !keys.has_seen(&edge[0]))
    }

    pub fn push(&self, history: &mut Hierarchy, keys: &Keys, sink: &dyn Sink) -> Result<()> {
        lock(&self.0).chunks(1 << 12).try_for_each(|edges| {
            let mut maker = keys.maker();
            let ends = edges.as_flattened().iter().map(|id| maker.of_text(id));
            let mut ends = ends.collect::<Result<Vec<_>, _>>().map_err(Error::Invalid)?;
            maker.settle(&mut ends).map_err(Error::Invalid)?;
            let edges = ends.as_chunks().0;
            edges.iter().for_each(|&[parent, _]| history.children.insert(parent));
            sink.push(edges)
        })
    }
}
