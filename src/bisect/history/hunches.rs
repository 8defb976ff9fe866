//! How likely each commit is to be the culprit before any test, from the history and from the
//! user's hunches.
//!
//! A commit's weight is the square root of the number of files that it changes. Counting the files
//! is slow, and over many commits the sizes even out. So the files are counted only once the search
//! has narrowed down to a few hundred commits.

use std::sync::Mutex;

use super::commits::{CommitKind, Commits};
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

/// Files are counted once at most this many commits are left, or once this many have the share
/// `FEW_SHARE` of the belief.
const FEW: usize = 512;
const FEW_SHARE: f64 = 0.8;

pub struct Hunches<'a> {
    git: Git<'a>,
    commits: &'a Commits,
    /// For each vertex, the factor that the user's hunches put on its weight.
    favour: Vec<f64>,
    /// For each vertex, its weight without the hunches. It is `None` until its files are counted.
    weights: Mutex<Vec<Option<f64>>>,
}

impl<'a> Hunches<'a> {
    /// `are_scored` says that the user has given a prior of their own. All commits between the ends
    /// then weigh the same here, and no files are counted.
    pub fn new(git: &Git<'a>, commits: &'a Commits, are_scored: bool) -> Self {
        let outside = commits
            .kinds
            .iter()
            .filter(|kind| matches!(kind, CommitKind::Beyond | CommitKind::Shallow));
        let beyond = BEYOND / outside.count() as f64;
        let weight = |kind: &CommitKind| match kind {
            CommitKind::Beyond | CommitKind::Shallow => Some(beyond),
            _ if are_scored => Some(1.0),
            CommitKind::Merge => Some(MERGE),
            CommitKind::Plain => None,
        };
        let weights = Mutex::new(commits.kinds.iter().map(weight).collect());
        Self { git: git.at_top(), commits, favour: vec![1.0; commits.kinds.len()], weights }
    }

    /// Favours the commits that touch any of `paths`, and those whose message contains any of
    /// `texts`.
    pub fn suspect(
        &mut self,
        git: &Git<'_>,
        ends: &Ends,
        paths: &[String],
        texts: &[String],
        progress: &dyn Progress,
    ) -> Result<()> {
        let mut hunches = Vec::new();
        if !paths.is_empty() {
            let mut options = vec!["--full-history".into()];
            if !ends.first_parent {
                options.push("--no-merges".into());
            }
            hunches.push((ends.list(git, &options, paths)?, "a change to", paths));
        }
        if !texts.is_empty() {
            let mut options = vec!["--fixed-strings".into(), "--regexp-ignore-case".into()];
            options.extend(texts.iter().map(|text| format!("--grep={text}")));
            hunches.push((ends.list(git, &options, &[])?, "a message with", texts));
        }
        let weights: Vec<_> =
            lock(&self.weights).iter().map(|weight| weight.unwrap_or(UNCOUNTED)).collect();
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
            let named_weight: f64 = named.iter().map(|vertex| weights[vertex.index()]).sum();
            let factor =
                (ODDS * (weights.iter().sum::<f64>() - named_weight) / named_weight).max(1.0);
            named.iter().for_each(|vertex| self.favour[vertex.index()] *= factor);
        }
        Ok(())
    }

    pub fn factors(&self) -> Density {
        let weights = lock(&self.weights);
        let each =
            weights.iter().zip(&self.favour).map(|(weight, by)| weight.unwrap_or(UNCOUNTED) * by);
        Density::new(weights.len() as u32, (0..).map(Vertex).zip(each))
    }

    /// Counts the files of the likeliest commits and returns the new factors on the prior. Returns
    /// `None` if those commits are still too many, or too few of them are uncounted.
    pub fn reweigh(&self, search: &Search<'_>) -> Result<Option<Density>> {
        let share = (search.candidates() > FEW as u64).then_some(FEW_SHARE);
        let likely = search.posterior().credible(share);
        let mut weights = lock(&self.weights);
        let new: Vec<_> =
            likely.iter().filter(|vertex| weights[vertex.index()].is_none()).collect();
        if likely.len() > FEW || 4 * new.len() < likely.len() || new.len() < 2 {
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
