//! Clauses for the control part of a false counterexample's start.
//!
//! If the pointers and flags of that state cannot be reached whatever the data, one clause excludes
//! them, where sequences would have to spell out every way in which they go wrong.

use fastrand::Rng;

use crate::circuit::{Lit, Simulation, System, Trace};
use crate::engine::frames::{Frames, Generalisation, Signals, Style};
use crate::engine::portfolio::Context;
use crate::engine::structure::LatchGraph;
use crate::sat::Stopped;

/// Steps of random simulation, whose states spare the frames from finding them reachable.
const SAMPLE_STEPS: usize = 256;

/// What became of a cube.
pub(super) enum Blocked {
    Yes,
    /// It is reachable, by this trace if one was needed to show it.
    No(Option<Trace>),
}

pub(super) struct Control<'a> {
    system: &'a System,
    pub(super) frames: Frames<'a>,
    /// For each node, whether it is a control latch.
    is_control: Vec<bool>,
    /// Reachable states: for each step simulated, the lanes of each latch.
    samples: Vec<Vec<u64>>,
    places: Vec<Option<usize>>,
}

impl<'a> Control<'a> {
    pub(super) fn new(context: &Context<'a>) -> Result<Self, Stopped> {
        let system = context.system;
        let style = Style {
            signals: Signals::Latches,
            generalisation: Generalisation::Adaptive,
            deep: false,
            seed: context.settings.seed,
        };
        let mut frames = Frames::new(system, context.bad, style, &context.effort)?;
        frames.extend();
        let mut is_control = vec![false; system.aig.len()];
        for place in LatchGraph::new(system).control_latches() {
            is_control[system.latches[place].lit.index()] = true;
        }
        context.effort.spend((SAMPLE_STEPS * system.aig.len() / 4) as u64)?;
        Ok(Self {
            system,
            frames,
            is_control,
            samples: sample(system, context.settings.seed),
            places: system.latch_places(),
        })
    }

    /// Tries to exclude the control part of a cube of latch literals from the top frame.
    pub(super) fn block(&mut self, cube: &[Lit]) -> Result<Blocked, Stopped> {
        let control: Vec<Lit> =
            cube.iter().copied().filter(|lit| self.is_control[lit.index()]).collect();
        let lanes = |sample: &[u64], lit: Lit| {
            self.places[lit.index()]
                .map_or(0, |place| if lit.is_negated() { !sample[place] } else { sample[place] })
        };
        if self
            .samples
            .iter()
            .any(|sample| control.iter().fold(!0, |all, &lit| all & lanes(sample, lit)) != 0)
        {
            return Ok(Blocked::No(None));
        }
        let Some(trace) = self.frames.block_cube(self.frames.top(), &control)? else {
            return Ok(Blocked::Yes);
        };
        let mut simulation = Simulation::new(&self.system.aig);
        simulation.set(self.system.state(), &trace.start);
        for inputs in &trace.inputs {
            simulation.set(self.system.inputs.iter().copied(), inputs);
            simulation.evaluate(&self.system.aig);
            simulation.advance(self.system);
        }
        self.samples.push(self.system.state().map(|latch| simulation.lanes(latch)).collect());
        Ok(Blocked::No((control.len() == cube.len()).then_some(trace)))
    }
}

fn sample(system: &System, seed: u64) -> Vec<Vec<u64>> {
    let mut random = Rng::with_seed(seed);
    let mut simulation = Simulation::new(&system.aig);
    simulation.randomise(system.state(), &mut random);
    simulation.reset(system);
    let step = |_| {
        let state = system.state().map(|latch| simulation.lanes(latch)).collect();
        simulation.randomise(system.inputs.iter().copied(), &mut random);
        simulation.evaluate(&system.aig);
        simulation.advance_lanes(system, simulation.all(&system.constraints));
        state
    };
    (0..SAMPLE_STEPS).map(step).collect()
}
