//! Times the datasets of a sweep, one after another.

use std::collections::HashSet;

use super::arguments::Arguments;
use super::programs::Programs;
use super::rates::RateTimer;
use super::settings::SettingComparer;
use super::subject::Subject;
use crate::base::error::Result;
use crate::base::load::LoadMeter;
use crate::base::machine::Machine;
use crate::base::progress::check_cancelled;
use crate::base::relay::Relay;
use crate::disk::Cache;
use crate::report::{Failure, Report, Throughput};
use crate::sweep::config::dataset::Entry;
use crate::sweep::config::document::Config;
use crate::sweep::config::throughput::TimingPlan;
use crate::sweep::runner::Runner;
use crate::sweep::saved::stores::Stores;

impl Runner<'_> {
    /// Times the datasets that have been run without a failure.
    pub(in crate::sweep) fn throughput(
        &self,
        config: &Config,
        plan: &TimingPlan,
        report: &mut Report,
    ) -> Result<Throughput> {
        let (meter, programs) = (LoadMeter::start(), Programs::new(*self, plan));
        let mut all = Throughput {
            machine: Machine::this(),
            load: None,
            baseline: plan.baseline.as_ref().map(|baseline| baseline.description.clone()),
            rivals: programs.descriptions(),
            rates: Vec::new(),
            builds: Vec::new(),
            comparisons: Vec::new(),
        };
        let finished = HashSet::<_>::from_iter(report.datasets.iter().map(|run| &run.name));
        let families = config.entries.chunk_by(|a, b| a.family() == b.family());
        for entry in families.map(|family| &family[0]).filter(|entry| plan.covers(entry)) {
            if !entry.variants().iter().all(|run| finished.contains(&run.name)) {
                continue;
            }
            let progress = Relay::named(&entry.name(), self.progress);
            let sweep = Runner { progress: &progress, ..*self };
            if let Err(error) = sweep.time(entry, plan, &programs, &mut all) {
                check_cancelled(self.progress)?;
                let name = format!("the timing of {}", entry.name());
                report.failures.push(Failure { name, error: error.to_string() });
            }
        }
        all.load = meter.finish();
        plan.notices(&all).iter().for_each(|notice| self.progress.notice(notice));
        report.failures.extend(plan.failures(&all));
        Ok(all)
    }

    /// Times the first run of each kind of tree.
    fn time(
        &self,
        entry: &Entry,
        plan: &TimingPlan,
        programs: &Programs<'_>,
        all: &mut Throughput,
    ) -> Result<()> {
        let stores = Stores::new(entry, *self)?;
        let input = stores.input()?;
        if plan.comparing.caches.contains(&Cache::Cold) {
            // If the system refuses, it should do so before the long work.
            input.prepare(Cache::Cold)?;
        }
        let (_staging, pairs) = self.targets_of(entry)?.unzip();
        let (variants, comparer) = (entry.variants(), SettingComparer::new(plan, self.progress));
        let first_with = |kind| variants.iter().find(|variant| variant.tree == kind);
        let (mut builds, mut jobs) = (Vec::new(), Vec::new());
        // The trees are closed at the end of this block, because the dataset may be a store, and a
        // file that is mapped cannot be dropped from the cache.
        {
            let (base, timed) =
                (stores.base()?, entry.trees.iter().copied().filter_map(first_with));
            let trees = timed.map(|variant| Ok((variant, stores.tree_of(&base, variant)?)));
            let trees = trees.collect::<Result<Vec<_>>>()?;
            let mut subjects = Vec::new();
            for (variant, tree) in &trees {
                self.progress.status("timing its builds and its searches");
                let subject = Subject::new(*self, (entry, variant), tree, plan)?;
                let timer = RateTimer { subject: &subject, plan, progress: self.progress };
                all.builds.extend(timer.builds(&subject.builder(&stores), &input)?);
                all.rates.extend(timer.searches()?);
                let arguments =
                    Arguments::new(&subject, input.paths()?, stores.memory(), pairs.clone());
                jobs.push(programs.jobs(&subject, &arguments)?);
                builds.push((*variant, tree.info().tree, subject.builder(&stores)));
                subjects.push(subject);
            }
            all.comparisons.extend(comparer.searches(&subjects)?);
        }
        all.comparisons.extend(comparer.builds(&builds, &input)?);
        for jobs_of_run in &jobs {
            programs.compare(jobs_of_run, &input, self.progress, &mut all.comparisons)?;
        }
        Ok(())
    }
}
