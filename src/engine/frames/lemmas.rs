//! Storing lemmas, with none kept that a lemma of the same or a higher level subsumes.

use std::rc::Rc;

use fixedbitset::FixedBitSet;

use super::cube::{Lemma, signature};
use super::{Cube, Frames, negated};
use crate::sat::{SatLit, Solver};

impl Frames<'_> {
    /// The highest level from `level` up at which one lemma excludes the whole cube. An invariant
    /// counts as above the top.
    pub(super) fn excluding_level(&self, level: usize, cube: &[SatLit]) -> Option<usize> {
        // The cube may have thousands of literals, and then its signature rules out nothing.
        let mut slots = FixedBitSet::with_capacity(2 * self.activity.len());
        cube.iter().for_each(|lit| slots.insert(lit.slot()));
        let absent = !signature(cube);
        let is_within = |lemma: &Lemma| {
            lemma.signature & absent == 0 && lemma.cube.iter().all(|lit| slots.contains(lit.slot()))
        };
        let excludes = |lemmas: &[Lemma]| lemmas.iter().any(is_within);
        if excludes(&self.invariants) {
            return Some(self.levels.len());
        }
        (level..self.levels.len()).rev().find(|&level| excludes(&self.levels[level].lemmas))
    }

    /// Adds a lemma to every frame up to `level`. One above the top makes it an invariant.
    pub(super) fn add_lemma(&mut self, level: usize, cube: Cube) {
        debug_assert!(self.is_sound(level, &cube), "a lemma is not inductive at its level");
        self.store_lemma(level, cube);
    }

    pub(super) fn store_lemma(&mut self, level: usize, cube: Cube) {
        let lemma = Lemma::new(cube);
        let mut lowest = 1;
        for below in (1..=level.min(self.top())).rev() {
            let frame = &mut self.levels[below];
            let count = frame.lemmas.len();
            let mut known = false;
            frame.lemmas.retain(|old| {
                known |= *old == lemma;
                !lemma.subsumes(old)
            });
            let weaker = count - frame.lemmas.len() - usize::from(known);
            if weaker > 0 {
                self.levels[1..=below].iter_mut().for_each(|frame| frame.stale += weaker);
            }
            if known {
                lowest = below + 1;
                break;
            }
        }
        let (clause, cube) = (negated(&lemma.cube), Rc::<[SatLit]>::from(&lemma.cube[..]));
        for frame in self.levels.iter_mut().take(level + 1).skip(lowest) {
            frame.solver.iter_mut().for_each(|solver| solver.add_clause(&clause));
            if !frame.ctps.is_empty() {
                frame.excluded_since.push(Rc::clone(&cube));
            }
        }
        self.lowest_changed = self.lowest_changed.min(lowest);
        self.levels
            .get_mut(level)
            .map_or(&mut self.invariants, |frame| &mut frame.lemmas)
            .push(lemma);
    }

    /// Drops the solvers that hold more useless clauses than lemmas.
    pub(super) fn drop_stale_solvers(&mut self) {
        let mut lemmas = self.invariants.len();
        for level in self.levels.iter_mut().rev() {
            lemmas += level.lemmas.len();
            // The margin keeps a small solver from being rebuilt for a few clauses.
            if level.stale > 500 + lemmas {
                level.solver = None;
            }
        }
    }

    /// Counts a new lemma, and raises the activity of its signals.
    pub(super) fn reward(&mut self, cube: &[SatLit]) {
        self.learnt += 1;
        cube.iter().for_each(|lit| self.activity[lit.index()] += self.activity_step);
        // As in VSIDS, a growing step ages all activities at once: by half in some 70 lemmas.
        self.activity_step /= 0.99;
        if self.activity_step > 1e20 {
            self.activity
                .iter_mut()
                .chain([&mut self.activity_step])
                .for_each(|activity| *activity *= 1e-20);
        }
    }

    /// Checks a lemma on a copy of the solver below its level, where that is cheap.
    fn is_sound(&self, level: usize, cube: &[SatLit]) -> bool {
        let small =
            self.levels[level - 1].solver.as_ref().filter(|solver| solver.bytes() < 1 << 16);
        let enters = small.cloned().is_some_and(|mut solver| {
            self.model.require_onward(&mut solver);
            solver.add_clause(&negated(cube));
            solver.solve(&self.model.primed(cube)) == Ok(true)
        });
        !enters && !self.model.has_initial_state(cube)
    }
}
