//! The strategy `trace` walks from the prediction along the answers: exactly d + 1 queries.

use super::oracle::{DirectionOracle, Outcome};
use crate::tree::Vertex;

pub fn search(prediction: Vertex, oracle: &mut impl DirectionOracle) -> Outcome {
    let mut vertex = prediction;
    loop {
        vertex = oracle.ask(vertex)?;
    }
}
