//! One time step of a circuit, copied on demand into the graph of a prover.

use super::prover::{Prover, conjuncts};
use crate::circuit::{Aig, Latch, Lit, Substitution};
use crate::sat::Stopped;

/// The meaning of a circuit's literals in one step. A leaf that is not bound is free.
pub(super) struct Frame<'a> {
    source: &'a Aig,
    images: Substitution,
}

/// The resets of some latches depend on each other in a circle.
pub(super) struct Unstratified;

impl<'a> Frame<'a> {
    pub(super) fn new(source: &'a Aig) -> Self {
        Self { source, images: Substitution::new(source) }
    }

    pub(super) fn bind(&mut self, leaves: impl IntoIterator<Item = Lit>, values: &[Lit]) {
        self.images.set_all(leaves, values);
    }

    /// Gives a leaf its value. If it is in use already, the two are assumed to be equal.
    pub(super) fn tie(&mut self, prover: &mut Prover, leaf: Lit, value: Lit) {
        match self.images.get(leaf) {
            None => self.images.set(leaf, value),
            Some(image) => {
                let agree = prover.aig().equal(image, value);
                prover.assume(agree);
            }
        }
    }

    pub(super) fn is_bound(&self, leaf: Lit) -> bool {
        self.images.get(leaf).is_some()
    }

    pub(super) fn at(&mut self, prover: &mut Prover, lit: Lit) -> Lit {
        self.images.copy(self.source, prover.aig(), lit)
    }

    pub(super) fn all(
        &mut self,
        prover: &mut Prover,
        lits: impl IntoIterator<Item = Lit>,
    ) -> Vec<Lit> {
        self.images.copy_all(self.source, prover.aig(), lits)
    }

    pub(super) fn assume(&mut self, prover: &mut Prover, facts: &[Lit]) {
        for fact in self.all(prover, facts.iter().copied()) {
            prover.assume(fact);
        }
    }

    /// The place of the first claim that does not follow from the prover's facts, if any.
    pub(super) fn first_unproved(
        &mut self,
        prover: &mut Prover,
        claims: &[Lit],
    ) -> Result<Option<usize>, Stopped> {
        let (mut places, mut images) = (Vec::new(), Vec::new());
        for (place, &claim) in claims.iter().enumerate() {
            images.extend(self.all(prover, conjuncts(self.source, claim)));
            places.resize(images.len(), place);
        }
        Ok(prover.first_unproved(&images)?.map(|image| places[image]))
    }

    /// Binds each of the latches that is not bound yet to its next value after `before`.
    pub(super) fn follow(&mut self, prover: &mut Prover, before: &mut Self, latches: &[Latch]) {
        for latch in latches {
            if !self.is_bound(latch.lit) {
                self.images.set(latch.lit, before.at(prover, latch.next));
            }
        }
    }

    /// Binds each of the latches that is not bound yet to its reset value.
    pub(super) fn reset(
        &mut self,
        prover: &mut Prover,
        latches: &[Latch],
    ) -> Result<(), Unstratified> {
        let mut resets = vec![None; self.source.len()];
        for latch in latches {
            resets[latch.lit.index()] = latch.reset;
        }
        let mut entered = vec![false; self.source.len()];
        let mut path: Vec<Lit> = latches.iter().map(|latch| latch.lit).collect();
        while let Some(&lit) = path.last() {
            entered[lit.index()] = true;
            let reset = resets[lit.index()];
            let reads = self.source.operands(lit.node()).into_iter().flatten().chain(reset);
            if !self.is_bound(lit) {
                if let Some(missing) = reads.into_iter().find(|&read| !self.is_bound(read)) {
                    if entered[missing.index()] {
                        return Err(Unstratified);
                    }
                    path.push(missing.positive());
                    continue;
                }
                let image = self.at(prover, reset.unwrap_or(lit));
                self.images.set(lit, image);
            }
            path.pop();
        }
        Ok(())
    }
}
