//! Walking from the prediction along the answers: exactly d + 1 queries.

use super::oracle::{Oracle, Outcome};
use crate::tree::Vertex;

pub fn search(prediction: Vertex, oracle: &mut impl Oracle) -> Outcome {
    let mut vertex = prediction;
    loop {
        vertex = oracle.ask(vertex)?;
    }
}
