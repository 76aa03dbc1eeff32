//! Many signals as one, which is true again and again just if they all can be.
//!
//! A latch for each signal remembers that it was true. When all were, the monitor accepts, and
//! forgets them.

use super::Wanted;
use crate::circuit::{Lit, System};

pub(crate) struct Monitored {
    /// A property fails if its bad signal can be true again and again.
    pub(crate) system: System,
    /// For each property and each of its signals, whether it was true since the monitor accepted.
    pub(crate) seen: Vec<Vec<Lit>>,
}

/// With `may_forget`, an input clears the monitors too. That loses no failure, and lets a loop close
/// in its first round, but a certificate needs them to move only forwards.
pub(crate) fn monitored(mut system: System, wanted: &[Wanted], may_forget: bool) -> Monitored {
    let liveness = std::mem::take(&mut system.liveness);
    let forget = if may_forget { system.add_input() } else { Lit::FALSE };
    let mut seen = vec![Vec::new(); liveness.justice.len()];
    (system.bads, system.is_about_loops) = (vec![Lit::FALSE; seen.len()], true);
    for &Wanted { property, settled } in wanted {
        let (signals, first) = (liveness.signals(property), system.latches.len());
        let flag =
            |_| if signals.len() > 1 { system.add_latch(Some(Lit::FALSE)) } else { Lit::FALSE };
        seen[property.0] = signals.iter().map(flag).collect();
        let aig = &mut system.aig;
        let so_far: Vec<Lit> =
            signals.iter().zip(&seen[property.0]).map(|(&a, &b)| aig.or(a, b)).collect();
        let accepts = aig.all(so_far.iter().copied().chain([settled]));
        for (latch, so_far) in system.latches[first..].iter_mut().zip(so_far) {
            latch.next = aig.all([so_far, settled, !accepts, !forget]);
        }
        system.bads[property.0] = accepts;
    }
    Monitored { system, seen }
}
