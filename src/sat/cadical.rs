//! CaDiCaL, through `rustsat`: the solver for unrollings and other hard queries.

use std::cell::Cell;
use std::rc::Rc;

use rustsat::solvers::{ControlSignal, Solve, SolveIncremental, SolverResult, Terminate};
use rustsat::types::{Cl, TernaryVal};
use rustsat_cadical::CaDiCaL;

use super::lit::{SatLit, Var};
use super::{Effort, Sink, Solver, Stopped};

/// CaDiCaL, reporting its work to an [`Effort`].
pub(crate) struct Cadical {
    solver: CaDiCaL<'static, 'static>,
    effort: Effort,
    variables: usize,
    /// The work charged each time that CaDiCaL asks whether to stop.
    work_per_poll: Rc<Cell<u64>>,
    core: Vec<SatLit>,
    buffer: Vec<rustsat::types::Lit>,
}

fn external(lit: SatLit) -> rustsat::types::Lit {
    rustsat::types::Lit::new(lit.index() as u32, lit.is_negated())
}

/// How the message of a panic begins that is no fault of the program.
pub(crate) const OUT_OF_MEMORY: &str = "the SAT solver ran out of memory";

/// CaDiCaL fails only when memory runs out. The engine's thread unwinds, and the others go on.
fn out_of_memory<T>(error: impl std::fmt::Display) -> T {
    panic!("{OUT_OF_MEMORY}: {error}")
}

impl Cadical {
    /// A solver without the stable phases of the search, which mostly serve to find solutions.
    pub(super) fn for_refutation(effort: &Effort) -> Self {
        Self::with_options(&[("stabilize", 0)], effort)
    }

    fn with_options(options: &[(&str, i32)], effort: &Effort) -> Self {
        let mut solver = CaDiCaL::default();
        // Its guesses at an easy solution walk the whole formula, before every one of many calls.
        for &(name, value) in [("lucky", 0)].iter().chain(options) {
            solver.set_option(name, value).expect("CaDiCaL has this option");
        }
        let work_per_poll = Rc::new(Cell::new(0));
        let (meter, work) = (effort.clone(), Rc::clone(&work_per_poll));
        solver.attach_terminator(move || match meter.spend(work.get()) {
            Ok(()) => ControlSignal::Continue,
            Err(Stopped) => ControlSignal::Terminate,
        });
        let (effort, core, buffer) = (effort.clone(), Vec::new(), Vec::new());
        let mut this = Self { solver, effort, variables: 1, work_per_poll, core, buffer };
        this.add_clause(&[SatLit::TRUE]);
        this
    }
}

impl Sink for Cadical {
    fn new_variable(&mut self) -> SatLit {
        self.variables += 1;
        Var::new(self.variables - 1).lit()
    }

    fn define(&mut self, _gate: SatLit, clause: &[SatLit]) {
        self.add_clause(clause);
    }
}

impl Solver for Cadical {
    fn new(effort: &Effort) -> Self {
        Self::with_options(&[], effort)
    }

    /// Few conflicts come to many variables there, so walking the formula to probe it, or to
    /// assign it again after a restart, takes most of the time. This halves it on real proofs.
    fn for_assertions(effort: &Effort) -> Self {
        Self::with_options(&[("stabilize", 0), ("inprobing", 0), ("restartint", 20)], effort)
    }

    /// Probing, sweeping and vivification halve the time there.
    fn for_processor(effort: &Effort) -> Self {
        Self::with_options(&[("stabilize", 0), ("restartint", 20), ("phase", 0)], effort)
    }

    fn add_clause(&mut self, clause: &[SatLit]) {
        self.buffer.clear();
        self.buffer.extend(clause.iter().map(|&lit| external(lit)));
        self.solver.add_clause_ref(Cl::new(&self.buffer)).unwrap_or_else(out_of_memory);
    }

    fn solve(&mut self, assumptions: &[SatLit]) -> Result<bool, Stopped> {
        self.effort.spend(500 + self.variables as u64)?;
        self.work_per_poll.set(400 + 4 * self.variables.isqrt() as u64);
        self.buffer.clear();
        self.buffer.extend(assumptions.iter().map(|&lit| external(lit)));
        match self.solver.solve_assumps(&self.buffer).unwrap_or_else(out_of_memory) {
            SolverResult::Sat => Ok(true),
            SolverResult::Interrupted => Err(Stopped),
            SolverResult::Unsat => {
                let negated = self.solver.core().unwrap_or_else(out_of_memory);
                let assumed =
                    |lit: rustsat::types::Lit| Var::new(lit.vidx()).lit().equals(lit.is_neg());
                self.core = negated.into_iter().map(assumed).collect();
                self.core.sort_unstable();
                Ok(false)
            }
        }
    }

    fn value(&self, lit: SatLit) -> Option<bool> {
        match self.solver.lit_val(external(lit.positive())).expect("the last answer was a solution")
        {
            TernaryVal::DontCare => None,
            value => Some((value == TernaryVal::True) != lit.is_negated()),
        }
    }

    fn needed(&self, assumption: SatLit) -> bool {
        self.core.binary_search(&assumption).is_ok()
    }
}
