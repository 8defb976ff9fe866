//! Taking the user's work tree, or a submodule in it, from commit to commit and back home. Whatever
//! the user or a test has made there goes along, or is saved first.

use std::collections::HashSet;
use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

use super::checkout::{Checkout, Move};
use super::cleanup_log::{CleanupLog, Trip};
use crate::base::error::{Error, Result};
use crate::bisect::git::Git;

const STASH_MESSAGE: &str = "Changed during kspine bisect";

pub struct UserTree<'a> {
    /// At the top of this work tree.
    pub git: Git<'a>,
    /// The submodule's path from the top of the main work tree, or an empty one.
    submodule: PathBuf,
    log: &'a CleanupLog,
}

impl<'a> UserTree<'a> {
    pub fn new(main: &Git<'a>, submodule: &Path, log: &'a CleanupLog) -> Self {
        Self { git: main.in_submodule(submodule), submodule: submodule.into(), log }
    }

    /// Where it is now, as the start of a trip.
    pub fn start(&self) -> Result<Trip> {
        let (home, has_user_changes) = (Some(self.git.head_name()?), !self.changes()?.is_empty());
        Ok(Trip { home, has_user_changes, ..Trip::default() })
    }

    fn trip(&self) -> Trip {
        self.log.pending().trip(&self.submodule).clone()
    }

    /// For the end of a clause in a message.
    fn place(&self) -> String {
        if self.submodule.as_os_str().is_empty() {
            return String::new();
        }
        format!(" in the submodule {}", self.submodule.display())
    }

    /// The tracked files that have been changed, as far as git looks.
    pub fn changes(&self) -> Result<Vec<PathBuf>> {
        let only_files = ["--no-renames", "--untracked-files=no", "--ignore-submodules"];
        let entries =
            self.git.entries(&[&["status", "--porcelain", "-z"], &only_files[..]].concat())?;
        Ok(entries
            .iter()
            .filter_map(|entry| Some(OsStr::from_bytes(entry.get(3..)?).into()))
            .collect())
    }

    /// Checks out a commit, with a detached `HEAD`.
    pub fn visit(&self, commit: &str) -> Result<()> {
        let head = self.git.head_commit()?;
        self.keep_new_commits(&head)?;
        self.switch(head, commit, None).and_then(|hook| hook).map_err(|error| match error {
            Error::Failed(why) if !self.place().is_empty() => {
                Error::Failed(format!("{}, {why}", self.place().trim_start()))
            }
            other => other,
        })
    }

    pub fn go_home(&self) -> Result<()> {
        let Trip { home: Some(home), has_user_changes, visited } = self.trip() else {
            return Ok(());
        };
        let go = || {
            // If home is a commit, the last test may have run there, and left changes.
            if self.git.head_name()? == home && visited[1] != home {
                return Ok(());
            }
            let mut head = self.git.head_commit()?;
            self.keep_new_commits(&head)?;
            if self.log.pending().runs_command && !has_user_changes && !self.changes()?.is_empty() {
                match self.stash(&head) {
                    Ok(stashed) => head = stashed,
                    Err(error) => self.git.progress.notice(&format!(
                        "The changes to tracked files{} could not be stashed: {error}",
                        self.place()
                    )),
                }
            }
            let branch = self.git.find_commit(&format!("refs/heads/{home}"))?;
            let commit = branch.as_deref().unwrap_or(&home);
            if let Err(hook) = self.switch(head, commit, branch.as_ref().and(Some(&home)))? {
                self.git.progress.notice(&format!("Back on {home}{}, but {hook}", self.place()));
            }
            Ok(())
        };
        go().map_err(|error: Error| {
            Error::Failed(format!(
                "cannot go back to {home}{}: {error}\nOnce that is mended, run `git checkout {home}`, \
                 or `kspine bisect` again.",
                self.place()
            ))
        })
    }

    /// As [`Checkout::run`]. Changes go along as they do in git, or are stashed if they are in the
    /// way. No untracked file is overwritten, not even an ignored one.
    fn switch(&self, head: String, commit: &str, branch: Option<&str>) -> Result<Result<()>> {
        let prepare = |from: String| {
            // The way back to a branch is known already, and needs no room on a disk that may be full.
            if branch.is_none() {
                self.note_move(&from, commit)?;
            }
            Checkout::new(
                &self.git,
                Move { submodule: self.submodule.clone(), from, to: commit.into() },
            )
        };
        let checkout = prepare(head.clone())?;
        checkout.run(branch, &self.log.folder).or_else(|error| {
            let is_whole = !Checkout::is_unfinished(&self.log.folder);
            let may_stash =
                is_whole && !self.trip().has_user_changes && !matches!(error, Error::Cancelled);
            if !may_stash || !checkout.touches(&HashSet::from_iter(self.changes()?)) {
                return Err(error);
            }
            let stashed = self.stash(&head).map_err(|second| {
                Error::Failed(format!("{error}\nThe changes could not be stashed: {second}"))
            })?;
            prepare(stashed)?.run(branch, &self.log.folder)
        })
    }

    fn note_move(&self, from: &str, to: &str) -> Result<()> {
        self.log.record(|pending| pending.trip(&self.submodule).visited = [from.into(), to.into()])
    }

    /// Saves the changes to tracked files, and returns the new `HEAD`, which is the stash's commit.
    /// No file is touched: an ordinary checkout from there takes the changes away, and still
    /// refuses to overwrite what the stash has missed, such as an `--assume-unchanged` file.
    fn stash(&self, head: &str) -> Result<String> {
        let git = self.git.for_cleanup();
        let stash = git.ask(&["stash", "create", STASH_MESSAGE])?;
        if stash.is_empty() {
            return Ok(head.into());
        }
        git.ask(&["stash", "store", "--quiet", "--message", STASH_MESSAGE, &stash])?;
        git.progress.notice(&format!(
            "Tracked files{} were changed during the bisection; see `git stash list`.",
            self.place()
        ));
        self.note_move(head, &stash)?;
        git.ask(&["read-tree", "--reset", "--no-recurse-submodules", &stash])?;
        git.ask(&["update-ref", "--no-deref", "HEAD", &stash])?;
        Ok(stash)
    }

    /// Puts a branch on `head`, if leaving it would lose commits that were made during the bisection.
    fn keep_new_commits(&self, head: &str) -> Result<()> {
        let Trip { home, visited, .. } = self.trip();
        let known = visited.iter().chain(&home).map(String::as_str);
        let known: Vec<_> = known.filter(|name| !name.is_empty()).collect();
        let unsaved = ["rev-list", "-1", "--ignore-missing", head, "--not", "--glob=refs/*"];
        if known.contains(&head)
            || self.git.ask(&[&unsaved, &known[..], &["--"]].concat())?.is_empty()
        {
            return Ok(());
        }
        let branch = format!("kspine-saved-{head:.12}");
        // The empty old value makes sure that no branch is moved.
        self.git.ask(&["update-ref", &format!("refs/heads/{branch}"), head, ""])?;
        self.git.progress.notice(&format!(
            "The commit {}{} was on no branch, so it is kept as the branch {branch}.",
            self.git.show(head),
            self.place()
        ));
        Ok(())
    }
}
