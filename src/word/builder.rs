//! Adds nodes and statements to a graph. The caller sees to it that the sorts agree.

use std::ops::Range;

use num_bigint::BigUint;

use super::graph::{Graph, NodeId, Op, Sort, State, Statement};
use super::operator::{Binary, Unary};

impl Graph {
    pub(crate) fn add_input(&mut self, sort: Sort, symbol: Option<Box<str>>) -> NodeId {
        let id = self.push(Op::Input(self.inputs.len()), sort, 0);
        self.nodes[id.index()].symbol = symbol;
        self.inputs.push(id);
        id
    }

    pub(crate) fn add_state(&mut self, sort: Sort, symbol: Option<Box<str>>) -> NodeId {
        let node = self.push(Op::State(self.states.len()), sort, 0);
        self.nodes[node.index()].symbol = symbol;
        self.states.push(State { node, init: None, next: None });
        node
    }

    pub(crate) fn add_statement(&mut self, statement: Statement) {
        self.statements.push((self.nodes.len(), statement.clone()));
        match statement {
            Statement::Init(state, value) => self.state_mut(state).init = Some(value),
            Statement::Next(state, value) => self.state_mut(state).next = Some(value),
            Statement::Bad(root) => self.bads.push(root),
            Statement::Constraint(root) => self.constraints.push(root),
            Statement::Output(root) => self.outputs.push(root),
            Statement::Justice(root) => {
                self.liveness.justice.push(vec![root.node]);
                self.justice_symbols.push(root.symbol);
            }
            Statement::Fair(root) => self.liveness.fairness.push(root.node),
        }
    }

    fn state_mut(&mut self, id: NodeId) -> &mut State {
        let Op::State(position) = self[id].op else { unreachable!("only a state is updated") };
        &mut self.states[position]
    }

    fn word(&mut self, op: Op, width: usize) -> NodeId {
        self.add(op, Sort::Bits(width), 0)
    }

    pub(crate) fn constant(&mut self, value: impl Into<BigUint>, width: usize) -> NodeId {
        self.word(Op::Constant(value.into()), width)
    }

    /// From the least significant bit.
    pub(crate) fn bits(&mut self, bits: impl IntoIterator<Item = bool>) -> NodeId {
        let digits = Vec::from_iter(bits.into_iter().map(u8::from));
        self.constant(BigUint::from_radix_le(&digits, 2).unwrap_or_default(), digits.len())
    }

    /// Any operator but an extension.
    pub(crate) fn unary(&mut self, operator: Unary, a: NodeId) -> NodeId {
        let width = if operator.is_reduction() { 1 } else { self.width(a) };
        self.word(Op::Unary(operator, a), width)
    }

    pub(crate) fn binary(&mut self, operator: Binary, a: NodeId, b: NodeId) -> NodeId {
        let width = operator.width(self.width(a), self.width(b)).expect("the widths agree");
        self.word(Op::Binary(operator, a, b), width)
    }

    /// A word with `count` more bits, by `Uext` or `Sext`.
    pub(crate) fn extend(&mut self, operator: Unary, a: NodeId, count: usize) -> NodeId {
        if count == 0 { a } else { self.word(Op::Unary(operator, a), self.width(a) + count) }
    }

    pub(crate) fn slice(&mut self, a: NodeId, bits: Range<usize>) -> NodeId {
        if bits.len() == self.width(a) {
            a
        } else {
            self.word(Op::Slice(a, bits.start), bits.len())
        }
    }

    /// At least one piece, from the least significant. A tree keeps the sum of the widths small.
    pub(crate) fn concatenate(&mut self, pieces: &[NodeId]) -> NodeId {
        if let [piece] = *pieces {
            return piece;
        }
        let (low, high) = pieces.split_at(pieces.len() / 2);
        let (low, high) = (self.concatenate(low), self.concatenate(high));
        self.binary(Binary::Concat, high, low)
    }

    pub(crate) fn choose(&mut self, condition: NodeId, then: NodeId, otherwise: NodeId) -> NodeId {
        if then == otherwise {
            return then;
        }
        self.add(Op::Ite(condition, then, otherwise), self[then].sort, 0)
    }

    pub(crate) fn read(&mut self, array: NodeId, address: NodeId) -> NodeId {
        self.word(Op::Read(array, address), self.width(array))
    }

    pub(crate) fn write(&mut self, array: NodeId, address: NodeId, element: NodeId) -> NodeId {
        self.add(Op::Write(array, address, element), self[array].sort, 0)
    }
}
