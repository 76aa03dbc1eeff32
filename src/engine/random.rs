//! Random simulation of 64 runs at once. It finds failures, and never proves anything.
//!
//! Runs double in length. Each gives every input a bias of its own, so that a reset or a stall can
//! stay quiet for long. Wide inputs often take a value that the design holds, such as the address that
//! it has seen last, since chance would never repeat one. A run is not stored: it is played again from its seed to write the trace.

use fastrand::Rng;

use crate::circuit::structure::InputWord;
use crate::circuit::{Lit, Node, Simulation, System, Trace};
use crate::sat::{Effort, Stopped};
use crate::worker::{Answer, Context, Milestone, Outcome, Standing, Statistics};

pub(super) const SHORTEST_RUN: usize = 16;
pub(super) const LONGEST_RUN: usize = 1 << 14;

const REDRAWS: usize = 3;
/// One random bit for each lane, which in the upper lanes is ever more often 0. Wide words are then
/// often equal.
fn sparse(random: &mut Rng) -> u64 {
    [0, 32, 32, 40, 48, 56]
        .into_iter()
        .fold(!0, |bits, lanes| bits & (random.u64(..) | !(!0 << lanes)))
}

/// The lanes that reuse values.
const REUSING: u64 = 0xffff_ffff_ffff_0000;

pub(crate) struct Run<'a> {
    system: &'a System,
    pub(crate) simulation: Simulation,
    random: Rng,
    /// For each input, the lanes in which it seldom changes, and its usual value there.
    habits: Vec<(u64, u64)>,
    onward: Lit,
    /// The gates of the constraints, if those are few enough to try several inputs in a step.
    constraining: Option<Vec<Node>>,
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
    if system.structure.inputs.iter().any(|own| own.likes.iter().any(|like| !like[0].is_constant()))
    {
        context.reach(Milestone::Reusing);
    }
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
            run.advance();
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
        run.advance();
        for (word, values) in words.iter().zip(&mut values).filter(|_| step >= SHORTEST_RUN) {
            let bits = run.simulation.lane(word.iter().copied(), step as u32 % 64);
            values.push(bits.into_iter().rfold(0, |value, bit| value << 1 | u64::from(bit)));
        }
    }
    Ok(values)
}

impl<'a> Run<'a> {
    pub(crate) fn new(system: &'a System, onward: Lit, seed: u64) -> Self {
        let mut random = Rng::with_seed(seed);
        let mut simulation = Simulation::new(&system.aig);
        for latch in &system.latches {
            simulation.set_lanes(
                latch.lit,
                latch.reset.map_or_else(
                    || sparse(&mut random),
                    |reset| if reset == Lit::TRUE { !0 } else { 0 },
                ),
            );
        }
        let habits = system.inputs.iter().map(|_| (random.u64(..), random.u64(..))).collect();
        let inside = system.aig.cone(system.constraints.iter().copied());
        let gates =
            Vec::from_iter(system.aig.gates().map(|own| own.0).filter(|gate| inside[gate.index()]));
        let is_cheap = 8 * (gates.len() + system.inputs.len()) < system.aig.len()
            && !system.constraints.is_empty();
        Self {
            constraining: is_cheap.then_some(gates),
            system,
            simulation,
            random,
            habits,
            onward,
            moving: !0,
            drawing: usize::MAX,
        }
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
            self.advance();
        }
        Ok(Trace { start, inputs })
    }

    pub(crate) fn work(&self) -> u64 {
        let System { aig, inputs, bads, structure, .. } = self.system;
        let reused: usize = structure.inputs.iter().map(|own| own.bits.len()).sum();
        (20 + aig.len() / 4 + inputs.len() + bads.len() + 2 * reused) as u64
    }

    /// Draws the inputs of some lanes, of which these keep to their habits.
    fn draw(&mut self, lanes: u64, habitual: u64) {
        if lanes == 0 {
            return;
        }
        for (&input, &(steady, usual)) in self.system.inputs.iter().zip(&self.habits) {
            let (steady, often) = (steady & habitual, self.random.u64(..));
            let seldom = (0..5).fold(often, |lanes, _| lanes & self.random.u64(..));
            let drawn = usual ^ (steady & seldom | !steady & often);
            self.simulation.set_lanes(input, !lanes & self.simulation.lanes(input) | lanes & drawn);
        }
        self.reuse(REUSING & lanes);
    }

    /// In some of these lanes, gives each wide input a value that the design holds or compares with, or
    /// one near it.
    fn reuse(&mut self, lanes: u64) {
        let Self { system, simulation, random, .. } = self;
        for InputWord { bits, likes } in &system.structure.inputs {
            for &bit in bits {
                simulation.set_lanes(bit, lanes & sparse(random) | !lanes & simulation.lanes(bit));
            }
            for taken in [lanes & random.u64(..), lanes & random.u64(..)]
                .into_iter()
                .filter(|_| !likes.is_empty())
                .collect::<Vec<_>>()
            {
                let (like, near) = (&likes[random.usize(..likes.len())], random.u64(..));
                for (&bit, &source) in bits.iter().zip(like) {
                    let value = simulation.lanes(source)
                        ^ near & random.u64(..) & random.u64(..) & random.u64(..);
                    simulation.set_lanes(bit, taken & value | !taken & simulation.lanes(bit));
                }
            }
        }
    }

    /// Evaluates a step whose state and inputs have been set, and which every lane is to take.
    pub(crate) fn evaluate(&mut self) {
        self.simulation.evaluate(&self.system.aig);
        self.moving = !0;
    }

    pub(crate) fn advance(&mut self) {
        self.simulation.advance_lanes(self.system, self.moving);
    }

    /// Draws inputs and evaluates the step. Returns the lanes in which the constraints hold. Those
    /// that cannot move on draw again from the same state.
    pub(crate) fn step(&mut self) -> u64 {
        let held = if self.drawing == 0 { self.moving } else { 0 };
        self.drawing = self.drawing.saturating_sub(1);
        let mut drawing = !held;
        for attempt in 0..=REDRAWS {
            self.draw(drawing, if attempt == 0 { self.moving } else { 0 });
            let Some(gates) = &self.constraining else { break };
            self.simulation.evaluate_some(&self.system.aig, gates);
            drawing &= !self.simulation.all(&self.system.constraints);
        }
        self.simulation.evaluate(&self.system.aig);
        let allowed = self.simulation.all(&self.system.constraints);
        self.moving = allowed & self.simulation.lanes(self.onward);
        allowed
    }
}
