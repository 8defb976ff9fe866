//! How a search or a bisection went, for programs.

use serde_json::{Value, json};

use super::flags::spelled;
use crate::search::{Answer, Search};

/// What a search's answers have shown.
pub struct Conclusion<'a> {
    pub target: Option<&'a str>,
    pub tied: Vec<(&'a str, f64)>,
    pub doubts: Vec<String>,
}

/// On one line, with a blank after each comma and colon.
fn spaced(value: &Value) -> String {
    match value {
        Value::Array(items) => {
            format!("[{}]", items.iter().map(spaced).collect::<Vec<_>>().join(", "))
        }
        Value::Object(fields) => {
            let fields = fields.iter().map(|(key, value)| format!("\"{key}\": {}", spaced(value)));
            format!("{{{}}}", fields.collect::<Vec<_>>().join(", "))
        }
        other => other.to_string(),
    }
}

pub fn as_json(search: &Search<'_>, conclusion: &Conclusion<'_>) -> String {
    let query = |(vertex, answer): (&str, Answer<&str>)| match answer {
        Answer::Toward(next) => {
            json!({"vertex": vertex, "answer": (next != vertex).then_some(next)})
        }
        Answer::Skip => json!({"vertex": vertex, "answer": answer.word(), "skipped": true}),
        _ => json!({"vertex": vertex, "answer": answer.word()}),
    };
    let queries: Vec<_> = search.replies().map(query).collect();
    let mut outcome = json!({"target": conclusion.target, "strategy": search.tuned_strategy().0, "queries": queries});
    if let Some((_, confidence)) = search.likeliest() {
        outcome["confidence"] = json!(confidence);
    }
    if let tied @ [_, ..] = &conclusion.tied[..] {
        let entry =
            |(vertex, probability): &_| json!({"vertex": vertex, "probability": probability});
        outcome["candidates"] = tied.iter().map(entry).collect();
    }
    if let Some(constant) = search.guarantee(0) {
        let slope = search.tuned_strategy().0.parameters.slope();
        outcome["guarantee"] = json!({"constant": constant, "slope": slope});
    }
    if search.setup().model.costs.is_some() {
        outcome["cost"] = json!(search.cost());
    }
    if search.unconfirmed().is_some() {
        outcome["confirmed"] = json!(false);
    }
    if let doubts @ [_, ..] = &conclusion.doubts[..] {
        outcome["doubts"] = doubts.iter().map(spelled).collect();
    }
    spaced(&outcome) + "\n"
}
