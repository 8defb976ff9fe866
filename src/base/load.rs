//! Measures processor time: that of this process, and that of everything else on the machine.

use std::time::Instant;

use nix::sys::resource::{UsageWho, getrusage};
use nix::sys::time::TimeValLike;

/// Systems count their busy time in coarse ticks, so a shorter span than this tells nothing.
const LEAST_SECONDS: f64 = 0.25;

/// The processor time so far of this process and of all the children that it has waited for.
pub fn processor_seconds() -> f64 {
    let usages = [UsageWho::RUSAGE_SELF, UsageWho::RUSAGE_CHILDREN].map(getrusage);
    let times = usages.into_iter().flatten().map(|usage| usage.user_time() + usage.system_time());
    times.map(|time| time.num_microseconds() as f64 / 1e6).sum()
}

/// Measures how busy other work keeps the machine, from the meter's start on.
pub struct LoadMeter {
    started: Instant,
    processor_seconds: f64,
    machine: MachineUsage,
}

impl LoadMeter {
    pub fn start() -> Self {
        let machine = MachineUsage::start();
        Self { started: Instant::now(), processor_seconds: processor_seconds(), machine }
    }

    /// The mean number of cores that other processes have used, to two decimals.
    pub fn finish(self) -> Option<f64> {
        let seconds = self.started.elapsed().as_secs_f64();
        let busy = self.machine.busy_cores().filter(|_| seconds >= LEAST_SECONDS)?;
        let others = busy - (processor_seconds() - self.processor_seconds) / seconds;
        Some((100.0 * others.max(0.0)).round() / 100.0)
    }
}

#[cfg(not(target_os = "macos"))]
struct MachineUsage(String);

#[cfg(not(target_os = "macos"))]
impl MachineUsage {
    fn start() -> Self {
        Self(std::fs::read_to_string("/proc/stat").unwrap_or_default())
    }

    fn busy_cores(self) -> Option<f64> {
        busy_cores_between(&self.0, &Self::start().0)
    }
}

/// The mean number of busy cores between two readings of `/proc/stat`. Time that the host of a
/// virtual machine has taken counts as busy.
#[cfg(not(target_os = "macos"))]
fn busy_cores_between(before: &str, after: &str) -> Option<f64> {
    // The first line has the ticks of user, nice, system, idle, iowait, irq, softirq and steal.
    let idle_and_all = |text: &str| {
        let ticks = text.split_whitespace().skip(1).take(8).map(|ticks| ticks.parse::<f64>().ok());
        let ticks = ticks.collect::<Option<Vec<_>>>()?;
        Some((ticks.get(3)? + ticks.get(4)?, ticks.iter().sum::<f64>()))
    };
    let ((idle_before, all_before), (idle, all)) = (idle_and_all(before)?, idle_and_all(after)?);
    let cores = after.lines().skip(1).filter(|line| line.starts_with("cpu")).count() as f64;
    (all > all_before).then(|| cores * (1.0 - (idle - idle_before) / (all - all_before)))
}

#[cfg(target_os = "macos")]
struct MachineUsage(sysinfo::System);

#[cfg(target_os = "macos")]
impl MachineUsage {
    fn start() -> Self {
        let mut system = sysinfo::System::new();
        system.refresh_cpu_usage();
        Self(system)
    }

    fn busy_cores(mut self) -> Option<f64> {
        self.0.refresh_cpu_usage();
        self.0.cpus().iter().map(|core| f64::from(core.cpu_usage()) / 100.0).reduce(|a, b| a + b)
    }
}

#[cfg(all(test, not(target_os = "macos")))]
mod tests {
    use super::busy_cores_between;

    #[test]
    fn stolen_time_is_busy_and_waiting_for_the_disk_is_not() {
        let stat = |ticks: &str| format!("cpu  {ticks} 7 7\ncpu0 1\ncpu1 1\nintr 5\n");
        let (before, after) = (stat("5 5 5 5 5 5 5 5"), stat("35 5 15 105 55 5 5 15"));
        assert_eq!(busy_cores_between(&before, &after), Some(0.5));
        assert_eq!(busy_cores_between(&before, &before), None);
        assert_eq!(busy_cores_between("", &after), None);
    }
}
