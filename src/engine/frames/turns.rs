//! What a query asks, and the turns that the solver and fraiging take at a hard one.

use crate::sat::SatLit;
use crate::stress::shrunk;

/// The work of the first turns, about a tenth of a second. In tests nearly any query is hard.
pub(super) const FIRST_TURN: u64 = if cfg!(test) { 40 } else { 10_000_000 };

/// In less, fraiging would hardly get past its samples.
pub(super) const LEAST_TURN_OF_FRAIGING: u64 = 1_000_000;

/// The work that each side has for a query, before the other takes over.
pub(super) struct Turns {
    pub(super) solver: u64,
    pub(super) fraiging: u64,
}

impl Turns {
    pub(super) fn new() -> Self {
        Self { solver: shrunk(FIRST_TURN), fraiging: FIRST_TURN.max(LEAST_TURN_OF_FRAIGING) }
    }

    /// Fraiging has refuted a query with this much work. The next hard one is likely its too.
    pub(super) fn after_success(&mut self, work: u64) {
        self.fraiging = (2 * work).max(self.fraiging / 2).max(LEAST_TURN_OF_FRAIGING);
        self.solver = self.solver.min(self.fraiging / 4);
    }

    /// Both grow for good. So where fraiging never helps, it costs about as much as the hardest query.
    pub(super) fn after_failure(&mut self) {
        self.fraiging = self.fraiging.saturating_mul(2);
        self.solver = self.solver.saturating_mul(4).min(self.fraiging);
    }
}

/// What a query asks of a state of the frame.
#[derive(Clone, Copy)]
pub(super) enum Sought<'c> {
    /// It is in this cube, and the property fails.
    Fails(&'c [SatLit]),
    /// Its step ends in this cube.
    Reaches(&'c [SatLit]),
    /// The same, from outside the cube.
    Enters(&'c [SatLit]),
}
