//! Checks that a certificate proves justice properties, in Certifaiger's sense (Froleyks, Yu,
//! Bogaerts, Biere and Heljanko, "Liveness Proofs for Hardware Model Checking").
//!
//! The certificate's justice and fairness signals compare two states. That some of a property's are
//! false says that the first state ranks no higher than the second. No step may raise the rank, so
//! it is the same all around a loop. There one signal of the certificate stays false, and with it
//! the model's, so the loop is no failure.

use super::Flaw;
use super::frame::Frame;
use super::prover::Prover;
use crate::circuit::{Lit, PropertyId, System};
use crate::sat::Effort;

pub(super) struct Ranking<'a> {
    certificate: &'a System,
    /// For each property, the certificate's signals, and the model's in the same places.
    pairs: Vec<Vec<(Lit, Lit)>>,
}

impl<'a> Ranking<'a> {
    /// The certificate has a justice property for each of the model's, or for each that is asked.
    pub(super) fn new(
        model: &System,
        properties: &[PropertyId],
        certificate: &'a System,
    ) -> Result<Self, Flaw> {
        let (theirs, own) = (&model.liveness, &certificate.liveness);
        let pair = |(place, property): (usize, &PropertyId)| {
            let place = if own.justice.len() == theirs.justice.len() { property.0 } else { place };
            let (signals, wanted) = (own.justice.get(place), &theirs.justice[property.0]);
            let signals = signals.filter(|signals| {
                signals.len() <= wanted.len() && own.fairness.len() <= theirs.fairness.len()
            });
            let fairness = own.fairness.iter().zip(&theirs.fairness);
            let justice = signals.ok_or(Flaw::Shape(property.0))?.iter().zip(wanted);
            Ok(fairness.chain(justice).map(|(&own, &theirs)| (own, theirs)).collect())
        };
        Ok(Self {
            certificate,
            pairs: properties.iter().enumerate().map(pair).collect::<Result<_, Flaw>>()?,
        })
    }

    /// The Liveness check, given any step of both circuits.
    pub(super) fn check_signals(
        &self,
        prover: &mut Prover,
        model: &mut Frame,
        own: &mut Frame<'a>,
    ) -> Result<(), Flaw> {
        self.assume_good(prover, own);
        let next = &mut self.state(prover, Some(own));
        for (signal, &(_, theirs)) in
            self.signals(prover, own, next).concat().into_iter().zip(self.pairs.iter().flatten())
        {
            let theirs = model.at(prover, theirs);
            implies(prover, &[theirs], signal, Flaw::Liveness)?;
        }
        Ok(())
    }

    /// The Decrease, Closure and Consistent checks.
    pub(super) fn check_ranks(&self, effort: &Effort) -> Result<(), Flaw> {
        let prover = &mut Prover::new(effort);
        let s = &mut self.state(prover, None);
        let t = &mut self.state(prover, Some(s));
        let falls = self.is_no_higher(prover, t, s);
        implies(prover, &[], falls, Flaw::Decrease)?;
        let u = &mut self.state(prover, None);
        let (before, after) = (self.is_no_higher(prover, s, u), self.is_no_higher(prover, t, u));
        implies(prover, &[before], after, Flaw::Closure)?;
        let u = &mut self.state(prover, Some(t));
        let stays = [self.is_no_higher(prover, s, t), self.is_no_higher(prover, t, u)];
        let (first, second) =
            (self.signals(prover, s, t).concat(), self.signals(prover, t, u).concat());
        first.into_iter().zip(second).try_for_each(|(first, second)| {
            implies(prover, &[stays[0], stays[1], second], first, Flaw::Consistent)
        })
    }

    /// Any good state, or one that follows another.
    fn state(&self, prover: &mut Prover, before: Option<&mut Frame<'a>>) -> Frame<'a> {
        let mut frame = Frame::new(&self.certificate.aig);
        before
            .into_iter()
            .for_each(|before| frame.follow(prover, before, &self.certificate.latches));
        self.assume_good(prover, &mut frame);
        frame
    }

    fn assume_good(&self, prover: &mut Prover, frame: &mut Frame) {
        let System { bads, constraints, .. } = self.certificate;
        frame.assume(
            prover,
            &Vec::from_iter(bads.iter().map(|&bad| !bad).chain(constraints.iter().copied())),
        );
    }

    fn signals(&self, prover: &mut Prover, first: &mut Frame, second: &mut Frame) -> Vec<Vec<Lit>> {
        let certificate = self.certificate;
        let mut both = Frame::new(&certificate.aig);
        let leaves = || certificate.inputs.iter().copied().chain(certificate.state());
        both.bind(leaves(), &first.all(prover, leaves()));
        for &(signal, stand_in) in
            certificate.liveness.interventions.iter().filter(|pair| !pair.1.is_constant())
        {
            both.bind([stand_in], &[second.at(prover, signal)]);
        }
        self.pairs.iter().map(|pairs| both.all(prover, pairs.iter().map(|&(own, _)| own))).collect()
    }

    fn is_no_higher(&self, prover: &mut Prover, first: &mut Frame, second: &mut Frame) -> Lit {
        let signals = self.signals(prover, first, second);
        let is_higher: Vec<Lit> = signals.into_iter().map(|own| prover.aig().all(own)).collect();
        !prover.aig().any(is_higher)
    }
}

fn implies(prover: &mut Prover, premises: &[Lit], claim: Lit, flaw: Flaw) -> Result<(), Flaw> {
    let holds = prover.aig().any(premises.iter().map(|&premise| !premise).chain([claim]));
    if prover.prove(holds)? { Ok(()) } else { Err(flaw) }
}
