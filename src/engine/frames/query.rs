//! One query to a frame's solver, and what is done if it is hard.
//!
//! Where a design has two copies of a datapath, the lemmas soon say that their operands are equal,
//! and nearly all the time goes into showing from this, again and again, that their results are. So
//! on a hard query the solver takes turns with fraiging under the frame's clauses.

use super::{Frames, negated};
use crate::circuit::Lit;
use crate::sat::{Care, SatLit, Stopped};
use crate::simplify::refute_by_fraiging;
use crate::stress::{self, Mechanism, shrunk};

/// The work of the first turns, about a tenth of a second. In tests nearly any query is hard.
const FIRST_TURN: u64 = if cfg!(test) { 40 } else { 10_000_000 };
/// In less, fraiging would hardly get past its samples.
const LEAST_TURN_OF_FRAIGING: u64 = 1_000_000;

/// The work that each side has for a query, before the other takes over.
pub(super) struct Turns {
    solver: u64,
    fraiging: u64,
}

impl Turns {
    pub(super) fn new() -> Self {
        Self { solver: shrunk(FIRST_TURN), fraiging: FIRST_TURN.max(LEAST_TURN_OF_FRAIGING) }
    }

    /// Fraiging has refuted a query with this much work. The next hard one is likely its too.
    fn after_success(&mut self, work: u64) {
        self.fraiging = (2 * work).max(self.fraiging / 2).max(LEAST_TURN_OF_FRAIGING);
        self.solver = self.solver.min(self.fraiging / 4);
    }

    /// Both grow for good. So where fraiging never helps, it costs about as much as the hardest query.
    fn after_failure(&mut self) {
        self.fraiging = self.fraiging.saturating_mul(2);
        self.solver = self.solver.saturating_mul(4).min(self.fraiging);
    }
}

/// What a query asks of a state of the frame.
#[derive(Clone, Copy)]
pub(super) enum Goal<'c> {
    /// It is in this cube, and the property fails.
    Fails(&'c [SatLit]),
    /// Its step ends in this cube.
    Reaches(&'c [SatLit]),
    /// The same, from outside the cube.
    Enters(&'c [SatLit]),
}

impl Frames<'_> {
    /// Whether a state of the frame meets the goal. If so, the frame's solver has a solution. For
    /// `Enters`, the cube and its next values must be in focus already.
    pub(super) fn can_meet(
        &mut self,
        level: usize,
        goal: Goal,
        care: Care,
    ) -> Result<bool, Stopped> {
        let (assumptions, outside) = match goal {
            Goal::Fails(cube) => ([cube, &[self.model.bad]].concat(), None),
            Goal::Reaches(cube) => (self.model.primed(cube), None),
            Goal::Enters(cube) => (self.model.primed(cube), Some(negated(cube))),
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
    fn refute_by_fraiging(&self, level: usize, goal: Goal) -> Result<Option<Vec<usize>>, Stopped> {
        let (model, system) = (&self.model, self.model.system);
        let mut clauses = match level {
            0 => model.initial_cube().map(|lit| vec![model.in_system(lit)]).collect(),
            _ => self.clauses(level),
        };
        clauses.extend(system.constraints.iter().map(|&constraint| vec![constraint]));
        let (Goal::Fails(cube) | Goal::Reaches(cube) | Goal::Enters(cube)) = goal;
        if let Goal::Enters(_) = goal {
            clauses.push(model.system_clause(cube));
        }
        let (mut aig, signals) = (system.aig.clone(), cube.iter().map(|&lit| model.in_system(lit)));
        let goals: Vec<Lit> = if let Goal::Fails(_) = goal {
            signals.chain([model.bad_in_system]).collect()
        } else {
            let mut ahead = system.bind(&system.next_state().collect::<Vec<_>>(), &[]);
            ahead.copy_all(&system.aig, &mut aig, signals)
        };
        refute_by_fraiging(&aig, &goals, &clauses, &self.effort)
    }
}
