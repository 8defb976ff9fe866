//! Runs one git command without a terminal, and collects its output.

use std::io::{self, Read};
use std::os::fd::{AsFd, OwnedFd};
use std::os::unix::process::CommandExt;
use std::process::{Child, Command, Output, Stdio};

use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::io::Errno;

use crate::session::ProcessTree;

/// Makes the command start in a new Unix session, which has no terminal. So Ctrl-C cannot stop it
/// half way, and any program that it starts to ask for a passphrase fails at once. With only a new
/// process group, that program would be stopped for good as soon as it read the terminal.
#[allow(unsafe_code)]
pub fn leave_terminal(command: &mut Command) {
    // SAFETY: the closure makes one system call, which is safe between `fork` and `exec`.
    unsafe { command.pre_exec(|| Ok(rustix::process::setsid().map(drop)?)) };
}

/// Runs the command, and returns its status and output. Returns `None` if the command was ended
/// early because `should_end` said so.
pub fn run(mut command: Command, should_end: impl FnMut() -> bool) -> io::Result<Option<Output>> {
    command.stdout(Stdio::piped()).stderr(Stdio::piped());
    let (mut child, processes) = ProcessTree::spawn(command)?;
    let output = collect(&mut child, should_end);
    if !matches!(output, Ok(Some(_))) {
        processes.end(&mut child);
    }
    output
}

/// Waits for the command to exit, rather than for its pipes to close. A background job that a hook
/// has started may hold the pipes open for ever.
fn collect(child: &mut Child, mut should_end: impl FnMut() -> bool) -> io::Result<Option<Output>> {
    let pipes = [child.stdout.take().map(OwnedFd::from), child.stderr.take().map(OwnedFd::from)];
    let (mut pipes, mut printed) =
        (pipes.map(|pipe| pipe.map(io::PipeReader::from)), [vec![], vec![]]);
    pipes.iter().flatten().try_for_each(|pipe| rustix::io::ioctl_fionbio(pipe, true))?;
    loop {
        let status = child.try_wait()?;
        for (pipe, bytes) in pipes.iter_mut().zip(&mut printed) {
            match pipe.as_mut().map(|pipe| pipe.read_to_end(bytes)) {
                Some(Err(error)) if error.kind() == io::ErrorKind::WouldBlock => {}
                Some(Err(error)) => return Err(error),
                _ => *pipe = None,
            }
        }
        if let Some(status) = status {
            let [stdout, stderr] = printed;
            return Ok(Some(Output { status, stdout, stderr }));
        } else if should_end() {
            return Ok(None);
        }
        let open = pipes.iter().flatten();
        let mut open: Vec<_> =
            open.map(|pipe| PollFd::from_borrowed_fd(pipe.as_fd(), PollFlags::IN)).collect();
        if open.is_empty() {
            // The command closes its pipes a moment before it can be waited for.
            std::thread::sleep(std::time::Duration::from_micros(50));
            continue;
        }
        match poll(&mut open, Some(&Timespec { tv_sec: 0, tv_nsec: 20_000_000 })) {
            Ok(_) | Err(Errno::INTR) => {}
            Err(error) => return Err(error.into()),
        }
    }
}
