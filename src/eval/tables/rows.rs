//! The tables that guide a search: `prediction,target`, `vertex,weight` and `vertex,cost`.

use super::column_names::{COST, VERTEX, WEIGHT};
use super::search_rows::SearchRows;
use super::searches::SearchTable;
use crate::base::error::{Error, Result};
use crate::base::progress::Progress;
use crate::base::words::{counted, parse_share};
use crate::input::{Role, SideTable, TableFile};
use crate::search::{CostList, Fit, Guesses, Model, PastPairs};
use crate::store::Names;
use crate::tree::Vertex;

/// A table that guides a search, as the flag of the same name reads it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Table {
    /// Past `prediction,target` pairs, for [`Setup::history`](crate::Setup::history).
    History,
    /// Past `prediction,target` pairs, for [`Setup::profile`](crate::Setup::profile).
    Profile,
    /// Rows of `vertex,weight`, for [`Setup::prior`](crate::Setup::prior).
    Prior,
    /// Rows of `vertex,cost`, for [`Setup::costs`](crate::Setup::costs).
    Costs,
}

impl Table {
    pub(super) fn key(self) -> &'static str {
        ["history", "profile", "prior", "costs"][self as usize]
    }
}

/// A table whose vertices are given by their ids, or by the labels in `names`.
#[derive(Clone, Copy)]
pub struct VertexTable<'a> {
    pub file: &'a TableFile,
    pub names: &'a Names<'a>,
}

/// Gives the id that an alias stands for, such as the hash of a git tag. The id may lie outside the
/// tree.
pub type Aliases<'a> = dyn Fn(&str) -> Option<String> + 'a;

impl VertexTable<'_> {
    pub fn read_into(
        self,
        kind: Table,
        alias: &Aliases<'_>,
        model: &mut Model,
        progress: &dyn Progress,
    ) -> Result<()> {
        let tree = self.names.tree;
        match kind {
            Table::Profile | Table::History => {
                let (mut fit, mut past) = (Fit::default(), PastPairs::default());
                // Of a past search with several guesses, the heaviest counts as its prediction.
                let rows = SearchRows::of(self.file);
                let rows = if rows == SearchRows::Guesses { rows } else { SearchRows::Pairs };
                SearchTable { file: self.file, rows, names: self.names }.read(
                    progress,
                    &mut |pair, _| {
                        match kind {
                            Table::Profile => fit.add(pair.distance.into()),
                            _ => past.add(pair.prediction, pair.target),
                        }
                        Ok(())
                    },
                )?;
                match kind {
                    Table::Profile => model.profile = Some(fit.finish()?),
                    _ => model.history = Some(past.fit(tree)?.into()),
                }
            }
            Table::Prior => {
                let mut guesses = Vec::new();
                self.read_numbers(&WEIGHT, alias, progress, |vertex, weight, _| {
                    Guesses::one(tree, vertex, weight).map(|guess| guesses.push(guess))
                })?;
                model.prior = Some(Guesses::new(guesses)?.into());
            }
            Table::Costs => {
                let mut costs = CostList::new(tree);
                self.read_numbers(&COST, alias, progress, |vertex, cost, text| match text.split_once(',') {
                    Some((whole, part)) if part.len() == 3 && (1.0..1000.0).contains(&cost) => {
                        Err(Error::Invalid(format!(
                            "the cost {text:?} may be {whole}{part} or {cost}; write it as one of \
                             those"
                        )))
                    }
                    _ => costs.add(vertex, cost),
                })?;
                model.costs = Some(costs.finish().into());
            }
        }
        Ok(())
    }

    /// Passes each row's vertex to `each`, with the row's number and that number's text. `names` are
    /// the header names that the column of numbers may have.
    fn read_numbers(
        self,
        names: &[&str],
        alias: &Aliases<'_>,
        progress: &dyn Progress,
        mut each: impl FnMut(Vertex, f64, &str) -> Result<()>,
    ) -> Result<()> {
        let accepts = &|text: &str| self.names.known(text).is_some() || alias(text).is_some();
        let roles = [
            Role { names: &VERTEX, accepts },
            Role { names, accepts: &|text| parse_share(text).is_some() },
        ];
        let mut outside = 0;
        SideTable::open(self.file, roles, false)?.read(progress, |[vertex, number], _| {
            let value = parse_share(number).ok_or_else(|| {
                Error::Invalid(format!("the {} {number:?} is not a number", names[0]))
            })?;
            match alias(vertex).map(|id| self.names.tree.find(&id)) {
                Some(Some(found)) => each(found, value, number),
                Some(None) => {
                    outside += 1;
                    Ok(())
                }
                None => each(self.names.vertex(vertex)?, value, number),
            }
        })?;
        if outside > 0 {
            let (name, rows) = (self.file.path.display(), counted(outside, "row is", "rows are"));
            progress.notice(&format!("{name}: {rows} outside the search, and left out"));
        }
        Ok(())
    }
}
