//! A report's files and their names.

use std::collections::HashSet;
use std::path::Path;

use super::{Report, Table, data, page, plots, summary};
use crate::base::cells::Cells;
use crate::base::error::Result;
use crate::disk::{Staging, check_outputs};

pub const DEFAULT_OUT: &str = "kspine-results";

/// The files of every report.
const FIXED_FILES: [&str; 6] =
    ["results.csv", "summary.json", "table.md", "table.tex", "report.html", "timings.json"];

/// The files that a report on these datasets may write, known before any work.
fn file_names<'a>(datasets: impl IntoIterator<Item = &'a str>) -> Vec<String> {
    let plots = stems(datasets)
        .into_iter()
        .flat_map(|stem| plots::KINDS.map(|kind| format!("{stem}-{kind}.svg")));
    FIXED_FILES.into_iter().map(str::to_owned).chain(plots).collect()
}

/// Makes sure that the results of these datasets can be written to `out`.
pub fn prepare<'a>(out: &Path, datasets: impl IntoIterator<Item = &'a str>) -> Result<()> {
    check_outputs(out, file_names(datasets).iter().map(String::as_str))?;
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
    /// The tables that sum it up, the paper's first.
    pub(super) fn tables(&self) -> Vec<Table> {
        summary::tables(self)
    }

    /// Every file, by name.
    pub(crate) fn files_with(&self, cells: Cells) -> Result<Vec<(String, Vec<u8>)>> {
        let tables = self.tables();
        let figures = self.datasets.iter().map(plots::figures).collect::<Result<Vec<_>>>()?;
        let lower_bound = plots::lower_bound(self)?;
        let joined = |write: fn(&Table) -> String| {
            tables.iter().map(write).collect::<Vec<_>>().join("\n").into_bytes()
        };
        let contents = [
            data::results_csv(self, cells)?,
            data::summary_json(self)?,
            joined(Table::markdown),
            joined(Table::latex),
            page::page(self, &tables, &figures, lower_bound.as_ref()).into_bytes(),
        ];
        let mut files: Vec<_> = FIXED_FILES.into_iter().map(str::to_owned).zip(contents).collect();
        for (stem, figures) in
            stems(self.datasets.iter().map(|dataset| &*dataset.name)).into_iter().zip(figures)
        {
            files.extend(
                figures
                    .into_iter()
                    .map(|figure| (format!("{stem}-{}.svg", figure.kind), figure.svg.into_bytes())),
            );
        }
        files.extend(
            lower_bound.map(|figure| (format!("{}.svg", figure.kind), figure.svg.into_bytes())),
        );
        files.extend(self.timings.clone());
        Ok(files)
    }
}
