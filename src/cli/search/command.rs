//! A shell command as the oracle. Ids reach it through the environment and standard input alone.

use std::io::{self, Read, Seek, Write};
use std::os::unix::process::CommandExt;
use std::process::{Child, Command, ExitStatus, Stdio};
use std::time::{Duration, Instant};

use rustix::process::{Pid, Signal, kill_process_group};

use super::session::Session;
use crate::base::error::{Error, Result};
use crate::base::parallel::lock;
use crate::base::progress::Progress;
use crate::base::words::excerpt;
use crate::cli::signals::ORACLE;
use crate::store::Names;

/// Far more than any id.
const MAX_OUTPUT: usize = 1 << 20;

pub fn drive(
    session: &mut Session<'_>,
    command: &str,
    timeout: Option<Duration>,
    names: &Names<'_>,
    progress: &dyn Progress,
) -> Result<()> {
    let tree = session.search.tree();
    while let Some(vertex) = session.next_query() {
        let (id, neighbours) = (tree.id(vertex), tree.sorted_neighbours(vertex));
        progress.notice(&format!(
            "Query {}: {}",
            session.search.history().len() + 1,
            names.show(vertex)
        ));
        let failed = |what: String| Error::Failed(format!("at {id:?}, the oracle {what}"));
        let listing: String = neighbours.iter().flat_map(|&other| [tree.id(other), "\n"]).collect();
        let output = match ask(command, id, &listing, timeout)
            .map_err(|error| Error::io("run the oracle", error))?
        {
            (_, output) if output.len() > MAX_OUTPUT => {
                return Err(failed("printed far more than an id".into()));
            }
            (None, _) => {
                return Err(failed(format!("timed out after {:?}", timeout.unwrap_or_default())));
            }
            (Some(status), _) if !status.success() => {
                return Err(failed(format!("failed ({status})")));
            }
            (_, output) => output,
        };
        let text = String::from_utf8_lossy(&output);
        let line = match text.lines().filter(|line| !line.trim().is_empty()).collect::<Vec<_>>()[..]
        {
            [line] => line,
            [] => return Err(failed("printed no answer".into())),
            _ => {
                return Err(failed(format!(
                    "printed several lines, {}; send all but the answer to standard error",
                    excerpt(&output)
                )));
            }
        };
        // An id may itself start or end with a blank.
        let choices = || neighbours.iter().copied().chain([vertex]);
        let picked = names
            .pick(line, choices())?
            .map_or_else(|| names.pick(line.trim(), choices()), |exact| Ok(Some(exact)))?;
        let picked = picked.or((line.trim() == "here").then_some(vertex));
        session.answer(picked.map_or(line.trim(), |answer| tree.id(answer)))?;
    }
    Ok(())
}

/// Runs the command once. Returns its exit status, unless it had to be killed, and its output.
fn ask(
    command: &str,
    vertex: &str,
    neighbours: &str,
    timeout: Option<Duration>,
) -> io::Result<(Option<ExitStatus>, Vec<u8>)> {
    // A file, not a pipe, so that it does not matter whether the command reads it.
    let mut input = tempfile::tempfile()?;
    input.write_all(neighbours.as_bytes())?;
    input.rewind()?;
    let mut shell = Command::new("sh");
    shell.arg("-c").arg(command).env("KSPINE_VERTEX", vertex).stdin(input).stdout(Stdio::piped());
    if timeout.is_some() {
        // A group can be killed whole. Without a timeout, the command keeps the terminal instead.
        shell.process_group(0);
    }
    let mut child = {
        let mut running = lock(&ORACLE);
        let child = shell.spawn()?;
        *running = Some(Pid::from_child(&child));
        child
    };
    let outcome = watch(&mut child, timeout);
    if !matches!(outcome, Ok((Some(_), _))) {
        let _ = kill_process_group(Pid::from_child(&child), Signal::KILL);
        let _ = child.kill().and_then(|()| child.wait());
    }
    *lock(&ORACLE) = None;
    outcome
}

/// Waits for the command to exit rather than for its output to close, which a server that it
/// started may hold open for ever.
fn watch(
    child: &mut Child,
    timeout: Option<Duration>,
) -> io::Result<(Option<ExitStatus>, Vec<u8>)> {
    let mut pipe = child.stdout.take().ok_or(io::ErrorKind::BrokenPipe)?;
    rustix::io::ioctl_fionbio(&pipe, true)?;
    let (started, mut output) = (Instant::now(), Vec::new());
    loop {
        let status = child.try_wait()?;
        match (&mut pipe).take(MAX_OUTPUT as u64).read_to_end(&mut output) {
            Err(error) if error.kind() != io::ErrorKind::WouldBlock => return Err(error),
            _ => {}
        }
        if status.is_some()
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
