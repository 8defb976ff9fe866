//! One checkout in the user's work tree or a submodule of it, which either completes or is undone.
//!
//! Git refuses a checkout that would overwrite a change. But once it has begun to write, a full
//! disk, a filter or a signal can stop it half way, and it may even exit with 0 then. So the
//! outcome is judged by looking at the files. When half a checkout is undone, a file is removed
//! only if it was written since the checkout began and holds just the new version, or a prefix of
//! the new version.

use std::collections::HashSet;
use std::fs::{self, File};
use std::io::{ErrorKind, Write};
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::time::Duration;

use serde::{Deserialize, Serialize};

use super::cleanup_log::remove_any;
use crate::base::error::{Context, Error, Result};
use crate::base::progress::check_cancelled;
use crate::bisect::git::{ChangedFile, CheckoutReport, Content, Git};
use crate::disk::{Lock, try_lock};

/// The name of a marker file that exists while a checkout is under way. Its change time is the
/// start of the checkout. Git gets the locked file as its standard input and so holds the lock,
/// which lets the next kspine wait for a git that has outlived this kspine.
const MARKER: &str = "checkout";

/// Which checkout is being made. The marker file holds this as JSON.
#[derive(Serialize, Deserialize)]
pub struct CheckoutPlan {
    /// The submodule's path, or an empty path for the main work tree.
    pub submodule: PathBuf,
    /// The full hashes of the commits before and after the checkout.
    pub from: String,
    pub to: String,
}

pub struct Checkout<'a> {
    /// Runs git at the top of the work tree.
    git: &'a Git<'a>,
    plan: CheckoutPlan,
    files: Vec<ChangedFile>,
}

/// A file's `ctime` in seconds and nanoseconds: when it was last written or changed in any other
/// way.
type Time = (i64, i64);

fn changed_at(path: &Path) -> Option<Time> {
    path.symlink_metadata().ok().map(|found| (found.ctime(), found.ctime_nsec()))
}

impl<'a> Checkout<'a> {
    pub fn new(git: &'a Git<'a>, plan: CheckoutPlan) -> Result<Self> {
        Ok(Self { git, files: git.changed_files(&plan.from, &plan.to)?, plan })
    }

    /// Whether `folder` still has a marker, which means that the last checkout was neither
    /// completed nor undone.
    pub fn is_unfinished(folder: &Path) -> bool {
        folder.join(MARKER).exists()
    }

    /// Whether the checkout would write or remove any of these files.
    pub fn touches(&self, paths: &HashSet<PathBuf>) -> bool {
        self.files.iter().any(|file| paths.contains(&file.path))
    }

    /// Checks out the planned commit, or `branch` if that is given. The marker goes in `folder`.
    /// The outer error means that the checkout failed. The inner error means that git reported a
    /// failure although the checkout is complete, as it does when a hook fails.
    pub fn run(&self, branch: Option<&str>, folder: &Path) -> Result<Result<()>> {
        self.refuse_to_replace_repositories()?;
        let marker = folder.join(MARKER);
        let create = |mut file: File| {
            try_lock(&file)?;
            file.write_all(&serde_json::to_vec(&self.plan)?).map(|()| file)
        };
        let file = File::create(&marker).and_then(create).doing("write", &marker)?;
        let started = changed_at(&marker).unwrap_or_default();
        let to = branch.map_or(["--detach", &self.plan.to], |branch| ["--no-guess", branch]);
        let CheckoutReport { result, stderr, was_killed } =
            self.git.checkout(&["--no-overwrite-ignore", to[0], to[1]], file.into());

        let git = &self.git.for_cleanup();
        let has_arrived = match branch {
            Some(branch) => git.head_name()? == branch,
            None => git.head_commit()? == self.plan.to,
        };
        let unwritten = if has_arrived { self.first_unwritten(git)? } else { None };
        if has_arrived && unwritten.is_none() {
            return remove_any(&marker).map(|()| result);
        }
        let cause = result.err().unwrap_or_else(|| incomplete(unwritten, &stderr));
        match self.undo(git, started, was_killed) {
            Ok(()) => remove_any(&marker).and(Err(cause)),
            Err(error) => Err(Error::Failed(format!(
                "{cause}\nThe checkout could not be undone either, so files are missing: {error}"
            ))),
        }
    }

    fn first_unwritten(&self, git: &Git<'_>) -> Result<Option<&ChangedFile>> {
        let doubtful: HashSet<_> =
            git.files_unlike_index()?.into_iter().map(|file| file.path).collect();
        let files: Vec<_> =
            self.files.iter().filter(|file| doubtful.contains(&file.path)).collect();
        git.first_unwritten(&files)
    }

    /// Fails if a file of the new commit would replace a folder that contains a repository, such as
    /// a submodule. Git would remove that repository with all that it holds.
    fn refuse_to_replace_repositories(&self) -> Result<()> {
        let is_folder = |path: &PathBuf| path.symlink_metadata().is_ok_and(|found| found.is_dir());
        for file in self.files.iter().filter(|file| file.new.is_some()) {
            let mut paths = vec![self.git.top.join(&file.path)];
            while let Some(path) = paths.pop() {
                if path.ends_with(".git") {
                    return Err(Error::Failed(format!(
                        "the file {} would replace the repository or submodule in that folder",
                        file.path.display()
                    )));
                } else if is_folder(&path) {
                    for entry in fs::read_dir(&path).doing("read", &path)? {
                        paths.push(entry.doing("read", &path)?.path());
                    }
                }
            }
        }
        Ok(())
    }

    /// Goes back to the commit `from`. The new files are removed first, which makes room on a full
    /// disk.
    fn undo(&self, git: &Git<'_>, started: Time, was_killed: bool) -> Result<()> {
        let is_recent = |path: &Path| changed_at(path).is_some_and(|time| time >= started);
        let is_written =
            |file: &&ChangedFile| file.new.is_some() && is_recent(&git.top.join(&file.path));
        let written: Vec<_> = self.files.iter().filter(is_written).collect();
        for (file, content) in written.iter().zip(git.contents(&written)?) {
            if matches!(content, Content::New | Content::Partial) {
                remove_with_empty_folders(&git.top, &file.path)?;
            }
        }
        let index = git.path(&["--git-path", "index"])?;
        let (CheckoutPlan { from, to, .. }, lock) = (&self.plan, index.with_extension("lock"));
        if is_recent(&index) {
            git.ask(&["read-tree", "-i", "-m", "--no-recurse-submodules", to, from])?;
        } else if was_killed
            && is_recent(&lock)
            && lock.metadata().is_ok_and(|lock| lock.len() == 0)
        {
            // The killed checkout took git's index lock and had not yet written the new index into
            // it, so the lock is stale.
            remove_any(&lock)?;
        }
        if git.head_commit()? != *from {
            git.ask(&["update-ref", "--no-deref", "HEAD", from, to])?;
        }
        self.restore_missing(git)
    }

    /// Writes those of the changed files that the index has and the work tree lacks.
    fn restore_missing(&self, git: &Git<'_>) -> Result<()> {
        let changed: HashSet<_> =
            self.files.iter().map(|file| file.path.as_os_str().as_bytes()).collect();
        let mut missing = git.entries(&["ls-files", "-z", "--deleted"])?;
        missing.retain(|path| changed.contains(&path[..]));
        if missing.is_empty() {
            return Ok(());
        }
        // Without `--force`, this overwrites nothing.
        git.ask_with(&["checkout-index", "--index", "-z", "--stdin"], missing.join(&0)).map(drop)
    }
}

/// The error for a checkout that is incomplete although git reported success.
pub fn incomplete(unwritten: Option<&ChangedFile>, stderr: &str) -> Error {
    let what =
        unwritten.map_or("move HEAD".into(), |file| format!("write {}", file.path.display()));
    Error::Failed(format!("`git checkout` did not {what}\n{stderr}").trim_end().into())
}

/// Repairs the work tree if the last checkout was cut off, or could not be undone. If the git of
/// that checkout still runs, this waits for it first.
pub fn mend_last_checkout(main: &Git<'_>, folder: &Path) -> Result<()> {
    let marker = folder.join(MARKER);
    let file = match File::options().read(true).write(true).open(&marker) {
        Err(error) if error.kind() == ErrorKind::NotFound => return Ok(()),
        opened => opened.doing("open", &marker)?,
    };
    for waits in 0.. {
        if try_lock(&file).doing("lock", &marker)? != Lock::Taken {
            break;
        } else if waits == 100 {
            main.progress.notice("Waiting for the `git checkout` of an earlier bisection to end.");
        }
        check_cancelled(main.progress)?;
        std::thread::sleep(Duration::from_millis(10));
    }
    // If the marker does not parse, it was never fully written, so git was never started.
    if let (Ok(plan), Some(started)) =
        (serde_json::from_reader::<_, CheckoutPlan>(&file), changed_at(&marker))
    {
        let git = &main.in_submodule(&plan.submodule);
        let (head, index) = (git.head_commit()?, git.path(&["--git-path", "index"])?);
        // If the index has been written since the checkout began, the files may hold the user's
        // later work. Then only missing files are restored.
        if head == plan.from && changed_at(&index).is_some_and(|time| time < started) {
            Checkout::new(git, plan)?.undo(git, started, true)?;
        } else if head == plan.from || head == plan.to {
            Checkout::new(git, plan)?.restore_missing(git)?;
        }
    }
    drop(file);
    remove_any(&marker)
}

fn remove_with_empty_folders(top: &Path, file: &Path) -> Result<()> {
    remove_any(&top.join(file))?;
    let here = std::env::current_dir().unwrap_or_default();
    for folder in file.ancestors().skip(1).map(|folder| top.join(folder)) {
        if folder == top || folder == here || fs::remove_dir(&folder).is_err() {
            break;
        }
    }
    Ok(())
}
