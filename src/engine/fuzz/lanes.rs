//! One bit for each of 256 runs, and the way between that and each run's own row of bits.

use std::array::from_fn;
use std::ops::{BitAnd, BitOr, BitXor, Not};

use crate::engine::states::{transpose, words_for};

/// Wide enough for the compiler to use vector instructions, and to hide the cost of decoding a gate.
const WORDS: usize = 4;
pub(super) const LANES: usize = 64 * WORDS;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(align(32))]
pub(super) struct Lanes([u64; WORDS]);

impl Lanes {
    pub(super) const NONE: Self = Self([0; WORDS]);
    pub(super) const ALL: Self = Self([!0; WORDS]);

    pub(super) fn every(value: bool) -> Self {
        Self([0u64.wrapping_sub(value.into()); WORDS])
    }

    pub(super) fn those(mut is_set: impl FnMut(usize) -> bool) -> Self {
        Self(from_fn(|word| {
            (0..64).fold(0, |bits, bit| bits | u64::from(is_set(64 * word + bit)) << bit)
        }))
    }

    pub(super) fn has(self, lane: usize) -> bool {
        self.0[lane / 64] >> (lane % 64) & 1 == 1
    }

    pub(super) fn count(self) -> u32 {
        self.0.iter().map(|word| word.count_ones()).sum()
    }

    /// The first lane that is set, going round from `start`.
    pub(super) fn first_from(self, start: usize) -> Option<usize> {
        let mut lanes = (start..LANES).chain(0..start);
        (self != Self::NONE).then(|| lanes.find(|&lane| self.has(lane)))?
    }

    /// `then` in these lanes, and `otherwise` in the others.
    pub(super) fn select(self, then: Self, otherwise: Self) -> Self {
        otherwise ^ self & (then ^ otherwise)
    }
}

macro_rules! word_by_word {
    ($($operator:ident $method:ident),*) => {$(
        impl $operator for Lanes {
            type Output = Self;

            fn $method(self, other: Self) -> Self {
                Self(from_fn(|word| self.0[word].$method(other.0[word])))
            }
        }
    )*};
}
word_by_word!(BitAnd bitand, BitOr bitor, BitXor bitxor);

impl Not for Lanes {
    type Output = Self;

    fn not(self) -> Self {
        self ^ Self::ALL
    }
}

/// The values of some signals in one run, 64 to a word.
pub(super) type Row = [u64];

/// The row of one lane.
pub(super) fn row_of(signals: &[Lanes], lane: usize) -> Box<Row> {
    let word = |signals: &[Lanes]| {
        signals.iter().rfold(0, |bits, signal| bits << 1 | u64::from(signal.has(lane)))
    };
    let mut row: Vec<u64> = signals.chunks(64).map(word).collect();
    row.resize(words_for(signals.len()), 0);
    row.into()
}

/// Sets the signals from the rows of all lanes, which stand one after another.
pub(super) fn load(signals: &mut [Lanes], rows: &[u64]) {
    let length = rows.len() / LANES;
    for (at, signals) in signals.chunks_mut(64).enumerate() {
        let mut block = from_fn(|bit| from_fn(|word| rows[(64 * word + bit) * length + at]));
        transpose(&mut block);
        signals.iter_mut().zip(block).for_each(|(signal, lanes)| *signal = Lanes(lanes));
    }
}
