//! Moves the user's work tree, or a submodule in it, from commit to commit and finally back *home*,
//! to the branch or commit where it started. Any changes that the user or a test has made there are
//! carried along, or are saved first.

use std::collections::HashSet;
use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

use super::checkout::{Checkout, CheckoutPlan};
use super::cleanup_log::{CleanupLog, WorkTreeState};
use crate::base::error::{Error, Result};
use crate::bisect::git::Git;

const STASH_MESSAGE: &str = "Changed during kspine bisect";

pub struct UserTree<'a> {
    /// Runs git at the top of this work tree.
    pub git: Git<'a>,
    /// The submodule's path from the top of the main work tree, or an empty path for the main work
    /// tree itself.
    submodule: PathBuf,
    log: &'a CleanupLog,
}

impl<'a> UserTree<'a> {
    pub fn new(main: &Git<'a>, submodule: &Path, log: &'a CleanupLog) -> Self {
        Self { git: main.in_submodule(submodule), submodule: submodule.into(), log }
    }

    /// The state to log before the first checkout, with the current branch or commit as home.
    pub fn start(&self) -> Result<WorkTreeState> {
        let (home, has_user_changes) = (Some(self.git.head_name()?), !self.changes()?.is_empty());
        Ok(WorkTreeState { home, has_user_changes, ..WorkTreeState::default() })
    }

    fn state(&self) -> WorkTreeState {
        self.log.pending().state_of(&self.submodule).clone()
    }

    /// Names the submodule, for the end of a clause in a message. It is empty for the main work
    /// tree.
    fn place(&self) -> String {
        if self.submodule.as_os_str().is_empty() {
            return String::new();
        }
        format!(" in the submodule {}", self.submodule.display())
    }

    /// The tracked files that `git status` shows as changed. It misses files that are marked
    /// `--assume-unchanged`, for example.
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
        let WorkTreeState { home: Some(home), has_user_changes, visited } = self.state() else {
            return Ok(());
        };
        let go = || {
            // Nothing is to be done if `HEAD` is at home, unless home is a commit and the last test
            // ran there. That test may have left changes.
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
                "cannot go back to {home}{}: {error}\nOnce that is mended, run `git checkout \
                 {home}`, or `kspine bisect` again.",
                self.place()
            ))
        })
    }

    /// Checks out a commit or a branch, with the same result as [`Checkout::run`]. Uncommitted
    /// changes are carried along as they are in git, or are stashed if they are in the way. No
    /// untracked file is overwritten, not even an ignored one.
    fn switch(&self, head: String, commit: &str, branch: Option<&str>) -> Result<Result<()>> {
        let prepare = |from: String| {
            // A move back to the home branch is not logged. The log names that branch already, and
            // the disk may be full.
            if branch.is_none() {
                self.note_move(&from, commit)?;
            }
            Checkout::new(
                &self.git,
                CheckoutPlan { submodule: self.submodule.clone(), from, to: commit.into() },
            )
        };
        let checkout = prepare(head.clone())?;
        checkout.run(branch, &self.log.folder).or_else(|error| {
            let is_whole = !Checkout::is_unfinished(&self.log.folder);
            let may_stash =
                is_whole && !self.state().has_user_changes && !matches!(error, Error::Cancelled);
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
        self.log
            .record(|pending| pending.state_of(&self.submodule).visited = [from.into(), to.into()])
    }

    /// Stashes the changes to tracked files, moves `HEAD` to the stash's commit, and returns the
    /// new `HEAD`. No file in the work tree is touched. An ordinary checkout from there takes the
    /// changes away, and still refuses to overwrite what the stash has missed, such as an
    /// `--assume-unchanged` file.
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

    /// Puts a branch on `head`, if leaving `head` would lose commits that were made during the
    /// bisection.
    fn keep_new_commits(&self, head: &str) -> Result<()> {
        let WorkTreeState { home, visited, .. } = self.state();
        let known = visited.iter().chain(&home).map(String::as_str);
        let known: Vec<_> = known.filter(|name| !name.is_empty()).collect();
        let unsaved = ["rev-list", "-1", "--ignore-missing", head, "--not", "--glob=refs/*"];
        if known.contains(&head)
            || self.git.ask(&[&unsaved, &known[..], &["--"]].concat())?.is_empty()
        {
            return Ok(());
        }
        let branch = format!("kspine-saved-{head:.12}");
        // With an empty old value, git only creates the branch, and never moves an existing one.
        self.git.ask(&["update-ref", &format!("refs/heads/{branch}"), head, ""])?;
        self.git.progress.notice(&format!(
            "The commit {}{} was on no branch, so it is kept as the branch {branch}.",
            self.git.show(head),
            self.place()
        ));
        Ok(())
    }
}
