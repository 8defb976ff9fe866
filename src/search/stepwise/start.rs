//! The ways to start a search.

use super::search::Search;
use super::setup::{Purpose, Setup};
use crate::base::error::Result;
use crate::search::prior::Profile;
use crate::search::query::Question;
use crate::search::settings::needs::{check_kind, no_custom, strategy_for};
use crate::search::settings::strategy::Strategy;
use crate::search::strategies::label::Label;
use crate::store::Tree;

impl<'t> Setup<'t> {
    /// Starts a search, from a prediction if there is one.
    ///
    /// # Errors
    /// If the prediction is not a vertex of the tree, the strategy cannot honour a setting, or
    /// yes/no questions have no root, or the graph does not say what lies below it.
    pub fn search(&self, prediction: Option<&str>) -> Result<Search<'t>> {
        let named = self.strategy.map(|label| label.strategy);
        if named == Some(Strategy::Custom) && self.custom.is_none() {
            return Err(no_custom());
        }
        let needs_none = self.strategy.is_some_and(Label::ignores_prediction);
        let strategy = strategy_for(named, &self.model.needs(), prediction.is_some(), needs_none)?;
        let label = self.strategy.unwrap_or(strategy.into());
        check_kind(self.tree, strategy, self.name_of(label))?;
        self.model.check_tree(self.tree)?;
        let is_under = self.model.question == Question::Under;
        let dag = self.tree.dag_for(is_under, self.purpose == Purpose::Real)?;
        let prediction = prediction.map(|id| self.tree.vertex(id)).transpose()?;
        Ok(Search::start(Self { dag, ..self.clone() }, label, prediction))
    }
}

impl<'t> Search<'t> {
    /// A search from a prediction, with [`Strategy::Weighted`] and the default profile.
    ///
    /// # Errors
    /// If the prediction is not a vertex of the tree.
    pub fn new(tree: &'t Tree, prediction: &str) -> Result<Self> {
        Setup::new(tree).search(Some(prediction))
    }

    /// A search from a prediction, with any strategy.
    ///
    /// # Errors
    /// If the prediction is not a vertex of the tree.
    pub fn with_strategy(tree: &'t Tree, prediction: &str, strategy: Strategy) -> Result<Self> {
        Setup::new(tree).strategy(strategy).search(Some(prediction))
    }

    /// A search from a prediction whose error follows `profile`, with [`Strategy::Weighted`].
    ///
    /// # Errors
    /// If the prediction is not a vertex of the tree.
    pub fn with_profile(tree: &'t Tree, prediction: &str, profile: &Profile) -> Result<Self> {
        Setup::new(tree).profile(profile.clone()).search(Some(prediction))
    }

    /// A search from several guesses, each a vertex and a weight, blurred by `profile`. However
    /// wrong they are, it takes `O(log n)` queries.
    ///
    /// # Errors
    /// If a guess is not a vertex of the tree, a weight is negative or not finite, or none is
    /// positive.
    pub fn with_prior<S: AsRef<str>>(
        tree: &'t Tree,
        prior: impl IntoIterator<Item = (S, f64)>,
        profile: &Profile,
    ) -> Result<Self> {
        Setup::new(tree).prior(prior)?.profile(profile.clone()).search(None)
    }

    /// A search by centroids.
    pub fn without_prediction(tree: &'t Tree) -> Self {
        Self::start(Setup::new(tree), Strategy::Centroid.into(), None)
    }
}
