//! What must be put right once a bisection stops. Each debt is written down before it is made, so
//! that the next command can settle it if this one is killed.

use std::fs::{self, File};
use std::io::{ErrorKind, Write};
use std::path::{Path, PathBuf};
use std::sync::Mutex;

use serde::{Deserialize, Serialize};
use twox_hash::XxHash3_64;

use crate::base::error::{Context, Error, Result};
use crate::base::parallel::lock;
use crate::base::progress::Progress;
use crate::bisect::git::Git;
use crate::disk::{Lock, flush, lock_file, try_lock};

/// What git keeps in the repository during other work, with that work and the command that ends it.
const BUSY: [(&str, &str, &str); 6] = [
    ("rebase-merge", "a rebase", "git rebase --abort"),
    ("rebase-apply", "a rebase or a `git am`", "git rebase --abort"),
    ("MERGE_HEAD", "a merge", "git merge --abort"),
    ("CHERRY_PICK_HEAD", "a cherry-pick", "git cherry-pick --abort"),
    ("REVERT_HEAD", "a revert", "git revert --abort"),
    ("BISECT_START", "a `git bisect`", "git bisect reset"),
];

#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Owed {
    /// The branch that the user was on, or else the commit.
    pub home: Option<String>,
    /// The last two commits that were to be checked out in its place.
    pub visited: [String; 2],
    /// Files that were put in the user's work tree, each with its hash.
    pub lent: Vec<(PathBuf, u64)>,
    pub scratch: Vec<PathBuf>,
    pub has_bisect_head: bool,
}

pub struct Debts<'a> {
    git: &'a Git,
    /// In the repository. It also has the journals.
    pub folder: PathBuf,
    owed: Mutex<Owed>,
    progress: &'a dyn Progress,
    _lock: File,
}

impl<'a> Debts<'a> {
    /// Takes the work tree for one bisection, and settles what an earlier one has left.
    pub fn open(git: &'a Git, progress: &'a dyn Progress) -> Result<Self> {
        if let Some((_, work, end)) = BUSY.iter().find(|busy| git.own.join(busy.0).exists()) {
            let message = format!("{work} is under way here; finish it first, or run `{end}`");
            return Err(Error::Invalid(message));
        }
        let folder = git.own.join("kspine");
        fs::create_dir_all(&folder).doing("create the folder", &folder)?;
        let (path, record) = (folder.join("lock"), folder.join("debts"));
        let file = lock_file(&path).doing("lock", &path)?;
        if try_lock(&file).doing("lock", &path)? == Lock::Taken {
            return Err(Error::Invalid("another bisection is running in this work tree".into()));
        }
        let mut owed = match fs::read(&record) {
            Err(error) if error.kind() == ErrorKind::NotFound => Owed::default(),
            read => serde_json::from_slice(&read.doing("read", &record)?).map_err(|_| {
                Error::damaged(&record, "check out your branch yourself, and remove this file")
            })?,
        };
        if let Some(home) = owed.home.take() {
            // The user may have gone elsewhere since, and is then left there.
            let head = head(git)?;
            if owed.visited.contains(&head) {
                progress
                    .notice(&format!("An earlier bisection was cut off. Going back to {home}."));
                owed.home = Some(home);
            } else if head != home {
                progress.notice(&format!("An earlier bisection was cut off. It began on {home}."));
            }
        }
        let debts = Self { git, folder, owed: owed.into(), progress, _lock: file };
        debts.settle(false).map(|()| debts)
    }

    pub fn note(&self, change: impl FnOnce(&mut Owed)) -> Result<()> {
        let (mut owed, new) = (lock(&self.owed), self.folder.join("debts.new"));
        change(&mut owed);
        let write = |mut file: File| {
            file.write_all(&serde_json::to_vec(&*owed)?)?;
            flush(&file).and_then(|()| fs::rename(&new, self.folder.join("debts")))
        };
        File::create(&new).and_then(write).doing("write", &new)
    }

    /// Checks out a commit in the user's work tree.
    pub fn visit(&self, commit: &str) -> Result<()> {
        let home = lock(&self.owed).home.clone().map_or_else(|| head(self.git), Ok)?;
        self.note(|owed| {
            owed.home = Some(home);
            owed.visited = [std::mem::take(&mut owed.visited[1]), commit.into()];
        })?;
        self.switch(&["--detach", commit])
    }

    /// The tracked files that have been changed.
    pub fn changes(&self) -> Result<String> {
        self.git.ask(&["status", "--porcelain", "--untracked-files=no", "--ignore-submodules"])
    }

    /// Changes go along as they do in git, and any that are in the way are stashed. No untracked
    /// file is overwritten, not even an ignored one.
    fn switch(&self, to: &[&str]) -> Result<()> {
        let arguments = [&["checkout", "--quiet", "--no-overwrite-ignore"], to, &["--"]].concat();
        self.git.change(&arguments).or_else(|error| {
            if !self.stash()? {
                return Err(error);
            }
            // What has changed now is the work of a checkout that stopped half way.
            let undo = |_: &Error| _ = self.git.change(&["reset", "--quiet", "--hard"]);
            self.git.change(&arguments).inspect_err(undo)
        })
    }

    fn stash(&self) -> Result<bool> {
        if self.changes()?.is_empty() {
            return Ok(false);
        }
        self.git.change(&[
            "stash",
            "push",
            "--quiet",
            "--message",
            "Changed during kspine bisect",
        ])?;
        self.progress
            .notice("Tracked files were changed during the bisection; see `git stash list`.");
        Ok(true)
    }

    /// Removes the files that were lent, but none that has been changed since.
    pub fn take_back(&self) -> Result<()> {
        let lent = lock(&self.owed).lent.clone();
        for (path, hash) in &lent {
            // The user may have come back to a commit that has this file.
            let listed = self.git.ask(&["ls-files".as_ref(), "--".as_ref(), path.as_os_str()])?;
            if listed.is_empty() {
                remove_if_same(path, *hash)?;
            }
        }
        if lent.is_empty() { Ok(()) } else { self.note(|owed| owed.lent.clear()) }
    }

    /// Puts everything right. With `tidies`, changes to tracked files are not taken home.
    pub fn settle(&self, tidies: bool) -> Result<()> {
        self.take_back()?;
        let mut owed = lock(&self.owed);
        if let Some(home) = &owed.home {
            if let Some(Err(error)) = tidies.then(|| self.stash()) {
                self.progress.notice(&format!("What the test changed stays in place: {error}"));
            }
            // A hook can fail after the checkout has been made.
            let switched = self.switch(&[home]);
            if let (Err(error), true) = (switched, head(self.git)? != *home) {
                return Err(Error::Failed(format!(
                    "cannot go back to {home}: {error}\nOnce that is mended, run `git checkout {home}`."
                )));
            }
        }
        for top in &owed.scratch {
            let remove = ["worktree", "remove", "--force", "--force"].map(std::ffi::OsStr::new);
            if self.git.change(&[&remove[..], &[top.as_ref()]].concat()).is_err() && top.exists() {
                let left = |error| format!("{} could not be removed: {error}", top.display());
                fs::remove_dir(top).unwrap_or_else(|error| self.progress.notice(&left(error)));
            }
        }
        if owed.has_bisect_head {
            self.git.change(&["update-ref", "--no-deref", "-d", "BISECT_HEAD"])?;
        }
        *owed = Owed::default();
        remove_any(&self.folder.join("debts"))
    }
}

/// The branch that is checked out, or else the commit.
fn head(git: &Git) -> Result<String> {
    let commit = git.ask(&["rev-parse", "--verify", "HEAD"])?;
    let branch = git.ask(&["symbolic-ref", "--quiet", "HEAD"]).ok();
    Ok(branch.and_then(|name| Some(name.strip_prefix("refs/heads/")?.to_owned())).unwrap_or(commit))
}

pub fn remove_if_same(path: &Path, hash: u64) -> Result<()> {
    let is_same = fs::read(path).is_ok_and(|bytes| XxHash3_64::oneshot(&bytes) == hash);
    if is_same { remove_any(path) } else { Ok(()) }
}

pub fn remove_any(path: &Path) -> Result<()> {
    match fs::remove_file(path) {
        Err(error) if error.kind() == ErrorKind::NotFound => Ok(()),
        removed => removed.doing("remove", path),
    }
}
