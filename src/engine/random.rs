//! Random simulation of 64 runs at once. It finds failures, and never proves anything.
//!
//! Runs double in length. Each gives every input a bias of its own, so that a reset or a stall can
//! stay quiet for long. A run is not stored: it is played again from its seed to write the trace.

use fastrand::Rng;

use crate::circuit::{Lit, Simulation, System, Trace};
use crate::sat::{Effort, Stopped};
use crate::worker::{Answer, Context, Outcome, Standing, Statistics};

pub(super) const SHORTEST_RUN: usize = 16;
pub(super) const LONGEST_RUN: usize = 1 << 14;

pub(super) struct Run<'a> {
    system: &'a System,
    pub(super) simulation: Simulation,
    random: Rng,
    /// For each input, the lanes in which it seldom changes, and its usual value there.
    habits: Vec<(u64, u64)>,
    onward: Lit,
    /// The lanes whose last step could be taken. The others leave their habits for one.
    pub(super) moving: u64,
    /// The steps that are still to draw inputs in every lane.
    drawing: usize,
}

pub(crate) fn simulate(context: &Context) -> Outcome {
    let (system, onward) = context.system.with_onward();
    let system = &system;
    let mut seeds = Rng::with_seed(context.settings.seed);
    let mut steps = 0;
    for length in (SHORTEST_RUN.ilog2()..=LONGEST_RUN.ilog2()).map(|bits| 1 << bits).cycle() {
        let seed = seeds.u64(..);
        let mut run = Run::new(system, onward, seed);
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
                let trace = Run::new(system, onward, seed).replay(step, lane, &context.effort)?;
                context.report(Answer::fails(trace, statistics))?;
            }
            if open.is_empty() {
                break;
            }
            run.simulation.advance_lanes(system, run.moving);
            steps += 64;
        }
        context.progress(format!("{steps} steps simulated"), 0)?;
    }
    Err(Stopped)
}

/// For each word of up to 64 latches, its values in `count` states that random runs reach.
pub(super) fn sample(
    context: &Context,
    words: &[&[Lit]],
    count: usize,
) -> Result<Vec<Vec<u64>>, Stopped> {
    let (system, onward) = context.system.with_onward();
    let mut run = Run::new(&system, onward, context.settings.seed);
    let mut values = vec![Vec::new(); words.len()];
    // The first steps are mostly a reset.
    for step in 0..SHORTEST_RUN + count {
        context.effort.spend(run.work())?;
        run.step();
        run.simulation.advance_lanes(&system, run.moving);
        for (word, values) in words.iter().zip(&mut values).filter(|_| step >= SHORTEST_RUN) {
            let bits = run.simulation.lane(word.iter().copied(), step as u32 % 64);
            values.push(bits.into_iter().rfold(0, |value, bit| value << 1 | u64::from(bit)));
        }
    }
    Ok(values)
}

impl<'a> Run<'a> {
    pub(super) fn new(system: &'a System, onward: Lit, seed: u64) -> Self {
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
        Self { system, simulation, random, habits, onward, moving: !0, drawing: usize::MAX }
    }

    /// The same run, but after some steps a lane keeps its inputs for as long as it can move on.
    pub(super) fn holding_after(self, steps: usize) -> Self {
        Self { drawing: steps, ..self }
    }

    /// One lane through its step `last`, less the steps that it could not take.
    pub(super) fn replay(
        mut self,
        last: usize,
        lane: u32,
        effort: &Effort,
    ) -> Result<Trace, Stopped> {
        let system = self.system;
        let (start, mut inputs) = (self.simulation.lane(system.state(), lane), Vec::new());
        for step in 0..=last {
            effort.spend(self.work())?;
            self.step();
            if step == last || self.moving >> lane & 1 == 1 {
                inputs.push(self.simulation.lane(system.inputs.iter().copied(), lane));
            }
            self.simulation.advance_lanes(system, self.moving);
        }
        Ok(Trace { start, inputs })
    }

    pub(super) fn work(&self) -> u64 {
        (20 + self.system.aig.len() / 4 + self.system.inputs.len() + self.system.bads.len()) as u64
    }

    /// Draws inputs and evaluates the step. Returns the lanes in which the constraints hold. Those
    /// that cannot move on draw again from the same state.
    pub(super) fn step(&mut self) -> u64 {
        let held = if self.drawing == 0 { self.moving } else { 0 };
        self.drawing = self.drawing.saturating_sub(1);
        let inputs = if held == !0 { &[] } else { &self.system.inputs[..] };
        for (&input, &(steady, usual)) in inputs.iter().zip(&self.habits) {
            let (steady, often) = (steady & self.moving, self.random.u64(..));
            let seldom = (0..5).fold(often, |lanes, _| lanes & self.random.u64(..));
            let drawn = usual ^ (steady & seldom | !steady & often);
            self.simulation.set_lanes(input, held & self.simulation.lanes(input) | !held & drawn);
        }
        self.simulation.evaluate(&self.system.aig);
        let allowed = self.simulation.all(&self.system.constraints);
        self.moving = allowed & self.simulation.lanes(self.onward);
        allowed
    }
}
