//! A part of a design as a graph, with the way back from its variables to the design.

use std::ops::Range;
use std::sync::Arc;

use serde::Serialize;

use crate::rtl::design::Design;
use crate::rtl::design::netlist::NodeId;
use crate::word::Graph;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Form {
    /// Memories are arrays.
    Btor,
    /// Memories are registers. Every register starts at 0 and free first values are inputs, as
    /// Yosys's tools expect of AIGER.
    Aiger,
}

/// What an input of the graph, or the first value of a state, stands for.
#[derive(Clone, Debug)]
pub(super) enum Variable {
    /// An input of the design, in every step.
    Input(NodeId),
    /// Some bits of a register, whose one cell is 0, or of a cell of a memory, in step 0.
    First { node: NodeId, cell: usize, bits: Range<usize> },
    /// All cells of a memory in step 0.
    Contents(NodeId),
}

#[derive(Debug)]
pub(in crate::rtl) struct Cone {
    pub(in crate::rtl) graph: Arc<Graph>,
    /// By position in the graph. A state that only serves the model has none.
    pub(super) inputs: Vec<Variable>,
    pub(super) states: Vec<Option<Variable>>,
}

impl Variable {
    pub(super) fn node(&self) -> NodeId {
        let (Self::Input(node) | Self::First { node, .. } | Self::Contents(node)) = *self;
        node
    }

    /// Its bits within the input, the register or the cell.
    pub(super) fn bits(&self, design: &Design) -> Range<usize> {
        match self {
            Self::First { bits, .. } => bits.clone(),
            _ => 0..design.word_width(self.node()),
        }
    }
}

impl Cone {
    /// In the form for AIGER, each is a latch.
    pub(super) fn state_bits(&self) -> usize {
        self.graph.states.iter().map(|state| self.graph.width(state.node)).sum()
    }
}
