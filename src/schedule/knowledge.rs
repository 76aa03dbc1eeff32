//! Lemmas from the proofs of earlier properties, kept for the targets that follow.
//!
//! Only clauses of a proof that has been reported are kept, so a later proof that relies on one
//! stands together with the earlier ones.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use crate::circuit::{LatchClause, Lit};
use crate::simplify::Simplified;

/// More lemmas than this would slow the engines more than they help.
const MOST_LEMMAS: usize = 2_000;

/// Clauses that hold in every reachable state, by the latches' positions in the original system.
#[derive(Default)]
pub(super) struct Knowledge(BTreeSet<LatchClause>);

impl Knowledge {
    /// Keeps those of a system's invariants that speak of original latches only.
    pub(super) fn learn(&mut self, simplified: &Simplified, invariants: &[Vec<Lit>]) {
        self.0.extend(simplified.original_clauses(invariants));
    }

    /// The clauses whose latches are all in this system, the shortest if there are many.
    pub(super) fn about(&self, simplified: &Simplified) -> Vec<Vec<Lit>> {
        let latches: FxHashMap<usize, Lit> = simplified
            .latch_origins()
            .iter()
            .zip(simplified.system.state())
            .filter_map(|(&origin, latch)| Some((origin?, latch)))
            .collect();
        let lit = |(origin, value): &(usize, bool)| Some(latches.get(origin)?.equals(*value));
        let mut clauses: Vec<Vec<Lit>> =
            self.0.iter().filter_map(|clause| clause.iter().map(lit).collect()).collect();
        clauses.sort_by_key(Vec::len);
        clauses.truncate(MOST_LEMMAS);
        clauses
    }
}
