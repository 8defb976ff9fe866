//! The files that make up a table which is kept in parts.

use std::path::{Path, PathBuf};

use crate::base::error::{Context, Error, Result};

/// Why a folder with a `_delta_log` is not read.
pub const DELTA_FAULT: &str = "its log may have removed some of its files; export the table first";

/// Whether a folder is one of Hive's partitions, such as `year=2020`.
pub fn is_partition(name: &str) -> bool {
    name.split_once('=').is_some_and(|(key, _)| !key.is_empty())
}

/// Whether a file beside the parts is none: `_SUCCESS`, a hidden checksum, or a readme.
pub fn is_beside_parts(name: &str) -> bool {
    let starts = ["_", ".", "readme", "license", "licence"];
    starts.into_iter().any(|start| name.to_lowercase().starts_with(start))
}

/// Sorts `part-2` before `part-10`.
pub fn natural_order(name: &str) -> Vec<(usize, Vec<u8>)> {
    let runs = name.as_bytes().chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit());
    runs.map(|run| (if run[0].is_ascii_digit() { run.len() } else { 0 }, run.to_vec())).collect()
}

/// The files that some paths stand for, in their order.
pub fn list_parts(paths: &[PathBuf]) -> Result<Vec<PathBuf>> {
    let mut files = Vec::new();
    for path in paths {
        let before = files.len();
        add(path, &mut files)?;
        if files.len() == before {
            return Err(refusal(path, "it is not a store, and it holds no parts of a table"));
        }
    }
    Ok(files)
}

fn refusal(path: &Path, message: &str) -> Error {
    Error::input(&path.display().to_string(), None, message)
}

fn add(path: &Path, files: &mut Vec<PathBuf>) -> Result<()> {
    if !path.metadata().doing("open", path)?.is_dir() {
        files.push(path.to_owned());
        return Ok(());
    }
    let entries = path.read_dir().and_then(|entries| entries.map(|own| Ok(own?.path())).collect());
    let mut entries: Vec<_> = entries.doing("read the folder", path)?;
    entries.sort_by_cached_key(|entry| natural_order(&entry.to_string_lossy()));
    for entry in entries {
        let name = entry.file_name().unwrap_or_default().to_string_lossy();
        let fault = match &*name {
            "_delta_log" => DELTA_FAULT,
            "_temporary" if entry.read_dir().is_ok_and(|mut left| left.next().is_some()) => {
                "the job that writes it has not finished, since `_temporary` is still there"
            }
            name if entry.is_dir() && is_partition(name) => "",
            name if is_beside_parts(name) => continue,
            name if entry.is_dir() => &format!(
                "it is neither a store nor the parts of one table, since it holds the folder \
                 {name}; name the files that you mean"
            ),
            _ => "",
        };
        if fault.is_empty() { add(&entry, files)? } else { return Err(refusal(path, fault)) }
    }
    Ok(())
}
