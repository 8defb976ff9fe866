//! A scratch work tree, which kspine creates for one job. Everything in it may be overwritten.

use std::ffi::OsStr;
use std::fs;
use std::path::Path;
use std::process::Stdio;

use super::checkout::incomplete;
use super::cleanup_log::CleanupLog;
use super::submodules::SubmoduleTarget;
use crate::base::error::{Context, Error, Result};
use crate::bisect::git::{CheckoutReport, Git};

pub struct ScratchTree<'a> {
    pub git: Git<'a>,
}

impl<'a> ScratchTree<'a> {
    /// Adds a work tree with `HEAD` at `commit` and no files yet. It goes beside the user's work
    /// tree if it can, so that `..` leads to the same folder, and otherwise in the temporary
    /// folder.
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

    /// Removes a scratch work tree. A failure only gives a notice, since none of the user's files
    /// are at stake.
    pub fn remove(main: &Git<'_>, top: &Path) {
        let remove = ["worktree", "remove", "--force", "--force"].map(OsStr::new);
        // If git never made a work tree of the folder, the folder is still empty, and is removed
        // directly.
        if let Err(error) = main.ask(&[&remove[..], &[top.as_ref()]].concat())
            && top.exists()
            && fs::remove_dir(top).is_err()
        {
            main.progress.notice(&format!("{} could not be removed: {error}", top.display()));
        }
    }

    /// Checks out `commit` and its submodules. Each submodule is a clone that shares the objects of
    /// the submodule in the user's work tree.
    pub fn visit(
        &self,
        commit: &str,
        submodules: &[SubmoduleTarget<'_>],
        main: &Git<'_>,
    ) -> Result<()> {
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
    let CheckoutReport { result, stderr, .. } =
        git.checkout(&["--force", "--detach", commit], Stdio::null());
    result?;
    let doubtful = git.files_unlike_index()?;
    match git.first_unwritten(&Vec::from_iter(&doubtful))? {
        None => Ok(()),
        unwritten => Err(incomplete(unwritten, &stderr)),
    }
}
