//! Liveness to safety (Biere, Artho and Schuppan, "Liveness Checking as Safety Checking").
//!
//! One more input saves the state, once. A property fails in the step whose next state is the saved
//! one, if all its signals have been true since.

use super::{Wanted, add_flag};
use crate::circuit::{Lit, System};

/// The system whose failures are loops: of the latches that matter, or with `is_whole` of all. Its
/// last input is first true in the step in which the loop starts.
pub(crate) fn to_safety(mut system: System, wanted: &[Wanted], is_whole: bool) -> System {
    let liveness = std::mem::take(&mut system.liveness);
    let signals = wanted.iter().flat_map(|own| liveness.signals(own.property));
    let matters = system.influence(signals.chain(system.constraints.iter().copied()));
    let mut latches = system.latches.clone();
    latches.retain(|latch| is_whole || matters[latch.lit.index()]);

    let save = system.add_input();
    let (saved, is_in_loop) = add_flag(&mut system, |system, saved| system.aig.or(saved, save));
    let (mut nexts, mut copies) = (Vec::new(), Vec::new());
    for latch in latches {
        nexts.push(latch.next);
        copies.push(add_flag(&mut system, |system, copy| system.aig.mux(saved, copy, latch.lit)).1);
    }
    let is_back = system.aig.all_equal(&nexts, &copies);
    system.bads = vec![Lit::FALSE; liveness.justice.len()];
    for &Wanted { property, settled } in wanted {
        let mut since = |signal: Lit| {
            let next = |system: &mut System, seen| {
                let now = system.aig.and(is_in_loop, signal);
                system.aig.or(seen, now)
            };
            add_flag(&mut system, next).1
        };
        let mut all = vec![is_in_loop, is_back, !since(!settled)];
        all.extend(liveness.signals(property).into_iter().map(since));
        system.bads[property.0] = system.aig.all(all);
    }
    system
}
