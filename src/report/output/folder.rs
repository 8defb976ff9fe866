//! Turns a report into its files: it draws the plots, renders the tables, and names each file.

use std::collections::HashSet;
use std::path::Path;

use super::csv_json;
use super::page;
use crate::base::cells::Cells;
use crate::base::error::Result;
use crate::base::progress::Progress;
use crate::disk::{Staging, check_outputs, publish};
use crate::eval::Row;
use crate::report::chart::{self, Figure};
use crate::report::content::comparison::{self, COMPARISON_FILES};
use crate::report::content::query_plots;
use crate::report::content::summary_tables;
use crate::report::content::throughput::{THROUGHPUT_FILES, Throughput};
use crate::report::markup::escape::plain;
use crate::report::{Dataset, Report, TextTable};

pub const DEFAULT_OUT: &str = "kspine-results";

/// The files of every report.
const FIXED_FILES: [&str; 8] = [
    "results.csv",
    "differences.csv",
    "summary.json",
    "table.md",
    "table.tex",
    "figure.tex",
    "report.html",
    "timings.json",
];

/// Makes sure that the results of these datasets can be written to `out`.
pub fn prepare<'a>(
    out: &Path,
    datasets: impl IntoIterator<Item = &'a str>,
    is_timed: bool,
) -> Result<()> {
    let plots = stems(datasets)
        .into_iter()
        .flat_map(|stem| query_plots::KINDS.map(|kind| format!("{stem}-{kind}.svg")));
    let plots: Vec<_> = plots.collect();
    let timed = THROUGHPUT_FILES.into_iter().chain(COMPARISON_FILES).filter(|_| is_timed);
    check_outputs(
        out,
        FIXED_FILES.into_iter().chain(timed).chain(plots.iter().map(String::as_str)),
    )?;
    Staging::new(out).map(drop)
}

/// A safe and distinct file name for each dataset, even where the file system ignores case.
fn stems<'a>(names: impl IntoIterator<Item = &'a str>) -> Vec<String> {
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

impl Report {
    /// The rows of `results.csv`, each with its dataset's name. If any row has `share_right` and
    /// `mean_cost`, then every row has them.
    pub fn rows(&self) -> impl Iterator<Item = (&str, Row)> {
        csv_json::rows(self)
    }

    /// The datasets of a sweep that failed, each with its error.
    pub fn failures(&self) -> impl Iterator<Item = (&str, &str)> {
        self.failures.iter().map(|failure| (&*failure.name, &*failure.error))
    }

    /// The name and the content of every file, including `results.csv`, `summary.json` and
    /// `report.html`.
    ///
    /// # Errors
    /// If a plot cannot be drawn.
    pub fn files(&self) -> Result<Vec<(String, Vec<u8>)>> {
        self.files_with(Cells::Guarded)
    }

    /// Writes the files into a folder, and replaces nothing but earlier results. An earlier result
    /// that has been edited since is kept under another name, with a notice.
    ///
    /// # Errors
    /// If a file cannot be written, or its name is taken by a file that is not an earlier result.
    pub fn save(&self, folder: impl AsRef<Path>, progress: &dyn Progress) -> Result<()> {
        publish(folder.as_ref(), &self.files()?, progress)
    }

    /// The summary tables, followed by the tables of timings if there are any.
    fn tables(&self, has_head_to_head: bool) -> Vec<TextTable> {
        let timings = self.throughput.iter().flat_map(|throughput| {
            let mut tables = throughput.tables();
            tables.extend(comparison::tables(&throughput.comparisons));
            if let Some(last) = tables.last_mut() {
                last.note = throughput.provenance();
            }
            tables
        });
        summary_tables::tables(self, has_head_to_head).into_iter().chain(timings).collect()
    }

    /// Like `files`, but `cells` says how dataset names are written in CSV cells.
    pub(crate) fn files_with(&self, cells: Cells) -> Result<Vec<(String, Vec<u8>)>> {
        let named = |name, figures: Result<_>| Ok((name, figures?));
        let runs = self.datasets.iter().map(|run| named(&*run.name, query_plots::figures(run)));
        let runs: Vec<(&str, Vec<Figure>)> = runs.collect::<Result<_>>()?;
        let several = self.families().filter(|runs| runs.len() > 1);
        let shared: Vec<_> = several
            .map(|runs| named(&*runs[0].family, query_plots::mean_figures(runs)))
            .collect::<Result<_>>()?;
        let timings =
            self.throughput.as_ref().map(Throughput::figures).transpose()?.unwrap_or_default();
        let lower_bound = query_plots::lower_bound(self)?;

        // A graph with several runs is shown by the plots that combine them, and a graph with one
        // run by that run's plots.
        let shown = |family: &[Dataset]| {
            let (all, name) = if family.len() > 1 {
                (&shared, &family[0].family)
            } else {
                (&runs, &family[0].name)
            };
            all.iter().find(|entry| entry.0 == name)
        };
        let graphs: Vec<_> =
            self.families().filter_map(|family| Some((family, shown(family)?))).collect();
        let panels: Vec<_> = graphs
            .iter()
            .filter_map(|(_, (name, figures))| Some((*name, &figures.first()?.chart)))
            .collect();
        let figures = page::Figures {
            graphs: graphs.iter().map(|(family, (_, figures))| (*family, &figures[..])).collect(),
            lower_bound: lower_bound.as_ref(),
            timings: timings.iter().flat_map(|entry| &entry.1).collect(),
        };
        let tables: Vec<_> =
            self.tables(true).into_iter().chain(summary_tables::means(self)).collect();
        let joined = |write: fn(&TextTable) -> String| {
            tables.iter().map(write).collect::<Vec<_>>().join("\n").into_bytes()
        };
        let contents = [
            csv_json::results_csv(self, cells)?,
            csv_json::differences_csv(self, cells)?,
            csv_json::summary_json(self)?,
            joined(TextTable::markdown),
            joined(TextTable::latex),
            chart::panels(&panels).into_bytes(),
            page::page(self, &figures)?.into_bytes(),
            self.timings.clone().into_bytes(),
        ];
        let mut files: Vec<_> = FIXED_FILES.into_iter().map(str::to_owned).zip(contents).collect();
        let mut taken = HashSet::new();
        for group in [runs, shared, timings] {
            for (stem, (_, figures)) in
                stems(group.iter().map(|entry| entry.0)).into_iter().zip(group)
            {
                let svgs = figures
                    .into_iter()
                    .map(|figure| (format!("{stem}-{}.svg", figure.kind), figure.svg.into_bytes()));
                // If a run's plot has the name of a shared one, the run keeps the name.
                files.extend(svgs.filter(|(name, _)| taken.insert(name.to_lowercase())));
            }
        }
        files.extend(
            lower_bound.map(|figure| (format!("{}.svg", figure.kind), figure.svg.into_bytes())),
        );
        files.extend(
            self.throughput
                .as_ref()
                .map(|throughput| throughput.files(cells))
                .transpose()?
                .into_iter()
                .flatten(),
        );
        Ok(files)
    }
}

/// The tables, as the command prints them.
impl std::fmt::Display for Report {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        // The head-to-head table is printed only if a strategy is a user's or has parameters. The
        // files always have it.
        let has_custom = self.rows().any(|(_, row)| !row.label().is_bare());
        self.tables(has_custom).iter().enumerate().try_for_each(|(index, table)| match index {
            0 => f.write_str(&table.text()),
            _ => write!(f, "\n{}\n{}", table.title, table.text()),
        })?;
        let findings = self.throughput.iter().flat_map(Throughput::findings);
        findings.into_iter().try_for_each(|finding| writeln!(f, "{}", plain(&finding)))
    }
}

impl std::fmt::Debug for Report {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_list().entries(self.datasets.iter().map(|dataset| &dataset.name)).finish()
    }
}
