//! Checks a witness circuit in Certifaiger's sense against a model.
//!
//! If all checks pass, every trace of the model has a trace of the certificate beside it, on which
//! the certificate's property holds and implies the model's. Both circuits are hashed into one
//! graph, so the logic that they share needs no solving.

use super::Flaw;
use super::frame::Frame;
use super::invariant::check_inductive;
use super::prover::Prover;
use super::ranking::Ranking;
use crate::circuit::{Lit, PropertyId, System};
use crate::sat::Effort;

/// A signal of the certificate, and the signal of the model that it stands for.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Shared {
    pub(crate) certificate: Lit,
    pub(crate) model: Lit,
}

/// The mapping of a certificate that states none: inputs and latches are paired by position.
pub(crate) fn shared_by_position(model: &System, certificate: &System) -> Vec<Shared> {
    let inputs = certificate.inputs.iter().copied().zip(model.inputs.iter().copied());
    let pairs = inputs.chain(certificate.state().zip(model.state()));
    pairs.map(|(certificate, model)| Shared { certificate, model }).collect()
}

/// Checks that `certificate` proves the given properties of `model`.
pub(crate) fn check_certificate(
    model: &System,
    properties: &[PropertyId],
    certificate: &System,
    shared: &[Shared],
    effort: &Effort,
) -> Result<(), Flaw> {
    let product = Product { model, certificate, shared, effort };
    product.check_reset()?;
    product.check_transition()?;
    product.check_safety(properties)?;
    check_inductive(certificate, effort)
}

/// Checks that `certificate` proves the given justice properties of `model`.
pub(crate) fn check_live_certificate(
    model: &System,
    properties: &[PropertyId],
    certificate: &System,
    shared: &[Shared],
    effort: &Effort,
) -> Result<(), Flaw> {
    let ranking = Ranking::new(model, properties, certificate)?;
    check_certificate(model, &[], certificate, shared, effort)?;
    let prover = &mut Prover::new(effort);
    let (mut theirs, mut own) = Product { model, certificate, shared, effort }.any_step(prover);
    ranking.check_signals(prover, &mut theirs, &mut own)?;
    ranking.check_ranks(effort)
}

/// The model and the certificate, running side by side.
struct Product<'a> {
    model: &'a System,
    certificate: &'a System,
    shared: &'a [Shared],
    effort: &'a Effort,
}

impl<'a> Product<'a> {
    /// A step of the certificate in which its shared leaves copy this step of the model.
    fn beside(&self, prover: &mut Prover, model: &mut Frame) -> Frame<'a> {
        let mut frame = Frame::new(&self.certificate.aig);
        for pair in self.shared {
            let is_leaf = self.certificate.aig.operands(pair.certificate.node()).is_none();
            if is_leaf && !frame.is_bound(pair.certificate) {
                frame.bind([pair.certificate], &[model.at(prover, pair.model)]);
            }
        }
        frame
    }

    /// What the certificate demands of a step: its constraints, and that the mapping holds.
    /// The mapping of a gate is proved like a constraint. Assuming it could hide a trace.
    fn demands(&self, prover: &mut Prover, model: &mut Frame, own: &mut Frame) -> Lit {
        let mut demands = own.all(prover, self.certificate.constraints.iter().copied());
        for pair in self.shared {
            let (left, right) = (own.at(prover, pair.certificate), model.at(prover, pair.model));
            demands.push(prover.aig().equal(left, right));
        }
        prover.aig().all(demands)
    }

    /// Any step that both circuits allow: the model's frame and the certificate's.
    fn any_step(&self, prover: &mut Prover) -> (Frame<'a>, Frame<'a>) {
        let mut model = Frame::new(&self.model.aig);
        model.assume(prover, &self.model.constraints);
        let mut own = self.beside(prover, &mut model);
        let demands = self.demands(prover, &mut model, &mut own);
        prover.assume(demands);
        (model, own)
    }

    fn check_reset(&self) -> Result<(), Flaw> {
        let prover = &mut Prover::new(self.effort);
        let mut model = Frame::new(&self.model.aig);
        model.reset(prover, &self.model.latches)?;
        model.assume(prover, &self.model.constraints);
        let mut own = self.beside(prover, &mut model);
        own.reset(prover, &self.certificate.latches)?;
        for (place, latch) in self.certificate.latches.iter().enumerate() {
            let values = own.all(prover, [latch.lit, latch.reset.unwrap_or(latch.lit)]);
            let agree = prover.aig().equal(values[0], values[1]);
            if !prover.prove(agree)? {
                return Err(Flaw::ResetOfLatch(place));
            }
        }
        let demands = self.demands(prover, &mut model, &mut own);
        if prover.prove(demands)? { Ok(()) } else { Err(Flaw::ResetConstraint) }
    }

    fn check_transition(&self) -> Result<(), Flaw> {
        let prover = &mut Prover::new(self.effort);
        let (mut model_before, mut own_before) = self.any_step(prover);
        let mut model = Frame::new(&self.model.aig);
        model.follow(prover, &mut model_before, &self.model.latches);
        model.assume(prover, &self.model.constraints);
        let mut own = self.beside(prover, &mut model);
        own.follow(prover, &mut own_before, &self.certificate.latches);
        for (place, latch) in self.certificate.latches.iter().enumerate() {
            let (value, expected) = (own.at(prover, latch.lit), own_before.at(prover, latch.next));
            let agree = prover.aig().equal(value, expected);
            if !prover.prove(agree)? {
                return Err(Flaw::TransitionOfLatch(place));
            }
        }
        let demands = self.demands(prover, &mut model, &mut own);
        if prover.prove(demands)? { Ok(()) } else { Err(Flaw::TransitionConstraint) }
    }

    fn check_safety(&self, properties: &[PropertyId]) -> Result<(), Flaw> {
        let prover = &mut Prover::new(self.effort);
        let (mut model, mut own) = self.any_step(prover);
        let good: Vec<Lit> = self.certificate.bads.iter().map(|&bad| !bad).collect();
        own.assume(prover, &good);
        let claims: Vec<Lit> = properties.iter().map(|&id| !self.model.bad(id)).collect();
        match model.first_unproved(prover, &claims)? {
            Some(place) => Err(Flaw::Safety(properties[place].0)),
            None => Ok(()),
        }
    }
}
