//! What the rest of the crate asks of an incremental SAT solver.

use super::{Effort, SatLit, Stopped};

/// Takes the clauses of a circuit. Its variables are numbered as they are made.
pub(crate) trait Sink {
    fn new_variable(&mut self) -> SatLit;

    /// Adds a clause of the definition of `gate` as a function of earlier variables.
    fn define(&mut self, gate: SatLit, clause: &[SatLit]);
}

/// An incremental solver.
pub(crate) trait Solver: Sink + Sized {
    fn new(effort: &Effort) -> Self;

    /// One for an unrolling of many assertions, which are expected to hold.
    fn for_assertions(effort: &Effort) -> Self {
        Self::new(effort)
    }

    /// The same for a processor, whose queries take seconds.
    fn for_processor(effort: &Effort) -> Self {
        Self::new(effort)
    }

    /// Adds a clause that must always hold.
    fn add_clause(&mut self, clause: &[SatLit]);

    /// Whether the clauses and the assumptions can all hold.
    fn solve(&mut self, assumptions: &[SatLit]) -> Result<bool, Stopped>;

    /// The value in the last solution, which lasts until a clause is added; `None` if the
    /// solver had no need to give one.
    fn value(&self, lit: SatLit) -> Option<bool>;

    /// Whether the last refutation needed this assumption.
    fn needed(&self, assumption: SatLit) -> bool;
}
