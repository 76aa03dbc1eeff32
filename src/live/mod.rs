//! Systems that stand for a model's justice properties, with one bad signal for each.
//!
//! Each keeps the model's inputs and latches first, so the way back for a trace is to drop the rest.

mod monitor;
mod safety;
mod stable;

pub(crate) use monitor::{Monitored, monitored};
pub(crate) use safety::to_safety;

use crate::circuit::{Lit, PropertyId, System};
use crate::sat::{Cancel, Effort};

/// The work for finding signals that are eventually constant, for all properties together.
const STABLE_BUDGET: u64 = 15_000_000;

/// A property to decide, and a signal that is true from some step on in each run that breaks it.
#[derive(Clone, Copy)]
pub(crate) struct Wanted {
    pub(crate) property: PropertyId,
    settled: Lit,
}

/// The properties. With `may_settle`, the system gains the gates of what is eventually constant,
/// and constraints that no failure of any of them breaks.
pub(crate) fn wanted(
    system: &mut System,
    properties: &[PropertyId],
    may_settle: bool,
) -> Vec<Wanted> {
    let (effort, budget) =
        (Effort::until(&Cancel::new()), STABLE_BUDGET / properties.len().max(1) as u64);
    let (mut wanted, mut shared) = (Vec::new(), None::<Vec<Lit>>);
    for &property in properties {
        let (settled, always) = match may_settle {
            true => stable::settled(system, property, budget, &effort),
            false => (Lit::TRUE, Vec::new()),
        };
        shared.get_or_insert_with(|| always.clone()).retain(|lit| always.contains(lit));
        wanted.push(Wanted { property, settled });
    }
    system.constraints.extend(shared.into_iter().flatten().filter(|&lit| lit != Lit::TRUE));
    wanted
}

/// Adds a latch that starts false, and has the next value that `next` makes of it. Returns both.
fn add_flag(system: &mut System, next: impl FnOnce(&mut System, Lit) -> Lit) -> (Lit, Lit) {
    let (place, flag) = (system.latches.len(), system.add_latch(Some(Lit::FALSE)));
    system.latches[place].next = next(system, flag);
    (flag, system.latches[place].next)
}
