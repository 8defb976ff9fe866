//! The tables that say where targets were or may be: `prediction,target` and `vertex,weight`.

use crate::base::error::{Error, Result};
use crate::base::progress::Progress;
use crate::input::{Role, SideTable, TableFile, real};
use crate::search::{Fit, Pair, Profile, Search};
use crate::store::Names;
use crate::tree::Vertex;

const PREDICTION: [&str; 9] =
    ["prediction", "predicted", "pred", "preds", "predictions", "guess", "hat", "yhat", "estimate"];
const TARGET: [&str; 16] = [
    "target", "actual", "truth", "true", "targets", "gold", "gt", "observed", "correct",
    "expected", "answer", "test", "label", "labels", "class", "y",
];
const VERTEX: [&str; 9] =
    ["vertex", "id", "node", "name", "label", "class", "taxon", "candidate", "prediction"];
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

/// A table whose vertices are given by their ids, or by the labels in `names`.
#[derive(Clone, Copy)]
pub struct Given<'a> {
    pub file: &'a TableFile,
    pub names: &'a Names<'a>,
}

impl Given<'_> {
    fn with_pairs<T>(self, work: impl FnOnce(SideTable<'_>) -> Result<T>) -> Result<T> {
        let accepts = &|text: &str| self.names.knows(text);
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
                    (self.names.resolve(prediction)?, self.names.resolve(target)?);
                each(Pair { prediction, target, distance: shape.distance(prediction, target) })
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

    pub fn read_prior(self, progress: &dyn Progress) -> Result<Vec<(Vertex, f64)>> {
        let number = |text: &str| match text.strip_suffix('%') {
            Some(percent) => Some(real(percent.trim().as_bytes())? / 100.0),
            None => real(text.as_bytes()),
        };
        let roles = [
            Role { names: &VERTEX, accepts: &|text| self.names.knows(text) },
            Role { names: &WEIGHT, accepts: &|text| number(text).is_some() },
        ];
        let (tree, mut guesses) = (self.names.tree, Vec::new());
        SideTable::open(self.file, roles, false)?.read(progress, |[vertex, weight], _| {
            let value = number(weight)
                .ok_or_else(|| Error::Invalid(format!("the weight {weight:?} is not a number")))?;
            guesses.push(Search::guess(tree, tree.id(self.names.resolve(vertex)?), value)?);
            Ok(())
        })?;
        Ok(guesses)
    }
}
