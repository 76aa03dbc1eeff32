//! Finds the worker to drop when the process really is short of memory.
//!
//! Workers estimate their size only between queries, and one query can outgrow any estimate. So
//! the growth of the process is measured too, and put down to the workers that were running.

use std::collections::BTreeMap;

use super::pool::TaskId;
use crate::options::Options;

/// The bytes of this process that are in memory now.
pub(super) fn resident_bytes(_options: &Options) -> u64 {
    #[cfg(test)]
    if let Some(planted) = _options.planted.resident_bytes {
        return planted();
    }
    memory_stats::memory_stats().map_or(0, |usage| usage.physical_mem as u64)
}

pub(super) struct Gauge {
    /// The size of the process beyond which a worker must go.
    ceiling: u64,
    last_size: u64,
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
        Self { ceiling, last_size: size, grown: BTreeMap::new() }
    }

    /// Notes the size of the process after these tasks have run, and says whether it is too much.
    pub(super) fn note(&mut self, size: u64, running: &[TaskId]) -> bool {
        let growth = size as i64 - std::mem::replace(&mut self.last_size, size) as i64;
        for &task in running {
            *self.grown.entry(task).or_default() += growth / running.len() as i64;
        }
        let is_short = size > self.ceiling;
        if is_short {
            self.ceiling = a_little_above(size);
        }
        is_short
    }

    pub(super) fn grown(&self, task: TaskId) -> u64 {
        self.grown.get(&task).map_or(0, |&bytes| bytes.max(0) as u64)
    }

    pub(super) fn forget(&mut self, task: TaskId) {
        self.grown.remove(&task);
    }
}

#[cfg(test)]
mod tests {
    use super::Gauge;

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
