//! Putting a commit where a job can test it.

use std::ffi::OsStr;
use std::path::PathBuf;
use std::process::Command;
use std::sync::Mutex;

use super::debts::{Debts, remove_if_same};
use super::named_files::Named;
use crate::base::error::{Error, Result};
use crate::base::parallel::lock;
use crate::bisect::git::{Git, REDIRECTIONS};

pub struct WorkTrees<'a> {
    git: &'a Git,
    debts: &'a Debts<'a>,
    /// Without that, only `BISECT_HEAD` is set.
    checks_out: bool,
    /// One for each job. A single job has none, and uses the user's work tree.
    scratch: Vec<Git>,
    files: Vec<Named>,
    /// The scratch work trees' files that are on loan, each with its job and its hash. They are no
    /// debts, since those work trees are removed whole.
    lent: Mutex<Vec<(usize, PathBuf, u64)>>,
}

impl<'a> WorkTrees<'a> {
    /// The scratch work trees start empty, at `commit`.
    pub fn new(
        (git, debts): (&'a Git, &'a Debts<'a>),
        (jobs, checks_out): (usize, bool),
        commit: &str,
        files: Vec<Named>,
    ) -> Result<Self> {
        if jobs == 1 && checks_out {
            refuse_changes(&debts.changes()?)?;
        } else if jobs == 1 {
            debts.note(|owed| owed.has_bisect_head = true)?;
        }
        let scratch = (1..=jobs).filter(|_| jobs > 1).map(|job| add(git, debts, job, commit));
        let scratch = scratch.collect::<Result<_>>()?;
        Ok(Self { git, debts, checks_out, scratch, files, lent: Mutex::default() })
    }

    /// Puts `commit` in the work tree of this slot.
    pub fn visit(&self, commit: &str, slot: usize) -> Result<()> {
        let git = self.scratch.get(slot).unwrap_or(self.git);
        let visited = match self.scratch.get(slot) {
            _ if !self.checks_out => {
                git.change(&["update-ref", "--no-deref", "BISECT_HEAD", commit])
            }
            Some(_) => git.change(&["checkout", "--quiet", "--force", "--detach", commit, "--"]),
            None => self.debts.visit(commit),
        };
        visited.map_err(|error| {
            Error::Failed(format!(
                "cannot check out {}, so it has no answer: {error}\nMend that, or add `skip = \
                 \"{commit:.12}\"`. The same command then goes on from here.",
                self.git.show(commit)
            ))
        })
    }

    /// Also gets the work tree and the shell ready for a run.
    pub fn enter(&self, commit: &str, slot: usize, shell: &mut Command) -> Result<()> {
        self.visit(commit, slot)?;
        let top = &self.scratch.get(slot).unwrap_or(self.git).top;
        shell.current_dir(top).env("PWD", top);
        if !self.scratch.is_empty() {
            REDIRECTIONS.iter().for_each(|name| _ = shell.env_remove(name));
        }
        for file in &self.files {
            let path = top.join(&file.path);
            if path.symlink_metadata().is_ok() {
                continue;
            } else if self.scratch.is_empty() {
                self.debts.note(|owed| owed.lent.push((path, file.hash)))?;
            } else {
                lock(&self.lent).push((slot, path, file.hash));
            }
            file.lend(top)?;
        }
        Ok(())
    }

    pub fn leave(&self, slot: usize) -> Result<()> {
        let mut lent = lock(&self.lent);
        let mut own = lent.extract_if(.., |lent| lent.0 == slot);
        own.try_for_each(|(_, path, hash)| remove_if_same(&path, hash))?;
        self.debts.take_back()
    }
}

fn refuse_changes(changes: &str) -> Result<()> {
    let Some(first) = changes.lines().next() else { return Ok(()) };
    let more = if changes.lines().count() > 1 { " and other files" } else { "" };
    Err(Error::Invalid(format!(
        "there are uncommitted changes to {}{more}; commit or stash them first, or give `jobs = 2`, \
         which leaves this work tree alone",
        first.get(3..).unwrap_or(first)
    )))
}

/// It goes beside the user's work tree if it can, so that `..` leads to the same place.
fn add(git: &Git, debts: &Debts<'_>, job: usize, commit: &str) -> Result<Git> {
    let own = git.top.file_name().unwrap_or_default().to_string_lossy();
    let name = format!("{own}-kspine-{}-{job}", std::process::id());
    let mut tops = [git.top.with_file_name(&name), std::env::temp_dir().join(&name)].into_iter();
    let top = tops.find(|top| std::fs::create_dir(top).is_ok()).ok_or_else(|| {
        Error::Failed(format!(
            "cannot create {name} beside the work tree, or as a temporary folder"
        ))
    })?;
    debts.note(|owed| owed.scratch.push(top.clone()))?;
    let add = ["worktree", "add", "--quiet", "--detach", "--no-checkout"].map(OsStr::new);
    git.change(&[&add[..], &[top.as_ref(), commit.as_ref()]].concat())?;
    Ok(git.in_scratch(&top))
}
