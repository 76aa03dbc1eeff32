//! The value of every node of a design in the last steps of a trace.

use num_bigint::BigUint;

use super::replay::Replay;
use crate::rtl::design::Design;
use crate::rtl::design::netlist::{Bit, NodeId};
use crate::word::{self, Interpreter, Value};

/// No more steps are kept than have so many values of nodes.
const MOST_VALUES: usize = 20_000_000;

pub(super) struct History<'a> {
    pub(super) design: &'a Design,
    nodes: &'a [Option<word::NodeId>],
    /// By node of the graph, each new value with its step.
    changes: Vec<Vec<(usize, Value)>>,
}

impl<'a> History<'a> {
    pub(super) fn new(replay: &Replay<'a>, last: usize) -> Self {
        let (graph, nodes) = (&*replay.graph, &replay.simulator.nodes[..]);
        let (mut values, mut changes) =
            (Interpreter::new(graph), vec![Vec::new(); graph.nodes.len()]);
        let first = last.saturating_sub(MOST_VALUES / nodes.len().max(1));
        for (step, frame) in replay.run.frames().enumerate().take(last + 1) {
            values.advance(&frame);
            for &id in nodes
                .iter()
                .flatten()
                .filter(|&&id| step == first || step > first && values.changed(id))
            {
                changes[id.index()].push((step, values[id].clone()));
            }
        }
        Self { design: replay.design, nodes, changes }
    }

    pub(super) fn node(&self, id: NodeId, step: usize) -> Option<&Value> {
        let changes = &self.changes[self.nodes[id.index()]?.index()];
        changes[..changes.partition_point(|own| own.0 <= step)].last().map(|own| &own.1)
    }

    pub(super) fn bit(&self, bit: Bit, step: usize) -> Option<bool> {
        match self.design.netlist.resolve(bit) {
            Bit::Of(id, at) => Some(self.node(id, step)?.word.bit(at.into())),
            constant => Some(constant == Bit::Constant(true)),
        }
    }

    pub(super) fn word(&self, bits: &[Bit], step: usize) -> Option<BigUint> {
        let mut word = BigUint::ZERO;
        for (at, &bit) in (0..).zip(bits) {
            word.set_bit(at, self.bit(bit, step)?);
        }
        Some(word)
    }
}
