//! What each kind of task does on its thread, and the way from a worker's answer back to the
//! encoding.

use std::cell::Cell;
use std::sync::{Arc, Mutex, PoisonError};

use super::group::{Group, Origin};
use super::pool::{Line, Message};
use crate::circuit::{Lit, Proof, PropertyId, Simulation, System, Trace};
use crate::engine::first_failure;
use crate::engine::fuzz::Trimmer;

use crate::options::{Engine, Options};
use crate::sat::{Effort, Stopped};
use crate::simplify::Simplified;
use crate::word::Graph;
use crate::worker::{Answer, Board, Claim, Context, Event, Found, Standing, Worker};

/// The work spent on finding a shorter trace: no delay that a person would notice.
const SHORTENING_BUDGET: u64 = 3_000_000;
/// Cutting its detours may take this work, and a tenth of the worker's since its last answer.
const TRIMMING_BUDGET: u64 = 10_000_000;
/// The work that each thorough pass may take. Most that end at all end within it.
const PASS_BUDGET: u64 = 60_000_000;

/// What is asked about an encoding.
#[derive(Clone)]
pub(crate) enum Question {
    /// Whether these properties, in rising order, can fail.
    Safety(Vec<PropertyId>),
    /// The same, asked of the model's words.
    Words(Arc<Graph>, Vec<PropertyId>),
    /// The diameter of the whole design, or of the cone of some properties.
    Diameter(Option<Vec<PropertyId>>),
}

/// Takes an encoding through the linear passes, and divides its properties into groups.
pub(super) fn prepare(
    (encoding, system): (usize, Arc<System>),
    question: Question,
    options: &Options,
    effort: &Effort,
) -> Result<Vec<Group>, Stopped> {
    let mut words = None;
    let (mut simplified, members) = match question {
        Question::Words(graph, all) => {
            words = Some(graph);
            (Simplified::cone(&system, &all, false), all)
        }
        Question::Safety(all) => (Simplified::cone(&system, &all, options.wants_facts()), all),
        Question::Diameter(cone) => {
            (Simplified::for_diameter(&system, cone.as_deref()), Vec::new())
        }
    };
    if options.simplify {
        simplified.simplify_quickly(effort)?;
        if members.is_empty() {
            simplified.simplify_thoroughly(PASS_BUDGET / 2, options.seed, effort)?;
        }
    }
    let origin = Arc::new(Origin { encoding, system, words, knowledge: Mutex::default() });
    Ok(Group { origin, simplified, members }.by_cone())
}

/// Runs the passes that need a solver.
pub(super) fn simplify(mut group: Group, options: &Options, line: &Line, effort: &Effort) {
    if group.simplified.simplify_thoroughly(PASS_BUDGET, options.seed, effort).is_ok() {
        let System { inputs, latches, aig, .. } = group.system();
        let (inputs, latches, gates) = (inputs.len(), latches.len(), aig.gate_count());
        let doing = format!("{inputs} inputs, {latches} latches, {gates} gates");
        line.send(Message::Event(Event::Activity { doing, bytes: 0 }));
        line.send(Message::Made(vec![group]));
    }
}

/// The open members of a group as one question. Its graph extends the group's, so a board serves
/// one goal after another.
pub(super) struct Goal {
    group: Arc<Group>,
    board: Arc<Board>,
    system: System,
    pub(super) open: Vec<PropertyId>,
    bad: Lit,
}

impl Goal {
    pub(super) fn new(group: &Arc<Group>, board: &Arc<Board>) -> Self {
        let mut system = group.system().clone();
        for (bad, standing) in system.bads.iter_mut().zip(board.standings()) {
            if standing == Standing::Proved && *bad != Lit::FALSE {
                system.constraints.push(!*bad);
            }
            if standing != Standing::Open {
                *bad = Lit::FALSE;
            }
        }
        let bad = system.aig.any(system.bads.clone());
        let open = board.those(Standing::Open);
        Self { group: Arc::clone(group), board: Arc::clone(board), system, open, bad }
    }

    /// Runs a worker. It is paused after each answer, until the record has heard of it.
    pub(super) fn pursue(
        &self,
        worker: &dyn Worker,
        settings: &Options,
        line: &Line,
        effort: &Effort,
    ) {
        let send = |event| line.send(Message::Event(event));
        let answered_at = Cell::new(0);
        let tell = |answer| {
            self.way_back(answer, settings, (effort, &answered_at), &send);
            answered_at.set(effort.spent());
        };
        let observer = |event| match event {
            event @ Event::Activity { .. } if settings.induction_depth.is_some() => {
                let news = self.board.unannounced_invariants();
                if !news.is_empty() {
                    send(Event::Invariants(self.group.simplified.original_clauses(&news)));
                }
                send(event)
            }
            Event::Answer(answer) => {
                tell(answer);
                line.pause()
            }
            Event::Lemmas(Found { facts, properties }) => {
                send(Event::Lemmas(Found { facts, properties: self.members(&properties) }));
                line.pause()
            }
            Event::SafeSteps { properties, steps } => {
                send(Event::SafeSteps { properties: self.members(&properties), steps })
            }
            event => send(event),
        };
        let Self { system, open: goal, bad, board, .. } = self;
        let context = Context {
            system,
            goal,
            bad: *bad,
            words: self.group.origin.words.as_deref().map(|graph| (graph, &self.group.members[..])),
            settings,
            board,
            effort: effort.clone(),
            observer: &observer,
        };
        worker.run(&context).map(tell).ok();
    }

    fn members(&self, places: &[PropertyId]) -> Vec<PropertyId> {
        places.iter().map(|place| self.group.members[place.0]).collect()
    }

    fn way_back(
        &self,
        answer: Answer,
        options: &Options,
        (effort, answered_at): (&Effort, &Cell<u64>),
        send: &dyn Fn(Event) -> bool,
    ) {
        let Group { origin, simplified, .. } = &*self.group;
        let Answer { claim, properties, statistics, finder } = answer;
        let say = |claim, places: &[PropertyId]| {
            let (properties, statistics) = (self.members(places), statistics.clone());
            send(Event::Answer(Answer { claim, properties, statistics, finder }));
        };
        match claim {
            Claim::Holds(reason, proof) => {
                // Only these are sure to be in the proof, and so fit for later proofs to lean on.
                let is_lacking = matches!(proof, Some(Err(_)));
                let invariants =
                    if is_lacking { Vec::new() } else { self.board.invariants_after(0) };
                let whole = |proof: Proof| {
                    simplified.original_proof(&self.board.with_invariants(&self.system, &proof))
                };
                if options.wants_invariants() && origin.words.is_none() && self.board.has_learnt() {
                    send(Event::Learnt(whole(Proof::beside(&self.system))));
                }
                say(Claim::Holds(reason, proof.map(|proof| proof.map(whole))), &properties);
                let mut knowledge = origin.knowledge.lock().unwrap_or_else(PoisonError::into_inner);
                knowledge.learn(simplified, &invariants);
            }
            Claim::Loops(trace, start) => {
                let original = simplified.original_trace(&origin.system, &trace);
                let failures = self.failures(&trace, start);
                failures
                    .iter()
                    .for_each(|&(place, _)| say(Claim::Loops(original.clone(), start), &[place]));
                if failures.is_empty() {
                    let cause = "gives a loop that does not fail".to_owned();
                    send(Event::Fault { cause, disputed: Vec::new() });
                }
            }
            Claim::Fails(trace) => {
                let mut failures = self.failures(&trace, 0);
                if failures.is_empty() {
                    let cause = "gives a trace that does not fail".to_owned();
                    send(Event::Fault { cause, disputed: Vec::new() });
                }
                failures.retain(|&(_, step)| options.depth.is_none_or(|depth| step < depth));
                failures.truncate(if options.decides_every_property() { usize::MAX } else { 1 });
                let (count, mut trimmer) = (failures.len() as u64, None);
                let budget = TRIMMING_BUDGET + (effort.spent() - answered_at.get()) / 10;
                for (place, step) in failures {
                    let inputs = trace.inputs[..=step].to_vec();
                    let mut prefix = Trace { start: trace.start.clone(), inputs };
                    if self.board.safe_steps() < step && self.system.arrays.is_empty() {
                        let trimmer =
                            trimmer.get_or_insert_with(|| Trimmer::new(&self.system, options.seed));
                        let bad = self.system.bad(place);
                        effort
                            .within(budget / count, || trimmer.trim(&mut prefix, bad, effort))
                            .ok();
                    }
                    let has_bmc =
                        matches!(options.engine, Engine::Auto | Engine::ProveProp | Engine::Bmc);
                    if options.shortest {
                        let Ok(Some(shortest)) = self.shortest(place, &prefix, effort) else {
                            continue;
                        };
                        prefix = shortest;
                    } else if has_bmc && count == 1 {
                        let shortest = effort
                            .within(SHORTENING_BUDGET, || self.shortest(place, &prefix, effort));
                        prefix = shortest.ok().flatten().flatten().unwrap_or(prefix);
                    }
                    say(Claim::Fails(simplified.original_trace(&origin.system, &prefix)), &[place]);
                }
            }
        }
    }

    /// A shortest trace in which the property fails, or `None` once it has no need of one.
    fn shortest(
        &self,
        place: PropertyId,
        trace: &Trace,
        effort: &Effort,
    ) -> Result<Option<Trace>, Stopped> {
        let earlier = self.board.safe_steps()..trace.inputs.len() - 1;
        if earlier.is_empty() {
            return Ok(Some(trace.clone()));
        }
        let board = Arc::clone(&self.board);
        let is_closed = move || board.standings()[place.0] == Standing::Closed;
        let search = || first_failure(&self.system, self.system.bad(place), earlier, effort);
        Ok(effort.unless(is_closed, search)?.map(|found| found.unwrap_or_else(|| trace.clone())))
    }

    /// Each bad signal that the trace makes true from a step on, with the first in which it does;
    /// the earliest first. Those that are closed already count only if there is no other.
    fn failures(&self, trace: &Trace, from: usize) -> Vec<(PropertyId, usize)> {
        let system = &self.system;
        let mut simulation = Simulation::new(&system.aig);
        simulation.set(system.state(), &trace.start);
        let (mut open, mut failures) = (self.open.clone(), Vec::new());
        for (step, inputs) in trace.inputs.iter().enumerate() {
            simulation.set(system.inputs.iter().copied(), inputs);
            simulation.evaluate(&system.aig);
            let failing = open
                .extract_if(.., |&mut place| step >= from && simulation.value(system.bad(place)));
            failures.extend(failing.map(|place| (place, step)));
            simulation.advance(system);
        }
        let standings = self.board.standings();
        let is_news = |&(place, _): &(PropertyId, usize)| standings[place.0] != Standing::Closed;
        if failures.iter().any(is_news) {
            failures.retain(is_news);
        }
        failures
    }
}
