//! Opens one file: removes its compression, and tells text, typed tables, sparse matrices and
//! archives apart by their magic bytes and by the names of a zip's members.

use std::borrow::Cow;
use std::fs::File;
use std::path::Path;
use std::sync::Arc;

use super::bytes::{Archive, Binary, Content, Opened, Slice, Text, decompress};
use super::options::ReadOptions;
use super::sheets::{Npy, Spool, TypedTable, spell_out};
use crate::base::error::{Context, Error, Result};

pub enum Item<'a> {
    /// Text, or a workbook's sheet that has been converted to CSV.
    Text(Text<'a>),
    Typed(Arc<dyn TypedTable>),
    /// One of SciPy's sparse matrices, with the prefix that the names of its arrays share.
    Matrix(Slice, String),
    Archive(Archive<'a>),
}

impl<'a> Item<'a> {
    /// Opens a file. Also returns the names of its layers of compression, the innermost first.
    pub fn open(
        opened: Opened<'a>,
        name: &str,
        options: &ReadOptions,
        scratch: &Path,
    ) -> Result<(Self, Vec<String>)> {
        let mut layers = Vec::new();
        let item = match decompress(opened, name, scratch, &mut layers)? {
            Content::Other(stream) => Self::Text(Text::new(stream, name, options)?),
            Content::Tar(stream) => Self::Archive(Archive::Tar(stream)),
            #[cfg(not(feature = "parquet"))]
            Content::Binary(Binary::Parquet, _) => {
                return Err(Error::needs_feature(name, "Parquet", "parquet"));
            }
            #[cfg(feature = "parquet")]
            Content::Binary(Binary::Parquet, file) => Self::Typed(
                super::sheets::Parquet::open(file).map_err(|fault| fault.at(name, None))?,
            ),
            Content::Binary(Binary::Npy, file) => {
                Self::Typed(Arc::new(Npy::open(file).map_err(|fault| fault.at(name, None))?))
            }
            #[cfg(feature = "archives")]
            Content::Binary(Binary::Zip, file) => Self::of_zip(file, name, options, scratch)?,
            #[cfg(not(feature = "archives"))]
            Content::Binary(Binary::Zip, file) => Self::Archive(Archive::Zip(file)),
        };
        layers.reverse();
        Ok((item, layers))
    }

    /// A zip is a workbook, a sparse matrix or an archive.
    #[cfg(feature = "archives")]
    fn of_zip(file: Slice, name: &str, options: &ReadOptions, scratch: &Path) -> Result<Self> {
        let zip = super::bytes::open_zip(file.clone(), name)?;
        let has = |member| zip.index_for_name(member).is_some();
        if has("xl/workbook.xml") || (has("workbook.xml") && has("[Content_Types].xml")) {
            #[cfg(feature = "xlsx")]
            return super::sheets::read_xlsx(zip, file, name, options, scratch).map(Self::Text);
            #[cfg(not(feature = "xlsx"))]
            return Err(Error::needs_feature(name, "a workbook", "xlsx"));
        } else if has("[Content_Types].xml") || has("content.xml") {
            let message = "it is a spreadsheet or a document; save the table as xlsx or CSV";
            return Err(Error::input(name, None, message));
        }
        let members: Vec<_> =
            (0..zip.len()).filter_map(|index| zip.name_for_index(index)?.ok()).collect();
        Ok(match matrix_prefix(&members, name, options)? {
            Some(prefix) => Self::Matrix(file, prefix),
            None => Self::Archive(Archive::Zip(file)),
        })
    }
}

/// Whether the user's `--member` names the matrix whose arrays start with `prefix`. A trailing `_`
/// or `.` is ignored.
pub fn names_prefix(member: &str, prefix: &str) -> bool {
    bare(member) == bare(prefix)
}

fn bare(prefix: &str) -> &str {
    prefix.trim_end_matches(['_', '.'])
}

/// The prefix of the names of a sparse matrix's arrays, or `None` if the zip is no such matrix.
/// `save_npz` writes an empty prefix. If there are several prefixes, the user names one with
/// `--member`, or else the prefix that contains `adj` or `edge` is taken.
fn matrix_prefix(
    members: &[Cow<'_, str>],
    name: &str,
    options: &ReadOptions,
) -> Result<Option<String>> {
    let mut prefixes: Vec<_> =
        members.iter().filter_map(|member| member.strip_suffix("indptr.npy")).collect();
    let has = |name: &str| members.iter().any(|member| member == name);
    let wanted = options.member.as_deref();
    if let Some(prefix) =
        prefixes.iter().find(|prefix| wanted.is_some_and(|member| names_prefix(member, prefix)))
    {
        return Ok(Some((*prefix).to_owned()));
    } else if has("format.npy") && has("shape.npy") && !wanted.is_some_and(has) {
        return Ok(Some(String::new()));
    } else if wanted.is_some_and(has) || !members.iter().all(|member| member.ends_with(".npy")) {
        return Ok(None);
    } else if members.iter().any(|member| member.contains("adj") || member.contains("edge")) {
        prefixes.retain(|prefix| prefix.contains("adj") || prefix.contains("edge"));
    }
    if let [_, _, ..] = prefixes[..] {
        let all = Vec::from_iter(prefixes.into_iter().map(bare)).join(", ");
        let message = format!("it holds several matrices: {all}; pick one with `member = …`");
        return Err(Error::input(name, None, message));
    }
    Ok(prefixes.pop().map(str::to_owned))
}

/// Opens a table that goes with a graph, such as one of priors or coordinates, as text. A typed
/// table is converted to CSV.
pub fn open_table(path: &Path, encoding: Option<&str>) -> Result<Text<'static>> {
    let (name, file) = (&path.display().to_string(), File::open(path).doing("open", path)?);
    let options = ReadOptions { encoding: encoding.map(str::to_owned), ..ReadOptions::default() };
    let scratch = &std::env::temp_dir();
    match Item::open(Opened::Stream(Box::new(file)), name, &options, scratch)?.0 {
        Item::Text(mut text) => {
            // The option `graph` applies only to the graph's file, so a notice must not advise it
            // here.
            let advice = "put the one that you mean first";
            text.notices.iter_mut().for_each(|notice| {
                *notice = notice.replace("pick another with `graph = …`", advice)
            });
            Ok(text)
        }
        Item::Typed(table) => {
            let mut spool = Spool::new(scratch);
            spell_out(&*table, &mut spool, usize::MAX).map_err(|fault| fault.at(name, None))?;
            spool.into_text(name, table.format())
        }
        _ => Err(Error::input(name, None, "it is an archive; give a plain table")),
    }
}
