//! Repairs on traces: the plugs of Proposition 1.
//!
//! A shortcut is a shorter way to some state of the long trace, whose start and inputs are signals
//! of the long trace or constants. One shortcut says, for example, "the second write was
//! overwritten, so drop it", for all data at once.

use super::known::Known;
use super::path::Path;
use super::way::{Origin, Way};
use crate::circuit::{Lit, Simulation, System};
use crate::pqe::{self, Plugger, Plugs, Side};
use crate::sat::Stopped;

/// The most steps in a row that a foreseen shortcut drops, unless they form a loop. Each length
/// takes a simulation of the whole trace.
const LONGEST_DROP: usize = 3;
/// The most shortcuts foreseen in one trace. Each adds a copy of the steps that it replays, for
/// good.
const MOST_FORESEEN: usize = 4;

/// A repair takes many queries and a copy of the whole trace, where a cube takes one clause. So
/// beyond the first few plugs, only one in several comes with a repair.
const FIRST_REPAIRS: usize = 16;
const CUBES_PER_REPAIR: usize = 4;
/// Fewer constants than this are found in some step by chance, and are mostly control.
const LEAST_COPIED: usize = 6;

/// A shorter way to a state of the long trace.
pub(super) struct Shortcut {
    /// Whether it is a trace, and ends in that state.
    pub(super) works: Lit,
    /// The step of the long trace whose state it reaches.
    pub(super) reaches: usize,
    /// The way itself, or its number among the [`Known`] ones.
    pub(super) way: Result<Way, usize>,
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
    pub(super) known: &'a mut Known,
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
            let inputs = self.long.inputs[resume..rejoin].to_vec();
            self.add(proposer, Way { origin: Origin::Step(from), inputs }, rejoin)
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
        let taken = checker.formula.values(self.moves).iter().filter(|&&moved| moved).count();
        let lifts_to =
            Side { formula: proposer.formula, holds: Vec::new(), free: &self.known.state };
        let kind = if self.kind == Plugs::Points { Plugs::Points } else { Plugs::Cubes };
        let signals = pqe::reassign(kind, &lifts_to, checker, point, &leaves, &[])?;
        self.known.add(self.system, self.initial, self.way(&signals[steps..], taken));
        proposer.formula.effort().spend((taken * self.system.aig.len()) as u64)?;
        let number = self.known.len() - 1;
        let works = self.known.works(number, &mut proposer.formula.aig, self.long.end())[0];
        self.shortcuts.push(Shortcut { works, reaches: steps + 1, way: Err(number) });
        let is_due = number < FIRST_REPAIRS || number.is_multiple_of(CUBES_PER_REPAIR);
        if self.kind != Plugs::Repairs || !is_due {
            return Ok(works);
        }
        let repaired = self.repair(proposer, checker, point, &leaves)?;
        Ok(proposer.formula.aig.or(works, repaired))
    }
}

impl Shortener<'_> {
    /// The way that has these signals for the leaves of a short trace, and takes so many steps.
    fn way(&self, signals: &[Lit], taken: usize) -> Way {
        let mut signals = signals.iter().copied();
        let mut signal = |leaf: &Lit| {
            if leaf.is_constant() { *leaf } else { signals.next().expect("one for each leaf") }
        };
        let origin = Origin::Choices(self.short.choices.iter().map(&mut signal).collect());
        let rows = self.short.inputs[..taken].iter();
        Way { origin, inputs: rows.map(|row| row.iter().map(&mut signal).collect()).collect() }
    }

    /// A shortcut that copies the long trace but for one step, as far as it can.
    fn repair(
        &mut self,
        proposer: &mut Side,
        checker: &mut Side,
        point: &[bool],
        leaves: &[Lit],
    ) -> Result<Lit, Stopped> {
        let steps = self.short.steps();
        let mut dropped = vec![0, steps, self.shortcuts.len() % (steps + 1)];
        dropped.sort_unstable();
        dropped.dedup();
        let align = |&dropped: &usize| {
            let choices =
                self.long.choices.iter().zip(&self.long.states[usize::from(dropped == 0)]);
            let start = choices.filter(|(choice, _)| !choice.is_constant()).map(|(_, &lit)| lit);
            let kept = (0..=steps).filter(|&step| step != dropped);
            let inputs = kept.flat_map(|step| self.long.inputs[step].iter().copied());
            std::iter::repeat_n(Lit::TRUE, steps).chain(start).chain(inputs).collect()
        };
        let alignments: Vec<Vec<Lit>> = dropped.iter().map(align).collect();
        let signals = pqe::reassign(self.kind, proposer, checker, point, leaves, &alignments)?;
        let taken = signals[..steps].iter().filter(|&&moved| proposer.formula.value(moved)).count();
        let mut way = self.way(&signals[steps..], taken);
        way.inputs.iter_mut().for_each(|row| self.copy_constants(proposer, row));
        self.add(proposer, way, steps + 1)
    }

    /// Takes a row's constants from any one step that has them all. The way then works for all
    /// data, where two writes commute or one is moved.
    fn copy_constants(&self, proposer: &Side, row: &mut [Lit]) {
        let constants: Vec<usize> = (0..row.len()).filter(|&at| row[at].is_constant()).collect();
        let has_them = |source: &&Vec<Lit>| {
            constants.iter().all(|&at| Lit::constant(proposer.formula.value(source[at])) == row[at])
        };
        let source = self.long.inputs.iter().find(has_them);
        if let Some(source) = source.filter(|_| constants.len() >= LEAST_COPIED) {
            constants.into_iter().for_each(|at| row[at] = source[at]);
        }
    }

    fn add(&mut self, proposer: &mut Side, way: Way, reaches: usize) -> Result<Lit, Stopped> {
        proposer.formula.effort().spend((2 * way.inputs.len() * self.system.aig.len()) as u64)?;
        let goal = (self.long, &self.long.states[reaches][..]);
        let works = way.reaches(self.system, self.initial, &mut proposer.formula.aig, goal);
        self.shortcuts.push(Shortcut { works, reaches, way: Ok(way) });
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
