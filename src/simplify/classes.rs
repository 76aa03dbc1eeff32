//! Classes of signals that no simulation has told apart.

use rustc_hash::FxHashMap;

use super::Merges;
use crate::circuit::{Lit, Node, Simulation, System};

/// Candidate merges, which simulation only ever splits.
pub(super) struct Classes {
    pub(super) merges: Merges,
    /// In order, every node that is merged into an earlier one, and some that no longer are.
    members: Vec<Node>,
}

impl Classes {
    /// Takes each of the nodes to be the constant that it is in lane 0.
    pub(super) fn new(system: &System, members: Vec<Node>, simulation: &Simulation) -> Self {
        let mut merges = Merges::none(system);
        for node in &members {
            merges.0[node.index()] = Lit::constant(simulation.value(node.lit()));
        }
        Self { merges, members }
    }

    pub(super) fn len(&self) -> usize {
        self.members.len()
    }

    /// Splits the classes by their values in the given lanes, and says whether any was split.
    pub(super) fn refine(&mut self, simulation: &Simulation, lanes: u64) -> bool {
        let mut leaders: FxHashMap<(Node, u64), Lit> = FxHashMap::default();
        let Self { merges, members } = self;
        members.retain(|&node| {
            let Some(old) = merges.get(node) else { return false };
            let aligned = node.lit().negate_if(old.is_negated());
            let values = simulation.lanes(aligned) & lanes;
            if values != simulation.lanes(old.positive()) & lanes {
                let leader = *leaders.entry((old.node(), values)).or_insert(aligned);
                merges.0[node.index()] = leader.negate_if(old.is_negated());
            }
            true
        });
        !leaders.is_empty()
    }

    pub(super) fn remove(&mut self, node: Node) {
        self.merges.0[node.index()] = node.lit();
    }
}
