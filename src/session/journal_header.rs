//! Whether a journal belongs to a search.

use serde_json::{Map, Value, json};

use super::script::{Role, Script};

/// The settings that `bayes` may add or change, since the answers hold good whatever they are. To
/// leave one out is more likely a slip than a wish, and is refused.
const ADJUSTABLE: [&str; 5] = ["strategy", "error_rate", "confidence", "costs", "history"];

/// The settings that say what a bisection's answers came from: the command, and whether a hang or a
/// crash counted as a failure. Each may be added, but not changed or left out.
const OF_COMMAND: [&str; 4] = ["test", "measure", "bad_after_seconds", "bad_on_signal"];

/// A search's settings by name. One that is missing is `null`.
pub type Settings = Map<String, Value>;

/// Whether the user can drop a journal's answers with `restart = true`, and has done so.
#[derive(Clone, Copy, PartialEq)]
pub enum Restart {
    Unavailable,
    NotAsked,
    Asked,
}

/// Those of [`OF_COMMAND`] that this command has.
pub fn describe_command(script: &Script) -> Settings {
    let values = [
        json!((script.role == Role::Test).then_some(&script.text)),
        json!((script.role == Role::Measure).then_some(&script.text)),
        json!(script.timeout.filter(|_| script.fails_by_timeout).map(|limit| limit.as_secs_f64())),
        json!(script.fails_by_signal.then_some(true)),
    ];
    OF_COMMAND.map(str::to_owned).into_iter().zip(values).filter(|pair| !pair.1.is_null()).collect()
}

/// A person may go on from a command's answers, and the journal then still names that command.
pub fn inherit_command(then: &Settings, now: &mut Settings) {
    if !OF_COMMAND.iter().any(|key| now.contains_key(*key)) {
        now.extend(then.clone().into_iter().filter(|(key, _)| OF_COMMAND.contains(&key.as_str())));
    }
}

fn value(settings: &Settings, key: &str) -> Value {
    settings.get(key).cloned().unwrap_or_default()
}

/// The names of the settings that have changed.
pub fn changes(then: &Settings, now: &Settings) -> Vec<String> {
    let keys = now.keys().chain(then.keys().filter(|key| !now.contains_key(*key)));
    keys.filter(|key| value(then, key) != value(now, key)).cloned().collect()
}

/// Says why, if a journal with the settings `then` is not this search's.
pub fn check(then: &Settings, now: &Settings, restart: Restart) -> Result<(), String> {
    let is_adjustable = |key: &String| {
        let is_free = value(now, "strategy") == "bayes" && ADJUSTABLE.contains(&key.as_str());
        let is_added = OF_COMMAND.contains(&key.as_str()) && !then.contains_key(key);
        (is_free && now.contains_key(key)) || is_added
    };
    // The strategy often follows from another setting, which is then the one to name.
    let refused = changes(then, now).into_iter().filter(|key| !is_adjustable(key));
    match refused.min_by_key(|key| key == "strategy") {
        None => Ok(()),
        Some(key) => Err(format!(
            "the journal is from another search, whose {} was {}, not {}; repeat that command, or \
             start a new journal{}",
            key.replace('_', " "),
            value(then, &key),
            value(now, &key),
            if restart == Restart::Unavailable { "" } else { " with `restart = true`" }
        )),
    }
}
