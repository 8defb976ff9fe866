//! Lists the files of a table that is kept in parts, by walking its folder and its partitions.

use std::collections::BTreeSet;
use std::fs::DirEntry;
use std::path::{Path, PathBuf};

use crate::base::error::{Context, Error, Result};
use crate::disk::folder_of;

/// Why the files of a Delta, Hudi or Iceberg table are not read.
pub const LOG_FAULT: &str = "it is in a Delta, Hudi or Iceberg table, and its log may have removed \
    some of its files; export the table first";

/// The folders in which Delta, Hudi and Iceberg keep their logs. Each comes with a suffix that some
/// file in the folder must have, which is empty if the folder's name is evidence enough.
const LOGS: [(&str, &str); 3] =
    [("_delta_log", ""), (".hoodie", ""), ("metadata", ".metadata.json")];

/// Whether an archive's `member` is in the log of a table at or above `folder`.
pub fn is_log_of(member: &str, folder: &str) -> bool {
    let [member, folder] =
        [member, folder].map(|path| format!("/{}/", path.trim_start_matches("./")));
    LOGS.iter().any(|(log, end)| {
        let table =
            member.split_once(&format!("/{log}/")).filter(|_| member.ends_with(&format!("{end}/")));
        table.is_some_and(|(table, _)| folder.starts_with(&format!("{table}/")))
    })
}

fn has_log(folder: &Path) -> bool {
    LOGS.iter().any(|(log, end)| {
        let is_entry = |entry: DirEntry| entry.file_name().to_string_lossy().ends_with(end);
        let entries = folder.join(log).read_dir();
        entries.is_ok_and(|entries| end.is_empty() || entries.flatten().any(is_entry))
    })
}

/// Whether a folder is one of Hive's partitions, such as `year=2020`.
pub fn is_partition(name: &str) -> bool {
    name.split_once('=').is_some_and(|(key, _)| !key.is_empty())
}

/// Whether a file in a table's folder is not a part: `_SUCCESS`, a hidden checksum, a readme or a
/// licence.
pub fn is_beside_parts(name: &str) -> bool {
    let starts = ["_", ".", "readme", "license", "licence"];
    starts.into_iter().any(|start| name.to_lowercase().starts_with(start))
}

/// A sort key that puts `part-2` before `part-10`.
pub fn natural_order(name: &str) -> Vec<(usize, Vec<u8>)> {
    let runs = name.as_bytes().chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit());
    runs.map(|run| (if run[0].is_ascii_digit() { run.len() } else { 0 }, run.to_vec())).collect()
}

/// Expands each folder in `paths` to the parts in it, and keeps the order of `paths`.
pub fn list_parts(paths: &[PathBuf]) -> Result<Vec<PathBuf>> {
    let mut files = Vec::new();
    for path in paths {
        let before = files.len();
        add(path, &mut files)?;
        if files.len() == before {
            return Err(refusal(path, "it is not a store, and it holds no parts of a table"));
        }
    }
    // Parquet parts are refused if a folder above them has a log. A single file that the user names
    // directly is exempt.
    let is_part = |file: &&PathBuf| {
        (files.len() > 1 || **file != paths[0]) && file.to_string_lossy().ends_with("parquet")
    };
    let folders: BTreeSet<_> = files.iter().filter(is_part).map(|file| folder_of(file)).collect();
    for folder in folders {
        if folder.canonicalize().doing("open", folder)?.ancestors().any(has_log) {
            return Err(refusal(folder, LOG_FAULT));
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
    if has_log(path) {
        return Err(refusal(path, LOG_FAULT));
    }
    let entries =
        path.read_dir().and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect());
    let mut entries: Vec<_> = entries.doing("read the folder", path)?;
    entries.sort_by_cached_key(|entry| natural_order(&entry.to_string_lossy()));
    for entry in entries {
        let name = entry.file_name().unwrap_or_default().to_string_lossy();
        let fault = match &*name {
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
