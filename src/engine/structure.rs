//! What the wiring of a system says about its latches.

use petgraph::algo::kosaraju_scc;
use petgraph::graph::DiGraph;

use crate::circuit::{Lit, System};

/// The positions of the latches that a signal reads within one step, in order.
pub(super) fn combinational_support(system: &System, signal: Lit) -> Vec<usize> {
    let cone = system.aig.cone([signal]);
    (0..system.latches.len()).filter(|&place| cone[system.latches[place].lit.index()]).collect()
}

/// The nodes of a system, with an edge from each to what it reads in this step or the one before.
pub(super) struct LatchGraph {
    graph: DiGraph<(), ()>,
    places: Vec<Option<usize>>,
}

impl LatchGraph {
    pub(super) fn new(system: &System) -> Self {
        let gates = system
            .aig
            .gates()
            .flat_map(|(gate, operands)| operands.map(|operand| (gate.lit(), operand)));
        let edges = gates.chain(system.latches.iter().map(|latch| (latch.lit, latch.next)));
        let graph =
            DiGraph::from_edges(edges.map(|(from, to)| (from.index() as u32, to.index() as u32)));
        Self { graph, places: system.latch_places() }
    }

    /// The largest sets of latches that all depend on each other, each sorted by position.
    pub(super) fn loops(&self) -> Vec<Vec<usize>> {
        let mut loops: Vec<Vec<usize>> = kosaraju_scc(&self.graph)
            .into_iter()
            .map(|component| {
                component.into_iter().filter_map(|node| self.places[node.index()]).collect()
            })
            .collect();
        loops.retain(|latches| !latches.is_empty());
        loops.iter_mut().for_each(|latches| latches.sort_unstable());
        loops
    }
}
