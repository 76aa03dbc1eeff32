//! Finds the worker to drop when the process really is short of memory.
//!
//! Workers estimate their size only between queries, and one query can outgrow any estimate. So
//! the growth of the process is measured too, and put down to the workers that were running.

/// The bytes of this process that are in memory now.
pub(crate) fn resident_bytes() -> u64 {
    memory_stats::memory_stats().map_or(0, |usage| usage.physical_mem as u64)
}

pub(super) struct Gauge {
    /// The size of the process beyond which a worker must go.
    ceiling: u64,
    last_size: u64,
    /// For each worker, how much the process has grown while it ran.
    grown: Vec<i64>,
}

/// The allocator may keep what a dropped worker frees, so only further growth costs another one.
fn a_little_above(size: u64) -> u64 {
    size + size / 64
}

impl Gauge {
    pub(super) fn new(workers: usize, size: u64, ceiling: u64) -> Self {
        Self {
            ceiling: ceiling.max(a_little_above(size)),
            last_size: size,
            grown: vec![0; workers],
        }
    }

    /// Notes the size of the process. If that is too much, returns the largest of the `live`
    /// workers, unless it is the last.
    pub(super) fn note(&mut self, size: u64, running: &[usize], live: &[usize]) -> Option<usize> {
        let growth = size as i64 - std::mem::replace(&mut self.last_size, size) as i64;
        running.iter().for_each(|&worker| self.grown[worker] += growth / running.len() as i64);
        if size <= self.ceiling || live.len() < 2 {
            return None;
        }
        self.ceiling = a_little_above(size);
        live.iter().copied().max_by_key(|&worker| self.grown[worker])
    }
}

#[cfg(test)]
mod tests {
    use super::Gauge;

    #[test]
    fn the_worker_that_grew_most_goes_first_and_the_last_one_stays() {
        let mut gauge = Gauge::new(3, 1000, 6400);
        assert_eq!(gauge.note(2000, &[0], &[0, 1, 2]), None);
        assert_eq!(gauge.note(6000, &[1], &[0, 1, 2]), None);
        assert_eq!(gauge.note(6500, &[0, 2], &[0, 1, 2]), Some(1));
        assert_eq!(gauge.note(6550, &[2], &[0, 2]), None);
        assert_eq!(gauge.note(6700, &[2], &[0, 2]), Some(0));
        assert_eq!(gauge.note(9000, &[2], &[2]), None);
    }
}
