//! Compares this kspine with other programs: other kspine binaries, and shell commands.

use std::ffi::OsString;
use std::path::Path;
use std::time::Duration;

use super::arguments::Arguments;
use super::job::{Job, Launcher, command_of};
use super::rounds::Pairing;
use super::subject::Subject;
use crate::base::error::{Error, Result};
use crate::base::progress::Progress;
use crate::base::words::threads;
use crate::disk::{Cache, Staging};
use crate::eval::Stopwatch;
use crate::report::{Comparison, Contest, RivalDescription};
use crate::session::output_of;
use crate::sweep::config::comparing::{Program, THIS_KSPINE, Work};
use crate::sweep::config::throughput::TimingPlan;
use crate::sweep::runner::Runner;
use crate::sweep::saved::stores::GraphFile;

/// The time that a rival gets to print its version.
const VERSION_TIMEOUT: Duration = Duration::from_secs(60);

struct Contender<'a> {
    name: &'a str,
    program: Program,
    /// What a kspine rival prints as its version, or why it cannot be used. A command has no version.
    version: Result<Option<String>, String>,
}

pub struct Programs<'a> {
    plan: &'a TimingPlan,
    /// This kspine comes first, and then the other kspine binaries.
    contenders: Vec<Contender<'a>>,
    scratch: &'a Path,
}

/// What a binary prints for `--version`, which also shows that it is a kspine.
fn version_of(words: &[OsString], progress: &dyn Progress) -> Result<String, String> {
    let mut command = command_of(words);
    command.arg("--version");
    let printed = output_of(command, VERSION_TIMEOUT, progress);
    let printed = printed.map_err(|error| format!("could not be run: {error}"))?;
    let version = printed.lines().next().filter(|line| line.starts_with("kspine "));
    let refusal = "is not a kspine binary, by its `--version`; other programs go under `commands`";
    version.map(str::to_owned).ok_or_else(|| refusal.into())
}

impl<'a> Programs<'a> {
    pub fn new(sweep: Runner<'a>, plan: &'a TimingPlan) -> Self {
        let rivals = plan.comparing.rivals.iter().map(|(name, program)| {
            let version = match program {
                Program::Kspine(words) => version_of(words, sweep.progress).map(Some),
                Program::Shell(..) => Ok(None),
            };
            Contender { name, program: program.clone(), version }
        });
        let program = Program::Kspine(sweep.program.to_vec());
        let this = Contender { name: THIS_KSPINE, program, version: Ok(None) };
        let mut contenders: Vec<_> = std::iter::once(this).chain(rivals).collect();
        contenders.sort_by_key(|contender| !contender.program.is_kspine());
        Self { plan, contenders, scratch: sweep.scratch() }
    }

    pub fn descriptions(&self) -> Vec<RivalDescription> {
        let describe = |rival: &Contender<'_>| RivalDescription {
            name: rival.name.to_owned(),
            program: rival.program.to_string(),
            version: rival.version.clone().ok().flatten(),
        };
        self.contenders[1..].iter().map(describe).collect()
    }

    /// This kspine against each rival that can do this work. A command can only do a whole run.
    fn pairings(&self, work: Work) -> Vec<Pairing> {
        let is_able =
            |&rival: &usize| work == Work::Run || self.contenders[rival].program.is_kspine();
        let rivals = (1..self.contenders.len()).filter(is_able);
        rivals.map(|rival| Pairing { subject: 0, rival }).collect()
    }

    /// The jobs for one run of a dataset.
    pub fn jobs(&self, subject: &Subject<'_>, arguments: &Arguments<'_>) -> Result<Vec<Job>> {
        let (comparing, mut jobs) = (&self.plan.comparing, Vec::new());
        for &work in comparing.works.iter().filter(|&&work| !self.pairings(work).is_empty()) {
            for &threads in &self.plan.threads {
                let job = |name: String, cache, words| {
                    let dataset = subject.variant.name.clone();
                    let contest = Contest { dataset, work: name, threads, cache };
                    Job { contest, work, arguments: words, build_arguments: arguments.build() }
                };
                if work != Work::Search {
                    let words = if work == Work::Run { arguments.run() } else { arguments.build() };
                    let caches = comparing.caches.iter();
                    jobs.extend(caches.map(|&cache| job(work.name().into(), cache, words.clone())));
                } else if !subject.distances.is_empty() {
                    for &strategy in &subject.run.lineup.built_in {
                        let stopwatch =
                            Stopwatch::new(&subject.run, strategy, &subject.distances, threads);
                        let samples = stopwatch.samples_to_fill(self.plan.least)?;
                        let words = arguments.search(strategy, samples);
                        jobs.push(job(Work::search_by(strategy), Cache::Warm, words));
                    }
                }
            }
        }
        Ok(jobs)
    }

    /// Has the contenders take turns at the jobs of one run, and adds a comparison for each job and
    /// rival.
    pub fn compare(
        &self,
        jobs: &[Job],
        input: &GraphFile<'_>,
        progress: &dyn Progress,
        comparisons: &mut Vec<Comparison>,
    ) -> Result<()> {
        let staging = Staging::new(self.scratch)?;
        for job in jobs {
            let Contest { work, threads: count, cache, .. } = &job.contest;
            progress.status(&format!("comparing {work} on {}, {}", threads(*count), cache.name()));
            let mut launcher = Launcher::new(job, input, self.plan, progress);
            let pairings = self.pairings(job.work);
            let outcomes = self.plan.limits().compare(&pairings, progress, |number, purpose| {
                let Contender { program, version, .. } = &self.contenders[number];
                version.clone().map_err(Error::Failed)?;
                let folder = staging.path().join(number.to_string());
                match launcher.take_turn(number, (program, &folder), purpose) {
                    Err(Error::Failed(reason)) if number == 0 => {
                        Err(Error::Failed(format!("in its turn at `{work}`, kspine {reason}")))
                    }
                    turn => turn,
                }
            })?;
            comparisons.extend(pairings.iter().zip(outcomes).map(|(pairing, outcome)| {
                Comparison {
                    contest: job.contest.clone(),
                    subject: THIS_KSPINE.into(),
                    rival: self.contenders[pairing.rival].name.into(),
                    has_same_results: launcher.has_same_results(pairing.rival),
                    outcome,
                }
            }));
        }
        Ok(())
    }
}
