//! A work tree of kspine's own, for one job. All that is in it may be overwritten.

use std::ffi::OsStr;
use std::fs;
use std::path::Path;
use std::process::Stdio;

use super::checkout::incomplete;
use super::cleanup_log::CleanupLog;
use super::submodules::Target;
use crate::base::error::{Context, Error, Result};
use crate::bisect::git::{Git, Report};

pub struct Scratch<'a> {
    pub git: Git<'a>,
}

impl<'a> Scratch<'a> {
    /// It starts empty, at `commit`. It goes beside the user's work tree if it can, so that `..`
    /// leads to the same place.
    pub fn add(main: &Git<'a>, log: &CleanupLog, job: usize, commit: &str) -> Result<Self> {
        let project = main.top.file_name().unwrap_or_default().to_string_lossy();
        let name = format!("{project}-kspine-{}-{job}", std::process::id());
        for top in [main.top.with_file_name(&name), std::env::temp_dir().join(&name)] {
            if top.symlink_metadata().is_ok() {
                continue;
            }
            log.record(|pending| pending.scratch.push(top.clone()))?;
            if fs::create_dir(&top).is_ok() {
                let add =
                    ["worktree", "add", "--quiet", "--detach", "--no-checkout"].map(OsStr::new);
                main.ask(&[&add[..], &[top.as_ref(), commit.as_ref()]].concat())?;
                return Ok(Self { git: main.in_other_tree(&top) });
            }
            log.forget(|pending| drop(pending.scratch.pop()));
        }
        Err(Error::Failed(format!(
            "cannot create {name} beside the work tree, or as a temporary folder"
        )))
    }

    /// A failure is only reported, since nothing of the user's is at stake.
    pub fn remove(main: &Git<'_>, top: &Path) {
        let remove = ["worktree", "remove", "--force", "--force"].map(OsStr::new);
        // The folder is still empty if git never made a work tree of it.
        if let Err(error) = main.ask(&[&remove[..], &[top.as_ref()]].concat())
            && top.exists()
            && fs::remove_dir(top).is_err()
        {
            main.progress.notice(&format!("{} could not be removed: {error}", top.display()));
        }
    }

    /// Each submodule is a clone that borrows the objects of the one in the user's work tree.
    pub fn visit(&self, commit: &str, submodules: &[Target<'_>], main: &Git<'_>) -> Result<()> {
        let is_cloned = |path: &Path| self.git.top.join(path).join(".git").exists();
        for (path, _) in
            submodules.iter().filter(|(path, target)| target.is_none() && is_cloned(path))
        {
            let folder = self.git.top.join(path);
            fs::remove_dir_all(&folder).doing("remove", &folder)?;
        }
        force_checkout(&self.git, commit)?;
        for (path, target) in submodules {
            let Some(target) = target else { continue };
            if !is_cloned(path) {
                let clone = ["clone", "--quiet", "--shared", "--no-checkout", "--"].map(OsStr::new);
                self.git
                    .ask(&[&clone[..], &[main.top.join(path).as_ref(), path.as_ref()]].concat())?;
            }
            force_checkout(&self.git.in_submodule(path), target)?;
        }
        Ok(())
    }
}

fn force_checkout(git: &Git<'_>, commit: &str) -> Result<()> {
    let Report { result, complaint, .. } =
        git.checkout(&["--force", "--detach", commit], Stdio::null());
    result?;
    let doubtful = git.files_unlike_index()?;
    match git.first_unwritten(&Vec::from_iter(&doubtful))? {
        None => Ok(()),
        unwritten => Err(incomplete(unwritten, &complaint)),
    }
}
