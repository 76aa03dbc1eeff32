//! One query to a frame's solver, and what is done if it is hard.
//!
//! Where a design has two copies of a datapath, the lemmas soon say that their operands are equal,
//! and nearly all the time goes into showing from this, again and again, that their results are. So
//! on a hard query the solver takes turns with fraiging under the frame's clauses.

use super::turns::Sought;
use super::{Frames, negated};
use crate::circuit::Lit;
use crate::sat::{Care, Stopped};
use crate::simplify::refute_by_fraiging;
use crate::stress::{self, Mechanism};

impl Frames<'_> {
    /// Whether a state of the frame meets the goal. If so, the frame's solver has a solution. For
    /// `Enters`, the cube and its next values must be in focus already.
    pub(super) fn can_meet(
        &mut self,
        level: usize,
        goal: Sought,
        care: Care,
    ) -> Result<bool, Stopped> {
        let (assumptions, outside) = match goal {
            Sought::Fails(cube) => ([cube, &[self.model.bad]].concat(), None),
            Sought::Reaches(cube) => (self.model.primed(cube), None),
            Sought::Enters(cube) => (self.model.primed(cube), Some(negated(cube))),
        };
        (self.queries, self.fraiged_core) = (self.queries + 1, None);
        let (effort, mut turn) = (self.effort.clone(), self.turns.solver);
        loop {
            let solver = self.solver(level);
            if outside.is_none() {
                solver.focus(assumptions.iter().copied());
            }
            let solve = || solver.solve_in_focus(&assumptions, outside.as_deref(), care);
            if let Some(answer) = effort.within(turn, solve)? {
                return Ok(answer);
            }
            let before = effort.spent();
            let fraig = || self.refute_by_fraiging(level, goal);
            let answer = effort.within(self.turns.fraiging, fraig)?;
            if let Some(Some(core)) = answer {
                stress::note(Mechanism::FraigingUnderClauses);
                self.turns.after_success(effort.spent() - before);
                self.fraiged_core = Some(core.into_iter().map(|at| assumptions[at]).collect());
                return Ok(false);
            }
            self.turns.after_failure();
            turn = if answer.is_some() { u64::MAX } else { self.turns.solver };
        }
    }

    /// The positions of the assumptions that a refutation needed, if there is one. The constraints of
    /// the next step are left out.
    fn refute_by_fraiging(
        &self,
        level: usize,
        goal: Sought,
    ) -> Result<Option<Vec<usize>>, Stopped> {
        let (model, system) = (&self.model, self.model.system);
        let mut clauses = match level {
            0 => model.initial_cube().map(|lit| vec![model.in_system(lit)]).collect(),
            _ => self.clauses(level),
        };
        clauses.extend(system.constraints.iter().map(|&constraint| vec![constraint]));
        let (Sought::Fails(cube) | Sought::Reaches(cube) | Sought::Enters(cube)) = goal;
        if let Sought::Enters(_) = goal {
            clauses.push(model.system_clause(cube));
        }
        let (mut aig, signals) = (system.aig.clone(), cube.iter().map(|&lit| model.in_system(lit)));
        let goals: Vec<Lit> = if let Sought::Fails(_) = goal {
            signals.chain([model.bad_in_system]).collect()
        } else {
            let mut ahead = system.bind(&system.next_state().collect::<Vec<_>>(), &[]);
            ahead.copy_all(&system.aig, &mut aig, signals)
        };
        refute_by_fraiging(&aig, &goals, &clauses, &self.effort)
    }
}
