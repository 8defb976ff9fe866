//! What to generate, as a command line or a config file gives it.

use super::lower_bound::LowerBound;
use super::road::Road;
use super::social::Social;
use super::trees::Parents;
use super::{Generator, GraphModel};
use crate::base::error::{Error, Result};
use crate::base::words::{grouped, unknown};
use crate::input::MAX_VERTICES;

/// For each kind of graph: its name, the names of its settings, and a description.
pub const KINDS: [(&str, &[&str], &str); 10] = [
    ("road", &["vertices", "seed"], "A grid of junctions joined by long streets, with dead ends"),
    (
        "social",
        &["vertices", "edges", "seed"],
        "A connected graph with heavy-tailed degrees, in random order",
    ),
    ("path", &["vertices"], "A path"),
    ("star", &["vertices"], "One vertex joined to all the others"),
    ("spider", &["vertices", "legs"], "Paths of equal length from one centre"),
    ("caterpillar", &["vertices", "legs"], "A path with --legs leaves on each vertex"),
    ("binary", &["vertices"], "The complete binary tree, filled level by level"),
    ("random", &["vertices", "seed"], "A uniformly random tree, about the root of n deep"),
    (
        "recursive",
        &["vertices", "seed"],
        "Each vertex hangs from a random earlier one: shallow and bushy",
    ),
    ("lower-bound", &["k", "l", "vertices"], "The paper's hard instance T(k, l), of pathwidth k"),
];

#[derive(Clone, Debug, Default)]
pub struct Recipe {
    pub kind: String,
    /// Settings by name, such as `vertices`.
    pub settings: Vec<(String, u64)>,
}

impl Recipe {
    /// Gives a setting this value, in place of any that it had.
    pub fn set(&mut self, name: &str, value: u64) {
        self.settings.retain(|setting| setting.0 != name);
        self.settings.push((name.to_owned(), value));
    }

    pub fn check(&self) -> Result<Generator> {
        let kind = self.kind.as_str();
        let Some(&(_, known, _)) = KINDS.iter().find(|entry| entry.0 == kind) else {
            return Err(Error::Invalid(unknown(
                "kind of graph",
                kind,
                &KINDS.map(|entry| entry.0),
            )));
        };
        if let Some((name, _)) =
            self.settings.iter().find(|(name, _)| !known.contains(&name.as_str()))
        {
            return Err(Error::Invalid(unknown(&format!("setting for `{kind}`:"), name, known)));
        }
        let given = |name: &str| self.settings.iter().any(|setting| setting.0 == name);
        if given("l") && given("vertices") {
            return Err(Error::Invalid("give `l` or `vertices`, not both".into()));
        }
        let mut description = kind.to_owned();
        let mut setting = |name: &str, default: u64, range: std::ops::RangeInclusive<u64>| {
            let value = self
                .settings
                .iter()
                .find(|setting| setting.0 == name)
                .map_or(default, |setting| setting.1);
            if !known.contains(&name) {
                return Ok(default);
            }
            if !range.contains(&value) {
                let (low, high) = (grouped(*range.start()), grouped(*range.end()));
                return Err(Error::Invalid(format!(
                    "`{name}` must be from {low} to {high}, not {value}"
                )));
            }
            description += &format!(" --{name} {value}");
            Ok(value)
        };
        let vertices =
            setting("vertices", 100_000, if kind == "social" { 2 } else { 1 }..=MAX_VERTICES)?;
        // The default density is that of the Orkut social network, which has 38 edges a vertex.
        let edges = setting(
            "edges",
            (38 * vertices).min(vertices * vertices / 8).max(vertices - 1),
            vertices - 1..=1 << 48,
        )?;
        let legs = setting("legs", 3, 1..=MAX_VERTICES)?;
        let (k, l) = (setting("k", 2, 1..=30)?, setting("l", 16, 4..=MAX_VERTICES)?);
        let seed = setting("seed", 1, 0..=u64::MAX)?;

        let l = if given("vertices") { LowerBound::nearest_l(k as u32, vertices) } else { l };
        let lower_bound =
            (kind == "lower-bound").then(|| LowerBound::new(k as u32, l)).transpose()?;
        if lower_bound.is_some() {
            description = format!("{kind} --k {k} --l {l}");
        }
        let model: Box<dyn GraphModel> = match (kind, lower_bound) {
            (_, Some(tree)) => {
                Parents::boxed(tree.vertices(), move |vertex, _| tree.parent(vertex))
            }
            ("road", _) => Box::new(Road::new(vertices)),
            ("social", _) => Box::new(Social::new(vertices, edges)),
            ("path", _) => Parents::boxed(vertices, |vertex, _| vertex - 1),
            ("star", _) => Parents::boxed(vertices, |_, _| 0),
            ("spider", _) => Parents::boxed(vertices, move |vertex, _| vertex.saturating_sub(legs)),
            ("caterpillar", _) => {
                Parents::boxed(vertices, move |vertex, _| (vertex - 1) / (legs + 1) * (legs + 1))
            }
            ("binary", _) => Parents::boxed(vertices, |vertex, _| (vertex - 1) / 2),
            // Aldous's construction. The tree has the shape of a uniformly random labelled tree,
            // though its vertex numbers are not uniformly random.
            ("random", _) => Parents::boxed(vertices, move |vertex, random| {
                random.below(vertices).min(vertex - 1)
            }),
            _ => Parents::boxed(vertices, |vertex, random| random.below(vertex)),
        };
        Ok(Generator { model, seed, description, lower_bound })
    }
}
