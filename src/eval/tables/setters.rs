//! The tables of a setup or an experiment from files, for the library's users.

use std::path::Path;
use std::sync::Arc;

use super::rows::Given;
use crate::base::error::Result;
use crate::base::progress::Progress;
use crate::eval::experiment::Experiment;
use crate::input::TableFile;
use crate::search::Setup;
use crate::store::Names;

/// A table that guides a search, as the flag of the same name reads it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Table {
    /// Past `prediction,target` pairs, for [`Setup::history`].
    History,
    /// The same, for [`Setup::profile`].
    Profile,
    /// Rows of `vertex,weight`, for [`Setup::prior`].
    Prior,
    /// Rows of `vertex,cost`, for [`Setup::costs`].
    Costs,
}

impl Setup<'_> {
    /// Takes a table from a file, whose vertices are ids, or labels from `names`.
    ///
    /// # Errors
    /// If the file is no such table, or its columns cannot be told by their names or values.
    pub fn read(
        mut self,
        kind: Table,
        path: impl AsRef<Path>,
        names: &Names<'_>,
        progress: &dyn Progress,
    ) -> Result<Self> {
        self.tree.check_same(names.tree, "the names are")?;
        let flag = ["--history-columns", "--profile-columns", "--prior-columns", "--costs-columns"];
        let given = Given { file: &TableFile::detected(path.as_ref(), flag[kind as usize]), names };
        match kind {
            Table::History => self.model.history = Some(given.read_history(progress)?.into()),
            Table::Profile => self.model.profile = Some(given.read_profile(progress)?),
            Table::Prior => self.model.prior = Some(given.read_prior(progress)?.into()),
            Table::Costs => self.model.costs = Some(given.read_costs(progress)?.into()),
        }
        Ok(self)
    }
}

impl<'a> Experiment<'a> {
    /// As [`pairs`](Self::pairs), from a table of `prediction,target` whose vertices are ids, or
    /// labels from `names`. The pairs are kept in memory, at 12 bytes each.
    ///
    /// # Errors
    /// If the file is no such table.
    pub fn read_pairs(self, path: impl AsRef<Path>, names: &Names<'a>) -> Result<Self> {
        let (file, mut pairs) = (TableFile::detected(path.as_ref(), "--pairs-columns"), Vec::new());
        Given { file: &file, names }.read_pairs(self.progress, |pair| {
            pairs.push(pair);
            Ok(())
        })?;
        Ok(Self { pairs: Some((names.tree, Arc::new(pairs))), ..self })
    }
}
