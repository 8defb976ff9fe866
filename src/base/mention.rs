//! The settings that a message names.
//!
//! A message has each setting between backquotes, as a config file would have it: `header = false`,
//! or `root = …` for any value. This file alone knows that notation. The command and Python get each
//! setting as a [`Mention`], and spell it as a flag or as a keyword argument.

use serde_json::Value;

/// A setting that an [`Error`](crate::Error) or a notice names, as a cause or as a remedy.
///
/// ```
/// use kspine::{Mention, SettingValue};
///
/// let as_flag = |Mention { key, value, .. }| match value {
///     SettingValue::Switch(false) => format!("--no-{key}"),
///     _ => format!("--{key}"),
/// };
/// assert_eq!(Mention::respell("give `header = false`", as_flag), "give --no-header");
/// ```
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Mention {
    /// The setting's key in a config file, which in Rust is the name of a field or a method.
    pub key: String,
    /// The value that the message gives it.
    pub value: SettingValue,
}

/// The value of a [`Mention`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum SettingValue {
    /// The message is about the setting, whatever its value.
    Any,
    /// True or false.
    Switch(bool),
    /// A number.
    Number(f64),
    /// Any other value, such as an id or two column names with a comma between them.
    Text(String),
}

impl Mention {
    /// An error's message or a notice, with each setting in it replaced by what `spell` returns.
    pub fn respell(message: &str, mut spell: impl FnMut(Self) -> String) -> String {
        let (mut spelled, mut rest) = (String::new(), message);
        while let Some((before, after)) = rest.split_once('`') {
            let found =
                after.split_once('`').and_then(|(quoted, end)| Some((Self::parse(quoted)?, end)));
            let (text, end) = found.map_or(("`".into(), after), |(found, end)| (spell(found), end));
            (spelled, rest) = (spelled + before + &text, end);
        }
        spelled + rest
    }

    /// `quoted` is the text between two backquotes.
    fn parse(quoted: &str) -> Option<Self> {
        let (key, value) = quoted.split_once(" = ")?;
        let value = match serde_json::from_str(value) {
            _ if value == "…" => SettingValue::Any,
            Ok(Value::Bool(is_on)) => SettingValue::Switch(is_on),
            Ok(Value::Number(number)) => SettingValue::Number(number.as_f64()?),
            Ok(Value::String(text)) => SettingValue::Text(text),
            _ => return None,
        };
        let is_key = key.bytes().all(|byte| byte.is_ascii_lowercase() || byte == b'_');
        is_key.then(|| Self { key: key.into(), value })
    }
}

/// A setting with a value, for a message.
pub fn mention(key: &str, value: impl Into<Value>) -> String {
    format!("`{key} = {}`", value.into())
}
