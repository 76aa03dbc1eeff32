//! BTOR2: the word-level model, its reader, its meaning, and its witnesses.

mod constant;
mod interpret;
mod operator;
mod order;
mod parse;
#[cfg(test)]
pub(crate) mod samples;
mod semantics;
#[cfg(test)]
mod tests;
mod value;
pub(crate) mod witness;

use std::ops::Index;

use num_bigint::BigUint;

use crate::circuit::Liveness;

pub(crate) use interpret::Interpreter;
pub(crate) use operator::{Binary, Unary};
pub(crate) use parse::read;
pub(crate) use value::{Frame, Given, Value};

/// The position of a node in a model. It is not the id that the file uses.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct NodeId(u32);

impl NodeId {
    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }
}

/// The widths of a value. None is zero.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Sort {
    Bits(usize),
    Array { index: usize, element: usize },
}

impl Sort {
    /// The width of a word, or of an array's elements.
    pub(crate) fn width(self) -> usize {
        match self {
            Self::Bits(width) | Self::Array { element: width, .. } => width,
        }
    }

    /// The width of an array's addresses; `None` for a word.
    pub(crate) fn index_width(self) -> Option<usize> {
        match self {
            Self::Bits(_) => None,
            Self::Array { index, .. } => Some(index),
        }
    }

    pub(crate) fn is_array(self) -> bool {
        self.index_width().is_some()
    }
}

/// What a node computes.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Op {
    /// The input at this position.
    Input(usize),
    /// The state at this position.
    State(usize),
    Constant(BigUint),
    Unary(Unary, NodeId),
    Binary(Binary, NodeId, NodeId),
    /// The bits of a word from this one up, as many as the sort has.
    Slice(NodeId, usize),
    /// Condition, value if it holds, value otherwise.
    Ite(NodeId, NodeId, NodeId),
    /// Array and address.
    Read(NodeId, NodeId),
    /// Array, address and element.
    Write(NodeId, NodeId, NodeId),
    /// Whether two arrays are equal at every address.
    SameArrays(NodeId, NodeId),
}

impl Op {
    pub(crate) fn operands(&self) -> impl Iterator<Item = NodeId> + use<> {
        let operands = match *self {
            Self::Input(_) | Self::State(_) | Self::Constant(_) => [None; 3],
            Self::Unary(_, a) | Self::Slice(a, _) => [Some(a), None, None],
            Self::Binary(_, a, b) | Self::Read(a, b) | Self::SameArrays(a, b) => {
                [Some(a), Some(b), None]
            }
            Self::Ite(a, b, c) | Self::Write(a, b, c) => [Some(a), Some(b), Some(c)],
        };
        operands.into_iter().flatten()
    }

    /// The same operator on other operands.
    pub(crate) fn mapped(&self, image: impl Fn(NodeId) -> NodeId) -> Self {
        match *self {
            Self::Input(_) | Self::State(_) | Self::Constant(_) => self.clone(),
            Self::Unary(operator, a) => Self::Unary(operator, image(a)),
            Self::Binary(operator, a, b) => Self::Binary(operator, image(a), image(b)),
            Self::Slice(a, lowest) => Self::Slice(image(a), lowest),
            Self::Ite(a, b, c) => Self::Ite(image(a), image(b), image(c)),
            Self::Read(a, b) => Self::Read(image(a), image(b)),
            Self::Write(a, b, c) => Self::Write(image(a), image(b), image(c)),
            Self::SameArrays(a, b) => Self::SameArrays(image(a), image(b)),
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Node {
    pub(crate) op: Op,
    pub(crate) sort: Sort,
    pub(crate) line: usize,
    pub(crate) symbol: Option<Box<str>>,
}

/// With no `init` it is free in step 0, and with no `next` in every later step.
#[derive(Clone, Copy, Debug)]
pub(crate) struct State {
    pub(crate) node: NodeId,
    /// For an array this may be a word, which fills it.
    pub(crate) init: Option<NodeId>,
    pub(crate) next: Option<NodeId>,
}

impl State {
    pub(crate) fn is_free_in(&self, step: usize) -> bool {
        if step == 0 { self.init } else { self.next }.is_none()
    }
}

/// A `bad`, `constraint` or `output` line.
#[derive(Clone, Debug)]
pub(crate) struct Root {
    pub(crate) node: NodeId,
    pub(crate) symbol: Option<Box<str>>,
}

/// A model whose sorts all agree. Operands come before their users, and a negated id has become
/// a `not` node. The lists keep the file's order.
#[derive(Clone, Debug, Default)]
pub(crate) struct Btor2 {
    pub(crate) nodes: Vec<Node>,
    pub(crate) inputs: Vec<NodeId>,
    pub(crate) states: Vec<State>,
    pub(crate) bads: Vec<Root>,
    pub(crate) constraints: Vec<Root>,
    pub(crate) outputs: Vec<Root>,
    pub(crate) liveness: Liveness<NodeId>,
    pub(crate) justice_symbols: Vec<Option<Box<str>>>,
    /// Every node, after its operands and, if it is a state, after its `init`.
    pub(crate) order: Vec<NodeId>,
    /// For each array, the first of the arrays that operators, `init` or `next` connect it with.
    /// Together they are one memory. Any other node stands for itself.
    pub(crate) memories: Vec<NodeId>,
}

impl Btor2 {
    /// Adds a node. The model must be [arranged](Self::arrange) before it is used.
    pub(crate) fn push(&mut self, op: Op, sort: Sort, line: usize) -> NodeId {
        self.nodes.push(Node { op, sort, line, symbol: None });
        NodeId(self.nodes.len() as u32 - 1)
    }

    /// Works out `order` and `memories`, or gives a state on a cycle of `init`s.
    pub(crate) fn arrange(&mut self) -> Result<(), NodeId> {
        self.order = order::evaluation_order(self)?;
        self.memories = order::memories(self);
        Ok(())
    }

    pub(crate) fn ids(&self) -> impl Iterator<Item = NodeId> + use<> {
        (0..self.nodes.len() as u32).map(NodeId)
    }

    pub(crate) fn memory(&self, array: NodeId) -> NodeId {
        self.memories[array.index()]
    }

    pub(crate) fn state(&self, id: NodeId) -> Option<&State> {
        match self[id].op {
            Op::State(position) => Some(&self.states[position]),
            _ => None,
        }
    }

    /// The symbol of a node, or for an input or state without one, a name made from its position.
    pub(crate) fn name(&self, id: NodeId) -> Option<String> {
        match (&self[id].symbol, &self[id].op) {
            (Some(symbol), _) => Some(symbol.to_string()),
            (None, Op::Input(position)) => Some(format!("input{position}")),
            (None, Op::State(position)) => Some(format!("state{position}")),
            (None, _) => None,
        }
    }
}

impl Index<NodeId> for Btor2 {
    type Output = Node;

    fn index(&self, id: NodeId) -> &Node {
        &self.nodes[id.index()]
    }
}
