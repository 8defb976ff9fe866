//! Decides whether a search may resume a journal, by comparing the settings in the journal with the
//! search's own.

use serde_json::{Map, Value, json};

use super::script::{Role, Script};

/// The settings that a search with `bayes` may add or change when it resumes, since the answers
/// stay valid. Leaving one of them out is refused, since that is more likely a mistake than a wish.
const ADJUSTABLE: [&str; 5] = ["strategy", "error_rate", "confidence", "costs", "history"];

/// The settings that say what a bisection's answers came from: the command, and whether a hang or a
/// crash counted as a failure. Each may be added, but not changed or left out.
const OF_COMMAND: [&str; 4] = ["test", "measure", "bad_after_seconds", "bad_on_signal"];

/// A search's settings by name. A missing setting counts as `null`.
pub type JournalSettings = Map<String, Value>;

/// Whether the user can drop a journal's answers with `restart = true`, and has done so.
#[derive(Clone, Copy, PartialEq)]
pub enum Restart {
    Unavailable,
    NotAsked,
    Asked,
}

/// The settings in [`OF_COMMAND`] that apply to this command, with their values.
pub fn describe_command(script: &Script) -> JournalSettings {
    let values = [
        json!((script.role == Role::Test).then_some(&script.text)),
        json!((script.role == Role::Measure).then_some(&script.text)),
        json!(script.timeout.filter(|_| script.fails_by_timeout).map(|limit| limit.as_secs_f64())),
        json!(script.fails_by_signal.then_some(true)),
    ];
    OF_COMMAND.map(str::to_owned).into_iter().zip(values).filter(|pair| !pair.1.is_null()).collect()
}

/// If the new settings name no command, copies those of the old command. So a person may go on from
/// a command's answers, and the journal then still names that command.
pub fn inherit_command(then: &JournalSettings, now: &mut JournalSettings) {
    if !OF_COMMAND.iter().any(|key| now.contains_key(*key)) {
        now.extend(then.clone().into_iter().filter(|(key, _)| OF_COMMAND.contains(&key.as_str())));
    }
}

fn value(settings: &JournalSettings, key: &str) -> Value {
    settings.get(key).cloned().unwrap_or_default()
}

/// The names of the settings that have changed.
pub fn changes(then: &JournalSettings, now: &JournalSettings) -> Vec<String> {
    let keys = now.keys().chain(then.keys().filter(|key| !now.contains_key(*key)));
    keys.filter(|key| value(then, key) != value(now, key)).cloned().collect()
}

/// Fails, with the reason, unless a search with the settings `now` may resume a journal with the
/// settings `then`.
pub fn check(
    then: &JournalSettings,
    now: &JournalSettings,
    restart: Restart,
) -> Result<(), String> {
    let is_adjustable = |key: &String| {
        let is_free = value(now, "strategy") == "bayes" && ADJUSTABLE.contains(&key.as_str());
        let is_added = OF_COMMAND.contains(&key.as_str()) && !then.contains_key(key);
        (is_free && now.contains_key(key)) || is_added
    };
    // The strategy often changes only because another setting did, so the error names that other
    // setting if there is one.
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
