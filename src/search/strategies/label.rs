//! The name of a strategy in results, whether the strategy is built in or a user's.

use std::collections::BTreeSet;
use std::fmt;
use std::sync::Mutex;

use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::base::parallel::lock;
use crate::search::settings::strategy::Strategy;

/// The built-in strategies sort first, in the order of `Strategy`, and then the user's by name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Label {
    pub strategy: Strategy,
    pub name: &'static str,
}

impl Label {
    /// The label with this name. Each distinct name of a user's strategy is leaked once and kept
    /// for the life of the process, so that a label can be `Copy`, as a `Strategy` is.
    pub fn named(name: &str) -> Self {
        static NAMES: Mutex<BTreeSet<&str>> = Mutex::new(BTreeSet::new());
        name.parse::<Strategy>().map_or_else(
            |_| {
                let mut names = lock(&NAMES);
                let name = names.get(name).copied().unwrap_or_else(|| name.to_owned().leak());
                names.insert(name);
                Self { strategy: Strategy::Custom, name }
            },
            Self::from,
        )
    }
}

impl From<Strategy> for Label {
    fn from(strategy: Strategy) -> Self {
        Self { strategy, name: strategy.name() }
    }
}

impl fmt::Display for Label {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name)
    }
}

impl Serialize for Label {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(self.name)
    }
}

impl<'de> Deserialize<'de> for Label {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        String::deserialize(deserializer).map(|name| Self::named(&name))
    }
}
