//! The bit-level system that the engines check in place of a model.
//!
//! Every failure of the model is a failure of the system, in the same step. So a property that
//! holds in the system, for some steps or for ever, holds in the model. A trace may be spurious.

use std::sync::Arc;

use super::witness::Steps;
use super::worded::Places;
use super::{Design, Model, Witness, lasso, words};
use crate::blast::{Blasted, Lifted, Precision};
use crate::certify::{self, Fault};
use crate::circuit::{Lit, PropertyId, System, Trace};
use crate::error::Error;
use crate::format::aiger::{Aiger, Symbols};
use crate::word::{Facts, Functional, Graph, Interpreter, NodeId, Op, Root};

/// What became of a trace of the system.
#[derive(Debug)]
pub(crate) enum Replayed {
    /// It is a failure of the model.
    Fails(Witness),
    /// It is a failure of the abstraction alone.
    Spurious(Spurious),
    /// It is no failure of the system, or of a model that the system encodes exactly: a bug.
    Invalid(Fault),
}

/// A run in which a check of the model, a property or a constraint, is not as the system had it.
#[derive(Debug)]
pub(crate) struct Spurious {
    run: Lifted,
    check: NodeId,
    step: usize,
}

/// A model at some precision.
#[derive(Clone, Debug)]
pub(crate) struct Encoding(Encoded);

#[derive(Clone, Debug)]
enum Encoded {
    Bits(Arc<Aiger>),
    /// The model, the system, and the functional form between them if there is one.
    Words(Arc<Graph>, Box<Blasted>, Option<Arc<Functional>>),
}

impl Model {
    /// The same model, to be encoded with its transition relation solved and its words narrowed.
    /// It fails in the same steps, but a proof about it is none about the model as it was read.
    pub(crate) fn reduced(&self) -> Self {
        let functional = self.words().and_then(|graph| Functional::of(graph)).map(Arc::new);
        Self { functional, is_reduced: true, ..self.clone() }
    }

    /// The same model, whose encodings have these facts as further properties, and how many those are.
    /// `None` unless its own words are what is encoded.
    pub(crate) fn strengthened(&self, facts: &Facts) -> Option<(Self, usize)> {
        let mut graph =
            Graph::clone(self.words().filter(|_| self.functional.is_none() && facts.len() > 0)?);
        let lemmas = facts.add_to(&mut graph);
        for &lemma in &lemmas {
            let node = graph.not(lemma);
            graph.bads.push(Root { node, symbol: None });
        }
        graph.arrange().expect("no `init` is added");
        Some((Self { strengthened: Some(graph.into()), ..self.clone() }, lemmas.len()))
    }

    /// See [`Places`]. Latches that are left out are no bits of the model's [graph](Self::graph).
    pub(crate) fn places(&self, encoding: &Encoding) -> Places {
        match &encoding.0 {
            Encoded::Bits(aiger) => self.worded(aiger).places.clone(),
            Encoded::Words(_, blasted, None) => blasted.places(),
            Encoded::Words(..) => Places::new(),
        }
    }

    /// `None` for AIGER.
    pub(crate) fn words(&self) -> Option<&Arc<Graph>> {
        if let Design::Words(graph) = &self.design { Some(graph) } else { None }
    }

    pub(crate) fn has_arrays(&self) -> bool {
        self.words().is_some_and(|graph| graph.ids().any(|id| graph[id].sort.is_array()))
    }

    /// The system for some properties, or for the whole design with all its state if `None`.
    /// Every property keeps its position; the bad signal of one that is not wanted may be false.
    pub(crate) fn encode(
        &self,
        wanted: Option<&[PropertyId]>,
        precision: Precision,
    ) -> Result<Encoding, Error> {
        Ok(Encoding(match &self.design {
            Design::Bits(model) => Encoded::Bits(model.clone()),
            Design::Words(model) => {
                let (file, functional) = (self.name.clone(), self.functional.clone());
                let plain = self.strengthened.as_ref().unwrap_or(model);
                let form = functional.as_ref().map_or(plain, |own| &own.model).clone();
                let blasted = Blasted::new(
                    form,
                    file,
                    self.limits,
                    (wanted, self.is_live),
                    precision,
                    self.is_reduced,
                )?;
                Encoded::Words(model.clone(), Box::new(blasted), functional)
            }
        }))
    }
}

impl Encoding {
    pub(crate) fn system(&self) -> &System {
        match &self.0 {
            Encoded::Bits(model) => &model.system,
            Encoded::Words(_, blasted, _) => blasted.system(),
        }
    }

    /// The names of the system's inputs, latches, properties and constraints.
    pub(crate) fn symbols(&self) -> Symbols {
        match &self.0 {
            Encoded::Bits(model) => model.symbols.clone(),
            Encoded::Words(_, blasted, _) => blasted.symbols(),
        }
    }

    /// The leaves of two encoded BTOR2 models that stand for the same bit of the input or state in
    /// the same position: this system's first. `None` unless both are BTOR2.
    pub(crate) fn common_leaves(&self, other: &Self) -> Option<Vec<(Lit, Lit)>> {
        let (Encoded::Words(_, ours, _), Encoded::Words(_, theirs, _)) = (&self.0, &other.0) else {
            return None;
        };
        let (ours, theirs) = (ours.leaves_by_origin(), theirs.leaves_by_origin());
        Some(ours.iter().filter_map(|(origin, &lit)| Some((lit, *theirs.get(origin)?))).collect())
    }

    /// For each latch, the one that holds the same bit in another encoding of the model. Nothing is
    /// said of a functional form, whose states are the model's only while its relation holds.
    pub(super) fn latches_in(&self, other: &Self) -> Vec<Option<Lit>> {
        match (&self.0, &other.0) {
            (Encoded::Bits(ours), Encoded::Bits(theirs)) if Arc::ptr_eq(ours, theirs) => {
                ours.system.state().map(Some).collect()
            }
            (Encoded::Words(model, ours, None), Encoded::Words(same, theirs, None))
                if Arc::ptr_eq(model, same) =>
            {
                let (places, theirs) = (ours.system().latch_places(), theirs.state_bits());
                let mut latches = vec![None; ours.system().latches.len()];
                for (origin, lit) in ours.state_bits() {
                    places[lit.index()]
                        .iter()
                        .for_each(|&at| latches[at] = theirs.get(&origin).copied());
                }
                latches
            }
            _ => Vec::new(),
        }
    }

    /// Whether it was made from this model, or from a copy of it.
    pub(super) fn is_of(&self, model: &Model) -> bool {
        match (&self.0, &model.design) {
            (Encoded::Bits(ours), Design::Bits(theirs)) => Arc::ptr_eq(ours, theirs),
            (Encoded::Words(ours, ..), Design::Words(theirs)) => Arc::ptr_eq(ours, theirs),
            _ => false,
        }
    }

    /// Why the system has runs that the model has not; `None` if it is exact.
    pub(crate) fn inexact(&self) -> Option<String> {
        match &self.0 {
            Encoded::Bits(_) => None,
            Encoded::Words(_, blasted, _) => blasted.inexact(),
        }
    }

    /// The same for an unrolling of a system of `Precision::Plain`.
    pub(crate) fn inexact_when_unrolled(&self) -> Option<String> {
        match &self.0 {
            Encoded::Bits(_) => None,
            Encoded::Words(_, blasted, _) => blasted.inexact_when_unrolled(),
        }
    }

    /// Whether it has fewer runs than the model, so that no proof about it can be checked.
    pub(crate) fn is_reduced(&self) -> bool {
        matches!(&self.0, Encoded::Words(_, blasted, form) if form.is_some() || blasted.has_narrowed_words())
    }

    /// Whether the system leaves open something that `Precision::Full` would encode.
    pub(crate) fn is_abstract(&self) -> bool {
        matches!(&self.0, Encoded::Words(_, blasted, _) if blasted.is_abstract())
    }

    /// Replays a trace of the present system on the model as it was read.
    pub(crate) fn replay(&self, trace: &Trace, property: PropertyId) -> Replayed {
        if let Err(fault) = certify::replay(self.system(), trace, property) {
            return Replayed::Invalid(fault);
        }
        let (original, blasted, functional) = match &self.0 {
            Encoded::Words(model, blasted, functional) => (model, blasted, functional),
            Encoded::Bits(model) => {
                let run = Steps::Bits(model.clone(), trace.clone());
                return Replayed::Fails(Witness::new(property, run));
            }
        };
        let (model, lifted) = (blasted.model(), blasted.lift(trace));
        let last = lifted.run.steps() - 1;
        let (check, step) = match words::first_failure(model, &lifted.run, property, last) {
            Ok(_) => {
                let mut run = lifted.run;
                words::trim_cells(model, &mut run, property);
                if let Some(functional) = functional {
                    run = functional.original_run(&run);
                    if let Err(fault) = words::first_failure(original, &run, property, last) {
                        return Replayed::Invalid(fault);
                    }
                }
                return Replayed::Fails(Witness::new(
                    property,
                    Steps::Words(original.clone(), run),
                ));
            }
            Err(fault) if blasted.inexact().is_none() => return Replayed::Invalid(fault),
            Err(Fault::Holds { .. }) => (&model.bads[property.0], last),
            Err(Fault::Constraint { step, constraint }) => (&model.constraints[constraint], step),
            Err(fault) => return Replayed::Invalid(fault),
        };
        Replayed::Spurious(Spurious { run: lifted, check: check.node, step })
    }

    /// The same for a trace from any state, with perhaps more latches than the system has. In the
    /// witness's model no register has a first value. `None` if the trace is spurious.
    pub(crate) fn replay_from_anywhere(
        &self,
        mut trace: Trace,
        property: PropertyId,
    ) -> Option<Witness> {
        trace.start.truncate(self.system().latches.len());
        let (model, blasted) = match &self.0 {
            Encoded::Bits(model) => {
                return Some(Witness::new(property, Steps::Bits(model.clone(), trace)));
            }
            Encoded::Words(model, blasted, _) => (model, blasted),
        };
        let mut run = blasted.lift(&trace).run;
        let (mut usual, mut anywhere) = (Interpreter::new(model), Graph::clone(model));
        usual.advance(&run.frame(0));
        let first = model.states.iter().map(|state| usual[state.node].given()).enumerate();
        for (position, given) in first.chain(blasted.states(&trace.start)) {
            *run.given_mut(&Op::State(position), 0) = given;
        }
        anywhere.states.iter_mut().for_each(|state| state.init = None);
        words::first_failure(&anywhere, &run, property, run.steps() - 1).ok()?;
        Some(Witness::new(property, Steps::Words(Arc::new(anywhere), run)))
    }

    /// Makes a lasso of the model from a trace in which a justice property's cone comes back to step
    /// `start`, and replays it. `None` if the rest of the state does not come back soon enough.
    pub(crate) fn replay_loop(
        &self,
        mut trace: Trace,
        start: usize,
        property: PropertyId,
    ) -> Option<Result<Witness, Fault>> {
        let system = self.system();
        trace.start.truncate(system.latches.len());
        trace.inputs.iter_mut().for_each(|row| row.truncate(system.inputs.len()));
        match &self.0 {
            _ if start >= trace.inputs.len() => Some(Err(Fault::NoLoop)),
            Encoded::Bits(model) => Some(Witness::of_bit_lasso(
                model,
                lasso::close_bits(model, &trace, start)?,
                property,
            )),
            Encoded::Words(model, blasted, _) => {
                let steps = trace.inputs.len();
                // The loop is then taken from step 1 on, unless one round of it will do.
                trace.inputs.extend_from_within(..usize::from(start == 0));
                let run = blasted.lift(&trace).run;
                if let Ok(witness) = Witness::of_word_lasso(model, run.with_steps(steps), property)
                {
                    return Some(Ok(witness));
                }
                Some(Witness::of_word_lasso(
                    model,
                    lasso::close_words(model, &run, start.max(1))?,
                    property,
                ))
            }
        }
    }

    /// The refinement step of CEGAR. On failure the encoding is unchanged, and the reason is
    /// returned.
    pub(crate) fn refine(
        &mut self,
        Spurious { run, check, step }: &Spurious,
    ) -> Result<(), String> {
        match &mut self.0 {
            Encoded::Words(_, blasted, _) => blasted.refine(run, *check, *step),
            Encoded::Bits(_) => unreachable!("no trace of a model of bits is spurious"),
        }
    }
}
