//! Takes detours and idle steps out of a failing trace. One from simulation is mostly those.
//!
//! Each lane sits out one stretch of the steps, and the one that fails soonest is kept.

use std::ops::Range;

use fastrand::Rng;

use super::lanes::{LANES, Lanes};
use super::tape::Tape;
use crate::circuit::{Lit, System, Trace};
use crate::sat::{Effort, Stopped};

/// So many tries in a row may gain nothing.
const PATIENCE: usize = 12;

pub(crate) struct Trimmer<'a> {
    system: &'a System,
    tape: Tape,
    random: Rng,
}

impl<'a> Trimmer<'a> {
    /// The system must have no arrays.
    pub(crate) fn new(system: &'a System, seed: u64) -> Self {
        Self { system, tape: Tape::new(system, Lit::TRUE), random: Rng::with_seed(seed) }
    }

    fn gap(&mut self, length: usize) -> Range<usize> {
        let (start, longest) =
            (self.random.usize(..length), length >> self.random.u32(..=length.ilog2()));
        start..length.min(start + self.random.usize(1..=longest))
    }

    /// Shortens a trace that ends with `bad`, for as long as that works. It is valid if this is stopped.
    pub(crate) fn trim(
        &mut self,
        trace: &mut Trace,
        bad: Lit,
        effort: &Effort,
    ) -> Result<(), Stopped> {
        let mut idle = 0;
        while idle < PATIENCE.min(trace.inputs.len()) {
            let gaps = Vec::from_iter((0..LANES).map(|_| self.gap(trace.inputs.len())));
            idle += 1;
            if let Some((taken, gap)) = self.shortest(trace, &gaps, bad, effort)? {
                if gap.start < taken {
                    trace.inputs.drain(gap);
                }
                trace.inputs.truncate(taken);
                idle = 0;
            }
        }
        Ok(())
    }

    /// The gap with which it fails soonest, and the steps that are left, if those are fewer than now.
    fn shortest(
        &mut self,
        trace: &Trace,
        gaps: &[Range<usize>],
        bad: Lit,
        effort: &Effort,
    ) -> Result<Option<(usize, Range<usize>)>, Stopped> {
        let Self { system, tape, .. } = self;
        let set = |signals: &mut [Lanes], values: &[bool]| {
            signals.iter_mut().zip(values).for_each(|(own, &value)| *own = Lanes::every(value));
        };
        set(tape.state(), &trace.start);
        let (mut alive, mut best) = (Lanes::ALL, (trace.inputs.len(), None));
        for (step, inputs) in trace.inputs.iter().enumerate() {
            effort.spend(tape.work() + LANES as u64 / 2)?;
            set(tape.inputs(), inputs);
            tape.evaluate();
            let taking = Lanes::those(|lane| !gaps[lane].contains(&step));
            alive = alive & (!taking | tape.all(&system.constraints));
            let failing = alive & taking & tape.all(&[bad]);
            for (_, gap) in gaps.iter().enumerate().filter(|&(lane, _)| failing.has(lane)) {
                let taken = step + 1 - if gap.start < step { gap.len() } else { 0 };
                if taken < best.0 {
                    best = (taken, Some(gap));
                }
            }
            tape.compute_next(taking);
            tape.advance();
        }
        Ok(best.1.map(|gap| (best.0, gap.clone())))
    }
}
