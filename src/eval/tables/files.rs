//! The files that tell a search about its tree and its oracle, as a command or a config names them.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use super::rows::{Aliases, Table, VertexTable};
use super::search_rows::SearchRows;
use crate::base::cells::Cells;
use crate::base::error::{Context, Result};
use crate::base::progress::Progress;
use crate::input::{OpenPipe, ReadOptions, TableFile};
use crate::search::{Model, Need};
use crate::store::{Names, Tree};

/// The key of each table that guides a search, and its help. `KEY_columns` chooses its columns.
pub const TABLES: [(&str, &str); 5] = [
    ("profile", "Past `prediction,target` pairs, of which only the distances are used"),
    ("names", "Labels to accept in place of ids: a table of `vertex,name`, or NCBI's names.dmp"),
    (
        "history",
        "Past `prediction,target` pairs, from which `bayes` learns the predictor's mistakes",
    ),
    ("prior", "Several guesses, or how likely each vertex is: a table of `vertex,weight`"),
    (
        "costs",
        "What queries cost: a table of `vertex,cost`. Others cost 1, and `inf` cannot be asked",
    ),
];

/// A file, with its name as the user wrote it.
#[derive(Clone, Default)]
pub struct NamedFile {
    pub written: String,
    pub path: PathBuf,
    /// What its rows stand for, if it is a table of searches that has been looked at.
    search_rows: OnceLock<SearchRows>,
    pipe: OpenPipe,
}

impl NamedFile {
    pub fn new(written: String, path: PathBuf) -> Self {
        Self { written, path, ..Self::default() }
    }

    /// For a path that is used just as the user wrote it.
    pub fn at(path: &Path) -> Self {
        Self::new(path.display().to_string(), path.to_owned())
    }
}

/// The file of each table that is given, and its columns if the user has chosen them. The keys are
/// those of [`TABLES`], and `pairs`.
#[derive(Clone, Default)]
pub struct TableFiles {
    pub files: BTreeMap<&'static str, NamedFile>,
    pub columns: BTreeMap<&'static str, [String; 2]>,
}

impl TableFiles {
    /// The table with this key, if it is given. It has the encoding of the graph's file, and spells
    /// ids in the same way.
    pub fn get(&self, key: &'static str, options: &ReadOptions) -> Option<TableFile> {
        let NamedFile { path, pipe, .. } = self.files.get(key)?.clone();
        let columns = self.columns.get(key).cloned();
        let (encoding, cells) = (options.encoding.clone(), Cells::new(options.raw_ids));
        Some(TableFile { path, columns, key, encoding, cells, pipe })
    }

    /// What the rows of the table `pairs` stand for, if it is given. The first call looks at the file.
    pub fn search_rows(&self) -> Option<SearchRows> {
        let file = self.get("pairs", &ReadOptions::default())?;
        Some(match *self.files["pairs"].search_rows.get_or_init(|| SearchRows::of(&file)) {
            SearchRows::Targets(_) if file.columns.is_some() => SearchRows::Pairs,
            rows => rows,
        })
    }

    /// Finds a missing file before the long work of reading a graph.
    pub fn check_present(&self) -> Result<()> {
        self.files
            .values()
            .try_for_each(|file| file.path.metadata().map(drop).doing("open", &file.path))
    }

    fn kinds(&self) -> impl Iterator<Item = Table> {
        let kinds = [Table::Costs, Table::History, Table::Prior, Table::Profile];
        kinds.into_iter().filter(|kind| self.files.contains_key(kind.key()))
    }

    /// What the tables will ask of a strategy once they have been read.
    pub fn needs(&self) -> Vec<Need> {
        let needs = [Need::History, Need::Profile, Need::Prior, Need::Costs];
        self.kinds().map(|kind| needs[kind as usize]).collect()
    }

    /// Reads the tables into `model`, and returns the labels from the table of names.
    pub fn read<'a>(
        &self,
        (tree, options): (&'a Tree, &ReadOptions),
        model: &mut Model,
        progress: &dyn Progress,
    ) -> Result<Names<'a>> {
        let names = Names::read(tree, self.get("names", options).as_ref(), progress)?;
        self.read_given((&names, &|_| None), options, model, progress).map(|()| names)
    }

    /// As [`read`](Self::read) for a bisection, which has no table of names. A prior or costs may name
    /// a vertex by an alias instead, such as a git tag.
    pub fn read_by(
        &self,
        tree: &Tree,
        aliases: &Aliases<'_>,
        model: &mut Model,
        progress: &dyn Progress,
    ) -> Result<()> {
        let (names, options) = (Names::none(tree), ReadOptions::default());
        self.read_given((&names, aliases), &options, model, progress)
    }

    fn read_given(
        &self,
        (names, aliases): (&Names<'_>, &Aliases<'_>),
        options: &ReadOptions,
        model: &mut Model,
        progress: &dyn Progress,
    ) -> Result<()> {
        let mut files =
            self.kinds().filter_map(|kind| Some((kind, self.get(kind.key(), options)?)));
        files.try_for_each(|(kind, file)| {
            VertexTable { file: &file, names }.read_into(kind, aliases, model, progress)
        })
    }
}
