//! What outlasts a run: verdicts, safe steps, traces and lemmas.
//!
//! A verdict is found by a [digest](key) of its property's cone, constraints included, and is believed.
//! Lemmas and traces are also found by the [names](labels) of registers. Those are only candidates, so
//! a stale entry can cost time but never a verdict. [`store`] sees to it that a damaged one is a miss.

mod key;
mod labels;
mod runs;
mod store;

use std::collections::BTreeMap;
use std::io;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use self::key::{Cone, Cones};
use self::labels::Labels;
use self::runs::StoredRun;
use self::store::Store;
use crate::circuit::PropertyId;
use crate::format::text::Input;
use crate::format::{Limits, PropertyReport, Report, Verdict, btor2};
use crate::model::{Invariants, Model, Witness};
use crate::word::{Facts, Interpreter, NodeId, Run};
use crate::{Cache, Options};

/// Of the hints under one name, only so many are tried, the newest first.
const MOST_HINTS: usize = 4;

/// What is known of a property with some cone.
#[derive(Serialize, Deserialize)]
struct Entry {
    property: PropertyReport,
    /// Its variables are numbered as the cone's.
    trace: Option<StoredRun>,
    is_shortest: bool,
    dead_end: Option<usize>,
}

/// What one run has learnt about a design, by labels.
#[derive(Serialize, Deserialize)]
struct Hints {
    /// A BTOR2 model whose outputs are the lemmas, and whose inputs have the labels of `leaves`.
    lemmas: String,
    leaves: Vec<u64>,
    /// Each with the engine and the worker that found it.
    traces: Vec<(StoredRun, Option<String>, Option<String>)>,
}

/// What the cache knows at the start of a check.
#[derive(Default)]
pub(crate) struct Recalled {
    /// By index. A failure comes with its witness, which has been replayed.
    pub(crate) properties: BTreeMap<usize, (PropertyReport, Option<Witness>)>,
    pub(crate) dead_end: Option<usize>,
    pub(crate) candidates: Vec<Arc<Facts>>,
}

/// The cache as one check sees it.
pub(crate) struct Keeper<'a> {
    model: &'a Model,
    options: &'a Options,
    store: Store,
    cones: BTreeMap<usize, Cone>,
    labels: Labels,
}

impl<'a> Keeper<'a> {
    pub(crate) fn new(
        cache: &Cache,
        model: &'a Model,
        options: &'a Options,
        properties: &[usize],
    ) -> Self {
        let cones = Cones::new(model.graph(), model.is_live(), options.skip);
        let cones = properties.iter().map(|&index| (index, cones.of(index))).collect();
        Self { model, options, store: Store::new(cache), cones, labels: Labels::of(model.graph()) }
    }

    pub(crate) fn recall(&self) -> Recalled {
        let mut recalled = Recalled::default();
        for (&index, cone) in &self.cones {
            let Some(Entry { property, trace, is_shortest, dead_end }) =
                self.store.read(&cone.name())
            else {
                continue;
            };
            recalled.dead_end = recalled.dead_end.or(dead_end);
            let run = trace.filter(|_| is_shortest || !self.options.shortest);
            let run = run.and_then(|own| own.run(self.model.graph(), &cone.numbered()));
            let witness = run.and_then(|run| self.witness(index, run));
            recalled.properties.insert(index, (property, witness));
        }
        let is_settled = |index| {
            recalled
                .properties
                .get(index)
                .is_some_and(|own| own.0.verdict == Verdict::Holds || own.1.is_some())
        };
        if self.options.keep_invariants || !self.cones.keys().all(is_settled) {
            self.recall_hints(&mut recalled);
        }
        recalled
    }

    fn witness(&self, index: usize, run: Run) -> Option<Witness> {
        let (steps, property) = (self.model.steps_of(run), PropertyId(index));
        match self.model.is_live() {
            true => steps.lasso(property).ok(),
            false => steps.failure(property, self.options.skip).ok(),
        }
    }

    fn recall_hints(&self, recalled: &mut Recalled) {
        let graph = self.model.graph();
        let mut names = Vec::from_iter(
            self.labels.anchors().iter().flat_map(|own| self.store.newest(own, MOST_HINTS)),
        );
        names.sort_by_key(|name| name.rsplit('/').next().map(str::to_owned));
        names.dedup_by_key(|name| name.rsplit('/').next().map(str::to_owned));
        let variables = self.labels.variables(graph);
        for Hints { lemmas, leaves, traces } in
            names.iter().filter_map(|name| self.store.read(name))
        {
            let input = Input { name: String::new(), bytes: lemmas.into_bytes() };
            if let Ok(lemmas) = btor2::read(&input, &Limits::default()) {
                let leaf = |(label, &input): (u64, &NodeId)| {
                    self.labels.node(label).filter(|&id| graph[id].sort == lemmas[input].sort)
                };
                let leaves = leaves.into_iter().zip(&lemmas.inputs).map(leaf).collect();
                recalled.candidates.push(Facts { graph: lemmas, leaves }.into());
            }
            for (trace, engine, worker) in traces.into_iter().filter(|_| !self.options.shortest) {
                let Some(run) = trace.run(graph, &variables) else { continue };
                for index in self.failing(&run) {
                    let (entry, known) = recalled.properties.entry(index).or_default();
                    if let (None, Some(witness)) = (&known, self.witness(index, run.clone())) {
                        *entry = PropertyReport {
                            verdict: Verdict::Fails,
                            engine: engine.clone(),
                            worker: worker.clone(),
                            ..PropertyReport::default()
                        };
                        *known = Some(witness);
                    }
                }
            }
        }
    }

    /// The properties that a run may make fail.
    fn failing(&self, run: &Run) -> Vec<usize> {
        let (graph, mut open) = (self.model.graph(), Vec::from_iter(self.cones.keys().copied()));
        if self.model.is_live() {
            return open;
        }
        let (mut values, mut failing) = (Interpreter::new(graph), Vec::new());
        for frame in run.frames() {
            values.advance(&frame);
            failing
                .extend(open.extract_if(.., |&mut index| values[graph.bads[index].node].is_true()));
        }
        failing
    }

    /// Stores what a check has found. The witnesses are about the model that was searched.
    pub(crate) fn keep(
        &self,
        report: &Report,
        witnesses: &[Witness],
        invariants: &Invariants,
    ) -> io::Result<()> {
        let (graph, mut traces) = (self.model.graph(), Vec::new());
        let runs = BTreeMap::from_iter(
            witnesses.iter().map(|own| (own.property(), self.model.run_of(&own.steps))),
        );
        let variables = self.labels.variables(graph);
        for property in report.properties.iter().filter(|own| !own.cached && !own.resumed) {
            let (Some(cone), run) = (self.cones.get(&property.index), runs.get(&property.index))
            else {
                continue;
            };
            let is_final =
                |own: &PropertyReport| matches!(own.verdict, Verdict::Holds | Verdict::Fails);
            let known = || self.store.read::<Entry>(&cone.name()).map(|own| own.property);
            let adds_steps = || {
                let has_less = |own: PropertyReport| {
                    !is_final(&own)
                        && (own.steps_checked, own.certified)
                            < (property.steps_checked, property.certified)
                };
                property.steps_checked > self.options.skip && known().is_none_or(has_less)
            };
            if is_final(property) || adds_steps() {
                let trace = run.map(|run| StoredRun::of(graph, run, &cone.numbered()));
                let entry = Entry {
                    property: property.clone(),
                    trace,
                    is_shortest: self.options.shortest,
                    dead_end: report.dead_end,
                };
                self.store.write(&cone.name(), &entry)?;
            }
            traces.extend(run.map(|run| {
                (
                    StoredRun::of(graph, run, &variables),
                    property.engine.clone(),
                    property.worker.clone(),
                )
            }));
        }
        // What is inductive as it stands has no use for lemmas, and trying them takes time.
        let is_plain = |own: &PropertyReport| {
            matches!(own.worker.as_deref(), Some("kind" | "simplify" | "bmc"))
        };
        let lemmas = if invariants.is_empty() || report.properties.iter().all(is_plain) {
            Facts::default()
        } else {
            invariants.candidates(self.model)
        };
        if lemmas.len() + traces.len() > 0 {
            let leaves = lemmas.leaves.iter().flatten().map(|&id| self.labels.label(id)).collect();
            let hints = Hints { lemmas: btor2::print(&lemmas.graph), leaves, traces };
            self.labels.anchors().iter().try_for_each(|folder| self.store.add(folder, &hints))?;
        }
        self.store.trim()
    }
}
