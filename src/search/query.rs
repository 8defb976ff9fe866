//! What an oracle is asked, and what it can answer.

use std::fmt;
use std::str::FromStr;

use serde::Serialize;

use crate::base::error::{Error, Result};
use crate::base::words::unknown;
use crate::tree::Vertex;

/// What a query asks at a vertex. It displays and parses as its name on the command line.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Question {
    /// Which neighbour lies toward the target, or is this vertex the target?
    #[default]
    Direction,
    /// Is the target this vertex or below it? The tree needs a root that means something: see
    /// [`Builder::file_root`](crate::Builder::file_root).
    Under,
}

impl fmt::Display for Question {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(if *self == Self::Under { "under" } else { "direction" })
    }
}

impl FromStr for Question {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        match name.trim().to_lowercase().as_str() {
            "direction" => Ok(Self::Direction),
            "under" => Ok(Self::Under),
            _ => Err(Error::Invalid(unknown("question", name, &["direction", "under"]))),
        }
    }
}

/// An oracle's answer. `V` names a vertex, and is `&str` in a [`Search`](crate::Search).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Answer<V> {
    /// To [`Question::Direction`]: the neighbour toward the target, or the queried vertex itself.
    Toward(V),
    /// To [`Question::Under`]: the target is the queried vertex or below it.
    Yes,
    /// To [`Question::Under`]: the target is elsewhere.
    No,
    /// The vertex cannot be tested.
    Skip,
}

impl<V> Answer<V> {
    pub(crate) fn under(is_under: bool) -> Self {
        if is_under { Self::Yes } else { Self::No }
    }

    /// Parses `yes`, `no` or `skip`, in any letter case. It also takes `y` and `n`, and `bad` and
    /// `good` as in `git bisect`.
    pub(crate) fn of_word(word: &str) -> Option<Self> {
        match word.trim().to_lowercase().as_str() {
            "yes" | "y" | "bad" => Some(Self::Yes),
            "no" | "n" | "good" => Some(Self::No),
            "skip" => Some(Self::Skip),
            _ => None,
        }
    }

    pub(crate) fn try_map<W, E>(self, f: impl FnOnce(V) -> Result<W, E>) -> Result<Answer<W>, E> {
        Ok(match self {
            Self::Toward(vertex) => Answer::Toward(f(vertex)?),
            Self::Yes => Answer::Yes,
            Self::No => Answer::No,
            Self::Skip => Answer::Skip,
        })
    }

    pub(crate) fn map<W>(self, f: impl FnOnce(V) -> W) -> Answer<W> {
        let Ok(answer) = self.try_map(|vertex| Ok::<_, std::convert::Infallible>(f(vertex)));
        answer
    }
}

impl<'a> Answer<&'a str> {
    /// The answer as text: the vertex's id, or else `yes`, `no` or `skip`.
    pub(crate) fn word(self) -> &'a str {
        match self {
            Self::Toward(id) => id,
            Self::Yes => "yes",
            Self::No => "no",
            Self::Skip => "skip",
        }
    }
}

/// A vertex that was asked, and its answer.
pub type Reply = (Vertex, Answer<Vertex>);
