//! Runs a model on words, one step at a time. Shares no code with the bit-blaster.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::ops::Index;

use num_bigint::BigUint;

use super::graph::{Graph, NodeId, Op};
use super::run::Frame;
use super::semantics::{binary, ones, unary};
use super::value::{Given, Value};

/// The value of every node in the present step.
pub(crate) struct Interpreter<'a> {
    model: &'a Graph,
    /// The nodes that are evaluated.
    order: Cow<'a, [NodeId]>,
    values: Vec<Value>,
    changed: Vec<bool>,
    started: bool,
}

impl<'a> Interpreter<'a> {
    pub(crate) fn new(model: &'a Graph) -> Self {
        let count = model.nodes.len();
        let (values, changed) = (vec![Value::default(); count], vec![true; count]);
        Self { model, order: Cow::Borrowed(&model.order), values, changed, started: false }
    }

    /// One that gives values only to these nodes, and to what they depend on.
    pub(crate) fn of_cone(model: &'a Graph, roots: Vec<NodeId>) -> Self {
        let inside = model.cone(roots);
        let order = model.order.iter().copied().filter(|id| inside[id.index()]).collect();
        Self { order, ..Self::new(model) }
    }

    /// Moves to the next step, the first being step 0. Of the frame's states only the free count.
    pub(crate) fn advance(&mut self, frame: &Frame) {
        self.advance_forcing(frame, &BTreeMap::new());
    }

    /// The same, with some operators' results replaced. They must be the same ones in every step.
    pub(crate) fn advance_forcing(&mut self, frame: &Frame, forced: &BTreeMap<NodeId, BigUint>) {
        let model = self.model;
        let mut carried: Vec<Option<Value>> =
            model.states.iter().map(|state| state.next.map(|next| self[next].clone())).collect();
        let free = |given: Option<&Given>| given.map(Given::value).unwrap_or_default();
        for &id in self.order.iter() {
            let op = &model[id].op;
            let value = match (op, forced.get(&id)) {
                (_, Some(word)) => word.clone().into(),
                (Op::Input(position), _) => free(frame.inputs.get(position)),
                (Op::State(position), _) => {
                    let init = || model.states[*position].init.map(|init| self[init].clone());
                    let bound = if self.started { carried[*position].take() } else { init() };
                    bound.unwrap_or_else(|| free(frame.states.get(position)))
                }
                _ if self.started && op.operands().all(|operand| !self.changed(operand)) => {
                    self.changed[id.index()] = false;
                    continue;
                }
                _ => self.evaluate(id),
            };
            self.changed[id.index()] = !self.started || !value.is_copy_of(&self[id]);
            self.values[id.index()] = value;
        }
        self.started = true;
    }

    /// False only if the node has the value that it had in the step before.
    pub(crate) fn changed(&self, id: NodeId) -> bool {
        self.changed[id.index()]
    }

    /// What a node's operator gives for the present values of its operands.
    pub(crate) fn evaluate(&self, id: NodeId) -> Value {
        let width = |id: NodeId| self.model[id].sort.width();
        let word = |id: NodeId| &self[id].word;
        match self.model[id].op {
            Op::Input(_) | Op::State(_) => self[id].clone(),
            Op::Constant(ref value) => value.clone().into(),
            Op::Unary(operator, a) => unary(operator, word(a), width(a), width(id)).into(),
            Op::Binary(operator, a, b) => binary(operator, word(a), word(b), width(b)).into(),
            Op::Slice(a, lowest) => ((word(a) >> lowest) & ones(width(id))).into(),
            Op::Ite(condition, a, b) => self[if self[condition].is_true() { a } else { b }].clone(),
            Op::Read(array, address) => self[array].read(word(address)).clone().into(),
            Op::Write(array, address, element) => self[array].write(word(address), word(element)),
            Op::SameArrays(a, b) => {
                let index_width = self.model[a].sort.index_width();
                BigUint::from(self[a].equals(&self[b], index_width)).into()
            }
        }
    }
}

impl Index<NodeId> for Interpreter<'_> {
    type Output = Value;

    fn index(&self, id: NodeId) -> &Value {
        &self.values[id.index()]
    }
}
