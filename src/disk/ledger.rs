//! Writes the files of a results folder together, and replaces only files that kspine itself wrote.
//!
//! A results folder has a *ledger*, a hidden file with the checksum and name of each file that
//! kspine put there. If a result would take the name of a file that the ledger does not list, that
//! file is the user's, and the run stops. A listed file that has been edited since is renamed, not
//! replaced.

use std::collections::{BTreeMap, BTreeSet};
use std::fs::{self, File};
use std::hash::Hasher;
use std::io::{self, BufWriter, Write};
use std::path::Path;

use twox_hash::XxHash3_64;

use super::scratch::Staging;
use super::support::{flush, is_in_listing, read_in_pieces, take_turn};
use crate::base::error::{Context, Error, Result};
use crate::base::progress::Progress;

const LEDGER: &str = ".kspine-outputs";
const LOCK: &str = ".kspine-lock";

/// Writes the content of a file.
pub type Content<'a> = &'a dyn Fn(&mut dyn Write) -> io::Result<()>;

/// A line of a ledger.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
struct Entry {
    checksum: String,
    name: String,
}

impl Entry {
    fn of_file(folder: &Path, name: &str) -> io::Result<Self> {
        let mut hasher = XxHash3_64::new();
        read_in_pieces(&folder.join(name), |piece| hasher.write(piece))?;
        Ok(Self { checksum: format!("{:016x}", hasher.finish()), name: name.to_owned() })
    }
}

/// Entries by their names in lower case.
#[derive(Default)]
struct Ledger(BTreeMap<String, Vec<Entry>>);

impl Ledger {
    fn read(folder: &Path) -> Result<Self> {
        let (path, mut ledger) = (folder.join(LEDGER), Self::default());
        let text = match fs::read_to_string(&path) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => String::new(),
            text => text.doing("read", &path)?,
        };
        for (checksum, name) in text.lines().filter_map(|line| line.split_once(' ')) {
            ledger.add(Entry { checksum: checksum.to_owned(), name: name.to_owned() });
        }
        Ok(ledger)
    }

    fn add(&mut self, entry: Entry) {
        self.0.entry(entry.name.to_ascii_lowercase()).or_default().push(entry);
    }

    fn entries(&self) -> impl Iterator<Item = &Entry> {
        self.0.values().flatten()
    }

    /// The entries for the file that has this name in `folder`.
    fn about(&self, folder: &Path, name: &str) -> Vec<&Entry> {
        let alike = self.0.get(&name.to_ascii_lowercase()).into_iter().flatten();
        alike.filter(|entry| is_same(folder, &entry.name, name)).collect()
    }
}

/// Whether two names that differ at most in case are one file, as they are on some disks.
fn is_same(folder: &Path, a: &str, b: &str) -> bool {
    // Some network disks have no stable inode numbers, so this uses the folder's listing: if both
    // names exist but the listing does not have both, they are one file.
    a == b
        || ([a, b].iter().all(|name| folder.join(name).exists())
            && ![a, b].iter().all(|name| is_in_listing(&folder.join(name))))
}

/// Fails if any of `names` is taken in `folder` by something that kspine did not write.
pub fn check_outputs<'a>(folder: &Path, names: impl IntoIterator<Item = &'a str>) -> Result<()> {
    let taken = Vec::from_iter(
        names.into_iter().filter(|name| folder.join(name).symlink_metadata().is_ok()),
    );
    // The ledger is read after the files are seen to exist, because a concurrent writer adds a file to
    // the ledger before it puts the file in place.
    let ledger = if taken.is_empty() { Ledger::default() } else { Ledger::read(folder)? };
    let is_foreign =
        |name: &&str| !folder.join(name).is_file() || ledger.about(folder, name).is_empty();
    taken
        .into_iter()
        .find(is_foreign)
        .map_or(Ok(()), |name| Err(Error::Occupied { path: folder.join(name) }))
}

/// Files that are written one by one into a staging folder, and then put in place together.
pub struct Publication<'a> {
    folder: &'a Path,
    staging: Staging,
    new: Ledger,
}

impl<'a> Publication<'a> {
    pub fn new(folder: &'a Path) -> Result<Self> {
        Ok(Self { folder, staging: Staging::new(folder)?, new: Ledger::default() })
    }

    pub fn add(&mut self, name: &str, content: Content<'_>) -> Result<()> {
        self.stage(name, content).map(|entry| self.new.add(entry))
    }

    fn stage(&self, name: &str, content: Content<'_>) -> Result<Entry> {
        let write = || {
            let mut file =
                BufWriter::with_capacity(1 << 16, File::create(self.staging.path().join(name))?);
            content(&mut file)?;
            flush(&file.into_inner()?)?;
            Entry::of_file(self.staging.path(), name)
        };
        write().doing("write", &self.folder.join(name))
    }

    /// Puts the files in place, and removes earlier, unedited results that are not among them.
    pub fn finish(self, progress: &dyn Progress) -> Result<()> {
        let folder = self.folder;
        let _turn = take_turn(&folder.join(LOCK))?;
        let new_names = || self.new.entries().map(|entry| entry.name.as_str());
        check_outputs(folder, new_names())?;

        let (old, mut kept) =
            (Ledger::read(folder)?, BTreeSet::from_iter(self.new.entries().cloned()));
        let (mut edited, mut outdated) = (Vec::new(), Vec::new());
        let names = BTreeSet::from_iter(old.entries().map(|entry| entry.name.as_str()));
        for name in names.into_iter().filter(|name| !name.contains('/')) {
            let Ok(found) = Entry::of_file(folder, name) else { continue };
            let listed = old.about(folder, name);
            let is_unedited = listed.iter().any(|entry| entry.checksum == found.checksum);
            match (is_unedited, !self.new.about(folder, name).is_empty()) {
                (true, true) => {}
                (true, false) => outdated.push(name),
                (false, true) => edited.push(name),
                (false, false) => continue,
            }
            // The old file's entry stays in the new ledger too, so that the file is still known as
            // kspine's if this call is interrupted before replacing or removing it.
            if listed.contains(&&found) {
                kept.insert(found);
            }
        }
        self.stage(LEDGER, &|out| {
            kept.iter().try_for_each(|Entry { checksum, name }| writeln!(out, "{checksum} {name}"))
        })?;

        // On a disk that ignores case, two of the names may be one file that was just renamed.
        for name in edited.into_iter().filter(|name| folder.join(name).exists()) {
            let mut spares = (1..).map(|n| folder.join(format!("edited-{n}-{name}")));
            let spare = spares.find(|path| !path.exists()).unwrap_or_default();
            fs::rename(folder.join(name), &spare).doing("set aside", &folder.join(name))?;
            progress.notice(&format!("{name} had been edited; it is kept as {}", spare.display()));
        }
        let moves = [LEDGER].into_iter().chain(new_names()).map(|name| (name, folder.join(name)));
        self.staging.move_files(&Vec::from_iter(moves))?;
        outdated
            .iter()
            .filter(|name| folder.join(name).exists())
            .try_for_each(|name| fs::remove_file(folder.join(name)).doing("remove", folder))
    }
}
