//! Checks that lemmas hold in every step of a system: the Base and Inductive checks.
//!
//! Lemmas come in batches, and each batch may lean on the earlier ones. That is the same as
//! checking all of them as one conjunction, and no lemma is proved twice.

use super::Flaw;
use super::frame::Frame;
use super::prover::Prover;
use crate::circuit::{Aig, Latch, Lit, Proof, PropertyId, System};
use crate::sat::Effort;

/// An inductive invariant of a system that only grows. After a [`Flaw`] it must not be used again.
pub(crate) struct Invariant<'a> {
    system: &'a System,
    base: Prover,
    step: Prover,
    frames: Frames<'a>,
}

/// Step 0 in the base prover, and any two steps in a row in the step prover.
struct Frames<'a> {
    first: Frame<'a>,
    now: Frame<'a>,
    next: Frame<'a>,
}

impl<'a> Frames<'a> {
    fn new(aig: &'a Aig) -> Self {
        Self { first: Frame::new(aig), now: Frame::new(aig), next: Frame::new(aig) }
    }

    fn tie(&mut self, base: &mut Prover, step: &mut Prover, latches: &[Latch]) -> Result<(), Flaw> {
        self.next.follow(step, &mut self.now, latches);
        Ok(self.first.reset(base, latches)?)
    }
}

impl<'a> Invariant<'a> {
    /// The invariant with no lemmas.
    pub(crate) fn new(system: &'a System, effort: &Effort) -> Result<Self, Flaw> {
        let (mut base, mut step) = (Prover::new(effort), Prover::new(effort));
        let mut frames = Frames::new(&system.aig);
        frames.tie(&mut base, &mut step, &system.latches)?;
        frames.first.assume(&mut base, &system.constraints);
        frames.now.assume(&mut step, &system.constraints);
        frames.next.assume(&mut step, &system.constraints);
        Ok(Self { system, base, step, frames })
    }

    /// Adds the lemmas of `proof`, and that the properties hold.
    pub(crate) fn extend(&mut self, proof: &Proof, proved: &[PropertyId]) -> Result<(), Flaw> {
        let Self { system, base, step, frames } = self;
        let mut own = Frames::new(&proof.aig);
        let share = |prover: &mut Prover, outer: &mut Frame, inner: &mut Frame| {
            let values = outer.all(prover, system.inputs.iter().copied().chain(system.state()));
            inner.bind(proof.inputs.iter().chain(&proof.latches).copied(), &values);
        };
        share(base, &mut frames.first, &mut own.first);
        share(step, &mut frames.now, &mut own.now);
        share(step, &mut frames.next, &mut own.next);
        own.tie(base, step, &proof.history)?;

        let lemmas: Vec<Lit> = proof.lemmas.iter().map(|lemma| lemma.holds).collect();
        let properties: Vec<Lit> = proved.iter().map(|&id| !system.bad(id)).collect();
        own.now.assume(step, &lemmas);
        frames.now.assume(step, &properties);
        if own.first.first_unproved(base, &lemmas)?.is_some()
            || frames.first.first_unproved(base, &properties)?.is_some()
        {
            return Err(Flaw::Base);
        }
        if own.next.first_unproved(step, &lemmas)?.is_some()
            || frames.next.first_unproved(step, &properties)?.is_some()
        {
            return Err(Flaw::Inductive);
        }
        Ok(())
    }
}

/// Checks that the system's own properties, together, are inductive.
pub(super) fn check_inductive(system: &System, effort: &Effort) -> Result<(), Flaw> {
    let all: Vec<PropertyId> = (0..system.bads.len()).map(PropertyId).collect();
    Invariant::new(system, effort)?.extend(&Proof::default(), &all)
}
