//! States that must be shown unreachable, each with its way to a failure.

use std::cell::Cell;
use std::cmp::{Ordering, Reverse};
use std::rc::Rc;

use super::cube::Cube;
use crate::sat::SatLit;

/// A CTI, and the way from it to the goal.
pub(super) struct Cti {
    pub(super) cube: Cube,
    pub(super) inputs: Vec<SatLit>,
    pub(super) successor: Option<Rc<Cti>>,
    /// How many of its predecessors have had to be looked at: a measure of how hard it is.
    pub(super) attempts: Cell<u32>,
}

impl Drop for Cti {
    /// Chains are as long as traces, so they are not dropped by recursion.
    fn drop(&mut self) {
        let mut rest = self.successor.take();
        while let Some(mut cti) = rest.and_then(Rc::into_inner) {
            rest = cti.successor.take();
        }
    }
}

/// A CTI that must be excluded from the frame of this level.
pub(super) struct ProofObligation {
    pub(super) level: usize,
    /// The number of steps to the goal.
    pub(super) distance: usize,
    pub(super) serial: u64,
    pub(super) cti: Rc<Cti>,
}

impl ProofObligation {
    pub(super) fn urgency(&self) -> impl Ord {
        (Reverse(self.level), self.distance, Reverse(self.cti.cube.len()), self.serial)
    }
}

impl Ord for ProofObligation {
    fn cmp(&self, other: &Self) -> Ordering {
        self.urgency().cmp(&other.urgency())
    }
}

impl PartialOrd for ProofObligation {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for ProofObligation {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for ProofObligation {}
