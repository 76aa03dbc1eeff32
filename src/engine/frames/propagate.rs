//! Moving lemmas to higher levels, and finding those that hold at every level.

use super::cube::{Ctp, Lemma};
use super::{Frames, Level, Sought, negated};
use crate::circuit::Lit;
use crate::sat::{Care, Solver, Stopped};

impl Frames<'_> {
    /// Raises every lemma as far as it holds. Returns the level of an inductive frame, if that
    /// leaves one.
    pub(crate) fn propagate(&mut self) -> Result<Option<usize>, Stopped> {
        for level in self.lowest_changed.min(self.top() - 1).max(1)..self.top() {
            self.raise_lemmas(level)?;
            if self.levels[level].lemmas.is_empty() {
                return Ok(Some(level + 1));
            }
        }
        self.lowest_changed = self.top();
        Ok(None)
    }

    /// Raises the lemmas of one level by one. A lemma is not tried while its CTP is in the frame.
    fn raise_lemmas(&mut self, level: usize) -> Result<(), Stopped> {
        let frame = &mut self.levels[level];
        let (mut ctps, excluded) =
            (std::mem::take(&mut frame.ctps), std::mem::take(&mut frame.excluded_since));
        let mut lemmas = frame.lemmas.clone();
        lemmas.sort_by_key(|lemma| lemma.cube.len());
        self.effort.spend((lemmas.len() * (excluded.len() + lemmas.len() / 8)) as u64 / 4)?;
        for lemma in lemmas {
            if !self.levels[level].lemmas.contains(&lemma) {
                continue;
            }
            let mut ctp = ctps
                .remove(&lemma.cube)
                .filter(|state| excluded.iter().all(|cube| state.is_outside(cube)));
            if ctp.is_none() {
                let mut cube = lemma.cube.clone();
                self.sort_by_activity(&mut cube);
                match self.can_meet(level, Sought::Reaches(&cube), Care::Exact)? {
                    true => ctp = Some(Ctp::new(&self.assignment(level).1)),
                    false => self.add_lemma(level + 1, self.core(level + 1, &cube)),
                }
            }
            self.levels[level].ctps.extend(ctp.map(|ctp| (lemma.cube, ctp)));
        }
        Ok(())
    }

    /// Makes invariants of the top lemmas that are inductive given the invariants so far, and
    /// returns their clauses.
    pub(crate) fn find_invariants(&mut self) -> Result<Vec<Vec<Lit>>, Stopped> {
        let mut solver = self.model.stepper.clone();
        self.model.require_onward(&mut solver);
        self.invariants.iter().for_each(|lemma| solver.add_clause(&negated(&lemma.cube)));
        let mut found = Vec::new();
        for Lemma { cube, .. } in self.levels[self.top()].lemmas.clone() {
            let (next, clause) = (self.model.primed(&cube), negated(&cube));
            solver.focus(next.iter().chain(&cube).copied());
            self.queries += 1;
            if !solver.solve_in_focus(&next, Some(&clause), Care::Exact)? {
                solver.add_clause(&clause);
                found.push(self.model.system_clause(&cube));
                self.add_lemma(self.levels.len(), cube);
            }
        }
        Ok(found)
    }

    /// Each level's own clauses, and last the invariants.
    pub(crate) fn lemmas_by_level(&self) -> Vec<Vec<Vec<Lit>>> {
        let levels = self.levels.iter().map(|level| &level.lemmas).chain([&self.invariants]);
        levels
            .map(|lemmas| {
                lemmas.iter().map(|lemma| self.model.system_clause(&lemma.cube)).collect()
            })
            .collect()
    }

    /// Starts from the lemmas of a system that has these latches or fewer, and can do all that this
    /// one can.
    pub(crate) fn inherit(&mut self, lemmas: &[Vec<Vec<Lit>>]) {
        self.levels.resize_with(lemmas.len().max(2) - 1, Level::default);
        for (level, clauses) in lemmas.iter().enumerate() {
            let cubes = clauses.iter().map(|clause| {
                self.model.solver_cube(negated(clause)).expect("its latches are here too")
            });
            self.levels
                .get_mut(level)
                .map_or(&mut self.invariants, |frame| &mut frame.lemmas)
                .extend(cubes.map(Lemma::new));
        }
    }

    /// Makes a clause a lemma of the top frame, if it is inductive relative to the one below.
    pub(crate) fn try_lemma(&mut self, clause: &[Lit]) -> Result<(), Stopped> {
        let top = self.top();
        if let Some(cube) = self.model.solver_cube(clause.iter().map(|&lit| !lit))
            && top > 0
            && !self.model.has_initial_state(&cube)
            && self.excluding_level(top, &cube).is_none()
            && self.is_inductive(top, &cube, Care::Exact)?
        {
            self.add_lemma(top, self.core(top, &cube));
        }
        Ok(())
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
