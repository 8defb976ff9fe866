//! Searches that a program has given in memory.

use twox_hash::XxHash3_64;

use super::sampling::Pair;
use super::tables::search_rows::SearchRows;
use super::tables::searches::TakeSearch;
use crate::base::error::{Error, Result};
use crate::search::Guesses;
use crate::store::Tree;

pub struct Listed {
    pub rows: SearchRows,
    pairs: Vec<Pair>,
    /// The guesses of each search. It is empty unless the searches have guesses.
    guesses: Vec<Guesses>,
}

impl Listed {
    /// Keeps all the searches that `read` passes on.
    pub fn collect(
        rows: SearchRows,
        read: impl FnOnce(&mut TakeSearch<'_>) -> Result<()>,
    ) -> Result<Self> {
        let mut listed = Self { rows, pairs: Vec::new(), guesses: Vec::new() };
        read(&mut |pair, guesses| {
            listed.pairs.push(pair);
            listed.guesses.extend(guesses);
            Ok(())
        })?;
        if listed.pairs.is_empty() {
            return Err(Error::Invalid("there are no pairs to search".into()));
        }
        Ok(listed)
    }

    pub fn of_pairs<S: AsRef<str>>(
        tree: &Tree,
        pairs: impl IntoIterator<Item = (S, S)>,
    ) -> Result<Self> {
        let mut distance = tree.ruler();
        Self::collect(SearchRows::Pairs, |take| {
            pairs.into_iter().try_for_each(|(prediction, target)| {
                let (prediction, target) =
                    (tree.vertex(prediction.as_ref())?, tree.vertex(target.as_ref())?);
                take(Pair { prediction, target, distance: distance(prediction, target) }, None)
            })
        })
    }

    pub fn of_guesses<S: AsRef<str>, G: IntoIterator<Item = (S, f64)>>(
        tree: &Tree,
        searches: impl IntoIterator<Item = (G, S)>,
    ) -> Result<Self> {
        let mut distance = tree.ruler();
        let guess = |(id, weight): (S, f64)| Guesses::one(tree, tree.vertex(id.as_ref())?, weight);
        Self::collect(SearchRows::Guesses, |take| {
            searches.into_iter().enumerate().try_for_each(|(index, (guesses, target))| {
                let guesses = Guesses::new(guesses.into_iter().map(guess).collect::<Result<_>>()?);
                let guesses = guesses.map_err(|_| {
                    Error::Invalid(format!("the search at index {index} has no positive weight"))
                })?;
                let (prediction, target) = (guesses.heaviest(), tree.vertex(target.as_ref())?);
                take(
                    Pair { prediction, target, distance: distance(prediction, target) },
                    Some(guesses),
                )
            })
        })
    }

    pub fn of_targets<S: AsRef<str>>(
        tree: &Tree,
        targets: impl IntoIterator<Item = S>,
    ) -> Result<Self> {
        Self::collect(SearchRows::Targets(0), |take| {
            let mut targets = targets.into_iter().map(|target| tree.vertex(target.as_ref()));
            targets.try_for_each(|target| take(Pair::without_prediction(target?), None))
        })
    }

    pub fn count(&self) -> u64 {
        self.pairs.len() as u64
    }

    pub fn read(&self, take: &mut TakeSearch<'_>) -> Result<()> {
        let mut guesses = self.guesses.iter().cloned();
        self.pairs.iter().try_for_each(|&pair| take(pair, guesses.next()))
    }

    pub fn fingerprint(&self) -> u64 {
        let chain = |hash, end: u32| XxHash3_64::oneshot_with_seed(hash, &end.to_le_bytes());
        let ends = self.pairs.iter().flat_map(|pair| [pair.prediction.0, pair.target.0]);
        let of_guesses = self.guesses.iter().map(|guesses| guesses.fingerprint as u32);
        ends.chain(of_guesses).fold(0, chain)
    }
}
