//! Running a shell command once, with a limit on its time and its output.

use std::io::{self, Read, Seek, Write};
use std::os::unix::process::CommandExt;
use std::process::{Child, Command, ExitStatus, Stdio};
use std::time::{Duration, Instant};

use super::process_tree::ProcessTree;
use crate::base::progress::Progress;

/// Far more than any id.
pub const MAX_OUTPUT: usize = 1 << 20;

/// A file, not a pipe, so that it does not matter whether or when a command reads it.
fn input_file(input: &str) -> io::Result<Stdio> {
    let mut file = tempfile::tempfile()?;
    file.write_all(input.as_bytes())?;
    file.rewind().map(|()| file.into())
}

/// Returns the command's exit status, unless it had to be ended, and its output if that is piped.
pub fn run(
    mut shell: Command,
    input: &str,
    timeout: Option<Duration>,
    progress: &dyn Progress,
) -> io::Result<(Option<ExitStatus>, Vec<u8>)> {
    shell.stdin(input_file(input)?);
    if timeout.is_some() {
        // A group can be ended whole. Without a timeout, the command keeps the terminal instead.
        shell.process_group(0);
    }
    let (mut child, family) = ProcessTree::spawn(shell)?;
    let outcome = watch(&mut child, timeout, progress);
    if !matches!(outcome, Ok((Some(_), _))) || progress.is_cancelled() {
        family.end(&mut child);
    }
    outcome
}

/// Waits for the command to exit rather than for its output to close, which a server that it
/// started may hold open for ever.
fn watch(
    child: &mut Child,
    timeout: Option<Duration>,
    progress: &dyn Progress,
) -> io::Result<(Option<ExitStatus>, Vec<u8>)> {
    let mut pipe = child.stdout.take();
    pipe.iter().try_for_each(|pipe| rustix::io::ioctl_fionbio(pipe, true))?;
    let (started, mut output) = (Instant::now(), Vec::new());
    loop {
        let status = child.try_wait()?;
        match pipe.as_mut().map(|pipe| pipe.take(MAX_OUTPUT as u64).read_to_end(&mut output)) {
            Some(Err(error)) if error.kind() != io::ErrorKind::WouldBlock => return Err(error),
            _ => {}
        }
        if status.is_some()
            || progress.is_cancelled()
            || output.len() > MAX_OUTPUT
            || timeout.is_some_and(|limit| started.elapsed() > limit)
        {
            return Ok((status, output));
        }
        std::thread::sleep(
            (started.elapsed() / 8).clamp(Duration::from_micros(200), Duration::from_millis(50)),
        );
    }
}
