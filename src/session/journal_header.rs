//! Whether a journal belongs to a search.

use serde_json::{Map, Value};

/// The settings that `bayes` may add or change, since the answers hold good whatever they are. To
/// leave one out is more likely a slip than a wish, and is refused.
const ADJUSTABLE: [&str; 5] = ["strategy", "error_rate", "confidence", "costs", "history"];

/// A search's settings by name. One that is missing is `null`.
pub type Settings = Map<String, Value>;

/// The names of the settings that have changed, or why the journal is not this search's.
pub fn changes(then: &Settings, now: &Settings) -> Result<Vec<String>, String> {
    let value = |settings: &Settings, key: &str| settings.get(key).cloned().unwrap_or_default();
    let keys = now.keys().chain(then.keys().filter(|key| !now.contains_key(*key)));
    let changed: Vec<_> = keys.filter(|key| value(then, key) != value(now, key)).cloned().collect();
    let is_adjustable = |key: &String| {
        value(now, "strategy") == "bayes"
            && ADJUSTABLE.contains(&key.as_str())
            && now.contains_key(key)
    };
    // The strategy often follows from another setting, which is then the one to name.
    let refused = changed.iter().filter(|key| !is_adjustable(key));
    match refused.min_by_key(|key| *key == "strategy") {
        None => Ok(changed),
        Some(key) => Err(format!(
            "the journal is from another search, whose {} was {}, not {}; repeat that command, or \
             start a new journal",
            key.replace('_', " "),
            value(then, key),
            value(now, key)
        )),
    }
}
