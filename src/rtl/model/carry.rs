//! Carries a run from one cone of a design to another, through the design's own nodes.

use std::collections::BTreeMap;

use num_bigint::BigUint;
use rustc_hash::{FxHashMap, FxHashSet};

use super::cone::{Cone, Variable};
use crate::rtl::design::netlist::{Bit, NodeId};
use crate::rtl::design::{Design, Edge};
use crate::word::semantics::ones;
use crate::word::{Column, Given, Run};

/// What it leaves out is 0, but for a clock, which is between its edges.
#[derive(Default)]
pub(in crate::rtl) struct Stimulus {
    pub(in crate::rtl) steps: usize,
    inputs: FxHashMap<NodeId, Column>,
    /// The first contents of memories, and of registers as cell 0.
    first: FxHashMap<NodeId, Given>,
}

impl Stimulus {
    pub(in crate::rtl) fn of(cone: &Cone, run: &Run) -> Self {
        let mut this = Self { steps: run.steps(), ..Self::default() };
        for (position, variable) in cone.inputs.iter().enumerate() {
            match variable {
                &Variable::Input(node) => _ = this.inputs.insert(node, run.column(position)),
                first => this.start(first, run.column(position).at(0).into()),
            }
        }
        for (position, given) in run.frame(0).states {
            cone.states[position].iter().for_each(|variable| this.start(variable, given.clone()));
        }
        this
    }

    fn start(&mut self, variable: &Variable, given: Given) {
        let contents = self.first.entry(variable.node()).or_default();
        match variable {
            Variable::First { cell, bits, .. } => {
                let part = given.word.unwrap_or_default() << bits.start;
                if part.bits() > 0 {
                    *contents.cells.entry((*cell).into()).or_default() |= part;
                }
            }
            _ => *contents = given,
        }
    }

    /// The registers and memories that it gives first values.
    pub(in crate::rtl) fn started(&self) -> FxHashSet<NodeId> {
        self.first.keys().copied().collect()
    }

    /// The run of a cone. It gives values to the states that have no `init` there.
    pub(in crate::rtl) fn run_of(&self, design: &Design, cone: &Cone) -> Run {
        let column = |variable: &Variable| match (variable, self.inputs.get(&variable.node())) {
            (Variable::Input(_), Some(column)) => column.clone(),
            (&Variable::Input(node), None) => Column::constant(&idle(design, node)),
            (first, _) => Column::constant(&self.first_value(first).word.unwrap_or_default()),
        };
        let states = cone.states.iter().zip(&cone.graph.states).enumerate();
        let first = states.filter(|(_, (_, state))| state.init.is_none());
        let first = first.filter_map(|(at, (own, _))| Some((at, self.first_value(own.as_ref()?))));
        Run::new(self.steps, cone.inputs.iter().map(column).collect(), BTreeMap::from_iter(first))
    }

    fn first_value(&self, variable: &Variable) -> Given {
        let Some(contents) = self.first.get(&variable.node()) else { return Given::default() };
        let Variable::First { cell, bits, .. } = variable else { return contents.clone() };
        let word = contents.cells.get(&(*cell).into()).or(contents.word.as_ref());
        ((word.unwrap_or(&BigUint::ZERO) >> bits.start) & ones(bits.len())).into()
    }
}

fn idle(design: &Design, input: NodeId) -> BigUint {
    let mut value = BigUint::ZERO;
    for at in 0..design.word_width(input) as u32 {
        value.set_bit(at.into(), design.edge_of(Bit::Of(input, at)) == Some(Edge::Negedge));
    }
    value
}

impl Cone {
    /// The same with no first values for these registers and memories.
    pub(in crate::rtl) fn started_anywhere(&self, nodes: &FxHashSet<NodeId>) -> Self {
        let mut graph = crate::word::Graph::clone(&self.graph);
        for (state, variable) in graph.states.iter_mut().zip(&self.states) {
            state
                .init
                .take_if(|_| variable.as_ref().is_some_and(|own| nodes.contains(&own.node())));
        }
        Self { graph: graph.into(), inputs: self.inputs.clone(), states: self.states.clone() }
    }
}
