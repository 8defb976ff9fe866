//! Running a sweep's datasets, and gathering their results.

use std::collections::HashSet;
use std::sync::Arc;

use super::config::dataset::{Entry, Variant};
use super::config::document::Config;
use super::config::recorded::Recorded;
use super::runner::{Runner, Shard};
use super::saved::stores::Stores;
use super::saved::units::Units;
use crate::base::error::{Error, Result};
use crate::base::progress::check_cancelled;
use crate::base::relay::Relay;
use crate::disk::{Staging, sweep_stale};
use crate::eval::{GivenPairs, Results};
use crate::report::{Dataset, Failure, Report, reported_names, reported_strategies};
use crate::search::Label;
use crate::store::Tree;

impl Runner<'_> {
    /// Does this shard's missing work. The report has the rows of this shard alone.
    pub fn run(&self, config: &Config) -> Result<Report> {
        let workspace = Staging::new(&self.out.join("stores"))?;
        if let Some(folder) = self.scratch {
            sweep_stale(folder);
        }
        Runner { workspace: workspace.path(), ..*self }.run_in_workspace(config)
    }

    fn run_in_workspace(&self, config: &Config) -> Result<Report> {
        let (units, shard) = (Units::create(self.out)?, self.shard.unwrap_or(Shard::WHOLE));
        let mut outcomes: Vec<Vec<Result<Dataset, Failure>>> =
            config.entries.iter().map(|_| Vec::new()).collect();
        let reported = if config.is_partial { reported_names(self.out) } else { Vec::new() };
        // Shards start at different datasets, so that they build different stores rather than wait
        // for one.
        for step in 0..config.entries.len() {
            let index =
                (step + (shard.index - 1) as usize % config.entries.len()) % config.entries.len();
            let entry = &config.entries[index];
            check_cancelled(self.progress)?;
            if entry.is_wanted {
                outcomes[index] = self.run_entry(entry, index, &units, config.recorded.as_ref());
            } else if shard.count == 1 {
                let finished = self.finished(entry, &reported, &units);
                let finished = finished.inspect_err(|error| {
                    self.progress.notice(&format!("{}: {error}", entry.name()))
                });
                outcomes[index] = finished.into_iter().flatten().map(Ok).collect();
            }
        }
        check_cancelled(self.progress)?;
        let mut report =
            Report { plots: config.plots.clone(), ..Report::new(Vec::new(), config.study.clone()) };
        for outcome in outcomes.into_iter().flatten() {
            match outcome {
                Ok(dataset) => report.datasets.push(dataset),
                Err(failure) => report.failures.push(failure),
            }
        }
        // A repetition that has failed must not replace the results that it was to repeat.
        if let Some(Failure { name, error }) =
            report.failures.first().filter(|_| config.recorded.is_some())
        {
            return Err(Error::Failed(format!("{name} failed: {error}")));
        }
        if config.is_partial {
            let names = report.datasets.iter().map(|run| &*run.graph).collect();
            report.study.keep_only(&names, crate::input::common_name);
        }
        let names = HashSet::<_>::from_iter(report.datasets.iter().map(|dataset| &dataset.name));
        let is_lost = |name: &&String| shard.count == 1 && !names.contains(name);
        for name in reported.iter().filter(is_lost) {
            self.progress
                .notice(&format!("{name} is no longer in the report; its saved work is kept"));
        }
        if shard.count == 1 {
            self.warn_of_dropped_strategies(&report);
            report.notices_about_plots().for_each(|notice| self.progress.notice(&notice));
        }
        if let (None, Some(plan)) = (self.shard, &config.timing) {
            report.throughput = Some(self.throughput(config, plan, &mut report)?);
        }
        Ok(report)
    }

    /// A strategy of the user's own is in the report only if the program that has it runs the sweep.
    fn warn_of_dropped_strategies(&self, report: &Report) {
        let mut dropped = reported_strategies(self.out);
        let is_kept = |name: &str| {
            report
                .datasets
                .iter()
                .flat_map(|run| &run.settings.strategies)
                .any(|label| label.name == name)
        };
        dropped.retain(|name| name.parse::<Label>().is_err() && !is_kept(name));
        if !dropped.is_empty() && !report.datasets.is_empty() {
            self.progress.notice(&format!(
                "the rows of {} are no longer in the report, since only Python or Rust can run a \
                 strategy of your own. Its saved work is kept, and comes back if you run the sweep \
                 from there again",
                Vec::from_iter(dropped).join(", ")
            ));
        }
    }

    /// The saved results of a dataset that `only` leaves out, which the report still shows. A missing
    /// store is built again only for a run that the last report had.
    fn finished(
        &self,
        entry: &Entry,
        reported: &[String],
        units: &Units<'_>,
    ) -> Result<Vec<Dataset>> {
        let progress = Relay::named(&entry.name(), self.progress);
        let sweep = Runner { progress: &progress, ..*self };
        let (stores, variants) = (Stores::new(entry, sweep)?, entry.variants());
        if !stores.base.is_dir() && !variants.iter().any(|variant| reported.contains(&variant.name))
        {
            return Ok(Vec::new());
        }
        let (base, mut datasets) = (stores.base()?, Vec::new());
        for variant in
            variants.iter().filter(|run| stores.has(&base, run) || reported.contains(&run.name))
        {
            let dataset =
                sweep.measure(entry, variant, &stores.tree_of(&base, variant)?, 0, units, None)?;
            datasets.extend((!dataset.rows.is_empty()).then_some(dataset));
        }
        Ok(datasets)
    }

    fn run_entry(
        &self,
        entry: &Entry,
        index: usize,
        units: &Units<'_>,
        recorded: Option<&Recorded>,
    ) -> Vec<Result<Dataset, Failure>> {
        let failure = |name: &str, error: Error| {
            self.progress.notice(&format!("{name} failed: {error}"));
            Failure { name: name.to_owned(), error: error.to_string() }
        };
        let progress = Relay::named(&entry.name(), self.progress);
        let opened = Stores::new(entry, Runner { progress: &progress, ..*self })
            .and_then(|stores| Ok((stores.base()?, stores)));
        let (base, stores) = match opened {
            Ok(opened) => opened,
            Err(error) => return vec![Err(failure(&entry.name(), error))],
        };
        let run = |(variant, number): (Variant, usize)| {
            let progress = Relay::named(&variant.name, self.progress);
            let sweep = Runner { progress: &progress, ..*self };
            let tree = stores.tree_of(&base, &variant);
            let dataset = tree
                .and_then(|tree| sweep.measure(entry, &variant, &tree, number, units, recorded));
            dataset.map_err(|error| failure(&variant.name, error))
        };
        entry.variants().into_iter().zip(index..).map(run).collect()
    }

    /// The results of one variant. `number` tells the runs of a sweep apart, for dealing out their
    /// work among shards.
    fn measure(
        &self,
        entry: &Entry,
        variant: &Variant,
        tree: &Arc<Tree>,
        number: usize,
        units: &Units<'_>,
        recorded: Option<&Recorded>,
    ) -> Result<Dataset> {
        let lower_bound = entry.lower_bound();
        let (_staging, pairs) = self.targets_of(entry)?.unzip();
        let run = self.new_run(entry, variant, tree, pairs)?;
        let source = entry.source.to_string();
        recorded.map_or(Ok(()), |recorded| recorded.check_inputs(&variant.name, &source, &run))?;
        let owns = |unit| self.shard.unwrap_or(Shard::WHOLE).owns(number, unit);
        let results = match &run.given {
            Some(GivenPairs::InFile(file)) if owns(0) => {
                units.given(&run, file, entry.is_wanted)?
            }
            Some(_) => Results::default(),
            None => units.drawn(&run, owns, entry.is_wanted)?,
        };
        let dataset = Dataset {
            graph: entry.graph.clone(),
            family: entry.family(),
            varied: entry.varied_in(variant, &tree.info().root),
            published: entry.published.clone(),
            lower_bound: lower_bound.map(|instance| (instance.k, instance.l)),
            ..Dataset::new(&variant.name, source, &run, results)
        };
        if let Some(notice) = dataset.about_missing_errors() {
            self.progress.notice(&notice);
        }
        Ok(dataset)
    }
}
