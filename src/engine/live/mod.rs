//! Workers on a system whose properties fail if a bad signal can be true again and again.
//!
//! A failure is a lasso. A proof has ranks: signals that never fall, one of which rises whenever
//! the bad signal is true.

mod bounded;
mod explore;
mod k_liveness;
mod rlive;
mod walk;

use rustc_hash::FxHashMap;

pub(crate) use self::bounded::search_for_loops;
pub(crate) use self::explore::explore_loops;
pub(crate) use self::k_liveness::k_liveness;
pub(crate) use self::rlive::{has_loop, rlive};
pub(crate) use self::walk::simulate_loops;
use super::frames::{Generalisation, Signals, Style};
use crate::circuit::{Lit, Simulation, System, Trace};
use crate::sat::{Effort, Stopped};

fn style(seed: u64) -> Style {
    let (signals, generalisation) = (Signals::Latches, Generalisation::Thorough);
    Style { signals, generalisation, deep: true, dead_ends: false, seed }
}

/// What a trace does.
struct Replayed {
    /// The state after it.
    end: Vec<bool>,
    /// The steps in which the bad signal is true.
    count: usize,
    /// Its shortest prefix that is a lasso, and the step in which that loop starts.
    lasso: Option<(Trace, usize)>,
}

fn replay(system: &System, bad: Lit, trace: &Trace, effort: &Effort) -> Result<Replayed, Stopped> {
    let mut simulation = Simulation::new(&system.aig);
    simulation.set(system.state(), &trace.start);
    let mut replayed = Replayed { end: trace.start.clone(), count: 0, lasso: None };
    let mut visits = FxHashMap::default();
    for (step, inputs) in trace.inputs.iter().enumerate() {
        effort.spend((system.aig.len() / 4 + system.latches.len()) as u64)?;
        visits.entry(replayed.end).or_insert((step, replayed.count));
        simulation.set(system.inputs.iter().copied(), inputs);
        simulation.evaluate(&system.aig);
        replayed.count += usize::from(simulation.value(bad));
        simulation.advance(system);
        replayed.end = simulation.lane(system.state(), 0);
        if let Some(&(start, _)) =
            visits.get(&replayed.end).filter(|(_, then)| *then < replayed.count)
        {
            let prefix =
                Trace { start: trace.start.clone(), inputs: trace.inputs[..=step].to_vec() };
            return Ok(Replayed { lasso: Some((prefix, start)), ..replayed });
        }
    }
    Ok(replayed)
}
