//! Bounded checking: whether a property can fail in step 0, 1, 2, ...
//!
//! This is the `bmc` engine, the base case of induction, and the paper's Proposition 2. There, once
//! no bad state is reachable in n steps, the side of the PQE problem that keeps I_1 has no
//! solution, so I_1 is redundant exactly when the other side has none: one SAT query.

use rustc_hash::FxHashSet;

use super::portfolio::{Answer, Context, Outcome, Verdict};
use super::{Reason, Statistics, window};
use crate::circuit::{Lit, Simulation, System, Trace};
use crate::sat::{Cadical, Effort, Focused, Formula, Solver, Start, Stopped, Unrolling};

/// The least work spent on further failures, once one has been found.
const HARVEST_BUDGET: u64 = 10_000_000;

/// A state in which the system can stay is looked for within this many steps.
const IDLE_STEPS: usize = 16;

/// An unrolling from the initial states, checked step by step.
struct Bounded<'a, S> {
    formula: Formula<S>,
    unrolling: Unrolling<'a>,
    /// The first step that has not been passed.
    step: usize,
    /// The number of steps whose constraints are in the formula.
    constrained: usize,
}

/// Looks for a failure at every depth, shortest first.
pub(super) fn search(context: &Context) -> Outcome {
    check_before(context, usize::MAX)?.ok_or(Stopped)
}

/// The answer that steps 0 to `end - 1` give, or `None` if they are merely safe.
pub(super) fn check_before(context: &Context, end: usize) -> Result<Option<Answer>, Stopped> {
    let mut bounded = Bounded::<Cadical>::new(context.system, &context.effort);
    while context.bad != Lit::FALSE && context.board.safe_steps() < end {
        let step = bounded.step;
        let statistics = || Statistics::from([("steps-unrolled", step as u64 + 1)]);
        let bad = bounded.signal(context.bad)?;
        if step >= context.board.safe_steps() {
            if bounded.formula.solve(&[bad])? {
                let traces = bounded.harvest(context)?;
                return Ok(Some(Answer {
                    verdict: Verdict::Fails(traces),
                    statistics: statistics(),
                }));
            }
            if !context.system.constraints.is_empty()
                && !bounded.formula.needed(bad)
                && !bounded.formula.solve(&[])?
            {
                let prove = || {
                    Ok(Ok(window::proof(context.system, !context.bad, step, window::Kind::DeadEnd)))
                };
                return context.holds(Reason::DeadEnd(step), statistics(), prove).map(Some);
            }
            context.safe_before(step + 1)?;
        }
        bounded.pass(bad);
        if step < 200 || step.is_multiple_of(50) {
            context.progress(
                format!("no failure through step {step}"),
                bounded.formula.bytes() + bounded.unrolling.bytes(),
            )?;
        }
    }
    Ok(None)
}

/// A shortest trace in which `bad` becomes true in one of the given steps. Callers give this a
/// small budget, so it uses the solver that is quick on easy queries.
pub(super) fn first_failure(
    system: &System,
    bad: Lit,
    steps: std::ops::Range<usize>,
    effort: &Effort,
) -> Result<Option<Trace>, Stopped> {
    let mut bounded = Bounded::<Focused>::new(system, effort);
    for step in 0..steps.end {
        let bad = bounded.signal(bad)?;
        if step >= steps.start && bounded.formula.solve(&[bad])? {
            return Ok(Some(bounded.trace()));
        }
        bounded.pass(bad);
    }
    Ok(None)
}

/// The first step before `end` that no trace includes, because the constraints cannot be met.
pub(super) fn first_dead_end(
    system: &System,
    end: usize,
    effort: &Effort,
) -> Result<Option<usize>, Stopped> {
    let mut bounded = Bounded::<Cadical>::new(system, effort);
    let mut alive = vec![Lit::TRUE];
    // Doubling finds a step that is too far, and bisection then finds the first.
    let (mut reached, mut too_far) = (0, None);
    while reached < end && too_far != Some(reached + 1) {
        let steps =
            too_far.map_or((2 * reached + 1).min(end), |too_far: usize| reached.midpoint(too_far));
        while alive.len() <= steps {
            effort.spend(system.aig.len() as u64)?;
            let step = alive.len() - 1;
            let met = bounded.unrolling.all_at(
                &mut bounded.formula,
                system.constraints.iter().copied(),
                step,
            );
            alive.push(bounded.formula.aig.all(met.into_iter().chain([alive[step]])));
        }
        // A step that changes nothing can be repeated for ever.
        let [before, after] = [steps - 1, steps]
            .map(|step| bounded.unrolling.all_at(&mut bounded.formula, system.state(), step));
        let idles = bounded.formula.aig.all_equal(&before, &after);
        if steps <= IDLE_STEPS && bounded.formula.solve(&[alive[steps], idles])? {
            return Ok(None);
        }
        match bounded.formula.solve(&[alive[steps]])? {
            true if loops(system, &bounded.unrolling.trace(&mut bounded.formula, steps - 1)) => {
                return Ok(None);
            }
            true => reached = steps,
            false => too_far = Some(steps),
        }
    }
    Ok(too_far.map(|_| reached))
}

/// Whether the trace comes back to one of its states, and so could go on for ever.
fn loops(system: &System, trace: &Trace) -> bool {
    let mut simulation = Simulation::new(&system.aig);
    simulation.set(system.state(), &trace.start);
    let mut seen = FxHashSet::from_iter([trace.start.clone()]);
    trace.inputs.iter().any(|inputs| {
        simulation.set(system.inputs.iter().copied(), inputs);
        simulation.evaluate(&system.aig);
        simulation.advance(system);
        !seen.insert(system.state().map(|latch| simulation.value(latch)).collect())
    })
}

impl<'a, S: Solver> Bounded<'a, S> {
    fn new(system: &'a System, effort: &Effort) -> Self {
        Self {
            formula: Formula::new(effort),
            unrolling: Unrolling::new(system, Start::Reset),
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
    fn pass(&mut self, bad: Lit) {
        self.formula.add_clause(&[!bad]);
        self.step += 1;
    }

    fn trace(&mut self) -> Trace {
        self.unrolling.trace(&mut self.formula, self.step)
    }

    /// The trace just found and, if every property needs a verdict, those for other properties
    /// that come cheaply from the same unrolling.
    fn harvest(&mut self, context: &Context) -> Result<Vec<Trace>, Stopped> {
        let mut traces = vec![self.trace()];
        let mut open =
            if context.settings.keep_going { context.system.bads.clone() } else { Vec::new() };
        loop {
            open.retain(|&bad| {
                let bad = self.unrolling.at(&mut self.formula, bad, self.step);
                !self.formula.value(bad)
            });
            let budget = HARVEST_BUDGET.max(context.effort.spent() / 8);
            match context.effort.within(budget, || self.next_failure(&open, context.depth()))? {
                Some(true) => traces.push(self.trace()),
                _ => return Ok(traces),
            }
        }
    }

    fn next_failure(&mut self, bads: &[Lit], end: usize) -> Result<bool, Stopped> {
        while !bads.is_empty() && self.step < end {
            let signals =
                bads.iter().map(|&bad| self.signal(bad)).collect::<Result<Vec<_>, _>>()?;
            let bad = self.formula.aig.any(signals);
            if self.formula.solve(&[bad])? {
                return Ok(true);
            }
            self.pass(bad);
        }
        Ok(false)
    }
}
