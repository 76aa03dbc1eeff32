//! Backward CAR (Li, Zhu, Zhang, Pu and Vardi, "Safety Model Checking with Complementary
//! Approximations").
//!
//! Frame i holds every state that can fail after exactly i steps, and the search keeps a path
//! from an initial state. It asks whether the last state has a successor in the frame below. That
//! successor is the next to be asked about, and without one, the core of the state leaves the frame.
//! So a path grows far longer than there are frames. Once a frame lies within the earlier ones, no
//! state outside them all can ever fail.
//!
//! The order of the assumptions follows Dureja, Li, Pu, Vardi and Rozier, "Intersection and Rotation
//! of Assumption Literals Boosts Bug-Finding".

use fixedbitset::FixedBitSet;

use crate::circuit::{Aig, LemmaKind, Lit, Proof, Simulation, Trace};
use crate::sat::{Care, Focused, Formula, SatLit, Solver, Stopped, encode_compactly};
use crate::worker::{Answer, Context, Inductive, Outcome, Statistics};

/// Latches by position, each with a value.
type Cube = Vec<(usize, bool)>;

/// A state on the path from an initial one.
struct Reached {
    /// `None` stands for all initial states.
    values: Option<FixedBitSet>,
    /// The inputs that led to it.
    inputs: FixedBitSet,
    /// The frame that it is to be tried in next.
    level: usize,
}

struct Frame {
    /// The cubes whose states are not in the frame.
    excluded: Vec<Cube>,
    /// Has a solution if a state can be in this frame, by what is known of the one below.
    solver: Focused,
    /// The latches in the order in which they are assumed: those of recent cores first.
    order: Vec<usize>,
}

struct Car<'a> {
    context: &'a Context<'a>,
    stepper: Focused,
    inputs: Vec<SatLit>,
    state: Vec<SatLit>,
    next: Vec<SatLit>,
    bad: SatLit,
    frames: Vec<Frame>,
    states: u64,
    simulation: Simulation,
}

pub(crate) fn backward_car(context: &Context) -> Outcome {
    let mut car = Car::new(context)?;
    let mut checked_at = 0;
    loop {
        car.add_frame()?;
        let top = car.frames.len() - 1;
        if let Some(trace) = car.search(top)? {
            if trace.inputs.len() > context.depth() {
                // Its traces need not be shortest, so this says nothing about the steps that count.
                return super::bounded::base_case(context, context.depth())?.err().ok_or(Stopped);
            }
            return Ok(Answer::fails(trace, car.statistics()));
        }
        context.safe_before(top + 1)?;
        let bytes = car.frames.iter().map(|frame| frame.solver.bytes()).sum();
        context.progress(format!("frame {top}, {} states", car.states), bytes)?;
        let budget = (context.effort.spent() - checked_at) / 4;
        let closed = context.effort.within(budget, || car.closing_level())?;
        if closed.is_some() {
            checked_at = context.effort.spent();
        }
        if let Some(level) = closed.flatten() {
            let lemmas = car.frames[..level].iter().map(|frame| frame.excluded.len()).sum();
            return context.holds(Inductive::Lemmas(lemmas), car.statistics(), || {
                let mut proof = Proof::beside(context.system);
                for frame in &car.frames[..level] {
                    let outside = frame.outside(&mut proof.aig, &proof.latches);
                    proof.add(outside, LemmaKind::Circuit);
                }
                Ok(Ok(proof))
            });
        }
    }
}

impl Frame {
    fn outside(&self, aig: &mut Aig, latches: &[Lit]) -> Lit {
        let inside =
            |cube: &Cube| aig.all(cube.iter().map(|&(at, value)| latches[at].equals(value)));
        let cubes: Vec<Lit> = self.excluded.iter().map(inside).collect();
        aig.any(cubes)
    }
}

impl<'a> Car<'a> {
    fn new(context: &'a Context<'a>) -> Result<Self, Stopped> {
        let system = context.system;
        let (state, next): (Vec<Lit>, Vec<Lit>) = system.state().zip(system.next_state()).unzip();
        let groups = [&system.inputs[..], &state, &next, &system.constraints, &[context.bad]];
        let mut stepper = Focused::new(&context.effort);
        let mut encoded =
            encode_compactly(&system.aig, &groups.concat(), &mut stepper, &context.effort)?
                .into_iter();
        let [inputs, state, next, constraints, bad] =
            groups.map(|group| encoded.by_ref().take(group.len()).collect::<Vec<_>>());
        constraints.into_iter().for_each(|constraint| stepper.add_clause(&[constraint]));
        let (frames, simulation) = (Vec::new(), Simulation::new(&system.aig));
        Ok(Self {
            context,
            stepper,
            inputs,
            state,
            next,
            bad: bad[0],
            frames,
            states: 0,
            simulation,
        })
    }

    fn statistics(&self) -> Statistics {
        Statistics::from([("frames", self.frames.len() as u64), ("states", self.states)])
    }

    fn add_frame(&mut self) -> Result<(), Stopped> {
        let mut solver = self.stepper.clone();
        self.context.effort.spend(solver.bytes() / 16)?;
        let order = match self.frames.last() {
            Some(below) => {
                below.excluded.iter().for_each(|cube| solver.add_clause(&self.not_next(cube)));
                below.order.clone()
            }
            None => {
                solver.add_clause(&[self.bad]);
                (0..self.state.len()).collect()
            }
        };
        self.frames.push(Frame { excluded: Vec::new(), solver, order });
        if self.frames.len() > 2 {
            // What the frame below excludes is the best guess at what this one can.
            let top = self.frames.len() - 1;
            for cube in self.frames[top - 1].excluded.clone() {
                if let Some(core) = self.core(top, &cube)? {
                    self.exclude(top, core);
                }
            }
        }
        Ok(())
    }

    fn not_next(&self, cube: &Cube) -> Vec<SatLit> {
        cube.iter().map(|&(at, value)| self.next[at].equals(!value)).collect()
    }

    fn value(&self, state: &Reached, latch: usize) -> Option<bool> {
        let initial = || self.context.system.latches[latch].reset.map(|reset| reset == Lit::TRUE);
        state.values.as_ref().map(|values| values[latch]).or_else(initial)
    }

    /// Takes the initial states out of the top frame, and each state on the way out of every frame
    /// that it is in, or finds a failure.
    fn search(&mut self, top: usize) -> Result<Option<Trace>, Stopped> {
        let mut path = vec![Reached { values: None, inputs: FixedBitSet::new(), level: top }];
        let mut start = Vec::new();
        while let Some(state) = path.last_mut() {
            let (level, frame) = (state.level, &self.frames[state.level]);
            self.context.effort.spend(20 + frame.excluded.len() as u64)?;
            let has = |&(at, value): &(usize, bool)| self.value(state, at) == Some(value);
            if !frame.excluded.iter().rev().any(|cube| cube.iter().all(has)) {
                let literal = |&at: &usize| Some((at, self.value(state, at)?));
                let cube: Cube = frame.order.iter().filter_map(literal).collect();
                let Some(core) = self.core(level, &cube)? else {
                    let (values, successor) = self.follow(state)?;
                    if path.len() == 1 {
                        start = values;
                    }
                    path.push(successor);
                    if level > 0 {
                        continue;
                    }
                    let row =
                        |own: &Reached| (0..own.inputs.len()).map(|at| own.inputs[at]).collect();
                    return Ok(Some(Trace { start, inputs: path[1..].iter().map(row).collect() }));
                };
                let core = self.shrink(level, core)?;
                self.exclude(level, core);
            }
            state.level += 1;
            path.pop_if(|state| state.level > top);
        }
        Ok(None)
    }

    /// The part of a cube that keeps its states out of a frame, or `None` if one may be in it.
    fn core(&mut self, level: usize, cube: &[(usize, bool)]) -> Result<Option<Cube>, Stopped> {
        let Self { frames, state, .. } = self;
        let (solver, literal) =
            (&mut frames[level].solver, |&(at, value): &(usize, bool)| state[at].equals(value));
        // A latch that is out of focus has no bearing on the answer.
        let assumed: Vec<SatLit> =
            cube.iter().map(literal).filter(|&lit| solver.is_in_focus(lit)).collect();
        let is_in = solver.solve_in_focus(&assumed, None, Care::Exact)?;
        Ok((!is_in)
            .then(|| cube.iter().filter(|own| solver.needed(literal(own))).copied().collect()))
    }

    fn shrink(&mut self, level: usize, mut core: Cube) -> Result<Cube, Stopped> {
        let mut kept = 0;
        while kept < core.len() {
            let mut fewer = core.clone();
            fewer.remove(core.len() - 1 - kept);
            match self.core(level, &fewer)? {
                Some(smaller) => core = smaller,
                None => kept += 1,
            }
        }
        Ok(core)
    }

    fn exclude(&mut self, level: usize, cube: Cube) {
        let clause = self.not_next(&cube);
        self.frames
            .get_mut(level + 1)
            .into_iter()
            .for_each(|above| above.solver.add_clause(&clause));
        let frame = &mut self.frames[level];
        let mut is_in_cube = FixedBitSet::with_capacity(self.state.len());
        is_in_cube.extend(cube.iter().map(|&(at, _)| at));
        frame.order.sort_by_key(|&at| !is_in_cube[at]);
        frame
            .excluded
            .retain(|old| old.len() < cube.len() || !cube.iter().all(|own| old.contains(own)));
        frame.excluded.push(cube);
    }

    /// A state's values in its frame's last solution, and its successor there.
    fn follow(&mut self, state: &Reached) -> Result<(Vec<bool>, Reached), Stopped> {
        let (system, solver) = (self.context.system, &self.frames[state.level].solver);
        self.context.effort.spend(system.aig.len() as u64 / 3)?;
        let solved = |lit: SatLit| solver.value(lit) == Some(true);
        let inputs: Vec<bool> = self.inputs.iter().map(|&lit| solved(lit)).collect();
        let value = |at| self.value(state, at).unwrap_or_else(|| solved(self.state[at]));
        let values: Vec<bool> = (0..self.state.len()).map(value).collect();
        self.simulation.set(system.state(), &values);
        self.simulation.set(system.inputs.iter().copied(), &inputs);
        self.simulation.evaluate(&system.aig);
        self.states += 1;
        let next = pack(system.latches.iter().map(|latch| self.simulation.value(latch.next)));
        let (inputs, level) = (pack(inputs.into_iter()), state.level.saturating_sub(1));
        Ok((values, Reached { values: Some(next), inputs, level }))
    }

    /// The first level whose frame lies within those below it.
    fn closing_level(&self) -> Result<Option<usize>, Stopped> {
        let mut formula: Formula<Focused> = Formula::new(&self.context.effort);
        let latches = formula.aig.leaves(self.state.len());
        for (level, frame) in self.frames.iter().enumerate() {
            let outside = frame.outside(&mut formula.aig, &latches);
            if level > 0 && !formula.solve(&[!outside])? {
                return Ok(Some(level));
            }
            formula.add_clause(&[outside]);
        }
        Ok(None)
    }
}

fn pack(bits: impl ExactSizeIterator<Item = bool>) -> FixedBitSet {
    let mut packed = FixedBitSet::with_capacity(bits.len());
    packed.extend(bits.enumerate().filter(|&(_, bit)| bit).map(|(at, _)| at));
    packed
}
