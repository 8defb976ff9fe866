//! Revisions as the user spells them. One `git cat-file` answers for any number of them.

use std::cell::RefCell;
use std::io::{BufRead, BufReader, Write};
use std::process::{Child, Stdio};

use crate::base::error::{Error, Result};
use crate::bisect::git::Git;

pub struct Revisions<'a> {
    git: &'a Git,
    reader: RefCell<Child>,
}

impl<'a> Revisions<'a> {
    pub fn new(git: &'a Git) -> Result<Self> {
        let mut command = git.command(&["cat-file", "--batch-check=%(objectname) found"]);
        let child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null());
        let reader = child.spawn().map_err(|error| Error::io("run git", error))?.into();
        Ok(Self { git, reader })
    }

    fn object(&self, name: &str) -> Option<String> {
        let (mut reader, mut line) = (self.reader.borrow_mut(), String::new());
        let input = reader.stdin.as_mut().filter(|_| !name.contains('\n'))?;
        input.write_all(format!("{name}\n").as_bytes()).ok()?;
        BufReader::new(reader.stdout.as_mut()?).read_line(&mut line).ok()?;
        line.strip_suffix(" found\n").map(str::to_owned)
    }

    /// The full hash of a commit.
    pub fn find(&self, revision: &str) -> Option<String> {
        // In two steps, since `:/text` takes all that follows it.
        self.object(&format!("{}^{{commit}}", self.object(revision)?))
    }

    pub fn commit(&self, revision: &str) -> Result<String> {
        self.find(revision).ok_or_else(|| self.unknown(revision))
    }

    /// The commits that a revision or a range includes, and those that it excludes.
    pub fn range(&self, text: &str) -> Result<[Vec<String>; 2]> {
        let parsed =
            (!text.starts_with('-')).then(|| self.git.ask(&["rev-parse", text, "--"]).ok());
        let Some(parsed) = parsed.flatten() else {
            let mut ends = text.split("..").filter(|end| !end.is_empty());
            return Err(self.unknown(ends.find(|end| self.find(end).is_none()).unwrap_or(text)));
        };
        let mut sides = [Vec::new(), Vec::new()];
        for line in parsed.lines().filter(|&line| line != "--") {
            let commit =
                self.find(line.trim_start_matches('^')).ok_or_else(|| self.unknown(text))?;
            sides[usize::from(line.starts_with('^'))].push(commit);
        }
        Ok(sides)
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
        // Waiting closes its input first.
        let _ = self.reader.get_mut().wait();
    }
}
