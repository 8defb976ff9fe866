//! What a bisection has found, in terms of commits.

use super::git::Git;
use super::history::{Commits, Kind};
use super::testing::{Jump, Sought};
use crate::base::error::{Error, Result};
use crate::search::{Answer, Search};
use crate::tree::Vertex;

/// A commit that makes less than the first share of a measured change is no culprit, and one that
/// makes less than the second is not the only one.
const SHARES: [f64; 2] = [0.25, 0.6];

/// What the tests have shown besides their answers.
#[derive(Default)]
pub struct Observations {
    /// For a measure, how its number changes at the culprit.
    pub jump: Option<Jump>,
    /// A warning about submodules, which may be why an end is not what it should be.
    pub submodules: Option<String>,
}

pub struct Suspect {
    pub hash: String,
    pub subject: String,
    pub probability: f64,
}

#[derive(Default)]
pub struct Verdict {
    /// The culprit, or several that skips leave, the likeliest first; or none if the user has quit.
    pub suspects: Vec<Suspect>,
    /// The culprit as `git show --stat` gives it.
    pub shown: String,
    /// How a measure changes there.
    pub step: Option<String>,
    pub doubts: Vec<String>,
}

impl Verdict {
    /// Fails if the ends have turned out not to be what they should.
    pub fn new(
        (git, commits): (&Git<'_>, &Commits),
        search: &Search<'_>,
        sought: Sought,
        observations: Observations,
    ) -> Result<Self> {
        let (tree, [old, new]) = (&commits.tree, sought.ends());
        let submodules =
            observations.submodules.map_or(String::new(), |warning| format!("\n{warning}"));
        search.outcome().map_err(|_| {
            let is_watchful = search.setup().model.error_rate.is_some_and(|own| own.is_lopsided());
            let flaky = " If the test fails only on some runs, give `error_rate = \"flaky\"`.";
            let fix = " If it fails at the old end instead, give `find = \"fix\"`.";
            Error::NoTarget(format!(
                "the {new} end, {}, is {}, so there is nothing to find. Check that end and the test.{}{}{submodules}",
                git.show(tree.id(Vertex::ROOT)),
                sought.word(Answer::No),
                if is_watchful || sought == Sought::Fix { "" } else { flaky },
                if sought == Sought::Fault { fix } else { "" }
            ))
        })?;
        let left = candidates(commits, search);
        let kind = |id: &str| tree.find(id).map(|vertex| commits.kind(vertex));
        let (beyond, inside): (Vec<_>, Vec<_>) =
            left.into_iter().partition(|own| kind(own.0) == Some(Kind::Beyond));
        let word = sought.word(Answer::Yes);
        match (&inside[..], beyond.first()) {
            ([], Some((id, _))) => {
                return Err(Error::NoTarget(format!(
                    "{} is {word} too, although it is the {old} end or one of its ancestors. Either \
                     the test is broken, or the change is older than that, so check the test and \
                     give an earlier {old} end.{submodules}",
                    git.show(id)
                )));
            }
            ([(id, _)], _) if kind(id) == Some(Kind::Cut) => {
                return Err(Error::NoTarget(format!(
                    "{} is {word} already, and this shallow clone has nothing before it. `git fetch \
                     --unshallow` gets the rest.",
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
        doubts.extend(beyond.first().map(|(id, _)| {
            format!(
                "{} could not be tested, and is taken on trust, as the {old} end is.",
                git.show(id)
            )
        }));
        let mut verdict = Self { suspects, doubts, ..Self::default() };
        if let [(id, _)] = inside[..] {
            // A partial clone may be unable to fetch the files for the statistics.
            let shown = git.ask(&["show", "--stat", "--no-color", id, "--"]);
            verdict.shown = shown.unwrap_or_else(|_| git.show(id));
            observations.jump.map_or(Ok(()), |jump| verdict.check_jump(id, jump))?;
        }
        Ok(verdict)
    }

    /// A number that creeps up crosses the border at some commit too, which is then no culprit.
    fn check_jump(&mut self, culprit: &str, jump: Jump) -> Result<()> {
        let Jump::Measured { share, description } = jump else {
            let doubt =
                "The change at this commit could not be measured, so the number may only creep.";
            self.doubts.push(doubt.into());
            return Ok(());
        };
        if share < SHARES[0] {
            return Err(Error::NoTarget(format!(
                "no single commit makes the change. The search ended at {culprit:.12}, but the \
                 number {description}."
            )));
        }
        self.step = Some(format!("The number {description}."));
        let others = "Other commits add to the change; bisect each side of this one to find them.";
        self.doubts.extend((share < SHARES[1]).then(|| others.into()));
        Ok(())
    }
}

/// The commits that may be the culprit, each with its probability, the likeliest first.
///
/// Failures on two branches point to their common ancestor only if there is a single fault. So if
/// that ancestor was skipped, one commit that has itself failed is listed too, and all count alike.
pub fn candidates<'t>(commits: &'t Commits, search: &Search<'t>) -> Vec<(&'t str, f64)> {
    let left = search.found().map_or_else(|| search.tied(), |_| Vec::from_iter(search.likeliest()));
    let claim: Vec<_> = left.iter().filter_map(|(id, _)| commits.tree.find(id)).collect();
    let Some(widened) = search.left_if_several(&claim) else { return left };
    let inside = widened.iter().filter(|&&vertex| commits.kind(vertex) != Kind::Beyond).count();
    let each = left.iter().map(|(_, probability)| probability).sum::<f64>() / inside.max(1) as f64;
    widened.into_iter().map(|vertex| (commits.tree.id(vertex), each)).collect()
}
