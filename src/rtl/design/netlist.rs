//! A flat netlist of word-level operators, whose operands are gathered bit by bit.
//!
//! So slices, concatenations and extensions are no operators, and a word of no bits needs no case
//! of its own. Operators have the names and the meaning that BTOR2 gives them.

use std::iter::repeat_n;
use std::sync::Arc;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct NodeId(u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Bit {
    Constant(bool),
    /// A bit of a wire, which [`Netlist::resolve`] follows to its driver.
    Net(u32),
    /// A bit of a node's result. An array stands as its node's bit 0.
    Of(NodeId, u32),
}

/// Bits, the least significant first.
pub(crate) type Word = Vec<Bit>;

pub(crate) const ZERO: Bit = Bit::Constant(false);
pub(crate) const ONE: Bit = Bit::Constant(true);

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Op {
    /// Free in every step.
    Input,
    /// Its operand in the step before. A bit with no first value is free in step 0.
    Register(Vec<Option<bool>>),
    /// Likewise for the array of the design's memory at this position.
    Memory(usize),
    /// An array, an address, a word and a mask: an array again.
    Write,
    /// An array and an address.
    Read,
    /// An operator of BTOR2 on words.
    Operator(&'static str),
    /// Its operand, which took the place of what it was.
    Alias,
    /// It has no meaning, for this reason. That matters only if something needs its value.
    Opaque(String),
}

#[derive(Clone, Debug)]
pub(crate) struct Node {
    pub(crate) op: Op,
    pub(crate) width: usize,
    pub(crate) operands: Vec<Word>,
    pub(crate) origin: Origin,
}

/// What a node was made for.
#[derive(Clone, Debug, Default)]
pub(crate) struct Origin {
    /// The position of the instance.
    pub(super) instance: usize,
    /// The cell's place in the source.
    pub(crate) source: Option<Arc<str>>,
}

#[derive(Debug, Default)]
pub(crate) struct Netlist {
    pub(super) nodes: Vec<Node>,
    /// The driver of each net, once all are known.
    pub(super) drivers: Vec<Bit>,
    /// For each net, whether its driver is in another instance, or reaches it through one.
    pub(super) is_through_port: Vec<bool>,
    /// That of new nodes.
    pub(super) origin: Origin,
}

impl NodeId {
    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }
}

impl Node {
    /// Whether its operand belongs to the step before.
    pub(crate) fn is_state(&self) -> bool {
        matches!(self.op, Op::Register(_) | Op::Memory(_))
    }
}

impl std::ops::Index<NodeId> for Netlist {
    type Output = Node;

    fn index(&self, id: NodeId) -> &Node {
        &self.nodes[id.index()]
    }
}

impl std::ops::IndexMut<NodeId> for Netlist {
    fn index_mut(&mut self, id: NodeId) -> &mut Node {
        &mut self.nodes[id.index()]
    }
}

/// A word cut or extended to a width.
pub(super) fn resize(word: &[Bit], width: usize, is_signed: bool) -> Word {
    let filler = word.last().copied().filter(|_| is_signed).unwrap_or(ZERO);
    word.iter().copied().chain(repeat_n(filler, width)).take(width).collect()
}

impl Netlist {
    pub(crate) fn ids(&self) -> impl ExactSizeIterator<Item = NodeId> + use<> {
        (0..self.nodes.len() as u32).map(NodeId)
    }

    /// The constant, or the bit of a node that is no alias, that a bit stands for.
    pub(crate) fn resolve(&self, mut bit: Bit) -> Bit {
        loop {
            bit = match bit {
                Bit::Net(net) => self.drivers[net as usize],
                Bit::Of(id, at) if self[id].op == Op::Alias => self[id].operands[0][at as usize],
                _ => return bit,
            };
        }
    }

    /// The node behind a bit that is no constant.
    pub(crate) fn node_of(&self, bit: Bit) -> Option<NodeId> {
        match self.resolve(bit) {
            Bit::Of(id, _) => Some(id),
            _ => None,
        }
    }

    /// The nodes that a node's operands come from. One may come more than once.
    pub(crate) fn fanin(&self, id: NodeId) -> Vec<NodeId> {
        let bits = self[id].operands.iter().flatten();
        let mut nodes: Vec<NodeId> = bits.filter_map(|&bit| self.node_of(bit)).collect();
        nodes.dedup();
        nodes
    }

    /// By node, those that have it as an operand, each once.
    pub(crate) fn readers(&self) -> Vec<Vec<NodeId>> {
        let mut readers = vec![Vec::new(); self.nodes.len()];
        for id in self.ids() {
            self.fanin(id).into_iter().for_each(|from| readers[from.index()].push(id));
        }
        readers.iter_mut().for_each(Vec::dedup);
        readers
    }

    /// Whether none of these bits is free.
    pub(crate) fn is_driven(&self, bits: &[Bit]) -> bool {
        bits.iter().filter_map(|&bit| self.node_of(bit)).all(|id| self[id].op != Op::Input)
    }

    /// [`Self::fanin`], but for those that come through a port, and for the array that a read is from.
    pub(super) fn fanin_within(&self, id: NodeId) -> Vec<NodeId> {
        let within = |mut bit: Bit| loop {
            bit = match bit {
                Bit::Net(net) if !self.is_through_port[net as usize] => self.drivers[net as usize],
                Bit::Of(id, at) if self[id].op == Op::Alias => self[id].operands[0][at as usize],
                Bit::Of(id, _) => return Some(id),
                _ => return None,
            };
        };
        let operands = self[id].operands.iter().skip(usize::from(self[id].op == Op::Read));
        operands.flatten().copied().filter_map(within).collect()
    }

    pub(crate) fn result(&self, id: NodeId) -> Word {
        (0..self[id].width as u32).map(|at| Bit::Of(id, at)).collect()
    }

    pub(super) fn add_node(&mut self, op: Op, width: usize, operands: Vec<Word>) -> NodeId {
        self.nodes.push(Node { op, width, operands, origin: self.origin.clone() });
        NodeId(self.nodes.len() as u32 - 1)
    }

    pub(super) fn add(&mut self, op: Op, width: usize, operands: Vec<Word>) -> Word {
        if width == 0 {
            return Word::new();
        }
        let id = self.add_node(op, width, operands);
        self.result(id)
    }

    /// An operator whose result is as wide as its last operand.
    pub(super) fn apply(&mut self, operator: &'static str, operands: &[&[Bit]]) -> Word {
        let width = operands.last().map_or(0, |last| last.len());
        self.add(Op::Operator(operator), width, operands.iter().map(|word| word.to_vec()).collect())
    }

    /// An operator that gives one bit, on operands that have at least one.
    pub(super) fn test(&mut self, operator: &'static str, operands: &[&[Bit]]) -> Bit {
        self.add(Op::Operator(operator), 1, operands.iter().map(|word| word.to_vec()).collect())[0]
    }

    /// `redand`, `redor` or `redxor` of any number of bits.
    pub(super) fn reduce(&mut self, operator: &'static str, word: &[Bit]) -> Bit {
        match *word {
            [] => Bit::Constant(operator == "redand"),
            [bit] => bit,
            _ => self.test(operator, &[word]),
        }
    }

    pub(super) fn not(&mut self, bit: Bit) -> Bit {
        match bit {
            Bit::Constant(value) => Bit::Constant(!value),
            _ => self.test("not", &[&[bit]]),
        }
    }

    pub(super) fn gate(&mut self, operator: &'static str, a: Bit, b: Bit) -> Bit {
        match (operator, a) {
            ("and" | "implies", ONE) => b,
            _ => self.test(operator, &[&[a], &[b]]),
        }
    }

    pub(super) fn choose(&mut self, condition: Bit, then: &[Bit], otherwise: &[Bit]) -> Word {
        self.apply("ite", &[&[condition], then, otherwise])
    }

    /// True in step 0 only.
    pub(super) fn first_step(&mut self) -> Bit {
        self.add(Op::Register(vec![Some(true)]), 1, vec![vec![ZERO]])[0]
    }
}
