//! Unit propagation with two watched literals.
//!
//! Half of all time in IC3 is spent in this loop, and bounds checks were a large part of that, so
//! it is the one place that indexes without them. Debug builds still check every access.
#![allow(unsafe_code)]

use super::clauses::{BINARY, ClauseRef, Clauses, HEADER};
use super::watches::{List, Watch};
use super::{FALSE, Focused, TRUE};
use crate::sat::SatLit;

impl Focused {
    /// Propagates the trail, and returns a falsified clause if there is one. At level 0,
    /// `IN_FOCUS` is false, since what is fixed there must reach every later focus.
    pub(super) fn propagate<const IN_FOCUS: bool>(&mut self) -> Option<ClauseRef> {
        let satisfies = |value: u8| if IN_FOCUS { value >= TRUE } else { value == TRUE };
        let level = self.level_starts.len() as u32;
        let Self { clauses: Clauses { arena, watches, .. }, values, variables, trail, .. } = self;
        let (arena, values, variables) = (&mut arena[..], &mut values[..], &mut variables[..]);
        let (mut next, mut visited, mut conflict) = (self.propagated, 0, None);
        let mut pool = watches.pool.as_mut_ptr();
        // SAFETY: every literal of a clause or of the trail was looked up in `values`, with a
        // bounds check, when it was inserted or assigned, and the lists and `variables` grow with
        // `values`. Every watch names a header in the arena that is followed by its two or more
        // literals. A replacement is not false, so its list is not the one being read. Each list is
        // within the pool, and the pointers into it are made anew whenever it may have moved.
        unsafe {
            while let (Some(&lit), None) = (trail.get(next), conflict) {
                next += 1;
                let falsified = !lit;
                let List { start, length, .. } = *watches.lists.get_unchecked(falsified.slot());
                visited += 4 + length as usize;
                let mut watch = pool.add(start as usize);
                let mut end = watch.add(length as usize);
                while watch < end {
                    let Watch { blocker, clause } = *watch;
                    let (mut other, mut value) = (blocker, *values.get_unchecked(blocker.slot()));
                    if !satisfies(value) && clause & BINARY == 0 {
                        let length = *arena.get_unchecked(clause as usize) as usize;
                        let codes = arena
                            .get_unchecked_mut(clause as usize + HEADER..)
                            .get_unchecked_mut(..length);
                        let (watched, rest) = codes.split_at_mut_unchecked(2);
                        other = SatLit::from_code(watched[0] ^ watched[1] ^ falsified.code());
                        value = *values.get_unchecked(other.slot());
                        (*watch).blocker = other;
                        let is_open =
                            |code: &&mut u32| *values.get_unchecked(**code as usize) != FALSE;
                        if !satisfies(value)
                            && let Some(code) = rest.iter_mut().find(is_open)
                        {
                            let replacement = std::mem::replace(code, falsified.code());
                            (watched[0], watched[1]) = (other.code(), replacement);
                            let list = *watches.lists.get_unchecked(replacement as usize);
                            if list.length == list.room {
                                let places = [watch, end].map(|at| at.offset_from_unsigned(pool));
                                watches.widen(replacement as usize);
                                pool = watches.pool.as_mut_ptr();
                                [watch, end] = places.map(|place| pool.add(place));
                            }
                            let list = watches.lists.get_unchecked_mut(replacement as usize);
                            *pool.add((list.start + list.length) as usize) = *watch;
                            list.length += 1;
                            end = end.sub(1);
                            *watch = *end;
                            visited += 2;
                            continue;
                        }
                    }
                    if value == FALSE {
                        conflict = Some(clause & !BINARY);
                        break;
                    }
                    if !satisfies(value) {
                        *values.get_unchecked_mut(other.slot()) = TRUE;
                        *values.get_unchecked_mut((!other).slot()) = FALSE;
                        let variable = variables.get_unchecked_mut(other.index());
                        (variable.reason, variable.level) = (clause & !BINARY, level);
                        trail.push(other);
                    }
                    watch = watch.add(1);
                }
                watches.lists.get_unchecked_mut(falsified.slot()).length =
                    end.offset_from_unsigned(pool) as u32 - start;
            }
        }
        self.propagated = next;
        self.work += visited as u64 * 3 / 4;
        conflict
    }
}
