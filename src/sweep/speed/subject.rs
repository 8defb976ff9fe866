//! A run of a dataset that is being timed, with its tree open.

use std::sync::Arc;

use crate::base::error::Result;
use crate::eval::Run;
use crate::store::{Builder, Tree};
use crate::sweep::config::dataset::{Entry, Root, Variant};
use crate::sweep::config::throughput::TimingPlan;
use crate::sweep::runner::Runner;
use crate::sweep::saved::stores::Stores;

pub struct Subject<'a> {
    pub variant: &'a Variant,
    /// It gives no notices, since they were given when its queries were counted.
    pub run: Run<'a>,
    /// The distances at which searches are timed.
    pub distances: Vec<u64>,
}

impl<'a> Subject<'a> {
    pub fn new(
        sweep: Runner<'a>,
        (entry, variant): (&Entry, &'a Variant),
        tree: &'a Arc<Tree>,
        plan: &TimingPlan,
    ) -> Result<Self> {
        let run = Runner { progress: &(), ..sweep }.new_run(entry, variant, tree, None)?;
        let diameter = tree.info().diameter;
        if let Some(past) = plan.distances.as_ref().and_then(|named| named.past(diameter)) {
            sweep.progress.notice(&format!("no pairs to time at distance {past}"));
        }
        Ok(Self { variant, distances: plan.distances(run.distances(), diameter), run })
    }

    /// Whether a build is told the root. If not, the search for a root is part of the build.
    pub fn names_root(&self) -> bool {
        self.variant.root != Root::Peripheral
    }

    /// A builder that makes this run's tree again, and reports no progress.
    pub fn builder<'b>(&self, stores: &Stores<'b>) -> Builder<'b> {
        stores.builder().progress(&()).like(self.run.tree, self.names_root())
    }
}
