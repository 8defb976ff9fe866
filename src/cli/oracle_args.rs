//! The arguments that describe an oracle, which `run` and `search` both take.

use crate::search::{Chance, ErrorRate, Faults, Model, Question};

#[derive(clap::Args)]
#[command(next_help_heading = "What the oracle is like")]
pub struct OracleArgs {
    /// `direction`: which neighbour lies toward the target? Or `under`: is the target this vertex
    /// or below it? [default: direction]
    #[arg(long, value_name = "Q")]
    pub question: Option<Question>,
    /// How often an answer is wrong, such as 0.05, or `learn` to infer it; or `one-sided` for a
    /// test that is never wrong when it says yes
    #[arg(long, value_name = "P|learn|one-sided", allow_negative_numbers = true)]
    error_rate: Option<ErrorRate>,
    /// Stop once a vertex has this probability [default: 0.99 with an error rate]
    #[arg(long, value_name = "C", allow_negative_numbers = true)]
    #[arg(value_parser = |text: &str| Chance::Confidence.parse(text))]
    confidence: Option<f64>,
    /// In a simulation, how often an answer is really wrong [default: the --error-rate]
    #[arg(long, value_name = "P", requires = "error_rate", allow_negative_numbers = true)]
    #[arg(value_parser = |text: &str| Chance::TrueErrorRate.parse(text))]
    true_error_rate: Option<f64>,
    /// In a simulation, the share of the vertices that cannot be tested
    #[arg(long, value_name = "P", allow_negative_numbers = true)]
    #[arg(value_parser = |text: &str| Chance::SkipRate.parse(text))]
    skip_rate: Option<f64>,
}

impl OracleArgs {
    /// Without its tables.
    pub fn model(&self) -> Model {
        let Self { question, error_rate, confidence, .. } = *self;
        Model { question: question.unwrap_or_default(), error_rate, confidence, ..Model::default() }
    }

    pub fn faults(&self) -> Faults {
        Faults { error_rate: self.true_error_rate, skip_rate: self.skip_rate }
    }
}
