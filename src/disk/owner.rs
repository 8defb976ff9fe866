//! Decides whether a staging folder was left behind by a process that has ended.
//!
//! A file lock cannot decide this, since on a cluster a lock may hold on one node only. So the
//! folder's name contains a hash of the machine and the process id. That machine checks whether the
//! process still exists. Any other machine waits until the folder has been unchanged for seven
//! days.

use std::fs;
use std::path::Path;
use std::sync::LazyLock;
use std::time::Duration;

use rustix::io::Errno;
use rustix::process::{Pid, test_kill_process};
use twox_hash::XxHash3_64;

use super::support::{Lock, lock_file, try_lock};

const PREFIX: &str = ".kspine-scratch-";

/// Another machine's folder counts as abandoned when nothing in it has changed for this long.
const ABANDONED_AFTER: Duration = Duration::from_secs(7 * 24 * 3600);

/// A hash of the host name and, on Linux, the PID namespace. Processes with the same hash can see
/// each other's process ids.
static MACHINE: LazyLock<String> = LazyLock::new(|| {
    let namespace = fs::read_link("/proc/self/ns/pid").unwrap_or_default();
    let name =
        [rustix::system::uname().nodename().to_bytes(), namespace.as_os_str().as_encoded_bytes()]
            .concat();
    format!("{:016x}", XxHash3_64::oneshot(&name))
});

/// The prefix of the names of this process's staging folders.
pub fn staging_prefix() -> String {
    format!("{PREFIX}{}-{}-", *MACHINE, std::process::id())
}

fn is_idle(folder: &Path) -> bool {
    let inside = fs::read_dir(folder.join("new")).into_iter().flatten().flatten();
    let mut paths = inside.map(|entry| entry.path()).chain([folder.join("new"), folder.to_owned()]);
    let age = |path: &Path| {
        path.metadata().ok()?.modified().ok().map(|time| time.elapsed().unwrap_or_default())
    };
    paths.all(|path| age(&path).is_none_or(|age| age > ABANDONED_AFTER))
}

/// Whether `folder` is a staging folder that no process will finish.
pub fn is_abandoned(folder: &Path) -> bool {
    let Some(owner) = folder.file_name().and_then(|name| name.to_str()?.strip_prefix(PREFIX))
    else {
        return false;
    };
    let has_ended = match owner.split('-').collect::<Vec<_>>()[..] {
        [machine, process, _] if machine == *MACHINE => {
            let process = process.parse().ok().filter(|&number| number > 0).and_then(Pid::from_raw);
            process.is_some_and(|process| test_kill_process(process) == Err(Errno::SRCH))
        }
        [_, _, _] => is_idle(folder),
        // The name is from an earlier release and has no owner in it, so only the lock decides.
        _ => true,
    };
    has_ended
        && lock_file(&folder.join("lock"))
            .is_ok_and(|file| !matches!(try_lock(&file), Ok(Lock::Taken)))
}
