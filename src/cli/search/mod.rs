//! `kspine search`: one search, answered by a known target, by a command or by a person.

mod command;
mod journal;
mod journal_text;
mod prompt;
mod session;

use std::path::PathBuf;
use std::time::Duration;

use serde_json::json;

use super::console::Console;
use super::graph_args::GraphArgs;
use super::output::print;
use super::table_args::{TableArgs, table};
use super::usage::wrong_usage;
use crate::base::error::{Error, Result};
use crate::base::progress::Progress;
use crate::base::words::counted;
use crate::eval::Given;
use crate::input::ReadOptions;
use crate::search::{Search, Strategy};
use crate::store::Names;
use crate::tree::Vertex;
use journal::Journal;
use session::Session;

/// Find one target, with a command or yourself as the oracle, as `git bisect` does
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  kspine search pipes.csv --prediction valve-7 --journal leak.journal      answer by hand
  kspine search pipes.csv --prediction valve-7 --oracle ./probe.sh --timeout 10m
  kspine search nodes.dmp --names names.dmp --prior top-guesses.csv
  kspine search roads.mtx --prediction 40 --target 52 --strategy spine --json")]
pub struct Args {
    /// Where the target probably is [default: nowhere, so search by centroids]
    #[arg(long, value_name = "V", allow_negative_numbers = true)]
    prediction: Option<String>,
    /// Several guesses instead of one: a table of `vertex,weight`
    #[arg(long, value_name = "FILE", conflicts_with = "prediction")]
    prior: Option<PathBuf>,
    /// Its vertex and weight columns, by name or by position from 1
    #[arg(long, value_name = "A,B", requires = "prior", value_parser = ReadOptions::parse_columns)]
    prior_columns: Option<[String; 2]>,
    #[command(flatten)]
    tables: TableArgs,
    /// trace, centroid, spine, spine-topdown, spine-literal, robust or weighted [default: weighted]
    #[arg(long, value_name = "S")]
    strategy: Option<Strategy>,
    /// Simulate the search for this target
    #[arg(long, value_name = "V", conflicts_with = "oracle", allow_negative_numbers = true)]
    target: Option<String>,
    /// A shell command to run for each query. It gets the vertex in $KSPINE_VERTEX and its
    /// neighbours on standard input, and prints the neighbour toward the target, or the vertex
    /// itself
    #[arg(long, value_name = "CMD")]
    oracle: Option<String>,
    /// The most time that one run of the oracle may take, such as 30, 90s, 10m or 2h
    #[arg(long, value_name = "TIME", requires = "oracle", value_parser = parse_duration)]
    timeout: Option<Duration>,
    /// Save each answer in this file, and resume from it
    #[arg(long, value_name = "FILE")]
    journal: Option<PathBuf>,
    /// Stop once a single candidate remains, without asking it
    #[arg(long)]
    no_confirm: bool,
    /// Print the target and the queries as JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    graph: GraphArgs,
}

pub fn parse_duration(text: &str) -> Result<Duration> {
    let units = [("ms", 0.001), ("s", 1.0), ("m", 60.0), ("h", 3600.0), ("d", 86400.0), ("", 1.0)];
    let seconds = units.iter().find_map(|(unit, seconds)| {
        Some(text.strip_suffix(unit)?.trim().parse::<f64>().ok()? * seconds)
    });
    let duration = seconds
        .and_then(|seconds| Duration::try_from_secs_f64(seconds).ok())
        .filter(|duration| !duration.is_zero());
    duration.ok_or_else(|| {
        Error::Invalid(format!("{text:?} is not a time, such as 30, 0.5, 90s, 10m or 2h"))
    })
}

impl Args {
    fn strategy(&self) -> Strategy {
        let has_guess = self.prediction.is_some() || self.prior.is_some();
        let strategy = self.strategy.unwrap_or(if has_guess {
            Strategy::Weighted
        } else {
            Strategy::Centroid
        });
        if !has_guess && strategy != Strategy::Centroid {
            wrong_usage(format!("the strategy `{strategy}` needs a --prediction"));
        }
        if strategy != Strategy::Weighted && (self.prior.is_some() || self.tables.profile.is_some())
        {
            wrong_usage(
                "--prior and --profile are for the strategy `weighted`, from a --prediction or a \
                 --prior",
            );
        }
        strategy
    }

    pub fn run(self, console: &Console) -> Result<()> {
        let strategy = self.strategy();
        let tree = self.graph.open(console)?;
        let options = self.graph.options();
        let (names, profile) = self.tables.read(&tree, &options, console)?;
        let resolve =
            |given: &Option<String>| given.as_deref().map(|text| names.resolve(text)).transpose();
        let (prediction, target) = (resolve(&self.prediction)?, resolve(&self.target)?);
        let prior = table(&self.prior, ("--prior-columns", &self.prior_columns), &options);
        let prior = prior
            .map(|file| Given { file: &file, names: &names }.read_prior(console))
            .transpose()?;

        let id = |vertex: Option<Vertex>| vertex.map(|vertex| tree.id(vertex));
        let fitted =
            self.tables.profile.as_ref().map(|_| format!("{:016x}", profile.fingerprint()));
        let settings = json!({
            "strategy": strategy,
            "prediction": id(prediction),
            "prior": prior.as_ref().map(|guesses| fingerprint(guesses)),
            "profile": fitted,
            "target": id(target),
        });
        let search = match (prior, id(prediction)) {
            (Some(guesses), _) => Search::with_guesses(&tree, guesses, &profile)?,
            (None, Some(id)) if strategy == Strategy::Weighted => {
                Search::with_profile(&tree, id, &profile)?
            }
            (None, Some(id)) => Search::with_strategy(&tree, id, strategy)?,
            (None, None) => Search::without_prediction(&tree),
        };
        if let edges @ 1.. = tree.info().non_tree_edges {
            console.notice(&format!(
                "The graph has cycles, so the search runs on its DFS tree, which leaves out {}. \
                 Answers must follow that tree, not the graph's shortest paths; `kspine export \
                 tree` prints it.",
                counted(edges, "edge", "edges")
            ));
        }
        // For a file, the line that says what was read has this already.
        if let Some(others) = tree.info().left_out().filter(|_| self.graph.path.is_dir()) {
            console.notice(&format!(
                "The search covers one component alone, and leaves out {others}."
            ));
        }
        let journal = self
            .journal
            .as_deref()
            .map(|path| Journal::open(path, &tree, settings, console))
            .transpose()?;
        let mut session = Session::new(search, journal, !self.no_confirm, console)?;
        match (target, &self.oracle) {
            (Some(target), _) => {
                while let Some(vertex) = session.next_query() {
                    session.answer(tree.id(tree.tables().shape.toward(vertex, target)))?;
                }
            }
            (None, Some(oracle)) => {
                command::drive(&mut session, oracle, self.timeout, &names, console)?
            }
            (None, None) => prompt::drive(&mut session, &names, self.graph.is_stdin())?,
        }
        print(if self.json { as_json(&session, strategy) } else { as_text(&session, &names) })
    }
}

/// The same for the same guesses in any order.
fn fingerprint(guesses: &[(Vertex, f64)]) -> String {
    let hash = |(vertex, weight): &(Vertex, f64)| {
        twox_hash::XxHash3_64::oneshot_with_seed(vertex.0.into(), &weight.to_le_bytes())
    };
    format!("{:016x}", guesses.iter().map(hash).fold(0, u64::wrapping_add))
}

fn as_json(session: &Session<'_>, strategy: Strategy) -> String {
    let query = |(vertex, answer): (&str, &str)| {
        let answer = (answer != vertex).then_some(answer);
        format!(r#"{{"vertex": {}, "answer": {}}}"#, json!(vertex), json!(answer))
    };
    let queries = session.search.history().map(query).collect::<Vec<_>>().join(", ");
    let target = json!(session.target());
    format!("{{\"target\": {target}, \"strategy\": \"{strategy}\", \"queries\": [{queries}]}}\n")
}

fn as_text(session: &Session<'_>, names: &Names<'_>) -> String {
    let line =
        |((vertex, answer), number)| format!("{number:>3}. {}\n", names.show_query(vertex, answer));
    let lines: String = session.search.history().zip(1..).map(line).collect();
    let queries = counted(session.search.history().len() as u64, "query", "queries");
    let left = || counted(session.search.candidates(), "candidate", "candidates");
    match session.target() {
        Some(target) => format!("{lines}Found {} after {queries}.\n", names.show_id(target)),
        None => format!("{lines}Stopped after {queries}, with {} left.\n", left()),
    }
}
