//! Bounded checking: whether a property can fail in step 0, 1, 2, ...
//!
//! This is the `bmc` engine, the base case of induction, and the paper's Proposition 2. There, once
//! no bad state is reachable in n steps, the side of the PQE problem that keeps I_1 has no
//! solution, so I_1 is redundant exactly when the other side has none: one SAT query.

use std::ops::Range;

use super::window;
use crate::circuit::{Lit, PropertyId, Span, System, Trace};
use crate::options::WorkerName;
use crate::sat::{Cadical, Effort, Focused, Formula, Peers, Solver, Start, Stopped, Unrolling};
use crate::simplify::GrowingFraig;
use crate::stress::{self, Mechanism, shrunk};
use crate::worker::{Answer, Context, Outcome, SafeSteps, Standing, Statistics, Worker};

/// A dead end that a refutation has run into shows at once. A solution may take long, and is of no use.
const DEAD_END_BUDGET: u64 = 100_000;

/// Cut points pay on a design as large as a processor, and where no failure is expected: one is
/// believed only once most of them are given up.
const LEAST_NODES_FOR_CUTS: usize = 20_000;
/// The same where the memories take no nodes.
const LEAST_NODES_WITH_ARRAYS: usize = 2_000;
/// The least work after which a query pauses for fraiging.
const QUERY_BUDGET: u64 = 10_000_000;

/// Bounded model checking (Biere, Cimatti, Clarke and Zhu) of all open properties in one unrolling.
pub(crate) struct Bmc {
    /// How many steps one query covers. With 1, each trace is a shortest one.
    pub(crate) stride: usize,
}

impl Worker for Bmc {
    fn run(&self, context: &Context) -> Outcome {
        let mut bounded = Bounded::suited(context);
        loop {
            context.report(bounded.answer(context, usize::MAX, self.stride)?.ok_or(Stopped)?)?;
        }
    }
}

/// An unrolling from the initial states.
struct Bounded<'a, S> {
    system: &'a System,
    formula: Formula<S>,
    unrolling: Unrolling<'a>,
    /// `None` with cut points: merges would tie what is cut off to the rest.
    fraig: Option<GrowingFraig>,
    /// The first step that has not been passed.
    step: usize,
    /// The number of steps whose constraints are in the formula.
    constrained: usize,
}

/// Bounded checking of one signal, a few steps at a time.
pub(super) struct Stepper<'a> {
    bounded: Bounded<'a, Cadical>,
    bad: Lit,
    pub(super) safe: SafeSteps<'a>,
}

impl<'a> Stepper<'a> {
    pub(super) fn new(system: &'a System, bad: Lit, effort: &Effort) -> Self {
        let bounded = Bounded::new(system, Formula::new(effort));
        Self { bounded, bad, safe: SafeSteps::none(system, bad) }
    }

    /// A shortest failure, if it lies before step `end`.
    pub(super) fn failure_before(&mut self, end: usize) -> Result<Option<Trace>, Stopped> {
        for step in self.safe.count()..end {
            if let Some(trace) = self.bounded.first_failure(self.bad, step..step + 1)? {
                return Ok(Some(trace));
            }
            self.safe.add(step);
        }
        Ok(None)
    }
}

/// The open properties in one step, which other tasks may settle first.
struct Step<'a> {
    context: &'a Context<'a>,
    open: &'a [PropertyId],
    step: usize,
}

impl Peers for Step<'_> {
    fn is_open(&self, goal: usize) -> bool {
        self.context.board.standings()[self.open[goal].0] == Standing::Open
    }

    fn tell_refuted(&self, goal: usize) {
        self.context.one_safe_before(self.open[goal], self.step + 1);
    }
}

/// The safe steps that an argument rests on, or else the answer that those steps give.
pub(super) type Base<'a> = Result<SafeSteps<'a>, Answer>;

/// Steps 0 to `end - 1` of the model, for all that is open. The task ends if they go beyond the
/// depth, since the steps within it are then known to be safe, and nothing more is asked.
pub(super) fn base_case(context: &Context, end: usize) -> Result<Base<'static>, Stopped> {
    if end > context.depth() {
        stress::note(Mechanism::InductionBeyondDepth);
    }
    if let Some(answer) = answer_before(context, end)? {
        return Ok(Err(answer));
    }
    let base = context.board.base();
    if base.count() < end {
        return Err(context.effort.stop());
    }
    Ok(Ok(base))
}

/// The same steps of the context's own system, which may be an abstraction that fails in them.
pub(super) fn own_base_case<'a>(context: &Context<'a>, end: usize) -> Result<Base<'a>, Stopped> {
    if let Some(answer) = answer_before(context, end)? {
        return Ok(Err(answer));
    }
    let mut stepper = Stepper::new(context.system, context.bad, &context.effort);
    Ok(match stepper.failure_before(end)? {
        Some(trace) => Err(Answer::fails(trace, Statistics::new()).found_by(WorkerName::Bmc)),
        None => Ok(stepper.safe),
    })
}

/// `None` is no proof of anything: the search also ends at the depth, and when nothing is open.
fn answer_before(context: &Context, end: usize) -> Result<Option<Answer>, Stopped> {
    if context.board.safe_steps() >= end {
        return Ok(None);
    }
    Bounded::suited(context).answer(context, end, 1)
}

/// A shortest trace in which `bad` becomes true in one of the given steps. Callers give this a
/// small budget, so it uses the solver that is quick on easy queries.
pub(crate) fn first_failure(
    system: &System,
    bad: Lit,
    steps: Range<usize>,
    effort: &Effort,
) -> Result<Option<Trace>, Stopped> {
    Bounded::new(system, Formula::<Focused>::new(effort)).first_failure(bad, steps)
}

impl<'a> Bounded<'a, Cadical> {
    /// Whoever gives a depth, for the check or for induction, expects no failure within it.
    fn suited(context: &Context<'a>) -> Self {
        let Context { system, settings, effort, .. } = context;
        let least =
            if system.arrays.is_empty() { LEAST_NODES_FOR_CUTS } else { LEAST_NODES_WITH_ARRAYS };
        let mut bounded = match (settings.depth, settings.induction_depth) {
            (None, None) => return Self::new(system, Formula::new(effort)),
            (Some(_), _) if system.aig.len() >= shrunk(least) => {
                let plain = Self::new(system, Formula::with_cuts(effort));
                Self { unrolling: plain.unrolling.with_cuts(), fraig: None, ..plain }
            }
            _ => Self::new(system, Formula::for_assertions(effort)),
        };
        context.invite_help(&mut bounded.formula);
        bounded
    }
}

impl<'a, S: Solver> Bounded<'a, S> {
    fn new(system: &'a System, formula: Formula<S>) -> Self {
        Self {
            system,
            formula,
            unrolling: Unrolling::new(system, Start::Reset),
            fraig: Some(GrowingFraig::new()),
            step: 0,
            constrained: 0,
        }
    }

    /// A signal in the present step, whose constraints are required from now on.
    fn signal(&mut self, signal: Lit) -> Result<Lit, Stopped> {
        if self.constrained == self.step {
            self.constrained += 1;
            self.formula.pay()?;
            self.unrolling.constrain(&mut self.formula, self.step);
            self.formula.effort().spend(self.unrolling.frame_work())?;
        }
        Ok(self.unrolling.at(&mut self.formula, signal, self.step))
    }

    /// Moves on from a step in which `bad` cannot be true.
    fn pass(&mut self, bad: Lit) -> Result<(), Stopped> {
        self.formula.prepare(&[bad])?;
        self.formula.require(!bad);
        self.step += 1;
        Ok(())
    }

    fn first_failure(&mut self, bad: Lit, steps: Range<usize>) -> Result<Option<Trace>, Stopped> {
        for step in self.step..steps.end {
            let bad = self.signal(bad)?;
            if step >= steps.start && self.formula.solve(&[bad])? {
                return Ok(Some(self.unrolling.trace(&mut self.formula, step)));
            }
            self.pass(bad)?;
        }
        Ok(None)
    }

    /// Goes on until it has an answer, or the board has reached `end` or the depth.
    fn answer(
        &mut self,
        context: &Context,
        end: usize,
        stride: usize,
    ) -> Result<Option<Answer>, Stopped> {
        loop {
            let (step, safe) = (self.step, context.board.safe_steps());
            let open = context.board.those(Standing::Open);
            if safe >= end.min(context.depth()) || open.is_empty() {
                return Ok(None);
            }
            let bads = self.signals(&open)?;
            let bad = self.formula.aig.any(bads.iter().copied());
            if step >= safe {
                let statistics = Statistics::from([("steps-unrolled", step as u64 + 1)]);
                let steps = step.saturating_add(stride).min(end).min(context.depth());
                let ahead = self.ahead(bad, &open, steps)?;
                let any = self.formula.aig.any(ahead.iter().copied());
                let goals = if ahead.len() == 1 { &bads[..] } else { &[any] };
                let peers = (ahead.len() == 1).then_some(Step { context, open: &open, step });
                let is_moot = context.board.watch_safe_steps(steps);
                let Some(can_fail) = self.can_fail(goals, &peers, is_moot)? else {
                    stress::note(Mechanism::MootQuery);
                    continue;
                };
                if can_fail {
                    let last =
                        step + ahead.iter().take_while(|&&bad| !self.formula.value(bad)).count();
                    let trace = self.unrolling.trace(&mut self.formula, last);
                    return Ok(Some(Answer::fails(trace, statistics).found_by(WorkerName::Bmc)));
                }
                if !self.system.constraints.is_empty()
                    && !self.formula.needed(any)
                    && context.effort.within(DEAD_END_BUDGET, || self.formula.solve(&[]))?
                        == Some(false)
                {
                    let answer = self.dead_end(context, &open, statistics)?;
                    return Ok(Some(answer.found_by(WorkerName::Bmc)));
                }
                context.safe_before(steps)?;
            }
            // One that was closed in the meantime may not have been refuted.
            let standings = context.board.standings();
            let passed =
                open.iter().zip(bads).filter(|(own, _)| standings[own.0] != Standing::Closed);
            let bad = self.formula.aig.any(passed.map(|(_, bad)| bad));
            self.pass(bad)?;
            if step < 200 || step.is_multiple_of(50) {
                let bytes = self.formula.bytes() + self.unrolling.bytes();
                context.progress(format!("no failure through step {step}"), bytes)?;
            }
        }
    }

    /// Whether any of the goals can be true, or `None` once another worker has shown that they
    /// cannot. A hard query is broken off for fraiging, ever less often.
    fn can_fail(
        &mut self,
        goals: &[Lit],
        peers: &impl Peers,
        is_moot: impl Fn() -> bool + Clone + 'static,
    ) -> Result<Option<bool>, Stopped> {
        let Self { formula, fraig, .. } = self;
        let effort = formula.effort().clone();
        let query = |formula: &mut Formula<S>| {
            effort.unless(is_moot.clone(), || formula.solve_any(Lit::TRUE, goals, peers))
        };
        let Some(fraig) = fraig else { return query(formula) };
        loop {
            fraig.sweep(formula)?;
            let budget = shrunk(QUERY_BUDGET).max(3 * effort.spent());
            if let Some(answer) = effort.within(budget, || query(formula))? {
                return Ok(answer);
            }
        }
    }

    fn signals(&mut self, properties: &[PropertyId]) -> Result<Vec<Lit>, Stopped> {
        properties.iter().map(|&property| self.signal(self.system.bad(property))).collect()
    }

    /// For each step from the present one up to `end - 1`, whether a trace fails in it. The
    /// constraints of a later step do not bind one that fails earlier.
    fn ahead(&mut self, now: Lit, open: &[PropertyId], end: usize) -> Result<Vec<Lit>, Stopped> {
        let Self { system, formula, unrolling, .. } = self;
        let (mut fails, mut alive) = (vec![now], Lit::TRUE);
        for step in self.step + 1..end {
            formula.effort().spend(unrolling.frame_work())?;
            let met = unrolling.all_at(formula, system.constraints.iter().copied(), step);
            let bads = unrolling.all_at(formula, open.iter().map(|&own| system.bad(own)), step);
            alive = formula.aig.all(met.into_iter().chain([alive]));
            let bad = formula.aig.any(bads);
            fails.push(formula.aig.and(alive, bad));
        }
        Ok(fails)
    }

    /// No trace reaches the present step, and none fails before it.
    fn dead_end(&self, context: &Context, open: &[PropertyId], statistics: Statistics) -> Outcome {
        context.holds(context.board.base().and_dead_end(self.step, open), statistics, || {
            let good = open.iter().map(|&own| vec![!self.system.bad(own)]).collect();
            Ok(Ok(window::proof(context, good, Span::DeadEnd(self.step))))
        })
    }
}
