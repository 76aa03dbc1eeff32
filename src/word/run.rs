//! The free values of a graph in each of some steps.
//!
//! An input costs only the steps in which it changes, so a long run takes little memory.

use std::collections::BTreeMap;

use num_bigint::BigUint;

use super::graph::Op;
use super::value::Given;

/// One step of a run: values by position among the states and among the inputs.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Frame {
    pub(crate) states: BTreeMap<usize, Given>,
    pub(crate) inputs: BTreeMap<usize, Given>,
}

/// The values of one word. It is 0 before its first change, and stays as it is after its last.
#[derive(Clone, Debug, Default)]
pub(crate) struct Column {
    /// The step of each change, and where its digits begin.
    changes: Vec<(usize, usize)>,
    digits: Vec<u32>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Run {
    steps: usize,
    /// By position.
    inputs: Vec<Column>,
    /// By step, the states, and the inputs that are arrays with cells. These overrule the columns.
    rest: BTreeMap<usize, Frame>,
}

impl Column {
    pub(crate) fn constant(value: &BigUint) -> Self {
        let mut column = Self::default();
        column.set(0, value);
        column
    }

    fn digits_at(&self, step: usize) -> &[u32] {
        let after = self.changes.partition_point(|&(from, _)| from <= step);
        let start = |at: usize| self.changes.get(at).map_or(self.digits.len(), |own| own.1);
        &self.digits[start(after.saturating_sub(1))..start(after)]
    }

    pub(crate) fn at(&self, step: usize) -> BigUint {
        BigUint::from_slice(self.digits_at(step))
    }

    /// The steps must rise from call to call.
    pub(crate) fn set(&mut self, step: usize, value: &BigUint) {
        if !value.iter_u32_digits().eq(self.digits_at(step).iter().copied()) {
            self.changes.push((step, self.digits.len()));
            self.digits.extend(value.iter_u32_digits());
        }
    }
}

impl Run {
    pub(crate) fn new(steps: usize, inputs: Vec<Column>, first: BTreeMap<usize, Given>) -> Self {
        let rest = BTreeMap::from([(0, Frame { states: first, ..Frame::default() })]);
        Self { steps, inputs, rest }
    }

    pub(crate) fn steps(&self) -> usize {
        self.steps
    }

    /// The same run cut short, or with its last inputs repeated.
    pub(crate) fn with_steps(&self, steps: usize) -> Self {
        Self { steps, ..self.clone() }
    }

    pub(crate) fn push(&mut self, mut frame: Frame) {
        let count = frame.inputs.last_key_value().map_or(0, |(position, _)| position + 1);
        self.inputs.resize_with(count.max(self.inputs.len()), Column::default);
        for (position, column) in self.inputs.iter_mut().enumerate() {
            let word = frame.inputs.get(&position).and_then(|given| given.word.as_ref());
            column.set(self.steps, word.unwrap_or(&BigUint::ZERO));
        }
        frame.inputs.retain(|_, given| !given.cells.is_empty());
        if frame != Frame::default() {
            self.rest.insert(self.steps, frame);
        }
        self.steps += 1;
    }

    pub(crate) fn frame(&self, step: usize) -> Frame {
        let mut frame = self.rest.get(&step).cloned().unwrap_or_default();
        for (position, column) in self.inputs.iter().enumerate() {
            if !column.digits_at(step).is_empty() {
                frame.inputs.entry(position).or_insert_with(|| column.at(step).into());
            }
        }
        frame
    }

    pub(crate) fn frames(&self) -> impl Iterator<Item = Frame> {
        (0..self.steps).map(|step| self.frame(step))
    }

    /// The values of an input that is a word.
    pub(crate) fn column(&self, input: usize) -> Column {
        self.inputs.get(input).cloned().unwrap_or_default()
    }

    /// Gives an input one value in every step.
    pub(crate) fn hold(&mut self, input: usize, value: &Given) {
        self.inputs.resize_with(self.inputs.len().max(input + 1), Column::default);
        self.inputs[input] = Column::constant(value.word.as_ref().unwrap_or(&BigUint::ZERO));
        self.rest.values_mut().for_each(|frame| _ = frame.inputs.remove(&input));
        for step in (0..self.steps).filter(|_| !value.cells.is_empty()) {
            *self.given_mut(&Op::Input(input), step) = value.clone();
        }
    }

    /// What it says of a state, or of an input that is an array, in one step.
    pub(crate) fn given_mut(&mut self, variable: &Op, step: usize) -> &mut Given {
        let frame = self.rest.entry(step).or_default();
        match *variable {
            Op::State(position) => frame.states.entry(position).or_default(),
            Op::Input(position) => frame.inputs.entry(position).or_insert_with(|| {
                let word = self.inputs.get(position).map(|column| column.at(step));
                Given { word: word.filter(|word| word.bits() > 0), ..Given::default() }
            }),
            _ => unreachable!("only inputs and states are free"),
        }
    }

    /// The frames less the inputs that have no cells, for those steps that have anything else.
    pub(crate) fn cells_mut(&mut self) -> impl Iterator<Item = &mut Frame> {
        self.rest.values_mut()
    }
}

impl FromIterator<Frame> for Run {
    fn from_iter<I: IntoIterator<Item = Frame>>(frames: I) -> Self {
        let mut run = Self::default();
        frames.into_iter().for_each(|frame| run.push(frame));
        run
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_run_gives_back_the_frames_that_it_was_made_of() {
        let mut random = fastrand::Rng::with_seed(0);
        let mut given = |_| {
            let mut given = Given::from(BigUint::from(random.u8(1..3)) << (40 * random.u8(..2)));
            given.cells.extend((random.u8(..4) == 0).then(|| (1u8.into(), 2u8.into())));
            random.bool().then_some(given)
        };
        let mut some = |count| (0..count).filter_map(|at| Some((at, given(at)?))).collect();
        let frames = Vec::from_iter((0..200).map(|_| Frame { states: some(1), inputs: some(4) }));
        let run = Run::from_iter(frames.clone());
        assert_eq!(Vec::from_iter(run.frames()), frames);
    }
}
