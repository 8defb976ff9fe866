//! Runs one bisection, from its settings to its verdict. It reads the history, starts a `bayes`
//! search or resumes it from a journal, lets a command or a person answer, and restores the
//! repository.

use std::cell::RefCell;
use std::path::{Path, PathBuf};

use serde_json::json;
use twox_hash::XxHash3_64;

use super::git::{Git, Interrupt};
use super::history::{CommitKind, Commits, Ends, Hunches, Revisions};
use super::places::{WorkTreeOptions, WorkTrees, clean_up, locate, remove_any, take_over};
use super::testing::{ByHand, ByScript, Judge, Jump, Sought, TestContext};
use super::verdict::{Observations, Verdict, candidates};
use crate::base::error::{Error, Result};
use crate::base::progress::{Progress, check_cancelled};
use crate::eval::TableFiles;
use crate::search::{ErrorRate, Model, Question, Search, Setup, Strategy};
use crate::session::{Restart, Role, Script, Session, describe_command};

const RESTART: &str = "`restart = true`";

pub struct Bisection {
    /// The ends, as revisions and ranges that `git log` would take.
    pub ranges: Vec<String>,
    /// Further old ends, besides those in `ranges`.
    pub goods: Vec<String>,
    pub first_parent: bool,
    pub sought: Sought,
    /// The command that tests a commit. If there is none, a person answers.
    pub script: Option<Script>,
    pub jobs: usize,
    pub checks_out: bool,
    /// The revisions and ranges that must not be tested.
    pub skips: Vec<String>,
    /// The user's hunches: paths that the culprit may touch, and texts that its message may
    /// contain.
    pub suspects: [Vec<String>; 2],
    pub prediction: Option<String>,
    pub model: Model,
    pub tables: TableFiles,
    /// The journal that the user named. If there is none, a journal is kept inside the git folder
    /// until the bisection is over.
    pub journal: Option<PathBuf>,
    pub restarts: bool,
    pub interrupt: fn() -> Interrupt,
}

impl Bisection {
    /// Bisects the repository that the process is in. `present` is given the verdict, after the
    /// repository has been restored.
    pub fn run<T>(
        &self,
        judge: &mut dyn Judge,
        progress: &dyn Progress,
        present: impl FnOnce(&Search<'_>, Result<Verdict>) -> Result<T>,
    ) -> Result<T> {
        if let Some(script) = &self.script {
            script.check_syntax()?;
        }
        self.tables.check_present()?;
        let git = &Git::here(self.interrupt, progress)?;
        // Cleaning up after an earlier bisection comes first, since it may change what `HEAD`
        // means.
        let log = &take_over(git)?;
        let revisions = Revisions::new(git)?;
        let ends = Ends::new(&revisions, &self.ranges, &self.goods, self.first_parent)?;
        let commits = &Commits::read(git, &ends)?;
        let mut hunches = Hunches::new(git, commits, self.tables.files.contains_key("prior"));
        let [paths, texts] = &self.suspects;
        hunches.suspect(git, &ends, paths, texts, progress)?;
        let search = self.search(git, commits, revisions, &hunches, progress)?;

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
        let options = WorkTreeOptions { jobs: self.jobs, checks_out, files };
        let asked = WorkTrees::new(git, log, options, &ends).and_then(|trees| {
            if let Some(warning) = &trees.warning {
                progress.notice(warning);
            }
            let context = &TestContext {
                git,
                commits,
                hunches: &hunches,
                trees: &trees,
                sought: self.sought,
            };
            let jump = match &script {
                Some(script) => self.ask(&mut session, context, script, progress)?,
                None => session
                    .drive(&mut ByHand { context, judge }, usize::MAX, progress)
                    .map(|()| None)?,
            };
            Ok(Observations { jump, submodules: trees.warning })
        });
        let cleaned = clean_up(git, log);
        let search = session.search().clone();
        drop(session);

        let verdict = asked.map(|seen| Verdict::new(git, commits, &search, self.sought, seen));
        // If an interrupt came after the last answer, no verdict is printed, so the journal must be
        // kept.
        let verdict = check_cancelled(progress).and(verdict);
        let has_git_failed = matches!(verdict, Ok(Err(Error::Failed(_))));
        let is_over = search.pending().is_none() && verdict.is_ok() && !has_git_failed;
        let is_kept = !is_over && search.history().len() > 0;
        if is_kept {
            progress.status("The answers are kept, and the same command goes on from them.");
        }
        // After an interrupt, errors are not printed either. But the user must see that the cleanup
        // failed, so that is sent as a notice.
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
        git: &Git<'_>,
        commits: &'t Commits,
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
        // If git fails while a table's revisions are looked up, that error is reported, and not the
        // reader's complaint about an unknown name.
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
                commits.iter().map(|commit| format!("{mark}{commit}\n")).collect::<String>()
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

    /// The file name of the default journal. It is a hash of all that gives the answers their
    /// meaning: the ends, what is sought, and the command. So different bisections never share a
    /// journal.
    fn journal_name(&self, ends: &Ends, script: Option<&Script>) -> String {
        let script =
            script.map(|script| (&script.text, script.fails_by_timeout, script.fails_by_signal));
        let question = json!([ends, self.sought == Sought::Fix, script]).to_string();
        format!("{:016x}.journal", XxHash3_64::oneshot(question.as_bytes()))
    }

    /// Opens the journal. The hunches are not among its settings, since the answers stay valid
    /// whatever the hunches are.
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
        Session::resume(search, settings, restart, path, progress).map_err(|error| match error {
            // Nobody is expected to edit the default journal inside the git folder, so the error
            // offers a restart.
            Error::Input { .. }
                if self.journal.is_none()
                    && error.settings().iter().all(|named| named.key != "restart") =>
            {
                error.and(&format!(". To drop the answers, give {RESTART}"))
            }
            other => other,
        })
    }

    /// Lets the command answer until the search is over. If the command is a measure and one
    /// culprit is left, this returns how the measured number changes at that commit.
    fn ask(
        &self,
        session: &mut Session<'_>,
        context: &TestContext<'_>,
        script: &Script,
        progress: &dyn Progress,
    ) -> Result<Option<Jump>> {
        let mut tester = ByScript::new(context, script, self.jobs);
        if session.search().pending().is_some() {
            tester.calibrate(session.search())?;
        }
        session.ask(&tester, self.jobs, usize::MAX, progress).map_err(|error| match error {
            Error::Contradiction { vertex, earlier_vertex, .. } => Error::Failed(format!(
                "the results at {} and {} do not fit: the later commit lacks the change that the \
                 earlier one has. If the test is sometimes wrong, add `error_rate = \"flaky\"`. If \
                 the change was undone and made again, give {RESTART} and `jobs = 1`, which finds \
                 one of the commits that made it.",
                context.git.show(&earlier_vertex),
                context.git.show(&vertex)
            )),
            other => other,
        })?;
        let (search, commits) = (session.search(), context.commits);
        let left =
            candidates(commits, search).into_iter().filter_map(|(id, _)| commits.tree.find(id));
        let is_inside =
            |&vertex: &_| matches!(commits.kind(vertex), CommitKind::Plain | CommitKind::Merge);
        match left.filter(is_inside).collect::<Vec<_>>()[..] {
            [culprit] => tester.jump_at(culprit, search),
            _ => Ok(None),
        }
    }
}
