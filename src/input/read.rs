//! Reading a source: an archive by its likeliest member, and any other by its format.

use super::bytes::{Opened, Source, Whole};
use super::formats::read_item;
use super::item::{Item, names_prefix};
use super::job::{ReadContext, Reading};
use super::members::read_archive;
use super::parts::read_parts;
use crate::base::error::{Error, Result};

/// Pushes every edge of `source` into the job's sink.
pub fn read(source: Source<'_>, job: &ReadContext<'_>) -> Result<Reading> {
    source.parse(job.progress, |whole, name| match whole {
        Whole::One(opened) => read_file(opened, name, job),
        Whole::Parts(parts) => refuse_member(name, job).and_then(|()| read_parts(parts, name, job)),
    })
}

fn refuse_member(name: &str, job: &ReadContext<'_>) -> Result<()> {
    job.options.member.as_ref().map_or(Ok(()), |member| {
        Err(Error::input(
            name,
            None,
            format!("it is not an archive, so it has no member {member:?}"),
        ))
    })
}

fn read_file(opened: Opened<'_>, name: &str, job: &ReadContext<'_>) -> Result<Reading> {
    let (item, layers) = Item::open(opened, name, job.options, job.scratch)?;
    let mut reading = match item {
        Item::Archive(archive) => read_archive(archive, name, 0, job)?,
        Item::Matrix(_, ref prefix)
            if job.options.member.as_ref().is_some_and(|member| names_prefix(member, prefix)) =>
        {
            read_item(item, name, false, job)?
        }
        item => refuse_member(name, job)
            .and_then(|()| read_item(item, name, !layers.is_empty(), job))?,
    };
    reading.facts.details.extend(layers);
    Ok(reading)
}
