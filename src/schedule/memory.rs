//! Watches the size of the process: whether workers may grow, and which to drop when memory is short.
//!
//! Workers estimate their size only between queries, and one query can outgrow any estimate. So
//! the growth of the process is measured too, and put down to the workers that were running.

use std::collections::BTreeMap;

use super::policy::is_job;
use super::pool::{TaskId, seconds};
use crate::options::Options;

/// The bytes of this process that are in memory now.
pub(super) fn resident_bytes(_options: &Options) -> u64 {
    #[cfg(test)]
    if let Some(planted) = _options.planted.resident_bytes {
        return planted();
    }
    memory_stats::memory_stats().map_or(0, |usage| usage.physical_mem as u64)
}

/// What a run may take for each of its cores, and what each second of a core adds to that. Most
/// runs are short, and many share a machine.
const ALLOWANCE_PER_CORE: f64 = 550e6;
const ALLOWANCE_PER_SECOND: f64 = 25e6;
/// A run on one core has the same workers as one on two.
const LEAST_CORES: usize = 2;
/// About what a worker takes at once, for each node of its system: a copy of a solver, or a solver's
/// tables as they double. That much of the allowance is kept free.
const BURST_PER_NODE: f64 = 300.0;
/// Handing freed memory back walks the whole heap, so it waits for this much growth.
const GROWTH_BETWEEN_TRIMS: u64 = 200 << 20;

/// What a run may take after this much work by all cores. A job is mostly one of a suite, and gains
/// little from large workers beside its leads, so it keeps to its first allowance.
pub(super) fn allowance(options: &Options, work: u64) -> f64 {
    let growth = if is_job(options) { 0.0 } else { ALLOWANCE_PER_SECOND * seconds(work) };
    ALLOWANCE_PER_CORE * options.jobs.max(LEAST_CORES) as f64 + growth
}

/// How the growth of the process compares with its allowance.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Pressure {
    Low,
    /// Over two thirds: a worker starts only on a core that no other can use.
    High,
    /// Over all of it: a worker is put aside, to start again later.
    Full,
}

/// Each thread has a heap of its own in glibc, so what one worker frees is of no use to the others.
fn trim_heaps() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    // SAFETY: the call takes no pointer, and locks each heap while it works on it.
    #[allow(unsafe_code)]
    unsafe {
        libc::malloc_trim(0);
    }
}

pub(super) struct Gauge {
    /// The size of the process beyond which a worker must go.
    ceiling: u64,
    first_size: u64,
    last_size: u64,
    size_at_trim: u64,
    /// For each task, how much the process has grown while it ran.
    grown: BTreeMap<TaskId, i64>,
}

/// The allocator may keep what a dropped worker frees, so only further growth costs another one.
fn a_little_above(size: u64) -> u64 {
    size + size / 64
}

impl Gauge {
    pub(super) fn new(size: u64, room: u64) -> Self {
        let ceiling = size.saturating_add(room).max(a_little_above(size));
        Self {
            ceiling,
            first_size: size,
            last_size: size,
            size_at_trim: size,
            grown: BTreeMap::new(),
        }
    }

    /// Notes the size of the process after these tasks have run, and says whether it is too much.
    pub(super) fn note(&mut self, size: u64, running: &[TaskId]) -> bool {
        let growth = size as i64 - std::mem::replace(&mut self.last_size, size) as i64;
        for &task in running {
            *self.grown.entry(task).or_default() += growth / running.len() as i64;
        }
        if size > self.size_at_trim + GROWTH_BETWEEN_TRIMS {
            self.size_at_trim = size;
            trim_heaps();
        }
        let is_short = size > self.ceiling;
        if is_short {
            self.ceiling = a_little_above(size);
        }
        is_short
    }

    /// The pressure if the largest system has so many nodes.
    pub(super) fn pressure(&self, allowance: f64, nodes: usize) -> Pressure {
        let taken = self.last_size.saturating_sub(self.first_size) as f64;
        match (taken + BURST_PER_NODE * nodes as f64) / allowance {
            1.0.. => Pressure::Full,
            0.67.. => Pressure::High,
            _ => Pressure::Low,
        }
    }

    pub(super) fn grown(&self, task: TaskId) -> u64 {
        self.grown.get(&task).map_or(0, |&bytes| bytes.max(0) as u64)
    }

    /// Notes that a task has ended. `size` reads that of the process.
    pub(super) fn forget(&mut self, task: TaskId, size: impl FnOnce() -> u64) {
        if self.grown.remove(&task).is_some_and(|grown| grown > GROWTH_BETWEEN_TRIMS as i64 / 4) {
            trim_heaps();
            // What it has freed is no credit to those that run next.
            self.last_size = size();
            self.size_at_trim = self.last_size;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::{Gauge, Pressure, allowance};
    use crate::Options;

    #[test]
    fn the_allowance_grows_with_the_cores_and_with_the_work_of_a_run_without_a_depth() {
        let mut gauge = Gauge::new(100_000_000, u64::MAX);
        assert!(!gauge.note(1_400_000_000, &[0]));
        let pressure = |jobs, depth, work, nodes| {
            gauge.pressure(allowance(&Options { jobs, depth, ..Options::default() }, work), nodes)
        };
        let twenty_seconds = 2_000_000_000;
        assert_eq!(pressure(2, None, 0, 0), Pressure::Full);
        assert_eq!(pressure(2, None, twenty_seconds, 0), Pressure::High);
        assert_eq!(pressure(1, None, twenty_seconds, 0), Pressure::High);
        assert_eq!(pressure(2, Some(20), twenty_seconds, 0), Pressure::Full);
        assert_eq!(pressure(2, None, twenty_seconds, 1_500_000), Pressure::Full);
        assert_eq!(pressure(4, None, 0, 0), Pressure::Low);
    }

    #[test]
    fn growth_is_put_down_to_those_that_ran_and_only_new_growth_is_too_much() {
        let mut gauge = Gauge::new(1000, 5400);
        assert!(!gauge.note(2000, &[0]));
        assert!(!gauge.note(6000, &[1]));
        assert!(gauge.note(6500, &[0, 2]));
        assert_eq!([0, 1, 2].map(|task| gauge.grown(task)), [1250, 4000, 250]);
        assert!(!gauge.note(6550, &[2]));
        assert!(gauge.note(6700, &[2]));
    }
}
