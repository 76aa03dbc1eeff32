//! Conflict analysis: learnt clauses, and the assumptions that a refutation needed.

use super::clauses::{ClauseRef, NO_REASON};
use super::{Focused, GUARD};
use crate::sat::lit::{SatLit, Var};

/// How deep minimisation follows reasons. It recurses, and most queries end before a shorter clause
/// could pay.
const MINIMISE_DEPTH: u32 = 6;
/// With a frontier, a longer jump goes back one level instead, since most of what it would undo
/// justifies other words (after Nadel and Ryvchin, "Chronological Backtracking").
const LONGEST_JUMP: usize = 50;

impl Focused {
    /// Learns the first-UIP clause of a conflict above level 1, jumps back, and asserts it.
    pub(super) fn learn(&mut self, conflict: ClauseRef) {
        self.conflicts += 1;
        let level = self.level_starts.len() as u32;
        let mut learnt = std::mem::take(&mut self.scratch);
        learnt.clear();
        learnt.push(SatLit::FALSE);
        let (mut clause, mut open, mut place) = (conflict, 0, self.trail.len());
        loop {
            self.clauses.touch(clause, self.conflicts);
            for lit in self.clauses.lits(clause) {
                let variable = &mut self.variables[lit.index()];
                if variable.level > 0 && !std::mem::replace(&mut variable.seen, true) {
                    self.marked.push(lit.var());
                    if variable.level == level {
                        open += 1;
                    } else {
                        learnt.push(lit);
                    }
                }
            }
            place -= 1;
            while !self.variables[self.trail[place].index()].seen {
                place -= 1;
            }
            open -= 1;
            if open == 0 {
                break;
            }
            clause = self.variables[self.trail[place].index()].reason;
        }
        learnt[0] = !self.trail[place];
        self.work += 6 * self.marked.len() as u64;
        match &mut self.frontier {
            Some(frontier) => frontier.bump(&self.marked),
            None => self.order.bump(&mut self.marked),
        }
        let asserted = learnt[0];
        learnt.retain(|&lit| lit == asserted || !self.is_implied(lit.var(), MINIMISE_DEPTH));
        self.unmark();
        self.assert_learnt(&mut learnt);
        self.scratch = learnt;
    }

    fn assert_learnt(&mut self, learnt: &mut [SatLit]) {
        let level_of = |lit: SatLit| self.variables[lit.index()].level as usize;
        let Some(highest) = (1..learnt.len()).max_by_key(|&place| level_of(learnt[place])) else {
            self.backtrack(0);
            return self.assign(learnt[0], NO_REASON);
        };
        learnt.swap(1, highest);
        let (asserting, below) = (level_of(learnt[1]), self.level_starts.len() - 1);
        let is_far = self.frontier.is_some() && below - asserting > LONGEST_JUMP;
        self.backtrack(if is_far { below } else { asserting });
        let reason = self.clauses.add(learnt, learnt.contains(&!GUARD), Some(self.conflicts));
        self.assign(learnt[0], reason);
    }

    /// Whether the marked variables imply this one's value through its reason.
    fn is_implied(&mut self, var: Var, depth: u32) -> bool {
        let reason = self.variables[var.index()].reason;
        if reason == NO_REASON {
            return false;
        }
        self.work += 1;
        for place in 0..self.clauses.arena[reason as usize] as usize {
            let other = SatLit::from_code(
                self.clauses.arena[reason as usize + super::clauses::HEADER + place],
            )
            .var();
            let variable = self.variables[other.index()];
            if other != var && variable.level > 0 && !variable.seen {
                if depth == 0 || !self.is_implied(other, depth - 1) {
                    return false;
                }
                self.variables[other.index()].seen = true;
                self.marked.push(other);
            }
        }
        true
    }

    /// Records the assumptions behind a conflict at level 1.
    pub(super) fn explain_conflict(&mut self, conflict: ClauseRef) {
        self.marked.extend(self.clauses.lits(conflict).map(SatLit::var));
        self.collect_core();
    }

    /// Records an assumption that is false already, and those that made it so.
    pub(super) fn explain_assumption(&mut self, assumption: SatLit) {
        self.core.push(assumption);
        self.marked.push(assumption.var());
        self.collect_core();
    }

    fn collect_core(&mut self) {
        for var in &self.marked {
            self.variables[var.index()].seen = true;
        }
        let mut next = 0;
        while let Some(&var) = self.marked.get(next) {
            next += 1;
            let variable = self.variables[var.index()];
            if variable.level == 0 {
                continue;
            }
            if variable.reason == NO_REASON {
                self.core.push(var.lit().equals(self.values[var.lit().slot()] == super::TRUE));
                continue;
            }
            for lit in self.clauses.lits(variable.reason) {
                if !std::mem::replace(&mut self.variables[lit.index()].seen, true) {
                    self.marked.push(lit.var());
                }
            }
        }
        self.work += 2 * self.marked.len() as u64;
        self.unmark();
        self.core.sort_unstable();
    }

    fn unmark(&mut self) {
        for var in self.marked.drain(..) {
            self.variables[var.index()].seen = false;
        }
    }
}
