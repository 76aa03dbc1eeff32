//! One attempt at some members of a group, and the way from its answer back to the caller's system.

use super::groups::{Group, Status};
use super::{Driver, NODES_PER_BUDGET};
use crate::circuit::{Lit, Proof, Simulation, System, Trace};
use crate::engine::portfolio::{self, Answer, Board, Errand, Finish, Progress, Race, Verdict};
use crate::engine::{Engine, Event, Reason, Statistics, bounded, induction};
use crate::sat::Stopped;
use crate::simplify::Simplified;

/// The work spent on finding a shorter trace.
const SHORTENING_BUDGET: u64 = 3_000_000;

/// Some members of a group, as a system of their own.
struct Part<'a> {
    /// For each bad signal, its member's position in the group.
    places: &'a [usize],
    simplified: Simplified,
    /// True when any of them fails.
    bad: Lit,
    board: Board,
}

impl Driver<'_> {
    /// Races the engines on these members, again after each failure, and returns those that are
    /// still open when a race ends unfinished. With an errand there is only one race.
    pub(super) fn attempt(
        &mut self,
        group: &mut Group,
        mut places: Vec<usize>,
        budget: u64,
        errand: Option<Errand>,
    ) -> Result<Vec<usize>, Stopped> {
        while !places.is_empty() {
            if self.cancel.is_cancelled() {
                return Err(Stopped);
            }
            let part = self.part(group, &places);
            if part.bad == Lit::FALSE {
                // Narrowing rewrites once more, and can finish what the passes began.
                let proof = self.proof_by_simplification(&part.simplified);
                self.report_holds(
                    group,
                    &places,
                    None,
                    Reason::Simplified,
                    Statistics::new(),
                    proof,
                );
                return Ok(Vec::new());
            }
            let (observer, properties) = (self.observer, group.properties(&places));
            let listener = |progress| match progress {
                Progress::SafeSteps(steps) => {
                    observer(Event::SafeSteps { properties: properties.clone(), steps })
                }
                Progress::Activity(engine, doing) => {
                    observer(Event::Activity { engine: Some(engine), doing })
                }
                Progress::Warning(text) => observer(Event::Warning(text)),
                Progress::Fault(cause) => {
                    observer(Event::Fault { cause, disputed: properties.clone() })
                }
                Progress::DiameterAtLeast(_) => {}
            };
            let budget = budget
                .saturating_mul(1 + (part.simplified.system.aig.len() / NODES_PER_BUDGET) as u64);
            let (settings, cancel) = (self.settings, self.cancel);
            let race = Race {
                system: &part.simplified.system,
                bad: part.bad,
                settings,
                board: &part.board,
                budget,
                cancel,
                listener: &listener,
                errand,
            };
            let workers = portfolio::workers(settings, race.system, self.last_winner);
            let finish = race.run(&workers, |engine, answer| {
                self.last_winner = Some(engine);
                self.accept(group, &part, engine, answer)
            });
            for &place in &places {
                let known = &mut group.members[place].safe_steps;
                *known = part.board.safe_steps().max(*known);
            }
            match finish {
                Finish::Answered(go_on) if errand.is_some() => return go_on.map(|()| group.open()),
                Finish::Answered(go_on) => go_on?,
                Finish::Unfinished
                    if settings.depth.is_none_or(|depth| part.board.safe_steps() < depth) =>
                {
                    break;
                }
                Finish::Unfinished | Finish::Over => self.close(group, &places, Status::Closed),
            }
            places.retain(|&place| group.members[place].status == Status::Open);
        }
        Ok(places)
    }

    fn part<'p>(&self, group: &Group, places: &'p [usize]) -> Part<'p> {
        let mut simplified = group.narrowed(places);
        let bad = simplified.system.aig.any(simplified.system.bads.clone());
        let board = Board::default();
        board.raise_safe_steps(
            places.iter().map(|&place| group.members[place].safe_steps).min().unwrap_or(0),
        );
        board.share_invariants(self.knowledge.about(&simplified));
        Part { places, simplified, bad, board }
    }

    /// Reports an answer. Stops the whole check at a failure, unless told to keep going.
    fn accept(
        &mut self,
        group: &mut Group,
        part: &Part,
        engine: Engine,
        answer: Answer,
    ) -> Result<(), Stopped> {
        let (system, statistics) = (&part.simplified.system, answer.statistics);
        match answer.verdict {
            Verdict::Holds(reason, proof) => {
                let invariants = part.board.invariants_after(0);
                let whole = |proof: Proof| {
                    part.simplified.original_proof(&part.board.with_invariants(system, &proof))
                };
                let proof = proof.map(|proof| proof.map(whole));
                self.report_holds(group, part.places, Some(engine), reason, statistics, proof);
                self.knowledge.learn(&part.simplified, &invariants);
            }
            Verdict::Fails(traces) => {
                for trace in traces {
                    let trace = self.shortened(part, trace);
                    let failures = first_failures(system, &trace);
                    if failures.is_empty() {
                        let cause = format!("a trace from {engine} does not fail");
                        (self.observer)(Event::Fault { cause, disputed: Vec::new() });
                        return Err(Stopped);
                    }
                    for (place, step) in failures {
                        let prefix = Trace {
                            start: trace.start.clone(),
                            inputs: trace.inputs[..=step].to_vec(),
                        };
                        self.report_failure(
                            group,
                            part,
                            part.places[place],
                            &prefix,
                            engine,
                            &statistics,
                        )?;
                    }
                }
            }
        }
        Ok(())
    }

    /// A shortest failing trace if that comes cheaply, for the engines that include bounded
    /// checking.
    fn shortened(&self, part: &Part, trace: Trace) -> Trace {
        let system = &part.simplified.system;
        let failures = first_failures(system, &trace);
        let (Engine::Auto | Engine::ProveProp, &[(place, step), ..]) =
            (self.settings.engine, &failures[..])
        else {
            return trace;
        };
        let earlier = part.board.safe_steps()..step;
        let alone = failures.len() == 1 || !self.settings.keep_going;
        let search =
            || bounded::first_failure(system, system.bads[place], earlier.clone(), &self.effort);
        let shorter = (alone && !earlier.is_empty())
            .then(|| self.effort.within(SHORTENING_BUDGET, search).ok()??);
        shorter.flatten().unwrap_or(trace)
    }

    fn report_failure(
        &mut self,
        group: &mut Group,
        part: &Part,
        place: usize,
        trace: &Trace,
        engine: Engine,
        statistics: &Statistics,
    ) -> Result<(), Stopped> {
        if group.members[place].status == Status::Open {
            let (property, trace) = (
                group.members[place].property,
                part.simplified.original_trace(self.original, trace),
            );
            (self.observer)(Event::Fails {
                property,
                trace,
                engine,
                statistics: statistics.clone(),
            });
            self.close(group, &[place], Status::Closed);
        }
        if self.settings.keep_going { Ok(()) } else { Err(Stopped) }
    }

    fn report_holds(
        &mut self,
        group: &mut Group,
        places: &[usize],
        engine: Option<Engine>,
        reason: Reason,
        statistics: Statistics,
        proof: Option<Result<Proof, String>>,
    ) {
        if !places.is_empty() {
            (self.observer)(Event::Holds {
                properties: group.properties(places),
                engine,
                reason,
                statistics,
                proof,
            });
            self.close(group, places, Status::Proved);
        }
    }

    fn close(&mut self, group: &mut Group, places: &[usize], status: Status) {
        for &place in places {
            self.open -= usize::from(group.members[place].status == Status::Open);
            group.members[place].status = status;
        }
    }

    fn proof_by_simplification(&self, simplified: &Simplified) -> Option<Result<Proof, String>> {
        self.settings
            .proofs
            .then(|| Ok(simplified.original_proof(&Proof::beside(&simplified.system))))
    }

    /// Reports the members whose bad signal simplification has made false.
    pub(super) fn report_simplified(&mut self, group: &mut Group) {
        let simplified = &group.simplified;
        let places: Vec<usize> = group
            .open()
            .into_iter()
            .filter(|&place| simplified.system.bads[place] == Lit::FALSE)
            .collect();
        let proof = places.first().and_then(|_| self.proof_by_simplification(simplified));
        self.report_holds(group, &places, None, Reason::Simplified, Statistics::new(), proof);
    }

    /// Proves at once all members that are inductive together, if the engine includes induction.
    pub(super) fn try_joint_induction(&mut self, group: &mut Group) -> Result<(), Stopped> {
        let open = group.open();
        if open.len() < 2 || !matches!(self.settings.engine, Engine::Auto | Engine::Kind) {
            return Ok(());
        }
        let simplified = group.narrowed(&open);
        let system = &simplified.system;
        // Enough for an easy query for each property. A hard one must not hold the others up.
        let budget =
            (1_000_000 + system.aig.len() * (100 + 10 * open.len())).min(100_000_000) as u64;
        let Some(kept) =
            self.effort.within(budget, || induction::jointly_inductive(system, &self.effort))?
        else {
            return Ok(());
        };
        let (places, bads): (Vec<usize>, Vec<Lit>) =
            (0..open.len()).filter(|&at| kept[at]).map(|at| (open[at], system.bads[at])).unzip();
        let proof = self.settings.proofs.then(|| {
            let clauses: Vec<Vec<Lit>> = bads.iter().map(|&bad| vec![!bad]).collect();
            Ok(simplified.original_proof(&Proof::of_clauses(system, &clauses)))
        });
        let statistics = Statistics::from([("induction-steps", 1)]);
        self.report_holds(
            group,
            &places,
            Some(Engine::Kind),
            Reason::Induction(1),
            statistics,
            proof,
        );
        Ok(())
    }
}

/// Each bad signal that the trace makes true, by position, with the first step in which it does;
/// the earliest first.
fn first_failures(system: &System, trace: &Trace) -> Vec<(usize, usize)> {
    let mut simulation = Simulation::new(&system.aig);
    simulation.set(system.state(), &trace.start);
    let mut open: Vec<usize> = (0..system.bads.len()).collect();
    let mut failures = Vec::new();
    for (step, inputs) in trace.inputs.iter().enumerate() {
        simulation.set(system.inputs.iter().copied(), inputs);
        simulation.evaluate(&system.aig);
        failures.extend(
            open.extract_if(.., |&mut place| simulation.value(system.bads[place]))
                .map(|place| (place, step)),
        );
        simulation.advance(system);
    }
    failures
}
