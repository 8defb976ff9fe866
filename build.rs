//! Finds the commit that is being built, so that two builds of one version can be told apart.

use std::path::Path;
use std::process::Command;

/// The files that the program is built from.
const SOURCES: [&str; 4] = ["src", "build.rs", "Cargo.toml", "Cargo.lock"];

/// How many digits of a commit's hash are shown.
const DIGITS: usize = 10;

fn git(arguments: &[&str]) -> Option<String> {
    let output = Command::new("git").arg("--no-optional-locks").args(arguments).output().ok()?;
    output.status.success().then(|| String::from_utf8_lossy(&output.stdout).trim().to_owned())
}

/// The commit of a git checkout, and whether its sources have been edited.
fn from_checkout() -> Option<(String, bool)> {
    // A copy of kspine inside another project must not take that project's commit.
    git(&["rev-parse", "--show-prefix"]).filter(String::is_empty)?;
    // A commit that changes no source is not worth building the tests again.
    if std::env::var("PROFILE").is_ok_and(|profile| profile == "release") {
        for name in ["HEAD", "logs/HEAD", "reftable"] {
            watch(&git(&["rev-parse", "--git-path", name])?);
        }
    }
    let edits = git(&[&["status", "--porcelain", "--"], &SOURCES[..]].concat())?;
    Some((git(&["rev-parse", "HEAD"])?, !edits.is_empty()))
}

/// The same for a crate that `cargo package` has made.
fn from_package() -> Option<(String, bool)> {
    let record = std::fs::read_to_string(".cargo_vcs_info.json").ok()?;
    let hash = record.split('"').skip_while(|&word| word != "sha1").nth(2)?;
    Some((hash.to_owned(), record.contains("\"dirty\": true")))
}

/// Has Cargo run this script again when `path` changes. A missing path would count as changed always.
fn watch(path: &str) {
    if Path::new(path).exists() {
        println!("cargo::rerun-if-changed={path}");
    }
}

fn main() {
    SOURCES.into_iter().for_each(watch);
    if let Some((hash, is_edited)) = from_package().or_else(from_checkout) {
        let mark = if is_edited { "-edited" } else { "" };
        println!("cargo::rustc-env=KSPINE_COMMIT={hash:.DIGITS$}{mark}");
    }
}
