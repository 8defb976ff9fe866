//! Everything that a search assumes about its oracle and its target, except the prediction.

use std::sync::Arc;

use serde_json::{Map, Value, json};

use super::chance::{Chance, ErrorRate};
use super::costs::Costs;
use super::needs::Need;
use crate::base::error::{Error, Result};
use crate::base::setting::{Takes, mention, number, settings};
use crate::search::prior::{Density, Guesses, History, Metric, Profile};
use crate::search::query::Question;
use crate::store::{Tree, no_root};
use crate::tree::Vertex;

/// The confidence at which a search with an error rate stops, unless another is given.
const CONFIDENCE: f64 = 0.99;

/// The assumptions of a search. The costs, the history and the prior refer to vertices by number,
/// so a model that has any of them is valid for one tree only.
#[derive(Clone, Default)]
pub struct Model {
    pub question: Question,
    pub error_rate: Option<ErrorRate>,
    pub confidence: Option<f64>,
    pub costs: Option<Arc<Costs>>,
    pub history: Option<Arc<History>>,
    pub prior: Option<Arc<Guesses>>,
    pub profile: Option<Profile>,
    /// Only a simulated oracle follows these. The search itself never looks at them.
    pub faults: Faults,
}

/// How often a simulated oracle answers wrongly, or cannot answer.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Faults {
    pub error_rate: Option<f64>,
    pub false_alarm_rate: Option<f64>,
    /// The share of the vertices that cannot be tested. They are drawn anew for each search.
    pub skip_rate: Option<f64>,
}

settings!(Model, |text| {
    /// `direction`: which neighbour lies toward the target? Or `under`: is the target this vertex
    /// or below it? [default: direction]
    "question", Takes::Text("Q"), question = text.parse()?;
    /// How often an answer is wrong, such as 0.05, or `learn` to infer it. For a test, `one-sided`
    /// if it only misses faults, or `flaky` if it also fails without one
    "error_rate", Takes::Number("P|learn|one-sided|flaky"), error_rate = number(text, str::parse)?;
    /// Stop once a vertex has this probability [default: 0.99 with an error rate]
    "confidence", Takes::Number("C"), confidence = Chance::Confidence.parse(text)?;
    /// In a simulation, how often an answer is really wrong [default: the error rate]
    "true_error_rate", Takes::Number("P"), faults.error_rate = Chance::TrueErrorRate.parse(text)?;
    /// In a simulation, how often a no becomes a yes [default: the true error rate, or 0 with
    /// `one-sided`]
    "false_alarm_rate", Takes::Number("P"),
        faults.false_alarm_rate = Chance::ErrorRate.parse(text)?;
    /// In a simulation, the share of the vertices that cannot be tested
    "skip_rate", Takes::Number("P"), faults.skip_rate = Chance::SkipRate.parse(text)?;
});

impl Model {
    pub fn profile(&self) -> &Profile {
        self.profile.as_ref().unwrap_or(Profile::standard())
    }

    /// How likely each vertex is before the first query.
    pub fn first_belief(&self, metric: &dyn Metric, prediction: Option<Vertex>) -> Density {
        let around = |guesses: &[(Vertex, f64)]| match &self.history {
            Some(history) => history.around(metric, self.profile.as_ref(), guesses),
            None => metric.blurred(self.profile(), guesses),
        };
        match (prediction.map(|prediction| around(&[(prediction, 1.0)])), &self.prior) {
            (Some(near), None) => near,
            (Some(near), Some(prior)) => near.combine(prior.density(metric), |a, b| a * b),
            (None, Some(prior)) if self.history.is_some() || self.profile.is_some() => {
                around(&prior.shares)
            }
            (None, Some(prior)) => prior.density(metric).clone(),
            (None, None) => match &self.history {
                Some(history) => history.targets(metric),
                None => Density::even(metric.vertex_count(), 1.0),
            },
        }
    }

    pub fn is_noisy(&self) -> bool {
        self.error_rate.is_some_and(|rate| rate != ErrorRate::Known(0.0))
    }

    /// The probability at which a search stops. If it is `None`, the search goes on until it is
    /// certain.
    pub fn threshold(&self) -> Option<f64> {
        self.confidence.or(self.is_noisy().then_some(CONFIDENCE))
    }

    pub fn cost(&self, vertex: Vertex) -> f64 {
        self.costs.as_ref().map_or(1.0, |costs| costs.of(vertex))
    }

    /// The settings of this model that not every strategy can honour.
    pub fn needs(&self) -> Vec<Need> {
        let needs = [
            (self.question == Question::Under, Need::Under),
            (self.error_rate.is_some(), Need::ErrorRate),
            (self.confidence.is_some(), Need::Confidence),
            (self.costs.as_ref().is_some_and(|costs| costs.has_infinite), Need::InfiniteCosts),
            (self.costs.is_some(), Need::Costs),
            (self.history.is_some(), Need::History),
            (self.prior.is_some(), Need::Prior),
            (self.profile.is_some(), Need::Profile),
            (self.faults.skip_rate.is_some(), Need::Skips),
        ];
        needs.into_iter().filter_map(|(holds, need)| holds.then_some(need)).collect()
    }

    /// Two error rates of a simulated oracle: how often it is wrong when the true answer is a yes
    /// or a direction, and how often when the true answer is a no.
    pub fn true_error_rates(&self) -> [f64; 2] {
        let told = if let Some(ErrorRate::Known(rate)) = self.error_rate { rate } else { 0.0 };
        let misses = self.faults.error_rate.unwrap_or(told);
        let alarms = if self.error_rate == Some(ErrorRate::OneSided) { 0.0 } else { misses };
        [misses, self.faults.false_alarm_rate.unwrap_or(alarms)]
    }

    /// Whether simulated answers depend on a seed.
    pub fn is_random(&self) -> bool {
        self.true_error_rates() != [0.0; 2] || self.faults.skip_rate.is_some_and(|rate| rate > 0.0)
    }

    /// A warning about simulation settings that are allowed, but are probably a mistake.
    pub fn doubt(&self) -> Option<&'static str> {
        let is_learned = !matches!(self.error_rate, None | Some(ErrorRate::Known(_)));
        (is_learned && self.faults.error_rate.or(self.faults.false_alarm_rate).is_none()).then_some(
            "the error rate is to be learned, but no simulated answer is wrong; give \
             `true_error_rate = …` for that",
        )
    }

    /// Fails if the settings do not go together, or if the search could not cope with the errors of
    /// the simulated oracle.
    pub fn check(&self) -> Result<()> {
        let lopsided = self.error_rate.filter(|rate| rate.is_lopsided());
        let [misses, alarms] = self.true_error_rates();
        (if lopsided.is_some() { Chance::TrueErrorRate } else { Chance::ErrorRate })
            .check(misses)?;
        Chance::ErrorRate.check(self.faults.false_alarm_rate.unwrap_or(0.0))?;
        Chance::SkipRate.check(self.faults.skip_rate.unwrap_or(0.0))?;
        let for_tests = lopsided.map(|rate| mention("error_rate", rate.value()));
        let alarming = self.faults.false_alarm_rate.map(|_| "`false_alarm_rate = …`".into());
        Err(Error::Invalid(match for_tests.or(alarming) {
            Some(setting) if self.question != Question::Under => {
                format!("{setting} is for yes/no questions (`question = \"under\"`)")
            }
            _ if misses + alarms >= 1.0 => {
                "a simulated yes must be likelier where it is true than where it is false; give a \
                 lower `false_alarm_rate = …`"
                    .into()
            }
            _ if misses + alarms > 0.0 && !self.is_noisy() => {
                "a search can only be given wrong answers if it allows for them; give an \
                 `error_rate = …` above 0, or `error_rate = \"learn\"`"
                    .into()
            }
            _ => return Ok(()),
        }))
    }

    /// As `check`, and also fails if the question cannot be asked of this tree.
    pub fn check_tree(&self, tree: &Tree) -> Result<()> {
        self.check()?;
        if self.question == Question::Under && !tree.is_rooted() { Err(no_root()) } else { Ok(()) }
    }

    /// The settings that have been given, by name. A hash stands for the prior, the profile, the
    /// costs and the history. Stored work is keyed by these settings.
    pub fn describe(&self) -> Map<String, Value> {
        let hash = |fingerprint: u64| json!(format!("{fingerprint:016x}"));
        let settings = [
            ("prior", self.prior.as_ref().map(|prior| hash(prior.fingerprint))),
            ("profile", self.profile.as_ref().map(|profile| hash(profile.fingerprint()))),
            ("question", (self.question == Question::Under).then(|| json!(self.question))),
            ("error_rate", self.error_rate.map(ErrorRate::value)),
            ("confidence", self.confidence.map(|confidence| json!(confidence))),
            ("costs", self.costs.as_ref().map(|costs| hash(costs.fingerprint))),
            ("history", self.history.as_ref().map(|history| hash(history.fingerprint))),
        ];
        settings.into_iter().filter_map(|(key, value)| Some((key.to_owned(), value?))).collect()
    }

    /// The settings that a simulated oracle follows, in the form that reports and stored work use.
    pub fn describe_oracle(&self) -> Map<String, Value> {
        let Self { question, error_rate, confidence, faults, .. } = *self;
        let mut settings = Self { question, error_rate, confidence, ..Self::default() }.describe();
        let rates = [
            ("true_error_rate", faults.error_rate),
            ("false_alarm_rate", faults.false_alarm_rate),
            ("skip_rate", faults.skip_rate),
        ];
        settings
            .extend(rates.into_iter().filter_map(|(key, rate)| Some((key.into(), rate?.into()))));
        settings
    }
}
