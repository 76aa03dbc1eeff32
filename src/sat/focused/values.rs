//! The values of literals, and how far a query goes in giving them.

use crate::sat::SatLit;

pub(super) const FALSE: u8 = 0;

pub(super) const OPEN: u8 = 1;

pub(super) const TRUE: u8 = 2;

/// Both literals of an unassigned variable out of focus. In a query it satisfies every clause.
pub(super) const IGNORED: u8 = 3;

/// Guards the temporary clause. Only its negation appears in clauses, so it implies nothing else.
pub(super) const GUARD: SatLit = SatLit::from_code(2);

/// How far a query goes before it says that there is a solution. A refutation is always true.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Care {
    Exact,
    /// Decide only the query's own cones. The clauses that must always hold are propagated, but
    /// the assignment may not extend to them.
    Hasty,
}
