//! Calling the user's own `git`, so that their hooks, filters and settings hold.

use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use crate::base::error::{Error, Result};
use crate::session::input_file;

/// Those that would lead git from a scratch work tree back to the user's. Hooks have them set.
pub const REDIRECTIONS: [&str; 3] = ["GIT_DIR", "GIT_WORK_TREE", "GIT_INDEX_FILE"];

#[derive(Clone)]
pub struct Git {
    /// Where it runs, which git keeps even if a checkout leaves it empty.
    pub folder: PathBuf,
    /// The top of the work tree, or the repository itself if it has none.
    pub top: PathBuf,
    /// The repository's folder for this work tree, such as `.git`.
    pub own: PathBuf,
    pub is_bare: bool,
    is_scratch: bool,
}

impl Git {
    /// The repository that the process is in.
    pub fn here() -> Result<Self> {
        let folder =
            std::env::current_dir().map_err(|error| Error::io("find this folder", error))?;
        let (top, own) = (folder.clone(), PathBuf::new());
        let git = Self { folder, top, own, is_bare: false, is_scratch: false };
        let own = git.path(&["--absolute-git-dir"])?;
        let is_bare = git.ask(&["rev-parse", "--is-bare-repository"])? == "true";
        let top = if is_bare { own.clone() } else { git.path(&["--show-toplevel"])? };
        Ok(Self { top, own, is_bare, ..git })
    }

    pub fn at_top(&self) -> Self {
        Self { folder: self.top.clone(), ..self.clone() }
    }

    pub fn in_scratch(&self, top: &Path) -> Self {
        Self { folder: top.into(), top: top.into(), is_scratch: true, ..self.clone() }
    }

    pub fn command(&self, arguments: &[impl AsRef<OsStr>]) -> Command {
        let mut git = Command::new("git");
        git.current_dir(if self.folder.is_dir() { &self.folder } else { &self.top });
        git.args(arguments).stdin(Stdio::null());
        REDIRECTIONS.iter().filter(|_| self.is_scratch).for_each(|name| _ = git.env_remove(name));
        git
    }

    /// What it prints, without the last line's end.
    pub fn ask(&self, arguments: &[impl AsRef<OsStr>]) -> Result<String> {
        Ok(String::from_utf8_lossy(&output(&mut self.command(arguments))?).into())
    }

    pub fn ask_with(&self, arguments: &[&str], input: &str) -> Result<String> {
        let input = input_file(input).map_err(|error| Error::io("write git's input", error))?;
        Ok(String::from_utf8_lossy(&output(self.command(arguments).stdin(input))?).into())
    }

    /// A path that `git rev-parse` gives.
    pub fn path(&self, arguments: &[&str]) -> Result<PathBuf> {
        let printed = output(self.command(&["rev-parse"]).args(arguments))?;
        Ok(self.folder.join(OsStr::from_bytes(&printed)))
    }

    /// For work that must not stop half way. Ctrl-C does not reach it, and it cannot prompt.
    pub fn change(&self, arguments: &[impl AsRef<OsStr>]) -> Result<()> {
        output(self.command(arguments).process_group(0).env("GIT_TERMINAL_PROMPT", "0")).map(drop)
    }

    pub fn subject(&self, commit: &str) -> String {
        let printed =
            self.ask(&["rev-list", "-1", "--format=%s", commit, "--"]).unwrap_or_default();
        printed.lines().nth(1).unwrap_or_default().replace(char::is_control, " ")
    }

    /// The start of its hash, and its subject.
    pub fn show(&self, commit: &str) -> String {
        format!("{commit:.12} ({})", self.subject(commit))
    }
}

fn output(git: &mut Command) -> Result<Vec<u8>> {
    let mut output = git.output().map_err(|error| Error::io("run git", error))?;
    let said = String::from_utf8_lossy(&output.stderr);
    let verb = git.get_args().next().unwrap_or_default();
    // Some versions check out what they can, and succeed.
    if !output.status.success() || (verb == "checkout" && said.contains("error: unable to ")) {
        let said =
            if said.trim().is_empty() { output.status.to_string() } else { said.trim().into() };
        return Err(Error::Failed(format!("`git {}` failed: {said}", verb.display())));
    }
    output.stdout.pop_if(|last| *last == b'\n');
    Ok(output.stdout)
}
