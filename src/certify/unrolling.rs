//! A plain unrolling: every step is a whole copy of the logic, and nothing is left open or guessed.

use super::Flaw;
use super::arrays::Contents;
use super::frame::Frame;
use super::prover::Prover;
use crate::circuit::{Latch, Lit, Proof, Read, System};

/// The steps of a system, in the graph of its own prover.
pub(super) struct Unrolling<'a> {
    pub(super) prover: Prover,
    system: &'a System,
    /// The latches that follow their functions. Any other is free in every step.
    latches: Vec<Latch>,
    /// Each comes after those that its address depends on.
    reads: Vec<&'a Read>,
    contents: Contents<'a>,
    is_from_reset: bool,
    frames: Vec<Frame<'a>>,
}

impl<'a> Unrolling<'a> {
    /// No steps yet. The first will be an initial one, or else any.
    pub(super) fn new(system: &'a System, is_from_reset: bool, prover: Prover) -> Self {
        let mut reads: Vec<&Read> = system.arrays.reads.iter().collect();
        reads.sort_by_key(|read| read.data.first());
        let contents = Contents::new(&system.arrays.terms, is_from_reset);
        let latches = system.latches.clone();
        Self { prover, system, latches, reads, contents, is_from_reset, frames: Vec::new() }
    }

    /// Leaves out the latches on which neither these signals nor the constraints depend.
    pub(super) fn for_cone_of(mut self, signals: &[Lit]) -> Self {
        let inside = self.system.influence(signals.iter().chain(&self.system.constraints).copied());
        self.latches.retain(|latch| inside[latch.lit.index()]);
        self
    }

    /// Adds a step, whose constraints are not assumed yet.
    pub(super) fn add_step(&mut self) -> Result<(), Flaw> {
        let Self { prover, system, latches, reads, contents, frames, .. } = self;
        prover.spend_on(system.aig.len())?;
        let (mut frame, step) = (Frame::new(&system.aig), frames.len());
        let is_reset = step == 0 && self.is_from_reset;
        let resets = latches.iter().filter_map(|own| Some((own.lit, own.reset?)));
        let resets = resets.filter(|_| is_reset);
        match frames.last_mut() {
            Some(before) => frame.follow(prover, before, latches),
            None => (resets.clone().filter(|(_, reset)| reset.is_constant()))
                .for_each(|(latch, reset)| frame.tie(prover, latch, reset)),
        }
        frames.push(frame);
        for read in reads {
            let element = contents.element(prover, frames, read, step)?;
            for (&bit, value) in read.data.iter().zip(element) {
                frames[step].tie(prover, bit, value);
            }
        }
        if is_reset {
            frames[0].reset(prover, latches)?;
        }
        // A read may have met a latch before its reset function did.
        for (latch, reset) in resets {
            let value = frames[0].at(prover, reset);
            frames[0].tie(prover, latch, value);
        }
        Ok(())
    }

    pub(super) fn assume(&mut self, step: usize, facts: &[Lit]) {
        self.frames[step].assume(&mut self.prover, facts);
    }

    pub(super) fn constrain(&mut self, step: usize) {
        self.assume(step, &self.system.constraints);
    }

    /// The place of the first claim that does not follow in this step. Those before it become facts.
    pub(super) fn first_unproved(
        &mut self,
        step: usize,
        claims: &[Lit],
    ) -> Result<Option<usize>, Flaw> {
        Ok(self.frames[step].first_unproved(&mut self.prover, claims)?)
    }

    /// The proof's own logic in a step, given that in the step before unless this is the first.
    pub(super) fn beside<'p>(
        &mut self,
        step: usize,
        proof: &'p Proof,
        before: Option<&mut Frame<'p>>,
    ) -> Result<Frame<'p>, Flaw> {
        let Self { prover, system, frames, .. } = self;
        let mut own = Frame::new(&proof.aig);
        let values = frames[step].all(prover, system.inputs.iter().copied().chain(system.state()));
        own.bind(proof.inputs.iter().chain(&proof.latches).copied(), &values);
        match before {
            Some(before) => own.follow(prover, before, &proof.history),
            None if self.is_from_reset => own.reset(prover, &proof.history)?,
            None => {}
        }
        Ok(own)
    }
}
