//! Checks that lemmas and properties hold in every step of a system: the Base and Inductive checks.
//!
//! Proofs come one by one, and each may lean on the earlier ones. That is the same as checking all
//! of them as one conjunction, and no lemma is proved twice.

use super::Flaw;
use super::frame::Frame;
use super::prover::Prover;
use super::unrolling::Unrolling;
use crate::circuit::{Lit, Proof, PropertyId, Span, System};
use crate::sat::Effort;

/// An inductive invariant of a system that only grows. After a [`Flaw`] it must not be used again.
pub(crate) struct Invariant<'a> {
    system: &'a System,
    /// Step 0.
    base: Unrolling<'a>,
    /// Any two steps in a row.
    step: Unrolling<'a>,
    /// That each property holds, of those that are taken as true.
    known: Vec<Lit>,
    effort: Effort,
}

/// For each property, the signal that it does not fail.
pub(super) fn holding(system: &System, properties: &[PropertyId]) -> Vec<Lit> {
    properties.iter().map(|&id| !system.bad(id)).collect()
}

impl<'a> Invariant<'a> {
    /// The invariant with no lemmas.
    pub(crate) fn new(system: &'a System, effort: &Effort) -> Result<Self, Flaw> {
        let steps = |count, is_from_reset| {
            let mut unrolling = Unrolling::new(system, is_from_reset, Prover::new(effort));
            for step in 0..count {
                unrolling.add_step()?;
                unrolling.constrain(step);
            }
            Ok::<_, Flaw>(unrolling)
        };
        let (base, step) = (steps(1, true)?, steps(2, false)?);
        Ok(Self { system, base, step, known: Vec::new(), effort: effort.clone() })
    }

    /// Takes these properties as true in every step. They must have passed some check.
    pub(crate) fn assume(&mut self, properties: &[PropertyId]) {
        let facts = holding(self.system, properties);
        self.base.assume(0, &facts);
        (0..2).for_each(|step| self.step.assume(step, &facts));
        self.known.extend(facts);
    }

    /// Adds the lemmas of `proof`, and checks the rest of its argument for the properties. If it
    /// spans several steps, the first ones must be checked apart, and before this is used again.
    pub(crate) fn extend(&mut self, proof: &Proof, proved: &[PropertyId]) -> Result<(), Flaw> {
        let (lemmas, properties) = (lemmas(proof), holding(self.system, proved));
        let (in_base, in_step): (&[Lit], &[Lit]) = match proof.span {
            Span::Step => (&properties, &properties),
            Span::Induction(0 | 1) => (&[], &properties),
            Span::Induction(_) | Span::DeadEnd(_) => (&[], &[]),
        };
        let Self { base, step, .. } = self;
        let mut first = base.beside(0, proof, None)?;
        if first.first_unproved(&mut base.prover, &lemmas)?.is_some()
            || base.first_unproved(0, in_base)?.is_some()
        {
            return Err(Flaw::Base);
        }
        let mut now = step.beside(0, proof, None)?;
        let mut next = step.beside(1, proof, Some(&mut now))?;
        now.assume(&mut step.prover, &lemmas);
        step.assume(0, in_step);
        if next.first_unproved(&mut step.prover, &lemmas)?.is_some()
            || step.first_unproved(1, in_step)?.is_some()
        {
            return Err(Flaw::Inductive);
        }
        match proof.span {
            Span::Induction(k @ 2..) if !proved.is_empty() => {
                self.check_steps(proof, &properties, k)
            }
            _ => Ok(()),
        }
    }

    /// Checks that any k good steps in which the lemmas hold are followed by another.
    fn check_steps(&self, proof: &Proof, good: &[Lit], k: usize) -> Result<(), Flaw> {
        let mut steps = Unrolling::new(self.system, false, Prover::for_unrolling(&self.effort));
        let (lemmas, mut before): (_, Option<Frame>) = (lemmas(proof), None);
        for step in 0..=k {
            steps.add_step()?;
            let mut own = steps.beside(step, proof, before.as_mut())?;
            own.assume(&mut steps.prover, &lemmas);
            steps.constrain(step);
            steps.assume(step, &self.known);
            steps.assume(step, if step < k { good } else { &[] });
            before = Some(own);
        }
        steps.first_unproved(k, good)?.map_or(Ok(()), |_| Err(Flaw::InductiveOver(k)))
    }
}

fn lemmas(proof: &Proof) -> Vec<Lit> {
    proof.lemmas.iter().map(|lemma| lemma.holds).collect()
}

/// Checks that the system's own properties, together, are inductive.
pub(super) fn check_inductive(system: &System, effort: &Effort) -> Result<(), Flaw> {
    let all: Vec<PropertyId> = (0..system.bads.len()).map(PropertyId).collect();
    Invariant::new(system, effort)?.extend(&Proof::default(), &all)
}
