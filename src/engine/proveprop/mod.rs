//! ProveProp (Goldberg, "Property Checking Without Inductive Invariants").
//!
//! A property holds if no bad state is reachable within the diameter, and the diameter is at most
//! n exactly when I_1 is redundant in ∃[I_0 ∧ I_1 ∧ T^(n+1)] (Proposition 1). Both are questions of
//! partial quantifier elimination.
//!
//! - [`literal`] is Figure 1 as printed, with `MakeStutter`, `RemNoise`, `ChkBadSt`, H and R.
//! - [`push_lazily`] is the fast path. It pushes one clause for each level, and closes the rest of
//!   a level at once ([`levels`]), with repairs on traces as plugs ([`shortcut`]).
//! - [`abstractly`] runs that on abstractions, and refines them.
//! - [`mod@dive`] searches depth first from the states that pushed clauses exclude.
//! - [`mod@explore`] is the dive with no choice left, for systems with few inputs.
//! - [`history`] turns a proof by diameter into a certificate.

mod abstractly;
mod dive;
mod explore;
mod history;
mod known;
mod levels;
mod literal;
mod path;
mod shortcut;
mod steering;
mod way;
mod window;

pub(super) use self::abstractly::push_on_abstractions;
pub(crate) use self::dive::dive;
pub(crate) use self::explore::explore;
pub(super) use self::levels::Levels;
pub(super) use self::literal::push_literally;
use super::bounded;
use crate::circuit::{Lit, Proof};
use crate::options::Pushing;
use crate::sat::Stopped;
use crate::worker::{Context, Outcome, Reach, Statistics};

/// Proofs by diameter, with the kind of pushing that the options ask for.
pub(crate) fn push(context: &Context) -> Outcome {
    match context.settings.pushing {
        // With no property, the question is the diameter of the system itself.
        Pushing::Lazy if context.goal.is_empty() => push_lazily(context),
        Pushing::Lazy => push_on_abstractions(context),
        Pushing::Literal => push_literally(context),
    }
}

/// The fast path. `ChkBadSt` is done for whole levels by Proposition 2, in a worker that runs ahead
/// of this one; what that has not covered when the diameter is found is checked here.
pub(super) fn push_lazily(context: &Context) -> Outcome {
    let mut levels = Levels::new(context.system, Lit::TRUE, context.settings, &context.effort);
    while let Some(to_new_state) = levels.push()? {
        context.diameter_at_least(levels.level());
        context.board.set_frontier(to_new_state);
        context.progress(format!("diameter at least {}", levels.level()), levels.bytes())?;
    }
    by_diameter(context, levels.level(), levels.statistics(), || levels.proof())
}

/// The answer for the context's own system, whose diameter has been found.
fn by_diameter(
    context: &Context,
    diameter: usize,
    statistics: Statistics,
    prove: impl FnOnce() -> Result<Proof, Stopped>,
) -> Outcome {
    let argument = match bounded::own_base_case(context, diameter + 1)? {
        Ok(base) => base.and_diameter(diameter, Reach::Own, (context.system, context.bad)),
        Err(answer) => return Ok(answer),
    };
    context.holds(argument, statistics, || prove().map(Ok))
}
