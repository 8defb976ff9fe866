//! Searching a history in which several branches may each have brought the fault, as a
//! cherry-picked patch does.
//!
//! The belief assumes a single target. It takes yeses on two branches as a sign of their common
//! ancestor, and if that ancestor says no, it goes back and forth between the branches. Three rules
//! make a search end at one real target all the same, and cost next to nothing if there is only one
//! target:
//!
//! - [`Branches::stay_on_one`] keeps the questions on the likeliest branch.
//! - [`Branches::witness`] is the vertex whose own answers must support a target.
//! - [`Branches::follow_one`] sets aside the yeses of other branches, if answers are never wrong.
//!
//! As in [`crate::tree::Dag`], a commit's ancestors are *below* it, and its *place* is its index in
//! an order that puts ancestors first.

use std::collections::BTreeSet;

use crate::search::belief::{Belief, Evidence, Noise};
use crate::search::prior::Weights;
use crate::search::query::{Answer, Reply};
use crate::search::space::{DagSpace, Prices, Space};
use crate::tree::Vertex;

/// A question on another branch is asked only if it tells this many times as much as one on the
/// leading branch. That happens where skips hide a part of the leading branch.
const DETOUR: f64 = 4.0;

/// A view of a search on a DAG, with its answers so far.
pub struct Branches<'a> {
    pub space: &'a DagSpace<'a>,
    pub belief: &'a Belief,
    pub prices: &'a Prices,
    pub replies: &'a [Reply],
}

impl Branches<'_> {
    /// The places of the vertices that have given this answer. A vertex sorts after all below it.
    fn places_that_said(&self, answer: Answer<Vertex>) -> BTreeSet<usize> {
        let said = self.replies.iter().filter(|reply| reply.1 == answer);
        said.filter_map(|reply| self.space.dag.place(reply.0)).collect()
    }

    /// Keeps the search on the leading branch. The *leader* is the lowest vertex that has said yes
    /// and probably was right, and its branch is all that is above or below it. `best` is the best
    /// question anywhere, with its entropy. It is replaced by a question on the leading branch if
    /// another branch has said yes too. But the two branches may merely have inherited one fault.
    /// While that is probable, `best` stands unless it has been asked before.
    ///
    /// Asking the leader again tells the two branches apart as well as asking the other branch
    /// does. But if both branches have a target, only asking the leader brings the search nearer
    /// its end.
    pub fn stay_on_one(&self, best: (Vertex, f64), aim: &Weights, floor: f64) -> (Vertex, f64) {
        let (dag, weights) = (self.space.dag, &self.belief.posterior.weights);
        let holds_most = |&place: &usize| {
            let below = dag.borders(dag.vertices()[place]);
            let weight: u64 = below.chunks(2).map(|two| weights.of_range(two[0]..two[1])).sum();
            weight > weights.total() / 2
        };
        let yeses = self.places_that_said(Answer::Yes);
        let Some(leader) = yeses.iter().copied().find(holds_most) else { return best };
        let (is_below, is_above) = (dag.below([leader]), dag.above(leader));
        let is_on_branch = |place: usize| is_below[place] || is_above[place];
        // Going back and forth between two branches takes repeated questions, so new ones are safe.
        let is_new = !self.prices.tested.contains(&best.0);
        let is_explained = |yes: &usize| is_on_branch(*yes) || (is_new && holds_most(yes));
        if dag.place(best.0).is_some_and(is_on_branch) || yeses.iter().all(is_explained) {
            return best;
        }
        // If the first choice tells too little, try again with a floor that makes all costs equal,
        // in case only an expensive question tells enough.
        let floors = [floor].into_iter().chain(self.prices.costs.iter().map(|all| all.dearest));
        floors
            .filter_map(|floor| self.space.best_among(aim, self.prices, floor, is_on_branch))
            .find(|(_, entropy)| DETOUR * entropy >= best.1)
            .unwrap_or(best)
    }

    /// The *witness* of `target`: the vertex whose own answers must show a fault at or below it
    /// before `target` is accepted. It is `target` itself, or if that cannot be asked, the lowest
    /// vertex above it that can. Yeses further up are not enough, since each may be due to a
    /// different target. `threshold` is the probability at which the search stops.
    pub fn witness(&self, target: Vertex, threshold: Option<f64>) -> Option<Vertex> {
        let dag = self.space.dag;
        let above = dag.vertices().iter().zip(dag.above(dag.place(target)?));
        let mut above = above.filter_map(|(&vertex, is_above)| is_above.then_some(vertex));
        above.find(|&vertex| {
            self.prices.can_ask(vertex) || self.has_shown(vertex, target, threshold)
        })
    }

    /// Whether the answers of `witness` alone show that its true answer is yes.
    pub fn has_shown(&self, witness: Vertex, target: Vertex, threshold: Option<f64>) -> bool {
        self.replies.contains(&(witness, Answer::Yes))
            && self.chance_of_yes(witness, target) >= threshold.unwrap_or(1.0)
    }

    /// The probability that the true answer of `witness` is yes, starting from even odds and using
    /// its own answers. The answers of other vertices serve only to learn how often the oracle
    /// errs, on the assumption that `target` is the target.
    pub fn chance_of_yes(&self, witness: Vertex, target: Vertex) -> f64 {
        let (dag, evidence) = (self.space.dag, &self.belief.evidence);
        // The root needs no such check. A true no there means that there is no target, and the
        // belief already weighs that case.
        let is_open = evidence.is_noisy() && witness != Vertex::ROOT;
        let Some(is_above) = dag.place(target).filter(|_| is_open).map(|place| dag.above(place))
        else {
            return 1.0;
        };
        let [if_no, if_yes] = [false, true].map(|truth_of_witness| {
            let mut counts = [[0; 2]; 2];
            for &(vertex, answer) in self.replies.iter().filter(|reply| reply.1 != Answer::Skip) {
                let truth = if vertex == witness {
                    truth_of_witness
                } else {
                    dag.place(vertex).is_some_and(|place| is_above[place])
                };
                counts[usize::from(truth)][usize::from(answer == Answer::Yes)] += 1;
            }
            evidence.noise().log_chance(counts)
        });
        1.0 / (1.0 + libm::exp(if_no - if_yes))
    }

    /// The vertices at or below `witness` that no true no has ruled out. A no counts as true if it
    /// agrees with `target` being the target.
    pub fn not_cleared(&self, witness: Vertex, target: Vertex) -> Vec<Vertex> {
        let dag = self.space.dag;
        let is_above = dag.above(dag.place(target).unwrap_or_default());
        let true_noes = self.places_that_said(Answer::No).into_iter().filter(|&no| !is_above[no]);
        let (is_cleared, is_below) = (dag.below(true_noes), dag.below(dag.place(witness)));
        let left = (0..is_below.len()).filter(|&place| is_below[place] && !is_cleared[place]);
        left.map(|place| dag.vertices()[place]).collect()
    }

    /// The last answer that contradicts this reply however many targets there are: one of the two
    /// is a yes, and the other is a no at or above that yes.
    pub fn opposed_to(&self, (vertex, answer): Reply) -> Option<Reply> {
        let (dag, is_yes) = (self.space.dag, answer == Answer::Yes);
        let place = dag.place(vertex)?;
        let is_reached = if is_yes { dag.above(place) } else { dag.below([place]) };
        self.replies.iter().copied().rfind(|&(earlier, said)| {
            said == Answer::under(!is_yes) && dag.place(earlier).is_some_and(|at| is_reached[at])
        })
    }

    /// New evidence for a `reply` that no single target explains, or `None` if several targets
    /// would not explain it either. The new evidence keeps all the noes, but only the lowest yes.
    /// Such a reply can come when several queries were asked at once.
    pub fn follow_one(&self, reply: Reply) -> Option<Evidence> {
        if self.opposed_to(reply).is_some() {
            return None;
        }
        let (dag, replies) = (self.space.dag, [self.replies, &[reply]].concat());
        let all = Branches { replies: &replies, ..*self };
        let is_cleared = dag.below(all.places_that_said(Answer::No));
        let lowest = all.places_that_said(Answer::Yes).into_iter().find(|&yes| !is_cleared[yes])?;
        let noes = replies.iter().copied().filter(|reply| reply.1 == Answer::No);
        let mut evidence = Evidence::new(self.space.tree.shape.len(), Noise::none());
        for kept in noes.chain([(dag.vertices()[lowest], Answer::Yes)]) {
            evidence.add(&self.space.fits(kept), kept.1 == Answer::Yes, 1);
        }
        Some(evidence)
    }
}
