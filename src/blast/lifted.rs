//! A trace of the system in the terms of the model.

use std::collections::BTreeMap;

use num_bigint::BigUint;

use crate::word::{NodeId, Run};

/// What the system guessed in one step.
#[derive(Debug, Default)]
pub(super) struct Guessed {
    pub(super) results: BTreeMap<NodeId, BigUint>,
    /// For each comparison of arrays: the addresses, and the two elements at each.
    pub(super) probes: BTreeMap<NodeId, Vec<[BigUint; 3]>>,
}

/// A run of the model that follows a trace as far as the system's guesses were right.
#[derive(Debug)]
pub(crate) struct Lifted {
    pub(crate) run: Run,
    pub(super) guessed: Vec<Guessed>,
}
