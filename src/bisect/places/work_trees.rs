//! Checks out a commit where a job can test it: in the user's work tree if there is one job, and
//! otherwise in a scratch work tree for each job's slot.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::Mutex;

use super::busy::refuse_if_busy;
use super::cleanup_log::CleanupLog;
use super::named_files::{MentionedFile, remove_copies, remove_if_same};
use super::scratch::ScratchTree;
use super::submodules::{Submodules, empty_commit};
use super::user_tree::UserTree;
use crate::base::error::{Error, Result};
use crate::base::parallel::lock;
use crate::bisect::git::{Git, REDIRECTIONS};
use crate::bisect::history::Ends;

/// What a bisection needs of its work trees.
pub struct WorkTreeOptions {
    /// A single job uses the user's work tree, and several get scratch ones.
    pub jobs: usize,
    /// Whether commits are checked out. If not, only `BISECT_HEAD` is set.
    pub checks_out: bool,
    /// The files that the test command names, or `None` if a person answers.
    pub files: Option<Vec<MentionedFile>>,
}

pub struct WorkTrees<'a> {
    /// Runs git at the top of the user's work tree.
    git: Git<'a>,
    log: &'a CleanupLog,
    checks_out: bool,
    /// One for each job. It is empty if a single job uses the user's work tree.
    scratch: Vec<ScratchTree<'a>>,
    submodules: Submodules,
    /// A warning about the submodules that do not follow the checkouts.
    pub warning: Option<String>,
    /// Input for `git rev-list` that excludes the commits which existed at the start: a `^hash`
    /// line for the new end, and for each branch and tag.
    older_commits: String,
    files: Vec<MentionedFile>,
    /// The files that have been copied to scratch work trees, each with its slot and its hash. They
    /// are not in the log, since those work trees are removed whole.
    copies: Mutex<Vec<(usize, PathBuf, u64)>>,
}

impl<'a> WorkTrees<'a> {
    pub fn new(
        git: &Git<'a>,
        log: &'a CleanupLog,
        options: WorkTreeOptions,
        ends: &Ends,
    ) -> Result<Self> {
        let (git, WorkTreeOptions { jobs, checks_out, files }) = (git.at_top(), options);
        let (mut submodules, mut warning) = (Submodules::default(), None);
        if checks_out {
            submodules = Submodules::find(&git)?;
            warning = submodules.warning(&git, [&ends.old[0], &ends.new], jobs > 1)?;
        }
        if jobs == 1 && checks_out {
            leave_home(&git, log, &submodules, files.is_some())?;
        } else if jobs == 1 {
            log.record(|pending| pending.has_bisect_head = true)?;
        }
        let scratch = (1..=jobs).filter(|_| jobs > 1);
        let scratch = scratch
            .map(|job| ScratchTree::add(&git, log, job, &ends.new))
            .collect::<Result<_>>()?;
        let older_commits =
            git.ask(&["rev-parse", "--not", &ends.new, "--branches", "--tags", "--remotes"])?;
        let (files, copies) = (files.unwrap_or_default(), Mutex::default());
        Ok(Self {
            git,
            log,
            checks_out,
            scratch,
            submodules,
            warning,
            older_commits,
            files,
            copies,
        })
    }

    fn git_of(&self, slot: usize) -> &Git<'a> {
        self.scratch.get(slot).map_or(&self.git, |scratch| &scratch.git)
    }

    /// The reference that says which commit is being tested.
    pub fn head(&self) -> &'static str {
        if self.checks_out { "HEAD" } else { "BISECT_HEAD" }
    }

    /// Puts `commit` in the work tree of this slot.
    pub fn visit(&self, commit: &str, slot: usize) -> Result<()> {
        let visited = if self.checks_out {
            self.check_out(commit, slot)
        } else {
            self.git_of(slot).ask(&["update-ref", "--no-deref", "BISECT_HEAD", commit]).map(drop)
        };
        visited.map_err(|error| match error {
            Error::Cancelled => error,
            _ => Error::Failed(format!(
                "cannot check out {}, so it has no answer: {error}\n{}Mend that, or add `skip = \
                 \"{commit:.12}\"`. The same command then goes on from here.",
                self.git.show(commit),
                if self.may_fetch() { NO_PROMPTS } else { "" }
            )),
        })
    }

    /// Whether a checkout may need the network, as in a partial clone or with Git LFS.
    fn may_fetch(&self) -> bool {
        let keys =
            r"^(remote\..*\.promisor|extensions\.partialclone|filter\..*\.(smudge|process))$";
        matches!(self.git.look_up(&["config", "--get-regexp", keys]), Ok(Some(_)))
    }

    fn check_out(&self, commit: &str, slot: usize) -> Result<()> {
        let targets = self.submodules.targets(&self.git, commit)?;
        if let Some(scratch) = self.scratch.get(slot) {
            return scratch.visit(commit, &targets, &self.git);
        }
        let move_submodule = |path: &Path, target: Option<String>| {
            let tree = UserTree::new(&self.git, path, self.log);
            let target = target.map_or_else(|| empty_commit(&tree.git), Ok)?;
            if tree.git.head_commit()? == target { Ok(()) } else { tree.visit(&target) }
        };
        // A submodule that the commit lacks is emptied first, to make room for any files that take
        // its place.
        let (absent, present): (Vec<_>, Vec<_>) =
            targets.into_iter().partition(|target| target.1.is_none());
        absent.into_iter().rev().try_for_each(|(path, target)| move_submodule(path, target))?;
        UserTree::new(&self.git, Path::new(""), self.log).visit(commit)?;
        present.into_iter().try_for_each(|(path, target)| move_submodule(path, target))
    }

    /// The commit that the work tree of this slot is at now, after `visited` was checked out there.
    /// If the only difference is new commits on top of `visited`, this returns `visited`: such
    /// commits are changes made for the test, just as uncommitted changes are.
    pub fn current_commit(&self, visited: &str, slot: usize) -> Result<String> {
        let git = self.git_of(slot);
        let head = git.ask(&["rev-parse", "--verify", self.head()])?;
        if head == visited {
            return Ok(head);
        }
        let list = ["rev-list", "--first-parent", "--parents", "--stdin"];
        let new = git.ask_with(&list, format!("{head}\n^{visited}\n{}\n", self.older_commits))?;
        let base = new.lines().last().and_then(|oldest| oldest.split(' ').nth(1));
        Ok(if base == Some(visited) { visited.into() } else { head })
    }

    /// As `visit`, and also prepares a run: it points the shell at the work tree, and copies in the
    /// named files that are missing there.
    pub fn enter(&self, commit: &str, slot: usize, shell: &mut Command) -> Result<()> {
        self.visit(commit, slot)?;
        let top = &self.git_of(slot).top;
        shell.current_dir(top).env("PWD", top);
        if !self.scratch.is_empty() {
            REDIRECTIONS.iter().for_each(|name| _ = shell.env_remove(name));
        }
        for file in &self.files {
            let path = top.join(&file.path);
            if path.symlink_metadata().is_ok() {
                continue;
            } else if self.scratch.is_empty() {
                self.log.record(|pending| pending.copied_files.push((path, file.hash)))?;
            } else {
                lock(&self.copies).push((slot, path, file.hash));
            }
            file.copy_to(top)?;
        }
        Ok(())
    }

    /// Removes the files that `enter` copied.
    pub fn leave(&self, slot: usize) -> Result<()> {
        let mut copies = lock(&self.copies);
        let mut of_slot = copies.extract_if(.., |copy| copy.0 == slot);
        of_slot.try_for_each(|(_, path, hash)| remove_if_same(&path, hash))?;
        remove_copies(&self.git.for_cleanup(), self.log)
    }
}

const NO_PROMPTS: &str = "During a bisection git cannot ask for a passphrase or a password. If it \
    needs one to fetch files, use `ssh-add` or a credential helper first.\n";

/// Logs where the user's work tree and its submodules are, so that they can be restored. Fails if
/// the main work tree has uncommitted changes, or a submodule that follows the checkouts has an
/// unfinished git operation.
fn leave_home(
    git: &Git<'_>,
    log: &CleanupLog,
    submodules: &Submodules,
    runs_command: bool,
) -> Result<()> {
    let main = UserTree::new(git, Path::new(""), log);
    let mut states = vec![(Path::new(""), main.start()?)];
    if states[0].1.has_user_changes
        && let [first, more @ ..] = &main.changes()?[..]
    {
        return Err(Error::Invalid(format!(
            "there are uncommitted changes to {}{}; commit or stash them first, or give \
             `jobs = 2`, which leaves this work tree alone",
            first.display(),
            if more.is_empty() { "" } else { " and other files" }
        )));
    }
    for path in submodules.paths() {
        let tree = UserTree::new(git, path, log);
        if submodules.are_followed {
            refuse_if_busy(&tree.git)?;
        }
        states.push((path, tree.start()?));
    }
    log.record(|pending| {
        pending.runs_command = runs_command;
        for (path, state) in states {
            *pending.state_of(path) = state;
        }
    })
}
