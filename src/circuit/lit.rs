//! Nodes of a graph, and literals: nodes with a sign.

use std::fmt;
use std::ops::Not;

/// A node of an [`Aig`](super::Aig): the constant, a leaf or a gate.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Node(u32);

impl Node {
    pub(crate) const fn new(index: usize) -> Self {
        debug_assert!(index < 1 << 31);
        Self(index as u32)
    }

    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }

    /// The literal that is true when this node is.
    pub(crate) fn lit(self) -> Lit {
        Lit(self.0 << 1)
    }
}

/// A node or its negation, packed as AIGER packs it: twice the node, plus one if negated.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Lit(u32);

impl Lit {
    pub(crate) const FALSE: Self = Self(0);
    pub(crate) const TRUE: Self = Self(1);

    pub(crate) fn constant(value: bool) -> Self {
        Self(u32::from(value))
    }

    pub(crate) const fn from_code(code: u32) -> Self {
        Self(code)
    }

    pub(crate) fn code(self) -> u32 {
        self.0
    }

    /// The place of this literal in a table with two entries for each node.
    pub(crate) fn slot(self) -> usize {
        self.0 as usize
    }

    pub(crate) fn node(self) -> Node {
        Node(self.0 >> 1)
    }

    /// The place of this literal's node in a table with one entry for each node.
    pub(crate) fn index(self) -> usize {
        self.node().index()
    }

    pub(crate) fn is_negated(self) -> bool {
        self.0 & 1 == 1
    }

    pub(crate) fn is_constant(self) -> bool {
        self.0 < 2
    }

    pub(crate) fn positive(self) -> Self {
        Self(self.0 & !1)
    }

    pub(crate) fn negate_if(self, negate: bool) -> Self {
        Self(self.0 ^ u32::from(negate))
    }

    /// The literal that is true when this one has the given value.
    pub(crate) fn equals(self, value: bool) -> Self {
        self.negate_if(!value)
    }
}

impl Not for Lit {
    type Output = Self;

    fn not(self) -> Self {
        Self(self.0 ^ 1)
    }
}

impl fmt::Debug for Lit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let sign = if self.is_negated() { "!" } else { "" };
        write!(f, "{sign}n{}", self.index())
    }
}
