//! One bisection, from its settings to its verdict.

use std::path::PathBuf;

use serde_json::json;
use twox_hash::XxHash3_64;

use super::git::Git;
use super::history::{Commits, Ends, Hunches, Revisions};
use super::places::{Debts, WorkTrees, locate, remove_any};
use super::tester::{Bench, ByHand, ByScript, Judge};
use super::verdict::{Readings, Sought, Verdict};
use crate::base::error::{Error, Result};
use crate::base::progress::Progress;
use crate::eval::TableFiles;
use crate::search::{ErrorRate, Model, Question, Search, Setup, Strategy};
use crate::session::{Role, Script, Session};
use crate::tree::Vertex;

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
}

impl Bisection {
    /// Bisects the repository that the process is in. `present` is called once that is put right.
    pub fn run<T>(
        &self,
        judge: &mut Judge<'_>,
        progress: &dyn Progress,
        present: impl FnOnce(&Search<'_>, Result<Verdict>) -> Result<T>,
    ) -> Result<T> {
        self.script.iter().try_for_each(Script::check_syntax)?;
        self.tables.check_present()?;
        let git = &Git::here()?;
        // This comes first, since it may change what `HEAD` means.
        let debts = &Debts::open(git, progress)?;
        let revisions = Revisions::new(git)?;
        let ends = Ends::new(&revisions, (&self.ranges, &self.goods), self.first_parent)?;
        let commits = &Commits::read(git, &ends)?;
        let mut hunches = Hunches::new(git, commits, self.tables.files.contains_key("prior"));
        hunches.suspect((git, &ends), self.suspects.each_ref().map(Vec::as_slice), progress)?;
        let search = self.search((git, commits), revisions, &hunches, progress)?;

        let (mut script, mut files) = (self.script.clone(), Vec::new());
        if let Some(script) = &mut script {
            (script.text, files) = locate(git, &script.text)?;
        }
        let own_journal = debts.folder.join(self.journal_name(&ends, script.as_ref()));
        let mut session =
            self.resume(search, self.journal.as_ref().unwrap_or(&own_journal), progress)?;
        let checks_out = self.checks_out && !git.is_bare;
        if checks_out != self.checks_out {
            progress
                .notice("The repository is bare, so BISECT_HEAD is set in place of a checkout.");
        }
        let trees = WorkTrees::new((git, debts), (self.jobs, checks_out), &ends.new, files);
        let asked = trees.and_then(|trees| {
            let bench =
                Bench { git, commits, hunches: &hunches, trees: &trees, sought: self.sought };
            match &script {
                Some(script) => self.ask(&mut session, &bench, script, progress),
                None => {
                    session.drive(&mut ByHand(&bench, judge), usize::MAX, progress).map(|()| None)
                }
            }
        });
        let settled = debts.settle(script.is_some());
        let search = session.search().clone();
        drop(session);
        let is_kept = (search.pending().is_some() || asked.is_err()) && search.history().len() > 0;
        if self.journal.is_none() && !is_kept && settled.is_ok() {
            remove_any(&own_journal)?;
        }
        if is_kept {
            progress.status("The answers are kept, and the same command goes on from them.");
        }
        if let (Err(_), Err(error)) = (&asked, &settled) {
            progress.notice(&format!("error: {error}"));
        }
        let verdict = Verdict::new((git, commits), &search, self.sought, asked?);
        let presented = present(&search, verdict);
        settled.and(presented)
    }

    fn search<'t>(
        &self,
        (git, commits): (&Git, &'t Commits),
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
        self.tables.read_by(tree, &|text| revisions.find(text), &mut setup.model, progress)?;
        setup.factors = Some(hunches.factors().into());
        for skip in &self.skips {
            let [included, excluded] = revisions.range(skip)?;
            let lines = |commits: &[String], mark| {
                commits.iter().map(|own| format!("{mark}{own}\n")).collect::<String>()
            };
            let mut listed = lines(&included, "");
            if !excluded.is_empty() {
                listed =
                    git.ask_with(&["rev-list", "--stdin"], &(listed + &lines(&excluded, "^")))?;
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
        path: &std::path::Path,
        progress: &dyn Progress,
    ) -> Result<Session<'t>> {
        let mut settings = search.describe();
        settings.retain(|key, _| ["strategy", "question", "error_rate"].contains(&key.as_str()));
        settings.insert("find".into(), ["fault", "fix"][self.sought as usize].into());
        if self.restarts && self.journal.is_none() {
            remove_any(path)?;
        }
        let mut session =
            Session::resume(search, settings, path, progress).map_err(|error| match error {
                Error::Input { .. } if self.journal.is_none() => {
                    Error::Invalid(format!("{error} with `restart = true`"))
                }
                other => other,
            })?;
        while self.restarts && session.undo()? {}
        Ok(session)
    }

    fn ask(
        &self,
        session: &mut Session<'_>,
        bench: &Bench<'_>,
        script: &Script,
        progress: &dyn Progress,
    ) -> Result<Option<Readings>> {
        let (mut tester, search) = (ByScript::new(bench, script), session.search());
        if script.role == Role::Measure && search.pending().is_some() {
            let bottom = search.setup().dag.map_or(Vertex::ROOT, |dag| dag.bottom);
            tester.calibrate([bottom, Vertex::ROOT], self.jobs, progress)?;
        }
        session.ask(&tester, (self.jobs, usize::MAX), progress).map_err(|error| match error {
            Error::Contradiction { vertex, earlier_vertex, .. } => Error::Failed(format!(
                "the results at {} and {} cannot both be right if one commit made the change. If \
                 the test is sometimes wrong, add `error_rate = \"flaky\"`. If there may be several \
                 faults, give `restart = true` and `jobs = 1`, which finds one of them.",
                bench.git.show(&earlier_vertex),
                bench.git.show(&vertex)
            )),
            other => other,
        })?;
        Ok(tester.readings())
    }
}
