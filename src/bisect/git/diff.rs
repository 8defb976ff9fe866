//! The files that differ between two commits, and which version of each the work tree has.

use std::ffi::{OsStr, OsString};
use std::fs;
use std::os::unix::ffi::{OsStrExt, OsStringExt};
use std::path::PathBuf;

use super::repository::Git;
use crate::base::error::{Context, Result};

/// The most paths that are put on one command line.
const PATHS_AT_ONCE: usize = 100;

pub struct ChangedFile {
    /// Relative to the top of the work tree.
    pub path: PathBuf,
    /// The hashes of the content in the first commit and in the second. Each is `None` unless the
    /// path is a file or a symbolic link in that commit.
    pub old: Option<String>,
    pub new: Option<String>,
    /// Whether it is a submodule in either commit.
    pub is_submodule: bool,
}

/// What the work tree has at the path of a [`ChangedFile`].
#[derive(Clone, Copy, PartialEq)]
pub enum Content {
    /// Nothing, or a folder.
    Missing,
    Old,
    New,
    /// A prefix of the new version, which may be empty, as an interrupted write leaves it.
    Partial,
    /// Neither version, so possibly the user's own work.
    Other,
}

impl Git<'_> {
    pub fn changed_files(&self, from: &str, to: &str) -> Result<Vec<ChangedFile>> {
        self.raw_diff(&["diff-tree", "-r", "--ignore-submodules=none", from, to])
    }

    /// The files in the work tree that may differ from the index. In the result, `new` is the
    /// index's version.
    pub fn files_unlike_index(&self) -> Result<Vec<ChangedFile>> {
        let files = self.raw_diff(&["diff-files", "--ignore-submodules"])?.into_iter();
        Ok(files.map(|file| ChangedFile { old: None, new: file.old, ..file }).collect())
    }

    fn raw_diff(&self, command: &[&str]) -> Result<Vec<ChangedFile>> {
        let entries = self.entries(&[command, &["--raw", "-z", "--no-renames", "--"]].concat())?;
        let file = |pair: &[Vec<u8>]| {
            // Each file has two entries: one such as `:100644 100755 OLD NEW M`, and then its path.
            let fields: Vec<_> = str::from_utf8(pair[0].get(1..)?).ok()?.split(' ').collect();
            let [old_mode, new_mode, old, new, _] = fields[..] else { return None };
            let blob =
                |mode, hash: &str| (!["000000", "160000"].contains(&mode)).then(|| hash.into());
            Some(ChangedFile {
                path: OsStr::from_bytes(&pair[1]).into(),
                old: blob(old_mode, old),
                new: blob(new_mode, new),
                is_submodule: [old_mode, new_mode].contains(&"160000"),
            })
        };
        Ok(entries.chunks_exact(2).filter_map(file).collect())
    }

    /// Which version of each file the work tree has. Git's filters and line-end conversions are
    /// taken into account.
    pub fn contents(&self, files: &[&ChangedFile]) -> Result<Vec<Content>> {
        let kind = |file: &ChangedFile| {
            self.top.join(&file.path).symlink_metadata().ok().map(|found| found.file_type())
        };
        let kinds: Vec<_> =
            files.iter().map(|file| kind(file).filter(|kind| !kind.is_dir())).collect();
        let regular =
            files.iter().zip(&kinds).filter(|(_, kind)| kind.is_some_and(|kind| kind.is_file()));
        let regular: Vec<_> = regular.map(|(file, _)| file.path.as_os_str()).collect();
        let mut hashes = String::new();
        for paths in regular.chunks(PATHS_AT_ONCE) {
            hashes += &self.ask(&[&["hash-object", "--"].map(OsStr::new), paths].concat())?;
            hashes.push('\n');
        }
        let mut hashes = hashes.lines();
        let content = |(file, kind): (&&ChangedFile, Option<fs::FileType>)| match kind {
            None => Ok(Content::Missing),
            Some(kind) if kind.is_file() => self.content_of_file(file, hashes.next()),
            Some(kind) if kind.is_symlink() => self.content_of_link(file),
            Some(_) => Ok(Content::Other),
        };
        files.iter().zip(kinds).map(content).collect()
    }

    fn content_of_file(&self, file: &ChangedFile, hash: Option<&str>) -> Result<Content> {
        if let Some(content) = file.version_with(hash) {
            return Ok(content);
        }
        let Some(new) = &file.new else { return Ok(Content::Other) };
        let path = self.top.join(&file.path);
        let found = fs::read(&path).doing("read", &path)?;
        if found.is_empty() {
            return Ok(Content::Partial);
        }
        let mut named = OsString::from("--path=");
        named.push(&file.path);
        let arguments = ["cat-file".as_ref(), "--filters".as_ref(), &*named, new.as_ref()];
        Ok(match self.output(self.command(&arguments))?.strip_prefix(&found[..]) {
            Some([]) => Content::New,
            Some(_) => Content::Partial,
            None => Content::Other,
        })
    }

    fn content_of_link(&self, file: &ChangedFile) -> Result<Content> {
        let path = self.top.join(&file.path);
        let target = fs::read_link(&path).doing("read", &path)?.into_os_string().into_vec();
        let hash = self.ask_with(&["hash-object", "--stdin"], target)?;
        Ok(file.version_with(Some(&hash)).unwrap_or(Content::Other))
    }

    /// The first of these files that a checkout has failed to write.
    pub fn first_unwritten<'f>(
        &self,
        files: &[&'f ChangedFile],
    ) -> Result<Option<&'f ChangedFile>> {
        let is_unwritten = |file: &ChangedFile, content| match content {
            Content::Missing => file.new.is_some(),
            Content::Old | Content::Partial => true,
            // Other content is no failure: a hook may have changed the file, and two names may be
            // one file on a disk that ignores case.
            Content::New | Content::Other => false,
        };
        let mut all = files.iter().copied().zip(self.contents(files)?);
        Ok(all.find(|&(file, content)| is_unwritten(file, content)).map(|(file, _)| file))
    }
}

impl ChangedFile {
    fn version_with(&self, hash: Option<&str>) -> Option<Content> {
        let versions = [(&self.new, Content::New), (&self.old, Content::Old)];
        let found = versions.into_iter().find(|(id, _)| id.is_some() && id.as_deref() == hash);
        found.map(|(_, content)| content)
    }
}
