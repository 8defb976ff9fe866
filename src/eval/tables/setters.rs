//! The tables of a setup or an experiment from files, for the library's users.

use std::path::Path;
use std::sync::Arc;

use super::rows::{Given, Table};
use crate::base::error::Result;
use crate::base::progress::Progress;
use crate::eval::experiment::Experiment;
use crate::input::TableFile;
use crate::search::Setup;
use crate::store::Names;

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
        let file = TableFile::detected(path.as_ref(), kind.key());
        Given { file: &file, names }.read_into(kind, &|_| None, &mut self.model, progress)?;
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
        let (file, mut pairs) = (TableFile::detected(path.as_ref(), "pairs"), Vec::new());
        Given { file: &file, names }.read_pairs(self.progress, |pair| {
            pairs.push(pair);
            Ok(())
        })?;
        Ok(Self { pairs: Some((names.tree, Arc::new(pairs))), ..self })
    }
}
