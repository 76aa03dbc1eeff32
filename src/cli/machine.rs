//! Our share of the machine: how many threads may run, and how much memory there is.
//!
//! The defaults respect CPU affinity, cgroups, `ulimit -v` and Make's job server.

use std::fs;
use std::path::Path;
use std::sync::{Mutex, PoisonError};

use proveprop::Tokens;

/// The job server's tokens that this process holds.
static TOKENS: Mutex<Vec<jobserver::Acquired>> = Mutex::new(Vec::new());

/// Make's job server.
#[derive(Debug)]
pub(crate) struct JobServer(jobserver::Client);

impl JobServer {
    /// Must be called before the process opens a pipe of its own.
    pub(crate) fn from_environment() -> Option<Self> {
        // SAFETY: the descriptors that the environment names are checked to be pipes, and are
        // duplicated, not owned.
        #[allow(unsafe_code)]
        let server = unsafe { jobserver::Client::from_env_ext(true) };
        server.client.ok().map(Self)
    }
}

impl Tokens for JobServer {
    fn take(&self) -> bool {
        let mut held = TOKENS.lock().unwrap_or_else(PoisonError::into_inner);
        self.0.try_acquire().ok().flatten().map(|token| held.push(token)).is_some()
    }

    fn give_back(&self) {
        TOKENS.lock().unwrap_or_else(PoisonError::into_inner).pop();
    }
}

/// The cores that we may use.
pub(crate) fn cores() -> usize {
    std::thread::available_parallelism().map_or(1, usize::from)
}

/// Gives the job server its tokens back, before the process ends in the middle of a check.
pub(crate) fn release_jobs() {
    TOKENS.lock().unwrap_or_else(PoisonError::into_inner).clear();
}

/// The bytes of this process that are in memory now.
pub(crate) fn memory_in_use() -> u64 {
    memory_stats::memory_stats().map_or(0, |usage| usage.physical_mem as u64)
}

/// The bytes that this process can use before the system ends or throttles it, if that is known.
pub(crate) fn memory_available() -> Option<u64> {
    // Stacks and the unused ends of growing vectors take address space but no memory.
    let address_space = address_space_limit().map(|bytes| bytes / 10 * 7);
    let installed = fs::read_to_string("/proc/meminfo").ok().and_then(|text| {
        let kilobytes = text.strip_prefix("MemTotal:")?.split_whitespace().next()?;
        Some(kilobytes.parse::<u64>().ok()? << 10)
    });
    let groups = fs::read_to_string("/proc/self/cgroup").unwrap_or_default();
    let group = cgroup_memory_limit(Path::new("/sys/fs/cgroup"), &groups);
    let physical = installed.into_iter().chain(group).map(|bytes| bytes / 10 * 9);
    physical.chain(address_space).min()
}

/// The least memory limit of the control groups in `membership` and their ancestors.
fn cgroup_memory_limit(mount: &Path, membership: &str) -> Option<u64> {
    let limit_of = |line: &str| {
        let (controllers, group) = line.split_once(':')?.1.split_once(":/")?;
        let (root, files): (_, &[&str]) = match controllers {
            // Beyond `memory.high` a process is not ended, but slowed almost to a halt.
            "" => (mount.to_owned(), &["memory.max", "memory.high"]),
            "memory" => (mount.join("memory"), &["memory.limit_in_bytes"]),
            _ => return None,
        };
        let folders = Path::new(group).ancestors().map(|group| root.join(group));
        let paths = folders.flat_map(|folder| files.iter().map(move |file| folder.join(file)));
        paths.filter_map(|path| fs::read_to_string(path).ok()?.trim().parse().ok()).min()
    };
    membership.lines().filter_map(limit_of).min()
}

fn address_space_limit() -> Option<u64> {
    let mut limit = libc::rlimit { rlim_cur: 0, rlim_max: 0 };
    // SAFETY: the pointer is to a live `rlimit`, which is all that the call writes.
    #[allow(unsafe_code)]
    let known = unsafe { libc::getrlimit(libc::RLIMIT_AS, &mut limit) } == 0;
    (known && limit.rlim_cur != libc::RLIM_INFINITY).then_some(limit.rlim_cur)
}

/// Under `ulimit -v`, keeps glibc from reserving 64 MB of address space for each thread.
pub(crate) fn spare_address_space() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    if let Some(bytes) = address_space_limit() {
        let arenas = (bytes >> 30).clamp(1, 64) as i32;
        // SAFETY: this only sets a tuning parameter, and no other thread exists yet.
        #[allow(unsafe_code)]
        unsafe {
            libc::mallopt(libc::M_ARENA_MAX, arenas);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_tightest_ancestor_sets_the_memory_limit() {
        let mount = tempfile::tempdir().unwrap();
        let write = |path: &str, text: &str| {
            let path = mount.path().join(path);
            fs::create_dir_all(path.parent().unwrap()).unwrap();
            fs::write(path, text).unwrap();
        };
        write("batch/memory.max", "5000\n");
        write("batch/job/memory.max", "max\n");
        write("batch/job/memory.high", "max\n");
        write("batch/soft/memory.high", "3000\n");
        write("batch/loose/memory.high", "6000\n");
        write("memory/old/memory.limit_in_bytes", "7000\n");
        let limit = |membership| cgroup_memory_limit(mount.path(), membership);
        assert_eq!(limit("0::/batch/job\n"), Some(5000));
        assert_eq!(limit("0::/batch/soft/step\n"), Some(3000));
        assert_eq!(limit("0::/batch/loose\n"), Some(5000));
        assert_eq!(limit("5:cpu:/batch\n4:memory:/old\n"), Some(7000));
        assert_eq!(limit("0::/elsewhere\n"), None);
    }
}
