//! One piece of work at which programs are compared, and how a program takes a turn at it.
//!
//! Each turn is a new process, for this kspine too, so all the contenders pay the same for starting.
//! Each kspine writes into a scratch folder of its own, and searches a store that it has built itself.

use std::ffi::OsString;
use std::path::Path;
use std::process::Command;
use std::time::Duration;

use super::arguments::flag;
use super::rounds::{Purpose, Turn};
use crate::base::error::{Context, Error, Result};
use crate::base::progress::Progress;
use crate::report::Contest;
use crate::session::{Cost, TimedRun};
use crate::store::is_store;
use crate::sweep::config::comparing::{Program, Work};
use crate::sweep::config::throughput::TimingPlan;
use crate::sweep::saved::stores::GraphFile;

/// Unless the config has a `timeout`, a rival may take this many times as long as this kspine.
const MOST_TIMES_SLOWER: f64 = 100.0;

pub struct Job {
    pub contest: Contest,
    pub work: Work,
    /// The arguments for each kspine, without the graph and the output.
    pub arguments: Vec<OsString>,
    /// The arguments that build the store for `Work::Search`.
    pub build_arguments: Vec<OsString>,
}

/// Starts the programs for their turns at one job. Contender 0 is this kspine, and goes first.
pub struct Launcher<'a> {
    job: &'a Job,
    input: &'a GraphFile<'a>,
    plan: &'a TimingPlan,
    progress: &'a dyn Progress,
    /// The longest time that this kspine has taken.
    longest_seconds: f64,
    /// For each kspine that has searched, the `results.csv` of its latest turn.
    results: Vec<Option<Vec<u8>>>,
}

pub fn command_of(words: &[OsString]) -> Command {
    let mut command = Command::new(&words[0]);
    command.args(&words[1..]);
    command
}

impl<'a> Launcher<'a> {
    pub fn new(
        job: &'a Job,
        input: &'a GraphFile<'a>,
        plan: &'a TimingPlan,
        progress: &'a dyn Progress,
    ) -> Self {
        let results = vec![None; 1 + plan.comparing.rivals.len()];
        Self { job, input, plan, progress, longest_seconds: 0.0, results }
    }

    /// `folder` is the contender's own, and may have its store from an earlier job. An error's
    /// message continues a sentence that starts with "it".
    pub fn take_turn(
        &mut self,
        contender: usize,
        (program, folder): (&Program, &Path),
        purpose: Purpose,
    ) -> Result<Turn> {
        let cost = match program {
            Program::Kspine(words) => self.run_kspine(contender, (words, folder), purpose),
            Program::Shell(text, config_folder) => {
                let [graph] = &self.input.paths()?[..] else {
                    let reason = "cannot be given several files; name their folder as the `path`";
                    return Err(Error::Failed(reason.into()));
                };
                // With `-e`, a failure on any line of the command is a failure of the turn.
                let mut shell = Command::new("sh");
                shell.args(["-e", "-c", text]).current_dir(config_folder);
                shell.env("KSPINE_GRAPH", graph);
                shell.env("KSPINE_THREADS", self.job.contest.threads.to_string());
                self.input.prepare(self.job.contest.cache)?;
                self.launch(contender, shell, purpose)
            }
        };
        cost.map(Turn::of)
    }

    fn run_kspine(
        &mut self,
        contender: usize,
        (words, folder): (&[OsString], &Path),
        purpose: Purpose,
    ) -> Result<Cost> {
        let (job, graph) = (self.job, self.input.paths()?);
        let (store, out) = (folder.join("store"), folder.join("out"));
        let kspine = |verb: &str, graph: &[_], arguments: &[OsString], out: &Path| {
            let mut command = command_of(words);
            command.args([verb, "--quiet"]).args(graph).args(arguments).arg(flag("out", out));
            command.arg(flag("threads", job.contest.threads.to_string()));
            command
        };
        std::fs::create_dir_all(folder).doing("create", folder)?;
        let command = if job.work == Work::Search {
            if !is_store(&store) {
                let build = kspine("build", &graph, &job.build_arguments, &store);
                self.launch(contender, build, Purpose::Timing)?;
            }
            kspine("run", &[store], &job.arguments, &out)
        } else {
            self.input.prepare(job.contest.cache)?;
            kspine(job.work.name(), &graph, &job.arguments, &out)
        };
        let cost = self.launch(contender, command, purpose);
        let results = std::fs::read(out.join("results.csv")).ok();
        let has_output = if job.work == Work::Build { is_store(&out) } else { results.is_some() };
        if out.exists() {
            std::fs::remove_dir_all(&out).doing("remove", &out)?;
        }
        self.results[contender] = results;
        match cost {
            Ok(_) if !has_output => Err(Error::Failed("ended without writing its output".into())),
            cost => cost,
        }
    }

    fn launch(&mut self, contender: usize, command: Command, purpose: Purpose) -> Result<Cost> {
        let usual = self.plan.limits().max_seconds.max(MOST_TIMES_SLOWER * self.longest_seconds);
        let timeout = self.plan.comparing.timeout.unwrap_or(Duration::from_secs_f64(usual));
        let run = TimedRun {
            timeout: (contender > 0).then_some(timeout),
            measures_memory: purpose == Purpose::WarmUp,
            progress: self.progress,
        };
        let cost = run.run(command)?;
        if contender == 0 {
            self.longest_seconds = self.longest_seconds.max(cost.seconds);
        }
        Ok(cost)
    }

    /// Whether a rival's results are the same as this kspine's, if both have any.
    pub fn has_same_results(&self, rival: usize) -> Option<bool> {
        Some(are_same(self.results[0].as_ref()?, self.results[rival].as_ref()?))
    }
}

/// Whether two CSV files agree in all the columns that both have. A later release may add columns,
/// but only at the end.
fn are_same(first: &[u8], second: &[u8]) -> bool {
    let rows = |text| {
        let reader = csv::ReaderBuilder::new().has_headers(false).from_reader(text);
        reader.into_byte_records().collect::<Result<Vec<_>, _>>().unwrap_or_default()
    };
    let (first, second) = (rows(first), rows(second));
    let mut cells = first.iter().zip(&second).flat_map(|(first, second)| first.iter().zip(second));
    first.len() == second.len() && cells.all(|(first, second)| first == second)
}

#[cfg(test)]
mod tests {
    use super::are_same;

    #[test]
    fn an_added_column_is_no_difference_but_a_missing_row_is() {
        let known = b"d,mean\n1,2.5\n2,3.0\n";
        assert!(are_same(known, b"d,mean,max\n1,2.5,4\n2,3.0,5\n"));
        for other in ["d,mean\n1,2.5\n2,3.1\n", "d,mean\n1,2.5\n", "d,mean\n1\n2\n", ""] {
            assert!(!are_same(known, other.as_bytes()), "{other}");
        }
    }
}
