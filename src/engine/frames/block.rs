//! Blocking: shows that a cube cannot be reached within a number of steps, or finds how it can.
//!
//! A counterexample to induction (CTI) is a cube from all of whose states known inputs lead to the
//! goal. A proof obligation asks that a CTI be excluded from one frame. It is met by a lemma, or
//! gives way to an obligation for a predecessor one level down. Both terms are from Bradley,
//! "SAT-Based Model Checking without Unrolling". The queue is that of Eén, Mishchenko and Brayton,
//! "Efficient Implementation of Property Directed Reachability".

use std::cell::Cell;
use std::rc::Rc;

use super::obligation::{Cti, ProofObligation};
use super::{Cube, Frames, Sought};
use crate::circuit::{Lit, Trace};
use crate::sat::{Care, SatLit, Stopped};

impl Frames<'_> {
    /// Excludes from a frame every state of `within` (latch literals) in which the property can
    /// fail, or returns a failing trace.
    pub(crate) fn block_bad_states(
        &mut self,
        level: usize,
        within: &[Lit],
    ) -> Result<Option<Trace>, Stopped> {
        let within =
            self.model.solver_cube(within.iter().copied()).expect("the literals are latches");
        let goal = [&within[..], &[self.model.bad]].concat();
        loop {
            if let Some(trace) = self.discharge(level)? {
                return Ok(Some(trace));
            }
            if !self.can_meet(level, Sought::Fails(&within), Care::Exact)? {
                return Ok(None);
            }
            let (inputs, cube) = self.lifted_solution(level, &self.model.meeting(&goal))?;
            self.oblige(level, 0, cube, inputs, None);
        }
    }

    /// Excludes a cube of latch literals from a frame, or returns a trace that reaches it. The
    /// trace has no inputs for its last step.
    pub(crate) fn block_cube(
        &mut self,
        level: usize,
        cube: &[Lit],
    ) -> Result<Option<Trace>, Stopped> {
        let cube = self.model.solver_cube(cube.iter().copied()).expect("the literals are latches");
        // These obligations lead to another goal than the property, so they are kept apart.
        let waiting = std::mem::take(&mut self.obligations);
        let deep = std::mem::replace(&mut self.style.deep, false);
        self.oblige(level, 0, cube, Vec::new(), None);
        let outcome = self.discharge(level);
        (self.obligations, self.style.deep) = (waiting, deep);
        Ok(outcome?.map(|mut trace| {
            trace.inputs.pop();
            trace
        }))
    }

    /// Drops what is left of the last search, before one for other bad states.
    pub(crate) fn forget_obligations(&mut self) {
        self.obligations.clear();
    }

    fn oblige(
        &mut self,
        level: usize,
        distance: usize,
        cube: Cube,
        inputs: Vec<SatLit>,
        successor: Option<Rc<Cti>>,
    ) {
        let cti = Rc::new(Cti { cube, inputs, successor, attempts: Cell::new(0) });
        self.obligations.push(ProofObligation { level, distance, serial: self.queries, cti });
    }

    /// The inputs of the last solution at this level, and a cube around its state that reaches the
    /// same goals with them.
    pub(super) fn lifted_solution(
        &mut self,
        level: usize,
        goals: &[SatLit],
    ) -> Result<(Vec<SatLit>, Cube), Stopped> {
        let (inputs, mut state) = self.assignment(level);
        self.sort_by_activity(&mut state);
        let cube = self.model.lift(&inputs, state, goals)?;
        Ok((inputs, cube))
    }

    /// Meets every obligation up to the given level, or returns a trace to the goal.
    fn discharge(&mut self, highest: usize) -> Result<Option<Trace>, Stopped> {
        while let Some(next) = self.obligations.peek().filter(|next| next.level <= highest) {
            let (level, distance, cti) = (next.level, next.distance, Rc::clone(&next.cti));
            if self.model.has_initial_state(&cti.cube) {
                let chain = std::iter::successors(Some(&cti), |cti| cti.successor.as_ref());
                return Ok(Some(self.model.trace(&cti.cube, chain.map(|cti| &cti.inputs[..]))));
            }
            self.effort.spend(50 + self.lemmas_from(level).size_hint().0 as u64)?;
            let mut cube = cti.cube.clone();
            self.sort_by_activity(&mut cube);
            let blocked_at = if let Some(known) = self.excluding_level(level, &cube) {
                known
            } else if level == 0 {
                0
            } else if self.is_inductive(level, &cube, Care::Exact)? {
                let chain =
                    std::iter::successors(cti.successor.as_ref(), |cti| cti.successor.as_ref());
                let difficulty = chain.take(3).map(|cti| cti.attempts.get()).max().unwrap_or(0);
                self.learn(level, &cube, difficulty)?
            } else {
                let (inputs, predecessor) =
                    self.lifted_solution(level - 1, &self.model.arrival(&cube))?;
                cti.attempts.set(cti.attempts.get() + 1);
                self.oblige(level - 1, distance + 1, predecessor, inputs, Some(cti));
                continue;
            };
            let met = self.obligations.pop().expect("it was just looked at");
            if self.style.deep && blocked_at < self.top() {
                // Difficulty at one level says less about the next, so it fades.
                cti.attempts.set(cti.attempts.get() * 3 / 5);
                self.obligations.push(ProofObligation { level: blocked_at + 1, ..met });
            }
        }
        Ok(None)
    }
}
