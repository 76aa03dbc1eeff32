//! Where the workers' claims are tested, before they reach the ledger.

use std::collections::btree_map::Entry;
use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use typed_arena::Arena;

use super::Progress;
use super::encodings::{Encoded, Encodings};
use super::ledger::{Credit, Ledger};
use super::live;
use super::proofs::Proofs;
use crate::certify::{Flaw, Invariant};
use crate::circuit::{Proof, PropertyId, System, Trace};
use crate::model::{Encoding, Invariants, Model, Replayed};
use crate::sat::Effort;
use crate::schedule::{Question, Record, Schedule, Speaker, engine_of};
use crate::worker::{Answer, Claim, Event, Standing};
use crate::{Cancel, Error, Options};

struct Judge<'a, 'l> {
    model: &'a Model,
    options: &'a Options,
    cancel: &'a Cancel,
    ledger: &'a mut Ledger<'l>,
    proofs: &'a mut Proofs,
    schedule: Schedule,
    encodings: Encodings,
    /// For each encoding, the proofs that have been checked, or why one was not. The later ones
    /// may lean on it.
    checked: BTreeMap<usize, Result<Invariant<'a>, String>>,
    systems: &'a Arena<Arc<System>>,
    /// The justice properties that fail in a loop of their cone, and have no lasso yet.
    unclosed: BTreeSet<PropertyId>,
}

/// The ledger as the schedule may see it.
struct View<'a, 'l> {
    ledger: &'a Ledger<'l>,
    /// What holds in the model may be assumed in any encoding of it. But a proof that is to be
    /// checked may lean only on what was shown in its own, and a justice property that holds may
    /// still have its signals true now and then.
    may_lean: bool,
}

impl Record for View<'_, '_> {
    fn standing(&self, property: PropertyId) -> Standing {
        let standing = self.ledger.standing(property);
        if standing == Standing::Proved && !self.may_lean { Standing::Closed } else { standing }
    }

    fn safe_steps(&self, property: PropertyId) -> usize {
        if self.may_lean { self.ledger.own_safe_steps(property) } else { 0 }
    }
}

/// Runs the schedule until the ledger is settled or no work is left. Returns the last encoding.
pub(super) fn run(
    model: &Model,
    options: &Options,
    cancel: &Cancel,
    ledger: &mut Ledger,
    proofs: &mut Proofs,
) -> Result<Arc<Encoding>, Error> {
    let (open, systems) = (ledger.open_properties(), &Arena::new());
    let mut schedule = Schedule::new(options, Question::Safety(open.clone()))?;
    let encodings = Encodings::new(model, open, options, &mut schedule)?;
    let checked = BTreeMap::new();
    let mut judge = Judge {
        model,
        options,
        cancel,
        ledger,
        proofs,
        schedule,
        encodings,
        checked,
        systems,
        unclosed: BTreeSet::new(),
    };
    while !judge.ledger.is_settled() {
        let may_lean = !model.is_live() && (!options.wants_proofs() || judge.encodings.is_single());
        let view = View { ledger: judge.ledger, may_lean };
        let Some((speaker, event)) = judge.schedule.next(&view, cancel) else { break };
        judge.hear(speaker, event)?;
    }
    judge.schedule.close().try_for_each(|(speaker, event)| judge.hear(speaker, event))?;
    Ok(judge.encodings.into_latest())
}

impl Judge<'_, '_> {
    fn hear(&mut self, speaker: Speaker, event: Event) -> Result<(), Error> {
        match event {
            Event::Answer(answer) => self.weigh(speaker, answer)?,
            Event::SafeSteps { properties, steps } => {
                properties.into_iter().for_each(|property| self.ledger.safe_steps(property, steps));
            }
            Event::Activity { doing, .. } => {
                let (engine, task) = (&self.engine(&speaker), &speaker.label);
                let has_ended = speaker.has_ended;
                self.ledger.tell(Progress::Activity { engine, task, has_ended, doing: &doing });
            }
            Event::Warning(text) => self.ledger.warn(&format!("{speaker} {text}")),
            Event::GaveUp { property, reason } => self.ledger.give_up(property, &reason),
            Event::Fault { cause, disputed } => {
                disputed.into_iter().for_each(|property| self.ledger.withdraw(property));
                return Err(Error::internal(format!("{speaker} {cause}")));
            }
            Event::InductionFails => self.ledger.tell(Progress::InductionFails),
            Event::Invariants(clauses) => {
                if let Some(Encoded { encoding, .. }) = self.encodings.get(speaker.encoding) {
                    self.ledger.tell(Progress::Invariants(&Invariants::of(encoding, clauses)));
                }
            }
            Event::DiameterAtLeast(_) | Event::Promise(_) => {}
        }
        Ok(())
    }

    fn engine(&self, speaker: &Speaker) -> String {
        speaker.worker.map_or(speaker.to_string(), |own| engine_of(own, self.options).to_string())
    }

    fn note(&mut self, task: &str, doing: &str) {
        self.ledger.tell(Progress::Activity { engine: task, task, has_ended: true, doing });
    }

    fn weigh(&mut self, speaker: Speaker, answer: Answer) -> Result<(), Error> {
        let Answer { claim, properties, statistics, finder } = answer;
        let Some(Encoded { encoding, system, form }) = self.encodings.get(speaker.encoding) else {
            return Ok(());
        };
        let (encoding, system, form) = (Arc::clone(encoding), Arc::clone(system), *form);
        let speaker = Speaker { worker: finder.or(speaker.worker), ..speaker };
        let by = Credit { engine: self.engine(&speaker), worker: speaker.to_string(), statistics };
        let (reason, proof) = match claim {
            Claim::Loops(trace, start) => {
                return self.replay_loop(&encoding, properties[0], (trace, start), &by);
            }
            Claim::Fails(trace) if form.is_some() => {
                let start = trace.inputs.iter().take_while(|row| row.last() != Some(&true)).count();
                return self.replay_loop(&encoding, properties[0], (trace, start), &by);
            }
            Claim::Fails(trace) => {
                return self.replay((speaker.encoding, &encoding), properties[0], trace, &by);
            }
            Claim::Holds(reason, proof) => (reason, proof),
        };
        let proof = proof.unwrap_or_else(|| Err("the engine kept no proof".to_owned()));
        let mut doubt = None;
        if self.options.certify {
            self.note("certify", "checking a proof");
            doubt = match form {
                None => self.doubt((speaker.encoding, &system), &proof, &properties, &by.worker)?,
                Some(_) => self.doubt_ranks(&encoding, &proof, &properties, &by.worker)?,
            };
        }
        if self.options.keep_proofs {
            self.proofs.add(&system, proof, &properties, (by.worker.clone(), reason));
        }
        for property in properties {
            match &doubt {
                None => self.ledger.holds(property, (&by, reason), self.options.certify)?,
                Some(doubt) => self.ledger.give_up(property, doubt),
            }
        }
        Ok(())
    }

    fn replay(
        &mut self,
        (number, encoding): (usize, &Encoding),
        property: PropertyId,
        mut trace: Trace,
        by: &Credit,
    ) -> Result<(), Error> {
        trace.start.truncate(encoding.system().latches.len());
        let step = trace.inputs.len().saturating_sub(1);
        let claim = format!("{}'s trace for property b{}", by.worker, property.0);
        if step < self.options.skip || self.options.depth.is_some_and(|depth| step >= depth) {
            return Err(Error::internal(format!("{claim} ends in step {step}, unasked")));
        }
        match encoding.replay(&trace, property) {
            Replayed::Fails(witness) if self.options.still_inputs => {
                // However many properties fail, all this takes little longer than for a few.
                let share = 1 + self.ledger.failures();
                self.ledger.fails(witness.stilled(share), by)?;
            }
            Replayed::Fails(witness) => self.ledger.fails(witness, by)?,
            Replayed::Invalid(fault) => {
                return Err(Error::internal(format!("{claim} does not replay: {fault}")));
            }
            Replayed::Spurious(spurious) if self.ledger.is_open(property) => {
                self.note("refine", &format!("{claim} was spurious"));
                self.proofs.outdate();
                self.checked.remove(&number);
                self.encodings.refine((number, property), spurious, &mut self.schedule);
            }
            Replayed::Spurious(_) => {}
        }
        Ok(())
    }

    fn replay_loop(
        &mut self,
        encoding: &Encoding,
        property: PropertyId,
        (trace, start): (Trace, usize),
        by: &Credit,
    ) -> Result<(), Error> {
        let name = format!("property j{}", property.0);
        match (encoding.replay_loop(trace, start, property), encoding.inexact()) {
            (Some(Ok(witness)), _) => self.ledger.fails(witness, by)?,
            (_, Some(why)) => self.ledger.give_up(property, &why),
            (Some(Err(fault)), None) => {
                let cause = format!("{}'s loop for {name} does not replay: {fault}", by.worker);
                return Err(Error::internal(cause));
            }
            (None, None) if self.ledger.is_open(property) && self.unclosed.insert(property) => {
                self.ledger.warn(&format!(
                    "{name} fails in a loop, but a lasso needs all state to come back, and with \
                     these inputs some takes too long; looking for other inputs"
                ));
                self.encodings.seek_whole_loop(
                    self.model,
                    property,
                    self.options,
                    &mut self.schedule,
                )?;
            }
            (None, None) => {}
        }
        Ok(())
    }

    /// The same as [`doubt`](Self::doubt), for justice properties.
    fn doubt_ranks(
        &self,
        encoding: &Encoding,
        proof: &Result<Proof, String>,
        properties: &[PropertyId],
        prover: &str,
    ) -> Result<Option<String>, Error> {
        let effort = Effort::until(self.cancel);
        let check = |proof| {
            properties.iter().try_for_each(|&own| {
                live::certificate(encoding.system(), proof, own, &effort).map(drop)
            })
        };
        let why = match proof.as_ref().map(check) {
            Ok(Ok(())) => return Ok(None),
            Ok(Err(flaw)) => gap(flaw, prover)?,
            Err(why) => why.clone(),
        };
        Ok(Some(format!("{prover}'s proof is not certified: {why}")))
    }

    /// Why the proof cannot be believed yet, if so. One that is wrong is an error.
    fn doubt(
        &mut self,
        (number, system): (usize, &Arc<System>),
        proof: &Result<Proof, String>,
        properties: &[PropertyId],
        prover: &str,
    ) -> Result<Option<String>, Error> {
        let gap = |flaw| gap(flaw, prover);
        let checked = match self.checked.entry(number) {
            Entry::Occupied(known) => known.into_mut(),
            Entry::Vacant(slot) => {
                let system = self.systems.alloc(Arc::clone(system));
                slot.insert(match Invariant::new(system, &Effort::until(self.cancel)) {
                    Ok(invariant) => Ok(invariant),
                    Err(flaw) => Err(gap(flaw)?),
                })
            }
        };
        if let Ok(invariant) = checked {
            match proof.as_ref().map(|proof| invariant.extend(proof, properties)) {
                Ok(Ok(())) => {}
                Ok(Err(flaw)) => *checked = Err(gap(flaw)?),
                Err(why) => *checked = Err(why.clone()),
            }
        }
        Ok(checked.as_ref().err().map(|why| format!("{prover}'s proof is not certified: {why}")))
    }
}

/// Why a check did not end. Any other flaw is an error.
fn gap(flaw: Flaw, prover: &str) -> Result<String, Error> {
    match flaw {
        Flaw::Stopped | Flaw::NoSignal(_) => Ok(flaw.to_string()),
        flaw => Err(Error::internal(format!("a proof by {prover} is wrong: {flaw}"))),
    }
}
