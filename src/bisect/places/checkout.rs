//! One checkout in a work tree of the user's, which happens whole or not at all.
//!
//! Git refuses a checkout that would overwrite a change. But once it has begun to write, a full
//! disk, a filter or a signal can stop it half way, and it may even exit with 0 then. So the
//! outcome is judged by the files. To undo half a checkout, a file is removed only if it was
//! written since the start and holds nothing but the new version, or the start of that.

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
use crate::bisect::git::{ChangedFile, Content, Git, Report};
use crate::disk::{Lock, try_lock};

/// The file that is there while a checkout is under way. Its time is that of the start. Git holds
/// its lock, so the next command can wait for a git that has outlived this one.
const MARKER: &str = "checkout";

/// What the marker says.
#[derive(Serialize, Deserialize)]
pub struct Move {
    /// The submodule's path, or an empty one.
    pub submodule: PathBuf,
    /// Full hashes.
    pub from: String,
    pub to: String,
}

pub struct Checkout<'a> {
    /// At the top of the work tree.
    git: &'a Git<'a>,
    step: Move,
    files: Vec<ChangedFile>,
}

/// The time at which a file was last written or changed in any other way.
type Time = (i64, i64);

fn changed_at(path: &Path) -> Option<Time> {
    path.symlink_metadata().ok().map(|found| (found.ctime(), found.ctime_nsec()))
}

impl<'a> Checkout<'a> {
    pub fn new(git: &'a Git<'a>, step: Move) -> Result<Self> {
        Ok(Self { git, files: git.changed_files(&step.from, &step.to)?, step })
    }

    /// Whether the last checkout with its marker in `folder` is neither whole nor undone.
    pub fn is_unfinished(folder: &Path) -> bool {
        folder.join(MARKER).exists()
    }

    /// Whether it would write or remove any of these files.
    pub fn touches(&self, paths: &HashSet<PathBuf>) -> bool {
        self.files.iter().any(|file| paths.contains(&file.path))
    }

    /// Checks out the commit, or `branch` if that is given. The marker goes in `folder`. An inner
    /// error is one that came once the checkout was whole, as from a hook.
    pub fn run(&self, branch: Option<&str>, folder: &Path) -> Result<Result<()>> {
        self.refuse_to_replace_repositories()?;
        let marker = folder.join(MARKER);
        let create = |mut file: File| {
            try_lock(&file)?;
            file.write_all(&serde_json::to_vec(&self.step)?).map(|()| file)
        };
        let file = File::create(&marker).and_then(create).doing("write", &marker)?;
        let started = changed_at(&marker).unwrap_or_default();
        let to = branch.map_or(["--detach", &self.step.to], |branch| ["--no-guess", branch]);
        let Report { result, complaint, was_killed } =
            self.git.checkout(&["--no-overwrite-ignore", to[0], to[1]], file.into());

        let git = &self.git.for_cleanup();
        let has_arrived = match branch {
            Some(branch) => git.head_name()? == branch,
            None => git.head_commit()? == self.step.to,
        };
        let unwritten = if has_arrived { self.first_unwritten(git)? } else { None };
        if has_arrived && unwritten.is_none() {
            return remove_any(&marker).map(|()| result);
        }
        let cause = result.err().unwrap_or_else(|| incomplete(unwritten, &complaint));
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

    /// Where a file takes the place of a folder, git removes a repository in that folder, such as a
    /// submodule, with all that it holds.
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

    /// Goes back to the first commit. The new files go first, which makes room on a full disk.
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
        let (Move { from, to, .. }, lock) = (&self.step, index.with_extension("lock"));
        if is_recent(&index) {
            git.ask(&["read-tree", "-i", "-m", "--no-recurse-submodules", to, from])?;
        } else if was_killed
            && is_recent(&lock)
            && lock.metadata().is_ok_and(|lock| lock.len() == 0)
        {
            // The checkout took the lock, and was killed before it wrote the new index there.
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

/// The error for a checkout that git has called a success.
pub fn incomplete(unwritten: Option<&ChangedFile>, complaint: &str) -> Error {
    let what =
        unwritten.map_or("move HEAD".into(), |file| format!("write {}", file.path.display()));
    Error::Failed(format!("`git checkout` did not {what}\n{complaint}").trim_end().into())
}

/// Mends what a checkout has left if it was cut off, or could not be undone.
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
    // If the marker is not whole, git was never started.
    if let (Ok(step), Some(started)) =
        (serde_json::from_reader::<_, Move>(&file), changed_at(&marker))
    {
        let git = &main.in_submodule(&step.submodule);
        let (head, index) = (git.head_commit()?, git.path(&["--git-path", "index"])?);
        // Once the index has been written, what is in the files may be the user's later work.
        if head == step.from && changed_at(&index).is_some_and(|time| time < started) {
            Checkout::new(git, step)?.undo(git, started, true)?;
        } else if head == step.from || head == step.to {
            Checkout::new(git, step)?.restore_missing(git)?;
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
