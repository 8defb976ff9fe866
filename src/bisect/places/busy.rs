//! Detects an unfinished git operation, such as a rebase or a merge, which a checkout would cancel.

use crate::base::error::{Error, Result};
use crate::bisect::git::Git;

/// What git leaves in the repository while an operation is unfinished.
enum BusySign {
    /// A file or a folder in the repository.
    Path(&'static str),
    /// A reference. It must be looked up through git, since it is not a file if the repository uses
    /// a reftable.
    Reference(&'static str),
}

/// Each sign, with the name of its operation and the command that ends the operation.
const BUSY: [(BusySign, &str, &str); 7] = [
    (BusySign::Path("rebase-merge"), "a rebase", "git rebase --abort"),
    (BusySign::Path("rebase-apply"), "a rebase or a `git am`", "git rebase --abort"),
    (BusySign::Path("MERGE_HEAD"), "a merge", "git merge --abort"),
    (BusySign::Reference("CHERRY_PICK_HEAD"), "a cherry-pick", "git cherry-pick --abort"),
    (BusySign::Reference("REVERT_HEAD"), "a revert", "git revert --abort"),
    (
        BusySign::Path("sequencer/todo"),
        "a series of cherry-picks or reverts",
        "git cherry-pick --quit",
    ),
    (BusySign::Path("BISECT_START"), "a `git bisect`", "git bisect reset"),
];

pub fn refuse_if_busy(git: &Git<'_>) -> Result<()> {
    let git_dir = git.path(&["--absolute-git-dir"])?;
    for (sign, work, end) in BUSY {
        let is_busy = match sign {
            BusySign::Path(name) => git_dir.join(name).exists(),
            BusySign::Reference(name) => git.find_commit(name)?.is_some(),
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
