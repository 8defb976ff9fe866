//! Finds and checks the lengths of edges. They are logged to a scratch file, where they stay until
//! the graph is sorted.

use std::fs::File;
use std::io::Write;
use std::os::unix::fs::FileExt;
use std::path::Path;
use std::sync::Mutex;

use bytemuck::{Pod, Zeroable};

use super::column_names::{names_index, normalized};
use super::options::ReadOptions;
use crate::base::error::{Error, Result};
use crate::base::parallel::lock;
use crate::base::setting::mention;
use crate::disk::anonymous_file;

/// The words that mark a column as the lengths, the likeliest first. A name may have other words
/// too, as `length_m` does.
const NAMES: [&str; 6] = ["length", "dist", "len", "weight", "cost", "value"];

/// An edge with its length. The ends are keys while the file is read, and graph nodes afterwards.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct Measured {
    pub ends: [u32; 2],
    pub length: f64,
}

/// What it means if a file lists an edge several times in one direction. If the edge is listed in
/// both directions, the shorter of the two lengths counts.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum Repeats {
    /// The listings are parallel edges, and the shortest counts.
    #[default]
    Parallel,
    /// The lengths of the listings add up, as in a SciPy matrix.
    Sum,
    /// A later length replaces an earlier one, as in a strict DOT graph. A default length is logged
    /// as a negative number, and never replaces an earlier length.
    Replace,
}

impl Repeats {
    /// The length of an edge that had the length `so_far`, after one more listing with the length
    /// `logged`. Before the edge's first listing, `so_far` is infinite.
    #[inline]
    pub fn combine(self, so_far: f64, logged: f64) -> f64 {
        match self {
            Self::Parallel => so_far.min(logged),
            _ if so_far == f64::INFINITY => logged.abs(),
            Self::Sum => so_far + logged,
            Self::Replace if logged < 0.0 => so_far,
            Self::Replace => logged,
        }
    }
}

pub struct LengthLog(Mutex<File>);

impl LengthLog {
    pub fn new(scratch: &Path) -> Result<Self> {
        Ok(Self(anonymous_file(scratch)?.into()))
    }

    pub fn add(&self, edges: &[Measured]) -> Result<(), String> {
        let written = lock(&self.0).write_all(bytemuck::cast_slice(edges));
        written.map_err(|error| format!("cannot write the lengths to a scratch file: {error}"))
    }

    /// Calls `each` on the whole log, a piece at a time. If `writes` is set, the changes that
    /// `each` makes are written back.
    pub fn scan(&self, writes: bool, mut each: impl FnMut(&mut [Measured])) -> Result<()> {
        let (file, mut buffer) = (lock(&self.0), vec![Measured::zeroed(); 1 << 15]);
        let mut scan = || {
            let size = file.metadata()?.len();
            for offset in (0..size).step_by(size_of_val(&buffer[..])) {
                let count = ((size - offset) as usize / size_of::<Measured>()).min(buffer.len());
                let piece = &mut buffer[..count];
                file.read_exact_at(bytemuck::cast_slice_mut(piece), offset)?;
                each(piece);
                if writes {
                    file.write_all_at(bytemuck::cast_slice(piece), offset)?;
                }
            }
            Ok(())
        };
        scan().map_err(|error| Error::io("use the scratch file of the lengths", error))
    }
}

/// Refuses a length outside 1e-100 to 1e100. These limits keep every sum of lengths finite.
pub fn check_length(length: f64) -> Result<f64, String> {
    match (1e-100..=1e100).contains(&length) {
        true => Ok(length),
        false if length > 0.0 => Err(format!("the length {length:?} is not from 1e-100 to 1e100")),
        false => Err(format!("a length must be a positive number, but this one is {length:?}")),
    }
}

/// Ranks the name of a column or an attribute as a name for lengths: lower is better, and `None` is
/// no fit. If the user has asked for the name `wanted`, only that name fits.
pub fn rank_as_length(name: &[u8], wanted: Option<&str>) -> Option<usize> {
    let name = String::from_utf8_lossy(name).trim().to_lowercase();
    if let Some(wanted) = wanted {
        return (name == wanted.to_lowercase()).then_some(0);
    }
    let is_called = |known: &str| {
        name.split(|letter: char| !letter.is_alphabetic())
            .any(|word| word == known || (known, word) == ("dist", "distance"))
    };
    let rank = NAMES.into_iter().position(is_called)?;
    Some(2 * rank + usize::from(name != NAMES[rank]))
}

/// Picks the column of lengths from the columns' `names`. It is the column that the user asked for,
/// or else the column whose name fits best, or else the only column besides the two `ends`.
///
/// The last rule ignores columns that only identify rows: those in `indexes`, and those with a name
/// such as `index`, `id` or `key`.
pub fn lengths_column(
    names: &[&[u8]],
    ends: [usize; 2],
    indexes: &[usize],
    options: &ReadOptions,
) -> Result<usize, String> {
    let wanted = options.lengths_column.as_deref();
    let others = || (0..names.len()).filter(|column| !ends.contains(column));
    let named = others().filter_map(|at| rank_as_length(names[at], wanted).zip(Some(at))).min();
    let by_position = || others().find(|column| wanted == Some(&(column + 1).to_string()));
    let has_header = names.iter().any(|name| !name.is_empty());
    let is_index = |&column: &usize| {
        let name = names[column];
        indexes.contains(&column)
            || (has_header && (names_index(name) || matches!(&*normalized(name), "id" | "key")))
    };
    let values: Vec<_> = others().filter(|column| !is_index(column)).collect();
    let only = || values.first().copied().filter(|_| wanted.is_none() && values.len() == 1);
    named.map(|best| best.1).or_else(by_position).or_else(only).ok_or_else(|| match wanted {
        Some(name) => {
            format!("{} names no column besides the two ends", mention("lengths_column", name))
        }
        None if values.is_empty() => "it has no column of lengths".into(),
        None => "it is not clear which column has the lengths; give `lengths_column = …`".into(),
    })
}
