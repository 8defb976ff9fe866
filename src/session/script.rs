//! What the exit status of a user's shell command means, wherever it is run.

use std::os::unix::process::ExitStatusExt;
use std::process::{Command, ExitStatus, Stdio};
use std::time::Duration;

use super::jobs::Job;
use super::process::{self, MAX_OUTPUT};
use crate::base::error::{Error, Result};
use crate::base::progress::{Progress, check_cancelled};
use crate::search::Answer;
use crate::tree::Vertex;

/// Where a command runs.
pub trait Place {
    fn id(&self, vertex: Vertex) -> &str;

    /// The vertex as a person knows it.
    fn show(&self, vertex: Vertex) -> String;

    /// Gets ready for a run at `vertex`, and returns the command's standard input.
    fn enter(&self, vertex: Vertex, job: &Job<'_>, shell: &mut Command) -> Result<String>;

    /// Tidies up after that run, and fails if its result cannot count.
    fn leave(&self, _: Vertex, _: &Job<'_>) -> Result<()> {
        Ok(())
    }
}

#[derive(Clone, Copy, Default, PartialEq)]
pub enum Role {
    /// It prints its answer.
    #[default]
    Oracle,
    /// It answers by its exit status, and what it prints goes to standard error.
    Test,
    /// It prints a number.
    Measure,
}

/// How a run has ended. A hang or a crash is an error, unless it counts as a failure of the test.
pub enum Ending {
    /// With what it printed.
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
    /// The same for a crash.
    pub fails_by_signal: bool,
}

impl Script {
    /// A mistake in the syntax has the exit status of an ordinary failure.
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

    pub fn run(&self, place: &impl Place, vertex: Vertex, job: &Job<'_>) -> Result<Ending> {
        let mut shell = Command::new("sh");
        shell.args(["-c", &self.text]).env("KSPINE_VERTEX", place.id(vertex));
        shell.env("KSPINE_JOB", (job.slot + 1).to_string());
        shell.stdout(if self.role == Role::Test {
            std::io::stderr().into()
        } else {
            Stdio::piped()
        });
        let input = place.enter(vertex, job, &mut shell)?;
        let ran = check_cancelled(job).map(|()| process::run(shell, &input, self.timeout, job));
        place.leave(vertex, job)?;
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
        Err(self.failure(place.id(vertex), what))
    }

    /// A yes if the test fails. A shell gives 126 and 127 for what it cannot run, so these count
    /// only if the test then passes at `control`.
    pub fn test(
        &self,
        place: &impl Place,
        [vertex, control]: [Vertex; 2],
        job: &Job<'_>,
    ) -> Result<Answer<Vertex>> {
        let Ending::Exited(status, _) = self.run(place, vertex, job)? else {
            return Ok(Answer::Yes);
        };
        let what = match status.code() {
            Some(0) => return Ok(Answer::No),
            Some(125) => return Ok(Answer::Skip),
            Some(1..=124) => return Ok(Answer::Yes),
            Some(code @ (126 | 127)) => {
                if control != vertex {
                    let shown = place.show(control);
                    job.status(&format!("Exit status {code}; trying the test at {shown}"));
                    if matches!(self.run(place, control, job)?, Ending::Exited(status, _) if status.success())
                    {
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
        Err(self.failure(place.id(vertex), what))
    }
}

/// A shell reports a signal as 128 more than its number. Ctrl-C is no crash.
fn is_crash(status: ExitStatus) -> bool {
    let signal = status.signal().or(status.code().map(|code| code - 128));
    signal.is_some_and(|signal| (1..=64).contains(&signal) && signal != signal_hook::consts::SIGINT)
}
