//! Picking the graph from among an archive's members, in one pass.
//!
//! The first candidate is read at once, since a stream cannot go back. It is dropped if a likelier
//! one follows, and an equally likely one makes the choice the user's.

use super::bytes::{Archive, Content, MAX_NESTING, Stream, Text, Visitor, decompress, hint};
use super::format::Format;
use super::formats::{detect, read_text};
use super::job::{Job, Reading};
use super::tables::looks_like_edges;
use crate::base::error::{Error, Result};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Likelihood {
    /// A table that could be about anything.
    Possible,
    /// What kspine does not read may well be the graph, and no such table may stand in for it.
    Unread,
    Likely,
    /// Open Tree's taxonomy, which comes with other tables of two ids.
    Certain,
}

/// The likeliest candidates so far, and the outcome of reading the first.
struct Best {
    likelihood: Likelihood,
    members: Vec<String>,
    reading: Result<Reading>,
}

struct Picker<'a> {
    archive: &'a str,
    kind: &'static str,
    depth: usize,
    job: &'a Job<'a>,
    members: Vec<String>,
    best: Option<Best>,
    /// Why other members are no candidates.
    refusals: Vec<Error>,
}

pub fn read_archive(
    archive: Archive<'_>,
    name: &str,
    depth: usize,
    job: &Job<'_>,
) -> Result<Reading> {
    if depth > MAX_NESTING {
        let message = format!("archives nest more than {MAX_NESTING} deep");
        return Err(Error::input(name, None, message));
    }
    let (kind, members, refusals) = (archive.kind(), Vec::new(), Vec::new());
    let mut picker = Picker { archive: name, kind, depth, job, members, best: None, refusals };
    archive.visit(name, &mut picker)?;
    picker.finish()
}

/// The member that the user has named.
fn wanted<'a>(job: &Job<'a>) -> Option<&'a str> {
    job.options.member.as_deref().map(|name| name.trim_start_matches("./"))
}

impl Visitor for Picker<'_> {
    fn wants(&mut self, member: &str) -> bool {
        if member.ends_with(['/', '\\']) || hint(member).starts_with("._") {
            return false;
        }
        self.members.push(member.to_owned());
        match wanted(self.job) {
            Some(wanted) if self.depth == 0 => member
                .strip_suffix(wanted)
                .is_some_and(|folder| folder.is_empty() || folder.ends_with(['/', '\\'])),
            _ => !is_paperwork(&hint(member)),
        }
    }

    fn offer(&mut self, member: &str, stream: Result<Stream<'_>>) {
        let member = member.trim_start_matches("./");
        let name = format!("{}/{member}", self.archive);
        if let Err(error) = stream.and_then(|stream| self.consider(member, &name, stream)) {
            // A member that cannot be unpacked may be anything.
            self.enter(member, self.unless_about_vertices(member, Likelihood::Likely), || {
                Err(error)
            });
        }
    }
}

impl Picker<'_> {
    fn unless_about_vertices(&self, member: &str, likelihood: Likelihood) -> Likelihood {
        match self.job.options.member {
            Some(_) => Likelihood::Likely,
            None if is_about_vertices(&hint(member)) => Likelihood::Possible,
            None => likelihood,
        }
    }

    fn consider(&mut self, member: &str, name: &str, stream: Stream<'_>) -> Result<()> {
        let (job, depth, mut layers) = (self.job, self.depth, Vec::new());
        let (content, stream) = decompress(stream, name, &mut layers)?;
        if content != Content::Other {
            self.enter(member, Likelihood::Possible, || {
                read_archive(
                    Archive::new(content, stream, name, job.scratch)?,
                    name,
                    depth + 1,
                    job,
                )
            });
            return Ok(());
        }
        let text = Text::new(stream, name, job.options)?;
        let format = detect(&text, job.options);
        let likelihood = match format {
            Ok(Format::Table) if looks_like_edges(&text, job.options) => Likelihood::Likely,
            Ok(Format::Table | Format::Paths) => Likelihood::Possible,
            Ok(Format::OpenTree) => Likelihood::Certain,
            Ok(_) => Likelihood::Likely,
            Err(_) => Likelihood::Unread,
        };
        let likelihood = self.unless_about_vertices(member, likelihood);
        match format {
            Err(refusal)
                if (likelihood == Likelihood::Possible || text.head.is_empty())
                    && !self.is_read(member) =>
            {
                self.refusals.push(refusal)
            }
            format => self.enter(member, likelihood, || {
                let mut reading = read_text(text, format?, true, job)?;
                reading.facts.details.extend(layers.into_iter().rev());
                Ok(reading)
            }),
        }
        Ok(())
    }

    /// Whether an earlier copy of the member is the one that has been read.
    fn is_read(&self, member: &str) -> bool {
        self.best.as_ref().is_some_and(|best| best.members[0] == member)
    }

    fn enter(
        &mut self,
        member: &str,
        likelihood: Likelihood,
        read: impl FnOnce() -> Result<Reading>,
    ) {
        let wanted = wanted(self.job);
        let (is_newer, sink) = (self.is_read(member), self.job.sink);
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
        let message = match (self.best, &self.job.options.member) {
            (Some(Best { likelihood: Likelihood::Unread, reading: Err(error), .. }), _)
                if self.members.len() > 1 =>
            {
                format!(
                    "{error}; if another member is the graph, name it with `member = …`: {}",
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
                    "the archive holds several graphs: {}; pick one with `member = …`{fault}",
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

/// Readmes, licences, pictures and the like.
fn is_paperwork(name: &str) -> bool {
    const STEMS: [&str; 9] =
        ["readme", "license", "licence", "copying", "notice", "changelog", "meta", "ent", "rel"];
    const EXTENSIONS: [&str; 18] = [
        "html", "htm", "md", "rst", "pdf", "png", "jpg", "gif", "svg", "json", "bib", "py", "sh",
        "md5", "sha256", "prt", "cff", "db",
    ];
    let (stem, extension) = (name.split('.').next(), name.rsplit('.').next());
    name.starts_with('.')
        || name.contains("readme")
        || stem.is_some_and(|stem| STEMS.contains(&stem))
        || extension.is_some_and(|extension| EXTENSIONS.contains(&extension))
}

/// Files that publishers put beside a graph, with a row for each vertex or a right-hand side.
fn is_about_vertices(name: &str) -> bool {
    const PARTS: [&str; 9] = [
        "nodes", "node_", "nodename", "vertices", "labels", ".types", "_coord", "_b.mtx", "_x.mtx",
    ];
    if name.ends_with(".dmp") {
        return name != "nodes.dmp";
    }
    !name.contains("edge") && PARTS.iter().any(|part| name.contains(part))
}
