//! Invariants that the engines found in some encodings of a model, for use in another.

use std::fmt;
use std::sync::Arc;

use super::Encoding;
use crate::circuit::{LatchClause, Lit};

/// Facts about the registers of a model that hold in every reachable state.
#[derive(Clone, Default)]
pub struct Invariants(Vec<(Arc<Encoding>, Vec<LatchClause>)>);

impl Invariants {
    pub(crate) fn of(encoding: &Arc<Encoding>, clauses: Vec<LatchClause>) -> Self {
        Self(vec![(Arc::clone(encoding), clauses)])
    }

    /// Adds more facts about the same model.
    pub fn add(&mut self, more: &Self) {
        for (encoding, clauses) in &more.0 {
            match self.0.iter_mut().find(|(known, _)| Arc::ptr_eq(known, encoding)) {
                Some((_, known)) => known.extend_from_slice(clauses),
                None => self.0.push((Arc::clone(encoding), clauses.clone())),
            }
        }
    }

    /// Those whose latches are all in this encoding too. There are none if it is of another model.
    pub(crate) fn clauses_in(&self, target: &Encoding) -> Vec<Vec<Lit>> {
        let mut found = Vec::new();
        for (encoding, clauses) in &self.0 {
            let latches = encoding.latches_in(target);
            let lit = |&(place, value): &(usize, bool)| Some((*latches.get(place)?)?.equals(value));
            found.extend(clauses.iter().filter_map(|clause| clause.iter().map(lit).collect()));
        }
        found
    }
}

impl fmt::Debug for Invariants {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let clauses: usize = self.0.iter().map(|(_, clauses)| clauses.len()).sum();
        f.debug_struct("Invariants").field("clauses", &clauses).finish()
    }
}
