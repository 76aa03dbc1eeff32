//! ProveProp on an [abstraction](crate::engine::abstraction), whose diameter is often far smaller.
//!
//! If the abstraction has no failure within its own diameter, it has none, and nor has the system.
//! A latch keeps its reset only if a core needs that: a counter that may start anywhere adds
//! nothing to the diameter.

use super::Levels;
use crate::circuit::{Lit, Proof, PropertyId, System};
use crate::engine::abstraction::{Resets, Switched, abstracted};
use crate::engine::bounded::Stepper;
use crate::engine::ic3;
use crate::options::WorkerName;
use crate::sat::Stopped;
use crate::simplify::Simplified;
use crate::worker::{Answer, Argument, Context, Outcome, Reach};

/// Bounded checking runs this many steps ahead of twice the level. It is the cheaper search, and
/// a failure makes the diameter moot.
const LEAD: usize = 4;
/// A history with more rows times shortcuts than this can take the checker minutes. IC3 is then
/// asked for an invariant of the abstraction, for at least this long, to certify the proof instead.
const MOST_FOR_A_HISTORY: usize = 150;
const LEAST_INVARIANT_BUDGET: u64 = 500_000_000;

pub(in crate::engine) fn push_on_abstractions(context: &Context) -> Outcome {
    let mut switched = Switched::new(context, Resets::Switched);
    let mut kept = vec![false; switched.len()];
    let is_spared = kept.clone();
    for refinements in 0.. {
        let abstraction = System { bads: vec![context.bad], ..abstracted(context.system, &kept) };
        context.effort.spend(10 * abstraction.aig.len() as u64)?;
        let cone =
            Simplified::cone(&abstraction, &[PropertyId(0)], context.settings.wants_proofs());
        let steps = match decide(context, &cone.system, switched.bytes())? {
            Err(steps) => steps,
            Ok((levels, argument)) => {
                let mut statistics = levels.statistics();
                let latches = cone.system.latches.len() as u64;
                statistics.extend([("refinements", refinements), ("latches-kept", latches)]);
                return context.holds(argument, statistics, || {
                    if levels.level() * levels.shortcuts.len() > MOST_FOR_A_HISTORY {
                        let budget = LEAST_INVARIANT_BUDGET + context.effort.spent();
                        let search = || ic3::proof_on(&abstraction, context);
                        if let Some(proof) = context.effort.within(budget, search)? {
                            return Ok(Ok(proof));
                        }
                    }
                    let (mut proof, state) = (Proof::over(context.system), abstraction.state());
                    let own = cone.original_proof(&levels.proof()?);
                    proof.absorb(&own, &abstraction.inputs, &state.collect::<Vec<_>>());
                    Ok(Ok(proof))
                });
            }
        };
        if let Some(trace) = switched.refine(steps, &mut kept, &is_spared)? {
            return Ok(Answer::fails(trace, Default::default()).found_by(WorkerName::Bmc));
        }
    }
    Err(Stopped)
}

/// The closed levels of an abstraction that never fails, or else how long its shortest failure is.
fn decide<'a>(
    context: &Context,
    system: &'a System,
    other_bytes: u64,
) -> Result<Result<(Levels<'a>, Argument), usize>, Stopped> {
    let bad = system.bads[0];
    let (mut stepper, mut levels) = (Stepper::new(system, bad, &context.effort), None);
    for level in 0.. {
        let failure = stepper.failure_before(2 * level + LEAD)?;
        context.safe_before(stepper.safe.count())?;
        if let Some(trace) = failure {
            return Ok(Err(trace.inputs.len()));
        }
        let start = || Levels::new(system, Lit::TRUE, context.settings, &context.effort);
        let mut open = levels.unwrap_or_else(start);
        let latches = system.latches.len();
        let doing = format!("diameter at least {level} with {latches} latches");
        context.progress(doing, open.bytes() + other_bytes)?;
        if open.push()?.is_none() {
            let argument =
                stepper.safe.and_diameter(open.level(), Reach::Abstraction, (system, bad));
            return Ok(Ok((open, argument)));
        }
        levels = Some(open);
    }
    Err(Stopped)
}
