//! How likely each commit is before any test: by what the history shows, and by the user's hunches.
//!
//! A commit weighs the square root of the number of files that it changes. Counting those is slow,
//! and among many commits the sizes even out. So they are counted only once the search has come
//! down to a few.

use std::sync::Mutex;

use super::commits::{Commits, Kind};
use super::ends::Ends;
use crate::base::error::Result;
use crate::base::parallel::lock;
use crate::base::progress::Progress;
use crate::base::words::counted;
use crate::bisect::git::Git;
use crate::search::{Density, Search};
use crate::tree::Vertex;

/// The weight of a merge, or of a commit that changes nothing.
const MERGE: f64 = 0.05;

/// The weight of a commit whose files have not been counted.
const UNCOUNTED: f64 = 1.5;

/// The weight of all the commits beyond the old ends together.
const BEYOND: f64 = 0.001;

/// The commits that a hunch names get this many times the weight of all the others.
const ODDS: f64 = 9.0;

/// Files are counted once so few commits are left, or have this share of the belief.
const FEW: (usize, f64) = (512, 0.8);

pub struct Hunches<'a> {
    git: Git<'a>,
    commits: &'a Commits,
    /// By vertex, what the user's hunches multiply it by.
    favour: Vec<f64>,
    /// By vertex, its own weight once that is known.
    weights: Mutex<Vec<Option<f64>>>,
}

impl<'a> Hunches<'a> {
    /// If the user has scored the commits, the history is not looked into.
    pub fn new(git: &Git<'a>, commits: &'a Commits, are_scored: bool) -> Self {
        let outside = commits.kinds.iter().filter(|kind| matches!(kind, Kind::Beyond | Kind::Cut));
        let beyond = BEYOND / outside.count() as f64;
        let weight = |kind: &Kind| match kind {
            Kind::Beyond | Kind::Cut => Some(beyond),
            _ if are_scored => Some(1.0),
            Kind::Merge => Some(MERGE),
            Kind::Plain => None,
        };
        let weights = Mutex::new(commits.kinds.iter().map(weight).collect());
        Self { git: git.at_top(), commits, favour: vec![1.0; commits.kinds.len()], weights }
    }

    /// Favours the commits that touch any of the paths, and those whose message has any text.
    pub fn suspect(
        &mut self,
        (git, ends): (&Git<'_>, &Ends),
        [paths, texts]: [&[String]; 2],
        progress: &dyn Progress,
    ) -> Result<()> {
        let mut hunches = Vec::new();
        if !paths.is_empty() {
            let mut options = vec!["--full-history".into()];
            options.extend((!ends.first_parent).then(|| "--no-merges".into()));
            hunches.push((ends.list(git, &options, paths)?, "a change to", paths));
        }
        if !texts.is_empty() {
            let mut options = vec!["--fixed-strings".into(), "--regexp-ignore-case".into()];
            options.extend(texts.iter().map(|text| format!("--grep={text}")));
            hunches.push((ends.list(git, &options, &[])?, "a message with", texts));
        }
        let weights: Vec<_> =
            lock(&self.weights).iter().map(|own| own.unwrap_or(UNCOUNTED)).collect();
        for (lines, what, given) in hunches {
            let named = self.commits.listed(&lines);
            let given: Vec<_> = given.iter().map(|text| format!("{text:?}")).collect();
            let what = format!("{what} {}", given.join(" or "));
            if named.is_empty() {
                progress
                    .notice(&format!("No commit between the ends has {what}, so that is no help."));
                continue;
            }
            let count = counted(named.len() as u64, "commit has", "commits have");
            progress.status(&format!("{count} {what}."));
            let own: f64 = named.iter().map(|vertex| weights[vertex.index()]).sum();
            let factor = (ODDS * (weights.iter().sum::<f64>() - own) / own).max(1.0);
            named.iter().for_each(|vertex| self.favour[vertex.index()] *= factor);
        }
        Ok(())
    }

    pub fn factors(&self) -> Density {
        let weights = lock(&self.weights);
        let each = weights.iter().zip(&self.favour).map(|(own, by)| own.unwrap_or(UNCOUNTED) * by);
        Density::new(weights.len() as u32, (0..).map(Vertex).zip(each))
    }

    /// New factors, if it is time to count more files.
    pub fn reweigh(&self, search: &Search<'_>) -> Result<Option<Density>> {
        let share = (search.candidates() > FEW.0 as u64).then_some(FEW.1);
        let likely = search.posterior().credible(share);
        let mut weights = lock(&self.weights);
        let new: Vec<_> =
            likely.iter().filter(|vertex| weights[vertex.index()].is_none()).collect();
        if likely.len() > FEW.0 || 4 * new.len() < likely.len() || new.len() < 2 {
            return Ok(None);
        }
        let (tree, dag) = (&self.commits.tree, search.setup().dag);
        let line = |&&vertex: &&Vertex| {
            let parent = dag.and_then(|dag| dag.next_below(vertex).next());
            let parent = parent.map(|parent| format!(" {}", tree.id(parent)));
            format!("{}{}\n", tree.id(vertex), parent.unwrap_or_default())
        };
        let arguments = ["diff-tree", "--stdin", "-r", "--root", "--raw", "--no-renames"];
        let changes = self.git.ask_with(&arguments, new.iter().map(line).collect::<String>())?;
        new.iter().for_each(|vertex| weights[vertex.index()] = Some(MERGE));
        // Each commit's hash is followed by a line for each of its files.
        let lines: Vec<_> = changes.lines().collect();
        for lines in lines.chunk_by(|_, next| next.starts_with(':')) {
            if let Some(vertex) = tree.find(lines[0]) {
                weights[vertex.index()] = Some(((lines.len() - 1) as f64).sqrt().max(MERGE));
            }
        }
        drop(weights);
        Ok(Some(self.factors()))
    }
}
