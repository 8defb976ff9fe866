//! A shell command as the oracle. Ids reach it through the environment and standard input alone.

use std::process::{Command, ExitStatus, Stdio};
use std::time::Duration;

use super::process::{self, MAX_OUTPUT};
use super::saved::Session;
use crate::base::error::{Error, Result};
use crate::base::progress::Progress;
use crate::base::words::excerpt;
use crate::search::{Answer, Question, Respondent, Response, Search};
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
    /// goes to standard error. A shell gives 126 and 127 for what it cannot run, so these count
    /// only if the test then passes at another vertex.
    pub fn test(command: impl Into<String>) -> Self {
        Self { is_test: true, ..Self::new(command) }
    }

    /// The most time that one run may take. The command and all that it started then get
    /// `SIGTERM`, and `SIGKILL` five seconds later.
    pub fn timeout(self, limit: Duration) -> Self {
        Self { timeout: Some(limit), ..self }
    }

    /// Labels that the command may print in place of ids. They must be for the search's tree.
    pub fn names(self, names: &'a Names<'a>) -> Self {
        Self { names: Some(names), ..self }
    }

    /// Where a line about each query goes. Cancelling there ends the command as a timeout does.
    pub fn progress(self, progress: &'a dyn Progress) -> Self {
        Self { progress, ..self }
    }

    /// Answers queries until the search is over.
    ///
    /// # Errors
    /// As for [`step`](Self::step), or [`Error::NoTarget`]. The answers stay in the session.
    pub fn run(&self, session: &mut Session<'_>) -> Result<()> {
        self.drive(session, usize::MAX)?;
        session.search().outcome().map(drop)
    }

    /// Answers the next query, and returns whether there was one.
    ///
    /// # Errors
    /// If the command cannot be run, fails or takes too long, or the session refuses its answer.
    pub fn step(&self, session: &mut Session<'_>) -> Result<bool> {
        let is_pending = session.search().pending().is_some();
        self.drive(session, 1).map(|()| is_pending)
    }

    pub(crate) fn drive(&self, session: &mut Session<'_>, turns: usize) -> Result<()> {
        let search = session.search();
        let unnamed = Names::none(search.tree());
        let names = self.names.unwrap_or(&unnamed);
        search.tree().check_same(names.tree, "the names are")?;
        if self.is_test && search.setup().model.question != Question::Under {
            return Err(Error::Invalid("a test can only answer yes/no questions".into()));
        }
        // A mistake in the syntax has the exit status of an ordinary failure.
        let parsed = Command::new("sh").args(["-nc", &self.command]).stdin(Stdio::null()).output();
        if let Some(output) = parsed.ok().filter(|output| !output.status.success()) {
            let why = String::from_utf8_lossy(&output.stderr);
            return Err(Error::Failed(format!("the command cannot be run: {}", why.trim())));
        }
        let mut asking = Asking { oracle: self, names };
        // A test that gave one answer to the very end may have been broken, and mended since.
        if let Some((vertex, then)) = search.only_answer().filter(|_| self.is_test && turns > 1)
            && !matches!(asking.respond(search, vertex)?, Response::Answer(now) if now == then)
        {
            self.progress
                .notice("The test no longer answers as it did, so the search starts again.");
            while session.undo()? {}
        }
        session.drive(&mut asking, turns, self.progress)
    }
}

struct Asking<'a> {
    oracle: &'a OracleCommand<'a>,
    names: &'a Names<'a>,
}

impl Respondent for Asking<'_> {
    fn respond(&mut self, search: &Search<'_>, vertex: Vertex) -> Result<Response> {
        let (number, shown) = (search.history().len() + 1, self.names.show(vertex));
        self.oracle.progress.status(&format!("Query {number}: {shown}"));
        let (status, output) = self.run(vertex)?;
        let text = String::from_utf8_lossy(&output);
        let line = || only_line(status, &text).map_err(|what| self.failure(vertex, what));
        let answer = match (search.setup().model.question, status.code()) {
            (Question::Direction, _) => direction(self.names, vertex, line()?)?,
            _ if !self.oracle.is_test => search.read(line()?.trim()),
            (_, Some(0)) => Answer::No,
            (_, Some(125)) => Answer::Skip,
            (_, Some(code @ (126 | 127))) => self.check_that_it_runs(search, vertex, code)?,
            (_, Some(1..=124)) => Answer::Yes,
            _ => return Err(self.failure(vertex, format!("stopped the search ({status})"))),
        };
        search.resolve(vertex, answer).map(Response::Answer)
    }
}

impl Asking<'_> {
    fn failure(&self, vertex: Vertex, what: String) -> Error {
        let oracle = if self.oracle.is_test { "test" } else { "oracle" };
        Error::Failed(format!("at {:?}, the {oracle} {what}", self.names.tree.id(vertex)))
    }

    fn run(&self, vertex: Vertex) -> Result<(ExitStatus, Vec<u8>)> {
        let (OracleCommand { command, is_test, timeout, progress, .. }, tree) =
            (self.oracle, self.names.tree);
        let parent = tree.tables().shape.parent(vertex).map_or("", |parent| tree.id(parent));
        let neighbours = tree.sorted_neighbours(vertex);
        let listing: String = neighbours.iter().flat_map(|&other| [tree.id(other), "\n"]).collect();
        let mut shell = Command::new("sh");
        shell
            .args(["-c", command])
            .env("KSPINE_VERTEX", tree.id(vertex))
            .env("KSPINE_PARENT", parent);
        shell.stdout(if *is_test { std::io::stderr().into() } else { Stdio::piped() });
        let what = match process::run(shell, &listing, *timeout, *progress) {
            Err(error) => format!("could not be run: {error}"),
            Ok((_, output)) if output.len() > MAX_OUTPUT => "printed far more than an id".into(),
            Ok((None, _)) => format!("timed out after {:?}", timeout.unwrap_or_default()),
            Ok((Some(status), output)) => return Ok((status, output)),
        };
        Err(self.failure(vertex, what))
    }

    /// Runs the test where it last passed, or else at the deepest vertex, and gives a yes if it
    /// passes there.
    fn check_that_it_runs(
        &self,
        search: &Search<'_>,
        vertex: Vertex,
        code: i32,
    ) -> Result<Answer<&str>> {
        let tree = self.names.tree;
        let passed = search.replies().rfind(|reply| reply.1 == Answer::No);
        let deepest = Vertex(tree.tables().shape.height());
        let control = passed.and_then(|reply| tree.find(reply.0)).unwrap_or(deepest);
        if control != vertex {
            let shown = self.names.show(control);
            self.oracle.progress.status(&format!("Exit status {code}; trying the test at {shown}"));
            if self.run(control)?.0.success() {
                return Ok(Answer::Yes);
            }
        }
        let what = format!(
            "could not be run: its exit status was {code}, which a shell gives for a command that \
             is missing or not executable. No answer was kept. If that is how the fault shows, \
             make the test exit with 1"
        );
        Err(self.failure(vertex, what))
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
