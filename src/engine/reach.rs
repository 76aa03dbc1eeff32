//! Questions about how far a system can go, whatever its properties.

use std::sync::OnceLock;

use super::portfolio::{self, Board, Finish, Progress, Race, Verdict};
use super::{Reason, Settings, bounded};
use crate::Error;
use crate::circuit::{Lit, PropertyId, System};
use crate::sat::{Cancel, Effort};
use crate::simplify::Simplified;

const SIMPLIFICATION_BUDGET: u64 = 30_000_000;
const DEAD_END_BUDGET: u64 = 3_000_000;

/// The least number of steps that reaches every reachable state: of the whole design, or of the
/// cone of some properties and the constraints. `at_least` hears of each better lower bound.
/// `None` if the search was cancelled or gave up.
pub(crate) fn diameter(
    system: &System,
    cone_of: Option<&[PropertyId]>,
    settings: &Settings,
    cancel: &Cancel,
    at_least: &(dyn Fn(usize) + Sync),
) -> Result<Option<usize>, Error> {
    let settings = &Settings { depth: None, proofs: false, ..settings.clone() };
    let mut simplified = Simplified::for_diameter(system, cone_of);
    if settings.simplify {
        let effort = Effort::until(cancel);
        let finished = simplified.simplify_quickly(&effort).and_then(|()| {
            simplified.simplify_thoroughly(SIMPLIFICATION_BUDGET, settings.seed, &effort)
        });
        if finished.is_err() {
            return Ok(None);
        }
    }
    let fault = OnceLock::new();
    let listener = |progress| match progress {
        Progress::DiameterAtLeast(steps) => at_least(steps),
        Progress::Fault(cause) => _ = fault.set(cause),
        _ => {}
    };
    let board = &Board::default();
    let race = Race {
        system: &simplified.system,
        bad: Lit::FALSE,
        settings,
        board,
        budget: u64::MAX,
        cancel,
        listener: &listener,
        errand: None,
    };
    let finish = race.run(&portfolio::diameter_workers(settings), |_, answer| answer.verdict);
    if let Some(cause) = fault.into_inner() {
        return Err(Error::internal(cause));
    }
    match finish {
        Finish::Answered(Verdict::Holds(Reason::Diameter(steps), _)) => Ok(Some(steps)),
        Finish::Answered(Verdict::Fails(_)) => {
            Err(Error::internal("the search for the diameter finds a failure of no property"))
        }
        _ => Ok(None),
    }
}

/// The first step before `steps` that no trace includes because of the constraints, if a short
/// search finds one. Step 0 means that the constraints contradict each other.
pub(crate) fn dead_end(system: &System, steps: usize, cancel: &Cancel) -> Option<usize> {
    let cone = Simplified::cone(system, &[], false).system;
    let effort = Effort::until(cancel);
    // Constraints on inputs alone are the same in every step.
    let steps = if cone.latches.is_empty() { steps.min(1) } else { steps };
    effort.within(DEAD_END_BUDGET, || bounded::first_dead_end(&cone, steps, &effort)).ok()??
}
