//! What a bisection has found, in terms of commits.

use super::git::Git;
use super::history::{CommitKind, Commits};
use super::testing::{Jump, Sought};
use crate::base::error::{Error, Result};
use crate::search::{Answer, Search};
use crate::tree::Vertex;

/// A commit that makes less than this share of a measured change is not a culprit.
const CULPRIT_SHARE: f64 = 0.25;

/// A commit that makes less than this share of a measured change is not the only culprit.
const SOLE_CULPRIT_SHARE: f64 = 0.6;

/// What the tests have shown besides their answers.
#[derive(Default)]
pub struct Observations {
    /// For a measure, how its number changes at the culprit.
    pub jump: Option<Jump>,
    /// A warning about submodules, which may explain why an end gave the wrong result.
    pub submodules: Option<String>,
}

pub struct Suspect {
    pub hash: String,
    pub subject: String,
    pub probability: f64,
}

#[derive(Default)]
pub struct Verdict {
    /// The culprit; or several commits that skips leave undecided, the likeliest first; or none if
    /// the user has quit.
    pub suspects: Vec<Suspect>,
    /// The culprit as `git show --stat` gives it.
    pub shown: String,
    /// For a measure, a sentence on how its number changes at the culprit.
    pub step: Option<String>,
    pub doubts: Vec<String>,
}

impl Verdict {
    /// Fails if an end did not give the result that it should, or if no single commit makes a
    /// measured change.
    pub fn new(
        git: &Git<'_>,
        commits: &Commits,
        search: &Search<'_>,
        sought: Sought,
        observations: Observations,
    ) -> Result<Self> {
        let (tree, [old, new]) = (&commits.tree, sought.ends());
        let submodules =
            observations.submodules.map_or(String::new(), |warning| format!("\n{warning}"));
        search.outcome().map_err(|_| {
            let is_watchful =
                search.setup().model.error_rate.is_some_and(|rate| rate.is_lopsided());
            let flaky = " If the test fails only on some runs, give `error_rate = \"flaky\"`.";
            let fix = " If it fails at the old end instead, give `find = \"fix\"`.";
            Error::NoTarget(format!(
                "the {new} end, {}, is {}, so there is nothing to find. Check that end and the \
                 test.{}{}{submodules}",
                git.show(tree.id(Vertex::ROOT)),
                sought.word(Answer::No),
                if is_watchful || sought == Sought::Fix { "" } else { flaky },
                if sought == Sought::Fault { fix } else { "" }
            ))
        })?;
        let left = candidates(commits, search);
        let kind = |id: &str| tree.find(id).map(|vertex| commits.kind(vertex));
        let (beyond, inside): (Vec<_>, Vec<_>) =
            left.into_iter().partition(|(id, _)| kind(id) == Some(CommitKind::Beyond));
        let word = sought.word(Answer::Yes);
        match (&inside[..], beyond.first()) {
            ([], Some((id, _))) => {
                return Err(Error::NoTarget(format!(
                    "{} is {word} too, although it is the {old} end or one of its ancestors. \
                     Either the test is broken, or the change is older than that, so check the \
                     test and give an earlier {old} end.{submodules}",
                    git.show(id)
                )));
            }
            ([(id, _)], _) if kind(id) == Some(CommitKind::Shallow) => {
                return Err(Error::NoTarget(format!(
                    "{} is {word} already, and this shallow clone has nothing before it. \
                     `git fetch --unshallow` gets the rest.",
                    git.show(id)
                )));
            }
            _ => {}
        }
        let mut subjects = git.subjects(&Vec::from_iter(inside.iter().map(|(id, _)| *id)))?;
        let suspect = |&(id, probability): &(&str, f64)| Suspect {
            hash: id.into(),
            subject: subjects.remove(id).unwrap_or_default(),
            probability,
        };
        let (suspects, mut doubts) = (inside.iter().map(suspect).collect(), search.doubts());
        if let Some((id, _)) = beyond.first() {
            doubts.push(format!(
                "{} could not be tested, and is taken on trust, as the {old} end is.",
                git.show(id)
            ));
        }
        let mut verdict = Self { suspects, doubts, ..Self::default() };
        if let [(id, _)] = inside[..] {
            // A partial clone may be unable to fetch the files for the statistics.
            let shown = git.ask(&["show", "--stat", "--no-color", id, "--"]);
            verdict.shown = shown.unwrap_or_else(|_| git.show(id));
            if let Some(jump) = observations.jump {
                verdict.check_jump(id, jump)?;
            }
        }
        Ok(verdict)
    }

    /// Checks that the measured number really jumps at the culprit. A number that creeps up over
    /// many commits also crosses the border at one of them, but that commit is no culprit.
    fn check_jump(&mut self, culprit: &str, jump: Jump) -> Result<()> {
        let Jump::Measured { share, description } = jump else {
            let doubt =
                "The change at this commit could not be measured, so the number may only creep.";
            self.doubts.push(doubt.into());
            return Ok(());
        };
        if share < CULPRIT_SHARE {
            return Err(Error::NoTarget(format!(
                "no single commit makes the change. The search ended at {culprit:.12}, but the \
                 number {description}."
            )));
        }
        self.step = Some(format!("The number {description}."));
        let others = "Other commits add to the change; bisect each side of this one to find them.";
        if share < SOLE_CULPRIT_SHARE {
            self.doubts.push(others.into());
        }
        Ok(())
    }
}

/// The commits that may be the culprit, each with its probability, the likeliest first.
///
/// Failures on two branches point to their common ancestor only if there is a single fault. So if
/// that ancestor was skipped, the list is widened up to a commit that has itself failed, and all
/// the commits in it get the same probability.
pub fn candidates<'t>(commits: &'t Commits, search: &Search<'t>) -> Vec<(&'t str, f64)> {
    let left = search.found().map_or_else(|| search.tied(), |_| Vec::from_iter(search.likeliest()));
    let claim: Vec<_> = left.iter().filter_map(|(id, _)| commits.tree.find(id)).collect();
    let Some(widened) = search.left_if_several(&claim) else { return left };
    let inside =
        widened.iter().filter(|&&vertex| commits.kind(vertex) != CommitKind::Beyond).count();
    let each = left.iter().map(|(_, probability)| probability).sum::<f64>() / inside.max(1) as f64;
    widened.into_iter().map(|vertex| (commits.tree.id(vertex), each)).collect()
}
