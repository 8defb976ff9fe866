//! Finds the submodules that are checked out, and the commit that each should be at.
//!
//! If `submodule.recurse` is set, the submodules *follow* each checkout, as they do in git. But git
//! would overwrite any edits in them, so kspine moves each submodule itself, in the same way as the
//! main work tree.

use std::collections::BTreeSet;
use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

use crate::base::error::{Error, Result};
use crate::bisect::git::Git;

struct Submodule {
    /// Relative to the top of the main work tree.
    path: PathBuf,
    /// The index of the submodule that contains this one, if any.
    parent: Option<usize>,
    /// Relative to the top of the parent submodule, or of the main work tree if there is no parent.
    inner_path: PathBuf,
}

/// The submodules that are checked out, each before those inside it.
#[derive(Default)]
pub struct Submodules {
    all: Vec<Submodule>,
    pub are_followed: bool,
}

/// A submodule's path, and the commit that it should be at. The commit is `None` if the main commit
/// has no such submodule.
pub type SubmoduleTarget<'a> = (&'a Path, Option<String>);

/// Parses an entry of `git ls-files --stage` or `git ls-tree`. If it is a submodule, this returns
/// the fields after the mode, and the path.
fn as_submodule(entry: &[u8]) -> Option<(Vec<&str>, &Path)> {
    let rest = entry.strip_prefix(b"160000 ")?;
    let tab = rest.iter().position(|&byte| byte == b'\t')?;
    let fields = str::from_utf8(&rest[..tab]).ok()?.split(' ').collect();
    Some((fields, OsStr::from_bytes(&rest[tab + 1..]).as_ref()))
}

impl Submodules {
    pub fn find(main: &Git<'_>) -> Result<Self> {
        let setting = main.look_up(&["config", "--type=bool", "submodule.recurse"])?;
        let mut submodules =
            Self { all: Vec::new(), are_followed: setting.as_deref() == Some("true") };
        let mut parents = vec![None];
        while let Some(parent) = parents.pop() {
            let folder = submodules.path_of(parent).to_owned();
            for entry in main.in_submodule(&folder).entries(&["ls-files", "--stage", "-z"])? {
                let Some((_, inner_path)) = as_submodule(&entry) else { continue };
                let path = folder.join(inner_path);
                if main.top.join(&path).join(".git").exists() {
                    parents.push(Some(submodules.all.len()));
                    submodules.all.push(Submodule { path, parent, inner_path: inner_path.into() });
                }
            }
        }
        Ok(submodules)
    }

    fn path_of(&self, index: Option<usize>) -> &Path {
        index.map_or(Path::new(""), |index| &self.all[index].path)
    }

    pub fn paths(&self) -> impl Iterator<Item = &Path> {
        self.all.iter().map(|submodule| &*submodule.path)
    }

    /// The commit that each submodule should be at when the main work tree is at `commit`. The list
    /// is empty unless the submodules follow the checkouts.
    pub fn targets(&self, main: &Git<'_>, commit: &str) -> Result<Vec<SubmoduleTarget<'_>>> {
        let mut targets = Vec::<SubmoduleTarget<'_>>::new();
        for Submodule { path, parent, inner_path } in self.all.iter().filter(|_| self.are_followed)
        {
            let mut entries = Vec::new();
            if let Some(outer) = parent.map_or(Some(commit), |parent| targets[parent].1.as_deref())
            {
                let list = ["--literal-pathspecs", "ls-tree", "-z", outer, "--"].map(OsStr::new);
                let git = main.in_submodule(self.path_of(*parent));
                entries = git.entries(&[&list[..], &[inner_path.as_ref()]].concat())?;
            }
            let target =
                entries.first().and_then(|entry| Some(as_submodule(entry)?.0.pop()?.to_owned()));
            if let Some(target) = &target
                && main.in_submodule(path).find_commit(target)?.is_none()
            {
                return Err(Error::Failed(format!(
                    "the submodule {} lacks its commit {target:.12}; `git fetch` there may get it",
                    path.display()
                )));
            }
            targets.push((path, target));
        }
        Ok(targets)
    }

    /// A warning about the submodules that will not match the commit under test. Those are the ones
    /// that kspine does not move, if they differ between the two `ends` or if the tests run in
    /// scratch work trees, which lack them.
    pub fn warning(
        &self,
        main: &Git<'_>,
        ends: [&str; 2],
        is_scratch: bool,
    ) -> Result<Option<String>> {
        let changed = main.changed_files(ends[0], ends[1])?;
        let changed = changed.iter().filter(|file| file.is_submodule).map(|file| &*file.path);
        let mut stale: BTreeSet<_> = changed.chain(self.paths().filter(|_| is_scratch)).collect();
        stale.retain(|&path| !self.are_followed || self.paths().all(|followed| followed != path));
        let Some(first) = stale.first().map(|path| path.display()) else { return Ok(None) };
        let subject = match stale.len() {
            1 => format!("The submodule {first} is"),
            _ => format!("The submodule {first} and others are"),
        };
        let setting =
            if self.are_followed { "" } else { "set `git config submodule.recurse true`, or " };
        Ok(Some(format!(
            "{subject} not checked out with each commit. If that matters to the test, \
             {setting}have the test run `git submodule update --init`."
        )))
    }
}

/// Creates a commit without files. A submodule is moved to it when the main commit does not have
/// that submodule.
pub fn empty_commit(git: &Git<'_>) -> Result<String> {
    let write =
        |kind, text: String| git.ask_with(&["hash-object", "-w", "--stdin", "-t", kind], text);
    let (tree, nobody) = (write("tree", String::new())?, "kspine <> 0 +0000");
    write("commit", format!("tree {tree}\nauthor {nobody}\ncommitter {nobody}\n\nNo submodule\n"))
}
