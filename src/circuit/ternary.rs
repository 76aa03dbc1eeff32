//! Simulation with unknown values.

use super::{Aig, Lit};

/// For each node of a graph: false, true, or unknown.
pub(crate) struct Ternary {
    /// For each literal, whether it is known to be true.
    holds: Vec<bool>,
}

impl Ternary {
    /// Every leaf unknown.
    pub(crate) fn new(aig: &Aig) -> Self {
        let mut holds = vec![false; 2 * aig.len()];
        holds[Lit::TRUE.slot()] = true;
        Self { holds }
    }

    pub(crate) fn value(&self, lit: Lit) -> Option<bool> {
        let (is_true, is_false) = (self.holds[lit.slot()], self.holds[(!lit).slot()]);
        (is_true || is_false).then_some(is_true)
    }

    pub(crate) fn set(&mut self, leaf: Lit, value: Option<bool>) {
        self.holds[leaf.slot()] = value == Some(true);
        self.holds[(!leaf).slot()] = value == Some(false);
    }

    pub(crate) fn evaluate(&mut self, aig: &Aig) {
        for (node, [a, b]) in aig.gates() {
            self.holds[node.lit().slot()] = self.holds[a.slot()] & self.holds[b.slot()];
            self.holds[(!node.lit()).slot()] = self.holds[(!a).slot()] | self.holds[(!b).slot()];
        }
    }
}

impl super::System {
    /// The values that signals have in every initial state, as far as constant resets show.
    pub(crate) fn initial_values(&self) -> Ternary {
        let mut values = Ternary::new(&self.aig);
        for latch in &self.latches {
            values.set(
                latch.lit,
                latch.reset.filter(|reset| reset.is_constant()).map(|reset| reset == Lit::TRUE),
            );
        }
        values.evaluate(&self.aig);
        values
    }
}
