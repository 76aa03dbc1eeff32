//! For each state of the control, the linear equations over GF(2) that the data obeys there (Karr,
//! "Affine Relationships Among Variables of a Program").
//!
//! A running CRC is a new check at each position in its packet, and each implies the next only by
//! linear algebra. So the control's states are listed, and each gets the least affine space that
//! holds all the data that can come with it. A gate that is not linear is taken to be anything.
//! The spaces can hold more than is reachable, so this finds no failure.

use std::collections::VecDeque;
use std::rc::Rc;

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;

use super::data::data_leaves;
use super::profile::Profile;
use super::space::Space;
use crate::circuit::{Latch, LemmaKind, Lit, Node, Proof, Shape, System};
use crate::sat::Stopped;
use crate::worker::{Context, Inductive, Milestone, Outcome, Statistics};

/// The most cases of one step by its control inputs: two addresses of a register file, and a bit.
const MOST_CASES: usize = 2_048;
/// The most control latches that data may decide in one step. Each doubles the successors.
const MOST_OPEN_LATCHES: usize = 6;
/// The search gives up at this size of its spaces.
const MOST_BYTES: u64 = 200 << 20;

/// An exclusive or of unknowns. Bit 0 is the constant one.
type Sum = Rc<FixedBitSet>;
/// A signal's sum, and whether it is negated.
type Value = (Sum, bool);

struct Analysis<'a> {
    context: &'a Context<'a>,
    shapes: Vec<Shape>,
    is_data: Vec<bool>,
    /// The control latches, of which there are so many, and then the data latches.
    latches: Vec<Latch>,
    control: usize,
    numbers: FxHashMap<Vec<bool>, usize>,
    /// Each state of the control, its space, and whether that has grown since its last step.
    states: Vec<(Vec<bool>, Space, bool)>,
    grown: VecDeque<usize>,
}

/// One step from a space, in which some control inputs have values.
#[derive(Clone)]
struct Step {
    values: Vec<Option<Value>>,
    zero: Sum,
    unknowns: usize,
}

pub(crate) fn with_affine_spaces(context: &Context) -> Outcome {
    let (system, mut profile) = (context.system, Profile::new(context.settings.seed));
    context.effort.spend(5 * profile.update(&system.aig))?;
    let mut is_data = data_leaves(system, &profile);
    let (data, control): (Vec<Latch>, Vec<Latch>) =
        system.latches.iter().partition(|latch| is_data[latch.lit.index()]);
    if data.is_empty() {
        return Err(Stopped);
    }
    // An input that is never stored is taken to steer, as the place of an injected upset does.
    let is_stored = system.aig.cone(data.iter().map(|latch| latch.next));
    system.inputs.iter().for_each(|input| is_data[input.index()] &= is_stored[input.index()]);
    let shapes = (0..system.aig.len()).map(|at| profile.shape(Node::new(at))).collect();
    let (numbers, states, grown) = Default::default();
    let (control, latches) = (control.len(), [control, data].concat());
    analyse(Analysis { context, shapes, is_data, latches, control, numbers, states, grown })
}

fn analyse(mut analysis: Analysis) -> Outcome {
    let context = analysis.context;
    let mut start = analysis.step_of_nothing();
    let mut first = |latch: &Latch| match latch.reset {
        Some(reset) => (Rc::clone(&start.zero), reset == Lit::TRUE),
        None => start.unknown(),
    };
    analysis.arrive(&analysis.latches.iter().map(&mut first).collect::<Vec<_>>())?;
    let next: Vec<Lit> = analysis.latches.iter().map(|latch| latch.next).collect();
    let mut tried = 2;
    while let Some(number) = analysis.grown.pop_front() {
        let (count, data) = (analysis.states.len(), next.len() - analysis.control);
        let bytes = (count * (100 + data * (40 + data / 8))) as u64;
        if bytes > MOST_BYTES {
            return Err(Stopped);
        }
        // Only the final spaces count, but a first look ends most hopeless searches early.
        if number == tried {
            analysis.require_safe(number)?;
            tried += 1;
        }
        analysis.states[number].2 = false;
        analysis.for_each_case(number, &next, Analysis::arrive)?;
        if count < 16 || analysis.states.len() / 16 > count / 16 {
            context.reach(Milestone::Equations { states: count });
            context.progress(format!("{count} states of the control"), bytes)?;
        }
    }
    let count = analysis.states.len();
    (0..count).try_for_each(|number| analysis.require_safe(number))?;
    let statistics = Statistics::from([("control-states", count as u64)]);
    context.holds(Inductive::Equations(count), statistics, || analysis.proof().map(Ok))
}

fn constant(&(ref sum, negated): &Value) -> Option<bool> {
    sum.maximum().is_none_or(|highest| highest == 0).then(|| sum.contains(0) != negated)
}

impl Step {
    fn unknown(&mut self) -> Value {
        self.unknowns += 1;
        (Rc::new(FixedBitSet::from_iter([self.unknowns])), false)
    }

    fn get(&self, lit: Lit) -> Result<Value, Node> {
        let (sum, negated) = self.values[lit.index()].clone().ok_or(lit.node())?;
        Ok((sum, negated != lit.is_negated()))
    }

    fn sum(&self, a: Value, b: Value) -> Value {
        let sum = if Rc::ptr_eq(&b.0, &self.zero) { a.0 } else { Rc::new(&*a.0 ^ &*b.0) };
        (sum, a.1 != b.1)
    }

    fn product(&mut self, a: Value, b: Value) -> Value {
        match (constant(&a), constant(&b)) {
            (Some(false), _) | (_, Some(true)) => a,
            (_, Some(false)) | (Some(true), _) => b,
            (None, None) => match constant(&self.sum(a.clone(), b)) {
                Some(false) => a,
                Some(true) => (Rc::clone(&self.zero), false),
                None => self.unknown(),
            },
        }
    }

    /// A gate's value, or else an operand that is needed first.
    fn gate(&mut self, shape: Shape) -> Result<Value, Node> {
        let is_false = |lit| self.get(lit).ok().as_ref().and_then(constant) == Some(false);
        Ok(match shape {
            Shape::Leaf => self.unknown(),
            Shape::Xor(a, b) => self.sum(self.get(a)?, self.get(b)?),
            Shape::And(a, b) if is_false(a) || is_false(b) => (Rc::clone(&self.zero), false),
            Shape::And(a, b) => self.product(self.get(a)?, self.get(b)?),
            Shape::Mux(select, then, otherwise) => match constant(&self.get(select)?) {
                Some(value) => self.get(if value { then } else { otherwise })?,
                None => {
                    let change = self.sum(self.get(then)?, self.get(otherwise)?);
                    let change = self.product(self.get(select)?, change);
                    self.sum(self.get(otherwise)?, change)
                }
            },
        })
    }
}

impl Analysis<'_> {
    fn system(&self) -> &System {
        self.context.system
    }

    fn step_of_nothing(&self) -> Step {
        let (mut values, zero) = (vec![None; self.shapes.len()], Sum::default());
        values[0] = Some((Rc::clone(&zero), false));
        Step { values, zero, unknowns: self.latches.len() - self.control }
    }

    /// A signal's value, or else a control input that it needs.
    fn value(&self, step: &mut Step, root: Lit) -> Result<Value, Node> {
        let mut pending = Vec::new();
        loop {
            let node = match (step.get(root), pending.last()) {
                (Ok(value), _) => return Ok(value),
                (Err(root), last) => last.copied().unwrap_or(root),
            };
            let shape = self.shapes[node.index()];
            if shape == Shape::Leaf && !self.is_data[node.index()] {
                return Err(node);
            }
            match step.gate(shape) {
                Ok(value) => {
                    step.values[node.index()] = Some(value);
                    pending.pop();
                }
                Err(missing) => pending.push(missing),
            }
        }
    }

    /// The values of some signals, if the constraints may allow the step.
    fn values(&self, step: &mut Step, roots: &[Lit]) -> Result<Option<Vec<Value>>, Node> {
        for &constraint in &self.system().constraints {
            if constant(&self.value(step, constraint)?) == Some(false) {
                return Ok(None);
            }
        }
        roots.iter().map(|&root| self.value(step, root).map(Some)).collect()
    }

    /// Visits the values of some signals in a state of the control, for each case of its inputs.
    fn for_each_case(
        &mut self,
        number: usize,
        roots: &[Lit],
        visit: impl Fn(&mut Self, &[Value]) -> Result<(), Stopped>,
    ) -> Result<(), Stopped> {
        let (mut step, (control, space, _)) = (self.step_of_nothing(), &self.states[number]);
        let zero = Rc::clone(&step.zero);
        let control = control.iter().map(|&value| (Rc::clone(&zero), value));
        let values = control.chain(space.sums().into_iter().map(|sum| (Rc::new(sum), false)));
        for (latch, value) in self.latches.iter().zip(values) {
            step.values[latch.lit.index()] = Some(value);
        }
        let mut pending = vec![step];
        for _ in 0..2 * MOST_CASES {
            let Some(mut step) = pending.pop() else { return Ok(()) };
            self.context.effort.spend(self.shapes.len() as u64)?;
            match self.values(&mut step, roots) {
                Ok(values) => values.map_or(Ok(()), |values| visit(self, &values))?,
                Err(input) => {
                    for (mut case, value) in [(step.clone(), false), (step, true)] {
                        case.values[input.index()] = Some((Rc::clone(&zero), value));
                        pending.push(case);
                    }
                }
            }
        }
        Err(Stopped)
    }

    /// Gives up if a property may fail in this state of the control.
    fn require_safe(&mut self, number: usize) -> Result<(), Stopped> {
        self.for_each_case(number, &[self.context.bad], |_, bad| {
            if constant(&bad[0]) == Some(false) { Ok(()) } else { Err(Stopped) }
        })
    }

    /// Widens the spaces to hold a state. A control latch that is no constant gets both values.
    fn arrive(&mut self, state: &[Value]) -> Result<(), Stopped> {
        let (control, data) = state.split_at(self.control);
        let open = control.iter().filter(|value| constant(value).is_none()).count();
        if open > MOST_OPEN_LATCHES {
            return Err(Stopped);
        }
        let (point, directions) = Space::spanning(data.iter().map(|(sum, sign)| (&**sum, *sign)));
        for choice in 0..1u32 << open {
            let mut bits = (0..).map(|place| choice >> place & 1 == 1);
            let value = |value| constant(value).or_else(|| bits.next());
            let control: Vec<bool> = control.iter().filter_map(value).collect();
            let count = self.states.len();
            let number = *self.numbers.entry(control.clone()).or_insert(count);
            if number == count {
                self.states.push((control, Space::of_point(point.clone()), false));
            }
            let (_, space, is_waiting) = &mut self.states[number];
            let has_grown = space.widen(&point, &directions, &self.context.effort)?;
            if (has_grown || number == count) && !std::mem::replace(is_waiting, true) {
                self.grown.push_back(number);
            }
        }
        Ok(())
    }

    /// One lemma, which chooses the equations by the control.
    fn proof(&self) -> Result<Proof, Stopped> {
        let mut proof = Proof::over(self.system());
        let state: Vec<Lit> = self.latches.iter().map(|latch| latch.lit).collect();
        let (control, data) = state.split_at(self.control);
        let mut cases = Vec::new();
        for (values, space, _) in &self.states {
            self.context.effort.spend(100 * data.len() as u64)?;
            let aig = &mut proof.aig;
            let here = aig.all(control.iter().zip(values).map(|(lit, &value)| lit.equals(value)));
            let inside = space.membership(aig, data);
            cases.push(aig.and(here, inside));
        }
        let holds = proof.aig.any(cases);
        proof.add(holds, LemmaKind::Circuit);
        Ok(proof)
    }
}
