//! Bounded search for loops (Biere, Heljanko, Junttila, Latvala and Schuppan, "Linear Encodings of
//! Bounded LTL Model Checking").
//!
//! One free state stands for the start of the loop, and each step may claim to be in it.

use crate::circuit::Lit;
use crate::sat::{Formula, Start, Stopped, Unrolling};
use crate::worker::{Answer, Context, Outcome, Statistics};

pub(crate) fn search_for_loops(context: &Context) -> Outcome {
    let system = context.system;
    let mut formula: Formula = Formula::new(&context.effort);
    let mut unrolling = Unrolling::new(system, Start::Reset);
    let origin = formula.aig.leaves(system.latches.len());
    let (mut starts, mut is_in_loop, mut was_bad) = (Vec::new(), Lit::FALSE, Lit::FALSE);
    let is_at_origin = |formula: &mut Formula, state: Vec<Lit>| {
        let claim = formula.aig.leaf();
        formula.prepare(&state)?;
        for (own, &other) in state.into_iter().zip(&origin) {
            formula.add_clause(&[!claim, own, !other]);
            formula.add_clause(&[!claim, !own, other]);
        }
        Ok::<_, Stopped>(claim)
    };
    let state = unrolling.all_at(&mut formula, system.state(), 0);
    let mut claim = is_at_origin(&mut formula, state)?;
    loop {
        let step = starts.len();
        starts.push(claim);
        unrolling.constrain(&mut formula, step);
        context.effort.spend(unrolling.frame_work())?;
        is_in_loop = formula.aig.or(is_in_loop, claim);
        let bad = unrolling.at(&mut formula, context.bad, step);
        let counts = formula.aig.and(is_in_loop, bad);
        was_bad = formula.aig.or(was_bad, counts);
        let next = unrolling.all_at(&mut formula, system.next_state(), step);
        claim = is_at_origin(&mut formula, next)?;
        if formula.solve(&[was_bad, claim])? {
            let start = starts.iter().take_while(|&&claim| !formula.value(claim)).count();
            let statistics = Statistics::from([("steps-unrolled", step as u64 + 1)]);
            return Ok(Answer::loops((unrolling.trace(&mut formula, step), start), statistics));
        }
        formula.add_clause(&[!was_bad, !claim]);
        context.progress(
            format!("no loop through step {step}"),
            formula.bytes() + unrolling.bytes(),
        )?;
    }
}
