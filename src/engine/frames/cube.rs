//! Cubes, and the lemmas that exclude them.

use std::ops::Not;

use crate::sat::{SatLit, is_subset};

/// A conjunction of state signals, as literals that all the solvers share.
pub(super) type Cube = Vec<SatLit>;

pub(super) fn negated<L: Copy + Not<Output = L>>(lits: &[L]) -> Vec<L> {
    lits.iter().map(|&lit| !lit).collect()
}

/// A sorted cube of excluded states.
#[derive(Clone, PartialEq, Eq)]
pub(super) struct Lemma {
    /// One bit for each literal, by hash, which rules out most comparisons.
    pub(super) signature: u64,
    pub(super) cube: Cube,
}

pub(super) fn signature(cube: &[SatLit]) -> u64 {
    cube.iter().fold(0, |all, lit| all | 1 << (lit.code().wrapping_mul(0x9e37_79b1) >> 26))
}

impl Lemma {
    pub(super) fn new(mut cube: Cube) -> Self {
        cube.sort_unstable();
        Self { signature: signature(&cube), cube }
    }

    pub(super) fn subsumes(&self, other: &Self) -> bool {
        self.signature & !other.signature == 0 && is_subset(&self.cube, &other.cube)
    }
}

/// A counterexample to propagation (CTP): a state of a frame from which a step breaks a lemma.
/// Keeping it saves the query until the frame excludes it (Suda, "Triggered Clause Pushing for
/// IC3"). It is one bit for each literal that is false in it.
pub(super) struct Ctp(Vec<u64>);

impl Ctp {
    pub(super) fn new(state: &[SatLit]) -> Self {
        let mut bits = vec![0; state.iter().map(|lit| lit.slot() / 64 + 1).max().unwrap_or(0)];
        state.iter().map(|&lit| (!lit).slot()).for_each(|slot| bits[slot / 64] |= 1 << (slot % 64));
        Self(bits)
    }

    pub(super) fn is_outside(&self, cube: &[SatLit]) -> bool {
        cube.iter().any(|lit| {
            self.0.get(lit.slot() / 64).is_some_and(|bits| bits >> (lit.slot() % 64) & 1 == 1)
        })
    }
}
