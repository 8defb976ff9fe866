//! One bisection, from its settings to its verdict.

use std::cell::RefCell;
use std::path::{Path, PathBuf};

use serde_json::json;
use twox_hash::XxHash3_64;

use super::git::{Git, Interrupt};
use super::history::{Commits, Ends, Hunches, Kind, Revisions};
use super::places::{Layout, WorkTrees, clean_up, locate, remove_any, take_over};
use super::testing::{Bench, ByHand, ByScript, Judge, Jump, Sought};
use super::verdict::{Observations, Verdict, candidates};
use crate::base::error::{Error, Result};
use crate::base::progress::{Progress, check_cancelled};
use crate::eval::TableFiles;
use crate::search::{ErrorRate, Model, Question, Search, Setup, Strategy};
use crate::session::{Restart, Role, Script, Session, describe_command};

const RESTART: &str = "`restart = true`";

pub struct Bisection {
    /// The ends as `git log` takes them, and more old ones.
    pub ranges: Vec<String>,
    pub goods: Vec<String>,
    pub first_parent: bool,
    pub sought: Sought,
    /// Without one, a person answers.
    pub script: Option<Script>,
    pub jobs: usize,
    pub checks_out: bool,
    /// Revisions and ranges.
    pub skips: Vec<String>,
    /// Paths, and texts of messages.
    pub suspects: [Vec<String>; 2],
    pub prediction: Option<String>,
    pub model: Model,
    pub tables: TableFiles,
    /// Without one, the journal is in the repository until the bisection is over.
    pub journal: Option<PathBuf>,
    pub restarts: bool,
    pub interrupt: fn() -> Interrupt,
}

impl Bisection {
    /// Bisects the repository that the process is in. `present` is called once that is put right.
    pub fn run<T>(
        &self,
        judge: &mut dyn Judge,
        progress: &dyn Progress,
        present: impl FnOnce(&Search<'_>, Result<Verdict>) -> Result<T>,
    ) -> Result<T> {
        self.script.iter().try_for_each(Script::check_syntax)?;
        self.tables.check_present()?;
        let git = &Git::here(self.interrupt, progress)?;
        // This comes first, since it may change what `HEAD` means.
        let log = &take_over(git)?;
        let revisions = Revisions::new(git)?;
        let ends = Ends::new(&revisions, (&self.ranges, &self.goods), self.first_parent)?;
        let commits = &Commits::read(git, &ends)?;
        let mut hunches = Hunches::new(git, commits, self.tables.files.contains_key("prior"));
        hunches.suspect((git, &ends), self.suspects.each_ref().map(Vec::as_slice), progress)?;
        let search = self.search((git, commits), revisions, &hunches, progress)?;

        let (mut script, mut files) = (self.script.clone(), None);
        if let Some(script) = &mut script {
            let (text, named) = locate(git, &script.text)?;
            (script.text, files) = (text, Some(named));
        }
        let default_journal = log.folder.join(self.journal_name(&ends, script.as_ref()));
        let journal = self.journal.as_ref().unwrap_or(&default_journal);
        let mut session = self.resume(search, journal, script.as_ref(), progress)?;
        let checks_out = self.checks_out && !git.is_bare;
        if checks_out != self.checks_out {
            progress
                .notice("The repository is bare, so BISECT_HEAD is set in place of a checkout.");
        }
        let layout = Layout { jobs: self.jobs, checks_out, files };
        let asked = WorkTrees::new(git, log, layout, &ends).and_then(|trees| {
            trees.warning.iter().for_each(|warning| progress.notice(warning));
            let bench =
                &Bench { git, commits, hunches: &hunches, trees: &trees, sought: self.sought };
            let jump = match &script {
                Some(script) => self.ask(&mut session, bench, script, progress)?,
                None => session
                    .drive(&mut ByHand { bench, judge }, usize::MAX, progress)
                    .map(|()| None)?,
            };
            Ok(Observations { jump, submodules: trees.warning })
        });
        let cleaned = clean_up(git, log);
        let search = session.search().clone();
        drop(session);

        let verdict = asked.map(|seen| Verdict::new((git, commits), &search, self.sought, seen));
        // After a late interrupt nothing is printed, so the answers must stay.
        let verdict = check_cancelled(progress).and(verdict);
        let has_git_failed = matches!(verdict, Ok(Err(Error::Failed(_))));
        let is_over = search.pending().is_none() && verdict.is_ok() && !has_git_failed;
        let is_kept = !is_over && search.history().len() > 0;
        if is_kept {
            progress.status("The answers are kept, and the same command goes on from them.");
        }
        // After an interrupt no error is printed either, but this one must be seen.
        if let (Err(Error::Cancelled), Err(error)) = (&verdict, &cleaned) {
            progress.notice(&format!("error: {error}"));
        }
        let presented = verdict.and_then(|verdict| present(&search, verdict));
        match (presented, cleaned) {
            (Err(first), Err(second)) => Err(Error::Failed(format!("{first}\nAlso, {second}"))),
            (presented, Ok(())) if self.journal.is_none() && !is_kept => {
                remove_any(journal).and(presented)
            }
            (presented, cleaned) => cleaned.and(presented),
        }
    }

    fn search<'t>(
        &self,
        (git, commits): (&Git<'_>, &'t Commits),
        revisions: Revisions<'_>,
        hunches: &Hunches<'_>,
        progress: &dyn Progress,
    ) -> Result<Search<'t>> {
        let tree = &commits.tree;
        let mut setup = Setup::new(tree).strategy(Strategy::Bayes);
        setup.model = Model { question: Question::Under, ..self.model.clone() };
        if self.script.as_ref().is_some_and(|script| script.role == Role::Measure) {
            setup.model.error_rate.get_or_insert(ErrorRate::Learn);
        }
        // A failure of git's comes before what the table's reader makes of the missing name.
        let failure = RefCell::new(Ok(()));
        let find = |text: &str| {
            revisions.find(text).unwrap_or_else(|error| {
                *failure.borrow_mut() = Err(error);
                None
            })
        };
        let read = self.tables.read_by(tree, &find, &mut setup.model, progress);
        failure.into_inner().and(read)?;
        setup.factors = Some(hunches.factors().into());
        for skip in &self.skips {
            let [included, excluded] = revisions.range(skip)?;
            let lines = |commits: &[String], mark| {
                commits.iter().map(|own| format!("{mark}{own}\n")).collect::<String>()
            };
            let mut listed = lines(&included, "");
            if !excluded.is_empty() {
                listed = git.ask_with(&["rev-list", "--stdin"], listed + &lines(&excluded, "^"))?;
            }
            let skipped = commits.listed(&listed);
            if skipped.is_empty() {
                progress.notice(&format!("{skip:?} has no commit between the ends to skip."));
            }
            setup.skipped.extend(skipped);
        }
        let prediction = self.prediction.as_ref().map(|text| revisions.commit(text)).transpose()?;
        if let Some(outside) = prediction.as_ref().filter(|id| tree.find(id).is_none()) {
            let message = format!("the prediction, {}, is not between the ends", git.show(outside));
            return Err(Error::Invalid(message));
        }
        setup.search(prediction.as_deref())
    }

    /// Each question that answers could be to has a journal of its own.
    fn journal_name(&self, ends: &Ends, script: Option<&Script>) -> String {
        let script = script.map(|own| (&own.text, own.fails_by_timeout, own.fails_by_signal));
        let question = json!([ends, self.sought == Sought::Fix, script]).to_string();
        format!("{:016x}.journal", XxHash3_64::oneshot(question.as_bytes()))
    }

    /// Answers hold whatever the hunches are, so the journal does not keep those.
    fn resume<'t>(
        &self,
        search: Search<'t>,
        path: &Path,
        script: Option<&Script>,
        progress: &dyn Progress,
    ) -> Result<Session<'t>> {
        let mut settings = search.describe();
        settings.retain(|key, _| ["strategy", "question", "error_rate"].contains(&key.as_str()));
        settings.insert("find".into(), ["fault", "fix"][self.sought as usize].into());
        settings.extend(script.into_iter().flat_map(describe_command));
        if self.restarts && self.journal.is_none() {
            remove_any(path)?;
        }
        let restart = if self.restarts { Restart::Asked } else { Restart::NotAsked };
        Session::resume(search, (settings, restart), path, progress).map_err(|error| match error {
            // Nobody is expected to mend a journal that is in the repository.
            Error::Input { .. }
                if self.journal.is_none() && !error.to_string().contains(RESTART) =>
            {
                error.and(&format!(". To drop the answers, give {RESTART}"))
            }
            other => other,
        })
    }

    /// Has the command answer until the search is over. A measure then also tells how its number
    /// changes at the culprit.
    fn ask(
        &self,
        session: &mut Session<'_>,
        bench: &Bench<'_>,
        script: &Script,
        progress: &dyn Progress,
    ) -> Result<Option<Jump>> {
        let mut tester = ByScript::new(bench, script, self.jobs);
        if session.search().pending().is_some() {
            tester.calibrate(session.search())?;
        }
        session.ask(&tester, (self.jobs, usize::MAX), progress).map_err(|error| match error {
            Error::Contradiction { vertex, earlier_vertex, .. } => Error::Failed(format!(
                "the results at {} and {} do not fit: the later commit lacks the change that the \
                 earlier one has. If the test is sometimes wrong, add `error_rate = \"flaky\"`. If \
                 the change was undone and made again, give {RESTART} and `jobs = 1`, which finds \
                 one of the commits that made it.",
                bench.git.show(&earlier_vertex),
                bench.git.show(&vertex)
            )),
            other => other,
        })?;
        let (search, commits) = (session.search(), bench.commits);
        let left =
            candidates(commits, search).into_iter().filter_map(|(id, _)| commits.tree.find(id));
        let is_inside = |&vertex: &_| matches!(commits.kind(vertex), Kind::Plain | Kind::Merge);
        match left.filter(is_inside).collect::<Vec<_>>()[..] {
            [culprit] => tester.jump_at(culprit, search),
            _ => Ok(None),
        }
    }
}
