//! What is known of each node of a growing graph without a solver: its shape, what kind of logic
//! feeds it, and its values under random leaves. These guide choices, and prove nothing.

use fastrand::Rng;

use crate::circuit::{Aig, Lit, Node, Shape};

/// A tree of XOR gates with this many operands is a parity: part of a check word, not of an adder.
const LEAST_PARITY_WIDTH: u8 = 6;
/// The work of profiling one node, in the units of [`Effort`](crate::sat::Effort).
const NODE_WORK: u64 = 3;

/// The values of a signal under 256 random assignments.
pub(super) type Signature = [u64; 4];

#[derive(Clone, Copy)]
struct Entry {
    shape: Shape,
    /// The number of operands of the XOR tree that ends here, up to 255; 1 for any other node.
    width: u8,
    is_digest: bool,
    signature: Signature,
}

pub(super) struct Profile {
    entries: Vec<Entry>,
    random: Rng,
}

impl Profile {
    pub(super) fn new(seed: u64) -> Self {
        let constant = Entry { shape: Shape::Leaf, width: 1, is_digest: false, signature: [0; 4] };
        Self { entries: vec![constant], random: Rng::with_seed(seed) }
    }

    /// Takes in the nodes that are new, and returns the work that this took.
    pub(super) fn update(&mut self, aig: &Aig) -> u64 {
        let known = self.entries.len();
        for node in (known..aig.len()).map(Node::new) {
            let shape = aig.shape(node);
            let signature = match aig.operands(node).map(|pair| pair.map(|lit| self.signature(lit)))
            {
                Some([a, b]) => std::array::from_fn(|word| a[word] & b[word]),
                None => std::array::from_fn(|_| self.random.u64(..)),
            };
            let width = match shape {
                Shape::Xor(a, b) => {
                    self.entries[a.index()].width.saturating_add(self.entries[b.index()].width)
                }
                _ => 1,
            };
            let is_digest = width >= LEAST_PARITY_WIDTH
                || shape != Shape::Leaf && shape.operands().all(|lit| self.is_digest(lit));
            self.entries.push(Entry { shape, width, is_digest, signature });
        }
        NODE_WORK * (aig.len() - known) as u64
    }

    pub(super) fn bytes(&self) -> u64 {
        size_of_val(&self.entries[..]) as u64
    }

    pub(super) fn shape(&self, node: Node) -> Shape {
        self.entries[node.index()].shape
    }

    pub(super) fn is_parity(&self, node: Node) -> bool {
        self.entries[node.index()].width >= LEAST_PARITY_WIDTH
    }

    /// Whether the signal is computed from parities alone, as a decoded syndrome is.
    pub(super) fn is_digest(&self, lit: Lit) -> bool {
        self.entries[lit.index()].is_digest
    }

    pub(super) fn signature(&self, lit: Lit) -> Signature {
        let signature = self.entries[lit.index()].signature;
        if lit.is_negated() { signature.map(|word| !word) } else { signature }
    }
}
