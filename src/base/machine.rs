//! A description of this machine and this build, to go with timings.

use serde::{Deserialize, Serialize};

#[derive(Clone, Serialize, Deserialize)]
pub struct Machine {
    pub host: String,
    pub processor: String,
    pub cores: usize,
    pub system: String,
    /// The version of kspine.
    pub version: String,
    /// The commit that kspine was built from, if the build could tell.
    #[serde(default)]
    pub commit: Option<String>,
}

pub const VERSION: &str = env!("CARGO_PKG_VERSION");
pub const COMMIT: Option<&str> = option_env!("KSPINE_COMMIT");

/// This kspine's version, followed by its commit if that is known: `0.1.0 (c1856ee012)`.
pub fn version_and_commit() -> String {
    with_commit(VERSION, COMMIT)
}

fn with_commit(version: &str, commit: Option<&str>) -> String {
    commit.map_or(version.to_owned(), |commit| format!("{version} ({commit})"))
}

fn processor() -> Option<String> {
    if cfg!(target_os = "macos") {
        let mut sysctl = std::process::Command::new("/usr/sbin/sysctl");
        return String::from_utf8(
            sysctl.args(["-n", "machdep.cpu.brand_string"]).output().ok()?.stdout,
        )
        .ok();
    }
    let facts = std::fs::read_to_string("/proc/cpuinfo").ok()?;
    Some(facts.lines().find(|line| line.starts_with("model name"))?.split_once(':')?.1.to_owned())
}

impl Machine {
    pub fn this() -> Self {
        let names = rustix::system::uname();
        let [host, system, release] =
            [names.nodename(), names.sysname(), names.release()].map(|name| name.to_string_lossy());
        let processor =
            processor().map(|name| name.trim().to_owned()).filter(|name| !name.is_empty());
        Self {
            host: host.into_owned(),
            processor: processor.unwrap_or_else(|| std::env::consts::ARCH.into()),
            cores: std::thread::available_parallelism().map_or(1, usize::from),
            system: format!("{system} {release}"),
            version: VERSION.into(),
            commit: COMMIT.map(str::to_owned),
        }
    }
}

impl std::fmt::Display for Machine {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let Self { host, processor, cores, system, version, commit } = self;
        let version = with_commit(version, commit.as_deref());
        let cores = super::words::counted(*cores as u64, "core", "cores");
        write!(f, "kspine {version} on {host} ({processor}, {cores}, {system})")
    }
}
