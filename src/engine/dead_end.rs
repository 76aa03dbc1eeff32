//! Whether the constraints end every trace, which would make a pass vacuous.

use rustc_hash::FxHashSet;

use crate::circuit::{Lit, Simulation, System, Trace};
use crate::sat::{Cancel, Effort, Formula, Start, Stopped, Unrolling};
use crate::simplify::Simplified;

/// The search comes after the verdict, so it gets no more work than a person would not notice.
const BUDGET: u64 = 3_000_000;
/// A state in which the system can stay is looked for within this many steps.
const IDLE_STEPS: usize = 16;

/// The first step before `steps` that no trace includes because of the constraints, if a short
/// search finds one. Step 0 means that the constraints contradict each other.
pub(crate) fn dead_end(system: &System, steps: usize, cancel: &Cancel) -> Option<usize> {
    let cone = Simplified::cone(system, &[], false).system;
    let effort = Effort::until(cancel);
    effort.within(BUDGET, || first_dead_end(&cone, steps, &effort)).ok()??
}

/// The first step before `end` that no trace includes, because the constraints cannot be met.
pub(crate) fn first_dead_end(
    system: &System,
    end: usize,
    effort: &Effort,
) -> Result<Option<usize>, Stopped> {
    // Constraints on inputs alone are the same in every step.
    let end = if system.latches.is_empty() { end.min(1) } else { end };
    let mut formula: Formula = Formula::new(effort);
    let mut unrolling = Unrolling::new(system, Start::Reset);
    let mut alive = vec![Lit::TRUE];
    // Doubling finds a step that is too far, and bisection then finds the first.
    let (mut reached, mut too_far) = (0, None);
    while reached < end && too_far != Some(reached + 1) {
        let steps =
            too_far.map_or((2 * reached + 1).min(end), |too_far: usize| reached.midpoint(too_far));
        while alive.len() <= steps {
            effort.spend(system.aig.len() as u64)?;
            let step = alive.len() - 1;
            let met = unrolling.all_at(&mut formula, system.constraints.iter().copied(), step);
            alive.push(formula.aig.all(met.into_iter().chain([alive[step]])));
        }
        // A step that changes nothing can be repeated for ever.
        let [before, after] =
            [steps - 1, steps].map(|step| unrolling.all_at(&mut formula, system.state(), step));
        let idles = formula.aig.all_equal(&before, &after);
        if steps <= IDLE_STEPS && formula.solve(&[alive[steps], idles])? {
            return Ok(None);
        }
        match formula.solve(&[alive[steps]])? {
            true if loops(system, &unrolling.trace(&mut formula, steps - 1)) => {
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
