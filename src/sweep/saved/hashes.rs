//! Naming stored work by a hash of all that it depends on.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use serde_json::{Value, json};
use twox_hash::XxHash3_128;

use crate::base::error::{Context, Result};
use crate::input::Stamp;
use crate::store::fingerprint;

/// Goes into every key. Raise it when a correction changes any tree or result, so that old work is
/// not served.
const RULES: u32 = 1;

/// A file name for whatever depends on exactly `parts`.
pub fn key(parts: &Value) -> String {
    format!("{:032x}", XxHash3_128::oneshot(json!([RULES, parts]).to_string().as_bytes()))
}

/// A file's content hash, and a way to tell later that it still has that content.
pub struct Hashed<'a> {
    pub hash: String,
    path: &'a Path,
    stamp: Stamp,
}

impl<'a> Hashed<'a> {
    pub fn new(path: &'a Path) -> Result<Self> {
        let stamp = Stamp::of(&path.metadata().doing("open", path)?);
        let hash = if path.is_dir() {
            fingerprint(path)?.into()
        } else {
            hash_file(path).doing("read", path)?
        };
        Ok(Self { hash: format!("{hash:032x}"), path, stamp })
    }

    pub fn check_unchanged(&self) -> Result<()> {
        self.stamp.check(&self.path.metadata().doing("open", self.path)?, self.path)
    }
}

fn hash_file(path: &Path) -> io::Result<u128> {
    let (mut file, mut hasher, mut buffer) =
        (File::open(path)?, XxHash3_128::new(), vec![0; 1 << 18]);
    loop {
        match file.read(&mut buffer)? {
            0 => return Ok(hasher.finish_128()),
            length => hasher.write(&buffer[..length]),
        }
    }
}
