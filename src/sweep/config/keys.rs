//! What each key of a config sets.

use std::path::{Path, PathBuf};

use super::dataset::{Entry, Input, Root};
use super::values::{Checked, Value};
use crate::base::setting::Settings;
use crate::base::words::{did_you_mean, unknown};
use crate::disk::folder_of;
use crate::eval::{NamedFile, TABLES};
use crate::generate::Recipe;
use crate::input::{ReadOptions, list_parts, shown_paths};
use crate::report::Published;
use crate::search::Model;
use crate::store::{fingerprint, is_store, parse_size};

/// The keys that may stand only in a dataset.
pub const DATASET_KEYS: [&str; 4] = ["name", "path", "generate", "published"];

fn tables() -> impl Iterator<Item = &'static str> {
    TABLES.into_iter().map(|table| table.0).chain(["pairs"])
}

/// The keys that may stand at the top and in a dataset.
pub fn shared() -> Vec<String> {
    let runs =
        "seed seeds samples distances guesses strategies root roots random_roots tree trees memory";
    let (oracle, reading) = (Model::ALL.iter(), ReadOptions::ALL.iter());
    let keys = runs
        .split(' ')
        .chain(oracle.map(|setting| setting.key))
        .chain(reading.map(|setting| setting.key));
    let tables = tables().flat_map(|key| [key.to_owned(), format!("{key}_columns")]);
    keys.map(str::to_owned).chain(tables).collect()
}

/// The key without its plural ending, for those that have both forms.
pub fn singular(key: &str) -> &str {
    key.strip_suffix('s').filter(|one| ["seed", "root", "tree"].contains(one)).unwrap_or(key)
}

/// Sets what a key says. Paths are relative to `folder`.
pub fn set(folder: &Path, value: Value<'_>, entry: &mut Entry) -> Checked<()> {
    let experiment = &mut entry.experiment;
    let table =
        tables().find(|key| value.key.strip_suffix("_columns").unwrap_or(value.key) == *key);
    match value.key {
        "name" => drop(value.text()?),
        "path" => {
            let files = value.list(|path| file(folder, path))?.into_iter();
            let (paths, written): (_, Vec<_>) =
                files.map(|file| (file.path, file.written.into())).unzip();
            entry.source = Input::Paths(paths, shown_paths(&written));
        }
        "generate" => {
            entry.recipe = Some(Recipe::default());
            value.table()?.into_iter().try_for_each(|setting| set_of_generator(setting, entry))?
        }
        "strategies" => {
            let parse = |names: &str| names.split(',').map(str::parse).collect();
            *experiment = experiment.clone().tuned_strategies(value.parse_joined::<Vec<_>>(parse)?);
        }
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
        "samples" => experiment.samples = Some(value.parse()?),
        "distances" => experiment.distances = Some(value.parse_joined(str::parse)?),
        "guesses" if value.text().is_ok_and(str::is_empty) => experiment.guesses = None,
        "guesses" => experiment.guesses = Some(value.count()?.try_into().unwrap_or(u32::MAX)),
        "memory" => entry.memory = value.parse_with(parse_size)?,
        key => match table {
            Some(table) if table != key => {
                experiment
                    .tables
                    .columns
                    .insert(table, value.parse_joined(ReadOptions::parse_columns)?);
            }
            // An empty name turns off what the top level set, or else a hard instance's own targets.
            Some(table) if value.text()?.is_empty() => {
                entry.draws_pairs |=
                    experiment.tables.files.remove(table).is_none() && table == "pairs"
            }
            Some(table) => drop(experiment.tables.files.insert(table, file(folder, value)?)),
            None => {
                value.set(&mut experiment.model).and(value.set(&mut experiment.read_options))?
            }
        },
    }
    Ok(())
}

/// Where a path leads that is written in a config in `folder`.
pub fn located(folder: &Path, written: &str) -> PathBuf {
    let home = written.strip_prefix("~/").zip(std::env::home_dir());
    home.map_or_else(|| folder.join(written), |(rest, home)| home.join(rest))
}

fn file(folder: &Path, value: Value<'_>) -> Checked<NamedFile> {
    let written = value.text()?.to_owned();
    let path = located(folder, &written);
    match path.metadata() {
        Ok(found) if found.is_file() => Ok(NamedFile::new(written, path)),
        Ok(found) if found.is_dir() && value.key == "path" => {
            match is_store(&path) {
                true => fingerprint(&path).map(drop),
                false => list_parts(std::slice::from_ref(&path)).map(drop),
            }
            .map_err(|error| value.problem(error))?;
            Ok(NamedFile::new(written, path))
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

/// Sets one key of `generate`.
pub fn set_of_generator(value: Value<'_>, entry: &mut Entry) -> Checked<()> {
    let recipe = entry.recipe.get_or_insert_default();
    match value.key {
        "kind" => recipe.kind = value.text()?.to_owned(),
        "sorted" => entry.is_sorted = value.flag()?,
        key => recipe.set(key, value.count()?),
    }
    Ok(())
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
