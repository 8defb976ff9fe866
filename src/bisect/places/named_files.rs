//! The user's files that a test command names by a relative path, such as `./check.sh`.
//!
//! The command runs at the top of a work tree. That may be a scratch work tree, or be at a commit
//! from before the script existed. So each such path is rewritten to start from the top, and the
//! file is copied into any work tree that lacks it.

use std::fs::{self, File, Permissions};
use std::io::Write;
use std::os::unix::fs::PermissionsExt;
use std::path::{Component, Path, PathBuf};
use std::time::{Duration, SystemTime};

use twox_hash::XxHash3_64;

use super::cleanup_log::{CleanupLog, remove_any};
use crate::base::error::{Context, Result};
use crate::bisect::git::Git;

/// A file that follows one of these words in a command is run as a script. A version number on the
/// word is ignored, and the empty word stands for the start of a command.
const RUNNERS: [&str; 14] = [
    "", "!", "bash", "dash", "env", "exec", "node", "perl", "php", "python", "ruby", "sh",
    "source", "zsh",
];

/// A file as it was when the bisection began.
pub struct MentionedFile {
    /// Relative to the top of the work tree.
    pub path: PathBuf,
    pub hash: u64,
    bytes: Vec<u8>,
    permissions: Permissions,
}

impl MentionedFile {
    pub fn copy_to(&self, top: &Path) -> Result<()> {
        let path = top.join(&self.path);
        let write = |mut file: File| {
            file.write_all(&self.bytes)?;
            file.set_permissions(self.permissions.clone())?;
            // The copy gets an old date, so that a build does not take it for an up-to-date
            // product.
            file.set_modified(SystemTime::UNIX_EPOCH + Duration::from_secs(1 << 29))
        };
        let folder = path.parent().map_or(Ok(()), fs::create_dir_all);
        let file = folder.and_then(|()| File::create_new(&path)).doing("write", &path)?;
        // A partial copy is removed now. Its hash would not match, so the cleanup would leave it.
        write(file).inspect_err(|_| _ = fs::remove_file(&path)).doing("write", &path)
    }
}

/// Removes the files that were copied into the user's work tree, except any that have been changed
/// since.
pub fn remove_copies(git: &Git<'_>, log: &CleanupLog) -> Result<()> {
    for (path, hash) in log.pending().copied_files {
        // A file that git now tracks is kept: the user may have checked out a commit that has it.
        if !is_listed(git, &[], &path)? {
            remove_if_same(&path, hash)?;
        }
    }
    log.forget(|pending| pending.copied_files.clear());
    Ok(())
}

pub fn remove_if_same(path: &Path, hash: u64) -> Result<()> {
    let is_same = fs::read(path).is_ok_and(|bytes| XxHash3_64::oneshot(&bytes) == hash);
    if is_same { remove_any(path) } else { Ok(()) }
}

/// Whether `git ls-files` with these options lists the file. A bare repository lists none.
fn is_listed(git: &Git<'_>, options: &[&str], path: &Path) -> Result<bool> {
    let mut list = git.at_top().command(&["--literal-pathspecs", "ls-files"]);
    list.args(options).arg("--").arg(path);
    Ok(!git.is_bare && !git.output(list)?.is_empty())
}

/// Returns the command, rewritten to run at the top of the work tree, and the files to copy. Those
/// are the scripts that it runs, and any other files that it names which git neither tracks nor
/// ignores. No other file is copied, since its absence from a commit may be what is tested.
pub fn locate(git: &Git<'_>, command: &str) -> Result<(String, Vec<MentionedFile>)> {
    let inside = git.folder.strip_prefix(&git.top).unwrap_or("".as_ref());
    let (mut moved, mut copied, mut files) = (String::new(), 0, Vec::<MentionedFile>::new());
    let mut before = String::new();
    for (start, word) in words(command) {
        let program = before.rsplit('/').next().unwrap_or_default();
        let is_run = RUNNERS
            .contains(&program.trim_end_matches(|c: char| c.is_numeric() || c == '.'))
            || before.contains('=');
        let is_users = word.starts_with('.') || is_run || !git.top.join(&word).exists();
        let mut path = PathBuf::from(&word);
        // A bare name at the start of a command is looked for on the PATH.
        let is_file = path.is_relative() && (!before.is_empty() || word.contains('/'));
        if is_file && is_users && !inside.as_os_str().is_empty() && git.folder.join(&word).is_file()
        {
            let folder = inside.to_string_lossy().replace('\'', r"'\''");
            moved += &format!("{}'{folder}'/", &command[copied..start]);
            (copied, path) = (start, inside.join(path));
        }
        let path = within(&path).filter(|path| is_file && git.top.join(path).is_file());
        if let Some(path) = path.filter(|path| files.iter().all(|file| file.path != *path)) {
            files.extend(read(git, path, is_run, word.starts_with("./"))?);
        }
        before = word;
    }
    Ok((moved + &command[copied..], files))
}

fn read(
    git: &Git<'_>,
    path: PathBuf,
    is_run: bool,
    may_run: bool,
) -> Result<Option<MentionedFile>> {
    let whole = git.top.join(&path);
    let permissions = whole.metadata().doing("read", &whole)?.permissions();
    let is_run = is_run || (may_run && permissions.mode() & 0o111 != 0);
    if !is_run && !is_listed(git, &["--others", "--exclude-standard"], &path)? {
        return Ok(None);
    }
    let bytes = fs::read(&whole).doing("read", &whole)?;
    // A compiled program (a file with a NUL byte) is not copied. It is what is being tested, and
    // each commit must build its own.
    let is_copied = !is_run || !bytes.contains(&0);
    Ok(is_copied.then(|| MentionedFile {
        path,
        hash: XxHash3_64::oneshot(&bytes),
        bytes,
        permissions,
    }))
}

/// Resolves the `.` and `..` in a relative path. Returns `None` if the path leads out of the folder
/// that it starts in.
fn within(path: &Path) -> Option<PathBuf> {
    path.components().try_fold(PathBuf::new(), |mut plain, part| match part {
        Component::Normal(name) => Some(plain.join(name)),
        Component::ParentDir => plain.pop().then_some(plain),
        _ => Some(plain),
    })
}

/// The words of a shell command without their quotes, each with the byte offset at which it starts.
/// An empty word marks the boundary between two commands.
fn words(command: &str) -> Vec<(usize, String)> {
    let (mut words, mut word, mut quote) = (Vec::new(), None::<(usize, String)>, None);
    let mut letters = command.char_indices();
    while let Some((at, mut letter)) = letters.next() {
        if quote.is_none() && " \t\n;&|()<>".contains(letter) {
            words.extend(word.take());
            if "\n;&|(".contains(letter) {
                words.push((at, String::new()));
            }
            continue;
        }
        let text = &mut word.get_or_insert((at, String::new())).1;
        match (quote, letter) {
            (None, '\'' | '"') => quote = Some(letter),
            (Some(open), _) if open == letter => quote = None,
            _ => {
                if letter == '\\' && quote.is_none() {
                    letter = letters.next().map_or(letter, |next| next.1);
                }
                text.push(letter);
            }
        }
    }
    words.into_iter().chain(word).collect()
}
