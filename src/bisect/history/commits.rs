//! The commits between the ends, as a DAG.
//!
//! Their parents beyond the old ends are vertices too, and each stands for "the change is this old,
//! or older". They have next to no weight, so one is tested only when no answer has cleared it by
//! the end. That is all that it takes to check the old ends and their merge bases.

use hashbrown::{HashMap, HashSet};

use super::ends::Ends;
use crate::base::error::{Context, Error, Result};
use crate::bisect::git::Git;
use crate::store::Tree;
use crate::tree::Vertex;

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Plain,
    Merge,
    /// An old end, or one of its ancestors.
    Beyond,
    /// A shallow clone lacks its parents.
    Cut,
}

pub struct Commits {
    pub tree: Tree,
    /// By vertex.
    pub kinds: Vec<Kind>,
}

/// The commits in the order in which they were met.
#[derive(Default)]
struct Listing<'a> {
    numbers: HashMap<&'a str, u32>,
    ids: Vec<String>,
    kinds: Vec<Kind>,
    edges: Vec<[u32; 2]>,
}

impl<'a> Listing<'a> {
    fn number(&mut self, id: &'a str) -> u32 {
        *self.numbers.entry(id).or_insert_with(|| {
            self.ids.push(id.into());
            self.kinds.push(Kind::Beyond);
            self.ids.len() as u32 - 1
        })
    }

    fn of_kind(&self, kind: Kind) -> Vec<u32> {
        (0..self.kinds.len() as u32).filter(|&own| self.kinds[own as usize] == kind).collect()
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
        let (mut listing, mut firsts) = (Listing::default(), Vec::new());
        listing.number(&ends.new);
        for (id, parents) in lines.lines().map(|line| line.split_once(' ').unwrap_or((line, ""))) {
            let (commit, before) = (listing.number(id), listing.edges.len());
            let followed = if ends.first_parent { 1 } else { usize::MAX };
            for parent in parents.split_whitespace().take(followed) {
                let edge = [commit, listing.number(parent)];
                listing.edges.push(edge);
            }
            firsts.extend(parents.is_empty().then_some(commit));
            listing.kinds[commit as usize] = match listing.edges.len() - before {
                0 if cuts.contains(id) => Kind::Cut,
                0 | 1 => Kind::Plain,
                _ => Kind::Merge,
            };
        }
        let bottom = join_old_ends(git, ends, &mut listing, &firsts)?;
        let Listing { ids, kinds: listed, edges, .. } = listing;
        let tree = Tree::of_history(&ids, &edges, &ids[bottom as usize])?;
        let mut kinds = listed.clone();
        for (id, kind) in ids.iter().zip(listed) {
            kinds[tree.vertex(id)?.index()] = kind;
        }
        Ok(Self { tree, kinds })
    }

    pub fn kind(&self, vertex: Vertex) -> Kind {
        self.kinds[vertex.index()]
    }

    /// The vertices of the commits that `git rev-list` has listed, as far as they are here.
    pub fn listed(&self, lines: &str) -> Vec<Vertex> {
        lines.lines().filter_map(|id| self.tree.find(id)).collect()
    }
}

/// Adds what is known about the commits beyond the ends, and returns the newest of them. `firsts`
/// are the commits without a parent.
fn join_old_ends<'a>(
    git: &Git<'_>,
    ends: &'a Ends,
    listing: &mut Listing<'a>,
    firsts: &[u32],
) -> Result<u32> {
    let beyond = listing.of_kind(Kind::Beyond);
    if beyond.is_empty() {
        if let Some(&cut) = listing.of_kind(Kind::Cut).last() {
            return Ok(cut);
        }
        // The histories are unrelated, and the old end is all that there is to compare with.
        let old = listing.number(&ends.old[0]);
        listing.edges.extend(firsts.iter().map(|&first| [first, old]));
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
