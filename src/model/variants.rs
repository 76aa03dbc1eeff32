//! Models that differ from one that was read, for questions about why its verdicts are as they are.
//!
//! Each keeps the numbering of the inputs, the registers and, unless it says otherwise, the rest.

use std::sync::Arc;

use super::{Design, Model};
use crate::circuit::Lit;
use crate::format::Part;
use crate::format::aiger::Aiger;
use crate::word::{Binary, Graph, NodeId, Op, Root, Sort, Unary};

impl Model {
    /// The constraints, in the file's order.
    pub fn constraints(&self) -> Vec<Part> {
        match &self.design {
            Design::Bits(aiger) => parts(aiger.system.constraints.len(), |at| {
                aiger.symbols.constraints.get(&at).cloned()
            }),
            Design::Words(btor2) => parts(btor2.constraints.len(), |at| {
                btor2.constraints[at].symbol.as_deref().map(String::from)
            }),
        }
    }

    /// AIGER's latches or BTOR2's states, in the file's order.
    pub fn registers(&self) -> Vec<Part> {
        match &self.design {
            Design::Bits(aiger) => {
                parts(aiger.system.latches.len(), |at| aiger.symbols.latches.get(&at).cloned())
            }
            Design::Words(btor2) => parts(btor2.states.len(), |at| {
                btor2[btor2.states[at].node].symbol.as_deref().map(String::from)
            }),
        }
    }

    /// The model in which an assertion fails as soon as it is enabled, and the properties that have
    /// an enable. Those are BTOR2's of the form `and ENABLE (not CONDITION)`, as Yosys writes them,
    /// and justice properties whose one signal is a state with a next value `and (or STATE ENABLE) _`.
    /// An assertion of a constant 0 has none: that it is never enabled is what it asserts.
    pub fn enables(&self) -> (Self, Vec<usize>) {
        let Design::Words(btor2) = &self.design else { return (self.clone(), Vec::new()) };
        let enables: Vec<Option<NodeId>> = match self.is_live {
            true => btor2.liveness.justice.iter().map(|own| request(btor2, own)).collect(),
            false => btor2.bads.iter().map(|bad| enable(btor2, bad.node)).collect(),
        };
        let edit = |words: &mut Graph| {
            if self.is_live {
                let node = words.push(Op::Constant(0u8.into()), Sort::Bits(1), 0);
                words.bads = words
                    .justice_symbols
                    .iter()
                    .map(|own| Root { node, symbol: own.clone() })
                    .collect();
            }
            for (bad, enable) in words.bads.iter_mut().zip(&enables) {
                bad.node = enable.unwrap_or(bad.node);
            }
        };
        let enabled = (0..enables.len()).filter(|&at| enables[at].is_some()).collect();
        (Self { is_live: false, ..self.edited(|_| {}, edit) }, enabled)
    }

    /// The model of a graph that was made from this one's.
    pub(crate) fn with_graph(&self, mut graph: Graph) -> Self {
        graph.arrange().expect("no `init` is added");
        Self { design: Design::Words(graph.into()), filed: None, is_live: false, ..self.clone() }
    }

    /// The model without these constraints, in which these registers take any value in each step.
    pub(crate) fn without(&self, constraints: &[usize], registers: &[usize]) -> Self {
        let bits = |aiger: &mut Aiger| {
            constraints.iter().for_each(|&at| aiger.system.constraints[at] = Lit::TRUE);
            for &at in registers {
                let free = aiger.system.add_input();
                (aiger.system.latches[at].reset, aiger.system.latches[at].next) = (None, free);
            }
        };
        self.edited(bits, |btor2| {
            let always = btor2.push(Op::Constant(1u8.into()), Sort::Bits(1), 0);
            constraints.iter().for_each(|&at| btor2.constraints[at].node = always);
            for &at in registers {
                (btor2.states[at].init, btor2.states[at].next) = (None, None);
            }
        })
    }

    /// The model with no constraints, whose properties are that they hold.
    pub(crate) fn asserting_constraints(&self) -> Self {
        let bits = |Aiger { system, .. }: &mut Aiger| {
            system.bads = system.constraints.drain(..).map(|holds| !holds).collect();
        };
        let words = |btor2: &mut Graph| {
            let constraints = std::mem::take(&mut btor2.constraints);
            let broken = |Root { node, symbol }| Root {
                node: btor2.push(Op::Unary(Unary::Not, node), Sort::Bits(1), 0),
                symbol,
            };
            btor2.bads = constraints.into_iter().map(broken).collect();
        };
        Self { is_live: false, ..self.edited(bits, words) }
    }

    fn edited(&self, bits: impl FnOnce(&mut Aiger), words: impl FnOnce(&mut Graph)) -> Self {
        let design = match &self.design {
            Design::Bits(aiger) => {
                let mut aiger = Aiger::clone(aiger);
                bits(&mut aiger);
                Design::Bits(Arc::new(aiger))
            }
            Design::Words(btor2) => {
                let mut btor2 = Graph::clone(btor2);
                words(&mut btor2);
                btor2.arrange().expect("no `init` is added");
                Design::Words(Arc::new(btor2))
            }
        };
        Self { design, filed: None, worded: Arc::default(), ..self.clone() }
    }
}

fn enable(model: &Graph, bad: NodeId) -> Option<NodeId> {
    let Op::Binary(Binary::And, enable, broken) = model[bad].op else { return None };
    let has_condition = match &model[broken].op {
        &Op::Unary(Unary::Not, condition) => {
            // A clocked assertion has its condition behind a register or two.
            let sampled = std::iter::successors(Some(condition), |&id| model.state(id)?.next);
            !sampled.take(3).any(|id| model[id].op == Op::Constant(0u8.into()))
        }
        constant => *constant == Op::Constant(0u8.into()),
    };
    has_condition.then_some(enable)
}

/// What makes a liveness assertion begin to wait.
fn request(model: &Graph, signals: &[NodeId]) -> Option<NodeId> {
    let &[waits] = signals else { return None };
    let Op::Binary(Binary::And, is_due, _) = model[model.state(waits)?.next?].op else {
        return None;
    };
    let Op::Binary(Binary::Or, before, request) = model[is_due].op else { return None };
    (before == waits).then_some(request)
}

fn parts(count: usize, name: impl Fn(usize) -> Option<String>) -> Vec<Part> {
    (0..count).map(|index| Part { index, name: name(index) }).collect()
}
