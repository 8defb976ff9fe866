//! The lengths of edges, which wait in a scratch file until the graph is sorted.

use std::fs::File;
use std::io::Write;
use std::path::Path;
use std::sync::Mutex;

use bytemuck::{Pod, Zeroable};

use super::options::ReadOptions;
use crate::base::error::Result;
use crate::base::parallel::lock;
use crate::base::setting::mention;
use crate::disk::anonymous_file;

/// What a length may be called, the likeliest first. A name may go on, as `length_m` does.
const NAMES: [&str; 6] = ["length", "dist", "len", "weight", "cost", "value"];

/// An edge by its keys, or later by its nodes.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct Measured {
    pub ends: [u32; 2],
    pub length: f64,
}

pub struct LengthLog(pub Mutex<File>);

impl LengthLog {
    pub fn new(scratch: &Path) -> Result<Self> {
        Ok(Self(anonymous_file(scratch)?.into()))
    }

    pub fn add(&self, edges: &[Measured]) -> Result<(), String> {
        let written = lock(&self.0).write_all(bytemuck::cast_slice(edges));
        written.map_err(|error| format!("cannot write the lengths to a scratch file: {error}"))
    }
}

/// The limits keep every sum finite.
pub fn check_length(length: f64) -> Result<f64, String> {
    match (1e-100..=1e100).contains(&length) {
        true => Ok(length),
        false if length > 0.0 => Err(format!("the length {length:?} is not from 1e-100 to 1e100")),
        false => Err(format!("a length must be a positive number, but this one is {length:?}")),
    }
}

/// How well a column or an attribute fits as the length, the lower the better.
pub fn rank_as_length(name: &[u8], wanted: Option<&str>) -> Option<usize> {
    let name = String::from_utf8_lossy(name).trim().to_lowercase();
    if let Some(wanted) = wanted {
        return (name == wanted.to_lowercase()).then_some(0);
    }
    let is_called = |own: &str| {
        name.split(|letter: char| !letter.is_alphabetic())
            .any(|word| word == own || (own, word) == ("dist", "distance"))
    };
    let rank = NAMES.into_iter().position(is_called)?;
    Some(2 * rank + usize::from(name != NAMES[rank]))
}

/// Of columns with these names, the one that is asked for, or else the one whose name fits best, or
/// else the only one besides the two `ends`.
pub fn lengths_column(
    names: &[&[u8]],
    ends: [usize; 2],
    options: &ReadOptions,
) -> Result<usize, String> {
    let wanted = options.lengths_column.as_deref();
    let others = || (0..names.len()).filter(|column| !ends.contains(column));
    let named = others().filter_map(|at| rank_as_length(names[at], wanted).zip(Some(at))).min();
    let by_position = || others().find(|column| wanted == Some(&(column + 1).to_string()));
    let only = || others().next().filter(|_| wanted.is_none() && names.len() == 3);
    named.map(|best| best.1).or_else(by_position).or_else(only).ok_or_else(|| match wanted {
        Some(name) => {
            format!("{} names no column besides the two ends", mention("lengths_column", name))
        }
        None if names.len() < 3 => "it has no column of lengths".into(),
        None => "it is not clear which column has the lengths; give `lengths_column = …`".into(),
    })
}
