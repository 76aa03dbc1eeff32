//! The watch lists, all in one block of memory.
//!
//! A vector for each list would cost more than the few watches in it, and each frame of IC3 starts
//! as a copy of a solver.

use crate::sat::SatLit;

/// Every list has room for a power of two of watches, and for no fewer than this once it has any.
const LEAST_ROOM: u32 = 2;

#[derive(Clone, Copy)]
pub(super) struct Watch {
    /// Another literal of the clause. While it is true, the clause needs no visit.
    pub(super) blocker: SatLit,
    pub(super) clause: ClauseRef,
}

/// A part of the pool: `length <= room`, and `start + room` is within the pool.
#[derive(Clone, Copy, Default)]
pub(super) struct List {
    pub(super) start: u32,
    pub(super) length: u32,
    pub(super) room: u32,
}

#[derive(Clone, Default)]
pub(super) struct Watches {
    pub(super) pool: Vec<Watch>,
    /// For each literal, the clauses to visit when it becomes false.
    pub(super) lists: Vec<List>,
    /// The starts of the parts that lists have outgrown, by the logarithm of their room.
    vacant: Vec<Vec<u32>>,
}

impl Watches {
    pub(super) fn add_variable(&mut self) {
        self.lists.extend([List::default(); 2]);
    }

    pub(super) fn push(&mut self, lit: SatLit, watch: Watch) {
        if self.lists[lit.slot()].length == self.lists[lit.slot()].room {
            self.widen(lit.slot());
        }
        let list = &mut self.lists[lit.slot()];
        self.pool[(list.start + list.length) as usize] = watch;
        list.length += 1;
    }

    /// Takes the last such watch out of a literal's list, if there is one.
    pub(super) fn remove(&mut self, lit: SatLit, is_meant: impl Fn(&Watch) -> bool) {
        let list = &mut self.lists[lit.slot()];
        let watches = &mut self.pool[list.start as usize..][..list.length as usize];
        if let Some(place) = watches.iter().rposition(is_meant) {
            list.length -= 1;
            watches[place] = watches[list.length as usize];
        }
    }

    pub(super) fn clear(&mut self) {
        self.lists.iter_mut().for_each(|list| list.length = 0);
    }

    /// Moves one list to where it has twice the room. The others keep their places in the pool,
    /// but the pool itself may move.
    #[cold]
    pub(super) fn widen(&mut self, slot: usize) {
        let Self { pool, lists, vacant } = self;
        let List { start: old, length, room: outgrown } = lists[slot];
        let room = LEAST_ROOM.max(2 * outgrown);
        let size = room.ilog2() as usize;
        vacant.resize_with(vacant.len().max(size + 1), Vec::new);
        let start = vacant[size].pop().unwrap_or_else(|| {
            let end = u32::try_from(pool.len() + room as usize)
                .unwrap_or_else(|_| panic!("{}: too many watches", crate::sat::OUT_OF_MEMORY));
            pool.resize(end as usize, Watch { blocker: SatLit::TRUE, clause: 0 });
            end - room
        });
        pool.copy_within(old as usize..(old + length) as usize, start as usize);
        vacant[size - 1].extend((outgrown > 0).then_some(old));
        lists[slot] = List { start, length, room };
    }
}

/// The place of a clause's header in the arena.
pub(super) type ClauseRef = u32;
