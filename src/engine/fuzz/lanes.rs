//! One bit for each of 256 runs, and the way between that and each run's own row of bits.

use std::array::from_fn;
use std::ops::{BitAnd, BitOr, BitXor, Not};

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

/// The words of a row for so many signals. There is always one, so that rows can be counted.
pub(super) fn row_length(signals: usize) -> usize {
    signals.div_ceil(64).max(1)
}

pub(super) fn unpacked(row: &Row, signals: usize) -> Vec<bool> {
    (0..signals).map(|at| row[at / 64] >> (at % 64) & 1 == 1).collect()
}

/// The row of one lane.
pub(super) fn row_of(signals: &[Lanes], lane: usize) -> Box<Row> {
    let word = |signals: &[Lanes]| {
        signals.iter().rfold(0, |bits, signal| bits << 1 | u64::from(signal.has(lane)))
    };
    let mut row: Vec<u64> = signals.chunks(64).map(word).collect();
    row.resize(row_length(signals.len()), 0);
    row.into()
}

/// Sets the signals from the rows of all lanes, which stand one after another.
pub(super) fn load(signals: &mut [Lanes], rows: &[u64]) {
    let length = rows.len() / LANES;
    for (at, signals) in signals.chunks_mut(64).enumerate() {
        let mut block = from_fn(|bit| Lanes(from_fn(|word| rows[(64 * word + bit) * length + at])));
        transpose(&mut block);
        signals.copy_from_slice(&block[..signals.len()]);
    }
}

/// Transposes each of the squares of 64 by 64 bits that stand side by side, by swapping ever
/// smaller corners.
fn transpose(block: &mut [Lanes; 64]) {
    let mut low = u64::from(u32::MAX);
    for size in [32, 16, 8, 4, 2, 1] {
        for pair in block.chunks_exact_mut(2 * size) {
            let (upper, lower) = pair.split_at_mut(size);
            for (upper, lower) in upper.iter_mut().zip(lower) {
                let differ = Lanes(from_fn(|word| (upper.0[word] >> size ^ lower.0[word]) & low));
                *upper = *upper ^ Lanes(differ.0.map(|word| word << size));
                *lower = *lower ^ differ;
            }
        }
        low ^= low << (size / 2);
    }
}
