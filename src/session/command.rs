//! A shell command as the oracle. Vertex ids reach the command only through its environment and its
//! standard input, and are never put into its text.

use std::process::{Command, ExitStatus};
use std::time::Duration;

use super::asking::Prober;
use super::jobs::QueryJob;
use super::saved::Session;
use super::script::{CommandContext, Ending, Role, Script};
use crate::base::error::{Error, Result};
use crate::base::progress::Progress;
use crate::base::words::excerpt;
use crate::search::{Answer, Question, Search, Setup};
use crate::store::Names;
use crate::tree::Vertex;

/// A command that `sh` runs once for each query, as `kspine search --oracle` and `--test` do.
///
/// It gets the vertex in `KSPINE_VERTEX`, its parent in `KSPINE_PARENT`, which is empty at the
/// root, and its neighbours on standard input, one a line. In a history with merges it gets no
/// parent, and as neighbours the vertices directly below.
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
    script: Script,
    jobs: usize,
    names: Option<&'a Names<'a>>,
    progress: &'a dyn Progress,
}

impl<'a> OracleCommand<'a> {
    /// A command that prints its answer as one line: a neighbour, the vertex itself or `here`;
    /// `yes` or `no`; or `skip`. Any exit status but 0 is an error.
    pub fn new(command: impl Into<String>) -> Self {
        let script = Script { text: command.into(), ..Script::default() };
        Self { script, jobs: 1, names: None, progress: &() }
    }

    /// A command that answers yes/no questions by its exit status, as for `git bisect run`: 0 is
    /// no, 125 is a skip, the rest of 1 to 127 is yes, and any other is an error. What it prints
    /// goes to standard error. A shell gives 126 and 127 for what it cannot run, so these count
    /// only if the test then passes at another vertex.
    pub fn test(command: impl Into<String>) -> Self {
        let oracle = Self::new(command);
        Self { script: Script { role: Role::Test, ..oracle.script }, ..oracle }
    }

    /// The most time that one run may take. The command and all that it started then get
    /// `SIGTERM`, and `SIGKILL` five seconds later.
    pub fn timeout(self, limit: Duration) -> Self {
        Self { script: Script { timeout: Some(limit), ..self.script }, ..self }
    }

    /// How many runs [`run`](Self::run) keeps under way, from 1 to 256. Their queries are chosen
    /// together. If an answer makes a run useless, that run is ended as if it had timed out. Each
    /// run under way has a different number in `KSPINE_JOB`, from 1 to `jobs`.
    pub fn jobs(self, jobs: usize) -> Self {
        Self { jobs, ..self }
    }

    /// Labels that the command may print in place of ids. They must be for the search's tree.
    pub fn names(self, names: &'a Names<'a>) -> Self {
        Self { names: Some(names), ..self }
    }

    /// Where a line about each query goes. If `progress` cancels the work, the command is ended as
    /// if it had timed out.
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
        if self.script.role == Role::Test && search.setup().model.question != Question::Under {
            return Err(Error::Invalid("a test can only answer yes/no questions".into()));
        }
        self.script.check_syntax()?;
        let prober = CommandProber { script: &self.script, names, setup: search.setup().clone() };
        session.ask(&prober, self.jobs.min(turns), turns, self.progress)
    }
}

/// Runs an [`OracleCommand`]'s script at the vertices of a tree, and reads its answers.
struct CommandProber<'a> {
    script: &'a Script,
    names: &'a Names<'a>,
    setup: Setup<'a>,
}

impl Prober for CommandProber<'_> {
    fn begin(&self, search: &Search<'_>, vertex: Vertex, job: &QueryJob<'_>) -> Vertex {
        job.status(&format!("Query {}: {}", job.number, self.show(vertex)));
        search.last_to_say(Answer::No)
    }

    fn probe(&self, vertex: Vertex, control: Vertex, job: &QueryJob<'_>) -> Result<Answer<Vertex>> {
        if self.is_test() {
            return self.script.test(self, vertex, control, job);
        }
        let Ending::Exited(status, output) = self.script.run(self, vertex, job)? else {
            return Err(self.script.failure(self.id(vertex), "gave no answer"));
        };
        let line = only_line(status, &output);
        let line = line.map_err(|what| self.script.failure(self.id(vertex), what))?;
        let answer = match self.setup.model.question {
            Question::Direction => direction(self.names, vertex, line)?,
            Question::Under => self.setup.answer_of(line.trim()),
        };
        self.setup.resolve(vertex, answer)
    }

    fn is_test(&self) -> bool {
        self.script.role == Role::Test
    }
}

impl CommandContext for CommandProber<'_> {
    fn id(&self, vertex: Vertex) -> &str {
        self.names.tree.id(vertex)
    }

    fn show(&self, vertex: Vertex) -> String {
        self.names.show(vertex)
    }

    fn enter(&self, vertex: Vertex, _: &QueryJob<'_>, shell: &mut Command) -> Result<String> {
        let tree = self.names.tree;
        let (parent, neighbours) = match self.setup.dag {
            Some(dag) => (None, dag.next_below(vertex).collect()),
            None => (tree.tables().shape.parent(vertex), tree.sorted_neighbours(vertex)),
        };
        shell.env("KSPINE_PARENT", parent.map_or("", |parent| tree.id(parent)));
        Ok(neighbours.iter().flat_map(|&other| [tree.id(other), "\n"]).collect())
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

/// Reads a line of output as a direction. If a neighbour's id or label is `here` or `skip`, the
/// line means that neighbour.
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
        // This answer will be refused. A label is turned into its id, so that the error can say
        // why.
        (None, text) => Answer::Toward(names.known(text).map_or(text, |other| tree.id(other))),
    })
}
