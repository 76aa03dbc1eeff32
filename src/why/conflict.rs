//! The constraints that are to blame for a dead end.

use crate::circuit::{Lit, PropertyId};
use crate::format::Conflict;
use crate::model::{Model, Precision};
use crate::sat::{Effort, Formula, Start, Stopped, Unrolling};
use crate::simplify::Simplified;
use crate::{Cancel, Error, engine};

/// The first step before `steps` that no trace includes, with a minimal set of the constraints that
/// rule it out. `None` if there is no such step, or if `cancel` comes first.
///
/// # Errors
/// The model is too large to encode.
pub fn conflict(model: &Model, steps: usize, cancel: &Cancel) -> Result<Option<Conflict>, Error> {
    // As properties they stay apart. As constraints, one would be built into another.
    let (asserted, all) = (model.asserting_constraints(), model.constraints());
    let properties = Vec::from_iter((0..all.len()).map(PropertyId));
    let encoding = asserted.encode(Some(&properties), Precision::Full)?;
    let mut system = Simplified::cone(encoding.system(), &properties, false).system;
    system.constraints = system.bads.drain(..).map(|broken| !broken).collect();
    let effort = Effort::until(cancel);
    let Ok(Some(step)) = engine::first_dead_end(&system, steps, &effort) else { return Ok(None) };

    let constraints = std::mem::take(&mut system.constraints);
    let (mut formula, mut unrolling) =
        (Formula::new(&effort), Unrolling::new(&system, Start::Reset));
    let throughout = |&constraint: &Lit| {
        let each: Vec<Lit> =
            (0..=step).map(|at| unrolling.at(&mut formula, constraint, at)).collect();
        formula.aig.all(each)
    };
    let holds: Vec<Lit> = constraints.iter().map(throughout).collect();
    let blamed = |set: Vec<usize>| set.into_iter().map(|at| all[at].clone()).collect();
    Ok(minimal(&mut formula, &holds).ok().map(|set| Conflict { step, constraints: blamed(set) }))
}

/// The positions of some of the literals that cannot all hold, though any fewer of them can.
pub(super) fn minimal(formula: &mut Formula, holds: &[Lit]) -> Result<Vec<usize>, Stopped> {
    let (mut needed, mut untried) = (Vec::new(), Vec::from_iter(0..holds.len()));
    while let Some(tried) = untried.pop() {
        let others = Vec::from_iter(needed.iter().chain(&untried).map(|&at| holds[at]));
        if formula.solve(&others)? {
            needed.push(tried);
        } else {
            untried.retain(|&at| formula.needed(holds[at]));
        }
    }
    needed.reverse();
    Ok(needed)
}
