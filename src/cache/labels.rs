//! Numbers by which a node is found again after an edit: for its name, or else for what it computes.

use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashMap};

use super::key::shapes;
use crate::word::{Graph, Names, NodeId};

/// A design's hints are filed under so many of its registers, so that an edit seldom loses them all.
const ANCHORS: usize = 3;

pub(super) struct Labels {
    labels: Vec<u64>,
    nodes: FxHashMap<u64, NodeId>,
    anchors: Vec<String>,
}

impl Labels {
    pub(super) fn of(graph: &Graph) -> Self {
        let names = Names::of(graph);
        let named = |id| {
            names
                .get(id)
                .map(|own| FxBuildHasher.hash_one((&own.symbol, own.lowest, graph[id].sort)))
        };
        let (mut labels, mut nodes) = (shapes(graph, named), FxHashMap::default());
        for id in graph.ids().filter(|&id| graph.is_variable(id) || names.get(id).is_some()) {
            // Free values of one width look alike, and are told apart by their order.
            let label = &mut labels[id.index()];
            while *nodes.entry(*label).or_insert(id) != id {
                *label = FxBuildHasher.hash_one(*label).wrapping_add(1);
            }
        }
        let mut registers = Vec::from_iter(
            graph
                .states
                .iter()
                .map(|own| (names.get(own.node).is_none(), labels[own.node.index()])),
        );
        registers.sort_unstable();
        let anchors = registers
            .iter()
            .take(ANCHORS)
            .map(|(_, label)| format!("hints/{label:016x}"))
            .collect();
        Self { labels, nodes, anchors }
    }

    pub(super) fn label(&self, id: NodeId) -> u64 {
        self.labels[id.index()]
    }

    pub(super) fn node(&self, label: u64) -> Option<NodeId> {
        self.nodes.get(&label).copied()
    }

    pub(super) fn variables(&self, graph: &Graph) -> Vec<(u64, NodeId)> {
        graph.ids().filter(|&id| graph.is_variable(id)).map(|id| (self.label(id), id)).collect()
    }

    /// The folders of the design's hints.
    pub(super) fn anchors(&self) -> &[String] {
        &self.anchors
    }
}
