//! Running a shell command once, with a limit on its time and its output.

use std::io::{self, Read, Seek, Write};
use std::os::unix::process::CommandExt;
use std::process::{Child, Command, ExitStatus, Stdio};
use std::time::{Duration, Instant};

use super::process_tree::{COMMAND_RUNNING, ProcessTree};
use crate::base::parallel::lock;
use crate::base::progress::Progress;

/// The most bytes of output that a command may print. It is far more than any id needs.
pub const MAX_OUTPUT: usize = 1 << 20;

/// The standard input for a command. It is a file and not a pipe, so that it does not matter
/// whether or when the command reads it.
fn input_file(input: &str) -> io::Result<Stdio> {
    let mut file = tempfile::tempfile()?;
    file.write_all(input.as_bytes())?;
    file.rewind().map(|()| file.into())
}

/// Runs the command, and returns its exit status and any piped output. The status is `None` if the
/// command had to be ended: by the timeout, by cancellation, or for printing too much.
pub fn run(
    mut shell: Command,
    input: &str,
    timeout: Option<Duration>,
    progress: &dyn Progress,
) -> io::Result<(Option<ExitStatus>, Vec<u8>)> {
    shell.stdin(input_file(input)?);
    if timeout.is_some() {
        // In a process group of its own, the command can be ended with all its children. Without a
        // timeout it stays in our group instead, so that it can use the terminal.
        shell.process_group(0);
    }
    let (mut child, processes) = ProcessTree::spawn(shell)?;
    let outcome = watch(&mut child, timeout, progress);
    if !matches!(outcome, Ok((Some(_), _))) || progress.is_cancelled() {
        processes.end(&mut child);
    }
    outcome
}

/// What a command prints within the time limit, whatever its exit status.
pub fn output_of(
    mut command: Command,
    timeout: Duration,
    progress: &dyn Progress,
) -> io::Result<String> {
    let _running = lock(&COMMAND_RUNNING);
    command.stdout(Stdio::piped()).stderr(Stdio::null());
    let (_, output) = run(command, "", Some(timeout), progress)?;
    Ok(String::from_utf8_lossy(&output).into_owned())
}

/// Waits for the command to exit, rather than for its output to close. A server that the command
/// started may hold the output open for ever.
fn watch(
    child: &mut Child,
    timeout: Option<Duration>,
    progress: &dyn Progress,
) -> io::Result<(Option<ExitStatus>, Vec<u8>)> {
    let mut pipe = child.stdout.take();
    if let Some(pipe) = &pipe {
        rustix::io::ioctl_fionbio(pipe, true)?;
    }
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
