//! Which workers make up each engine, and their shares of the time.

use super::scheduler::Share;
use super::{Context, Outcome};
use crate::circuit::System;
use crate::engine::{
    Engine, Pushing, Settings, bounded, ic3, induction, localise, proveprop, random, star,
};

/// One thread of a race.
#[derive(Clone, Copy)]
pub(in crate::engine) struct Worker {
    /// The engine that its answer is credited to.
    pub(in crate::engine) engine: Engine,
    pub(super) share: Share,
    pub(super) run: fn(&Context) -> Outcome,
}

pub(in crate::engine) fn worker(
    engine: Engine,
    weight: f64,
    run: fn(&Context) -> Outcome,
) -> Worker {
    Worker { engine, share: Share { weight, is_extra: false }, run }
}

/// A worker that stays small, and can search for ever without settling anything.
pub(in crate::engine) fn extra(
    engine: Engine,
    weight: f64,
    run: fn(&Context) -> Outcome,
) -> Worker {
    Worker { engine, share: Share { weight, is_extra: true }, run }
}

/// The workers of the chosen engine, in the order in which they start. The engine that won the
/// last race leads, because the properties of one design tend to be alike.
pub(in crate::engine) fn workers(
    settings: &Settings,
    system: &System,
    last_winner: Option<Engine>,
) -> Vec<Worker> {
    let mut workers = usual_workers(settings, system);
    if let Some(place) = workers.iter().position(|worker| Some(worker.engine) == last_winner) {
        workers[..=place].rotate_right(1);
    }
    workers
}

/// Those that settle easy cases soonest come first.
fn usual_workers(settings: &Settings, system: &System) -> Vec<Worker> {
    use Engine::{Auto, Bmc, Ic3, Kind, ProveProp, ProvePropStar, Sim};
    match settings.engine {
        // Without state every engine would ask the same one question.
        Auto if system.latches.is_empty() => {
            vec![worker(Kind, 1.0, induction::prove), extra(Sim, 0.1, random::simulate)]
        }
        Auto => vec![
            worker(Bmc, 3.0, bounded::search),
            worker(Ic3, 6.0, ic3::over_latches),
            worker(ProveProp, 1.2, proveprop::explore),
            worker(Kind, 3.0, induction::prove),
            worker(ProvePropStar, 1.0, star::with_sequences),
            extra(Sim, 0.3, random::simulate),
            worker(Ic3, 3.0, localise::ic3_on_abstraction),
            worker(Ic3, 1.5, ic3::over_internal_signals),
            extra(ProveProp, 0.4, proveprop::dive),
            worker(ProveProp, 0.2, pushing(settings)),
        ],
        ProveProp if settings.pushing == Pushing::Literal => {
            vec![worker(ProveProp, 1.0, pushing(settings))]
        }
        ProveProp => vec![
            worker(ProveProp, 2.0, pushing(settings)),
            worker(ProveProp, 3.0, bounded::search),
            extra(ProveProp, 2.0, proveprop::dive),
            worker(ProveProp, 2.0, proveprop::explore),
        ],
        ProvePropStar => vec![
            worker(ProvePropStar, 1.0, star::with_clauses),
            worker(ProvePropStar, 1.0, star::with_sequences),
        ],
        Ic3 => vec![worker(Ic3, 1.0, ic3::over_latches)],
        Kind => vec![worker(Kind, 1.0, bounded::search), worker(Kind, 1.0, induction::prove)],
        Bmc => vec![worker(Bmc, 1.0, bounded::search)],
        Sim => vec![extra(Sim, 1.0, random::simulate)],
    }
}

/// The parts of ProveProp that find the diameter.
pub(in crate::engine) fn diameter_workers(settings: &Settings) -> Vec<Worker> {
    let mut workers = vec![worker(Engine::ProveProp, 1.0, pushing(settings))];
    if settings.pushing == Pushing::Lazy {
        workers.push(worker(Engine::ProveProp, 1.0, proveprop::explore));
    }
    workers
}

fn pushing(settings: &Settings) -> fn(&Context) -> Outcome {
    match settings.pushing {
        Pushing::Lazy => proveprop::push_lazily,
        Pushing::Literal => proveprop::push_literally,
    }
}
