//! What a bisection has found, in terms of commits.

use super::git::Git;
use super::history::{Commits, Kind};
use super::levels::{Levels, median};
use crate::base::error::{Error, Result};
use crate::base::words::significant;
use crate::search::{Answer, Search};
use crate::tree::Vertex;

/// A commit that makes less than the first share of a measured change is no culprit, and one that
/// makes less than the second is not the only one.
const SHARES: [f64; 2] = [0.25, 0.6];

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
pub enum Sought {
    /// The test passes at the old end, and fails at the new one
    Fault,
    /// The test fails at the old end, and passes at the new one
    Fix,
}

impl Sought {
    /// From whether the test fails to whether the change has been made, and back.
    pub fn answer(self, fails: Answer<Vertex>) -> Answer<Vertex> {
        match (self, fails) {
            (Self::Fix, Answer::Yes | Answer::No) => Answer::under(fails == Answer::No),
            _ => fails,
        }
    }

    pub fn word(self, answer: Answer<Vertex>) -> &'static str {
        match self.answer(answer) {
            Answer::Yes => "bad",
            Answer::No => "good",
            _ => "skipped",
        }
    }

    /// What the old end and the new one are called.
    pub fn ends(self) -> [&'static str; 2] {
        if self == Self::Fix { ["old", "new"] } else { ["good", "bad"] }
    }
}

/// The numbers of a measure.
pub struct Readings {
    pub levels: Levels,
    pub values: Vec<(Vertex, f64)>,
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
        (git, commits): (&Git, &Commits),
        search: &Search<'_>,
        sought: Sought,
        readings: Option<Readings>,
    ) -> Result<Self> {
        let (tree, [old, new]) = (&commits.tree, sought.ends());
        let found = search.outcome().map_err(|_| {
            let is_watchful = search.setup().model.error_rate.is_some_and(|own| own.is_lopsided());
            let flaky = " If the test fails only on some runs, give `error_rate = \"flaky\"`.";
            let fix = " If it fails at the old end instead, give `find = \"fix\"`.";
            Error::NoTarget(format!(
                "the {new} end, {}, is {}, so there is nothing to find. Check that end and the test.{}{}",
                git.show(tree.id(Vertex::ROOT)),
                sought.word(Answer::No),
                if is_watchful || sought == Sought::Fix { "" } else { flaky },
                if sought == Sought::Fault { fix } else { "" }
            ))
        })?;
        let left = found.map_or_else(|| search.tied(), |_| Vec::from_iter(search.likeliest()));
        let kind = |id: &str| tree.find(id).map(|vertex| commits.kind(vertex));
        let (beyond, inside): (Vec<_>, Vec<_>) =
            left.into_iter().partition(|own| kind(own.0) == Some(Kind::Beyond));
        let word = sought.word(Answer::Yes);
        match (&inside[..], beyond.first()) {
            ([], Some((id, _))) => {
                return Err(Error::NoTarget(format!(
                    "{} is {word} too, although it is the {old} end or one of its ancestors. Either \
                     the test is broken, or the change is older than that, so check the test and \
                     give an earlier {old} end.",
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
        let suspect = |&(id, probability): &(&str, f64)| Suspect {
            hash: id.into(),
            subject: git.subject(id),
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
            verdict.shown = git.ask(&["show", "--stat", id, "--"]).unwrap_or_else(|_| git.show(id));
            readings.map_or(Ok(()), |own| verdict.check_step(search, tree.vertex(id)?, &own))?;
        }
        Ok(verdict)
    }

    /// A number that creeps up crosses the border at some commit too, which is then no culprit.
    fn check_step(
        &mut self,
        search: &Search<'_>,
        culprit: Vertex,
        readings: &Readings,
    ) -> Result<()> {
        let Readings { levels, values } = readings;
        let level = |vertices: &[Vertex]| {
            let own = values.iter().filter(|value| vertices.contains(&value.0));
            Some(Vec::from_iter(own.map(|value| value.1)))
                .filter(|own| !own.is_empty())
                .map(|own| median(&own))
        };
        let parents: Vec<_> =
            search.setup().dag.iter().flat_map(|dag| dag.next_below(culprit)).collect();
        let Some((before, after)) = level(&parents).zip(level(&[culprit])) else { return Ok(()) };
        let share = levels.share(after) - levels.share(before);
        let [before, after, old, new] =
            [before, after, levels.ends[0], levels.ends[1]].map(significant);
        let step = format!(
            "goes from {before} to {after} there, and from {old} to {new} between the ends"
        );
        if share < SHARES[0] {
            return Err(Error::NoTarget(format!(
                "no single commit makes the change. The search ended at {:.12}, but the number {step}.",
                search.tree().id(culprit)
            )));
        }
        self.step = Some(format!("The number {step}."));
        let others = "Other commits add to the change; bisect each side of this one to find them.";
        self.doubts.extend((share < SHARES[1]).then(|| others.into()));
        Ok(())
    }
}
