//! Picks the graph from among an archive's members, in one pass.
//!
//! The first candidate is read at once, since a stream cannot be rewound. Its edges are discarded
//! if a likelier candidate follows. If two candidates are equally likely, the user must choose. The
//! parts of a table are copied to a scratch file, and count as one candidate at the end.

use std::collections::BTreeMap;

use super::bytes::{
    Archive, LOG_FAULT, MAX_NESTING, Opened, Part, PartBytes, Slice, Stream, Visitor, hint,
    is_beside_parts, is_log_of, is_partition, natural_order,
};
use super::context::{ReadContext, Reading};
use super::formats::{detect, read_item};
use super::item::Item;
use super::likelihood::{Likelihood, is_about_vertices, is_documentation, is_unexplained_array};
use super::partitions::partition_keys;
use super::parts::read_parts;
use crate::base::error::{Error, Result};
use crate::base::setting::mention;

/// The candidates that share the highest likelihood so far, and the result of reading the first.
struct Best {
    likelihood: Likelihood,
    members: Vec<String>,
    reading: Result<Reading>,
}

struct Picker<'a> {
    archive: &'a str,
    kind: &'static str,
    depth: usize,
    context: &'a ReadContext<'a>,
    members: Vec<String>,
    best: Option<Best>,
    /// The errors of the members that were ruled out as candidates.
    refusals: Vec<Error>,
    /// The parts of each table, by the table's folder.
    tables: BTreeMap<String, Vec<Part>>,
    /// The last part that was copied to the scratch file. The next part is appended after it.
    last_held: Option<Slice>,
}

pub fn read_archive(
    archive: Archive<'_>,
    name: &str,
    depth: usize,
    context: &ReadContext<'_>,
) -> Result<Reading> {
    if depth > MAX_NESTING {
        let message = format!("archives nest more than {MAX_NESTING} deep");
        return Err(Error::input(name, None, message));
    }
    let (kind, (members, best, refusals, tables, last_held)) = (archive.kind(), Default::default());
    let mut picker =
        Picker { archive: name, kind, depth, context, members, best, refusals, tables, last_held };
    archive.visit(name, (context.progress, context.memory), &mut picker)?;
    for (folder, mut parts) in std::mem::take(&mut picker.tables) {
        // If a member is in the archive several times, only its last copy is kept.
        parts.reverse();
        parts.sort_by_cached_key(|part| natural_order(&part.name));
        parts.dedup_by(|a, b| a.name == b.name);
        if picker.members.iter().any(|member| is_log_of(member, &folder)) {
            picker.enter(&folder, Likelihood::Likely, || Err(Error::input(name, None, LOG_FAULT)));
        } else if let [part] = &parts[..]
            && partition_keys(&part.name).is_empty()
        {
            picker.consider(&part.name[name.len() + 1..], part.open(context.progress));
        } else {
            let read = || read_parts(&parts, &format!("{name}/{folder}"), context);
            picker.enter(&folder, picker.unless_about_vertices(&folder, Likelihood::Likely), read);
        }
    }
    picker.finish()
}

/// The member that the user has named.
fn wanted<'a>(context: &ReadContext<'a>) -> Option<&'a str> {
    context
        .options
        .member
        .as_deref()
        .map(|name| name.trim_start_matches("./").trim_end_matches('/'))
}

impl Visitor for Picker<'_> {
    fn wants(&mut self, member: &str) -> bool {
        if member.ends_with(['/', '\\']) || hint(member).starts_with("._") {
            return false;
        }
        self.members.push(member.to_owned());
        match wanted(self.context) {
            Some(wanted) if self.depth == 0 => {
                ends_with_name(member, wanted) || self.folder_of_part(member).is_some()
            }
            _ => !is_documentation(&hint(member)),
        }
    }

    fn offer(&mut self, member: &str, stream: Result<Stream<'_>>) {
        let member = member.trim_start_matches("./");
        let Some(folder) = self.folder_of_part(member) else {
            return self.consider(member, stream.map(Opened::Stream));
        };
        let (name, scratch) = (format!("{}/{member}", self.archive), self.context.scratch);
        let last = self.last_held.take().map_or_else(|| Slice::scratch(scratch), Ok);
        match last.and_then(|last| last.followed_by(stream?, &name, scratch)) {
            Ok(held) => {
                let bytes = PartBytes::Held(self.last_held.insert(held).clone());
                self.tables.entry(folder.to_owned()).or_default().push(Part { name, bytes });
            }
            // The table must not be read without this part, so the error outranks other candidates.
            Err(error) => self.enter(member, Likelihood::Certain, || Err(error)),
        }
    }
}

fn ends_with_name(path: &str, name: &str) -> bool {
    path.strip_suffix(name).is_some_and(|folder| folder.is_empty() || folder.ends_with(['/', '\\']))
}

impl Picker<'_> {
    /// If a member is a part of a table, returns the table's folder. That is the folder that the
    /// user has named, or else a folder whose files are named as Spark, Dask, DuckDB and Hive name
    /// them.
    fn folder_of_part<'m>(&self, member: &'m str) -> Option<&'m str> {
        let split = |path: &'m str| path.rsplit_once('/').unwrap_or((".", path));
        let (direct_folder, file) = split(member);
        let mut folder = direct_folder;
        while is_partition(split(folder).1) {
            folder = split(folder).0;
        }
        let is_numbered = |start| {
            let rest =
                file.strip_prefix(start).map(|rest: &str| rest.trim_start_matches(['-', '_', '.']));
            rest.is_some_and(|rest| rest.starts_with(|first: char| first.is_ascii_digit()))
        };
        let is_part = match wanted(self.context) {
            Some(wanted) => self.depth == 0 && ends_with_name(folder, wanted),
            None => {
                folder != direct_folder
                    || ["part", "part-r", "part-m", "data_", "0000"].into_iter().any(is_numbered)
            }
        };
        (is_part && !is_beside_parts(file)).then_some(folder)
    }

    fn unless_about_vertices(&self, member: &str, likelihood: Likelihood) -> Likelihood {
        match self.context.options.member {
            Some(_) => Likelihood::Likely,
            None if is_about_vertices(&hint(member)) => likelihood.min(Likelihood::Possible),
            None => likelihood,
        }
    }

    fn consider(&mut self, member: &str, opened: Result<Opened<'_>>) {
        let (context, depth, name) =
            (self.context, self.depth, &format!("{}/{member}", self.archive));
        let (hint, is_named) = (hint(member), context.options.member.is_some());
        let item =
            opened.and_then(|opened| Item::open(opened, name, context.options, context.scratch));
        let format = match &item {
            Ok((Item::Text(text), _)) => Some(detect(text, context.options)),
            _ => None,
        };
        let likelihood = Likelihood::of(&hint, (&item, &format), context);
        let likelihood = self.unless_about_vertices(member, likelihood);
        let is_empty = matches!(&item, Ok((Item::Text(text), _)) if text.head.is_empty());
        let is_unlikely = likelihood <= Likelihood::Possible && !is_named;
        match (item, format) {
            (_, Some(Err(refusal))) if (is_unlikely || is_empty) && !self.is_read(member) => {
                self.refusals.push(refusal)
            }
            (Err(refusal), _) if likelihood == Likelihood::Remote => self.refusals.push(refusal),
            (item, _) => self.enter(member, likelihood, || {
                let (item, layers) = item?;
                let mut reading = match item {
                    Item::Archive(archive) => read_archive(archive, name, depth + 1, context)?,
                    item => read_item(item, name, true, context)?,
                };
                reading.facts.details.extend(layers);
                Ok(reading)
            }),
        }
    }

    /// Whether the member that has been read has this name, which makes `member` a newer copy of
    /// it.
    fn is_read(&self, member: &str) -> bool {
        self.best.as_ref().is_some_and(|best| best.members[0] == member)
    }

    /// Adds a candidate. `read` is called only if the candidate becomes the best so far.
    fn enter(
        &mut self,
        member: &str,
        likelihood: Likelihood,
        read: impl FnOnce() -> Result<Reading>,
    ) {
        let wanted = wanted(self.context);
        let (is_newer, sink) = (self.is_read(member), self.context.sink);
        let read = || {
            sink.clear();
            read()
        };
        match &mut self.best {
            // `tar -r` appends a new copy of a member, which replaces the old one.
            Some(best) if is_newer => best.reading = read(),
            Some(best) if best.likelihood > likelihood || wanted == Some(&best.members[0]) => {}
            Some(best) if best.likelihood == likelihood && wanted != Some(member) => {
                if !best.members.iter().any(|other| other == member) {
                    best.members.push(member.to_owned());
                }
            }
            best => {
                *best = Some(Best { likelihood, members: vec![member.to_owned()], reading: read() })
            }
        }
    }

    fn finish(mut self) -> Result<Reading> {
        let list = |names: &[String]| {
            let more = if names.len() > 20 { ", ..." } else { "" };
            format!("{}{more}", names[..names.len().min(20)].join(", "))
        };
        let message = match (self.best, &self.context.options.member) {
            (Some(Best { likelihood: Likelihood::Unread, reading: Err(error), .. }), _)
                if self.members.len() > 1 =>
            {
                format!(
                    "{error}; if another member is the graph, name it with `member = …`: {}",
                    list(&self.members)
                )
            }
            (Some(Best { members, reading: Ok(_), .. }), None)
                if members.len() == 1
                    && is_unexplained_array(&hint(&members[0]))
                    && self.members.iter().filter(|member| member.ends_with(".npy")).count()
                        > 1 =>
            {
                format!(
                    "only {} has the shape of a list of edges, but its name does not say that it is \
                     one; if it is, give {}. The arrays are {}",
                    members[0],
                    mention("member", members[0].as_str()),
                    list(&self.members)
                )
            }
            (Some(Best { members, reading, .. }), _) if members.len() == 1 => {
                let mut reading = reading?;
                reading.facts.details.push(format!("{} member {}", self.kind, members[0]));
                return Ok(reading);
            }
            (Some(Best { members, reading, .. }), _) => {
                let fault = reading
                    .err()
                    .map_or(String::new(), |error| format!(" (the first cannot be read: {error})"));
                format!(
                    "the archive holds several graphs: {}; pick one with `member = …`, or their \
                     folder if they are the parts of one table{fault}",
                    list(&members)
                )
            }
            _ if !self.refusals.is_empty() => return Err(self.refusals.remove(0)),
            _ if self.members.is_empty() => "the archive is empty".into(),
            (_, Some(wanted)) => {
                format!("the archive has no member {wanted:?}; it holds {}", list(&self.members))
            }
            (_, None) => format!(
                "no graph is among the archive's members: {}; name one with `member = …`",
                list(&self.members)
            ),
        };
        Err(Error::input(self.archive, None, message))
    }
}
