//! Compares strategies two at a time. Both searched the same pairs of prediction and target, so a
//! lead is judged by the standard error of the paired difference.

use serde::Serialize;

use super::wins::MIN_SAMPLES;
use crate::base::words::counted;
use crate::eval::Row;
use crate::report::Dataset;
use crate::report::markup::table::{TextTable, range};
use crate::search::Label;

/// A lead counts if it is more than this many standard errors. With a threshold of two, two equally
/// good strategies would show a lead at one distance in twenty.
const CLEAR_LEAD_STDERRS: f64 = 3.0;

/// The most ranges of distances that are listed for one lead.
const MAX_LISTED: usize = 6;

/// A row of `differences.csv`.
#[derive(Clone, Copy, Serialize)]
pub struct Difference {
    pub distance: u64,
    pub strategy: Label,
    pub rival: Label,
    /// The strategy's mean minus the rival's.
    pub mean_difference: f64,
    /// The standard error of the difference. Results that an early release saved have none.
    pub stderr: Option<f64>,
    /// How far the difference must be from 0 to be a lead.
    #[serde(skip)]
    noise: f64,
}

impl Dataset {
    fn difference(&self, row: &Row, rival_row: &Row) -> Difference {
        let (distance, strategy, rival) = (row.distance, row.label(), rival_row.label());
        let stderr = self.error_between(distance, strategy, rival);
        let noise = match row.samples {
            _ if self.is_exact() => 0.0,
            MIN_SAMPLES.. => CLEAR_LEAD_STDERRS * stderr.unwrap_or(row.stderr + rival_row.stderr),
            _ => f64::INFINITY,
        };
        let mean_difference = row.more_than(rival_row) / row.samples as f64;
        Difference { distance, strategy, rival, mean_difference, stderr, noise }
    }

    /// The difference for every ordered pair of strategies, at each distance.
    pub(crate) fn differences(&self) -> impl Iterator<Item = Difference> {
        self.rows.chunk_by(|a, b| a.distance == b.distance).flat_map(move |rows| {
            let pairs = rows.iter().flat_map(move |row| rows.iter().map(move |other| (row, other)));
            pairs.filter(|(a, b)| a.label() != b.label()).map(|(a, b)| self.difference(a, b))
        })
    }

    /// The difference between `strategy` and `rival` at each distance.
    pub(crate) fn against(
        &self,
        strategy: Label,
        rival: Label,
    ) -> impl Iterator<Item = Difference> {
        self.rows_of(strategy)
            .zip(self.rows_of(rival))
            .map(|(row, other)| self.difference(row, other))
    }

    /// If an early release saved some results without the standard errors of their differences, a
    /// note that says so and how to get them.
    pub(crate) fn about_missing_errors(&self) -> Option<String> {
        let lacking = self.differences().filter(|difference| difference.stderr.is_none());
        let mut distances: Vec<_> = lacking.map(|difference| difference.distance).collect();
        distances.dedup();
        (!distances.is_empty()).then(|| {
            format!(
                "The differences between strategies lack their standard errors at {}, since an \
                 earlier release saved those results. To get them, delete the folder `units` \
                 beside the report, and run the sweep again.",
                counted(distances.len() as u64, "distance", "distances")
            )
        })
    }

    /// Every pair of strategies other than the baselines, with the one that sorts later first.
    fn contender_pairs(&self) -> Vec<[Label; 2]> {
        let rivals = |strategy: Label| {
            self.contenders()
                .filter(move |&rival| rival < strategy)
                .map(move |rival| [strategy, rival])
        };
        self.contenders().flat_map(rivals).collect()
    }

    /// The ranges of sampled distances at which `strategy` clearly takes fewer queries than
    /// `rival`, as text. Returns `None` if there are none.
    fn leads(
        &self,
        strategy: Label,
        rival: Label,
        format_range: fn(u64, u64) -> String,
    ) -> Option<String> {
        let all: Vec<_> = self.against(strategy, rival).collect();
        let stretches = all.split(|difference| difference.mean_difference >= -difference.noise);
        let mut stretches: Vec<_> = stretches
            .filter_map(|stretch| {
                Some(format_range(stretch.first()?.distance, stretch.last()?.distance))
            })
            .collect();
        if stretches.len() > MAX_LISTED {
            let more = format!("and {} more stretches", stretches.len() + 1 - MAX_LISTED);
            stretches.splice(MAX_LISTED - 1.., [more]);
        }
        (!stretches.is_empty()).then(|| stretches.join(", "))
    }

    /// For each pair of strategies other than the baselines, a sentence that says which leads
    /// where.
    pub(crate) fn matches_in_words(&self) -> impl Iterator<Item = String> {
        let format_range: fn(u64, u64) -> String =
            |first, last| range(first, last).replace('–', " to ");
        self.contender_pairs().into_iter().map(move |[a, b]| {
            match (self.leads(a, b, format_range), self.leads(b, a, format_range)) {
                (Some(a_leads), Some(b_leads)) => {
                    format!("{a} leads {b} for d = {a_leads}; {b} leads for d = {b_leads}.")
                }
                (Some(a_leads), None) => {
                    format!("{a} leads {b} for d = {a_leads}, and is never clearly behind.")
                }
                (None, Some(b_leads)) => {
                    format!("{b} leads {a} for d = {b_leads}, and is never clearly behind.")
                }
                (None, None) => {
                    format!("Neither {a} nor {b} clearly leads at any sampled distance.")
                }
            }
        })
    }
}

pub fn table(datasets: &[&Dataset]) -> TextTable {
    let header = ["Dataset", "Strategy", "Rival", "It leads at", "The rival leads at"];
    let note = "A lead is a lower mean on the same pairs, by over three standard errors, at each \
                sampled distance of a range.";
    let mut table =
        TextTable { keys: 3, note: note.into(), ..TextTable::new("Head to head", header) };
    for dataset in datasets.iter().filter(|dataset| !dataset.rows.is_empty()) {
        table.rows.extend(dataset.contender_pairs().into_iter().map(|[a, b]| {
            let leads =
                |strategy, rival| dataset.leads(strategy, rival, range).unwrap_or("none".into());
            vec![dataset.name.clone(), a.to_string(), b.to_string(), leads(a, b), leads(b, a)]
        }));
    }
    table
}
