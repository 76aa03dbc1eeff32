//! Concrete states, packed into words, and the way to them from a simulation's lanes.

use std::hash::BuildHasher;

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

use crate::circuit::{Lit, Simulation};

/// The number of words in a state of this many bits.
pub(super) fn words_for(bits: usize) -> usize {
    bits.div_ceil(64).max(1)
}

pub(super) fn bit(state: &[u64], place: usize) -> bool {
    state[place / 64] >> (place % 64) & 1 == 1
}

pub(super) fn pack(bits: &[bool]) -> Vec<u64> {
    let mut words = vec![0; words_for(bits.len())];
    bits.iter()
        .enumerate()
        .for_each(|(place, &bit)| words[place / 64] |= u64::from(bit) << (place % 64));
    words
}

pub(super) fn unpack(words: &[u64], bits: usize) -> Vec<bool> {
    (0..bits).map(|place| bit(words, place)).collect()
}

/// Gives the leaves the packed values in every lane.
pub(super) fn broadcast(
    simulation: &mut Simulation,
    leaves: impl Iterator<Item = Lit>,
    state: &[u64],
) {
    leaves.enumerate().for_each(|(place, leaf)| {
        simulation.set_lanes(leaf, if bit(state, place) { !0 } else { 0 })
    });
}

/// Writes the signals' values in each of the 64 lanes into `states`, one packed state after
/// another.
pub(super) fn gather(simulation: &Simulation, signals: &[Lit], states: &mut Vec<u64>) {
    let words = words_for(signals.len());
    states.resize(64 * words, 0);
    for (word, signals) in signals.chunks(64).enumerate() {
        let mut square = [[0]; 64];
        square.iter_mut().zip(signals).for_each(|(row, &signal)| *row = [simulation.lanes(signal)]);
        transpose(&mut square);
        square.iter().enumerate().for_each(|(lane, &[row])| states[lane * words + word] = row);
    }
}

/// The set bits of a word, lowest first.
pub(super) fn lanes_of(mut lanes: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lane = (lanes != 0).then(|| lanes.trailing_zeros() as usize);
        lanes &= lanes.wrapping_sub(1);
        lane
    })
}

/// Distinct states, numbered in the order in which they came.
pub(super) struct StateSet {
    words: usize,
    packed: Vec<u64>,
    numbers: HashTable<u32>,
}

impl StateSet {
    pub(super) fn new(bits: usize) -> Self {
        Self { words: words_for(bits), packed: Vec::new(), numbers: HashTable::new() }
    }

    pub(super) fn len(&self) -> usize {
        self.numbers.len()
    }

    pub(super) fn bytes(&self) -> u64 {
        (8 * self.packed.capacity() + 5 * self.numbers.capacity()) as u64
    }

    pub(super) fn get(&self, number: usize) -> &[u64] {
        &self.packed[number * self.words..][..self.words]
    }

    /// Says whether the state is new.
    pub(super) fn insert(&mut self, state: &[u64]) -> bool {
        self.len() == self.number(state)
    }

    /// The number of a state, which is added if it is new.
    pub(super) fn number(&mut self, state: &[u64]) -> usize {
        let Self { words, packed, numbers } = self;
        let stored = |number: &u32| &packed[*number as usize * *words..][..*words];
        let fresh = numbers.len() as u32;
        let entry = numbers.entry(
            FxBuildHasher.hash_one(state),
            |number| stored(number).iter().eq(state),
            |number| FxBuildHasher.hash_one(stored(number)),
        );
        let number = *entry.or_insert(fresh).get();
        if number == fresh {
            packed.extend(state);
        }
        number as usize
    }
}

/// Transposes each of the squares of 64 by 64 bits that stand side by side, by swapping ever
/// smaller corners.
pub(super) fn transpose<const SQUARES: usize>(rows: &mut [[u64; SQUARES]; 64]) {
    let mut mask = u64::MAX >> 32;
    for width in [32, 16, 8, 4, 2, 1] {
        for block in rows.chunks_exact_mut(2 * width) {
            let (upper, lower) = block.split_at_mut(width);
            for (upper, lower) in upper.as_flattened_mut().iter_mut().zip(lower.as_flattened_mut())
            {
                let swapped = (*upper >> width ^ *lower) & mask;
                *upper ^= swapped << width;
                *lower ^= swapped;
            }
        }
        mask ^= mask << (width / 2);
    }
}
