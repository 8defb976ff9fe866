//! Strategies against one another, on the same pairs.

use serde::Serialize;

use super::wins::ENOUGH;
use crate::base::words::counted;
use crate::eval::Row;
use crate::report::Dataset;
use crate::report::markup::table::{TextTable, range};
use crate::search::Label;

/// A lead counts if it is more than this many standard errors. With two, one distance in twenty
/// would show a lead between equals.
const CLEAR: f64 = 3.0;

/// The most stretches of distances that are listed.
const LISTED: usize = 6;

/// A row of `differences.csv`.
#[derive(Clone, Copy, Serialize)]
pub struct Difference {
    pub distance: u64,
    pub strategy: Label,
    pub rival: Label,
    /// The strategy's mean less the rival's.
    pub mean_difference: f64,
    /// Results that an early release saved have none.
    pub stderr: Option<f64>,
    /// How far the difference must be from 0 to be a lead.
    #[serde(skip)]
    noise: f64,
}

impl Dataset {
    fn difference(&self, own: &Row, other: &Row) -> Difference {
        let (distance, strategy, rival) = (own.distance, own.label(), other.label());
        let stderr =
            self.errors.get(&(distance, strategy.max(rival), strategy.min(rival))).copied();
        let noise = match own.samples {
            _ if self.is_exact() => 0.0,
            ENOUGH.. => CLEAR * stderr.unwrap_or(own.stderr + other.stderr),
            _ => f64::INFINITY,
        };
        let mean_difference = own.more_than(other) / own.samples as f64;
        Difference { distance, strategy, rival, mean_difference, stderr, noise }
    }

    /// Each strategy against each other one, by distance.
    pub(crate) fn differences(&self) -> impl Iterator<Item = Difference> {
        self.rows.chunk_by(|a, b| a.distance == b.distance).flat_map(move |rows| {
            let couples =
                rows.iter().flat_map(move |own| rows.iter().map(move |other| (own, other)));
            couples.filter(|(a, b)| a.label() != b.label()).map(|(a, b)| self.difference(a, b))
        })
    }

    pub(crate) fn against(
        &self,
        strategy: Label,
        rival: Label,
    ) -> impl Iterator<Item = Difference> {
        self.rows_of(strategy)
            .zip(self.rows_of(rival))
            .map(|(own, other)| self.difference(own, other))
    }

    /// What is missing because an early release did the work, and how to get it.
    pub(crate) fn lack(&self) -> Option<String> {
        let lacking = self.differences().filter(|own| own.stderr.is_none());
        let mut distances: Vec<_> = lacking.map(|own| own.distance).collect();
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

    /// Each two strategies but for the baselines, the later one first.
    fn matches(&self) -> Vec<[Label; 2]> {
        let rivals = |own: Label| {
            self.contenders().filter(move |&rival| rival < own).map(move |rival| [own, rival])
        };
        self.contenders().flat_map(rivals).collect()
    }

    /// The stretches of sampled distances at which a strategy clearly takes fewer queries.
    fn leads(
        &self,
        [strategy, rival]: [Label; 2],
        spell: fn(u64, u64) -> String,
    ) -> Option<String> {
        let all: Vec<_> = self.against(strategy, rival).collect();
        let stretches = all.split(|own| own.mean_difference >= -own.noise);
        let mut stretches: Vec<_> = stretches
            .filter_map(|own| Some(spell(own.first()?.distance, own.last()?.distance)))
            .collect();
        if stretches.len() > LISTED {
            let more = format!("and {} more stretches", stretches.len() + 1 - LISTED);
            stretches.splice(LISTED - 1.., [more]);
        }
        (!stretches.is_empty()).then(|| stretches.join(", "))
    }

    /// A sentence for each two strategies.
    pub(crate) fn matches_in_words(&self) -> impl Iterator<Item = String> {
        let spell: fn(u64, u64) -> String = |first, last| range(first, last).replace('–', " to ");
        self.matches().into_iter().map(move |[a, b]| {
            match (self.leads([a, b], spell), self.leads([b, a], spell)) {
                (Some(own), Some(other)) => {
                    format!("{a} leads {b} for d = {own}; {b} leads for d = {other}.")
                }
                (Some(own), None) => {
                    format!("{a} leads {b} for d = {own}, and is never clearly behind.")
                }
                (None, Some(own)) => {
                    format!("{b} leads {a} for d = {own}, and is never clearly behind.")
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
        table.rows.extend(dataset.matches().into_iter().map(|[a, b]| {
            let [own, other] =
                [[a, b], [b, a]].map(|two| dataset.leads(two, range).unwrap_or("none".into()));
            vec![dataset.name.clone(), a.to_string(), b.to_string(), own, other]
        }));
    }
    table
}
