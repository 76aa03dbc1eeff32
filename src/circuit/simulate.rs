//! Simulation of 64 runs at once, one in each bit of a machine word.

use super::{Aig, Latch, Lit, Node, System};

/// A value for each node of a graph, in 64 lanes.
#[derive(Clone, Debug)]
pub(crate) struct Simulation {
    values: Vec<u64>,
}

impl Simulation {
    pub(crate) fn new(aig: &Aig) -> Self {
        Self { values: vec![0; aig.len()] }
    }

    pub(crate) fn lanes(&self, lit: Lit) -> u64 {
        self.values[lit.index()] ^ 0u64.wrapping_sub(u64::from(lit.is_negated()))
    }

    /// The value in lane 0.
    pub(crate) fn value(&self, lit: Lit) -> bool {
        self.lanes(lit) & 1 == 1
    }

    /// The lanes in which all the literals are true.
    pub(crate) fn all(&self, lits: &[Lit]) -> u64 {
        lits.iter().fold(!0, |lanes, &lit| lanes & self.lanes(lit))
    }

    pub(crate) fn set_lanes(&mut self, leaf: Lit, lanes: u64) {
        debug_assert!(!leaf.is_negated());
        self.values[leaf.index()] = lanes;
    }

    /// Gives each leaf its value in every lane.
    pub(crate) fn set(&mut self, leaves: impl IntoIterator<Item = Lit>, values: &[bool]) {
        for (leaf, &value) in leaves.into_iter().zip(values) {
            self.set_lanes(leaf, 0u64.wrapping_sub(u64::from(value)));
        }
    }

    /// Gives each leaf a random value in each lane.
    pub(crate) fn randomise(
        &mut self,
        leaves: impl IntoIterator<Item = Lit>,
        random: &mut fastrand::Rng,
    ) {
        leaves.into_iter().for_each(|leaf| self.set_lanes(leaf, random.u64(..)));
    }

    /// The values of the literals in one lane.
    pub(crate) fn lane(&self, lits: impl IntoIterator<Item = Lit>, lane: u32) -> Vec<bool> {
        lits.into_iter().map(|lit| self.lanes(lit) >> lane & 1 == 1).collect()
    }

    /// Computes every gate from the leaves.
    pub(crate) fn evaluate(&mut self, aig: &Aig) {
        for (node, [a, b]) in aig.gates() {
            self.values[node.index()] = self.lanes(a) & self.lanes(b);
        }
    }

    /// The same of some gates, in rising order.
    pub(crate) fn evaluate_some(&mut self, aig: &Aig, gates: &[Node]) {
        for (node, [a, b]) in gates.iter().filter_map(|&node| Some((node, aig.operands(node)?))) {
            self.values[node.index()] = self.lanes(a) & self.lanes(b);
        }
    }

    /// Moves each latch to its next value. The gates are stale until the next `evaluate`.
    pub(crate) fn advance(&mut self, system: &System) {
        self.advance_lanes(system, !0);
    }

    /// Like `advance`, but the lanes outside `moving` keep their state.
    pub(crate) fn advance_lanes(&mut self, system: &System, moving: u64) {
        let after =
            |latch: &Latch| self.lanes(latch.next) & moving | self.lanes(latch.lit) & !moving;
        let next: Vec<u64> = system.latches.iter().map(after).collect();
        for (leaf, lanes) in system.state().zip(next) {
            self.set_lanes(leaf, lanes);
        }
    }

    /// Gives each latch that has a reset its value in step 0, and computes every gate.
    /// The inputs and the free latches must be set first.
    pub(crate) fn reset(&mut self, system: &System) {
        let latches = system.latch_table();
        let mut done = vec![false; system.aig.len()];
        let mut pending: Vec<Lit> = system.state().collect();
        while let Some(&lit) = pending.last() {
            let copied = latches[lit.index()].and_then(|latch| latch.reset).map(|reset| [reset; 2]);
            if let Some([a, b]) = system.aig.operands(lit.node()).or(copied) {
                if let Some(missing) = [a, b].into_iter().find(|operand| !done[operand.index()]) {
                    pending.push(missing);
                    continue;
                }
                self.values[lit.index()] = self.lanes(a) & self.lanes(b);
            }
            done[lit.index()] = true;
            pending.pop();
        }
        self.evaluate(&system.aig);
    }
}
