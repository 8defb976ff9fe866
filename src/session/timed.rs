//! Runs a program once, and measures how long it takes.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::os::unix::process::CommandExt;
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use rustix::process::{Pid, WaitId, WaitIdOptions, waitid};

use super::process_tree::{COMMAND_RUNNING, ProcessTree};
use crate::base::error::{Error, Result};
use crate::base::load::processor_seconds;
use crate::base::parallel::lock;
use crate::base::progress::{Progress, check_cancelled};
use crate::base::words::rounded;

/// How often the time limit and cancellation are checked. Memory is sampled at least this often.
const POLL: Duration = Duration::from_millis(20);

/// How many of the last bytes of a program's standard error are searched for why it failed.
const ERROR_BYTES: u64 = 16 << 10;

/// The most characters of that reason that are kept.
const REASON_LENGTH: usize = 300;

/// What one run of some work took.
#[derive(Clone, Copy)]
pub struct Cost {
    /// The wall time.
    pub seconds: f64,
    pub processor_seconds: f64,
    /// The most memory, if that was measured.
    pub peak_bytes: Option<u64>,
}

#[derive(Clone, Copy)]
pub struct TimedRun<'a> {
    pub timeout: Option<Duration>,
    /// Sample the memory of all the program's processes. That disturbs the time.
    pub measures_memory: bool,
    pub progress: &'a dyn Progress,
}

impl TimedRun<'_> {
    /// Runs the command, with no input and with its output discarded. Nothing that it has started
    /// outlives this call. An error's message continues a sentence that starts with "it".
    pub fn run(self, mut command: Command) -> Result<Cost> {
        let _running = lock(&COMMAND_RUNNING);
        check_cancelled(self.progress)?;
        let unstarted = |error| Error::Failed(format!("could not be run: {error}"));
        let errors = tempfile::tempfile().map_err(unstarted)?;
        command.stdin(Stdio::null()).stdout(Stdio::null()).process_group(0);
        command.stderr(errors.try_clone().map_err(unstarted)?);

        let (processor_before, started) = (processor_seconds(), Instant::now());
        let (mut child, processes) = ProcessTree::spawn(command).map_err(unstarted)?;
        let cost = self.watch(&mut child, processes, (started, processor_before));
        check_cancelled(self.progress)?;
        let Some(cost) = cost else {
            let limit = rounded(self.timeout.unwrap_or_default().as_secs_f64());
            return Err(Error::Failed(format!("timed out after {limit} s")));
        };
        match child.wait().map_err(unstarted)? {
            status if status.success() => Ok(cost),
            status => {
                let reason = reason(errors).ok().flatten().map(|line| format!(": {line}"));
                Err(Error::Failed(format!("failed ({status}){}", reason.unwrap_or_default())))
            }
        }
    }

    /// Waits for the child, and then ends all of its processes. Returns `None` if the child had to
    /// be ended too.
    fn watch(
        self,
        child: &mut Child,
        mut processes: ProcessTree,
        (started, processor_before): (Instant, f64),
    ) -> Option<Cost> {
        let (sender, exited) = crossbeam_channel::bounded(1);
        let id = Pid::from_child(child);
        // Polling would round the time up, so a thread blocks until the exit. It leaves the exit
        // status for `child` to collect.
        std::thread::spawn(move || {
            let options = WaitIdOptions::EXITED | WaitIdOptions::NOWAIT;
            let _ = rustix::io::retry_on_intr(|| waitid(WaitId::Pid(id), options));
            sender.send(started.elapsed())
        });
        let mut peak_bytes = None;
        let time = loop {
            let mut pause = POLL;
            if self.measures_memory {
                peak_bytes = peak_bytes.max(processes.memory());
                pause = (started.elapsed() / 16).min(POLL);
            }
            let time = exited.recv_timeout(pause).ok();
            let is_late = self.timeout.is_some_and(|limit| started.elapsed() > limit);
            if time.is_some() || is_late || self.progress.is_cancelled() {
                break time;
            }
        };
        // A child's processor time is counted only once its exit status has been collected.
        let _ = child.try_wait();
        let processor_seconds = processor_seconds() - processor_before;
        processes.end(child);
        time.map(|time| Cost { seconds: time.as_secs_f64(), processor_seconds, peak_bytes })
    }
}

/// The line of a program's standard error that best says why it failed: the first that starts with
/// `error`, as kspine's messages do, or else the last, as in a Python traceback.
fn reason(mut errors: File) -> io::Result<Option<String>> {
    errors.seek(SeekFrom::Start(errors.metadata()?.len().saturating_sub(ERROR_BYTES)))?;
    let mut bytes = Vec::new();
    errors.take(ERROR_BYTES).read_to_end(&mut bytes)?;
    let text = String::from_utf8_lossy(&bytes);
    let lines = || text.lines().map(str::trim).filter(|line| !line.is_empty());
    let line = lines().find(|line| line.starts_with("error")).or_else(|| lines().next_back());
    Ok(line.map(|line| line.chars().take(REASON_LENGTH).collect()))
}
