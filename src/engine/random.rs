//! Random simulation of 64 runs at once. It finds failures, and never proves anything.
//!
//! Runs double in length. Each gives every input a bias of its own, so that a reset or a stall can
//! stay quiet for long. A run is not stored: it is played again from its seed to write the trace.

use fastrand::Rng;

use crate::circuit::{Lit, Simulation, System, Trace};
use crate::sat::Stopped;
use crate::worker::{Answer, Context, Outcome, Standing, Statistics};

const SHORTEST_RUN: usize = 16;
const LONGEST_RUN: usize = 1 << 14;

struct Run<'a> {
    system: &'a System,
    simulation: Simulation,
    random: Rng,
    /// For each input, the lanes in which it seldom changes, and its usual value there.
    habits: Vec<(u64, u64)>,
}

pub(crate) fn simulate(context: &Context) -> Outcome {
    let system = context.system;
    let mut seeds = Rng::with_seed(context.settings.seed);
    let (mut length, mut steps) = (SHORTEST_RUN, 0);
    loop {
        let seed = seeds.u64(..);
        let mut run = Run::new(system, seed);
        let mut open: Vec<Lit> =
            context.board.those(Standing::Open).into_iter().map(|own| system.bad(own)).collect();
        for step in 0..length.min(context.depth()) {
            context.effort.spend(run.work())?;
            let allowed = run.step();
            while let Some(lanes) = open
                .iter()
                .map(|&bad| run.simulation.lanes(bad) & allowed)
                .find(|&lanes| lanes != 0)
            {
                let lane = lanes.trailing_zeros();
                open.retain(|&bad| run.simulation.lanes(bad) >> lane & 1 == 0);
                let statistics = Statistics::from([("steps-simulated", steps)]);
                context.report(Answer::fails(replay(context, seed, step, lane)?, statistics))?;
            }
            if open.is_empty() {
                break;
            }
            run.simulation.advance_lanes(system, allowed);
            steps += 64;
        }
        context.progress(format!("{steps} steps simulated"), 0)?;
        length = if length < LONGEST_RUN { 2 * length } else { SHORTEST_RUN };
    }
}

/// One lane of a run through its step `last`, less the steps that broke a constraint.
fn replay(context: &Context, seed: u64, last: usize, lane: u32) -> Result<Trace, Stopped> {
    let system = context.system;
    let mut run = Run::new(system, seed);
    let mut trace = Trace { start: run.simulation.lane(system.state(), lane), inputs: Vec::new() };
    for _ in 0..=last {
        context.effort.spend(run.work())?;
        let allowed = run.step();
        if allowed >> lane & 1 == 1 {
            trace.inputs.push(run.simulation.lane(system.inputs.iter().copied(), lane));
        }
        run.simulation.advance_lanes(system, allowed);
    }
    Ok(trace)
}

impl<'a> Run<'a> {
    fn new(system: &'a System, seed: u64) -> Self {
        let mut random = Rng::with_seed(seed);
        let mut simulation = Simulation::new(&system.aig);
        for latch in &system.latches {
            simulation.set_lanes(
                latch.lit,
                latch.reset.map_or_else(
                    || random.u64(..),
                    |reset| if reset == Lit::TRUE { !0 } else { 0 },
                ),
            );
        }
        let habits = system.inputs.iter().map(|_| (random.u64(..), random.u64(..))).collect();
        Self { system, simulation, random, habits }
    }

    fn work(&self) -> u64 {
        (20 + self.system.aig.len() / 4 + self.system.inputs.len() + self.system.bads.len()) as u64
    }

    /// Draws inputs and evaluates the step. Returns the lanes in which the constraints hold; the
    /// others draw again from the same state.
    fn step(&mut self) -> u64 {
        for (&input, &(steady, usual)) in self.system.inputs.iter().zip(&self.habits) {
            let often = self.random.u64(..);
            let seldom = (0..5).fold(often, |lanes, _| lanes & self.random.u64(..));
            self.simulation.set_lanes(input, usual ^ (steady & seldom | !steady & often));
        }
        self.simulation.evaluate(&self.system.aig);
        self.simulation.all(&self.system.constraints)
    }
}
