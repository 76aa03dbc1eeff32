//! Clauses over some conditions, conjectured from counterexamples to induction (CTIs).
//!
//! Only the values of the conditions count, so each clause can be read. In a step, all registers and
//! memories are arbitrary but for those values and the known facts (Cimatti, Griggio, Mover and Tonetta,
//! "IC3 Modulo Theories via Implicit Predicate Abstraction").
//!
//! A CTI is ruled out by a short clause that all [samples](Samples) meet, which must then be kept up
//! too. If there is none, the CTI is taken to be reachable, its successor becomes a sample, and the
//! clauses that this breaks are dropped. Unlike IC3's lemmas, a clause is seldom true of the first few
//! steps alone, because the samples come from long runs.

use rustc_hash::FxHashSet;

use super::probe::Probe;
use super::relevance::Relevance;
use super::samples::{Cube, Samples};
use crate::circuit::{Lit, System};
use crate::engine::random::Run;
use crate::sat::{Effort, Focused, Formula, Start, Stopped, Unrolling};
use crate::stress::shrunk;
use crate::word::{Graph, NodeId};

/// Runs are so long, and go on until one in so many states is new or they have taken so much work.
const STEPS_OF_A_RUN: usize = 200;
const STALE: usize = 50;
const SAMPLING_WORK: u64 = 30_000_000;
/// A longer clause is an accident of the samples.
const LONGEST: usize = 9;
/// A search that has not ended after so many CTIs is conjecturing accidents.
const MOST_ROUNDS: usize = 1500;

/// A clause, with its signals before and after a step.
struct Conjecture {
    cube: Cube,
    signals: [Lit; 2],
    /// Once every step is shown to keep it, the signals of the clauses that this needs.
    rests_on: Option<Vec<Lit>>,
}

pub(super) struct Learner<'a> {
    atoms: &'a [NodeId],
    /// Whether the first condition says that step 0 is over.
    has_started: bool,
    samples: Samples,
    /// One step from any state, and the conditions before and after it.
    step: Formula<Focused>,
    values: [Vec<Lit>; 2],
    /// That the state after the step meets the constraints.
    goes_on: Lit,
    /// Step 0, and the conditions in it.
    start: (Formula<Focused>, Vec<Lit>),
    /// For each goal that is left, that it fails.
    bads: Vec<Lit>,
    conjectures: Vec<Conjecture>,
    relevance: Relevance,
    effort: &'a Effort,
}

impl<'a> Learner<'a> {
    /// A goal counts as failing if it can fail after `lead` steps in which all hold. Registers that
    /// only delay something then need no condition.
    pub(super) fn new(
        probe: &Probe,
        [atoms, facts, goals]: [&'a [NodeId]; 3],
        (has_started, lead): (bool, usize),
        effort: &'a Effort,
    ) -> Self {
        let (system, signals) = (&probe.system, probe.signals(atoms));
        let known = [system.constraints.clone(), probe.signals(facts)].concat();
        let [(first, initial, _), (mut step, now, mut unrolling)] = [Start::Reset, Start::Anywhere]
            .map(|start| {
                let (mut formula, mut unrolling) =
                    (Formula::new(effort), Unrolling::new(system, start));
                unrolling.require(&mut formula, known.iter().copied(), 0);
                let values = unrolling.all_at(&mut formula, signals.iter().copied(), 0);
                (formula, values, unrolling)
            });
        let relevance = Relevance::new(system, &mut step, &mut unrolling);
        let next = unrolling.all_at(&mut step, signals, 1);
        let mut all_hold = |signals: &[Lit], steps: std::ops::Range<usize>| {
            let each = Vec::from_iter(
                steps.flat_map(|at| unrolling.all_at(&mut step, signals.iter().copied(), at)),
            );
            step.aig.all(each)
        };
        let (goes_on, goals) = (all_hold(&system.constraints, 1..2), probe.signals(goals));
        let leads_up = [all_hold(&known, 1..lead + 1), all_hold(&goals, 0..lead)];
        let holds = Vec::from_iter(goals.iter().map(|&goal| all_hold(&[goal], lead..lead + 1)));
        let bads =
            holds.into_iter().map(|own| step.aig.all([leads_up[0], leads_up[1], !own])).collect();
        let (samples, start) = (Samples::new(atoms.len()), (first, initial));
        Self {
            atoms,
            has_started,
            samples,
            step,
            values: [now, next],
            goes_on,
            start,
            bads,
            conjectures: Vec::new(),
            relevance,
            effort,
        }
    }

    /// Takes samples from random runs of a system that is exact, and has these signals for the conditions.
    pub(super) fn simulate(
        &mut self,
        system: &System,
        signals: &[Lit],
        seed: u64,
    ) -> Result<(), Stopped> {
        let ((system, onward), effort) = (system.with_onward(), self.effort);
        let sample = || {
            for seed in seed.. {
                let (mut run, before) = (Run::new(&system, onward, seed), self.samples.len());
                for _ in 0..shrunk(STEPS_OF_A_RUN) {
                    effort.spend(run.work() + 40 * signals.len() as u64)?;
                    let lanes = run.step()
                        & if self.has_started { run.simulation.lanes(signals[0]) } else { !0 };
                    self.samples.add_lanes(
                        &Vec::from_iter(signals.iter().map(|&own| run.simulation.lanes(own))),
                        lanes,
                    );
                    run.advance();
                }
                if (self.samples.len() - before) * STALE < 64 * STEPS_OF_A_RUN {
                    break;
                }
            }
            Ok(())
        };
        effort.within(SAMPLING_WORK, sample).map(drop)
    }

    /// Clauses that prove those of the goals for which the conditions are enough.
    pub(super) fn clauses(
        mut self,
        graph: &mut Graph,
        tell: &dyn Fn(String, u64) -> Result<(), Stopped>,
    ) -> Result<Vec<NodeId>, Stopped> {
        for round in 0..MOST_ROUNDS {
            if round % 256 == 0 {
                let (clauses, samples) = (self.conjectures.len(), self.samples.len());
                let doing = format!(
                    "{clauses} clauses over {} conditions, from {samples} samples",
                    self.atoms.len()
                );
                tell(doing, self.step.bytes())?;
            }
            let held = Vec::from_iter(self.conjectures.iter().map(|own| own.signals[0]));
            self.effort.spend(500 + 5 * held.len() as u64)?;
            if let Some(at) = self.conjectures.iter().position(|own| own.rests_on.is_none()) {
                let broken = !self.conjectures[at].signals[1];
                if !self.step.solve(&[&held[..], &[self.goes_on, broken]].concat())? {
                    self.conjectures[at].rests_on =
                        Some(held.into_iter().filter(|&own| self.step.needed(own)).collect());
                    continue;
                }
                let [before, after] = self.values.each_ref().map(|own| self.step.values(own));
                if !self.rule_out(&before, broken)? {
                    self.admit(&after);
                }
                continue;
            }
            let any_bad = self.step.aig.any(self.bads.clone());
            if !self.step.solve(&[&held[..], &[any_bad]].concat())? {
                self.keep_only(held.into_iter().filter(|&own| self.step.needed(own)).collect());
                break;
            }
            let fails =
                FxHashSet::from_iter(self.bads.iter().copied().filter(|&bad| self.step.value(bad)));
            if !self.rule_out(&self.step.values(&self.values[0]), any_bad)? {
                self.bads.retain(|bad| !fails.contains(bad));
            }
        }
        let node = |own: &Conjecture| {
            let mut cube =
                Vec::from_iter(own.cube.iter().map(|&(at, value)| (self.atoms[at], value)));
            // An equation of words reads best as what follows.
            let width =
                |id: NodeId| graph[id].op.operands().map(|own| graph.width(own)).min().unwrap_or(0);
            cube.sort_by_key(|&(atom, value)| if value { 0 } else { width(atom) });
            graph.never(&cube)
        };
        Ok(self.conjectures.iter().map(node).collect())
    }

    /// Keeps the clauses with these signals, and all that they rest on.
    fn keep_only(&mut self, mut pending: Vec<Lit>) {
        let mut needed = FxHashSet::default();
        while let Some(signal) = pending.pop() {
            let found = self
                .conjectures
                .iter()
                .find(|own| own.signals[0] == signal)
                .filter(|_| needed.insert(signal));
            pending.extend(found.into_iter().flat_map(|own| own.rests_on.iter().flatten()));
        }
        self.conjectures.retain(|own| needed.contains(&own.signals[0]));
    }

    /// Conjectures a clause that is false of the state of the last solution, in which a signal is
    /// true. Says whether there is one.
    fn rule_out(&mut self, state: &[bool], failure: Lit) -> Result<bool, Stopped> {
        // Registers that are reset in step 0 keep no invariant there, so each clause is about later steps.
        if self.has_started && !state[0] {
            return Ok(false);
        }
        let relevant = self.relevance.of(&self.step, failure, &self.values[0]);
        self.effort.spend(200 * state.len() as u64)?;
        let relevant = Cube::from_iter(relevant.into_iter().map(|at| (at, state[at])));
        for whole in [relevant, state.iter().copied().enumerate().collect()] {
            while let Some(mut cube) = self.samples.separate(&whole, LONGEST, self.effort)? {
                self.effort.spend(500)?;
                cube.splice(0..0, self.has_started.then_some((0, true)));
                let literals = |values: &[Lit]| {
                    Vec::from_iter(cube.iter().map(|&(at, value)| values[at].equals(value)))
                };
                if !self.start.0.solve(&literals(&self.start.1))? {
                    let signals =
                        self.values.each_ref().map(|own| !self.step.aig.all(literals(own)));
                    self.drop_all(|own| cube.iter().all(|literal| own.contains(literal)));
                    self.conjectures.push(Conjecture { cube, signals, rests_on: None });
                    return Ok(true);
                }
                // The new sample has this cube, so it does not come again.
                self.admit(&self.start.0.values(&self.start.1));
            }
        }
        Ok(false)
    }

    fn admit(&mut self, state: &[bool]) {
        self.samples.add(state);
        self.drop_all(|cube| cube.iter().all(|&(at, value)| state[at] == value));
    }

    /// Those that rest on a dropped one must be proved again.
    fn drop_all(&mut self, is_meant: impl Fn(&Cube) -> bool) {
        let dropped = Vec::from_iter(
            self.conjectures.extract_if(.., |own| is_meant(&own.cube)).map(|own| own.signals[0]),
        );
        for own in self.conjectures.iter_mut().filter(|_| !dropped.is_empty()) {
            own.rests_on.take_if(|others| others.iter().any(|other| dropped.contains(other)));
        }
    }
}
