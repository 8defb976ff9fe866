//! Finds all the processes that a command has started, and ends them together with it.
//!
//! A process group is not enough: a command that uses the terminal must stay in kspine's group, and
//! programs such as `timeout` leave their group. So the processes are found by following parent ids
//! in the list of all processes. On Linux they are also found by a variable in their environment,
//! which a process keeps after its parent has died.

use std::collections::{HashMap, HashSet};
use std::io;
use std::process::{Child, Command};
use std::sync::Mutex;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::{Duration, Instant};

use rustix::process::{Pid, Signal, kill_process, kill_process_group};

use crate::base::memory::anonymous_of;

/// This lock is held while a user's command runs, and released once that command has been ended.
/// The signal handler waits for it before it ends the process.
pub static COMMAND_RUNNING: Mutex<()> = Mutex::new(());

/// How long the processes get between `SIGTERM` and `SIGKILL`, for their signal handlers to clean
/// up.
const GRACE: Duration = Duration::from_secs(5);

pub struct ProcessTree {
    /// The `KSPINE_RUN=…` entry in the command's environment, which no other run has.
    mark: String,
    members: HashSet<i32>,
}

impl ProcessTree {
    pub fn spawn(mut command: Command) -> io::Result<(Child, Self)> {
        static RUNS: AtomicU64 = AtomicU64::new(0);
        let run = format!("{}.{}", std::process::id(), RUNS.fetch_add(1, Relaxed));
        let child = command.env("KSPINE_RUN", &run).spawn()?;
        let members = [child.id() as i32].into();
        Ok((child, Self { mark: format!("KSPINE_RUN={run}"), members }))
    }

    /// Sends `SIGTERM` to all the processes, waits for them, and kills any that are left after
    /// `GRACE`.
    pub fn end(mut self, child: &mut Child) {
        // A stopped process, such as one that read the terminal from the background, acts on
        // `SIGTERM` only after `SIGCONT`.
        self.signal(child, &[Signal::TERM, Signal::CONT]);
        let started = Instant::now();
        while started.elapsed() < GRACE
            && (matches!(child.try_wait(), Ok(None)) | !self.find(&running()).is_empty())
        {
            std::thread::sleep(Duration::from_millis(10));
        }
        self.signal(child, &[Signal::KILL]);
        let _ = child.kill().and_then(|()| child.wait());
    }

    /// The bytes of anonymous memory that the processes hold now. Where there is no `/proc`, this is
    /// their resident memory, which includes the files that they map.
    pub fn memory(&mut self) -> Option<u64> {
        let members = self.find(&running());
        if cfg!(target_os = "linux") {
            return members.into_iter().filter_map(anonymous_of).reduce(|a, b| a + b);
        }
        let ids = Vec::from_iter(members.iter().map(i32::to_string)).join(",");
        let listed = Command::new("ps").args(["-o", "rss=", "-p", &ids]).output().ok()?.stdout;
        let kibibytes =
            std::str::from_utf8(&listed).ok()?.split_whitespace().map(str::parse::<u64>);
        kibibytes.flatten().map(|size| size << 10).reduce(|a, b| a + b)
    }

    fn signal(&mut self, child: &Child, signals: &[Signal]) {
        let group = Pid::from_child(child);
        let members = self.find(&running()).into_iter().filter_map(Pid::from_raw);
        // Members of the group get the signal through the group, and must not get it twice: a
        // second `SIGTERM` would cut a shell's trap short.
        let outside: Vec<_> =
            members.filter(|&member| rustix::process::getpgid(Some(member)) != Ok(group)).collect();
        for &signal in signals {
            let _ = kill_process_group(group, signal);
            outside.iter().for_each(|&member| _ = kill_process(member, signal));
        }
    }

    /// The members that are running, each before its children. They must be signalled in that
    /// order: a shell that saw its children end before its own signal came would go on as if they
    /// had finished, and not run its trap.
    fn find(&mut self, running: &[[i32; 2]]) -> Vec<i32> {
        self.members.retain(|member| running.iter().any(|process| process[0] == *member));
        let is_marked = |id: &i32| {
            let variables = std::fs::read(format!("/proc/{id}/environ")).unwrap_or_default();
            variables.split(|&byte| byte == 0).any(|variable| variable == self.mark.as_bytes())
        };
        self.members.extend(running.iter().map(|process| process[0]).filter(is_marked));
        while running
            .iter()
            .any(|[id, parent]| self.members.contains(parent) && self.members.insert(*id))
        {}
        let parents: HashMap<_, _> = running.iter().map(|&[id, parent]| (id, parent)).collect();
        let ancestors = |id| std::iter::successors(Some(id), |id| parents.get(id).copied());
        let mut members: Vec<_> = self.members.iter().copied().collect();
        // Sort by depth. The list of processes was not read at one instant, so its parent links may
        // form a cycle, which `take` guards against.
        members.sort_by_cached_key(|&id| ancestors(id).take(running.len() + 1).count());
        members
    }
}

/// The id and the parent's id of each process that has not ended, from `/proc` or else from `ps`.
fn running() -> Vec<[i32; 2]> {
    let stat = |entry: std::fs::DirEntry| {
        let stat = std::fs::read_to_string(entry.path().join("stat")).ok()?;
        Some(format!("{} {}\n", entry.file_name().to_str()?, stat.rsplit_once(')')?.1))
    };
    let mut lines: String =
        std::fs::read_dir("/proc").into_iter().flatten().flatten().filter_map(stat).collect();
    if lines.is_empty() {
        let listed =
            Command::new("ps").args(["-A", "-o", "pid=", "-o", "stat=", "-o", "ppid="]).output();
        lines =
            String::from_utf8_lossy(&listed.map(|output| output.stdout).unwrap_or_default()).into();
    }
    let process = |line: &str| match line.split_whitespace().take(3).collect::<Vec<_>>()[..] {
        [id, state, parent] if !state.starts_with('Z') => {
            Some([id.parse().ok()?, parent.parse().ok()?])
        }
        _ => None,
    };
    lines.lines().filter_map(process).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_parent_is_signalled_before_its_children() {
        let line: Vec<_> = (-40..-20).map(|id| [id, id + 1]).collect();
        let mut processes = ProcessTree { mark: "none".into(), members: [-25].into() };
        assert_eq!(processes.find(&line), (-40..=-25).rev().collect::<Vec<_>>());
    }
}
