//! New inputs from those that led to rare values.
//!
//! Mixing such inputs keeps what they all agree on, such as a reset that is off, and most of what
//! makes each an instruction or a legal request. Random bits seldom do.

use std::rc::Rc;

use fastrand::Rng;

use super::coverage::Checkpoint;
use super::lanes::Row;
use crate::circuit::{Lit, System};

/// An input takes a few steps to show in the control logic, so this many get the credit.
const STEPS_TO_SHOW: usize = 4;
const LONGEST_HOLD: usize = 8;
const MOST_SPARSITY: usize = 7;

#[derive(Clone, Copy)]
enum Mutation {
    Flip,
    /// Flips only bits in which two other samples differ.
    Differential,
    /// Takes runs of neighbouring bits, which are often fields, from another sample.
    Crossover,
}

/// How one lane draws its inputs.
#[derive(Clone, Copy)]
pub(super) struct Habit {
    /// For how many steps, on average, its inputs stay.
    hold: usize,
    mutation: Mutation,
    /// A flip hits one bit in two to the power of this.
    sparsity: usize,
    /// Whether wide inputs take [`Copies`].
    pub(super) reuses: bool,
}

impl Habit {
    pub(super) fn new(random: &mut Rng) -> Self {
        use Mutation::{Crossover, Differential, Flip};
        Self {
            hold: random.usize(1..=LONGEST_HOLD),
            mutation: [Flip, Differential, Crossover, Crossover][random.usize(..4)],
            sparsity: random.usize(1..=MOST_SPARSITY),
            reuses: random.u8(..4) == 0,
        }
    }
}

/// Rows of inputs to start from.
pub(super) struct Samples<'a>(Vec<&'a Row>);

impl<'a> Samples<'a> {
    pub(super) fn of(corpus: &'a [Rc<Checkpoint>], length: usize) -> Self {
        let last =
            |own: &'a Rc<Checkpoint>| own.latest_inputs().rchunks(length).take(STEPS_TO_SHOW);
        Self(corpus.iter().flat_map(last).collect())
    }

    /// Turns a lane's inputs into those of its next step. One that `is_stuck` broke a constraint.
    pub(super) fn redraw(&self, row: &mut Row, habit: Habit, is_stuck: bool, random: &mut Rng) {
        let habit = if is_stuck { Habit { hold: 1, ..Habit::new(random) } } else { habit };
        if random.usize(..habit.hold) != 0 {
            return;
        }
        let mut sample = || (!self.0.is_empty()).then(|| self.0[random.usize(..self.0.len())]);
        let (base, others) = (sample(), sample().zip(sample()));
        if let Some(base) = base.filter(|_| random.u8(..4) != 0) {
            row.copy_from_slice(base);
        }
        let mut mask = |sparsity: usize| (0..sparsity).fold(!0, |bits, _| bits & random.u64(..));
        for (at, word) in row.iter_mut().enumerate() {
            *word ^= match (habit.mutation, others) {
                (Mutation::Differential, Some((a, b))) => {
                    mask(1 + habit.sparsity / 3) & (a[at] ^ b[at])
                }
                (Mutation::Crossover, Some((other, _))) => {
                    let borders = mask(2 + habit.sparsity / 3) ^ mask(1) & 1;
                    let runs = (0..6).fold(borders, |bits, shift| bits ^ bits << (1 << shift));
                    runs & (other[at] ^ *word)
                }
                _ => mask(habit.sparsity),
            };
        }
    }
}

/// Values that the design holds or compares with. Each has the position of an input for each bit.
pub(super) struct Copies(Vec<Vec<(usize, Lit)>>);

impl Copies {
    pub(super) fn of(system: &System) -> Self {
        let places = rustc_hash::FxHashMap::from_iter(system.inputs.iter().copied().zip(0..));
        let likes = system
            .structure
            .inputs
            .iter()
            .flat_map(|own| own.likes.iter().map(move |like| (own, like)));
        let copy = |(own, like): (&crate::circuit::structure::InputWord, &Vec<Lit>)| {
            own.bits
                .iter()
                .zip(like)
                .filter_map(|(bit, &source)| Some((*places.get(bit)?, source)))
                .collect()
        };
        Self(likes.map(copy).collect())
    }

    /// Gives one wide input such a value, perhaps with a bit flipped.
    pub(super) fn reuse(&self, row: &mut Row, value: impl Fn(Lit) -> bool, random: &mut Rng) {
        let Some(copy) = random.choice(&self.0) else { return };
        let flipped = random.usize(..=2 * copy.len());
        for (at, &(place, source)) in copy.iter().enumerate() {
            let (word, bit) = (&mut row[place / 64], place % 64);
            *word = *word & !(1 << bit) | u64::from(value(source) != (at == flipped)) << bit;
        }
    }
}
