//! Reading a source: an archive by its likeliest member, and any other by its format.

use super::bytes::{Archive, Content, Opened, Source, Stream, Text, decompress};
use super::formats::{detect, read_text};
use super::job::{Job, Reading};
use super::members::read_archive;
use crate::base::error::{Error, Result};

/// Pushes every edge of `source` into the job's sink.
pub fn read(source: Source<'_>, job: &Job<'_>) -> Result<Reading> {
    source.parse(job.progress, |opened, name| match opened {
        Opened::Zip(file) => read_archive(Archive::Zip(file), name, 0, job),
        Opened::Stream(stream) => read_stream(stream, name, job),
    })
}

fn read_stream(stream: Stream<'_>, name: &str, job: &Job<'_>) -> Result<Reading> {
    let mut layers = Vec::new();
    let (content, stream) = decompress(stream, name, &mut layers)?;
    let mut reading = if content == Content::Other {
        if let Some(member) = &job.options.member {
            let message = format!("it is not an archive, so it has no member {member:?}");
            return Err(Error::input(name, None, message));
        }
        let text = Text::new(stream, name, job.options)?;
        let format = detect(&text, job.options)?;
        read_text(text, format, !layers.is_empty(), job)?
    } else {
        read_archive(Archive::new(content, stream, name, job.scratch)?, name, 0, job)?
    };
    reading.facts.details.extend(layers.into_iter().rev());
    Ok(reading)
}
