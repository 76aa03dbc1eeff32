//! What the monitor of a concurrent assertion leaves in a design, so that a trace can say when the
//! attempt that fails began.
//!
//! It is a wire with an attribute. The first bit is the net that the statement reads. Each other bit
//! says that a token moves as the attribute's next word has it: `0>2` from state 0, where attempts
//! begin, to state 2, and `2>` from there to a failure.

use super::netlist::{Bit, Word};

pub(crate) const ATTEMPTS: &str = "proveprop_attempts";

#[derive(Debug)]
pub(crate) struct Attempts {
    pub(crate) holds: Bit,
    pub(crate) are_taken: Word,
    /// From a state to another, or to a failure.
    pub(crate) moves: Vec<(usize, Option<usize>)>,
}

impl Attempts {
    pub(super) fn new(table: &str, bits: &[Bit]) -> Option<Self> {
        let of_word = |word: &str| {
            word.split_once('>').and_then(|(from, to)| Some((from.parse().ok()?, to.parse().ok())))
        };
        let moves = table.split_ascii_whitespace().map(of_word).collect::<Option<Vec<_>>>()?;
        let (&holds, are_taken) =
            bits.split_first().filter(|(_, rest)| rest.len() == moves.len())?;
        Some(Self { holds, are_taken: are_taken.to_vec(), moves })
    }
}
