//! The tables that go with a tree: `prediction,target`, `vertex,weight` and `vertex,cost`.

use crate::base::error::{Error, Result};
use crate::base::progress::Progress;
use crate::base::words::parse_share;
use crate::input::{Role, SideTable, TableFile};
use crate::search::{CostList, Costs, Fit, Guesses, History, Pair, PastPairs, Profile};
use crate::store::Names;
use crate::tree::Vertex;

const PREDICTION: [&str; 9] =
    ["prediction", "predicted", "pred", "preds", "predictions", "guess", "hat", "yhat", "estimate"];
const TARGET: [&str; 16] = [
    "target", "actual", "truth", "true", "targets", "gold", "gt", "observed", "correct",
    "expected", "answer", "test", "label", "labels", "class", "y",
];
const VERTEX: [&str; 10] = [
    "vertex",
    "id",
    "node",
    "name",
    "label",
    "class",
    "taxon",
    "candidate",
    "prediction",
    "commit",
];
const WEIGHT: [&str; 10] = [
    "weight",
    "probability",
    "prob",
    "proba",
    "score",
    "p",
    "confidence",
    "prior",
    "likelihood",
    "percent",
];

const COST: [&str; 10] = [
    "cost", "costs", "price", "time", "seconds", "minutes", "hours", "duration", "effort", "weight",
];

/// A table whose vertices are given by their ids, or by the labels in `names`.
#[derive(Clone, Copy)]
pub struct Given<'a> {
    pub file: &'a TableFile,
    pub names: &'a Names<'a>,
}

impl Given<'_> {
    fn with_pairs<T>(self, work: impl FnOnce(SideTable<'_>) -> Result<T>) -> Result<T> {
        let accepts = &|text: &str| self.names.known(text).is_some();
        let roles = [Role { names: &PREDICTION, accepts }, Role { names: &TARGET, accepts }];
        work(SideTable::open(self.file, roles, false)?)
    }

    /// The columns of the predictions and the targets, counted from 0.
    pub fn pair_columns(self) -> Result<[usize; 2]> {
        self.with_pairs(|table| Ok(table.columns()))
    }

    pub fn read_pairs(
        self,
        progress: &dyn Progress,
        mut each: impl FnMut(Pair) -> Result<()>,
    ) -> Result<()> {
        let shape = self.names.tree.tables().shape;
        self.with_pairs(|table| {
            table.read(progress, |[prediction, target], _| {
                let (prediction, target) =
                    (self.names.vertex(prediction)?, self.names.vertex(target)?);
                each(Pair::new(&shape, prediction, target))
            })
        })
    }

    /// The profile that fits the errors of the pairs.
    pub fn read_profile(self, progress: &dyn Progress) -> Result<Profile> {
        let mut fit = Fit::default();
        self.read_pairs(progress, |pair| {
            fit.add(pair.distance.into());
            Ok(())
        })?;
        fit.finish()
    }

    pub fn read_history(self, progress: &dyn Progress) -> Result<History> {
        let mut past = PastPairs::default();
        self.read_pairs(progress, |pair| {
            past.add(pair.prediction, pair.target);
            Ok(())
        })?;
        past.fit(&self.names.tree.tables().shape)
    }

    pub fn read_prior(self, progress: &dyn Progress) -> Result<Guesses> {
        let mut guesses = Vec::new();
        self.read_numbers(&WEIGHT, progress, |vertex, weight, _| {
            Guesses::one(self.names.tree, vertex, weight).map(|guess| guesses.push(guess))
        })?;
        Guesses::new(guesses)
    }

    pub fn read_costs(self, progress: &dyn Progress) -> Result<Costs> {
        let mut costs = CostList::new(self.names.tree);
        self.read_numbers(&COST, progress, |vertex, cost, text| match text.split_once(',') {
            Some((whole, part)) if part.len() == 3 && (1.0..1000.0).contains(&cost) => {
                Err(Error::Invalid(format!(
                    "the cost {text:?} may be {whole}{part} or {cost}; write it as one of those"
                )))
            }
            _ => costs.add(vertex, cost),
        })?;
        Ok(costs.finish())
    }

    /// Reads a number, with its text, for each of some vertices. `names` are those that its column
    /// may have.
    fn read_numbers(
        self,
        names: &[&str],
        progress: &dyn Progress,
        mut each: impl FnMut(Vertex, f64, &str) -> Result<()>,
    ) -> Result<()> {
        let roles = [
            Role { names: &VERTEX, accepts: &|text| self.names.known(text).is_some() },
            Role { names, accepts: &|text| parse_share(text).is_some() },
        ];
        SideTable::open(self.file, roles, false)?.read(progress, |[vertex, number], _| {
            let value = parse_share(number).ok_or_else(|| {
                Error::Invalid(format!("the {} {number:?} is not a number", names[0]))
            })?;
            each(self.names.vertex(vertex)?, value, number)
        })
    }
}
