//! The commits between the ends, as a DAG.
//!
//! Their parents beyond the old ends are vertices too, and each stands for "the change is this old,
//! or older". Such a parent has next to no prior weight, so it is tested only if no answer has
//! ruled it out by the end of the search. No separate step is needed to check the old ends and
//! their merge bases. One `git rev-list` lists all the commits.

use hashbrown::{HashMap, HashSet};

use super::ends::Ends;
use crate::base::error::{Context, Error, Result};
use crate::bisect::git::Git;
use crate::store::Tree;
use crate::tree::Vertex;

#[derive(Clone, Copy, PartialEq)]
pub enum CommitKind {
    Plain,
    Merge,
    /// An old end, or an ancestor of an old end.
    Beyond,
    /// A commit at the boundary of a shallow clone, whose parents are missing.
    Shallow,
}

pub struct Commits {
    pub tree: Tree,
    /// The kind of each commit, indexed by its vertex.
    pub kinds: Vec<CommitKind>,
}

/// The commits, numbered in the order in which they first appear in git's output.
#[derive(Default)]
struct Listing<'a> {
    numbers: HashMap<&'a str, u32>,
    ids: Vec<String>,
    kinds: Vec<CommitKind>,
    edges: Vec<[u32; 2]>,
}

impl<'a> Listing<'a> {
    fn number(&mut self, id: &'a str) -> u32 {
        *self.numbers.entry(id).or_insert_with(|| {
            self.ids.push(id.into());
            self.kinds.push(CommitKind::Beyond);
            self.ids.len() as u32 - 1
        })
    }

    fn of_kind(&self, kind: CommitKind) -> Vec<u32> {
        (0..self.kinds.len() as u32).filter(|&number| self.kinds[number as usize] == kind).collect()
    }
}

impl Commits {
    pub fn read(git: &Git<'_>, ends: &Ends) -> Result<Self> {
        let lines = ends.list(git, &["--parents".into()], &[])?;
        if lines.is_empty() {
            return Err(no_commits(git, ends));
        }
        let path = git.path(&["--git-path", "shallow"])?;
        let shallow = path.exists().then(|| std::fs::read_to_string(&path)).transpose();
        let shallow = shallow.doing("read", &path)?.unwrap_or_default();
        let cuts: HashSet<_> = shallow.lines().collect();
        let (mut listing, mut parentless) = (Listing::default(), Vec::new());
        listing.number(&ends.new);
        for (id, parents) in lines.lines().map(|line| line.split_once(' ').unwrap_or((line, ""))) {
            let (commit, before) = (listing.number(id), listing.edges.len());
            let followed = if ends.first_parent { 1 } else { usize::MAX };
            for parent in parents.split_whitespace().take(followed) {
                let edge = [commit, listing.number(parent)];
                listing.edges.push(edge);
            }
            if parents.is_empty() {
                parentless.push(commit);
            }
            listing.kinds[commit as usize] = match listing.edges.len() - before {
                0 if cuts.contains(id) => CommitKind::Shallow,
                0 | 1 => CommitKind::Plain,
                _ => CommitKind::Merge,
            };
        }
        let bottom = join_old_ends(git, ends, &mut listing, &parentless)?;
        let Listing { ids, kinds: listed, edges, .. } = listing;
        let tree = Tree::of_history(&ids, &edges, &ids[bottom as usize])?;
        let mut kinds = listed.clone();
        for (id, kind) in ids.iter().zip(listed) {
            kinds[tree.vertex(id)?.index()] = kind;
        }
        Ok(Self { tree, kinds })
    }

    pub fn kind(&self, vertex: Vertex) -> CommitKind {
        self.kinds[vertex.index()]
    }

    /// The vertices of the commits in some output of `git rev-list`. Commits that are not in this
    /// DAG are left out.
    pub fn listed(&self, lines: &str) -> Vec<Vertex> {
        lines.lines().filter_map(|id| self.tree.find(id)).collect()
    }
}

/// Adds the edges that are known for the commits beyond the old ends. Returns the bottom of the
/// DAG, where the test should pass, which as a rule is the newest of those commits. `parentless`
/// has the commits without a parent.
fn join_old_ends<'a>(
    git: &Git<'_>,
    ends: &'a Ends,
    listing: &mut Listing<'a>,
    parentless: &[u32],
) -> Result<u32> {
    let beyond = listing.of_kind(CommitKind::Beyond);
    if beyond.is_empty() {
        if let Some(&cut) = listing.of_kind(CommitKind::Shallow).last() {
            return Ok(cut);
        }
        // The two histories are unrelated, so the old end is made the parent of every first commit.
        let old = listing.number(&ends.old[0]);
        listing.edges.extend(parentless.iter().map(|&first| [first, old]));
        return Ok(old);
    }
    let bases = match &ends.old[..] {
        [old] if listing.numbers.contains_key(&**old) => old.clone(),
        _ if beyond.len() == 1 => String::new(),
        old => {
            git.ask(&[&["merge-base".into(), "--all".into(), ends.new.clone()], old].concat())?
        }
    };
    let known = bases.lines().find_map(|base| listing.numbers.get(base).copied());
    let bottom = known.filter(|base| beyond.contains(base));
    if let Some(base) = bottom.filter(|_| bases.lines().count() == 1) {
        let older = beyond.iter().filter(|&&other| other != base);
        listing.edges.extend(older.map(|&other| [base, other]));
    }
    Ok(bottom.unwrap_or(beyond[0]))
}

fn no_commits(git: &Git<'_>, ends: &Ends) -> Error {
    let shown = git.show(&ends.new);
    Error::Invalid(if ends.old.contains(&ends.new) {
        format!("both ends are the same commit, {shown}")
    } else {
        format!(
            "there are no commits between the ends: {shown} is an ancestor of the other. Give the \
             older one first, as in v1.2..main. If the test fails at the old end and passes at the \
             new one, add `find = \"fix\"`"
        )
    })
}
