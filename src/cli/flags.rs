//! The library's settings as flags, in the arguments and in messages.

use std::path::PathBuf;

use clap::builder::RangedU64ValueParser;
use clap::error::ErrorKind;
use clap::{Arg, ArgAction, ArgMatches, Command};

use crate::base::error::Error;
use crate::base::mention::{Mention, SettingValue};
use crate::base::setting::{Settings, Takes};
use crate::eval::{NamedFile, TABLES, TableFiles};
use crate::input::ReadOptions;
use crate::session::MOST_JOBS;

/// A group of settings whose flags are made at run time from a table of the library's, and not from
/// the fields of a struct.
pub trait FromFlags: Sized {
    fn flags() -> Vec<Arg>;
    fn read(matches: &ArgMatches) -> Self;
}

/// Lets clap flatten such a group into a command's arguments.
pub struct Flags<T> {
    pub value: T,
    matches: ArgMatches,
}

impl<T> Flags<T> {
    pub fn has(&self, key: &str) -> bool {
        self.matches.contains_id(key)
    }
}

impl<T: FromFlags> clap::FromArgMatches for Flags<T> {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        Ok(Self { value: T::read(matches), matches: matches.clone() })
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        Self::from_arg_matches(matches).map(|flags| *self = flags)
    }
}

impl<T: FromFlags> clap::Args for Flags<T> {
    fn augment_args(command: Command) -> Command {
        command.args(T::flags())
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

fn flag(key: &str, help: &'static str) -> Arg {
    Arg::new(key.to_owned()).long(key.replace('_', "-")).help(help)
}

impl<T: Settings> FromFlags for T {
    fn flags() -> Vec<Arg> {
        let mut flags = Vec::new();
        // `--raw-ids` is a global flag already, since it also applies to the output.
        for setting in T::ALL.iter().filter(|setting| setting.key != "raw_ids") {
            let argument = flag(setting.key, setting.help);
            let checked = |text: &str| match setting.takes {
                Takes::Number(_) if text.is_empty() => Err(Error::Invalid("it is empty".into())),
                _ => (setting.set)(&mut T::default(), text).map(|()| text.to_owned()),
            };
            flags.push(match setting.takes {
                Takes::Text(name) | Takes::Number(name) => {
                    argument.value_name(name).allow_negative_numbers(true).value_parser(checked)
                }
                Takes::Columns => argument.value_name("A,B").value_parser(checked),
                Takes::Switch | Takes::Either(_) => argument.action(ArgAction::SetTrue),
            });
            if let Takes::Either(help) = setting.takes {
                let off = flag(&format!("no_{}", setting.key), help).conflicts_with(setting.key);
                flags.push(off.action(ArgAction::SetTrue));
            }
        }
        flags
    }

    fn read(matches: &ArgMatches) -> Self {
        let mut group = T::default();
        for setting in T::ALL {
            let text = match setting.takes {
                Takes::Either(_) if matches.get_flag(&format!("no_{}", setting.key)) => {
                    Some("false")
                }
                Takes::Switch | Takes::Either(_) => matches.get_flag(setting.key).then_some("true"),
                // A command may have only some of a group's flags.
                _ => matches.try_get_one::<String>(setting.key).ok().flatten().map(String::as_str),
            };
            // Each value has been checked as it was parsed.
            if let Some(text) = text {
                _ = (setting.set)(&mut group, text);
            }
        }
        group
    }
}

/// The flags of a table and of its columns.
pub fn table_flags((key, help): (&'static str, &'static str)) -> [Arg; 2] {
    let columns = flag(&format!("{key}_columns"), "Its two columns, by name or by position from 1");
    [
        flag(key, help).value_name("FILE").value_parser(clap::value_parser!(PathBuf)),
        columns.value_name("A,B").requires(key).value_parser(ReadOptions::parse_columns),
    ]
}

impl FromFlags for TableFiles {
    fn flags() -> Vec<Arg> {
        TABLES.into_iter().flat_map(table_flags).collect()
    }

    fn read(matches: &ArgMatches) -> Self {
        let mut tables = Self::default();
        for key in TABLES.into_iter().map(|table| table.0).chain(["pairs"]) {
            if let Ok(Some(path)) = matches.try_get_one::<PathBuf>(key) {
                tables.files.insert(key, NamedFile::at(path));
                let columns = matches.get_one(&format!("{key}_columns")).cloned();
                tables.columns.extend(columns.map(|columns| (key, columns)));
            }
        }
        tables
    }
}

/// The parser of `--jobs`.
pub fn jobs() -> RangedU64ValueParser<usize> {
    RangedU64ValueParser::new().range(1..=MOST_JOBS as u64)
}

/// A message with each setting as its flag, ready for a shell.
pub fn spelled(message: impl std::fmt::Display) -> String {
    Mention::respell(&message.to_string(), |Mention { key, value }| {
        let name = key.replace('_', "-");
        let is_bare = |letter: char| letter.is_ascii_alphanumeric() || "-/.,".contains(letter);
        match value {
            SettingValue::Any | SettingValue::Switch(true) => format!("--{name}"),
            SettingValue::Switch(false) => format!("--no-{name}"),
            SettingValue::Text(text) if !text.is_empty() && text.chars().all(is_bare) => {
                format!("--{name} {text}")
            }
            SettingValue::Text(text) => format!("--{name} '{}'", text.replace('\'', r"'\''")),
            SettingValue::Number(number) => format!("--{name} {number}"),
        }
    })
}

/// Ends the process as clap does, on wrong usage that shows only once the arguments are parsed.
pub fn wrong_usage(message: impl std::fmt::Display) -> ! {
    let message = format!("{}\n\nFor more information, try '--help'.\n", spelled(message));
    clap::Error::raw(ErrorKind::ArgumentConflict, message).exit()
}
