//! Saves a report's files in a results folder.

use std::path::Path;

use super::files::{TakeFile, stems};
use crate::base::cells::Cells;
use crate::base::error::{Context, Result};
use crate::base::progress::Progress;
use crate::disk::{Publication, Staging, check_outputs};
use crate::report::Report;
use crate::report::content::comparison::COMPARISON_FILES;
use crate::report::content::study::{STUDY_FILE, relative_to};
use crate::report::content::throughput::THROUGHPUT_FILES;
use crate::report::content::{distributions, query_plots};

pub const DEFAULT_OUT: &str = "kspine-results";

/// The files of every report, for which a file of the user's must make way.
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

/// Earlier releases did not write these, so a folder that worked with them may have the user's own.
/// kspine's file then gets another name.
const YIELDING_FILES: [&str; 7] = [
    STUDY_FILE,
    "worst.csv",
    "distributions.csv",
    "runs.csv",
    "plots.tex",
    COMPARISON_FILES[0],
    COMPARISON_FILES[1],
];

/// The same for the plots of these kinds.
const YIELDING_PLOTS: [&str; 3] =
    [query_plots::WORST, distributions::KINDS[0], distributions::KINDS[1]];

fn yields(name: &str) -> bool {
    YIELDING_FILES.contains(&name)
        || YIELDING_PLOTS.iter().any(|kind| name.ends_with(&format!("-{kind}.svg")))
}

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
    let timed = THROUGHPUT_FILES.into_iter().filter(|_| is_timed);
    check_outputs(
        out,
        FIXED_FILES.into_iter().chain(timed).chain(plots.iter().map(String::as_str)),
    )?;
    Staging::new(out).map(drop)
}

/// Saves the files that `write` makes. Nothing is replaced until all of them are written.
pub fn save_in(
    folder: &Path,
    progress: &dyn Progress,
    write: impl FnOnce(&mut TakeFile<'_>) -> Result<()>,
) -> Result<()> {
    let mut publication = Publication::new(folder)?;
    write(&mut |name, content| {
        let mut saved_as = name.to_owned();
        if yields(name) && check_outputs(folder, [name]).is_err() {
            saved_as = format!("kspine-{name}");
            progress
                .notice(&format!("the folder has a {name} of yours, so kspine's is {saved_as}"));
        }
        if name != STUDY_FILE {
            return publication.add(&saved_as, content);
        }
        let mut text = Vec::new();
        content(&mut text).doing("write", &folder.join(name))?;
        let text = relative_to(folder, &String::from_utf8_lossy(&text))?;
        publication.add(&saved_as, &|out| out.write_all(text.as_bytes()))
    })?;
    publication.finish(progress)
}

impl Report {
    /// Writes the files into a folder, and replaces nothing but earlier results. An earlier result
    /// that has been edited since is kept under another name, with a notice.
    ///
    /// # Errors
    /// If a file cannot be written, or its name is taken by a file that is not an earlier result.
    pub fn save(&self, folder: impl AsRef<Path>, progress: &dyn Progress) -> Result<()> {
        self.save_with(folder.as_ref(), Cells::Guarded, progress)
    }

    /// `cells` says how dataset names are written in CSV cells.
    pub(crate) fn save_with(
        &self,
        folder: &Path,
        cells: Cells,
        progress: &dyn Progress,
    ) -> Result<()> {
        save_in(folder, progress, |take| self.write_files(cells, take))
    }
}
