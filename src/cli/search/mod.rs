//! `kspine search`: one search, answered by a known target, by a command or by a person.

mod menu;
mod outcome;
mod prompt;

use std::path::PathBuf;
use std::time::Duration;

use super::console::Console;
use super::duration::parse_duration;
use super::flags::{Flags, jobs, wrong_usage};
use super::graph_args::{GraphArgs, rooted_for};
use super::output::print;
use crate::base::error::{Context, Error, Result};
use crate::base::parallel::lock;
use crate::base::progress::Progress;
use crate::base::words::counted;
use crate::eval::TableFiles;
use crate::picture::Picture;
use crate::search::{Model, Purpose, Question, Setup, Simulated, TunedStrategy, strategy_for};
use crate::session::{COMMAND_RUNNING, OracleCommand, Session};
use crate::store::{Builder, Names};

/// Find one target, with a command or yourself as the oracle, as `git bisect` does
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  kspine search pipes.csv --prediction valve-7 --journal leak.journal      answer by hand
  kspine search pipes.csv --prediction valve-7 --oracle ./probe.sh --timeout 10m
  kspine search commits.txt --test ./check.sh --error-rate flaky           a flaky yes/no test
  kspine search nodes.dmp --names names.dmp --prior top-guesses.csv
  kspine search roads.mtx --prediction 40 --target 52 --strategy spine --picture search.svg")]
#[command(group = clap::ArgGroup::new("command").args(["oracle", "test"]))]
pub struct Args {
    /// Where the target probably is [default: nowhere, so search by centroids]
    #[arg(long, value_name = "V", allow_negative_numbers = true)]
    prediction: Option<String>,
    /// trace, centroid, spine, spine-topdown, spine-literal, robust, weighted, bayes or minimax, with
    /// any parameters as in spine:growth=4
    /// [default: weighted, or bayes if a setting or a skip needs it]
    #[arg(long, value_name = "S")]
    strategy: Option<TunedStrategy>,
    /// A shell command to run for each query. It gets the vertex in $KSPINE_VERTEX, its parent in
    /// $KSPINE_PARENT and its neighbours on standard input. It prints the neighbour toward the
    /// target or the vertex itself, or yes or no, or skip
    #[arg(long, value_name = "CMD")]
    oracle: Option<String>,
    /// A shell command that answers `--question under` as for `git bisect run`: exit status 0 is no
    /// (good), 125 is skip, and the rest of 1 to 127 is yes (bad)
    #[arg(long, value_name = "CMD")]
    test: Option<String>,
    /// The most time that one run of the command may take, such as 30, 90s, 10m or 2h
    #[arg(long, value_name = "TIME", requires = "command", value_parser = parse_duration)]
    timeout: Option<Duration>,
    /// Keep this many runs of the command under way, each with its own number in $KSPINE_JOB
    #[arg(long, short, value_name = "N", requires = "command", value_parser = jobs())]
    jobs: Option<usize>,
    /// Simulate the search for this target
    #[arg(long, value_name = "V", conflicts_with = "command", allow_negative_numbers = true)]
    target: Option<String>,
    /// Save each answer in this file, and resume from it
    #[arg(long, value_name = "FILE")]
    journal: Option<PathBuf>,
    /// Stop once a single candidate remains, without asking it
    #[arg(long)]
    no_confirm: bool,
    /// Draw the search in this file
    #[arg(long, value_name = "FILE.svg")]
    picture: Option<PathBuf>,
    /// Where the picture puts each vertex: a table of `vertex,x,y`, or a Matrix Market array
    /// [default: an EPANET file's own]
    #[arg(long, value_name = "FILE", requires = "picture")]
    coordinates: Option<PathBuf>,
    /// Print the target and the queries as JSON
    #[arg(long)]
    json: bool,
    #[command(flatten, next_help_heading = "What the oracle is like")]
    model: Flags<Model>,
    #[command(flatten, next_help_heading = "Tables that guide the search")]
    tables: Flags<TableFiles>,
    #[command(flatten)]
    graph: GraphArgs,
}

impl Args {
    /// The oracle's settings, without the tables. Wrong usage ends the process, before any long work.
    fn model(&self, files: &TableFiles) -> Model {
        let mut model = self.model.value.clone();
        if self.test.is_some() {
            if self.model.has("question") && model.question == Question::Direction {
                wrong_usage("--test answers yes or no, so it cannot go with --question direction");
            }
            model.question = Question::Under;
        }
        if self.target.is_none()
            && (model.faults != Default::default() || self.graph.has_spare_seed())
        {
            wrong_usage(
                "--true-error-rate, --false-alarm-rate, --skip-rate and --seed are for a \
                 simulation, with --target",
            );
        }
        let needs = [model.needs(), files.needs()];
        let named = self.strategy.map(|tuned| tuned.0.strategy);
        let needs_none = self.strategy.is_some_and(|tuned| tuned.0.ignores_prediction());
        let strategy = strategy_for(named, &needs.concat(), self.prediction.is_some(), needs_none);
        strategy.and(model.check()).map_or_else(|error| wrong_usage(error), |()| model)
    }

    pub fn run(self, console: &Console) -> Result<()> {
        let files = &self.tables.value;
        let mut model = self.model(files);
        files.check_present()?;
        self.coordinates
            .iter()
            .try_for_each(|path| path.metadata().map(drop).doing("open", path))?;
        self.picture.as_deref().map(Picture::claim).transpose()?;
        let tree = self.graph.open_with(rooted_for(model.question, Builder::new()), console)?;
        let names = files.read((&tree, self.graph.options()), &mut model, console)?;
        let picture = self
            .coordinates
            .iter()
            .try_fold(Picture::new(&names, console), Picture::read_coordinates)?;
        let resolve =
            |given: &Option<String>| given.as_deref().map(|text| names.vertex(text)).transpose();
        let (prediction, target) = (resolve(&self.prediction)?, resolve(&self.target)?);
        let purpose = target.map_or(Purpose::Real, |_| Purpose::Simulated);
        let (strategy, confirms) = (self.strategy.map(|tuned| tuned.0), !self.no_confirm);
        let setup = Setup { model, strategy, confirms, purpose, ..Setup::new(&tree) };
        let search = setup.search(prediction.map(|vertex| tree.id(vertex)))?;
        let dag = search.setup().dag;
        if let Some(target) =
            target.filter(|&target| dag.is_some_and(|dag| dag.place(target).is_none()))
        {
            return Err(Error::Invalid(format!("{:?} is not below the root", tree.id(target))));
        }
        for sentence in search.premise().into_iter().chain(search.guarantee_in_words()) {
            console.notice(&sentence);
        }
        // When a graph file is read, the status line says this already. A store has no such line.
        if let Some(others) = tree.info().left_out().filter(|_| self.graph.store().is_some()) {
            console.notice(&format!(
                "The search covers one component alone, and leaves out {others}."
            ));
        }
        let mut session = match &self.journal {
            Some(path) => Session::simulating(search, target, path, console)?,
            None => Session::new(search),
        };
        let command = self.oracle.as_ref().map(OracleCommand::new);
        match (target, command.or(self.test.as_ref().map(OracleCommand::test))) {
            (Some(target), _) => {
                if let Some(doubt) = setup.model.doubt() {
                    console.notice(doubt);
                }
                let stream = [self.graph.seed(), u64::MAX, target.0.into()];
                session.drive(&mut Simulated::new(target, stream), usize::MAX, console)?;
            }
            (None, Some(command)) => self.ask(command, &mut session, &names, console)?,
            (None, None) => {
                let mut person = prompt::Person::new(&names, self.graph.is_stdin())?;
                session.drive(&mut person, usize::MAX, console)?;
            }
        }
        let search = session.search();
        if self.json {
            search.doubts().iter().for_each(|doubt| console.notice(doubt));
        }
        let text =
            if self.json { outcome::as_json(search) } else { outcome::as_text(search, &names) };
        // A closed pipe must not hide that there is no target.
        let printed = print(text);
        let drawn =
            self.picture.iter().try_for_each(|path| Picture::save(&picture.svg(search)?, path));
        search.outcome().and(drawn).and(printed)
    }

    fn ask(
        &self,
        command: OracleCommand<'_>,
        session: &mut Session<'_>,
        names: &Names<'_>,
        console: &Console,
    ) -> Result<()> {
        let command = self.timeout.into_iter().fold(command, OracleCommand::timeout);
        let command = self.jobs.into_iter().fold(command, OracleCommand::jobs);
        let _asking = lock(&COMMAND_RUNNING);
        let asked = command.names(names).progress(console).drive(session, usize::MAX);
        let Err(error @ Error::Contradiction { earlier_vertex, .. }) = &asked else { return asked };
        let back = session.search().history().rev().take_while(|query| query.0 != earlier_vertex);
        let undo = format!("type `undo` {}", counted(back.count() as u64 + 1, "time", "times"));
        let advice = match self.journal {
            Some(_) => format!(
                "If the earlier answer is the wrong one, run this again without --oracle and \
                 {undo}. If the oracle is sometimes wrong, add `--error-rate learn`, which keeps \
                 the journal's answers."
            ),
            None => {
                "If the oracle is sometimes wrong, add `--error-rate learn`. With --journal, the \
                     answers are kept, and you can `undo` some by hand."
                    .into()
            }
        };
        Err(Error::Failed(format!("{error}.\n{advice}")))
    }
}
