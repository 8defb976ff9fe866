//! Resolves the revisions that the user gives to full hashes. One long-running `git cat-file`
//! process resolves any number of them.

use std::cell::RefCell;
use std::io::{BufRead, BufReader, Write};
use std::process::{Child, Stdio};

use crate::base::error::{Error, Result};
use crate::bisect::git::Git;

pub struct Revisions<'a> {
    git: &'a Git<'a>,
    reader: RefCell<Child>,
}

impl<'a> Revisions<'a> {
    pub fn new(git: &'a Git<'a>) -> Result<Self> {
        let mut command = git.command(&["cat-file", "--batch-check=%(objectname) found"]);
        let child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null());
        let reader = child.spawn().map_err(|error| Error::io("run git", error))?.into();
        Ok(Self { git, reader })
    }

    fn object(&self, name: &str) -> Result<Option<String>> {
        if name.contains('\n') {
            return Ok(None);
        }
        let (mut reader, mut line) = (self.reader.borrow_mut(), String::new());
        let Child { stdin: Some(input), stdout: Some(output), .. } = &mut *reader else {
            return Err(self.stopped_at(name));
        };
        let asked = input.write_all(format!("{name}\n").as_bytes());
        match asked.and_then(|()| BufReader::new(output).read_line(&mut line)) {
            Ok(1..) => Ok(line.strip_suffix(" found\n").map(str::to_owned)),
            _ => Err(self.stopped_at(name)),
        }
    }

    /// The full hash of a commit, if there is one of that name.
    pub fn find(&self, revision: &str) -> Result<Option<String>> {
        // The `^{commit}` suffix is added in a second lookup, since in a revision such as `:/text`
        // it would be read as part of the text.
        let object = self.object(revision)?;
        object.map_or(Ok(None), |object| self.object(&format!("{object}^{{commit}}")))
    }

    pub fn commit(&self, revision: &str) -> Result<String> {
        self.find(revision)?.ok_or_else(|| self.unknown(revision))
    }

    /// The commits that a revision or a range includes, and those that it excludes.
    pub fn range(&self, text: &str) -> Result<[Vec<String>; 2]> {
        // A single revision is resolved without starting a process, since the user may list
        // thousands of commits to skip.
        if !text.contains("..")
            && let Some(commit) = self.find(text)?
        {
            return Ok([vec![commit], Vec::new()]);
        } else if text.starts_with('-') {
            return Err(self.unknown(text));
        }
        let parsed = self.git.ask(&["rev-parse", text, "--"]).or_else(|error| {
            let ends = text.split("..").map(|end| end.trim_start_matches(['.', '^']));
            ends.filter(|end| !end.is_empty()).try_for_each(|end| self.commit(end).map(drop))?;
            Err(error)
        })?;
        let mut sides = [Vec::new(), Vec::new()];
        for line in parsed.lines().filter(|&line| line != "--") {
            let commit =
                self.find(line.trim_start_matches('^'))?.ok_or_else(|| self.unknown(text))?;
            sides[usize::from(line.starts_with('^'))].push(commit);
        }
        Ok(sides)
    }

    /// The error for when `git cat-file` has exited. It does that at some names that it cannot
    /// resolve, such as an `@{upstream}` that is not set, and `git rev-parse` then gives the
    /// reason.
    fn stopped_at(&self, name: &str) -> Error {
        let parsed = self.git.ask(&["rev-parse", "--verify", "--end-of-options", name]);
        parsed.err().unwrap_or_else(|| Error::Failed(format!("`git cat-file` stopped at {name:?}")))
    }

    fn unknown(&self, revision: &str) -> Error {
        let is_shallow = self.git.ask(&["rev-parse", "--is-shallow-repository"]);
        let hint = match is_shallow.as_deref() {
            Ok("true") => {
                "; this clone is shallow, and `git fetch --unshallow --tags` gets the rest"
            }
            _ => "",
        };
        Error::Invalid(format!("{revision:?} names no commit in this repository{hint}"))
    }
}

impl Drop for Revisions<'_> {
    fn drop(&mut self) {
        // `wait` closes the process's standard input first, which makes it exit.
        let _ = self.reader.get_mut().wait();
    }
}
