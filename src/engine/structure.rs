//! What the wiring of a system says about its latches.

use petgraph::Direction;
use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};
use rustc_hash::FxHashSet;

use crate::circuit::{Lit, System};

/// A control latch depends on no more latches than this.
const MOST_CONTROL_ANCESTORS: usize = 48;

/// The positions of the latches that a signal reads within one step, in order.
pub(super) fn combinational_support(system: &System, signal: Lit) -> Vec<usize> {
    let cone = system.aig.cone([signal]);
    (0..system.latches.len()).filter(|&place| cone[system.latches[place].lit.index()]).collect()
}

/// The nodes of a system, with an edge from each to what it reads in this step or the one before.
pub(super) struct LatchGraph {
    graph: DiGraph<(), ()>,
    places: Vec<Option<usize>>,
    latch_count: usize,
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
        Self { graph, places: system.latch_places(), latch_count: system.latches.len() }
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

    /// The latches that depend on few others, and that many depend on: pointers, counters and flags, as opposed to data.
    pub(super) fn control_latches(&self) -> Vec<usize> {
        let latches = self.graph.node_indices().filter(|node| self.places[node.index()].is_some());
        let narrow = latches.filter(|&latch| {
            self.reaches_at_most(latch, Direction::Outgoing, MOST_CONTROL_ANCESTORS)
        });
        let control = narrow.filter(|&latch| {
            !self.reaches_at_most(latch, Direction::Incoming, self.least_dependants())
        });
        control.filter_map(|latch| self.places[latch.index()]).collect()
    }

    /// A latch that matters to more latches than this is more than one bit of each word.
    fn least_dependants(&self) -> usize {
        self.latch_count / 6
    }

    /// Whether at most `limit` latches are found by following edges in this direction.
    fn reaches_at_most(&self, from: NodeIndex, direction: Direction, limit: usize) -> bool {
        let (mut seen, mut pending, mut latches) = (FxHashSet::from_iter([from]), vec![from], 0);
        while let Some(node) = pending.pop().filter(|_| latches <= limit) {
            latches += usize::from(self.places[node.index()].is_some());
            pending.extend(
                self.graph.neighbors_directed(node, direction).filter(|&other| seen.insert(other)),
            );
        }
        latches <= limit
    }
}
