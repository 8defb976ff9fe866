//! Reading a setup's tables from files, for the library's users.

use std::path::Path;

use super::rows::{Table, VertexTable};
use crate::base::error::Result;
use crate::base::progress::Progress;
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
        VertexTable { file: &file, names }.read_into(kind, &|_| None, &mut self.model, progress)?;
        Ok(self)
    }
}
