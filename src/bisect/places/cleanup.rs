//! Restores the repository from the cleanup log, after this bisection or after one that was cut
//! off.

use std::path::Path;

use super::busy::refuse_if_busy;
use super::checkout::mend_last_checkout;
use super::cleanup_log::{CleanupLog, WorkTreeState};
use super::named_files::remove_copies;
use super::scratch::ScratchTree;
use super::user_tree::UserTree;
use crate::base::error::Result;
use crate::bisect::git::Git;

/// Locks the work tree for one bisection, and cleans up after any earlier one that was cut off.
pub fn take_over(git: &Git<'_>) -> Result<CleanupLog> {
    refuse_if_busy(git)?;
    let log = CleanupLog::open(&git.path(&["--absolute-git-dir"])?)?;
    mend_last_checkout(&git.for_cleanup(), &log.folder)?;
    // Go back to where the earlier bisection began only if `HEAD` is still where that bisection
    // left it. If the user has checked out something else since, they are left there.
    let pending = log.pending();
    let mut has_moved_on = false;
    if let Some(home) = &pending.main.home {
        let head = git.head_name()?;
        let is_stranded = head != *home && pending.main.visited.contains(&head);
        has_moved_on = head != *home && !is_stranded;
        if is_stranded {
            git.progress
                .notice(&format!("An earlier bisection was cut off. Going back to {home}."));
        } else {
            log.forget(|pending| pending.main = WorkTreeState::default());
        }
        if has_moved_on {
            git.progress.notice(&format!("An earlier bisection was cut off. It began on {home}."));
        }
    }
    for (path, state) in &pending.submodules {
        let submodule = git.in_submodule(path);
        let is_there = submodule.top.join(".git").exists();
        if has_moved_on || !is_there || !state.visited.contains(&submodule.head_name()?) {
            log.forget(|pending| drop(pending.submodules.remove(path)));
        }
    }
    clean_up(git, &log).map(|()| log)
}

/// Undoes all that the log lists, and then clears the log.
pub fn clean_up(git: &Git<'_>, log: &CleanupLog) -> Result<()> {
    let (git, pending) = (&git.at_top().for_cleanup(), log.pending());
    mend_last_checkout(git, &log.folder)?;
    remove_copies(git, log)?;
    UserTree::new(git, Path::new(""), log).go_home()?;
    // A test may have removed a submodule.
    for path in pending.submodules.keys().filter(|path| git.top.join(path).join(".git").exists()) {
        UserTree::new(git, path, log).go_home()?;
    }
    pending.scratch.iter().for_each(|top| ScratchTree::remove(git, top));
    if pending.has_bisect_head {
        git.ask(&["update-ref", "--no-deref", "-d", "BISECT_HEAD"])?;
    }
    log.clear()
}
