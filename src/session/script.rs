//! Runs a user's shell command at one vertex, and interprets its exit status. Searches of a tree
//! and bisections both use it.

use std::os::unix::process::ExitStatusExt;
use std::process::{Command, ExitStatus, Stdio};
use std::time::Duration;

use rustix::process::Signal;

use super::jobs::QueryJob;
use super::process::{self, MAX_OUTPUT};
use crate::base::error::{Error, Result};
use crate::base::progress::{Progress, check_cancelled};
use crate::search::Answer;
use crate::tree::Vertex;

/// What a command runs in: it names the vertices, prepares each run, and tidies up afterwards.
pub trait CommandContext {
    fn id(&self, vertex: Vertex) -> &str;

    /// The vertex as messages show it to a person.
    fn show(&self, vertex: Vertex) -> String;

    /// Gets ready for a run at `vertex`, and returns the command's standard input.
    fn enter(&self, vertex: Vertex, job: &QueryJob<'_>, shell: &mut Command) -> Result<String>;

    /// Tidies up after a run, and fails if the result of that run must not be used.
    fn leave(&self, _: Vertex, _: &QueryJob<'_>) -> Result<()> {
        Ok(())
    }
}

/// How a command gives its result.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum Role {
    /// The command prints its answer.
    #[default]
    Oracle,
    /// The command answers by its exit status, and what it prints goes to standard error.
    Test,
    /// The command prints a number, which a bisection compares with the numbers at its two ends.
    Measure,
}

/// How a run has ended. A hang or a crash is an error, unless it counts as a failure of the test.
pub enum Ending {
    /// The command exited with this status, and printed this text.
    Exited(ExitStatus, String),
    TimedOut,
    Crashed,
}

#[derive(Clone, Default)]
pub struct Script {
    pub text: String,
    pub role: Role,
    pub timeout: Option<Duration>,
    /// Whether a hang counts as a failure of the test, and does not stop the search.
    pub fails_by_timeout: bool,
    /// Whether a crash counts as a failure of the test, and does not stop the search.
    pub fails_by_signal: bool,
}

impl Script {
    /// Fails if `sh` cannot parse the command. This is checked beforehand because, in a run, a
    /// syntax error has the same exit status as an ordinary failure of a test.
    pub fn check_syntax(&self) -> Result<()> {
        let parsed = Command::new("sh").args(["-nc", &self.text]).stdin(Stdio::null()).output();
        parsed.ok().filter(|output| !output.status.success()).map_or(Ok(()), |output| {
            let why = String::from_utf8_lossy(&output.stderr);
            Err(Error::Failed(format!("the command cannot be run: {}", why.trim())))
        })
    }

    pub fn failure(&self, id: &str, what: impl std::fmt::Display) -> Error {
        let oracle = ["oracle", "test", "measure"][self.role as usize];
        Error::Failed(format!("at {id:?}, the {oracle} {what}"))
    }

    pub fn run(
        &self,
        context: &impl CommandContext,
        vertex: Vertex,
        job: &QueryJob<'_>,
    ) -> Result<Ending> {
        let mut shell = Command::new("sh");
        shell.args(["-c", &self.text]).env("KSPINE_VERTEX", context.id(vertex));
        shell.env("KSPINE_JOB", (job.slot + 1).to_string());
        shell.stdout(if self.role == Role::Test {
            std::io::stderr().into()
        } else {
            Stdio::piped()
        });
        let input = context.enter(vertex, job, &mut shell)?;
        let ran = check_cancelled(job).map(|()| process::run(shell, &input, self.timeout, job));
        context.leave(vertex, job)?;
        let what = match check_cancelled(job).and(ran)? {
            Err(error) => format!("could not be run: {error}"),
            Ok((_, output)) if output.len() > MAX_OUTPUT => {
                "printed far more than an answer".into()
            }
            Ok((None, _)) if self.fails_by_timeout => return Ok(Ending::TimedOut),
            Ok((None, _)) => format!("timed out after {:?}", self.timeout.unwrap_or_default()),
            Ok((Some(status), _)) if self.fails_by_signal && is_crash(status) => {
                return Ok(Ending::Crashed);
            }
            Ok((Some(status), output)) => {
                return Ok(Ending::Exited(status, String::from_utf8_lossy(&output).into()));
            }
        };
        Err(self.failure(context.id(vertex), what))
    }

    /// Runs the command as a test, and answers yes if it fails. A shell exits with 126 or 127 if it
    /// cannot run a command, so those count as a failure only if the test then passes at `control`.
    pub fn test(
        &self,
        context: &impl CommandContext,
        vertex: Vertex,
        control: Vertex,
        job: &QueryJob<'_>,
    ) -> Result<Answer<Vertex>> {
        let Ending::Exited(status, _) = self.run(context, vertex, job)? else {
            return Ok(Answer::Yes);
        };
        let what = match status.code() {
            Some(0) => return Ok(Answer::No),
            Some(125) => return Ok(Answer::Skip),
            Some(1..=124) => return Ok(Answer::Yes),
            Some(code @ (126 | 127)) => {
                if control != vertex {
                    let shown = context.show(control);
                    job.status(&format!("Exit status {code}; trying the test at {shown}"));
                    let ending = self.run(context, control, job)?;
                    if matches!(ending, Ending::Exited(status, _) if status.success()) {
                        return Ok(Answer::Yes);
                    }
                }
                format!(
                    "could not be run: its exit status was {code}, which a shell gives for a \
                     command that is missing or not executable. No answer was kept. If that is how \
                     the fault shows, make the test exit with 1"
                )
            }
            _ => format!("stopped the search ({status})"),
        };
        Err(self.failure(context.id(vertex), what))
    }
}

/// Whether the command was ended by a signal other than Ctrl-C's. A shell reports a signal as an
/// exit status of 128 plus the signal's number.
fn is_crash(status: ExitStatus) -> bool {
    let signal = status.signal().or(status.code().map(|code| code - 128));
    signal.is_some_and(|signal| (1..=64).contains(&signal) && signal != Signal::INT.as_raw())
}
