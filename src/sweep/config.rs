//! The config file, checked whole before any work.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use toml::de::DeTable;

use super::entry::{Entry, Input, NamedFile, Root, Table};
use super::values::{Checked, Problem, Value};
use crate::base::error::{Error, Result};
use crate::base::words::{did_you_mean, excerpt, unknown};
use crate::disk::folder_of;
use crate::eval::Experiment;
use crate::generate::{Generator, Recipe};
use crate::input::{ReadOptions, read_small_text};
use crate::report::Published;
use crate::search::Strategy;
use crate::store::{DEFAULT_MEMORY, parse_size};

/// The keys that may stand at the top and in a dataset.
const SHARED: [&str; 24] = [
    "seed",
    "seeds",
    "samples",
    "distances",
    "strategies",
    "root",
    "roots",
    "random_roots",
    "pairs",
    "pairs_columns",
    "profile",
    "profile_columns",
    "names",
    "names_columns",
    "memory",
    "format",
    "member",
    "columns",
    "header",
    "delimiter",
    "encoding",
    "text_ids",
    "none",
    "comments",
];
const OWN: [&str; 4] = ["name", "path", "generate", "published"];

pub struct Config {
    pub entries: Vec<Entry>,
}

struct Reader<'a> {
    folder: &'a Path,
    problems: Vec<Problem>,
}

impl Config {
    /// Reads the datasets named in `only`, or all of them if it is empty.
    pub fn read(path: &Path, only: &[String]) -> Result<Self> {
        let (text, file) = (read_small_text(path)?, path.display().to_string());
        let line =
            |at: usize| 1 + text.bytes().take(at).filter(|&byte| byte == b'\n').count() as u64;
        let document = DeTable::parse(&text).map_err(|error| {
            let line = error.span().map(|span| line(span.start));
            let found =
                line.and_then(|line| text.lines().nth(line as usize - 1)).unwrap_or_default();
            Error::input(
                &file,
                line,
                format!("{}, in {}", error.message(), excerpt(found.as_bytes())),
            )
        })?;
        let mut reader = Reader { folder: folder_of(path), problems: Vec::new() };
        let (entries, names) = reader.read(document.get_ref(), only);
        reader.problems.sort_by_key(|problem| problem.at);
        if let [first, rest @ ..] = &reader.problems[..] {
            let rest = rest
                .iter()
                .map(|problem| format!("\n{file}, line {}: {}", line(problem.at), problem.message));
            return Err(Error::input(
                &file,
                Some(line(first.at)),
                first.message.clone() + &rest.collect::<String>(),
            ));
        }
        let names: Vec<_> = names.iter().map(String::as_str).collect();
        match only.iter().find(|name| !names.contains(&name.as_str())) {
            _ if names.is_empty() => {
                Err(Error::input(&file, None, "there is no [[dataset]] in it"))
            }
            Some(name) => Err(Error::input(&file, None, unknown("dataset", name, &names))),
            None => Ok(Self { entries }),
        }
    }

    /// The name of every run, as the results have it.
    pub fn names(&self) -> Vec<String> {
        self.entries.iter().flat_map(Entry::variants).map(|variant| variant.name).collect()
    }
}

impl Reader<'_> {
    /// The entries that are wanted, and the names of all.
    fn read(&mut self, document: &DeTable<'_>, only: &[String]) -> (Vec<Entry>, Vec<String>) {
        let experiment = Experiment::new();
        let mut defaults = Entry {
            name: String::new(),
            source: Input::File(NamedFile { written: String::new(), path: PathBuf::new() }),
            options: ReadOptions::default(),
            memory: DEFAULT_MEMORY,
            seeds: vec![experiment.seed],
            experiment,
            pairs: Table::default(),
            profile: Table::default(),
            names: Table::default(),
            published: None,
            roots: vec![Root::Peripheral],
            random_roots: 0,
        };
        let (datasets, top): (Vec<_>, Vec<_>) =
            Value::all(document).into_iter().partition(|value| value.key == "dataset");
        self.apply(&top, &["dataset"], &mut defaults);

        let (mut entries, mut names, mut runs) = (Vec::new(), Vec::new(), HashSet::new());
        let tables = datasets
            .first()
            .map_or(Ok(Vec::new()), |all| all.list(|dataset| Ok((dataset, dataset.table()?))));
        for (dataset, values) in
            tables.map_err(|problem| self.problems.push(problem)).unwrap_or_default()
        {
            let given = |key: &str| values.iter().find(|value| value.key == key);
            let name = given("name").and_then(|name| name.text().ok()).map(str::to_owned);
            let name = name
                .or_else(|| Some(crate::input::dataset_name(given("path")?.text().ok()?.as_ref())));
            names.extend(name.clone());
            if !only.is_empty() && !name.as_ref().is_some_and(|name| only.contains(name)) {
                continue;
            }
            let (mut entry, problems) = (defaults.clone(), self.problems.len());
            self.apply(&values, &OWN, &mut entry);
            entry.name = name.unwrap_or_default();
            let message = match (given("path"), given("generate")) {
                _ if self.problems.len() > problems => continue,
                (None, None) | (Some(_), Some(_)) => {
                    "a dataset needs either `path` or `generate`".into()
                }
                _ if entry.name.is_empty() => "the dataset needs a `name`".into(),
                _ => match entry
                    .variants()
                    .into_iter()
                    .find(|variant| !runs.insert(variant.name.clone()))
                {
                    Some(variant) => format!("there are two runs named {:?}", variant.name),
                    None => {
                        entries.push(entry);
                        continue;
                    }
                },
            };
            self.problems.push(dataset.problem(message));
        }
        (entries, names)
    }

    /// `own` are the keys that are allowed here besides the shared ones.
    fn apply(&mut self, values: &[Value<'_>], own: &[&str], entry: &mut Entry) {
        let known = [own, &SHARED].concat();
        for &value in values {
            let is_twin = values.iter().any(|other| {
                value.key.strip_suffix('s') == Some(other.key)
                    && ["root", "seed"].contains(&other.key)
            });
            let result =
                match value.key {
                    key if OWN.contains(&key) && !known.contains(&key) => {
                        Err(value.problem(format!("`{key}` belongs in a [[dataset]]")))
                    }
                    key if !known.contains(&key) => Err(value.problem(format!(
                        "unknown key `{key}`{}",
                        match did_you_mean(key, known.iter().copied()) {
                            hint if hint.is_empty() => format!(" (known: {})", known.join(", ")),
                            hint => hint,
                        }
                    ))),
                    key if is_twin => Err(value
                        .problem(format!("give `{key}` or `{}`, not both", &key[..key.len() - 1]))),
                    _ => self.set(value, entry),
                };
            self.problems.extend(result.err());
        }
    }

    fn set(&self, value: Value<'_>, entry: &mut Entry) -> Checked<()> {
        let (options, experiment) = (&mut entry.options, &mut entry.experiment);
        let columns = || value.parse_joined(ReadOptions::parse_columns).map(Some);
        match value.key {
            "name" => drop(value.text()?),
            "path" => entry.source = Input::File(self.file(value)?),
            "generate" => entry.source = Input::Generated(generator(value)?.into()),
            "published" => entry.published = Some(published(value)?),
            "seed" | "seeds" => entry.seeds = value.list(Value::count)?,
            "root" | "roots" => {
                entry.roots = value.list(|id| Ok(Root::Named(id.text()?.to_owned())))?
            }
            "random_roots" if value.count()? > 1000 => {
                return Err(value.problem("`random_roots` must be at most 1000"));
            }
            "random_roots" => entry.random_roots = value.count()?,
            "samples" => experiment.samples = value.parse()?,
            "distances" => experiment.distances = Some(value.parse_joined(str::parse)?),
            "strategies" => {
                let strategies: Vec<Strategy> =
                    value.parse_joined(|text| text.split(',').map(str::parse).collect())?;
                *experiment = experiment.clone().strategies(strategies);
            }
            "pairs" => entry.pairs.file = self.table(value)?,
            "pairs_columns" => entry.pairs.columns = columns()?,
            "profile" => entry.profile.file = self.table(value)?,
            "profile_columns" => entry.profile.columns = columns()?,
            "names" => entry.names.file = self.table(value)?,
            "names_columns" => entry.names.columns = columns()?,
            "memory" => entry.memory = value.parse_with(parse_size)?,
            "format" => options.format = Some(value.parse()?),
            "member" => options.member = Some(value.text()?.to_owned()),
            "columns" => options.columns = columns()?,
            "none" => options.none = Some(value.text()?.to_owned()),
            "comments" => options.comments = Some(value.flag()?),
            "header" => options.header = Some(value.flag()?),
            "delimiter" => {
                options.delimiter = Some(value.parse_with(ReadOptions::parse_delimiter)?)
            }
            "encoding" => {
                options.encoding =
                    Some(value.parse_with(ReadOptions::parse_encoding)?.name().into())
            }
            _ => options.text_ids = value.flag()?,
        }
        Ok(())
    }

    /// An empty name turns off what the top level set.
    fn table(&self, value: Value<'_>) -> Checked<Option<NamedFile>> {
        (!value.text()?.is_empty()).then(|| self.file(value)).transpose()
    }

    fn file(&self, value: Value<'_>) -> Checked<NamedFile> {
        let written = value.text()?.to_owned();
        let path = self.folder.join(&written);
        match path.metadata() {
            Ok(found) if found.is_file() || (found.is_dir() && value.key == "path") => {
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
