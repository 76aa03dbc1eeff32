//! Checks that properties hold in the first steps: a bounded pass, or the base case of a proof.

use std::ops::Range;

use super::Flaw;
use super::invariant::holding;
use super::prover::Prover;
use super::unrolling::Unrolling;
use crate::circuit::{Lit, PropertyId, System};
use crate::sat::Effort;

/// That some properties do not fail in some steps.
pub(crate) struct Bound<'a> {
    pub(crate) properties: &'a [PropertyId],
    pub(crate) steps: Range<usize>,
    /// No trace reaches the step after those.
    pub(crate) is_dead_end: bool,
}

impl Bound<'_> {
    /// The `known` properties are taken as true in those steps. They must have passed some check.
    pub(crate) fn check(
        &self,
        system: &System,
        known: &[PropertyId],
        effort: &Effort,
    ) -> Result<(), Flaw> {
        let (claims, mut known) = (holding(system, self.properties), holding(system, known));
        let mut inside = system.influence(claims.iter().chain(&system.constraints).copied());
        for (gate, [a, b]) in system.aig.gates() {
            inside[gate.index()] = inside[a.index()] && inside[b.index()];
        }
        known.retain(|fact| inside[fact.index()]);
        let prover = Prover::for_unrolling(effort);
        let mut steps = Unrolling::new(system, true, prover).for_cone_of(&claims);
        for step in 0..self.steps.end {
            // The constraints of a later step do not bind a trace that fails earlier.
            steps.add_step()?;
            steps.constrain(step);
            if self.steps.contains(&step) {
                steps.assume(step, &known);
                if let Some(place) = steps.first_unproved(step, &claims)? {
                    return Err(Flaw::Fails(self.properties[place].0, step));
                }
            }
        }
        if self.is_dead_end {
            steps.add_step()?;
            steps.constrain(self.steps.end);
            if steps.first_unproved(self.steps.end, &[Lit::FALSE])?.is_some() {
                return Err(Flaw::NoDeadEnd(self.steps.end));
            }
        }
        Ok(())
    }
}
