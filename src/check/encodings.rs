//! The encodings of the model that are being checked, each made by a task of the schedule.
//!
//! The first is abstract, and a spurious trace replaces it by a more precise one (CEGAR). An
//! abstraction may have spurious failures too deep to find while the full circuit has an easy
//! proof, so after a while that one is checked beside it. A model with memories has one more, in
//! which they stay memories. The words are also checked as they are, and the lemmas that are found
//! there become constraints of all other encodings.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, OnceLock};

use super::live::Form;
use super::skip::skipping;
use crate::circuit::{LemmaKind, Proof, PropertyId, System};
use crate::model::{Encoding, Model, Precision, Spurious};
use crate::schedule::{Question, Schedule, WORK_BEFORE_WORDS};
use crate::stress::{self, Mechanism, shrunk};
use crate::word::{Facts, Graph};
use crate::worker::Event;
use crate::{Error, Options};

/// The work before the full circuit is tried too: some ten seconds of one core.
const PATIENCE: u64 = 1_000_000_000;

pub(super) struct Encoded {
    pub(super) encoding: Arc<Encoding>,
    /// Its system, in which skipped steps cannot fail, or the one for its justice properties.
    pub(super) system: Arc<System>,
    pub(super) form: Option<Form>,
}

pub(super) struct Encodings {
    model: Model,
    /// The properties that were open at the start.
    asked: Vec<PropertyId>,
    /// By number. `None` once it has been replaced.
    slots: Vec<Option<Arc<OnceLock<Encoded>>>>,
    /// The last that is known to have been made.
    latest: Arc<Encoding>,
    /// Whether the line of refinements still leaves something open.
    is_abstract: Arc<AtomicBool>,
    skip: usize,
    /// How many properties the encodings have after the model's own. Those are proved lemmas.
    lemmas: usize,
    /// The number of the words.
    words: Option<usize>,
    /// Whether one has been replaced by one with other leaves.
    has_changed: bool,
}

fn first_encoding(
    model: &Model,
    asked: &[PropertyId],
    options: &Options,
) -> Result<Encoding, Error> {
    match options.keep_proofs {
        true => model.encode(None, Precision::Full),
        false if model.is_live() => model.encode(Some(asked), Precision::Full),
        false => model.encode(Some(asked), Precision::Abstract),
    }
}

/// The properties that are asked about, and so many after the model's own.
fn with_lemmas(model: &Model, asked: &[PropertyId], lemmas: usize) -> Vec<PropertyId> {
    asked.iter().copied().chain((model.property_count()..).take(lemmas).map(PropertyId)).collect()
}

impl Encodings {
    pub(super) fn new(
        model: &Model,
        asked: Vec<PropertyId>,
        options: &Options,
        schedule: &mut Schedule,
    ) -> Result<Self, Error> {
        let may_reduce = options.simplify && !options.keep_proofs && !model.is_live();
        let model = if may_reduce { model.reduced() } else { model.clone() };
        let latest = Arc::new(first_encoding(&model, &asked, options)?);
        let (slots, is_abstract) = Default::default();
        let skip = options.skip;
        let mut this = Self {
            model,
            asked,
            slots,
            latest,
            is_abstract,
            skip,
            lemmas: 0,
            words: None,
            has_changed: false,
        };
        this.begin(options, schedule);
        Ok(this)
    }

    /// Ends all work, and begins again on this model, with no reduction and nothing that was learnt.
    pub(super) fn begin_again(
        &mut self,
        model: &Model,
        options: &Options,
        schedule: &mut Schedule,
    ) -> Result<(), Error> {
        self.slots.fill(None);
        (0..self.slots.len()).for_each(|number| schedule.withdraw(number));
        (self.model, self.lemmas, self.words, self.has_changed) = (model.clone(), 0, None, true);
        self.latest = Arc::new(first_encoding(model, &self.asked, options)?);
        self.begin(options, schedule);
        Ok(())
    }

    /// Begins all encodings of bits again, with facts that are proved as constraints. Says whether it has.
    pub(super) fn strengthen(
        &mut self,
        facts: &Facts,
        options: &Options,
        schedule: &mut Schedule,
    ) -> bool {
        let Some((model, lemmas)) = self.model.strengthened(facts) else { return false };
        let Ok(first) = first_encoding(&model, &with_lemmas(&model, &self.asked, lemmas), options)
        else {
            return false;
        };
        stress::note(Mechanism::Strengthening);
        for number in (0..self.slots.len()).filter(|&number| Some(number) != self.words) {
            self.slots[number] = None;
            schedule.withdraw(number);
        }
        (self.model, self.lemmas, self.latest) = (model, lemmas, Arc::new(first));
        self.begin(options, schedule);
        true
    }

    /// An exact system of the model and the proof that is made of these facts, under a new number.
    pub(super) fn proof_of(
        &mut self,
        model: &Model,
        facts: &Facts,
        options: &Options,
    ) -> Option<(usize, Arc<System>, Proof)> {
        let (model, lemmas) = model.strengthened(facts)?;
        let encoding = match options.keep_proofs {
            true => {
                model.encode(None, Precision::Full).ok().filter(|own| own.inexact().is_none())?
            }
            false => {
                let wanted = with_lemmas(&model, &self.asked, lemmas);
                model
                    .encode(Some(&wanted), Precision::Plain)
                    .ok()
                    .filter(|own| own.inexact_when_unrolled().is_none())?
            }
        };
        let bads = &encoding.system().bads[model.property_count()..];
        let system = skipping(encoding.system().clone(), self.skip);
        let mut proof = Proof::over(&system);
        bads.iter().for_each(|&bad| proof.add(!bad, LemmaKind::Circuit));
        self.slots.push(None);
        Some((self.slots.len() - 1, Arc::new(system), proof))
    }

    fn begin(&mut self, options: &Options, schedule: &mut Schedule) {
        let (model, asked, first) = (
            self.model.clone(),
            with_lemmas(&self.model, &self.asked, self.lemmas),
            Arc::clone(&self.latest),
        );
        if model.is_live() {
            return Form::all(options)
                .for_each(|form| self.add_live(schedule, (&first, form), &asked, options));
        }
        self.is_abstract = Arc::new(AtomicBool::new(first.is_abstract()));
        let flag = Arc::clone(&self.is_abstract);
        // Guesses need words, but the gates of an AIGER file will do for given candidates.
        let has_candidates = !options.candidates.is_empty();
        if (model.words().is_some() || has_candidates && !options.wants_proofs())
            && self.words.is_none()
            && schedule.can_read_words()
        {
            let delay = if has_candidates { 0 } else { shrunk(WORK_BEFORE_WORDS) };
            self.add_words(schedule, (model.graph(), Arc::clone(&first)), delay);
        }
        self.add(schedule, 0, |_| Some(first));
        if model.has_arrays() && !options.keep_proofs && schedule.can_read_arrays() {
            let (model, asked) = (model.clone(), asked.clone());
            self.add(schedule, 0, move |_| {
                let symbolic = model.encode(Some(&asked), Precision::Symbolic).ok();
                symbolic.filter(|own| !own.system().arrays.is_empty()).map(Arc::new)
            });
        }
        if flag.load(Ordering::Relaxed) {
            self.add(schedule, shrunk(PATIENCE), move |_| {
                // A full circuit that is over the limits is no error: the abstraction goes on alone.
                let full = || model.encode(Some(&asked), Precision::Full).ok().map(Arc::new);
                flag.load(Ordering::Relaxed).then(full)?
            });
        }
    }

    fn add(
        &mut self,
        schedule: &mut Schedule,
        delay: u64,
        make: impl FnOnce(&dyn Fn(Event)) -> Option<Arc<Encoding>> + Send + 'static,
    ) {
        let (slot, skip, count) =
            (Arc::new(OnceLock::new()), self.skip, self.model.property_count());
        self.slots.push(Some(Arc::clone(&slot)));
        let encode = move |say: &dyn Fn(Event)| {
            let encoding = make(say)?;
            let mut system = encoding.system().clone();
            system.constraints.extend(system.bads.drain(count..).map(|lemma_fails| !lemma_fails));
            let system = Arc::new(skipping(system, skip));
            Some(Arc::clone(&slot.get_or_init(|| Encoded { encoding, system, form: None }).system))
        };
        schedule.add(self.slots.len() - 1, delay, Box::new(encode));
    }

    /// The words need no encoding. So that they can be scheduled as one, each property is a free signal.
    fn add_words(
        &mut self,
        schedule: &mut Schedule,
        (graph, encoding): (&Arc<Graph>, Arc<Encoding>),
        delay: u64,
    ) {
        let mut system = System::default();
        system.inputs = system.aig.leaves(graph.bads.len());
        system.bads = system.inputs.clone();
        let system = Arc::new(system);
        let encoded = Encoded { encoding, system: Arc::clone(&system), form: None };
        self.slots.push(Some(Arc::new(encoded.into())));
        let question = Question::Words(Arc::clone(graph), self.asked.clone());
        self.words = Some(self.slots.len() - 1);
        schedule.ask(question, self.slots.len() - 1, delay, Box::new(|_| Some(system)));
    }

    fn add_live(
        &mut self,
        schedule: &mut Schedule,
        (encoding, form): (&Arc<Encoding>, Form),
        open: &[PropertyId],
        options: &Options,
    ) {
        let (slot, encoding, open) =
            (Arc::new(OnceLock::new()), Arc::clone(encoding), open.to_vec());
        let question = Question::Safety(open.clone());
        let options = Options { resume: None, ..options.clone() };
        self.slots.push(Some(Arc::clone(&slot)));
        let encode = move |_: &dyn Fn(Event)| {
            let system = Arc::new(form.system(encoding.system(), &open, &options));
            Some(Arc::clone(
                &slot.get_or_init(|| Encoded { encoding, system, form: Some(form) }).system,
            ))
        };
        schedule.ask(question, self.slots.len() - 1, 0, Box::new(encode));
    }

    /// Looks for a loop of all the model's state that breaks a justice property.
    pub(super) fn seek_whole_loop(
        &mut self,
        model: &Model,
        property: PropertyId,
        options: &Options,
        schedule: &mut Schedule,
    ) -> Result<(), Error> {
        let whole = Arc::new(model.encode(None, Precision::Full)?);
        self.add_live(schedule, (&whole, Form::Safety { is_whole: true }), &[property], options);
        Ok(())
    }

    /// `None` if it has been replaced.
    pub(super) fn get(&self, number: usize) -> Option<&Encoded> {
        self.slots[number].as_ref()?.get()
    }

    /// Whether all encodings of bits so far have had the same leaves.
    pub(super) fn is_single(&self) -> bool {
        let of_bits = (0..self.slots.len()).filter(|&number| Some(number) != self.words);
        !self.has_changed && of_bits.filter_map(|number| self.get(number)).count() <= 1
    }

    /// Replaces an encoding by one that does not have this trace. If there is none, the property
    /// is given up and the others go on.
    pub(super) fn refine(
        &mut self,
        (number, property): (usize, PropertyId),
        spurious: Spurious,
        schedule: &mut Schedule,
    ) {
        let Some(old) = self.get(number).map(|old| Arc::clone(&old.encoding)) else { return };
        stress::note(Mechanism::Refinement);
        (self.slots[number], self.has_changed) = (None, true);
        if old.system().arrays.is_empty() {
            self.latest = Arc::clone(&old);
        }
        schedule.withdraw(number);
        let is_abstract = Arc::clone(&self.is_abstract);
        self.add(schedule, 0, move |say| {
            let mut new = Encoding::clone(&old);
            if let Err(reason) = new.refine(&spurious) {
                say(Event::GaveUp { property, reason });
            }
            is_abstract.fetch_and(new.is_abstract() || !old.is_abstract(), Ordering::Relaxed);
            Some(Arc::new(new))
        });
    }

    /// The last whose state is all in latches.
    pub(super) fn into_latest(self) -> Arc<Encoding> {
        let mut made = (0..self.slots.len())
            .rev()
            .filter(|&number| Some(number) != self.words)
            .filter_map(|number| self.get(number));
        let latest = made.find(|own| own.system.arrays.is_empty());
        Arc::clone(latest.map_or(&self.latest, |latest| &latest.encoding))
    }
}
