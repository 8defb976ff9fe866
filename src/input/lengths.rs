//! The lengths of edges, which wait in a scratch file until the graph is sorted.

use std::fs::File;
use std::io::Write;
use std::path::Path;
use std::sync::Mutex;

use bytemuck::{Pod, Zeroable};

use crate::base::error::Result;
use crate::base::parallel::lock;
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
