//! Whose a staging folder is, and whether that process has ended.
//!
//! A lock cannot tell, since on a cluster it may hold on one node only. So the folder's name has a
//! hash of the machine and the number of the process, and only that machine judges it.

use std::fs;
use std::path::Path;
use std::sync::LazyLock;
use std::time::Duration;

use rustix::io::Errno;
use rustix::process::{Pid, test_kill_process};
use twox_hash::XxHash3_64;

use super::support::{Lock, lock_file, try_lock};

const PREFIX: &str = ".kspine-scratch-";

/// Another machine's folder is taken for abandoned when nothing in it has changed for this long.
const PATIENCE: Duration = Duration::from_secs(7 * 24 * 3600);

/// What processes share if they can see each other: the host, and on Linux the namespace.
static MACHINE: LazyLock<String> = LazyLock::new(|| {
    let namespace = fs::read_link("/proc/self/ns/pid").unwrap_or_default();
    let name =
        [rustix::system::uname().nodename().to_bytes(), namespace.as_os_str().as_encoded_bytes()]
            .concat();
    format!("{:016x}", XxHash3_64::oneshot(&name))
});

/// How the names of this process's folders start.
pub fn own_prefix() -> String {
    format!("{PREFIX}{}-{}-", *MACHINE, std::process::id())
}

fn is_idle(folder: &Path) -> bool {
    let inside = fs::read_dir(folder.join("new")).into_iter().flatten().flatten();
    let mut paths = inside.map(|entry| entry.path()).chain([folder.join("new"), folder.to_owned()]);
    let age = |path: &Path| {
        path.metadata().ok()?.modified().ok().map(|time| time.elapsed().unwrap_or_default())
    };
    paths.all(|path| age(&path).is_none_or(|age| age > PATIENCE))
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
        // Earlier releases left only their lock to go by.
        _ => true,
    };
    has_ended
        && lock_file(&folder.join("lock"))
            .is_ok_and(|file| !matches!(try_lock(&file), Ok(Lock::Taken)))
}
