//! Measures how much memory this process has used and can still get, and allocates large tables.
//!
//! The memory that is left is the least of three figures: the machine's available memory, on Linux
//! or macOS; the unused part of the limit of the process's control group or of any ancestor group,
//! which covers containers and most clusters; and the unused part of a Slurm job's
//! `SLURM_MEM_PER_NODE`, or of `SLURM_MEM_PER_CPU` times its cores. On Linux, measuring reads a few
//! small files, and large tables ask for huge pages.

use std::path::Path;

use nix::sys::resource::{UsageWho, getrusage};

/// The bytes that are still available to this process, including for the page cache of its files.
/// This is the least of what the machine, any control group and any Slurm job allow.
pub fn available() -> Option<u64> {
    let variable = |name: &str| std::env::var(name).ok()?.parse().ok();
    let job = slurm_limit(variable).map(|limit| limit.saturating_sub(anonymous().unwrap_or(0)));
    [machine(), control_groups(Path::new("/")), job].into_iter().flatten().min()
}

/// The bytes of resident anonymous memory (not mapped files), if the system reports them.
pub fn anonymous() -> Option<u64> {
    anonymous_of("self")
}

/// The same for the process with this id.
pub fn anonymous_of(process: impl std::fmt::Display) -> Option<u64> {
    kibibytes(&format!("/proc/{process}/status"), "RssAnon:")
}

/// Runs `work`, and returns its result with the process's peak anonymous memory during the call.
/// The system does not record that peak, so a thread samples the memory every 10 ms.
pub fn peak_during<T>(work: impl FnOnce() -> T) -> (T, Option<u64>) {
    // What earlier work has freed would otherwise count towards the peak.
    release_freed();
    peak_and_samples_during(work, || ())
}

/// The same without first releasing freed memory, and that thread also calls `sample` each time.
pub fn peak_and_samples_during<T>(
    work: impl FnOnce() -> T,
    mut sample: impl FnMut() + Send,
) -> (T, Option<u64>) {
    let (working, ended) = crossbeam_channel::bounded::<()>(0);
    std::thread::scope(|scope| {
        let watcher = std::thread::Builder::new().spawn_scoped(scope, || {
            let mut waits = || {
                sample();
                ended
                    .recv_timeout(std::time::Duration::from_millis(10))
                    .is_err_and(|why| why.is_timeout())
            };
            std::iter::successors(anonymous(), |_| waits().then(anonymous).flatten()).max()
        });
        let result = work();
        drop(working);
        (result, watcher.ok().and_then(|watcher| watcher.join().ok()).flatten())
    })
}

/// The peak resident memory of this process so far, in bytes.
pub fn peak_resident() -> Option<u64> {
    // Prefer `/proc`: on Linux, `getrusage` also counts the peak of the process that started this
    // one.
    kibibytes("/proc/self/status", "VmHWM:").or_else(|| {
        let unit = if cfg!(target_vendor = "apple") { 1 } else { 1024 };
        Some(getrusage(UsageWho::RUSAGE_SELF).ok()?.max_rss() as u64 * unit)
    })
}

/// Allocates a table of zeros that the caller will fill. On Linux it asks for huge pages, which
/// saves a page fault for every 4 KiB and most of the cost of address translation.
pub fn zeroed<T: bytemuck::Zeroable>(length: usize) -> Vec<T> {
    ask_for_huge_pages(bytemuck::zeroed_vec(length))
}

/// As [`zeroed`], but every entry is `value`.
pub fn filled<T: Clone>(value: T, length: usize) -> Vec<T> {
    let mut table = with_room(length);
    table.resize(length, value);
    table
}

/// An empty `Vec` with capacity for `length` items. Like [`zeroed`], it asks for huge pages.
pub fn with_room<T>(length: usize) -> Vec<T> {
    ask_for_huge_pages(Vec::with_capacity(length))
}

/// Returns freed memory to the system. glibc keeps what a thread has freed for that thread, even after
/// the thread has ended.
#[allow(unsafe_code)]
pub fn release_freed() {
    // SAFETY: this only gives back memory that is not allocated.
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    unsafe {
        nix::libc::malloc_trim(0);
    }
}

/// The bytes in a huge page.
const HUGE_PAGE: usize = 2 << 20;

/// Writes to each page of a table of zeros, so that the page faults happen now and not when the
/// table is first used. Stops early once `is_late` returns true.
pub fn touch(zeros: &mut [u8], is_late: &dyn Fn() -> bool) {
    for piece in zeros.chunks_mut(HUGE_PAGE).take_while(|_| !is_late()) {
        piece.iter_mut().step_by(4 << 10).for_each(|byte| *byte = std::hint::black_box(0));
    }
}

/// Passes the bytes of `table` to `take`, a few huge pages at a time. On Linux those are then
/// returned to the system, so copying a table this way needs almost no extra memory.
#[allow(unsafe_code)]
pub fn drain<T: bytemuck::Pod, E>(
    mut table: Vec<T>,
    mut take: impl FnMut(&[u8]) -> Result<(), E>,
) -> Result<(), E> {
    let bytes: &mut [u8] = bytemuck::cast_slice_mut(&mut table);
    let padding = (bytes.as_ptr().addr().wrapping_neg() % HUGE_PAGE).min(bytes.len());
    take(&bytes[..padding])?;
    for piece in bytes[padding..].chunks_mut(8 * HUGE_PAGE) {
        take(piece)?;
        #[cfg(target_os = "linux")]
        if piece.len().is_multiple_of(HUGE_PAGE) {
            let advice = rustix::mm::Advice::LinuxDontNeed;
            // SAFETY: these are whole pages of the table, which this function may overwrite. The
            // advice only turns them into zeros.
            let _ = unsafe { rustix::mm::madvise(piece.as_mut_ptr().cast(), piece.len(), advice) };
        }
    }
    Ok(())
}

#[allow(unsafe_code)]
fn ask_for_huge_pages<T>(table: Vec<T>) -> Vec<T> {
    #[cfg(target_os = "linux")]
    {
        let start = table.as_ptr().cast::<u8>().cast_mut();
        let padding = start.addr().wrapping_neg() % HUGE_PAGE;
        let length =
            (table.capacity() * size_of::<T>()).saturating_sub(padding) / HUGE_PAGE * HUGE_PAGE;
        if length > 0 {
            let advice = rustix::mm::Advice::LinuxHugepage;
            // SAFETY: the range lies within the table, and this advice changes none of its content.
            let _ = unsafe { rustix::mm::madvise(start.add(padding).cast(), length, advice) };
        }
    }
    table
}

/// The number after `key` at the start of a line.
fn field(text: &str, key: &str) -> Option<u64> {
    text.lines().find_map(|line| line.strip_prefix(key)?.split_whitespace().next()?.parse().ok())
}

fn kibibytes(path: &str, key: &str) -> Option<u64> {
    Some(field(&std::fs::read_to_string(path).ok()?, key)? << 10)
}

#[cfg(not(target_os = "macos"))]
fn machine() -> Option<u64> {
    kibibytes("/proc/meminfo", "MemAvailable:")
}

#[cfg(target_os = "macos")]
fn machine() -> Option<u64> {
    let mut system = sysinfo::System::new();
    system.refresh_memory();
    // Use total minus used memory, because the figure that macOS calls available includes the
    // active memory of other programs.
    system.total_memory().checked_sub(system.used_memory()).filter(|_| system.total_memory() > 0)
}

/// The memory limit of the Slurm job in bytes, from its environment variables. It is needed because
/// some clusters enforce a job's limit by watching its resident memory, with no control group.
fn slurm_limit(variable: impl Fn(&str) -> Option<u64>) -> Option<u64> {
    let by_core = || variable("SLURM_MEM_PER_CPU")?.checked_mul(variable("SLURM_CPUS_ON_NODE")?);
    // In Slurm, a limit of 0 means all the memory of the node.
    variable("SLURM_MEM_PER_NODE").or_else(by_core).filter(|&mib| mib > 0)?.checked_mul(1 << 20)
}

/// The fewest unused bytes under the memory limit of this process's control group or of any
/// ancestor group, in cgroup version 1 or 2. The page cache counts as unused, since the system can
/// reclaim it. `root` is the root of the file system, which tests replace.
fn control_groups(root: &Path) -> Option<u64> {
    let read = |path: &Path| std::fs::read_to_string(path).ok();
    let unused = |group: &Path| {
        let limits = ["memory.max", "memory.high", "memory.limit_in_bytes"];
        let limit = limits.iter().filter_map(|name| field(&read(&group.join(name))?, "")).min()?;
        let stat = read(&group.join("memory.stat")).unwrap_or_default();
        let used = |keys: [&str; 2]| Some(field(&stat, keys[0])? + field(&stat, keys[1])?);
        let used = used(["total_rss ", "total_shmem "]).or_else(|| used(["anon ", "shmem "]));
        Some(limit.saturating_sub(used.unwrap_or(0)))
    };
    let least_unused = |line: &str| {
        let (controllers, group) = line.split_once(':')?.1.split_once(":/")?;
        let mount = root.join("sys/fs/cgroup").join(controllers);
        let has_memory = controllers.split(',').any(|name| matches!(name, "" | "memory"));
        let groups = Path::new(group).ancestors().filter(|_| has_memory);
        groups.filter_map(|group| unused(&mount.join(group))).min()
    };
    read(&root.join("proc/self/cgroup"))?.lines().filter_map(least_unused).min()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn unused(files: &[(&str, &str)]) -> Option<u64> {
        let root = tempfile::tempdir().unwrap();
        for (name, text) in files {
            let path = root.path().join(name);
            std::fs::create_dir_all(path.parent().unwrap()).unwrap();
            std::fs::write(path, text).unwrap();
        }
        control_groups(root.path())
    }

    #[test]
    fn the_tightest_control_group_above_the_process_counts() {
        let version_2 = [
            ("proc/self/cgroup", "0::/job/step\n"),
            ("sys/fs/cgroup/job/step/memory.max", "max\n"),
            ("sys/fs/cgroup/job/step/memory.high", "9500\n"),
            ("sys/fs/cgroup/job/memory.max", "9000\n"),
            ("sys/fs/cgroup/job/memory.stat", "anon 1000\nfile 7000\nshmem 200\nanon_thp 5\n"),
        ];
        assert_eq!(unused(&version_2), Some(7800));
        assert_eq!(unused(&version_2[..3]), Some(9500));
        assert_eq!(unused(&version_2[..2]), None);
        // A container sees its own group at the root of the mount, whatever path
        // `/proc/self/cgroup` gives for it.
        let version_1 = [
            ("proc/self/cgroup", "5:cpu,cpuacct:/other\n4:memory:/docker/abc\n0::/\n"),
            ("sys/fs/cgroup/memory/memory.limit_in_bytes", "5000\n"),
            ("sys/fs/cgroup/memory/memory.stat", "shmem 1\ntotal_rss 300\ntotal_shmem 20\n"),
        ];
        assert_eq!(unused(&version_1), Some(4680));
    }

    #[test]
    fn a_slurm_limit_is_by_node_or_by_core() {
        let limit = |set: &[(&str, u64)]| {
            slurm_limit(|name| set.iter().find(|pair| pair.0 == name).map(|pair| pair.1))
        };
        assert_eq!(limit(&[("SLURM_MEM_PER_NODE", 2048)]), Some(2 << 30));
        assert_eq!(limit(&[("SLURM_MEM_PER_CPU", 512), ("SLURM_CPUS_ON_NODE", 6)]), Some(3 << 30));
        assert_eq!(limit(&[("SLURM_MEM_PER_NODE", 0)]), None);
    }
}
