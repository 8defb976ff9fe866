//! The entry point for reading a graph. An archive is read through the member that is likeliest to
//! be the graph, several files as the parts of one table, and any other file by its format's
//! reader.

use super::bytes::{Opened, Source, SourceBytes};
use super::context::{ReadContext, Reading};
use super::formats::read_item;
use super::item::{Item, names_prefix};
use super::members::read_archive;
use super::parts::read_parts;
use crate::base::error::{Error, Result};

/// Pushes every edge of `source` into the context's sink.
pub fn read(source: Source<'_>, context: &ReadContext<'_>) -> Result<Reading> {
    source.parse(context.progress, context.memory, |whole, name| match whole {
        SourceBytes::One(opened) => read_file(opened, name, context),
        SourceBytes::Parts(parts) => {
            refuse_member(name, context).and_then(|()| read_parts(parts, name, context))
        }
    })
}

fn refuse_member(name: &str, context: &ReadContext<'_>) -> Result<()> {
    context.options.member.as_ref().map_or(Ok(()), |member| {
        Err(Error::input(
            name,
            None,
            format!("it is not an archive, so it has no member {member:?}"),
        ))
    })
}

fn read_file(opened: Opened<'_>, name: &str, context: &ReadContext<'_>) -> Result<Reading> {
    let (item, layers) = Item::open(opened, name, context.options, context.scratch)?;
    let mut reading = match item {
        Item::Archive(archive) => read_archive(archive, name, 0, context)?,
        Item::Matrix(_, ref prefix)
            if context
                .options
                .member
                .as_ref()
                .is_some_and(|member| names_prefix(member, prefix)) =>
        {
            read_item(item, name, false, context)?
        }
        item => refuse_member(name, context)
            .and_then(|()| read_item(item, name, !layers.is_empty(), context))?,
    };
    reading.facts.details.extend(layers);
    Ok(reading)
}
