//! What the rest of the crate asks of an incremental SAT solver.

use super::{Effort, Stopped};
use crate::circuit::Lit;

/// Takes the clauses of a circuit. Its variables are numbered like nodes, and variable 0 is false.
pub(crate) trait Sink {
    fn new_variable(&mut self) -> Lit;

    /// Adds a clause of the definition of `gate` as a function of earlier variables.
    fn define(&mut self, gate: Lit, clause: &[Lit]);
}

/// An incremental solver.
pub(crate) trait Solver: Sink {
    fn new(effort: &Effort) -> Self;

    /// Adds a clause that must always hold.
    fn add_clause(&mut self, clause: &[Lit]);

    /// Whether the clauses and the assumptions can all hold.
    fn solve(&mut self, assumptions: &[Lit]) -> Result<bool, Stopped>;

    /// The value in the last solution, which lasts until a clause is added; `None` if the
    /// solver had no need to give one.
    fn value(&self, lit: Lit) -> Option<bool>;

    /// Whether the last refutation needed this assumption.
    fn needed(&self, assumption: Lit) -> bool;
}
