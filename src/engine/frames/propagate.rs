//! Moving lemmas to higher levels, and finding those that hold at every level.

use super::lemmas::Lemma;
use super::{Frames, negated};
use crate::circuit::Lit;
use crate::sat::{Solver, Stopped};

impl Frames<'_> {
    /// Raises every lemma as far as it holds. Returns the level of an inductive frame, if that
    /// leaves one.
    pub(crate) fn propagate(&mut self) -> Result<Option<usize>, Stopped> {
        for level in self.lowest_changed.min(self.top() - 1).max(1)..self.top() {
            let mut lemmas = self.levels[level].lemmas.clone();
            lemmas.sort_by_key(|lemma| lemma.cube.len());
            for lemma in lemmas {
                if self.excluding_level(level + 1, &lemma.cube).is_some() {
                    self.levels[level].lemmas.retain(|old| !lemma.subsumes(old));
                    continue;
                }
                let mut cube = lemma.cube;
                self.sort_by_activity(&mut cube);
                self.queries += 1;
                let next = self.model.primed(&cube);
                if !self.solver(level).solve(&next)? {
                    self.add_lemma(level + 1, self.core(level + 1, &cube));
                }
            }
            if self.levels[level].lemmas.is_empty() {
                return Ok(Some(level + 1));
            }
        }
        self.lowest_changed = self.top();
        Ok(None)
    }

    /// Makes invariants of the top lemmas that are inductive given the invariants so far, and
    /// returns their clauses.
    pub(crate) fn find_invariants(&mut self) -> Result<Vec<Vec<Lit>>, Stopped> {
        let mut solver = self.model.stepper.clone();
        self.invariants.iter().for_each(|lemma| solver.add_clause(&negated(&lemma.cube)));
        let mut found = Vec::new();
        for Lemma { cube, .. } in self.levels[self.top()].lemmas.clone() {
            let (next, clause) = (self.model.primed(&cube), negated(&cube));
            solver.focus(next.iter().chain(&cube).copied());
            self.queries += 1;
            if !solver.solve_in_focus(&next, Some(&clause))? {
                solver.add_clause(&clause);
                found.push(self.model.system_clause(&cube));
                self.add_lemma(self.levels.len(), cube);
            }
        }
        Ok(found)
    }

    /// Takes in a clause from a set that is known to be inductive, if lemmas may use its signals.
    /// A proof that uses these frames must then include that whole set.
    pub(crate) fn adopt_invariant(&mut self, clause: &[Lit]) {
        if let Some(cube) = self.model.solver_cube(negated(clause))
            && self.excluding_level(self.levels.len(), &cube).is_none()
        {
            self.store_lemma(self.levels.len(), cube);
        }
    }
}
