//! Explicit search for fair loops.
//!
//! Signals are bits of a word: the fairness constraints, then those of each justice property. A run
//! can take every edge of a strongly connected component again and again, and no other edges.

use std::collections::BTreeMap;

use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::EdgeRef;

use crate::design::{Design, mask};

/// For each successor of a state, the signals that are true on some step to it.
pub type Edges = BTreeMap<u64, u64>;

/// The signals that are true in a step.
pub fn signals(design: &Design, values: &[u64]) -> u64 {
    let wires = design.fairness.iter().chain(design.justice.iter().flatten());
    wires.enumerate().fold(0, |all, (place, &wire)| all | design.read(values, wire) << place)
}

/// The signals of the fairness constraints, and of a justice property.
pub fn needed(design: &Design, property: Option<usize>) -> u64 {
    let before = |count| design.fairness.len() + design.justice[..count].concat().len();
    let own = |property| mask(before(property + 1) as u32) & !mask(before(property) as u32);
    mask(design.fairness.len() as u32) | property.map_or(0, own)
}

/// For each component that has an edge, the signals that are true on one of its edges.
pub fn signals_of<'a>(states: impl Iterator<Item = (u64, &'a Edges)>) -> Vec<u64> {
    let edges = states
        .flat_map(|(from, edges)| edges.iter().map(move |(&to, &on)| (from as u32, to as u32, on)));
    let graph = DiGraph::<(), u64>::from_edges(edges);
    let within = |component: &Vec<NodeIndex>| {
        let edges = component.iter().flat_map(|&state| graph.edges(state));
        let inner = edges.filter(|edge| component.contains(&edge.target()));
        inner.map(|edge| *edge.weight()).reduce(|a, b| a | b)
    };
    kosaraju_scc(&graph).iter().filter_map(within).collect()
}
