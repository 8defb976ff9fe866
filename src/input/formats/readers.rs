//! Reading a text with the reader of its format.

use super::{dimacs, konect, metis, mtx, ncbi, newick};
use crate::base::error::Result;
use crate::input::bytes::Text;
use crate::input::ids::Keys;
use crate::input::job::{Job, Reading};
use crate::input::options::Format;
use crate::input::tables::read_table;

pub fn read_text(
    text: Text<'_>,
    format: Format,
    is_packed: bool,
    job: &Job<'_>,
) -> Result<Reading> {
    let keys = Keys::new(job.memory);
    let (name, encoding) = (text.name.clone(), text.encoding);
    let read = match format {
        Format::MatrixMarket => mtx::read,
        Format::Table => read_table,
        Format::Konect => konect::read,
        Format::Metis => metis::read,
        Format::Dimacs => dimacs::read,
        Format::Newick => newick::read,
        Format::Ncbi => ncbi::read,
    };
    let mut facts = if is_packed && !text.complete && rayon::current_num_threads() > 1 {
        text.read_ahead(|text| read(text, &keys, job))?
    } else {
        read(text, &keys, job)?
    };
    facts.details.extend(encoding.map(|encoding| encoding.name().to_owned()));
    if facts.declared.is_some_and(|vertices| vertices > 0) {
        // Vertices without edges are only counted, but a graph of nothing else needs its tree.
        job.sink.push(&[[1, 1]])?;
        facts.lone += 1;
    }
    let (labels, guessed) = keys.finish(&name, encoding.is_some())?;
    if let Some(example) = guessed {
        facts.details.push("windows-1252".into());
        facts.notices.push(format!(
            "some ids are not UTF-8 and were read as windows-1252, as in {example:?}; if that \
             looks wrong, give --encoding"
        ));
    }
    Ok(Reading { name, format, facts, labels })
}
