//! A small design as a list of nodes, and what each node computes.
//!
//! This shares nothing with the library. Every value fits in a machine word, arrays included.

/// A word of `width` bits, or an array of such words with `index` address bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Sort {
    pub width: u32,
    pub index: u32,
}

impl Sort {
    pub const BIT: Self = Self::word(1);

    pub const fn word(width: u32) -> Self {
        Self { width, index: 0 }
    }

    pub fn is_array(self) -> bool {
        self.index > 0
    }

    pub fn bits(self) -> u32 {
        self.width << self.index
    }
}

/// A node's value, or its bitwise negation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Wire {
    pub node: usize,
    pub negated: bool,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Kind {
    Constant(u64),
    Input,
    /// `init` comes before the state. Without `next` the state is free in every later step.
    State {
        init: Option<Wire>,
        next: Option<Wire>,
    },
    /// An operator by its BTOR2 name, over earlier nodes. A `slice` takes the low bits.
    Gate(&'static str, Vec<Wire>),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Node {
    pub sort: Sort,
    pub kind: Kind,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Dialect {
    /// Single bits, and the gates `and`, `or`, `xor` and `ite`.
    Aiger,
    Btor2,
    /// BTOR2 in which each address is extended to 32 bits, so that no array can be expanded.
    HugeMemories,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Design {
    pub dialect: Dialect,
    pub nodes: Vec<Node>,
    pub bads: Vec<Wire>,
    pub constraints: Vec<Wire>,
    /// If there are any, they are the properties that are checked.
    pub justice: Vec<Vec<Wire>>,
    pub fairness: Vec<Wire>,
}

pub fn mask(bits: u32) -> u64 {
    (1 << bits) - 1
}

impl Node {
    pub fn wires_mut(&mut self) -> Vec<&mut Wire> {
        match &mut self.kind {
            Kind::State { init, next } => init.iter_mut().chain(next).collect(),
            Kind::Gate(_, operands) => operands.iter_mut().collect(),
            _ => Vec::new(),
        }
    }
}

impl Design {
    pub fn is_live(&self) -> bool {
        !self.justice.is_empty()
    }

    pub fn properties(&self) -> usize {
        if self.is_live() { self.justice.len() } else { self.bads.len() }
    }

    pub fn sort(&self, wire: Wire) -> Sort {
        self.nodes[wire.node].sort
    }

    pub fn read(&self, values: &[u64], wire: Wire) -> u64 {
        values[wire.node] ^ if wire.negated { mask(self.sort(wire).bits()) } else { 0 }
    }

    /// The value that `init` gives a state. One word fills a whole array.
    pub fn initial_value(&self, values: &[u64], sort: Sort, init: Wire) -> u64 {
        let copies = sort.bits() / self.sort(init).bits();
        (0..copies).fold(0, |filled, copy| filled | self.read(values, init) << (copy * sort.width))
    }

    /// Whether the wire reads an input in the same step, also through the `init` of a state.
    pub fn reads_input(&self, wire: Wire) -> bool {
        let mut reads = Vec::new();
        for node in &self.nodes[..=wire.node] {
            reads.push(match &node.kind {
                Kind::Input => true,
                Kind::Gate(_, operands) => operands.iter().any(|operand| reads[operand.node]),
                Kind::State { init: Some(init), .. } => reads[init.node],
                _ => false,
            });
        }
        reads[wire.node]
    }

    /// Every node's value, given the bits of all states and of all inputs, each packed in order.
    pub fn evaluate(&self, values: &mut Vec<u64>, mut state: u64, mut inputs: u64) {
        values.clear();
        for Node { sort, kind } in &self.nodes {
            let take = |packed: &mut u64| std::mem::replace(packed, *packed >> sort.bits());
            let value = match kind {
                Kind::Constant(value) => *value,
                Kind::Input => take(&mut inputs),
                Kind::State { .. } => take(&mut state),
                Kind::Gate(name, operands) => self.apply(name, operands, values),
            };
            values.push(value & mask(sort.bits()));
        }
    }

    fn apply(&self, name: &str, operands: &[Wire], values: &[u64]) -> u64 {
        let operand = |place: usize| operands.get(place).map_or(0, |&wire| self.read(values, wire));
        let (a, b, c) = (operand(0), operand(1), operand(2));
        let width = self.sort(operands[0]).width;
        let signed = |value: u64| (value << (64 - width)).cast_signed() >> (64 - width);
        match name {
            "and" => a & b,
            "or" => a | b,
            "xor" => a ^ b,
            "ite" => [c, b][a as usize],
            "add" => a + b,
            "sub" => a.wrapping_sub(b),
            "mul" => a * b,
            "udiv" => a.checked_div(b).unwrap_or(u64::MAX),
            "urem" => a.checked_rem(b).unwrap_or(a),
            "sll" => a << b.min(63),
            "srl" => a >> b.min(63),
            "sra" => (signed(a) >> b.min(63)).cast_unsigned(),
            "inc" => a + 1,
            "neg" => a.wrapping_neg(),
            "eq" => u64::from(a == b),
            "ult" => u64::from(a < b),
            "slte" => u64::from(signed(a) <= signed(b)),
            "redor" => u64::from(a != 0),
            "redxor" => u64::from(a.count_ones() % 2),
            "uext" | "slice" => a,
            "sext" => signed(a).cast_unsigned(),
            "concat" => a << self.sort(operands[1]).width | b,
            "read" => a >> (b * u64::from(width)),
            "write" => {
                let shift = b * u64::from(width);
                a & !(mask(width) << shift) | c << shift
            }
            _ => unreachable!("no operator {name} is generated"),
        }
    }
}
