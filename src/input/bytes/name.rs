//! Derives a hint of the format, and a name for the graph, from a file's path.

use std::path::{Path, PathBuf};

/// The last component of a path in lower case, without compression suffixes such as `.gz`.
pub fn hint(name: &str) -> String {
    let mut hint = name.rsplit(['/', '\\']).next().unwrap_or(name).to_lowercase();
    while let Some((stem, "gz" | "bz2" | "xz" | "zst" | "zstd")) = hint.rsplit_once('.') {
        hint.truncate(stem.len());
    }
    hint
}

/// A name for the graph in a file, which is the same whatever its format and compression.
pub fn dataset_name(path: &Path) -> String {
    let mut name =
        path.file_name().map_or("graph".into(), |name| name.to_string_lossy().into_owned());
    loop {
        let Some((stem, extension)) = name.rsplit_once('.').filter(|(stem, _)| !stem.is_empty())
        else {
            return name;
        };
        let is_packing =
            ["gz", "bz2", "xz", "zst", "zip", "tar", "tgz"].contains(&&*extension.to_lowercase());
        if !is_packing
            && (extension.len() > 6 && extension != "parquet"
                || !extension.bytes().all(|byte| byte.is_ascii_alphabetic()))
        {
            return name;
        }
        name.truncate(stem.len());
        if !is_packing {
            return name;
        }
    }
}

/// A name for the graph in `paths`. Several paths are named after the folder of the first.
pub fn common_name(paths: &[PathBuf]) -> String {
    match paths {
        [first, _, ..] => dataset_name(
            first.parent().filter(|folder| folder.file_name().is_some()).unwrap_or(first),
        ),
        _ => paths.iter().map(|path| dataset_name(path)).collect(),
    }
}

/// Names some paths in a message: the first, and how many more there are.
pub fn shown_paths(paths: &[PathBuf]) -> String {
    match paths {
        [first, rest @ ..] if !rest.is_empty() => {
            format!("{} and {} more", first.display(), rest.len())
        }
        _ => paths.iter().map(|path| path.display().to_string()).collect(),
    }
}
