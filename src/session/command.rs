//! A shell command as the oracle. Ids reach it through the environment and standard input alone.

use std::process::{Command, ExitStatus, Stdio};
use std::time::Duration;

use super::process::{self, MAX_OUTPUT};
use super::saved::Session;
use crate::base::error::{Error, Result};
use crate::base::progress::{Progress, check_cancelled};
use crate::base::words::excerpt;
use crate::search::{Answer, Question};
use crate::store::Names;
use crate::tree::Vertex;

/// A command that `sh` runs once for each query, as `kspine search --oracle` and `--test` do.
///
/// It gets the vertex in `KSPINE_VERTEX`, its parent in `KSPINE_PARENT`, which is empty at the
/// root, and its neighbours on standard input, one a line.
///
/// ```
/// use kspine::{OracleCommand, Question, Session, Setup, Tree};
///
/// let commits = Tree::from_rooted_edges(0, (0..100).map(|i| (i, i + 1)))?;
/// let mut session = Session::new(Setup::new(&commits).question(Question::Under).search(None)?);
/// OracleCommand::test("[ $KSPINE_VERTEX -gt 43 ]").run(&mut session)?;
/// assert_eq!(session.search().target(), Some("43"));
/// # Ok::<(), kspine::Error>(())
/// ```
#[derive(Clone)]
#[must_use]
pub struct OracleCommand<'a> {
    command: String,
    /// It answers by its exit status.
    is_test: bool,
    timeout: Option<Duration>,
    names: Option<&'a Names<'a>>,
    progress: &'a dyn Progress,
}

impl<'a> OracleCommand<'a> {
    /// A command that prints its answer as one line: a neighbour, the vertex itself or `here`;
    /// `yes` or `no`; or `skip`. Any exit status but 0 is an error.
    pub fn new(command: impl Into<String>) -> Self {
        Self { command: command.into(), is_test: false, timeout: None, names: None, progress: &() }
    }

    /// A command that answers yes/no questions by its exit status, as for `git bisect run`: 0 is
    /// no, 125 is a skip, the rest of 1 to 127 is yes, and any other is an error. What it prints
    /// goes to standard error.
    pub fn test(command: impl Into<String>) -> Self {
        Self { is_test: true, ..Self::new(command) }
    }

    /// The most time that one run may take. The command then runs in a process group of its own,
    /// which is killed whole.
    pub fn timeout(self, limit: Duration) -> Self {
        Self { timeout: Some(limit), ..self }
    }

    /// Labels that the command may print in place of ids. They must be for the search's tree.
    pub fn names(self, names: &'a Names<'a>) -> Self {
        Self { names: Some(names), ..self }
    }

    /// Where a line about each query goes. Cancelling there kills the command.
    pub fn progress(self, progress: &'a dyn Progress) -> Self {
        Self { progress, ..self }
    }

    /// Answers queries until the search is over.
    ///
    /// # Errors
    /// As for [`step`](Self::step). The answers before that stay in the session.
    pub fn run(&self, session: &mut Session<'_>) -> Result<()> {
        while self.step(session)? {}
        Ok(())
    }

    /// Answers the next query, and returns whether there was one.
    ///
    /// # Errors
    /// If the command fails or takes too long, or the session refuses its answer.
    pub fn step(&self, session: &mut Session<'_>) -> Result<bool> {
        let search = session.search();
        let (tree, question) = (search.tree(), search.setup().model.question);
        let unnamed = Names::none(tree);
        let names = self.names.unwrap_or(&unnamed);
        tree.check_same(names.tree, "the names are")?;
        if self.is_test && question != Question::Under {
            return Err(Error::Invalid("a test can only answer yes/no questions".into()));
        }
        let Some(vertex) = search.pending() else { return Ok(false) };
        self.progress.status(&format!(
            "Query {}: {}",
            search.history().len() + 1,
            names.show(vertex)
        ));
        let failed = |what: String| {
            let oracle = if self.is_test { "test" } else { "oracle" };
            Error::Failed(format!("at {:?}, the {oracle} {what}", tree.id(vertex)))
        };
        let asked = self.ask(names, vertex).map_err(failed);
        let (status, output) =
            asked.map_err(|error| check_cancelled(self.progress).err().unwrap_or(error))?;
        let text = String::from_utf8_lossy(&output);
        let answer = if self.is_test {
            self.verdict(status).map_err(failed)?
        } else {
            let line = only_line(status, &text).map_err(failed)?;
            match question {
                Question::Under => search.read(line.trim()),
                Question::Direction => direction(names, vertex, line)?,
            }
        };
        session.reply(answer).map(|()| true)
    }

    fn ask(&self, names: &Names<'_>, vertex: Vertex) -> Result<(ExitStatus, Vec<u8>), String> {
        let tree = names.tree;
        let parent = tree.tables().shape.parent(vertex).map_or("", |parent| tree.id(parent));
        let neighbours = tree.sorted_neighbours(vertex);
        let listing: String = neighbours.iter().flat_map(|&other| [tree.id(other), "\n"]).collect();
        let mut shell = Command::new("sh");
        shell
            .arg("-c")
            .arg(&self.command)
            .env("KSPINE_VERTEX", tree.id(vertex))
            .env("KSPINE_PARENT", parent);
        shell.stdout(if self.is_test { std::io::stderr().into() } else { Stdio::piped() });
        match process::run(shell, &listing, self.timeout, self.progress) {
            Err(error) => Err(format!("could not be run: {error}")),
            Ok((_, output)) if output.len() > MAX_OUTPUT => {
                Err("printed far more than an id".into())
            }
            Ok((None, _)) => Err(format!("timed out after {:?}", self.timeout.unwrap_or_default())),
            Ok((Some(status), output)) => Ok((status, output)),
        }
    }

    fn verdict(&self, status: ExitStatus) -> Result<Answer<&'static str>, String> {
        if let Some(code @ (126 | 127)) = status.code() {
            self.progress.notice(&format!(
                "The test's exit status was {code}, which counts as yes. A shell also gives it for \
                 a command that it cannot find or run."
            ));
        }
        match status.code() {
            Some(0) => Ok(Answer::No),
            Some(125) => Ok(Answer::Skip),
            Some(1..=127) => Ok(Answer::Yes),
            _ => Err(format!("stopped the search ({status})")),
        }
    }
}

fn only_line(status: ExitStatus, output: &str) -> Result<&str, String> {
    match output.lines().filter(|line| !line.trim().is_empty()).collect::<Vec<_>>()[..] {
        _ if !status.success() => Err(format!("failed ({status})")),
        [line] => Ok(line),
        [] => Err("printed no answer".into()),
        _ => Err(format!(
            "printed several lines, {}; send all but the answer to standard error",
            excerpt(output.as_bytes())
        )),
    }
}

/// A neighbour's id or label comes before the words `here` and `skip`.
fn direction<'a>(names: &Names<'a>, vertex: Vertex, line: &'a str) -> Result<Answer<&'a str>> {
    let (tree, neighbours) = (names.tree, names.tree.sorted_neighbours(vertex));
    let choices = || neighbours.iter().copied().chain([vertex]);
    // An id may itself start or end with a blank.
    let exact = names.pick(line, choices())?;
    let picked =
        exact.map_or_else(|| names.pick(line.trim(), choices()), |exact| Ok(Some(exact)))?;
    Ok(match (picked, line.trim()) {
        (Some(next), _) => Answer::Toward(tree.id(next)),
        (None, "here") => Answer::Toward(tree.id(vertex)),
        (None, "skip" | "#skip") => Answer::Skip,
        // It will be refused, and by its id the error can say why.
        (None, text) => Answer::Toward(names.known(text).map_or(text, |other| tree.id(other))),
    })
}
