//! Settings by name. Each is defined once, as a row of a table, from which the command makes a
//! flag, a config a key and Python an argument.

use super::error::{Error, Result};
pub use super::mention::mention;

/// One setting of a `T`.
pub struct Setting<T> {
    pub key: &'static str,
    pub takes: Takes,
    pub help: &'static str,
    /// Takes the value as text, which for a switch is `true` or `false`.
    pub set: fn(&mut T, &str) -> Result<()>,
}

/// The kind of a setting's value, with the word that stands for it in the help.
#[derive(Clone, Copy)]
pub enum Takes {
    Text(&'static str),
    /// A number, or a word in its place. An empty text unsets the setting.
    Number(&'static str),
    /// The two columns of a table.
    Columns,
    /// It is off unless it is turned on.
    Switch,
    /// It is detected unless it is turned on or off. The text is the help for turning it off.
    Either(&'static str),
}

/// A group of settings.
pub trait Settings: Clone + Default + Send + Sync + 'static {
    const ALL: &[Setting<Self>];

    fn named(key: &str) -> Option<&'static Setting<Self>> {
        Self::ALL.iter().find(|setting| setting.key == key)
    }

    fn set(&mut self, key: &str, text: &str) -> Result<()> {
        let unknown = || Error::Invalid(format!("there is no setting {key:?}"));
        (Self::named(key).ok_or_else(unknown)?.set)(self, text)
    }
}

/// Implements [`Settings`]. A row has the help, the key, what it takes, and the field that it sets.
macro_rules! settings {
    ($group:ty, |$text:ident| {
        $($(#[doc = $help:literal])+ $key:literal, $takes:expr, $($field:ident).+ = $value:expr;)+
    }) => {
        impl crate::base::setting::Settings for $group {
            const ALL: &[crate::base::setting::Setting<Self>] = &[$(crate::base::setting::Setting {
                key: $key,
                takes: $takes,
                help: concat!($($help),+).trim_ascii_start(),
                set: |group, $text| {
                    group.$($field).+ = $value;
                    Ok(())
                },
            }),+];
        }
    };
}
pub(crate) use settings;

/// The value of a [`Takes::Number`].
pub fn number<T>(text: &str, parse: impl Fn(&str) -> Result<T>) -> Result<Option<T>> {
    (!text.is_empty()).then(|| parse(text)).transpose()
}

/// The value of a [`Takes::Switch`] or a [`Takes::Either`].
pub fn switch(text: &str) -> Result<bool> {
    text.parse().map_err(|_| Error::Invalid(format!("{text:?} is neither true nor false")))
}
