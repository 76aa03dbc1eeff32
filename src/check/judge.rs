//! Where the workers' claims are tested, before they reach the ledger.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::Progress;
use super::audit::{Audit, Evidence, Sequel};
use super::encodings::{Encoded, Encodings};
use super::ledger::{Credit, Ledger};
use super::proofs::Proofs;
use crate::circuit::{PropertyId, Trace};
use crate::model::{Encoding, Invariants, Model, Replayed, Witness};
use crate::schedule::{Question, Record, Role, Schedule, Speaker, engine_of};
use crate::word::Facts;
use crate::worker::{Answer, Claim, Event, Found, Reason, Standing};
use crate::{Cancel, Error, Options};

/// What a check keeps beside its verdicts.
#[derive(Default)]
pub(super) struct Gathered {
    pub(super) proofs: Proofs,
    pub(super) invariants: Invariants,
    /// For the cache, each failure in the model that is searched.
    pub(super) witnesses: Vec<Witness>,
}

struct Judge<'a, 'l> {
    model: &'a Model,
    options: &'a Options,
    ledger: &'a mut Ledger<'l>,
    gathered: &'a mut Gathered,
    schedule: Schedule,
    encodings: Encodings,
    audit: Audit,
    /// The justice properties that fail in a loop of their cone, and have no lasso yet.
    unclosed: BTreeSet<PropertyId>,
}

/// The ledger as the schedule may see it, with the claims that wait for their check.
struct View<'a, 'l> {
    ledger: &'a Ledger<'l>,
    audit: &'a Audit,
    /// What holds in the model may be assumed in any encoding of it. But a certificate may lean
    /// only on what was shown in its own, and a justice property that holds may still have its
    /// signals true now and then.
    may_lean: bool,
}

impl Record for View<'_, '_> {
    fn standing(&self, property: PropertyId) -> Standing {
        let standing = match self.ledger.standing(property) {
            Standing::Open => self.audit.standing(property),
            decided => decided,
        };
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
    gathered: &mut Gathered,
) -> Result<Arc<Encoding>, Error> {
    let mut open: Vec<PropertyId> = ledger.open_properties().collect();
    // Those that the cache has proved are assumed, as they would be after their proofs.
    open.extend(ledger.cached_proofs().filter(|_| !options.wants_proofs() && !model.is_live()));
    open.sort_unstable();
    let mut schedule = Schedule::new(options, Question::Safety(open.clone()))?;
    let audit = Audit::new(model, &open, options);
    let encodings = Encodings::new(model, open, options, &mut schedule)?;
    let unclosed = BTreeSet::new();
    let mut judge =
        Judge { model, options, ledger, gathered, schedule, encodings, audit, unclosed };
    while !judge.ledger.is_settled() {
        judge.audit.take_bounds(&mut judge.schedule, judge.ledger);
        let may_lean = !model.is_live() && (!options.keep_proofs || judge.encodings.is_single());
        let view = View { ledger: judge.ledger, audit: &judge.audit, may_lean };
        let Some((speaker, event)) = judge.schedule.next(&view, cancel) else { break };
        judge.hear(speaker, event)?;
    }
    judge.schedule.close().try_for_each(|(speaker, event)| judge.hear(speaker, event))?;
    if !judge.ledger.is_settled() {
        judge.audit.close(judge.ledger);
    }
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
            Event::Learnt(proof) => {
                if let Some(Encoded { encoding, form: None, .. }) =
                    self.encodings.get(speaker.encoding)
                {
                    self.learn(&Invariants::of_proof(encoding, proof));
                }
            }
            Event::Lemmas(found) => self.take_lemmas(&speaker, found)?,
            Event::Checked(_) | Event::Overdue => {
                let Role::Checker(docket) = speaker.role else { return Ok(()) };
                let search = match event {
                    Event::Checked(result) => {
                        self.audit.hear(docket, result, (&mut self.schedule, self.ledger))?
                    }
                    _ => self.audit.hear_overdue(docket),
                };
                if search == Sequel::BeginsAgain {
                    self.search_again()?;
                }
            }
            Event::DiameterAtLeast(_) | Event::Reached(_) | Event::Crew(_) => {}
        }
        Ok(())
    }

    fn learn(&mut self, invariants: &Invariants) {
        self.gathered.invariants.add(invariants);
        if self.options.keep_invariants || self.options.induction_depth.is_some() {
            self.ledger.tell(Progress::Invariants(invariants));
        }
    }

    /// Records the properties that some lemmas prove, and gives the lemmas to the other workers.
    fn take_lemmas(
        &mut self,
        speaker: &Speaker,
        Found { facts, properties }: Found,
    ) -> Result<(), Error> {
        if self.encodings.get(speaker.encoding).is_none() {
            return Ok(());
        }
        self.learn(&Invariants::of_words(self.model, &facts));
        let statistics = [("lemmas", facts.len() as u64)].into();
        let by = Credit { engine: self.engine(speaker), worker: speaker.to_string(), statistics };
        let reason = Reason::Lemmas(facts.len() - properties.len());
        if self.options.wants_proofs() {
            let Some((number, system, proof)) =
                self.encodings.proof_of(self.model, &facts, self.options)
            else {
                return Ok(());
            };
            if self.options.keep_proofs {
                self.gathered.proofs.add(
                    &system,
                    &Ok(proof.clone()),
                    &properties,
                    (by.worker.clone(), reason),
                );
            }
            if self.options.certify {
                properties.iter().try_for_each(|&own| self.ledger.refuse_if_failed(own, &by))?;
                // Later claims stand behind this one in its docket, and so may rest on the lemmas.
                let evidence = Ok(Evidence::Safety(number, system, proof));
                self.audit.take_proof(
                    properties,
                    evidence,
                    (by, reason),
                    (&mut self.schedule, self.ledger),
                );
                self.strengthen(&facts);
                return Ok(());
            }
        }
        properties.iter().try_for_each(|&own| self.ledger.holds(own, (&by, reason), false))?;
        self.strengthen(&facts);
        Ok(())
    }

    fn strengthen(&mut self, facts: &Facts) {
        let is_open = |own| self.audit.standing(own) == Standing::Open;
        if self.ledger.open_properties().any(is_open)
            && !self.schedule.is_under_way()
            && self.encodings.strengthen(facts, self.options, &mut self.schedule)
        {
            self.note(
                "lemmas",
                &format!("the other workers begin again, with {} lemmas", facts.len()),
            );
        }
    }

    fn engine(&self, speaker: &Speaker) -> String {
        match speaker.role {
            Role::Worker(name) => engine_of(name, self.options).to_string(),
            _ => speaker.to_string(),
        }
    }

    fn search_again(&mut self) -> Result<(), Error> {
        self.note("certify", "the search begins again, on what can be checked");
        self.encodings.begin_again(self.model, self.options, &mut self.schedule)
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
        let speaker = Speaker { role: finder.map_or(speaker.role, Role::Worker), ..speaker };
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
        if self.options.keep_proofs {
            self.gathered.proofs.add(&system, &proof, &properties, (by.worker.clone(), reason));
        }
        if !self.options.certify {
            return properties
                .iter()
                .try_for_each(|&own| self.ledger.holds(own, (&by, reason), false));
        }
        properties.iter().try_for_each(|&own| self.ledger.refuse_if_failed(own, &by))?;
        if encoding.is_reduced() && proof.is_ok() {
            return self.search_again();
        }
        let evidence = proof.map(|proof| match form {
            None => Evidence::Safety(speaker.encoding, system, proof),
            Some(_) => Evidence::Ranks(encoding, proof),
        });
        self.audit.take_proof(
            properties,
            evidence,
            (by, reason),
            (&mut self.schedule, self.ledger),
        );
        Ok(())
    }

    fn fails(&mut self, witness: Witness, by: &Credit) -> Result<(), Error> {
        let is_claimed = self.audit.standing(PropertyId(witness.property())) == Standing::Proved;
        if self.options.cache.is_some() && self.ledger.is_open(PropertyId(witness.property())) {
            self.gathered.witnesses.push(witness.clone());
        }
        self.ledger.fails(self.model.for_file(witness)?, by, is_claimed)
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
                self.fails(witness.stilled(share), by)?;
            }
            Replayed::Fails(witness) => self.fails(witness, by)?,
            Replayed::Invalid(fault) => {
                return Err(Error::internal(format!("{claim} does not replay: {fault}")));
            }
            Replayed::Spurious(spurious) if self.ledger.is_open(property) => {
                self.note("refine", &format!("{claim} was spurious"));
                self.gathered.proofs.outdate();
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
            (Some(Ok(witness)), _) => self.fails(witness, by)?,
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
}
