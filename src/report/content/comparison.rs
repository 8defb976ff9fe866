//! Reports comparisons of speed as a file, tables, a plot and sentences. Each comparison sets a
//! subject, which is this kspine or one of its settings, against a rival.

use serde::Serialize;

use crate::base::cells::Cells;
use crate::base::error::Result;
use crate::base::words::{counted, mebibytes, rounded, threads};
use crate::disk::Cache;
use crate::report::chart::{IntervalChart, IntervalRow, Tone};
use crate::report::markup::table::TextTable;

pub const COMPARISON_FILES: [&str; 2] = ["comparison.csv", "comparison.svg"];

pub const COMPARISON_CAPTION: &str = "A ratio above 1 means that the rival is the slower one. Each \
    ratio is a median over rounds of turns, and its bar is a 95% interval. So up to 1 in 20 \
    comparisons of equals is called faster or slower by chance.";

/// The work at which two contenders are compared, and its conditions.
#[derive(Clone)]
pub struct Contest {
    pub dataset: String,
    pub work: String,
    pub threads: usize,
    pub cache: Cache,
}

/// What the interval says about the subject's speed.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Verdict {
    Faster,
    Slower,
    Same,
    Undecided,
}

impl Verdict {
    fn name(self) -> &'static str {
        match self {
            Self::Faster => "faster",
            Self::Slower => "slower",
            Self::Same => "same",
            Self::Undecided => "undecided",
        }
    }
}

/// Each ratio is the rival's time over the subject's. Each pair has the subject's figure first.
#[derive(Clone, Copy)]
pub struct Measured {
    pub ratio: f64,
    pub interval: [f64; 2],
    pub verdict: Verdict,
    pub processor_ratio: Option<f64>,
    /// The number of timed turns of each of the two.
    pub turns: u64,
    /// The median times.
    pub seconds: [f64; 2],
    pub peak_bytes: [Option<u64>; 2],
    /// The mean number of cores that other processes used meanwhile.
    pub load: Option<f64>,
}

/// An error says why the rival has no time. It continues a sentence that starts with "it".
pub type Outcome = Result<Measured, String>;

pub struct Comparison {
    pub contest: Contest,
    pub subject: String,
    pub rival: String,
    pub outcome: Outcome,
    /// Only a kspine rival that searches has results to compare.
    pub has_same_results: Option<bool>,
}

/// A row of `comparison.csv`.
#[derive(Serialize)]
pub struct ComparisonRow {
    dataset: String,
    work: String,
    threads: usize,
    cache: &'static str,
    rival: String,
    ratio: Option<f64>,
    low: Option<f64>,
    high: Option<f64>,
    cpu_ratio: Option<f64>,
    turns: Option<u64>,
    verdict: &'static str,
    subject: String,
    seconds: Option<f64>,
    rival_seconds: Option<f64>,
    peak_bytes: Option<u64>,
    rival_peak_bytes: Option<u64>,
    load: Option<f64>,
    same_results: Option<bool>,
    reason: String,
}

impl Comparison {
    fn verdict(&self) -> &'static str {
        self.outcome.as_ref().map_or("failed", |measured| measured.verdict.name())
    }

    /// The verdict, with a mark if the two did not do the same work.
    fn marked_verdict(&self) -> String {
        let mark = if self.has_same_results == Some(false) { ", results differ" } else { "" };
        format!("{}{mark}", self.verdict())
    }

    /// The work and its conditions, in words.
    pub fn conditions(&self) -> String {
        let Contest { dataset, work, threads: count, cache } = &self.contest;
        let is_named = *cache == Cache::Cold && !self.subject.starts_with("cache=");
        let cache = if is_named { ", cold" } else { "" };
        format!("{dataset}: {work}, {}{cache}", threads(*count))
    }

    pub fn row(&self, cells: Cells) -> ComparisonRow {
        let (contest, measured) = (&self.contest, self.outcome.as_ref().ok());
        let cell = |text: &str| cells.write(text).into_owned();
        ComparisonRow {
            dataset: cell(&contest.dataset),
            work: contest.work.clone(),
            threads: contest.threads,
            cache: contest.cache.name(),
            rival: cell(&self.rival),
            ratio: measured.map(|measured| measured.ratio),
            low: measured.map(|measured| measured.interval[0]),
            high: measured.map(|measured| measured.interval[1]),
            cpu_ratio: measured.and_then(|measured| measured.processor_ratio),
            turns: measured.map(|measured| measured.turns),
            verdict: self.verdict(),
            subject: self.subject.clone(),
            seconds: measured.map(|measured| measured.seconds[0]),
            rival_seconds: measured.map(|measured| measured.seconds[1]),
            peak_bytes: measured.and_then(|measured| measured.peak_bytes[0]),
            rival_peak_bytes: measured.and_then(|measured| measured.peak_bytes[1]),
            load: measured.and_then(|measured| measured.load),
            same_results: self.has_same_results,
            reason: self.outcome.as_ref().err().map_or(String::new(), |reason| cell(reason)),
        }
    }
}

/// The comparisons of each subject and rival. Those of programs come before those of settings.
pub fn by_rival(all: &[Comparison]) -> Vec<Vec<&Comparison>> {
    let mut groups: Vec<Vec<&Comparison>> = Vec::new();
    for comparison in all {
        let is_its_group = |group: &&mut Vec<&Comparison>| {
            group[0].subject == comparison.subject && group[0].rival == comparison.rival
        };
        match groups.iter_mut().find(is_its_group) {
            Some(group) => group.push(comparison),
            None => groups.push(vec![comparison]),
        }
    }
    groups.sort_by_key(|group| group[0].subject.contains('='));
    groups
}

/// One sentence about all the comparisons of one subject and rival.
pub fn sentence(group: &[&Comparison]) -> String {
    let Comparison { subject, rival, .. } = group[0];
    let how_often = |count: usize| match group.len() {
        1 => String::new(),
        all if all == count => format!(" in {} comparisons", if all == 2 { "both" } else { "all" }),
        all => format!(" in {count} of {all} comparisons"),
    };
    let finding = |(verdict, words): (Verdict, &str)| {
        let measured = group.iter().filter_map(|comparison| comparison.outcome.as_ref().ok());
        let ratios = measured.filter(|found| found.verdict == verdict).map(|found| found.ratio);
        let ends = [ratios.clone().reduce(f64::min)?, ratios.clone().reduce(f64::max)?];
        let mut ends = ends.map(rounded).to_vec();
        ends.dedup();
        let size = match verdict {
            Verdict::Faster | Verdict::Slower => format!(" ({} times as fast)", ends.join(" to ")),
            Verdict::Same | Verdict::Undecided => String::new(),
        };
        Some(format!("{words}{}{size}", how_often(ratios.count())))
    };
    let findings = [
        (Verdict::Faster, "faster"),
        (Verdict::Slower, "slower"),
        (Verdict::Same, "as fast"),
        (Verdict::Undecided, "not clearly different"),
    ];
    let findings = Vec::from_iter(findings.into_iter().filter_map(finding)).join(", and ");
    let mut clauses =
        Vec::from_iter((!findings.is_empty()).then(|| format!("{subject} is {findings}")));
    if group.iter().any(|comparison| comparison.has_same_results == Some(false)) {
        clauses.push(format!("the results of {rival} differ, so its work may not be the same"));
    }
    let reasons: Vec<_> = group.iter().filter_map(|found| found.outcome.as_ref().err()).collect();
    clauses.extend(reasons.first().map(|reason| {
        let when = if reasons.len() < group.len() { how_often(reasons.len()) } else { "".into() };
        format!("there is no ratio{when}, because {rival} {reason}")
    }));
    format!("Against {rival}, {}.", clauses.join("; ").trim_end_matches('.'))
}

/// A sentence about the comparisons that have no verdict, if there are any.
pub fn about_noise(all: &[Comparison]) -> Option<String> {
    let measured = all.iter().filter_map(|comparison| comparison.outcome.as_ref().ok());
    let undecided = measured.filter(|found| found.verdict == Verdict::Undecided).count() as u64;
    (undecided > 0).then(|| {
        format!(
            "The times were too noisy to decide {}; leave the machine idle, or raise max_seconds.",
            counted(undecided, "comparison", "comparisons")
        )
    })
}

/// A time in the unit that suits it. One search takes less than a microsecond.
fn time(seconds: f64) -> String {
    let units = [(1.0, "s"), (1e-3, "ms"), (1e-6, "us")];
    let (size, unit) = units.into_iter().find(|unit| seconds >= unit.0).unwrap_or((1e-9, "ns"));
    format!("{} {unit}", rounded(seconds / size))
}

/// A table for each rival that has any time.
pub fn tables(all: &[Comparison]) -> Vec<TextTable> {
    let has_time = |group: &&Vec<&Comparison>| group.iter().any(|found| found.outcome.is_ok());
    by_rival(all).iter().filter(has_time).map(|group| table(group)).collect()
}

fn heading(group: &[&Comparison]) -> String {
    format!("{} against {}", group[0].subject, group[0].rival)
}

fn table(group: &[&Comparison]) -> TextTable {
    let header =
        ["Work", "Ratio", "95% interval", "Verdict", "CPU ratio", "Times", "Peak memory", "Turns"];
    let mut table = TextTable::new(&format!("The speed of {}", heading(group)), header);
    for comparison in group {
        let cell = |write: fn(&Measured) -> Option<String>| {
            comparison.outcome.as_ref().ok().and_then(write).unwrap_or_default()
        };
        table.rows.push(vec![
            comparison.conditions(),
            cell(|found| Some(rounded(found.ratio))),
            cell(|found| Some(found.interval.map(rounded).join("–"))),
            comparison.marked_verdict(),
            cell(|found| found.processor_ratio.map(rounded)),
            cell(|found| Some(found.seconds.map(time).join(" / "))),
            cell(|found| {
                Some([found.peak_bytes[0]?, found.peak_bytes[1]?].map(mebibytes).join(" / "))
            }),
            cell(|found| Some(found.turns.to_string())),
        ]);
    }
    table
}

/// The plot of all the ratios, as SVG.
pub fn plot(all: &[Comparison]) -> Result<String> {
    let row = |comparison: &&Comparison| {
        let measured = comparison.outcome.as_ref().ok();
        let ratio = measured.map_or(String::new(), |found| format!("{}, ", rounded(found.ratio)));
        IntervalRow {
            label: comparison.conditions(),
            estimate: measured.map(|found| (found.ratio, found.interval)),
            remark: ratio + &comparison.marked_verdict(),
            tone: match measured.map(|found| found.verdict) {
                Some(Verdict::Faster) => Tone::Good,
                Some(Verdict::Slower) => Tone::Bad,
                _ => Tone::Neutral,
            },
        }
    };
    let group = |group: Vec<&Comparison>| (heading(&group), group.iter().map(row).collect());
    let groups = by_rival(all).into_iter().map(group).collect();
    IntervalChart { label: "Times as fast as the rival", groups }.svg()
}
