//! Searching one batch of pairs with every strategy of an experiment.

use crate::base::error::{Error, Result};
use crate::base::progress::check_cancelled;
use crate::eval::experiment::Experiment;
use crate::search::{Counts, Pair, Searcher, Strategy};
use crate::store::Tree;

impl Experiment<'_> {
    /// Appends to `counts` what each strategy takes on each pair. `first` is the series that the
    /// pairs belong to and the first one's number in it, from which random answers are drawn.
    pub(crate) fn count(
        &self,
        tree: &Tree,
        searcher: &mut Searcher<'_>,
        (pairs, first): (&[Pair], [u64; 2]),
        counts: &mut Vec<Counts>,
    ) -> Result<()> {
        check_cancelled(self.progress)?;
        counts.resize(self.strategies.len() + self.custom.len(), Counts::default());
        let (built_in, custom) = counts.split_at_mut(self.strategies.len());
        let is_plain = !self.has_real_oracle();
        for (&strategy, Counts { queries, ends }) in self.strategies.iter().zip(built_in) {
            let before = queries.len();
            if !is_plain {
                let search = |(pair, number): (&Pair, u64)| {
                    searcher.simulate(strategy, pair, self.faults, [self.seed, first[0], number])
                };
                for (count, end) in pairs.iter().zip(first[1]..).map_while(search) {
                    queries.push(count);
                    ends.push(end);
                }
            } else if strategy == Strategy::Trace && !self.is_timed {
                // A test shows that this is what walking takes.
                queries.extend(pairs.iter().map(|pair| pair.distance + 1));
            } else {
                searcher.count(strategy, pairs, queries);
            }
            if let Some(pair) = pairs.get(queries.len() - before) {
                let (prediction, target) = (tree.id(pair.prediction), tree.id(pair.target));
                return Err(Error::Failed(format!(
                    "{strategy} did not end on the target {target:?} from the prediction \
                     {prediction:?}"
                )));
            }
        }
        for (&(label, strategy), counts) in self.custom.iter().zip(custom) {
            let before = counts.queries.len();
            searcher.count_custom((strategy, tree.view()), pairs, !is_plain, counts).map_err(
                |reason| {
                    let pair = pairs.get(counts.queries.len() - before);
                    let ends = pair.map(|pair| {
                        [pair.prediction, pair.target].map(|end| tree.id(end).to_owned())
                    });
                    let [prediction, target] = ends.unwrap_or_default();
                    Error::Strategy { strategy: label.to_string(), prediction, target, reason }
                },
            )?;
        }
        Ok(())
    }
}
