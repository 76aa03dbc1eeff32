//! A map from nodes to values that is emptied in constant time, for many walks over one graph.

use crate::circuit::Node;

pub(super) struct Scratch<T> {
    /// An entry counts only if it carries the present generation, which is never 0.
    entries: Vec<(u64, Option<T>)>,
    generation: u64,
}

impl<T: Copy> Scratch<T> {
    pub(super) fn new() -> Self {
        Self { entries: Vec::new(), generation: 0 }
    }

    /// Forgets every value, and makes room for this many nodes.
    pub(super) fn clear(&mut self, nodes: usize) {
        self.generation += 1;
        self.entries.resize(nodes, (0, None));
    }

    pub(super) fn get(&self, node: Node) -> Option<T> {
        let (generation, value) = self.entries[node.index()];
        value.filter(|_| generation == self.generation)
    }

    pub(super) fn set(&mut self, node: Node, value: T) {
        self.entries[node.index()] = (self.generation, Some(value));
    }
}
