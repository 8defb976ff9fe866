//! Turns a report into its files: it draws the plots, renders the tables, and names each file.
//!
//! The files are made one at a time, and the long ones are streamed, so that thousands of runs need
//! little more memory than their rows.

use std::collections::HashSet;
use std::io::{self, Write};

use super::{csv_json, page};
use crate::base::cells::Cells;
use crate::base::error::{Error, Result};
use crate::disk::Content;
use crate::eval::Measure;
use crate::report::chart::{self, Chart, Figure};
use crate::report::content::study::STUDY_FILE;
use crate::report::content::summary_tables::Extras;
use crate::report::content::throughput::Throughput;
use crate::report::content::{comparison, distributions, query_plots, summary_tables};
use crate::report::markup::escape::plain;
use crate::report::{Dataset, Report, TextTable, is_pooled};

/// The page and the LaTeX figures show at most this many graphs, and as many plots against settings.
const MOST_SHOWN: usize = 24;

/// Takes the name and the content of each file.
pub type TakeFile<'a> = dyn FnMut(&str, Content<'_>) -> Result<()> + 'a;

/// A safe and distinct file name for each dataset, even where the file system ignores case.
pub fn stems<'a>(names: impl IntoIterator<Item = &'a str>) -> Vec<String> {
    let mut taken = HashSet::new();
    let stem = |name: &str| {
        let words: Vec<_> = name
            .split(|c: char| !c.is_ascii_alphanumeric() && c != '_')
            .filter(|word| !word.is_empty())
            .collect();
        let mut stem = if words.is_empty() { "dataset".into() } else { words.join("-") };
        stem.truncate(80);
        let mut variants =
            std::iter::once(stem.clone()).chain((2..).map(|number| format!("{stem}-{number}")));
        variants.find(|variant| taken.insert(variant.to_lowercase())).unwrap_or_default()
    };
    names.into_iter().map(stem).collect()
}

/// Passes files on. Of two plots with one name, the first keeps it.
struct Files<'a, 'b> {
    take: &'a mut TakeFile<'b>,
    plots: HashSet<String>,
}

impl Files<'_, '_> {
    fn text(&mut self, name: &str, text: impl AsRef<[u8]>) -> Result<()> {
        (self.take)(name, &|out| out.write_all(text.as_ref()))
    }

    fn plot(&mut self, stem: &str, figure: &Figure) -> Result<()> {
        if !self.plots.insert(stem.to_lowercase()) {
            return Ok(());
        }
        self.text(&format!("{stem}.svg"), &figure.svg)
    }

    fn plots(&mut self, stem: &str, figures: &[Figure]) -> Result<()> {
        figures.iter().try_for_each(|figure| self.plot(&format!("{stem}-{}", figure.kind), figure))
    }
}

impl Report {
    /// The name and the content of every file, including `results.csv`, `summary.json` and
    /// `report.html`. The paths in `study.toml` are absolute.
    ///
    /// # Errors
    /// If a plot cannot be drawn.
    pub fn files(&self) -> Result<Vec<(String, Vec<u8>)>> {
        let mut files = Vec::new();
        self.write_files(Cells::Guarded, &mut |name, content| {
            let mut bytes = Vec::new();
            content(&mut bytes).map_err(|error| Error::io(format!("write {name}"), error))?;
            files.push((name.to_owned(), bytes));
            Ok(())
        })?;
        Ok(files)
    }

    /// The summary tables, followed by the tables of timings if there are any.
    fn tables(&self, extras: Extras) -> Vec<TextTable> {
        let timings = self.throughput.iter().flat_map(|throughput| {
            let mut tables = throughput.tables();
            tables.extend(comparison::tables(&throughput.comparisons));
            if let Some(last) = tables.last_mut() {
                last.note = throughput.provenance();
            }
            tables
        });
        summary_tables::tables(self, extras).into_iter().chain(timings).collect()
    }

    fn write_tables(
        &self,
        out: &mut dyn Write,
        render: fn(&TextTable) -> String,
    ) -> io::Result<()> {
        let tables = self.tables(Extras::ALL).into_iter().chain(summary_tables::means(self));
        tables.enumerate().try_for_each(|(index, table)| {
            write!(out, "{}{}", if index == 0 { "" } else { "\n" }, render(&table))
        })
    }

    /// The groups of runs that get plots of their own. A large grid has only its plots against settings.
    fn plotted_families(&self) -> Vec<&[Dataset]> {
        let families =
            |runs| Vec::from_iter(<[Dataset]>::chunk_by(runs, |a, b| a.family == b.family));
        self.graphs().map(families).filter(|all| all.len() <= MOST_SHOWN).flatten().collect()
    }

    /// Writes the plots by distance, and returns those that the page shows. A family with several runs
    /// is shown by the plots that combine them, and one with a single run by that run's plots.
    fn write_query_plots(
        &self,
        files: &mut Files<'_, '_>,
    ) -> Result<Vec<(&[Dataset], Vec<Figure>)>> {
        let families = self.plotted_families();
        let mut shown =
            Vec::from_iter(families.iter().take(MOST_SHOWN).map(|&runs| (runs, Vec::new())));
        let mut show = |index: usize, figures| shown.get_mut(index).map(|place| place.1 = figures);
        let runs = || {
            families
                .iter()
                .enumerate()
                .flat_map(|(index, runs)| runs.iter().map(move |run| (index, run)))
        };
        for ((index, run), stem) in runs().zip(stems(runs().map(|(_, run)| &*run.name))) {
            let figures = query_plots::figures(run)?;
            files.plots(&stem, &figures)?;
            show(index, figures);
        }
        let several = || families.iter().enumerate().filter(|(_, runs)| runs.len() > 1);
        for ((index, runs), stem) in
            several().zip(stems(several().map(|(_, runs)| &*runs[0].family)))
        {
            let figures = query_plots::shared_figures(runs)?;
            files.plots(&stem, &figures)?;
            show(index, figures);
        }
        Ok(shown)
    }

    /// Writes the plots against settings, and returns those that the page shows, each after whether it
    /// is a main one.
    fn write_setting_plots(&self, files: &mut Files<'_, '_>) -> Result<Vec<(bool, Figure)>> {
        let (plots, mut shown) = (self.setting_plots(), Vec::new());
        for (plot, stem) in plots.iter().zip(stems(plots.iter().map(|plot| &*plot.name))) {
            if let Some(figure) = plot.figure()? {
                files.plot(&stem, &figure)?;
                shown.extend((shown.len() < MOST_SHOWN).then_some((plot.is_main(), figure)));
            }
        }
        // Each run of a grid of `guesses` has one entropy, so the runs together make the plot against it.
        let varies_guesses = |runs: &&[Dataset]| {
            let keys = runs[0].varied.iter().map(|(key, _)| key.as_str());
            keys.filter(|key| !is_pooled(key)).eq(["guesses"])
        };
        let graphs = Vec::from_iter(self.graphs().filter(varies_guesses));
        for (runs, stem) in graphs.iter().zip(stems(graphs.iter().map(|runs| &*runs[0].graph))) {
            if let Some(figure) =
                distributions::figure(runs, &runs[0].graph, Measure::Entropy, "by-entropy")?
            {
                files.plots(&stem, std::slice::from_ref(&figure))?;
                shown.extend((shown.len() < MOST_SHOWN).then_some((true, figure)));
            }
        }
        if !shown.is_empty() {
            let latex = |(_, Figure { chart, .. }): &(_, Figure)| {
                chart::panels(&[vec![(&*chart.title, chart)]])
            };
            files.text("plots.tex", Vec::from_iter(shown.iter().map(latex)).join("\\bigskip\n"))?;
        }
        Ok(shown)
    }

    /// `cells` says how dataset names are written in CSV cells.
    pub(super) fn write_files(&self, cells: Cells, take: &mut TakeFile<'_>) -> Result<()> {
        take("results.csv", &|out| csv_json::results_csv(self, cells, out))?;
        take("differences.csv", &|out| csv_json::differences_csv(self, cells, out))?;
        take("runs.csv", &|out| csv_json::runs_csv(self, cells, out))?;
        take("worst.csv", &|out| csv_json::worst_csv(self, cells, out))?;
        if self.datasets.iter().any(|run| !run.distributions.is_empty()) {
            take("distributions.csv", &|out| csv_json::distributions_csv(self, cells, out))?;
        }
        take("summary.json", &|out| csv_json::summary_json(self, out))?;
        take("table.md", &|out| self.write_tables(out, TextTable::markdown))?;
        take("table.tex", &|out| self.write_tables(out, TextTable::latex))?;
        let files = &mut Files { take, plots: HashSet::new() };
        files.text(STUDY_FILE, self.study_text()?)?;
        files.text("timings.json", &self.timings)?;

        let (graphs, settings) = (self.write_query_plots(files)?, self.write_setting_plots(files)?);
        let lower_bound = query_plots::lower_bound(self)?;
        lower_bound.iter().try_for_each(|figure| files.plot(figure.kind, figure))?;
        let timings =
            self.throughput.as_ref().map(Throughput::figures).transpose()?.unwrap_or_default();
        for ((_, figures), stem) in timings.iter().zip(stems(timings.iter().map(|entry| entry.0))) {
            files.plots(&stem, figures)?;
        }
        for (name, content) in
            self.throughput.as_ref().map(|all| all.files(cells)).transpose()?.unwrap_or_default()
        {
            files.text(&name, content)?;
        }
        files.text("figure.tex", chart::panels(&papers_figures(&graphs)))?;
        let timings = timings.iter().flat_map(|entry| &entry.1).collect();
        let figures = page::Figures { graphs, settings, lower_bound, timings };
        files.text("report.html", page::page(self, &figures)?)
    }
}

/// The paper's two figures, each with a chart for each graph: the means at small errors, and at all
/// errors. A graph is left out of the second if its two charts are alike.
fn papers_figures<'a>(graphs: &'a [(&[Dataset], Vec<Figure>)]) -> [Vec<(&'a str, &'a Chart)>; 2] {
    let (mut near, mut all) = (Vec::new(), Vec::new());
    for (runs, figures) in graphs {
        let name = if let [run] = runs { &run.name } else { &runs[0].family };
        if let [first, second, ..] = &figures[..] {
            near.push((&**name, &first.chart));
            all.extend((first.chart.axes != second.chart.axes).then_some((&**name, &second.chart)));
        }
    }
    [near, all]
}

/// The tables, as the command prints them.
impl std::fmt::Display for Report {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let tables = summary_tables::shortened(self.tables(Extras::for_terminal(self)));
        tables.iter().enumerate().try_for_each(|(index, table)| match index {
            0 => f.write_str(&table.text()),
            _ => write!(f, "\n{}\n{}", table.title, table.text()),
        })?;
        let findings = self.throughput.iter().flat_map(Throughput::findings);
        findings.into_iter().try_for_each(|finding| writeln!(f, "{}", plain(&finding)))
    }
}
