//! A strategy with its parameters and its name in results, whether it is built in or a user's.

use std::collections::BTreeSet;
use std::fmt;
use std::str::FromStr;
use std::sync::Mutex;

use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::base::error::{Error, Result};
use crate::base::parallel::lock;
use crate::search::settings::parameters::Parameters;
use crate::search::settings::strategy::Strategy;

/// The built-in strategies sort first, in the order of `Strategy` and then of their parameters, with
/// the bare name first. The user's follow, by name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Label {
    pub strategy: Strategy,
    names_parameters: bool,
    pub parameters: Parameters,
    pub name: &'static str,
}

/// Each distinct name is leaked once and kept for the life of the process, so that a label can be
/// `Copy`, as a `Strategy` is.
fn kept(name: &str) -> &'static str {
    static NAMES: Mutex<BTreeSet<&str>> = Mutex::new(BTreeSet::new());
    let mut names = lock(&NAMES);
    let name = names.get(name).copied().unwrap_or_else(|| name.to_owned().leak());
    names.insert(name);
    name
}

impl Label {
    /// The label with this name, which is a user's strategy unless it names a built-in one.
    pub fn named(name: &str) -> Self {
        name.parse().unwrap_or_else(|_| Self::custom(name))
    }

    /// The label of a user's strategy. `minimax` came after users could name their own strategies, so
    /// that name is still theirs to take, unless the built-in one is run beside it.
    pub fn of_custom(name: &str) -> Self {
        match Self::named(name) {
            Self { strategy: Strategy::Minimax, .. } => Self::custom(name),
            label => label,
        }
    }

    fn custom(name: &str) -> Self {
        Self { name: kept(name), ..Strategy::Custom.into() }
    }

    /// Whether its queries are the same for every prediction.
    pub fn ignores_prediction(self) -> bool {
        self.strategy == Strategy::Centroid
            || (self.strategy == Strategy::Minimax && self.parameters.slope() == 0.0)
    }

    /// Whether this is a built-in strategy by its bare name.
    pub fn is_bare(self) -> bool {
        self.strategy != Strategy::Custom && !self.names_parameters
    }
}

/// Parses a built-in strategy. With parameters, it keeps its name as that was typed.
impl FromStr for Label {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let parts = Vec::from_iter(text.split(':'));
        let strategy: Strategy =
            parts[0].parse().map_err(|error| match text.contains('=') && parts.len() == 1 {
                true => Error::Invalid(format!(
                    "{error}; a parameter follows a colon, as in spine:growth=4"
                )),
                false => error,
            })?;
        let parameters = Parameters::parse(strategy, &parts[1..])?;
        let name = if parts.len() == 1 { strategy.name() } else { kept(text.trim()) };
        Ok(Self { strategy, names_parameters: parts.len() > 1, parameters, name })
    }
}

impl From<Strategy> for Label {
    fn from(strategy: Strategy) -> Self {
        Self {
            strategy,
            names_parameters: false,
            parameters: Parameters::DEFAULT,
            name: strategy.name(),
        }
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

/// A built-in [`Strategy`] with parameters. It is parsed from the text that the command takes, and
/// displays as it was typed.
///
/// | Parameter | Of | Meaning |
/// |---|---|---|
/// | `growth` | The spine strategies and `robust` | The factor of the exponential search, from 1.01 to 1000. The default is 2 |
/// | `remember` | `spine` | With `false`, the prediction may be asked a second time |
/// | `trust` | `weighted` | The share of the weight that follows the guesses. The rest is spread evenly. The default is 1 |
/// | `blur` | `weighted` | With `false`, the guesses keep their weight to themselves |
/// | `slope` | `minimax` | The further queries that are allowed for each doubling of the error, from 0 to 3. The default is 1.5 |
///
/// ```
/// use kspine::{Experiment, Strategy, Tree};
///
/// let path = Tree::from_edges((0..1000).map(|i| (i, i + 1)))?;
/// let strategies = [Strategy::Spine.into(), "spine:growth=4".parse()?];
/// let rows = Experiment::new().distances([64]).tuned_strategies(strategies).run(&path)?;
/// assert_eq!((rows[0].max, rows[1].max, rows[1].name()), (8, 5, "spine:growth=4"));
/// # Ok::<(), kspine::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TunedStrategy(pub(crate) Label);

impl FromStr for TunedStrategy {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        text.parse().map(Self)
    }
}

impl From<Strategy> for TunedStrategy {
    fn from(strategy: Strategy) -> Self {
        Self(strategy.into())
    }
}

impl fmt::Display for TunedStrategy {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}
