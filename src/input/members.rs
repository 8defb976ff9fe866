//! Picking the graph from among an archive's members, in one pass.
//!
//! The first candidate is read at once, since a stream cannot go back. It is dropped if a likelier
//! one follows, and an equally likely one makes the choice the user's.

use super::bytes::{Archive, Content, MAX_NESTING, Stream, Text, Visitor, decompress, hint};
use super::formats::{detect, read_text};
use super::job::{Job, Reading};
use super::options::Format;
use super::tables::looks_like_edges;
use crate::base::error::{Error, Result};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Likelihood {
    /// A table that could be about anything.
    Possible,
    Likely,
}

struct Picker<'a> {
    archive: &'a str,
    kind: &'static str,
    depth: usize,
    job: &'a Job<'a>,
    members: Vec<String>,
    /// The likeliest candidates so far, and the outcome of reading the first.
    best: Option<(Likelihood, Vec<String>, Result<Reading>)>,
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

impl Visitor for Picker<'_> {
    fn wants(&mut self, member: &str) -> bool {
        if member.ends_with(['/', '\\']) || hint(member).starts_with("._") {
            return false;
        }
        self.members.push(member.to_owned());
        match &self.job.options.member {
            Some(wanted) if self.depth == 0 => member
                .strip_suffix(wanted.as_str())
                .is_some_and(|folder| folder.is_empty() || folder.ends_with(['/', '\\'])),
            _ => !is_paperwork(&hint(member)),
        }
    }

    fn offer(&mut self, member: &str, stream: Result<Stream<'_>>) {
        if let Err(refusal) = stream.and_then(|stream| self.consider(member, stream)) {
            self.refusals.push(refusal);
        }
    }
}

impl Picker<'_> {
    fn consider(&mut self, member: &str, stream: Stream<'_>) -> Result<()> {
        let (job, depth, name) = (self.job, self.depth, format!("{}/{member}", self.archive));
        let mut layers = Vec::new();
        let (content, stream) = match decompress(stream, &name, &mut layers) {
            Ok(opened) => opened,
            // A member that cannot be unpacked may well be the graph: no other may stand in for it.
            Err(error) => return self.enter(member, Likelihood::Likely, || Err(error)),
        };
        if content != Content::Other {
            let read = || {
                read_archive(
                    Archive::new(content, stream, &name, job.scratch)?,
                    &name,
                    depth + 1,
                    job,
                )
            };
            return self.enter(member, Likelihood::Possible, read);
        }
        let text = match Text::new(stream, &name, job.options) {
            Ok(text) => text,
            Err(error) => return self.enter(member, Likelihood::Likely, || Err(error)),
        };
        let format = detect(&text, job.options)?;
        let likely = match format {
            _ if job.options.member.is_some() => true,
            _ if is_about_vertices(&text.hint) => false,
            Format::Table => looks_like_edges(&text, job.options),
            _ => true,
        };
        let likelihood = if likely { Likelihood::Likely } else { Likelihood::Possible };
        self.enter(member, likelihood, || {
            let mut reading = read_text(text, format, true, job)?;
            reading.facts.details.extend(layers.into_iter().rev());
            Ok(reading)
        })
    }

    fn enter(
        &mut self,
        member: &str,
        likelihood: Likelihood,
        read: impl FnOnce() -> Result<Reading>,
    ) -> Result<()> {
        let exact = |name: &str| self.job.options.member.as_deref() == Some(name);
        match &mut self.best {
            Some((best, names, _)) if *best > likelihood || exact(&names[0]) => {}
            Some((best, names, _)) if *best == likelihood && !exact(member) => {
                names.push(member.to_owned());
            }
            best => {
                self.job.sink.clear();
                *best = Some((likelihood, vec![member.to_owned()], read()));
            }
        }
        Ok(())
    }

    fn finish(mut self) -> Result<Reading> {
        let list = |names: &[String]| {
            let more = if names.len() > 20 { ", ..." } else { "" };
            format!("{}{more}", names[..names.len().min(20)].join(", "))
        };
        let message = match (self.best, &self.job.options.member) {
            (Some((_, names, reading)), _) if names.len() == 1 => {
                let mut reading = reading?;
                reading.facts.details.push(format!("{} member {}", self.kind, names[0]));
                return Ok(reading);
            }
            (Some((_, names, _)), _) => {
                format!(
                    "the archive holds several graphs: {}; pick one with --member",
                    list(&names)
                )
            }
            _ if !self.refusals.is_empty() => return Err(self.refusals.remove(0)),
            _ if self.members.is_empty() => "the archive is empty".into(),
            (_, Some(wanted)) => {
                format!("the archive has no member {wanted:?}; it holds {}", list(&self.members))
            }
            (_, None) => format!(
                "no graph is among the archive's members: {}; name one with --member",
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
