//! Bounded checking that only hunts for a failure, and leaves a hard step behind.
//!
//! The last safe step is often far harder to refute than the next is to satisfy, and the time to a
//! solution has a heavy tail. So each step gets a budget, and after a few that ran out of it the
//! search starts again with more, and with other decisions. A trace need not be a shortest one.
//! The first attempt is on narrowed words, with which an address soon comes again.

use crate::circuit::System;
use crate::sat::{Formula, Justifying, Start, Stopped, Unrolling};
use crate::stress::shrunk;
use crate::worker::{Answer, Context, Milestone, Outcome, Standing, Statistics};

/// A step's first budget for each variable of the formula: some ten passes over it.
const WORK_PER_VARIABLE: u64 = 160;
const LEAST_BUDGET: u64 = 3_000_000;
/// The hard steps that the first attempts leave behind, or fewer if the formula grows by half.
const FIRST_PATIENCE: usize = 3;
/// After each so many attempts it is a step more patient.
const FIRST_ATTEMPTS: usize = 6;

/// The work for the first attempt, in which wide inputs have only so many bits of their own.
const NARROWED_BUDGET: u64 = 20_000_000;
const FREE_BITS: usize = 4;

pub(crate) fn hunt(context: &Context) -> Outcome {
    if !context.system.structure.inputs.is_empty() {
        context.effort.within(NARROWED_BUDGET, || attempt(context, 0, true))?;
    }
    (0..).try_for_each(|number| attempt(context, number, false))?;
    Err(Stopped)
}

/// That each wide input repeats its lowest bits, and so has a few values, which differ in every field.
fn narrow(
    system: &System,
    formula: &mut Formula<Justifying>,
    unrolling: &mut Unrolling,
    step: usize,
) {
    for word in &system.structure.inputs {
        let bits = unrolling.all_at(formula, word.bits.iter().copied(), step);
        for at in FREE_BITS..bits.len() {
            let repeats = formula.aig.equal(bits[at], bits[at % FREE_BITS]);
            formula.require(repeats);
        }
    }
}

fn attempt(context: &Context, number: usize, is_narrowed: bool) -> Result<(), Stopped> {
    let Context { system, board, effort, .. } = context;
    let mut formula: Formula<Justifying> = Formula::new(effort);
    formula.solver().vary(number + context.settings.seed as usize % 6);
    let (mut unrolling, mut left_behind) = (Unrolling::new(system, Start::Reset), Vec::new());
    let later = number / FIRST_ATTEMPTS;
    for step in 0..context.depth() {
        let is_told = step < 200 || step.is_multiple_of(50);
        if is_told {
            context.reach(Milestone::Hunt { step, restarts: number });
        }
        if is_narrowed {
            narrow(system, &mut formula, &mut unrolling, step);
        }
        unrolling.constrain(&mut formula, step);
        effort.spend(unrolling.frame_work())?;
        while step >= board.safe_steps() {
            let open = board.those(Standing::Open).into_iter().map(|own| system.bad(own));
            let bads = unrolling.all_at(&mut formula, open, step);
            let bad = formula.aig.any(bads);
            formula.prepare(&[bad])?;
            let budget = shrunk(LEAST_BUDGET) + WORK_PER_VARIABLE * formula.variables() as u64;
            match effort.within(budget * (3 + number as u64) / 3, || formula.solve(&[bad]))? {
                Some(true) => {
                    let statistics = Statistics::from([("steps-unrolled", step as u64 + 1)]);
                    context
                        .report(Answer::fails(unrolling.trace(&mut formula, step), statistics))?;
                    continue;
                }
                Some(false) if !is_narrowed && step <= board.safe_steps() => {
                    context.safe_before(step + 1)?
                }
                Some(false) => {}
                None => left_behind.push(formula.variables()),
            }
            break;
        }
        let has_grown =
            left_behind.first().is_some_and(|first| 2 * formula.variables() > (3 + later) * first);
        if has_grown || left_behind.len() == FIRST_PATIENCE + later {
            break;
        }
        if is_told {
            let bytes = formula.bytes() / 2 + unrolling.bytes();
            context
                .progress(format!("step {step}, with {} left behind", left_behind.len()), bytes)?;
        }
    }
    Ok(())
}
