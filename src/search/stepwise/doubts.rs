//! How a search has ended, and what a user should know before trusting that.

use super::search::Search;
use super::setup::Purpose;
use super::stopping::Decision;
use crate::base::error::{Error, Result};
use crate::base::setting::mention;
use crate::base::words::counted;
use crate::search::query::{Answer, Reply};
use crate::search::settings::chance::ErrorRate;
use crate::store::Spanning;
use crate::tree::Vertex;

impl<'t> Search<'t> {
    /// The target, if the search is over and has one.
    ///
    /// # Errors
    /// [`Error::NoTarget`], if yes/no questions have shown that no vertex is the target; or
    /// [`Error::Strategy`], if a strategy of your own has failed.
    pub fn outcome(&self) -> Result<Option<&'t str>> {
        if let Decision::Failed(reason) = &self.decision {
            let heaviest = self.setup().model.prior.as_ref().map(|prior| prior.heaviest());
            return Err(Error::Strategy {
                strategy: self.setup().name_of(self.tuned_strategy().0).into(),
                prediction: self.tree().id(self.prediction.or(heaviest).unwrap_or_default()).into(),
                target: String::new(),
                reason: reason.clone(),
            });
        } else if self.decision != Decision::Absent {
            return Ok(self.found().map(|target| self.tree().id(target)));
        }
        let is_lopsided = self.setup().model.error_rate.is_some_and(|rate| rate.is_lopsided());
        let flaky = " If the fault shows only on some runs, give `error_rate = \"flaky\"`.";
        Err(Error::NoTarget(format!(
            "there is no target: the test passes even at the root, {:?}, where it should fail. \
             Check the root and the test, and start any journal afresh if you change them.{}",
            self.tree().info().root,
            if is_lopsided { "" } else { flaky }
        )))
    }

    /// The reasons not to take the outcome on trust, in sentences for the user: the answers do not
    /// fit the error rate, the test never passed, the target was not confirmed, or there may be
    /// another target.
    pub fn doubts(&self) -> Vec<String> {
        [self.misfit(), self.never_passed(), self.unconfirmed(), self.other_target()]
            .into_iter()
            .flatten()
            .collect()
    }

    /// A warning about what the answers must refer to, where the user may think otherwise. For
    /// example, a graph with cycles is searched along a spanning tree, and an answer that follows
    /// any other edge would lead the search astray. Show it before the first query.
    pub fn premise(&self) -> Option<String> {
        let info = self.tree().info();
        if let Some(dag) = self.setup().dag {
            let others = match info.tree_vertices - dag.vertices().len() as u64 {
                0 => String::new(),
                others => {
                    let others = counted(others, "vertex is", "vertices are");
                    format!(" {others} not below the root, and left out.")
                }
            };
            return Some(format!(
                "The graph's edges all lead one way, as in a history, so a yes means that the \
                 target is among all that they lead to.{others}"
            ));
        }
        (info.non_tree_edges > 0 && !self.tree().is_graph()).then(|| {
            format!(
                "The graph has cycles, so the search runs on its {} tree, which leaves out {}. \
                 Answers must follow that tree, which `kspine export tree` prints. If they follow \
                 the graph's shortest paths, give `tree = \"none\"`.",
                if info.tree == Spanning::Bfs { "BFS" } else { "DFS" },
                counted(info.non_tree_edges, "edge", "edges")
            )
        })
    }

    pub(crate) fn found(&self) -> Option<Vertex> {
        if let Decision::Found(target) = self.decision { Some(target) } else { None }
    }

    /// In a DAG, the vertices of a claim may all be unaskable, so that only yeses further up point
    /// to them. Those yeses could also be due to several targets. In that case, this returns all
    /// the vertices that would then be left.
    pub(crate) fn left_if_several(&self, claim: &[Vertex]) -> Option<Vec<Vertex>> {
        let (branches, &target) = (self.state.branches()?, claim.first()?);
        let witness =
            branches.witness(target, self.setup().model.threshold()).unwrap_or(Vertex::ROOT);
        let is_unasked = claim.iter().all(|&vertex| !self.state.prices.can_ask(vertex));
        (is_unasked && !claim.contains(&witness)).then(|| branches.not_cleared(witness, target))
    }

    /// For each answer, whether it is wrong for the target that was found. Without an error rate,
    /// only a yes in a DAG can be wrong, by being due to another target.
    pub(crate) fn wrong_answers(&self) -> impl Iterator<Item = bool> {
        let may_differ = self.setup().model.is_noisy() || self.setup().dag.is_some();
        self.state.replies.iter().map(move |&(vertex, answer)| {
            let is_wrong = |target| !self.state.space.is_true((vertex, answer), target);
            answer != Answer::Skip && may_differ && self.found().is_some_and(is_wrong)
        })
    }

    /// Looks for a sign that the test has changed since a journal was resumed. If the first
    /// `earlier` answers were all the same, and no later answer was like them, this returns the
    /// last of those first answers. It is `None` unless the search is over and allows for no
    /// errors.
    pub(crate) fn lone_answer(&self, earlier: usize) -> Option<Reply> {
        let (earlier, later) = self.state.replies.split_at(earlier);
        let mut earlier = earlier.iter().filter(|reply| reply.1 != Answer::Skip);
        let is_over = self.pending().is_none() && !self.setup().model.is_noisy();
        earlier.next_back().copied().filter(|last| {
            is_over
                && earlier.all(|reply| reply.1 == last.1)
                && later.iter().all(|reply| reply.1 != last.1)
        })
    }

    /// The last vertex that gave this answer, which is a yes or a no. If none has, it is the end of
    /// the space that should: the top for a yes, and the bottom for a no.
    pub(crate) fn last_to_say(&self, answer: Answer<Vertex>) -> Vertex {
        let end = self.state.space.ends().unwrap_or_default()[usize::from(answer == Answer::No)];
        self.state.replies.iter().rfind(|reply| reply.1 == answer).map_or(end, |reply| reply.0)
    }

    pub(super) fn misfit(&self) -> Option<String> {
        let setting = |rate: ErrorRate| mention("error_rate", rate.value());
        let advice = match self.state.belief.evidence.misfit()? {
            ErrorRate::Known(_) if self.state.space.ends().is_none() => "like chance".into(),
            ErrorRate::Known(_) => format!("like chance, or like {}", setting(ErrorRate::Flaky)),
            better => format!("like {}", setting(better)),
        };
        Some(format!(
            "The answers do not fit {}, so its confidence cannot be trusted. They look more \
             {advice}. A journal's answers are kept if you change the error rate.",
            setting(self.setup().model.error_rate?)
        ))
    }

    fn never_passed(&self) -> Option<String> {
        self.state.space.ends()?;
        let answers = || self.state.replies.iter().map(|reply| reply.1);
        let has_passed =
            answers().zip(self.wrong_answers()).any(|answer| answer == (Answer::No, false));
        let is_over = self.pending().is_none() && self.setup().purpose == Purpose::Real;
        let luck = answers().any(|answer| answer == Answer::No).then_some(", except by chance");
        (is_over && !has_passed && answers().any(|answer| answer == Answer::Yes)).then(|| {
            format!(
                "The test never passed{}. It may be broken, or the fault may lie further down than \
                 the tree goes. If you mend the test, start any journal afresh.",
                luck.unwrap_or_default()
            )
        })
    }

    fn other_target(&self) -> Option<String> {
        self.setup().dag.filter(|_| !self.setup().model.is_noisy())?;
        let mut answers = self.history().zip(self.wrong_answers());
        let ((other, _), _) = answers.find(|(_, is_wrong)| *is_wrong)?;
        Some(format!(
            "The answer at {other:?} does not fit this target. Either there is another one, or the \
             answers are sometimes wrong."
        ))
    }

    pub(crate) fn unconfirmed(&self) -> Option<String> {
        let (target, state) = (self.found()?, &self.state);
        let candidates = state.belief.posterior.candidates;
        let why = if candidates > 1 && !state.belief.evidence.is_noisy() {
            let left = counted(candidates.into(), "candidate", "candidates");
            format!("the answers leave {left}, and only the guesses single it out")
        } else if state.prices.can_ask(target)
            || state.replies.contains(&(target, state.space.truth(target, target)))
        {
            return None;
        } else if state.prices.skipped.contains(&target) {
            "it was skipped".into()
        } else {
            "it cannot be asked".into()
        };
        Some(format!("The target {:?} was not confirmed: {why}.", self.tree().id(target)))
    }
}
