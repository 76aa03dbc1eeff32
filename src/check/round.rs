//! One run of the engines on one encoding of the model.
//!
//! This is where the engines' claims are tested before they reach the ledger. A spurious trace of
//! an abstraction ends the round, and the next one starts on the refined encoding.

use std::sync::Arc;

use super::Options;
use super::background::Background;
use super::ledger::{Ledger, engine_name};
use super::proofs::Proofs;
use super::skip::skipping;
use crate::certify::{Flaw, Invariant};
use crate::circuit::{Proof, PropertyId, System};
use crate::engine::{self, Event, Settings};
use crate::model::{Encoding, Replayed};
use crate::sat::Effort;
use crate::{Cancel, Error};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum RoundEnd {
    /// The engines have nothing more to say.
    Over,
    /// The encoding or the open properties have changed under the engines.
    StartAgain,
    /// The engines have done the work that this encoding was allowed.
    OutOfPatience,
}

pub(super) fn run(
    encoding: &mut Encoding,
    patience: Option<u64>,
    options: &Options,
    cancel: &Cancel,
    ledger: &mut Ledger,
    proofs: &mut Proofs,
) -> Result<RoundEnd, Error> {
    let system = Arc::new(skipping(encoding.system().clone(), options.skip));
    let (shared, properties, settings) = (
        Arc::clone(&system),
        ledger.open_properties(),
        Settings { patience, ..options.settings() },
    );
    let mut engines = Background::start(move |outbox, cancel| {
        engine::check(&shared, &properties, &settings, cancel, &|event| outbox.send(event));
    })?;
    let mut certifier = Certifier { system: &system, cancel, invariant: None, gap: None };

    while !ledger.is_settled() {
        let Some(event) = engines.next(cancel, |text| ledger.warn(text))? else { break };
        match event {
            Event::Fails { property, mut trace, engine, statistics } => {
                trace.start.truncate(encoding.system().latches.len());
                let step = trace.inputs.len().saturating_sub(1);
                let claim = format!("{engine}'s trace for property b{}", property.0);
                if step < options.skip || options.depth.is_some_and(|depth| step >= depth) {
                    return Err(Error::internal(format!("{claim} ends in step {step}, unasked")));
                }
                match encoding.replay(&trace, property) {
                    Replayed::Fails(witness) => ledger.fails(witness, engine, &statistics)?,
                    Replayed::Invalid(fault) => {
                        return Err(Error::internal(format!("{claim} does not replay: {fault}")));
                    }
                    Replayed::Refined => {
                        ledger.activity("refine", &format!("{claim} was spurious"));
                        proofs.outdate();
                        return Ok(RoundEnd::StartAgain);
                    }
                    Replayed::Undecided(reason) => {
                        ledger.give_up(property, &reason);
                        return Ok(RoundEnd::StartAgain);
                    }
                }
            }
            Event::Holds { properties, engine, reason, statistics, proof } => {
                let proof = proof.unwrap_or_else(|| Err("the engine kept no proof".to_owned()));
                let mut doubt = None;
                if options.certify {
                    ledger.activity("certify", "checking a proof");
                    doubt = certifier.doubt(&proof, &properties, &engine_name(engine))?;
                }
                if options.keep_proofs {
                    proofs.add(&system, proof, &properties, (engine, reason));
                }
                for &property in &properties {
                    match &doubt {
                        None => ledger.holds(
                            property,
                            (engine, reason, &statistics),
                            options.certify,
                        )?,
                        Some(doubt) => ledger.give_up(property, doubt),
                    }
                }
            }
            Event::SafeSteps { properties, steps } => {
                properties.into_iter().for_each(|property| ledger.safe_steps(property, steps));
            }
            Event::Activity { engine, doing } => ledger.activity(&engine_name(engine), &doing),
            Event::Warning(message) => ledger.warn(&message),
            Event::Fault { cause, disputed } => {
                disputed.into_iter().for_each(|property| ledger.withdraw(property));
                return Err(Error::internal(cause));
            }
            Event::OutOfPatience => return Ok(RoundEnd::OutOfPatience),
        }
    }
    Ok(RoundEnd::Over)
}

/// Checks the proofs of one round as they come.
struct Certifier<'a> {
    system: &'a System,
    cancel: &'a Cancel,
    invariant: Option<Invariant<'a>>,
    /// Why an earlier proof was not checked. The later ones may lean on it.
    gap: Option<String>,
}

impl Certifier<'_> {
    /// Why the proof cannot be believed yet, if so. One that is wrong is an error.
    fn doubt(
        &mut self,
        proof: &Result<Proof, String>,
        properties: &[PropertyId],
        engine: &str,
    ) -> Result<Option<String>, Error> {
        if self.gap.is_none() {
            self.gap = match proof.as_ref().map(|proof| self.extend(proof, properties)) {
                Ok(Ok(())) => None,
                Ok(Err(Flaw::Stopped)) => Some(Flaw::Stopped.to_string()),
                Ok(Err(flaw)) => {
                    return Err(Error::internal(format!("a proof by {engine} is wrong: {flaw}")));
                }
                Err(why) => Some(why.clone()),
            };
        }
        Ok(self.gap.as_ref().map(|why| format!("{engine}'s proof is not certified: {why}")))
    }

    fn extend(&mut self, proof: &Proof, properties: &[PropertyId]) -> Result<(), Flaw> {
        let invariant = match &mut self.invariant {
            Some(invariant) => invariant,
            slot => slot.insert(Invariant::new(self.system, &Effort::until(self.cancel))?),
        };
        invariant.extend(proof, properties)
    }
}
