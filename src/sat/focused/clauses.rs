//! The clause arena.
//!
//! Each clause is watched by its first two literals.

use super::TRUE;
pub(super) use super::watches::ClauseRef;
use super::watches::{Watch, Watches};
use crate::sat::SatLit;

pub(super) const NO_REASON: ClauseRef = u32::MAX;
/// Set in a watch of a clause with two literals, which is handled without reading the arena.
pub(super) const BINARY: u32 = 1 << 31;
/// A header is the length, then when the clause was last used, or one of the two marks below.
pub(super) const HEADER: usize = 2;
const PERMANENT: u32 = u32::MAX;
const REMOVED: u32 = u32::MAX - 1;
/// Learnt clauses kept for short queries; a long query may keep more. Every query pays for their
/// watches, and few use them again.
const LEARNT_LIMIT: usize = 1500;

#[derive(Clone, Default)]
pub(super) struct Clauses {
    pub(super) arena: Vec<u32>,
    pub(super) watches: Watches,
    temporary: Vec<ClauseRef>,
    learnt: usize,
    garbage: usize,
}

impl Clauses {
    pub(super) fn add_variable(&mut self) {
        self.watches.add_variable();
    }

    pub(super) fn words(&self) -> usize {
        self.arena.len()
    }

    pub(super) fn lits(&self, clause: ClauseRef) -> impl Iterator<Item = SatLit> + '_ {
        let start = clause as usize + HEADER;
        let codes = &self.arena[start..start + self.arena[clause as usize] as usize];
        codes.iter().map(|&code| SatLit::from_code(code))
    }

    /// Adds a clause of at least two literals. A learnt one comes with the number of its conflict.
    pub(super) fn add(
        &mut self,
        lits: &[SatLit],
        temporary: bool,
        learnt: Option<u64>,
    ) -> ClauseRef {
        let clause = self.arena.len() as ClauseRef;
        let used = learnt.filter(|_| lits.len() > 2).map_or(PERMANENT, stamp);
        self.arena.extend([lits.len() as u32, used]);
        self.arena.extend(lits.iter().map(|lit| lit.code()));
        self.learnt += usize::from(used != PERMANENT);
        if temporary {
            self.temporary.push(clause);
        }
        self.watch(clause);
        clause
    }

    /// Notes that the clause took part in this conflict.
    pub(super) fn touch(&mut self, clause: ClauseRef, conflict: u64) {
        let used = &mut self.arena[clause as usize + 1];
        if *used != PERMANENT {
            *used = stamp(conflict);
        }
    }

    pub(super) fn forget_temporary(&mut self) {
        while let Some(clause) = self.temporary.pop() {
            let header = clause as usize;
            for watched in [self.arena[header + HEADER], self.arena[header + HEADER + 1]] {
                let is_meant = |watch: &Watch| watch.clause & !BINARY == clause;
                self.watches.remove(SatLit::from_code(watched), is_meant);
            }
            self.learnt -= usize::from(self.arena[header + 1] != PERMANENT);
            self.arena[header + 1] = REMOVED;
            let words = HEADER + self.arena[header] as usize;
            if header + words == self.arena.len() {
                self.arena.truncate(header);
            } else {
                self.garbage += words;
            }
        }
    }

    /// At level 0, when it is due: drops the older half of the learnt clauses and all satisfied
    /// ones, and packs the arena.
    pub(super) fn tidy(&mut self, values: &[u8], restarts: u64) {
        let limit = LEARNT_LIMIT + self.watches.lists.len() / 8 + 150 * restarts as usize;
        if self.learnt < limit && self.garbage < 10_000 + self.arena.len() / 2 {
            return;
        }
        let old = std::mem::take(&mut self.arena);
        let headers = || {
            let first = (!old.is_empty()).then_some(0);
            std::iter::successors(first, |&at| {
                Some(at + HEADER + old[at] as usize).filter(|&at| at < old.len())
            })
        };
        let mut stamps: Vec<u32> =
            headers().map(|at| old[at + 1]).filter(|&used| used < REMOVED).collect();
        let excess = stamps.len().saturating_sub(limit / 2);
        let oldest_kept = if excess == 0 { 0 } else { *stamps.select_nth_unstable(excess).1 + 1 };
        let temporary = std::mem::take(&mut self.temporary);
        self.watches.clear();
        (self.learnt, self.garbage) = (0, 0);
        for at in headers() {
            let (used, codes) = (old[at + 1], &old[at + HEADER..][..old[at] as usize]);
            if used == REMOVED
                || used < oldest_kept
                || codes.iter().any(|&code| values[code as usize] == TRUE)
            {
                continue;
            }
            let clause = self.arena.len() as ClauseRef;
            self.arena.extend(&old[at..at + HEADER + codes.len()]);
            self.learnt += usize::from(used != PERMANENT);
            if temporary.binary_search(&(at as ClauseRef)).is_ok() {
                self.temporary.push(clause);
            }
            self.watch(clause);
        }
    }

    fn watch(&mut self, clause: ClauseRef) {
        let header = &self.arena[clause as usize..];
        let clause = if header[0] == 2 { clause | BINARY } else { clause };
        let [first, second] = [header[HEADER], header[HEADER + 1]].map(SatLit::from_code);
        self.watches.push(first, Watch { blocker: second, clause });
        self.watches.push(second, Watch { blocker: first, clause });
    }
}

fn stamp(conflict: u64) -> u32 {
    (conflict % (1 << 31)) as u32
}
