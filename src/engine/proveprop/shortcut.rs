//! Repairs on traces: the plugs of Proposition 1.
//!
//! A shortcut is a shorter way to some state of the long trace, whose start and inputs are signals
//! of the long trace or constants. One shortcut says, for example, "the second write was
//! overwritten, so drop it", for all data at once.

use super::path::Path;
use crate::circuit::{Aig, Lit, Simulation, System};
use crate::pqe::{self, Plugger, Plugs, Side};
use crate::sat::Stopped;

/// The most steps in a row that a foreseen shortcut drops, unless they form a loop. Each length
/// takes a simulation of the whole trace.
const LONGEST_DROP: usize = 3;
/// The most shortcuts foreseen in one trace. Each adds a copy of the steps that it replays, for
/// good.
const MOST_FORESEEN: usize = 4;

/// A shorter way to a state of the long trace.
pub(super) struct Shortcut {
    /// Whether it is a trace, and ends in that state.
    pub(super) works: Lit,
    /// The step of the long trace whose state it reaches.
    pub(super) reaches: usize,
    /// It follows the long trace for this many steps, or has a start of its own.
    pub(super) origin: Origin,
    pub(super) inputs: Vec<Vec<Lit>>,
}

pub(super) enum Origin {
    Step(usize),
    Choices(Vec<Lit>),
}

/// Steps `from..resume` of the long trace can go, and the state of step `rejoin` is still reached.
#[derive(Clone, Copy)]
struct Drop {
    from: usize,
    resume: usize,
    rejoin: usize,
}

/// Makes shortcuts for the PQE loop.
pub(super) struct Shortener<'a> {
    pub(super) system: &'a System,
    pub(super) initial: Lit,
    pub(super) kind: Plugs,
    pub(super) long: &'a Path,
    pub(super) short: &'a Path,
    pub(super) moves: &'a [Lit],
    pub(super) shortcuts: &'a mut Vec<Shortcut>,
}

impl Plugger for Shortener<'_> {
    /// Repairs that only drop steps. Simulation finds them, anywhere in the trace.
    fn foresee(&mut self, proposer: &mut Side) -> Result<Vec<Lit>, Stopped> {
        if self.kind != Plugs::Repairs {
            return Ok(Vec::new());
        }
        let mut drops = self.drops(proposer)?;
        drops.sort_by_key(|drop| (drop.rejoin - drop.resume, drop.resume - drop.from));
        let cheapest = drops.first().map_or(0, |drop| drop.rejoin - drop.resume);
        drops.retain(|drop| drop.rejoin - drop.resume == cheapest);
        drops.truncate(MOST_FORESEEN);
        let plug = |Drop { from, resume, rejoin }| {
            self.add(
                proposer,
                Origin::Step(from),
                self.long.inputs[resume..rejoin].to_vec(),
                rejoin,
            )
        };
        drops.into_iter().map(plug).collect()
    }

    fn plug(
        &mut self,
        proposer: &mut Side,
        checker: &mut Side,
        point: &[bool],
    ) -> Result<Lit, Stopped> {
        let steps = self.short.steps();
        let leaves = [self.moves, &self.short.leaves(0..steps)].concat();
        let mut dropped = vec![0, steps, self.shortcuts.len() % (steps + 1)];
        dropped.sort_unstable();
        dropped.dedup();
        let align = |&dropped: &usize| {
            [vec![Lit::TRUE; steps], self.long.leaves((0..=steps).filter(|&step| step != dropped))]
                .concat()
        };
        let alignments: Vec<Vec<Lit>> = dropped.iter().map(align).collect();
        let mut signals =
            pqe::reassign(self.kind, proposer, checker, point, &leaves, &alignments)?.into_iter();

        let taken =
            signals.by_ref().take(steps).filter(|&moved| proposer.formula.value(moved)).count();
        let mut signal = |leaf: &Lit| {
            if leaf.is_constant() { *leaf } else { signals.next().expect("one for each leaf") }
        };
        let choices = self.short.choices.iter().map(&mut signal).collect();
        let inputs = self.short.inputs[..taken]
            .iter()
            .map(|row| row.iter().map(&mut signal).collect())
            .collect();
        self.add(proposer, Origin::Choices(choices), inputs, steps + 1)
    }
}

impl Shortener<'_> {
    /// Builds the shortcut's copy of the circuit, which hashing shares with the long trace where it
    /// can.
    fn add(
        &mut self,
        proposer: &mut Side,
        origin: Origin,
        inputs: Vec<Vec<Lit>>,
        reaches: usize,
    ) -> Result<Lit, Stopped> {
        let system = self.system;
        proposer.formula.effort().spend((2 * inputs.len() * system.aig.len()) as u64)?;
        let aig: &mut Aig = &mut proposer.formula.aig;
        let (start, mut conditions) = match &origin {
            Origin::Step(step) => (self.long.states[*step].clone(), Vec::new()),
            Origin::Choices(choices) => {
                let state = system.initial_state(aig, choices);
                let starts_well = system.bind(&state, &[]).copy(&system.aig, aig, self.initial);
                (state, vec![starts_well])
            }
        };
        let mut path = Path::starting_in(start);
        inputs.into_iter().for_each(|row| path.step(system, aig, row));
        conditions.extend(&path.allowed);
        conditions.push(aig.all_equal(path.end(), &self.long.states[reaches]));
        let works = aig.all(conditions);
        self.shortcuts.push(Shortcut { works, reaches, origin, inputs: path.inputs });
        Ok(works)
    }

    /// The ways to drop steps from the proposed trace: its loops, or else short runs of steps.
    fn drops(&self, proposer: &Side) -> Result<Vec<Drop>, Stopped> {
        let values = |rows: &[Vec<Lit>]| -> Vec<Vec<bool>> {
            rows.iter().map(|row| proposer.formula.values(row)).collect()
        };
        let (states, inputs) = (values(&self.long.states), values(&self.long.inputs));
        let a_loop = |rejoin: usize| {
            let from = states[..rejoin].iter().rposition(|state| *state == states[rejoin])?;
            Some(Drop { from, resume: rejoin, rejoin })
        };
        let mut drops: Vec<Drop> = (0..states.len()).filter_map(a_loop).collect();
        for length in 1..=LONGEST_DROP {
            for first in
                (0..inputs.len()).step_by(64).take(if drops.is_empty() { usize::MAX } else { 0 })
            {
                proposer
                    .formula
                    .effort()
                    .spend((inputs.len() * self.system.aig.len() / 3) as u64)?;
                self.simulate_drops(&states, &inputs, first, length, &mut drops);
            }
        }
        Ok(drops)
    }

    /// Tries 64 drops of `length` steps at once: lane k drops those from step `first + k` on.
    fn simulate_drops(
        &self,
        states: &[Vec<bool>],
        inputs: &[Vec<bool>],
        first: usize,
        length: usize,
        drops: &mut Vec<Drop>,
    ) {
        let system = self.system;
        let mut simulation = Simulation::new(&system.aig);
        let mut running = 0u64;
        for step in first + length..inputs.len() {
            if let Some(lane) = 1u64.checked_shl((step - length - first) as u32) {
                running |= lane;
                for (latch, &value) in system.state().zip(&states[step - length]) {
                    simulation.set_lanes(
                        latch,
                        simulation.lanes(latch) & !lane | if value { lane } else { 0 },
                    );
                }
            }
            simulation.set(system.inputs.iter().copied(), &inputs[step]);
            simulation.evaluate(&system.aig);
            running &= simulation.all(&system.constraints);
            simulation.advance(system);
            let agrees = system
                .state()
                .zip(&states[step + 1])
                .map(|(latch, &value)| simulation.lanes(latch.equals(value)));
            let rejoined = agrees.fold(running, |lanes, agreeing| lanes & agreeing);
            running &= !rejoined;
            let lanes = (0..64).filter(|lane| rejoined >> lane & 1 == 1);
            drops.extend(lanes.map(|lane| Drop {
                from: first + lane,
                resume: first + lane + length,
                rejoin: step + 1,
            }));
        }
    }
}
