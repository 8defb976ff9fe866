//! Reading a table of searches as a stream: pairs, several guesses for each search, or targets alone.

use hashbrown::HashSet;
use twox_hash::XxHash3_64;

use super::column_names::{PREDICTION, SEARCH, TARGET, VERTEX, WEIGHT};
use super::search_rows::{SearchRows, column_named};
use crate::base::error::{Error, Result};
use crate::base::progress::Progress;
use crate::base::words::parse_share;
use crate::eval::sampling::Pair;
use crate::input::{Role, SideTable, TableFile};
use crate::search::Guesses;
use crate::store::Names;
use crate::tree::Vertex;

/// The names of this many searches are remembered, to notice one whose rows are not consecutive.
const MOST_REMEMBERED: usize = 3 << 20;

/// Takes a search, with its guesses if it has several. The pair's prediction is then the heaviest.
pub type TakeSearch<'a> = dyn FnMut(Pair, Option<Guesses>) -> Result<()> + 'a;

/// A table whose vertices are given by their ids, or by the labels in `names`.
#[derive(Clone, Copy)]
pub struct SearchTable<'a> {
    pub file: &'a TableFile,
    pub rows: SearchRows,
    pub names: &'a Names<'a>,
}

/// The search whose rows are being read.
#[derive(Default)]
struct OpenSearch {
    name: String,
    /// The target as its first row spells it, and as a vertex.
    target: (String, Vertex),
    guesses: Vec<(Vertex, f64)>,
}

impl SearchTable<'_> {
    fn open<T>(self, work: impl FnOnce(SideTable<'_>) -> Result<T>) -> Result<T> {
        let accepts = &|text: &str| self.names.known(text).is_some();
        let (first, second) =
            (Role { names: &PREDICTION, accepts }, Role { names: &TARGET, accepts });
        let SearchRows::Targets(column) = self.rows else {
            return work(SideTable::open(self.file, [first, second], false)?);
        };
        let names = &[&TARGET[..], &VERTEX].concat();
        work(SideTable::open_last_column(self.file, Role { names, accepts }, column)?)
    }

    /// The columns of the predictions and the targets, counted from 0.
    pub fn columns(self) -> Result<[usize; 2]> {
        self.open(|table| Ok(table.columns()))
    }

    pub fn read(self, progress: &dyn Progress, take: &mut TakeSearch<'_>) -> Result<()> {
        let mut distance = self.names.tree.ruler();
        match self.rows {
            SearchRows::Guesses => return self.open(|table| self.read_guesses(table, progress, take)),
            SearchRows::PairsLikeGuesses => progress.notice(&format!(
                "{}: each row was read as a search by itself; if consecutive rows are the guesses of \
                 one search, number the searches in a column named `search`",
                self.file.path.display()
            )),
            SearchRows::Pairs | SearchRows::Targets(_) => {}
        }
        self.open(|table| {
            table.read(progress, |[prediction, target], _| {
                if matches!(self.rows, SearchRows::Targets(_)) {
                    return take(Pair::without_prediction(self.names.vertex(target)?), None);
                }
                let (prediction, target) =
                    (self.names.vertex(prediction)?, self.names.vertex(target)?);
                take(Pair { prediction, target, distance: distance(prediction, target) }, None)
            })
        })
    }

    fn read_guesses(
        self,
        table: SideTable<'_>,
        progress: &dyn Progress,
        take: &mut TakeSearch<'_>,
    ) -> Result<()> {
        let (tree, path) = (self.names.tree, self.file.path.display().to_string());
        let further =
            [SEARCH, WEIGHT].map(|names| column_named(table.header(), &names, &table.columns()));
        if further[0].is_none() {
            return Err(Error::input(
                &path,
                None,
                "expected a header of search,prediction,weight,target",
            ));
        }
        let mut distance = tree.ruler();
        let mut close = |OpenSearch { name, target: (_, target), guesses }: OpenSearch| {
            let guesses = Guesses::new(guesses).map_err(|_| {
                Error::input(&path, None, format!("the search {name:?} has no positive weight"))
            })?;
            let prediction = guesses.heaviest();
            take(Pair { prediction, target, distance: distance(prediction, target) }, Some(guesses))
        };
        let (mut open, mut earlier) = (OpenSearch::default(), HashSet::new());
        table.with_further(further).read(progress, |[guess, target], [name, weight]| {
            let name = name.filter(|name| !name.is_empty());
            let name = name.ok_or_else(|| Error::Invalid("the row names no search".into()))?;
            if name != open.name {
                let hash = XxHash3_64::oneshot(name.as_bytes());
                if earlier.contains(&hash) {
                    return Err(Error::Invalid(format!(
                        "the search {name:?} has rows further up too; sort the table by search"
                    )));
                }
                earlier.extend((earlier.len() < MOST_REMEMBERED).then_some(hash));
                let target = (target.to_owned(), self.names.vertex(target)?);
                let next = OpenSearch { name: name.to_owned(), target, guesses: Vec::new() };
                let done = std::mem::replace(&mut open, next);
                if !done.guesses.is_empty() {
                    close(done)?;
                }
            } else if target != open.target.0 && self.names.vertex(target)? != open.target.1 {
                return Err(Error::Invalid(format!(
                    "the search {name:?} has two targets, {:?} and {target:?}",
                    open.target.0
                )));
            }
            let weight = weight.map_or(Ok(1.0), |text| {
                let no_number = || Error::Invalid(format!("the weight {text:?} is not a number"));
                parse_share(text).ok_or_else(no_number)
            })?;
            open.guesses.push(Guesses::one(tree, self.names.vertex(guess)?, weight)?);
            Ok(())
        })?;
        close(open)
    }
}
