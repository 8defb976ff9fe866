//! One work tree of a repository, and the git commands that run in it.
//!
//! Git's messages are never parsed, and a failure is never taken for an answer. A question whose
//! answer may be "none" goes through [`Git::look_up`], which reads only exit status 1 as "none".

use std::collections::HashMap;
use std::ffi::OsStr;
use std::io::{self, Write};
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};
use std::time::{Duration, Instant};

use super::process;
use crate::base::error::{Error, Result};
use crate::base::progress::Progress;

/// The environment variables that would point git from another work tree back to the user's. They
/// are set when kspine is run from a git hook.
pub const REDIRECTIONS: [&str; 3] = ["GIT_DIR", "GIT_WORK_TREE", "GIT_INDEX_FILE"];

/// Git's messages are put in English, like the messages of kspine that quote them. The character
/// set stays the user's, since searching commit messages needs it. Git is also told to take no lock
/// for a command that only reads, and never to ask for a password.
const ENVIRONMENT: [(&str, &str); 4] = [
    ("LANGUAGE", "C"),
    ("LC_MESSAGES", "C"),
    ("GIT_OPTIONAL_LOCKS", "0"),
    ("GIT_TERMINAL_PROMPT", "0"),
];

/// After an interrupt, a command has this long to finish by itself.
const GRACE: Duration = Duration::from_secs(1);

/// How many times the user has asked the bisection to stop.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub enum Interrupt {
    Never,
    /// The bisection stops, and restores the repository.
    Once,
    /// The bisection also gives up restoring the repository, if a git command hangs.
    Twice,
}

/// What git reported about a checkout. Success is no proof, since some versions of git check out
/// what they can and exit with 0.
pub struct CheckoutReport {
    pub result: Result<()>,
    /// What git printed on standard error, even if it succeeded.
    pub stderr: String,
    pub was_killed: bool,
}

#[derive(Clone)]
pub struct Git<'a> {
    /// The folder in which commands run. Git does not remove its working folder, even if a checkout
    /// leaves it empty.
    pub folder: PathBuf,
    /// The top of the work tree, or the repository itself if it has none.
    pub top: PathBuf,
    pub is_bare: bool,
    /// Whether this is a scratch work tree or a submodule, to which the user's `REDIRECTIONS` must
    /// not apply.
    is_other_tree: bool,
    interrupt: fn() -> Interrupt,
    /// The number of interrupts at which a running command is ended.
    ended_by: Interrupt,
    pub progress: &'a dyn Progress,
}

impl<'a> Git<'a> {
    /// The repository that the process is in.
    pub fn here(interrupt: fn() -> Interrupt, progress: &'a dyn Progress) -> Result<Self> {
        let folder =
            std::env::current_dir().map_err(|error| Error::io("find this folder", error))?;
        let git = Self {
            top: folder.clone(),
            folder,
            is_bare: false,
            is_other_tree: false,
            interrupt,
            ended_by: Interrupt::Once,
            progress,
        };
        let is_bare = git.ask(&["rev-parse", "--is-bare-repository"])? == "true";
        let top = git.path(&[if is_bare { "--absolute-git-dir" } else { "--show-toplevel" }])?;
        Ok(Self { top, is_bare, ..git })
    }

    pub fn at_top(&self) -> Self {
        Self { folder: self.top.clone(), ..self.clone() }
    }

    /// A handle for the scratch work tree or the submodule at `top`.
    pub fn in_other_tree(&self, top: &Path) -> Self {
        let (folder, top) = (top.into(), top.into());
        Self { folder, top, is_bare: false, is_other_tree: true, ..self.clone() }
    }

    /// A handle for the top of the submodule with this path. An empty path gives the top of this
    /// work tree.
    pub fn in_submodule(&self, path: &Path) -> Self {
        if path.as_os_str().is_empty() {
            self.at_top()
        } else {
            self.in_other_tree(&self.top.join(path))
        }
    }

    /// A handle for restoring the repository. Its commands are ended only by a second interrupt.
    pub fn for_cleanup(&self) -> Self {
        Self { ended_by: Interrupt::Twice, ..self.clone() }
    }

    pub fn command(&self, arguments: &[impl AsRef<OsStr>]) -> Command {
        let mut git = Command::new("git");
        git.current_dir(if self.folder.is_dir() { &self.folder } else { &self.top });
        git.args(arguments).envs(ENVIRONMENT).stdin(Stdio::null());
        for name in REDIRECTIONS {
            match std::env::var_os(name).and_then(|path| std::path::absolute(path).ok()) {
                // The path is made absolute, since a relative one would mean something else when
                // git runs at the top of the work tree.
                Some(path) if !self.is_other_tree && name != "GIT_INDEX_FILE" => {
                    git.env(name, path)
                }
                _ if self.is_other_tree => git.env_remove(name),
                _ => &mut git,
            };
        }
        git
    }

    /// Runs a command, and returns its output whatever its exit status is. Fails with
    /// `Error::Cancelled` if an interrupt ends it.
    fn run(&self, mut command: Command) -> Result<Output> {
        process::leave_terminal(&mut command);
        let (mut interrupted, mut has_explained) = (None, false);
        let should_end = || {
            let interrupt = (self.interrupt)();
            let is_late = interrupt != Interrupt::Never
                && interrupted.get_or_insert_with(Instant::now).elapsed() > GRACE;
            if is_late && interrupt < self.ended_by && !std::mem::replace(&mut has_explained, true)
            {
                self.progress.notice(
                    "Putting the work tree back. If git hangs, press Ctrl-C again; the next \
                     `kspine bisect` then does the rest.",
                );
            }
            is_late && interrupt >= self.ended_by
        };
        let output = process::run(command, should_end);
        output.map_err(|error| Error::io("run git", error))?.ok_or(Error::Cancelled)
    }

    /// Runs a command and returns its standard output, or an error if it does not succeed.
    pub fn output(&self, command: Command) -> Result<Vec<u8>> {
        let is_verb = |argument: &&OsStr| !argument.as_bytes().starts_with(b"-");
        let verb = command.get_args().find(is_verb).unwrap_or_default().to_owned();
        let output = self.run(command)?;
        if output.status.success() { Ok(output.stdout) } else { Err(failure(&verb, &output)) }
    }

    pub fn checkout(&self, arguments: &[&str], input: Stdio) -> CheckoutReport {
        // If git recursed into submodules, it would overwrite whatever has been edited in them.
        let mut command = self.command(&["checkout", "--quiet", "--no-recurse-submodules"]);
        command.args(arguments).arg("--").stdin(input);
        match self.run(command) {
            Ok(output) => CheckoutReport {
                result: if output.status.success() {
                    Ok(())
                } else {
                    Err(failure("checkout".as_ref(), &output))
                },
                was_killed: output.status.code().is_none_or(|code| code > 128),
                stderr: text(output.stderr),
            },
            Err(error) => CheckoutReport {
                was_killed: matches!(error, Error::Cancelled),
                result: Err(error),
                stderr: String::new(),
            },
        }
    }

    /// Runs git with these arguments, and returns its output without the final line break.
    pub fn ask(&self, arguments: &[impl AsRef<OsStr>]) -> Result<String> {
        self.output(self.command(arguments)).map(text)
    }

    /// As `ask`, with `input` as the standard input. It goes through a pipe and not a file, since
    /// the disk may be full.
    pub fn ask_with(&self, arguments: &[&str], input: impl Into<Vec<u8>>) -> Result<String> {
        let failed = |error| Error::io("write git's input", error);
        let ((reader, mut writer), input) = (io::pipe().map_err(failed)?, input.into());
        // An error in writing is ignored: if git stops reading, its exit status tells why.
        std::thread::Builder::new().spawn(move || writer.write_all(&input)).map_err(failed)?;
        let mut command = self.command(arguments);
        command.stdin(reader);
        self.output(command).map(text)
    }

    /// As `ask`, for a command that exits with 1 if what it looks for does not exist. That gives
    /// `None`.
    pub fn look_up(&self, arguments: &[&str]) -> Result<Option<String>> {
        let output = self.run(self.command(arguments))?;
        match output.status.code() {
            Some(0) => Ok(Some(text(output.stdout))),
            Some(1) => Ok(None),
            _ => Err(failure(arguments[0].as_ref(), &output)),
        }
    }

    /// The NUL-separated entries that a command prints. The arguments must include `-z`.
    pub fn entries(&self, arguments: &[impl AsRef<OsStr>]) -> Result<Vec<Vec<u8>>> {
        let printed = self.output(self.command(arguments))?;
        Ok(printed
            .split(|&byte| byte == 0)
            .filter(|entry| !entry.is_empty())
            .map(Vec::from)
            .collect())
    }

    /// A path that `git rev-parse` gives.
    pub fn path(&self, arguments: &[&str]) -> Result<PathBuf> {
        let mut printed = self.output(self.command(&[&["rev-parse"], arguments].concat()))?;
        printed.pop_if(|last| *last == b'\n');
        Ok(self.folder.join(OsStr::from_bytes(&printed)))
    }

    /// The full hash of a commit, if there is one of that name.
    pub fn find_commit(&self, name: &str) -> Result<Option<String>> {
        self.look_up(&["rev-parse", "--quiet", "--verify", &format!("{name}^{{commit}}")])
    }

    pub fn head_commit(&self) -> Result<String> {
        self.ask(&["rev-parse", "--verify", "HEAD"])
    }

    /// The branch that is checked out, or else the commit.
    pub fn head_name(&self) -> Result<String> {
        let reference = self.look_up(&["symbolic-ref", "--quiet", "HEAD"])?;
        let branch = reference.as_deref().and_then(|name| name.strip_prefix("refs/heads/"));
        branch.map_or_else(|| self.head_commit(), |branch| Ok(branch.to_owned()))
    }

    /// The subject of each commit, by its full hash.
    pub fn subjects(&self, commits: &[&str]) -> Result<HashMap<String, String>> {
        let arguments =
            ["rev-list", "--no-walk", "--stdin", "--format=oneline", "--encoding=UTF-8"];
        let listed = self.ask_with(&arguments, commits.join("\n") + "\n")?;
        let lines = listed.lines().map(|line| line.split_once(' ').unwrap_or((line, "")));
        Ok(lines.map(|(hash, rest)| (hash.into(), rest.replace(char::is_control, " "))).collect())
    }

    /// For a message: the start of a commit's hash, and its subject if git gives that.
    pub fn show(&self, commit: &str) -> String {
        match self.subjects(&[commit]).ok().and_then(|mut subjects| subjects.remove(commit)) {
            Some(subject) => format!("{commit:.12} ({subject})"),
            None => format!("{commit:.12}"),
        }
    }
}

fn text(mut printed: Vec<u8>) -> String {
    printed.pop_if(|last| *last == b'\n');
    String::from_utf8_lossy(&printed).into()
}

fn failure(verb: &OsStr, output: &Output) -> Error {
    let said = String::from_utf8_lossy(&output.stderr);
    let said = if said.trim().is_empty() { output.status.to_string() } else { said.trim().into() };
    Error::Failed(format!("`git {}` failed: {said}", verb.display()))
}
