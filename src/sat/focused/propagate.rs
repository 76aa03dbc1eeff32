//! Unit propagation with two watched literals.

use super::clauses::{BINARY, ClauseRef, HEADER, Watch};
use super::{FALSE, Focused, TRUE};
use crate::circuit::Lit;

impl Focused {
    /// Propagates the trail, and returns a falsified clause if there is one. At level 0,
    /// `IN_FOCUS` is false, since what is fixed there must reach every later focus.
    pub(super) fn propagate<const IN_FOCUS: bool>(&mut self) -> Option<ClauseRef> {
        let satisfies = |value: u8| if IN_FOCUS { value >= TRUE } else { value == TRUE };
        let mut conflict = None;
        while let (Some(&lit), None) = (self.trail.get(self.propagated), conflict) {
            self.propagated += 1;
            let falsified = !lit;
            let mut watches = std::mem::take(&mut self.clauses.watches[falsified.slot()]);
            self.work += 2 + watches.len() as u64 / 2;
            let mut place = 0;
            while let Some(&Watch { blocker, clause }) = watches.get(place) {
                place += 1;
                let mut value = self.values[blocker.slot()];
                if satisfies(value) {
                    continue;
                }
                let mut other = blocker;
                if clause & BINARY == 0 {
                    let length = self.clauses.arena[clause as usize] as usize;
                    let codes = &mut self.clauses.arena[clause as usize + HEADER..][..length];
                    other = Lit::from_code(codes[0] ^ codes[1] ^ falsified.code());
                    value = self.values[other.slot()];
                    if satisfies(value) {
                        watches[place - 1].blocker = other;
                        continue;
                    }
                    let (watched, rest) = codes.split_at_mut(2);
                    if let Some(code) =
                        rest.iter_mut().find(|code| self.values[**code as usize] != FALSE)
                    {
                        let replacement = std::mem::replace(code, falsified.code());
                        (watched[0], watched[1]) = (other.code(), replacement);
                        self.clauses.watches[replacement as usize]
                            .push(Watch { blocker: other, clause });
                        place -= 1;
                        watches.swap_remove(place);
                        continue;
                    }
                }
                if value == FALSE {
                    conflict = Some(clause & !BINARY);
                    break;
                }
                self.assign(other, clause & !BINARY);
            }
            self.clauses.watches[falsified.slot()] = watches;
        }
        conflict
    }
}
