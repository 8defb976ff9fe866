//! Running the command in a folder of its own.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};
use std::sync::LazyLock;
use std::time::{Duration, Instant};

use serde_json::Value;

pub const KSPINE: &str = env!("CARGO_BIN_EXE_kspine");

/// With another PATH, a command by a bare name would need a fork of this large process.
static BASH: LazyLock<PathBuf> = LazyLock::new(|| {
    let folders = std::env::var_os("PATH").unwrap();
    let mut places = std::env::split_paths(&folders).map(|folder| folder.join("bash"));
    places.find(|place| place.is_absolute() && place.is_file()).expect("the tests need bash")
});

pub fn project(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// A file of the public data, which is not part of the project. A test that calls this fails without
/// the data, so it is marked `#[ignore = "needs public data"]`, by which `.ci/run` knows it.
#[track_caller]
pub fn public_data(name: &str) -> PathBuf {
    let folder =
        std::env::var_os("KSPINE_DATA").map_or_else(|| project("../shared/data"), PathBuf::from);
    let path = folder.join(name);
    assert!(
        path.exists(),
        "{} is missing; set KSPINE_DATA to the folder of the public data",
        path.display()
    );
    // The commands run in other folders.
    std::path::absolute(path).unwrap()
}

/// The size of a test: `small` in plain `cargo test`, and `full` with `KSPINE_FULL=1`. The small one
/// must still reach the code that the test is about.
pub fn size<T>(small: T, full: T) -> T {
    match std::env::var("KSPINE_FULL").as_deref() {
        Ok("1") => full,
        Ok("0" | "") | Err(_) => small,
        Ok(other) => panic!("KSPINE_FULL is {other:?}, but must be 0 or 1"),
    }
}

/// The rounds of a property test. `KSPINE_ROUNDS=10` runs ten times as many.
pub fn rounds(usual: usize) -> usize {
    usual * std::env::var("KSPINE_ROUNDS").map_or(1, |factor| factor.parse().unwrap())
}

pub struct Dir(tempfile::TempDir);

impl Dir {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) -> &Self {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), content).unwrap();
        self
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn json(&self, name: &str) -> Value {
        serde_json::from_str(&self.read(name)).unwrap()
    }

    pub fn list(&self, name: &str) -> BTreeSet<String> {
        let entries = std::fs::read_dir(self.path(name)).into_iter().flatten();
        entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect()
    }

    /// A shell script, with `kspine` on the path and the project in `$PROJECT`.
    pub fn command(&self, script: &str) -> Command {
        let path = format!(
            "{}:{}",
            Path::new(KSPINE).parent().unwrap().display(),
            std::env::var("PATH").unwrap()
        );
        let mut command = Command::new(&*BASH);
        command
            .args(["-euo", "pipefail", "-c", script])
            .current_dir(self.0.path())
            .env("PATH", path);
        // The tester's own settings must not change what git does.
        command.env("GIT_CONFIG_GLOBAL", "/dev/null").env("GIT_CONFIG_NOSYSTEM", "1");
        command.env("PROJECT", project("")).env("TMPDIR", self.0.path()).stdin(Stdio::null());
        command
    }

    pub fn run(&self, script: &str) -> Output {
        self.command(script).output().unwrap()
    }

    /// The standard output and error of a script that must succeed.
    #[track_caller]
    pub fn both(&self, script: &str) -> (String, String) {
        let output = self.run(script);
        assert!(output.status.success(), "{script}\n{}\n{}", output.status, text(&output.stderr));
        (text(&output.stdout), text(&output.stderr))
    }

    #[track_caller]
    pub fn ok(&self, script: &str) -> String {
        self.both(script).0
    }

    #[track_caller]
    pub fn ok_json(&self, script: &str) -> Value {
        serde_json::from_str(&self.ok(script)).unwrap()
    }

    /// The script must exit with `code`, and a message that holds every part.
    #[track_caller]
    pub fn exits(&self, code: i32, script: &str, parts: &[&str]) {
        let output = self.run(script);
        let message = text(&output.stderr);
        assert_eq!(output.status.code(), Some(code), "{script}\n{message}");
        assert_holds(&message, parts);
    }

    #[track_caller]
    pub fn fails(&self, script: &str, parts: &[&str]) {
        self.exits(1, script, parts);
    }
}

pub fn text(bytes: &[u8]) -> String {
    String::from_utf8_lossy(bytes).into_owned()
}

#[track_caller]
pub fn assert_holds(text: &str, parts: &[&str]) {
    for part in parts {
        assert!(text.contains(part), "{part:?} is not in: {text}");
    }
}

/// The rows of a CSV text, less its header.
pub fn rows(csv: &str) -> Vec<Vec<String>> {
    let records = csv::Reader::from_reader(csv.as_bytes()).into_records();
    records.map(|record| record.unwrap().iter().map(str::to_owned).collect()).collect()
}

#[track_caller]
pub fn wait_until(mut condition: impl FnMut() -> bool) {
    let started = Instant::now();
    while !condition() {
        assert!(started.elapsed() < Duration::from_secs(120), "it never happened");
        std::thread::sleep(Duration::from_millis(2));
    }
}

pub fn signal(child: &std::process::Child, signal: rustix::process::Signal) {
    rustix::process::kill_process(rustix::process::Pid::from_child(child), signal).unwrap();
}
