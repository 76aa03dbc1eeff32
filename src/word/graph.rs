//! The graph: typed nodes, each made once, with their names and their places in the source.

use std::hash::BuildHasher;
use std::ops::Index;
use std::sync::Arc;

use hashbrown::HashTable;
use num_bigint::BigUint;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::operator::{Binary, Unary};
use super::spelling::Spelling;
use crate::circuit::Liveness;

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
    /// Its line in a BTOR2 file, or 0.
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

/// What a builder says of nodes, beside making them.
#[derive(Clone, Debug)]
pub(crate) enum Statement {
    /// A state and its value.
    Init(NodeId, NodeId),
    Next(NodeId, NodeId),
    Bad(Root),
    Constraint(Root),
    Output(Root),
    Justice(Root),
    Fair(Root),
}

/// A model whose sorts all agree. Operands come before their users. The lists keep the file's order.
#[derive(Clone, Debug, Default)]
pub(crate) struct Graph {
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
    /// If it was built, what was said of it, each after so many nodes.
    pub(crate) statements: Vec<(usize, Statement)>,
    /// For a design, the place in the source of the cell that each node stands for.
    pub(crate) sources: FxHashMap<NodeId, Arc<str>>,
    /// For a design, how each symbol is written in its source. One that is missing cannot be.
    pub(crate) spellings: Option<Arc<FxHashMap<Box<str>, Spelling>>>,
    hashed: HashTable<NodeId>,
}

impl Graph {
    /// The node with this operator and sort, which is made unless an earlier call has made it.
    pub(crate) fn add(&mut self, op: Op, sort: Sort, line: usize) -> NodeId {
        let (Self { nodes, hashed, .. }, key) = (&mut *self, (&op, sort));
        let key_of = |id: &NodeId| (&nodes[id.index()].op, nodes[id.index()].sort);
        let (hash, fresh) = (|key| FxBuildHasher.hash_one(key), NodeId(nodes.len() as u32));
        let entry = hashed.entry(hash(key), |id| key_of(id) == key, |id| hash(key_of(id)));
        let id = *entry.or_insert(fresh).get();
        if id == fresh { self.push(op, sort, line) } else { id }
    }

    /// Adds a node that stays apart from its equals, as a variable or a name needs. The graph must
    /// be [arranged](Self::arrange) before it is used.
    pub(crate) fn push(&mut self, op: Op, sort: Sort, line: usize) -> NodeId {
        self.nodes.push(Node { op, sort, line, symbol: None });
        NodeId(self.nodes.len() as u32 - 1)
    }

    pub(crate) fn ids(&self) -> impl Iterator<Item = NodeId> + use<> {
        (0..self.nodes.len() as u32).map(NodeId)
    }

    pub(crate) fn width(&self, id: NodeId) -> usize {
        self[id].sort.width()
    }

    /// Where a node comes from, as in "on line 12" or "at alu.v:31".
    pub(crate) fn place(&self, id: NodeId) -> String {
        let line = || format!("on line {}", self[id].line);
        self.sources.get(&id).map_or_else(line, |source| format!("at {source}"))
    }

    /// For each node, whether some root depends on it in any step.
    pub(crate) fn cone(&self, mut pending: Vec<NodeId>) -> Vec<bool> {
        let mut inside = vec![false; self.nodes.len()];
        while let Some(id) = pending.pop() {
            if !std::mem::replace(&mut inside[id.index()], true) {
                let updates = self.state(id).into_iter().flat_map(|own| [own.init, own.next]);
                pending.extend(self[id].op.operands().chain(updates.flatten()));
            }
        }
        inside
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

impl Index<NodeId> for Graph {
    type Output = Node;

    fn index(&self, id: NodeId) -> &Node {
        &self.nodes[id.index()]
    }
}
