//! `kspine bisect`: find the commit that brought a fault, a fix or a slowdown.

mod outcome;
mod prompt;

use std::path::PathBuf;
use std::time::Duration;

use super::console::Console;
use super::duration::parse_duration;
use super::flags::{Flags, FromFlags, jobs, wrong_usage};
use super::signals::interrupt;
use crate::base::error::Result;
use crate::base::parallel::lock;
use crate::bisect::{Bisection, Sought};
use crate::eval::TableFiles;
use crate::picture::Picture;
use crate::search::Model;
use crate::session::{COMMAND_RUNNING, Role, Script};

/// Find the commit that brought a fault, as `git bisect` does, but with hunches, flaky tests and
/// several tests at once
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  kspine bisect v1.2..main                                        answer by hand
  kspine bisect v1.2..main --test ./check.sh --suspect src/parser
  kspine bisect v1.2..main --test 'make test' --error-rate flaky --jobs 3
  kspine bisect v1.2..main --measure ./seconds.sh                 a slowdown")]
#[command(group = clap::ArgGroup::new("command").args(["test", "measure"]))]
pub struct Args {
    /// The ends, the older first, in any spelling that git takes
    #[arg(value_name = "GOOD..BAD", required_unless_present = "good")]
    ranges: Vec<String>,
    /// One more good end. With no other, the bad end is HEAD
    #[arg(long, value_name = "REV")]
    good: Vec<String>,
    /// A shell command as for `git bisect run`: exit status 0 is good, 125 is skip, and the rest of
    /// 1 to 127 is bad. It runs at the top of the work tree, with the commit in $KSPINE_VERTEX
    #[arg(long, value_name = "CMD")]
    test: Option<String>,
    /// A shell command whose last line is a number, such as a time. The culprit is where that goes
    /// from the good end's level to the bad end's
    #[arg(long, value_name = "CMD", conflicts_with = "find")]
    measure: Option<String>,
    /// What to look for [default: fault]
    #[arg(long, value_name = "WHAT")]
    find: Option<Sought>,
    /// Keep this many tests running, each in a scratch work tree of its own
    #[arg(long, short, value_name = "N", requires = "command", value_parser = jobs())]
    jobs: Option<usize>,
    /// The most time that one run of the command may take, such as 30, 90s, 10m or 2h
    #[arg(long, value_name = "TIME", requires = "command", value_parser = parse_duration)]
    timeout: Option<Duration>,
    /// Count a hang or a crash as a failure of the test, and go on
    #[arg(long, value_name = "WHAT", value_delimiter = ',', requires = "command")]
    bad_on: Vec<Mishap>,
    /// A commit or a range that cannot be tested
    #[arg(long, value_name = "REV|RANGE")]
    skip: Vec<String>,
    /// Follow only the first parent of each merge
    #[arg(long)]
    first_parent: bool,
    /// Set BISECT_HEAD to each commit, and check nothing out
    #[arg(long)]
    no_checkout: bool,
    /// Keep the answers in this file, also after the end [default: in the repository, until then]
    #[arg(long, value_name = "FILE")]
    journal: Option<PathBuf>,
    /// Drop the answers of an unfinished bisection or of the --journal, as after mending the test
    #[arg(long)]
    restart: bool,
    /// Draw the bisection in this file
    #[arg(long, value_name = "FILE.svg")]
    picture: Option<PathBuf>,
    /// Print the culprit and the tests as JSON
    #[arg(long)]
    json: bool,
    /// Commits that touch this path are likelier
    #[arg(long, value_name = "PATH", help_heading = "Hunches")]
    suspect: Vec<String>,
    /// Commits whose message has this text, in any letter case, are likelier
    #[arg(long, value_name = "TEXT", help_heading = "Hunches")]
    suspect_text: Vec<String>,
    /// The culprit is probably this commit, or near it
    #[arg(long, value_name = "REV", help_heading = "Hunches")]
    prediction: Option<String>,
    #[command(flatten, next_help_heading = "As for search, with any revision for a vertex")]
    shared: Flags<Shared>,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Mishap {
    Timeout,
    Signal,
}

/// Those settings of a search that a bisection has too.
struct Shared(Model, TableFiles);

impl FromFlags for Shared {
    fn flags() -> Vec<clap::Arg> {
        let keys = ["error_rate", "confidence", "prior", "prior_columns", "costs", "costs_columns"];
        let all = Model::flags().into_iter().chain(TableFiles::flags());
        all.filter(|flag| keys.contains(&flag.get_id().as_str())).collect()
    }

    fn read(matches: &clap::ArgMatches) -> Self {
        Self(Model::read(matches), FromFlags::read(matches))
    }
}

impl Args {
    fn script(&self) -> Option<Script> {
        let (fails_by_timeout, timeout) = (self.bad_on.contains(&Mishap::Timeout), self.timeout);
        if fails_by_timeout && timeout.is_none() {
            wrong_usage("--bad-on timeout needs a --timeout");
        }
        let role = if self.test.is_some() { Role::Test } else { Role::Measure };
        let text = self.test.clone().or(self.measure.clone())?;
        if text.trim().is_empty() {
            wrong_usage("the command is empty");
        }
        let fails_by_signal = self.bad_on.contains(&Mishap::Signal);
        Some(Script { text, role, timeout, fails_by_timeout, fails_by_signal })
    }

    /// Returns the exit status.
    pub fn run(self, console: &Console) -> Result<u8> {
        let (script, sought) = (self.script(), self.find.unwrap_or(Sought::Fault));
        self.picture.as_deref().map(Picture::claim).transpose()?;
        let Shared(model, tables) = self.shared.value;
        let bisection = Bisection {
            ranges: self.ranges,
            goods: self.good,
            first_parent: self.first_parent,
            sought,
            script,
            jobs: self.jobs.unwrap_or(1),
            checks_out: !self.no_checkout,
            skips: self.skip,
            suspects: [self.suspect, self.suspect_text],
            prediction: self.prediction,
            model,
            tables,
            journal: self.journal,
            restarts: self.restart,
            interrupt,
        };
        // The signal handler waits for this lock, and thus until the repository has been put right.
        let asking = lock(&COMMAND_RUNNING);
        bisection.run(&mut prompt::Person::new(sought)?, console, |search, verdict| {
            drop(asking);
            let drawn = self
                .picture
                .iter()
                .zip(&verdict)
                .try_for_each(|(path, verdict)| outcome::draw(search, verdict, sought, path));
            let status = outcome::present(search, verdict, (sought, self.json), console);
            drawn.and(status)
        })
    }
}
