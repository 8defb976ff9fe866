//! Typed values from a TOML document, with errors that know their place in it.

use std::str::FromStr;
use std::time::Duration;

use toml::Spanned;
use toml::de::{DeTable, DeValue};

use crate::base::error::Error;
use crate::base::setting::{Settings, Takes};
use crate::base::words::parse_count;

/// A mistake in the config. `at` is the offset of its first byte.
#[derive(PartialEq)]
pub struct Problem {
    pub at: usize,
    pub message: String,
}

pub type Checked<T> = Result<T, Problem>;

/// A key's value.
#[derive(Clone, Copy)]
pub struct Value<'a> {
    pub key: &'a str,
    value: &'a Spanned<DeValue<'a>>,
}

impl<'a> Value<'a> {
    /// A table's values, in the order of the file.
    pub fn all(table: &'a DeTable<'a>) -> Vec<Self> {
        let mut values: Vec<_> =
            table.iter().map(|(key, value)| Self { key: key.get_ref(), value }).collect();
        values.sort_by_key(|value| value.value.span().start);
        values
    }

    /// The same value under another key.
    pub fn with_key(self, key: &'a str) -> Self {
        Self { key, ..self }
    }

    /// The value as it is written, without quotes, and with commas between a list's items.
    pub fn spelled(self) -> String {
        match self.value.get_ref() {
            DeValue::Boolean(flag) => flag.to_string(),
            DeValue::Array(_) => self.list(|item| Ok(item.spelled())).unwrap_or_default().join(","),
            _ => self.real_text().unwrap_or_default().to_owned(),
        }
    }

    pub fn is_empty_list(self) -> bool {
        self.value.get_ref().as_array().is_some_and(|items| items.is_empty())
    }

    pub fn problem(self, message: impl ToString) -> Problem {
        Problem { at: self.value.span().start, message: message.to_string() }
    }

    fn expected(self, what: &str) -> Problem {
        self.problem(format!("`{}` must be {what}", self.key))
    }

    /// The value as it is written, if it is one integer.
    pub fn integer(self) -> Option<&'a str> {
        self.value.get_ref().as_integer().map(|integer| integer.as_str())
    }

    /// A string, or a whole number as it is written, such as `1e5`.
    pub fn text(self) -> Checked<&'a str> {
        match self.value.get_ref() {
            DeValue::String(text) => Ok(text),
            DeValue::Integer(integer) if integer.radix() == 10 => Ok(integer.as_str()),
            DeValue::Float(float) if parse_count(float.as_str()).is_some() => Ok(float.as_str()),
            _ => Err(self.expected("a string or a whole number")),
        }
    }

    pub fn parse_with<T>(self, parse: impl FnOnce(&str) -> Result<T, Error>) -> Checked<T> {
        parse(self.text()?).map_err(|error| self.problem(error))
    }

    pub fn parse<T: FromStr<Err = Error>>(self) -> Checked<T> {
        self.parse_with(str::parse)
    }

    pub fn count(self) -> Checked<u64> {
        self.text()
            .ok()
            .and_then(parse_count)
            .ok_or_else(|| self.expected("a whole number, 0 or more"))
    }

    /// A string, or any number as it is written.
    fn real_text(self) -> Checked<&'a str> {
        let float = self.value.get_ref().as_float().map(|float| float.as_str());
        float.or(self.text().ok()).ok_or_else(|| self.expected("a number"))
    }

    pub fn number(self) -> Checked<f64> {
        self.real_text()?.parse().map_err(|_| self.expected("a number"))
    }

    /// A time of at least a millisecond, and at most `most` seconds.
    pub fn seconds(self, most: f64) -> Checked<Duration> {
        let seconds = self.number().ok().filter(|seconds| (0.001..=most).contains(seconds));
        let refusal = || self.expected(&format!("a number of seconds from 0.001 to {most}"));
        seconds.map(Duration::from_secs_f64).ok_or_else(refusal)
    }

    pub fn flag(self) -> Checked<bool> {
        self.value.get_ref().as_bool().ok_or_else(|| self.expected("true or false"))
    }

    /// Sets the setting of this key, if the group has one.
    pub fn set<T: Settings>(self, group: &mut T) -> Checked<()> {
        let Some(setting) = T::named(self.key) else { return Ok(()) };
        let text = match setting.takes {
            Takes::Text(_) => self.text()?.to_owned(),
            Takes::Number(_) => self.real_text()?.to_owned(),
            Takes::Columns => self.list(Self::text)?.join(","),
            Takes::Switch | Takes::Either(_) => self.flag()?.to_string(),
        };
        (setting.set)(group, &text).map_err(|error| self.problem(error))
    }

    pub fn table(self) -> Checked<Vec<Self>> {
        self.value.get_ref().as_table().map(Self::all).ok_or_else(|| self.expected("a table"))
    }

    /// An array's items, or else the one value. There is at least one.
    pub fn list<T>(self, item: impl FnMut(Self) -> Checked<T>) -> Checked<Vec<T>> {
        match self.value.get_ref().as_array() {
            Some(items) if items.is_empty() => Err(self.expected("a list of at least one item")),
            Some(items) => items.iter().map(|value| Self { value, ..self }).map(item).collect(),
            None => std::iter::once(self).map(item).collect(),
        }
    }

    /// Joins a list's items with commas, as the command line has them, and parses that text.
    pub fn parse_joined<T>(self, parse: impl FnOnce(&str) -> Result<T, Error>) -> Checked<T> {
        parse(&self.list(Self::text)?.join(",")).map_err(|error| self.problem(error))
    }
}
