//! A solver's variables and literals.
//!
//! They are packed like the graph's nodes and literals, but numbered by the solver, so a solver's
//! literal means nothing in a graph. Only encoding leads from one kind to the other.

use std::fmt;
use std::ops::Not;

/// A variable of one solver. Variable 0 is false.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Var(u32);

impl Var {
    pub(super) const fn new(index: usize) -> Self {
        debug_assert!(index < 1 << 31);
        Self(index as u32)
    }

    pub(super) fn index(self) -> usize {
        self.0 as usize
    }

    /// The literal that is true when this variable is.
    pub(super) fn lit(self) -> SatLit {
        SatLit(self.0 << 1)
    }
}

/// A variable or its negation: twice the variable, plus one if negated.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct SatLit(u32);

impl SatLit {
    pub(super) const FALSE: Self = Self(0);
    pub(super) const TRUE: Self = Self(1);

    pub(super) const fn from_code(code: u32) -> Self {
        Self(code)
    }

    pub(crate) fn code(self) -> u32 {
        self.0
    }

    /// The place of this literal in a table with two entries for each variable.
    pub(crate) fn slot(self) -> usize {
        self.0 as usize
    }

    pub(crate) fn var(self) -> Var {
        Var(self.0 >> 1)
    }

    /// The place of this literal's variable in a table with one entry for each variable.
    pub(crate) fn index(self) -> usize {
        self.var().index()
    }

    pub(crate) fn is_negated(self) -> bool {
        self.0 & 1 == 1
    }

    pub(super) fn positive(self) -> Self {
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

impl Not for SatLit {
    type Output = Self;

    fn not(self) -> Self {
        Self(self.0 ^ 1)
    }
}

impl fmt::Debug for SatLit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let sign = if self.is_negated() { "!" } else { "" };
        write!(f, "{sign}v{}", self.index())
    }
}
