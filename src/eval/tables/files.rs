//! The files that tell a search about its tree and its oracle, as a command or a config names them.

use std::sync::Arc;

use super::rows::Given;
use crate::base::error::{Context, Result};
use crate::base::progress::Progress;
use crate::input::TableFile;
use crate::search::{Model, Need};
use crate::store::{Names, Tree};

pub struct TableFiles {
    pub profile: Option<TableFile>,
    pub names: Option<TableFile>,
    pub history: Option<TableFile>,
    pub prior: Option<TableFile>,
    pub costs: Option<TableFile>,
}

impl TableFiles {
    /// The flags and config keys that name them, in the order of the fields.
    pub const KEYS: [&str; 5] = ["profile", "names", "history", "prior", "costs"];

    /// The files that are named, each with the key that names it.
    pub fn named(&self) -> impl Iterator<Item = (&'static str, &TableFile)> {
        let files = [&self.profile, &self.names, &self.history, &self.prior, &self.costs];
        Self::KEYS.into_iter().zip(files).filter_map(|(key, file)| Some((key, file.as_ref()?)))
    }

    /// Finds a missing file before the long work of reading a graph.
    pub fn check_present(&self) -> Result<()> {
        self.named()
            .try_for_each(|(_, file)| file.path.metadata().map(drop).doing("open", &file.path))
    }

    /// What they will ask of a strategy.
    pub fn needs(&self) -> Vec<Need> {
        Need::those([
            (self.costs.is_some(), Need::Costs),
            (self.history.is_some(), Need::History),
            (self.prior.is_some(), Need::Prior),
            (self.profile.is_some(), Need::Profile),
        ])
    }

    /// Adds the tables to `model`, and returns the labels.
    pub fn read<'a>(
        &self,
        tree: &'a Tree,
        model: &mut Model,
        progress: &dyn Progress,
    ) -> Result<Names<'a>> {
        let names = Names::read(tree, self.names.as_ref(), progress)?;
        let given = |file| Given { file, names: &names };
        let [profile, history, prior, costs] =
            [&self.profile, &self.history, &self.prior, &self.costs]
                .map(|file| file.as_ref().map(given));
        model.profile = profile.map(|table| table.read_profile(progress)).transpose()?;
        model.history =
            history.map(|table| table.read_history(progress).map(Arc::new)).transpose()?;
        model.prior = prior.map(|table| table.read_prior(progress).map(Arc::new)).transpose()?;
        model.costs = costs.map(|table| table.read_costs(progress).map(Arc::new)).transpose()?;
        Ok(names)
    }
}
