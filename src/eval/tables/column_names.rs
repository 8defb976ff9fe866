//! The header names by which each kind of column is recognised. Messages use the first of each list.

pub const PREDICTION: [&str; 9] =
    ["prediction", "predicted", "pred", "preds", "predictions", "guess", "hat", "yhat", "estimate"];

pub const TARGET: [&str; 16] = [
    "target", "actual", "truth", "true", "targets", "gold", "gt", "observed", "correct",
    "expected", "answer", "test", "label", "labels", "class", "y",
];

pub const VERTEX: [&str; 10] = [
    "vertex",
    "id",
    "node",
    "name",
    "label",
    "class",
    "taxon",
    "candidate",
    "prediction",
    "commit",
];

pub const WEIGHT: [&str; 10] = [
    "weight",
    "probability",
    "prob",
    "proba",
    "score",
    "p",
    "confidence",
    "prior",
    "likelihood",
    "percent",
];

pub const COST: [&str; 10] = [
    "cost", "costs", "price", "time", "seconds", "minutes", "hours", "duration", "effort", "weight",
];

/// A column that says which search a row belongs to.
pub const SEARCH: [&str; 10] =
    ["search", "query", "example", "item", "image", "sample", "case", "instance", "id", "index"];
