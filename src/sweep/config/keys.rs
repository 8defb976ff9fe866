//! What each key of a config sets.

use std::path::{Path, PathBuf};

use super::dataset::{Entry, Input, NamedFile, Root};
use super::values::{Checked, Value};
use crate::base::words::{did_you_mean, unknown};
use crate::disk::folder_of;
use crate::generate::{Generator, Recipe};
use crate::input::ReadOptions;
use crate::report::Published;
use crate::search::Chance;
use crate::store::{fingerprint, parse_size};

/// The keys that may stand at the top and in a dataset.
pub const SHARED: [&str; 38] = [
    "seed",
    "seeds",
    "samples",
    "distances",
    "strategies",
    "root",
    "roots",
    "random_roots",
    "tree",
    "trees",
    "pairs",
    "pairs_columns",
    "profile",
    "profile_columns",
    "names",
    "names_columns",
    "history",
    "history_columns",
    "prior",
    "prior_columns",
    "costs",
    "costs_columns",
    "question",
    "error_rate",
    "confidence",
    "true_error_rate",
    "skip_rate",
    "memory",
    "format",
    "member",
    "columns",
    "header",
    "delimiter",
    "encoding",
    "text_ids",
    "raw_ids",
    "none",
    "comments",
];
pub const OWN: [&str; 4] = ["name", "path", "generate", "published"];

/// Sets what a key says. Paths are relative to `folder`.
pub fn set(folder: &Path, value: Value<'_>, entry: &mut Entry) -> Checked<()> {
    let (options, experiment) = (&mut entry.options, &mut entry.experiment);
    let columns = || value.parse_joined(ReadOptions::parse_columns).map(Some);
    let chance = |kind: Chance| value.parse_real(|text| kind.parse(text));
    match value.key {
        "name" => drop(value.text()?),
        "path" => entry.source = Input::File(file(folder, value)?),
        "generate" => entry.source = Input::Generated(generator(value)?.into()),
        "published" => entry.published = Some(published(value)?),
        "seed" | "seeds" => entry.seeds = value.list(Value::count)?,
        "root" | "roots" => {
            entry.roots = value.list(|id| Ok(Root::Named(id.text()?.to_owned())))?
        }
        "tree" | "trees" => entry.trees = value.list(|kind| kind.parse().map(Some))?,
        "random_roots" if value.count()? > 1000 => {
            return Err(value.problem("`random_roots` must be at most 1000"));
        }
        "random_roots" => entry.random_roots = value.count()?,
        "samples" => experiment.samples = value.parse()?,
        "distances" => experiment.distances = Some(value.parse_joined(str::parse)?),
        "pairs" => entry.pairs.file = table(folder, value)?,
        "pairs_columns" => entry.pairs.columns = columns()?,
        "profile" => entry.profile.file = table(folder, value)?,
        "profile_columns" => entry.profile.columns = columns()?,
        "names" => entry.names.file = table(folder, value)?,
        "names_columns" => entry.names.columns = columns()?,
        "history" => entry.history.file = table(folder, value)?,
        "history_columns" => entry.history.columns = columns()?,
        "prior" => entry.prior.file = table(folder, value)?,
        "prior_columns" => entry.prior.columns = columns()?,
        "costs" => entry.costs.file = table(folder, value)?,
        "costs_columns" => entry.costs.columns = columns()?,
        "question" => experiment.model.question = value.parse()?,
        "error_rate" => experiment.model.error_rate = value.parse_real(str::parse)?,
        "confidence" => experiment.model.confidence = chance(Chance::Confidence)?,
        "true_error_rate" => experiment.faults.error_rate = chance(Chance::TrueErrorRate)?,
        "skip_rate" => experiment.faults.skip_rate = chance(Chance::SkipRate)?,
        "memory" => entry.memory = value.parse_with(parse_size)?,
        "format" => options.format = Some(value.parse()?),
        "member" => options.member = Some(value.text()?.to_owned()),
        "columns" => options.columns = columns()?,
        "raw_ids" => options.raw_ids = value.flag()?,
        "none" => options.none = Some(value.text()?.to_owned()),
        "comments" => options.comments = Some(value.flag()?),
        "header" => options.header = Some(value.flag()?),
        "delimiter" => options.delimiter = Some(value.parse_with(ReadOptions::parse_delimiter)?),
        "encoding" => {
            options.encoding = Some(value.parse_with(ReadOptions::parse_encoding)?.name().into())
        }
        _ => options.text_ids = value.flag()?,
    }
    Ok(())
}

/// An empty name turns off what the top level set.
fn table(folder: &Path, value: Value<'_>) -> Checked<Option<NamedFile>> {
    (!value.text()?.is_empty()).then(|| file(folder, value)).transpose()
}

/// A path as a config in `folder` has it.
pub fn located(folder: &Path, written: &str) -> PathBuf {
    let home = written.strip_prefix("~/").zip(std::env::home_dir());
    home.map_or_else(|| folder.join(written), |(rest, home)| home.join(rest))
}

fn file(folder: &Path, value: Value<'_>) -> Checked<NamedFile> {
    let written = value.text()?.to_owned();
    let path = located(folder, &written);
    match path.metadata() {
        Ok(found) if found.is_file() => Ok(NamedFile { written, path }),
        Ok(found) if found.is_dir() && value.key == "path" => {
            fingerprint(&path).map_err(|error| value.problem(error))?;
            Ok(NamedFile { written, path })
        }
        Ok(_) => Err(value.problem(format!("{} is not a regular file", path.display()))),
        Err(error) => {
            let siblings = std::fs::read_dir(folder_of(&path)).into_iter().flatten().flatten();
            let siblings: Vec<_> =
                siblings.filter_map(|entry| entry.file_name().into_string().ok()).collect();
            let hint = did_you_mean(
                &path.file_name().unwrap_or_default().to_string_lossy(),
                siblings.iter().map(String::as_str),
            );
            Err(value.problem(format!("cannot open {}: {error}{hint}", path.display())))
        }
    }
}

fn generator(table: Value<'_>) -> Checked<Generator> {
    let mut recipe = Recipe::default();
    for value in table.table()? {
        match value.key {
            "kind" => recipe.kind = value.text()?.to_owned(),
            key => recipe.settings.push((key.to_owned(), value.count()?)),
        }
    }
    recipe.check().map_err(|error| table.problem(error))
}

fn published(table: Value<'_>) -> Checked<Published> {
    let mut published = Published::default();
    for value in table.table()? {
        match value.key {
            "tree_vertices" => published.tree_vertices = Some(value.count()?),
            "pathwidth" => published.pathwidth = Some(value.count()?),
            "crossing" => published.crossing = Some(value.number()?),
            "wins" => {
                let ends = value.list(Value::count)?.try_into();
                published.wins = Some(ends.map_err(|_| {
                    value.problem("`wins` must be two distances, such as [10, 22]")
                })?);
            }
            key => {
                return Err(value.problem(unknown(
                    "key",
                    key,
                    &["tree_vertices", "pathwidth", "wins", "crossing"],
                )));
            }
        }
    }
    Ok(published)
}
