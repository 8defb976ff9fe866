//! Writes output files atomically, and replaces only files that kspine itself wrote.
//!
//! A results folder has a *ledger*, a hidden file with the checksum and name of each file that
//! kspine put there. If a result would take the name of a file that the ledger does not list, that
//! file is the user's, and the run stops. A listed file that has been edited since is renamed, not
//! replaced.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use twox_hash::XxHash3_64;

use super::scratch::Staging;
use super::support::{flush, folder_of, is_in_listing, take_turn};
use crate::base::error::{Context, Error, Result};
use crate::base::progress::Progress;

const LEDGER: &str = ".kspine-outputs";
const LOCK: &str = ".kspine-lock";

fn entry(name: &str, content: &[u8]) -> String {
    format!("{:016x} {name}", XxHash3_64::oneshot(content))
}

fn name_in(entry: &str) -> &str {
    entry.split_once(' ').map_or("", |(_, name)| name)
}

fn read_ledger(folder: &Path) -> Result<Vec<String>> {
    let path = folder.join(LEDGER);
    match fs::read_to_string(&path) {
        Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(Vec::new()),
        text => Ok(text.doing("read", &path)?.lines().map(str::to_owned).collect()),
    }
}

/// Whether two names are one file, as `Roads.svg` and `roads.svg` are on a disk that ignores case.
fn is_same(folder: &Path, a: &str, b: &str) -> bool {
    // Some network disks have no stable inode numbers, so this uses the folder's listing: if both
    // names exist but the listing does not have both, they are one file.
    a == b
        || (a.eq_ignore_ascii_case(b)
            && [a, b].iter().all(|name| folder.join(name).exists())
            && ![a, b].iter().all(|name| is_in_listing(&folder.join(name))))
}

/// Fails if any of `names` is taken in `folder` by something that kspine did not write.
pub fn check_outputs<'a>(folder: &Path, names: impl IntoIterator<Item = &'a str>) -> Result<()> {
    for name in names {
        let path = folder.join(name);
        // The ledger is read after the file is seen to exist, because a concurrent writer adds a
        // file to the ledger before it puts the file in place.
        if path.symlink_metadata().is_ok()
            && !(path.is_file()
                && read_ledger(folder)?.iter().any(|entry| is_same(folder, name_in(entry), name)))
        {
            return Err(Error::Occupied { path });
        }
    }
    Ok(())
}

/// Writes `files` (names and contents) into `folder`, and removes earlier, unedited results that
/// are not among them. Nothing is replaced until all the new files are written.
pub fn publish(folder: &Path, files: &[(String, Vec<u8>)], progress: &dyn Progress) -> Result<()> {
    let staging = Staging::new(folder)?;
    let _turn = take_turn(&folder.join(LOCK))?;
    check_outputs(folder, files.iter().map(|(name, _)| name.as_str()))?;
    let is_new = |name: &str| files.iter().any(|(new, _)| is_same(folder, new, name));

    let ledger = read_ledger(folder)?;
    let mut kept: Vec<String> = files.iter().map(|(name, content)| entry(name, content)).collect();
    let (mut edited, mut outdated) = (Vec::new(), Vec::new());
    let mut names: Vec<&str> = ledger.iter().map(|entry| name_in(entry)).collect();
    names.sort_unstable();
    names.dedup();
    for name in names.into_iter().filter(|name| !name.contains('/')) {
        let Ok(content) = fs::read(folder.join(name)) else { continue };
        let found = entry(name, &content);
        let is_listed = |old: &String| {
            is_same(folder, name_in(old), name) && *old == entry(name_in(old), &content)
        };
        match (ledger.iter().any(is_listed), is_new(name)) {
            (true, true) => {}
            (true, false) => outdated.push(name),
            (false, true) => edited.push(name),
            (false, false) => continue,
        }
        // The old file's entry stays in the new ledger too, so that the file is still known as
        // kspine's if this call is interrupted before replacing or removing it.
        if ledger.contains(&found) {
            kept.push(found);
        }
    }
    kept.sort_unstable();
    kept.dedup();

    let ledger = (LEDGER.to_owned(), (kept.join("\n") + "\n").into_bytes());
    let mut moves = Vec::new();
    for (name, content) in std::iter::once(&ledger).chain(files) {
        let write = |mut file: File| file.write_all(content).and_then(|()| flush(&file));
        File::create(staging.path().join(name))
            .and_then(write)
            .doing("write", &folder.join(name))?;
        moves.push((name.as_str(), folder.join(name)));
    }
    // On a disk that ignores case, two of the names may be one file that was just renamed.
    for name in edited.into_iter().filter(|name| folder.join(name).exists()) {
        let mut spares = (1..).map(|n| folder.join(format!("edited-{n}-{name}")));
        let spare = spares.find(|path| !path.exists()).unwrap_or_default();
        fs::rename(folder.join(name), &spare).doing("set aside", &folder.join(name))?;
        progress.notice(&format!("{name} had been edited; it is kept as {}", spare.display()));
    }
    staging.move_files(&moves)?;
    outdated
        .iter()
        .filter(|name| folder.join(name).exists())
        .try_for_each(|name| fs::remove_file(folder.join(name)).doing("remove", folder))
}

/// A single output file that is written as a stream. It is written in a staging folder, and renamed
/// to its final path by `finish`.
pub struct OutputFile {
    file: File,
    /// `None` if the output is a device or a pipe, which is written directly.
    staging: Option<Staging>,
    path: PathBuf,
}

impl OutputFile {
    /// `is_ours` tells whether a file that is already there may be replaced.
    pub fn create(path: &Path, is_ours: impl Fn(&Path) -> bool) -> Result<Self> {
        let path = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
        match fs::metadata(&path) {
            Ok(found) if !found.is_file() && !found.is_dir() => {
                let file = File::options().write(true).open(&path).doing("open", &path)?;
                Ok(Self { file, staging: None, path })
            }
            Ok(found) if found.is_dir() || (found.len() > 0 && !is_ours(&path)) => {
                Err(Error::Occupied { path })
            }
            _ => {
                let staging = Staging::new(folder_of(&path))?;
                let file = File::create(staging.path().join("file")).doing("create", &path)?;
                Ok(Self { file, staging: Some(staging), path })
            }
        }
    }

    pub fn finish(self) -> Result<()> {
        let Some(staging) = self.staging else { return Ok(()) };
        flush(&self.file).doing("write", &self.path)?;
        staging.move_files(&[("file", self.path)])
    }
}

impl Write for OutputFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.file.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file.flush()
    }
}
