//! The solver that decides by a [frontier](super::frontier).

use super::Focused;
use super::frontier::Frontier;
use crate::sat::lit::SatLit;
use crate::sat::{Effort, Sink, Solver, Stopped};

/// [`Focused`] with these decisions. It is quick to find a solution, and weak at refuting.
pub(crate) struct Justifying(Focused);

impl Sink for Justifying {
    fn new_variable(&mut self) -> SatLit {
        self.frontier().add_variable();
        self.0.new_variable()
    }

    fn define(&mut self, gate: SatLit, clause: &[SatLit]) {
        self.frontier().define(gate.var(), clause);
        self.0.define(gate, clause);
    }
}

impl Justifying {
    pub(super) fn frontier(&mut self) -> &mut Frontier {
        self.0.frontier.get_or_insert_default()
    }

    /// Chooses one of a few ways to decide.
    pub(crate) fn vary(&mut self, attempt: usize) {
        self.frontier().selects_first = attempt % 3 == 2;
        self.frontier().breadth_first = attempt % 2 == 1;
    }
}

impl Solver for Justifying {
    fn new(effort: &Effort) -> Self {
        let mut this = Self(Focused::new(effort));
        (0..this.0.variables.len()).for_each(|_| this.frontier().add_variable());
        this.frontier().clause_starts.push(0);
        this
    }

    /// A clause is a gate that is true, so that it is justified like any other.
    fn add_clause(&mut self, clause: &[SatLit]) {
        if clause.len() < 2 {
            return self.0.add_clause(clause);
        }
        let gate = self.new_variable();
        self.define(gate, &[clause, &[!gate]].concat());
        self.0.add_clause(&[gate]);
    }

    fn solve(&mut self, assumptions: &[SatLit]) -> Result<bool, Stopped> {
        self.0.focus(assumptions.iter().copied());
        self.frontier().restart();
        self.0.solve_in_focus(assumptions, None, super::Care::Exact)
    }

    fn value(&self, lit: SatLit) -> Option<bool> {
        self.0.value(lit)
    }

    fn needed(&self, assumption: SatLit) -> bool {
        self.0.needed(assumption)
    }
}
