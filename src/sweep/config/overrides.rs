//! A config as a tree of plain values, and the changes that `--set KEY=VALUE` makes to it.

use serde_json::{Map, Value, json};
use toml::de::{DeTable, DeValue};

use super::grid;
use super::keys::{shared, singular};
use crate::base::error::{Error, Result};
use crate::base::words::unknown;

type Table = Map<String, Value>;

pub fn plain(table: &DeTable<'_>) -> Table {
    let mut entries = Vec::from_iter(table);
    entries.sort_by_key(|(_, value)| value.span().start);
    let entry = |(key, value): (&toml::Spanned<_>, &toml::Spanned<_>)| {
        (ToString::to_string(key.get_ref()), plain_value(value.get_ref()))
    };
    entries.into_iter().map(entry).collect()
}

/// A number that would be written back in another way becomes a string. Every key reads the two
/// alike, and a run's name keeps its spelling.
fn plain_value(value: &DeValue<'_>) -> Value {
    let number = |text: &str, parsed: Value| match parsed.to_string().as_str() == text {
        true => parsed,
        false => text.into(),
    };
    match value {
        DeValue::String(text) => json!(text),
        DeValue::Integer(integer) => {
            let text = integer.to_string();
            number(&text, json!(text.parse::<i64>().ok()))
        }
        DeValue::Float(float) => number(float.as_str(), json!(float.as_str().parse::<f64>().ok())),
        DeValue::Boolean(flag) => json!(flag),
        DeValue::Datetime(time) => time.to_string().into(),
        DeValue::Array(items) => items.iter().map(|item| plain_value(item.get_ref())).collect(),
        DeValue::Table(table) => plain(table).into(),
    }
}

/// Applies one `KEY=VALUE`. A value that is not TOML is taken as a string, so it needs no quotes.
pub fn apply(config: &mut Table, text: &str) -> Result<()> {
    let Some((key, value)) = text.split_once('=') else {
        return Err(Error::Invalid(format!(
            "{text:?} sets nothing; write KEY=VALUE, as in samples=100"
        )));
    };
    let (key, line) = (key.trim(), format!("value = {value}"));
    let parsed =
        DeTable::parse(&line).ok().and_then(|table| plain(table.get_ref()).remove("value"));
    let value = parsed.unwrap_or_else(|| value.trim().into());
    let (in_grid, keys) = (key.strip_prefix("grid."), grid::keys());
    if let Some(inner) = key.strip_prefix("throughput.") {
        insert(config, &Vec::from_iter(["throughput"].into_iter().chain(inner.split('.'))), value);
    } else if !keys.iter().any(|known| known == in_grid.unwrap_or(key)) {
        let known = Vec::from_iter(keys.iter().map(String::as_str));
        return Err(Error::Invalid(unknown("key to set", in_grid.unwrap_or(key), &known)));
    } else if let Some(key) = in_grid {
        let values = value.as_str().map_or(value.clone(), |text| text.split(',').collect());
        remove_everywhere(config, key);
        insert(config, &["grid", key], values);
    } else {
        set(config, key, value);
    }
    Ok(())
}

/// Gives a key of a grid this one value in every dataset.
pub fn set(config: &mut Table, key: &str, value: Value) {
    remove_everywhere(config, key);
    match shared().iter().any(|known| known == key) {
        true => insert(config, &[key], value),
        false => insert(config, &["grid", key], json!([value])),
    }
}

fn insert(table: &mut Table, path: &[&str], value: Value) {
    if let [first, rest @ ..] = path {
        let place = table.entry(*first).or_insert_with(|| json!({}));
        match place.as_object_mut().filter(|_| !rest.is_empty()) {
            Some(inner) => insert(inner, rest, value),
            None => *place = value,
        }
    }
}

/// Removes a key from the top level, the datasets and their grids.
fn remove_everywhere(table: &mut Table, key: &str) {
    table.retain(|other, _| singular(other) != singular(key));
    if let Some(Value::Object(grid)) = table.get_mut("grid") {
        remove_everywhere(grid, key);
        if let Some((outer, inner)) = key.split_once('.')
            && let Some(Value::Object(nested)) = grid.get_mut(outer)
        {
            nested.shift_remove(inner);
        }
    }
    match table.get_mut("dataset") {
        Some(Value::Object(dataset)) => remove_everywhere(dataset, key),
        Some(Value::Array(all)) => all
            .iter_mut()
            .filter_map(Value::as_object_mut)
            .for_each(|dataset| remove_everywhere(dataset, key)),
        _ => {}
    }
}
