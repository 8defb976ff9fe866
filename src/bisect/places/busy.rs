//! Other work of git's that is under way, and that a checkout would cancel.

use crate::base::error::{Error, Result};
use crate::bisect::git::Git;

/// How git notes that some work is under way.
enum Sign {
    /// A file or a folder in the repository.
    Path(&'static str),
    /// A reference, which is no file in a repository with a reftable.
    Reference(&'static str),
}

/// Each sign, with its work and the command that ends it.
const BUSY: [(Sign, &str, &str); 7] = [
    (Sign::Path("rebase-merge"), "a rebase", "git rebase --abort"),
    (Sign::Path("rebase-apply"), "a rebase or a `git am`", "git rebase --abort"),
    (Sign::Path("MERGE_HEAD"), "a merge", "git merge --abort"),
    (Sign::Reference("CHERRY_PICK_HEAD"), "a cherry-pick", "git cherry-pick --abort"),
    (Sign::Reference("REVERT_HEAD"), "a revert", "git revert --abort"),
    (Sign::Path("sequencer/todo"), "a series of cherry-picks or reverts", "git cherry-pick --quit"),
    (Sign::Path("BISECT_START"), "a `git bisect`", "git bisect reset"),
];

pub fn refuse_if_busy(git: &Git<'_>) -> Result<()> {
    let git_dir = git.path(&["--absolute-git-dir"])?;
    for (sign, work, end) in BUSY {
        let is_busy = match sign {
            Sign::Path(name) => git_dir.join(name).exists(),
            Sign::Reference(name) => git.find_commit(name)?.is_some(),
        };
        if is_busy {
            return Err(Error::Invalid(format!(
                "{work} is under way in {}; finish it first, or run `{end}` there",
                git.top.display()
            )));
        }
    }
    Ok(())
}
