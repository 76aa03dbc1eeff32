//! The order of decisions: the variable most recently in a conflict first. This is VMTF (Biere and
//! Fröhlich, "Evaluating CDCL Variable Scoring Schemes").
//!
//! The queue holds only variables in focus, and is not built until a query needs a decision.

use super::{Care, GUARD, OPEN};
use crate::sat::lit::{SatLit, Var};

#[derive(Clone, Default)]
pub(super) struct Order {
    /// For each variable, when it was last bumped.
    stamps: Vec<u64>,
    clock: u64,
    /// Variables, the most urgent last. A bump leaves a stale copy behind.
    queue: Vec<Var>,
    /// For each variable, one more than its newest place in `queue`, or 0 if it is not there.
    places: Vec<u32>,
    /// No variable in `queue[unsearched..]` is open.
    unsearched: usize,
    built: bool,
    /// The variables that every query must assign, decided after those of the queue.
    pinned: Vec<Var>,
    pinned_searched: usize,
}

impl Order {
    pub(super) fn add_variable(&mut self) {
        self.stamps.push(0);
        self.places.push(0);
    }

    /// When the variable was last in a conflict.
    pub(super) fn stamp(&self, var: Var) -> u64 {
        self.stamps[var.index()]
    }

    pub(super) fn pin(&mut self, var: Var) {
        self.pinned.push(var);
    }

    pub(super) fn refocus(&mut self) {
        self.built = false;
    }

    /// Moves the variables, which are all assigned, to the front, keeping their order.
    pub(super) fn bump(&mut self, vars: &mut [Var]) {
        vars.sort_unstable_by_key(|var| self.stamps[var.index()]);
        for &var in vars.iter().filter(|&&var| var != GUARD.var()) {
            self.clock += 1;
            self.stamps[var.index()] = self.clock;
            self.queue.push(var);
            self.places[var.index()] = self.queue.len() as u32;
        }
        if self.queue.len() > 4 * self.stamps.len() {
            let mut place = 0;
            self.queue.retain(|var| {
                place += 1;
                self.places[var.index()] == place
            });
            self.number();
        }
    }

    /// Notes that the solver went back to `level`, unassigning these literals.
    pub(super) fn reopen(&mut self, lits: &[SatLit], level: usize) {
        self.pinned_searched = 0;
        self.unsearched = match level {
            0 => self.queue.len(),
            _ => lits
                .iter()
                .map(|lit| self.places[lit.index()] as usize)
                .fold(self.unsearched, usize::max),
        };
    }

    /// The next variable to decide, or `None` if all that matter are assigned.
    pub(super) fn next(&mut self, focus: &[Var], values: &[u8], care: Care) -> Option<Var> {
        if !self.built {
            self.build(focus);
        }
        let is_open = |var: &Var| values[var.lit().slot()] == OPEN;
        if let Some(place) = self.queue[..self.unsearched].iter().rposition(is_open) {
            self.unsearched = place + 1;
            return Some(self.queue[place]);
        }
        self.unsearched = 0;
        if care == Care::Hasty {
            return None;
        }
        self.pinned_searched += self.pinned[self.pinned_searched..].iter().position(is_open)?;
        Some(self.pinned[self.pinned_searched])
    }

    fn build(&mut self, focus: &[Var]) {
        for var in self.queue.drain(..) {
            self.places[var.index()] = 0;
        }
        self.queue.extend(focus.iter().rev().filter(|var| self.stamps[var.index()] == 0));
        let bumped = self.queue.len();
        self.queue.extend(focus.iter().filter(|var| self.stamps[var.index()] != 0));
        self.queue[bumped..].sort_unstable_by_key(|var| self.stamps[var.index()]);
        self.number();
        self.built = true;
    }

    fn number(&mut self) {
        for (place, var) in self.queue.iter().enumerate() {
            self.places[var.index()] = place as u32 + 1;
        }
        self.unsearched = self.queue.len();
    }
}
