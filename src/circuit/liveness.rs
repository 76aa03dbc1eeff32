//! Properties of infinite runs.
//!
//! A justice property fails if some infinite run obeys the constraints and makes each of its
//! signals, and each fairness signal, true again and again. A finite system then has a lasso: a run
//! that comes back to an earlier state, with all those signals true somewhere in the loop.

use super::{Lit, PropertyId};

/// Over the signals of a graph, or the nodes of a model of words.
#[derive(Clone, Debug)]
pub(crate) struct Liveness<Signal = Lit> {
    pub(crate) justice: Vec<Vec<Signal>>,
    pub(crate) fairness: Vec<Signal>,
    /// In a certificate, signals compare two states. Of each pair, the second stands for the value
    /// that the first has in the second state.
    pub(crate) interventions: Vec<(Signal, Signal)>,
}

impl<Signal> Default for Liveness<Signal> {
    fn default() -> Self {
        Self { justice: Vec::new(), fairness: Vec::new(), interventions: Vec::new() }
    }
}

impl<Signal: Copy> Liveness<Signal> {
    /// What must be true again and again for a property to fail: the fairness signals, then its own.
    pub(crate) fn signals(&self, property: PropertyId) -> Vec<Signal> {
        [&self.fairness[..], &self.justice[property.0]].concat()
    }
}
