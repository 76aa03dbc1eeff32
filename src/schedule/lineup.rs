//! The line-up: which workers make up each engine, with their parameters and shares of the time.
//!
//! The weights of `AUTO` were tuned on the competition sets, and those for a bounded job on the
//! SymbiYosys jobs of `docs/benchmarks.md`.

use crate::Error;
use crate::circuit::System;
use crate::engine::{
    Bmc, Generalisation, Ic3, Signals, car, fuzz, hunt, induction, live, localise, proveprop,
    random, reach, star, words,
};
use crate::options::{Engine, Options, Pushing, WorkerName as Name};
use crate::stress::shrunk;
use crate::worker::Worker;

/// How a worker deals with a target that has several properties.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Aim {
    /// It works on their disjunction, and is replaced when one of them fails.
    Goal,
    /// It reads from the board which are open, and goes on after each verdict.
    Board,
    /// The same, at a target of its own. The passes would merge away the very assertions that make
    /// the others inductive, and it is worth running even if their cones are far apart.
    Joint,
}

#[derive(Clone, Copy)]
pub(crate) struct Row {
    pub(super) name: Name,
    /// Its share of the time: as a rule, on a large system, and with a depth. With 0 it runs only on request.
    weights: [f64; 3],
    pub(super) aim: Aim,
    pub(super) worker: &'static dyn Worker,
}

const fn row(name: Name, weights: [f64; 3], aim: Aim, worker: &'static dyn Worker) -> Row {
    Row { name, weights, aim, worker }
}

/// A system of more nodes is as large as a processor. Whoever gives a depth for its induction
/// expects a proof, and gets the usual weights.
pub(super) const LARGE: usize = 50_000;

const BMC: Bmc = Bmc { stride: 1 };
// Each way to generalise solves models that the other does not, so the two differ in that too.
const IC3: Ic3 =
    Ic3 { signals: Signals::Latches, generalisation: Generalisation::Thorough, borrows: false };
const SIGNALS: Ic3 =
    Ic3 { signals: Signals::Internal, generalisation: Generalisation::Adaptive, ..IC3 };

/// Those that settle easy cases soonest come first.
#[rustfmt::skip]
const AUTO: &[Row] = &[
    //                       plain large depth
    row(Name::Kind,         [1.0,  1.0,  1.0], Aim::Joint, &induction::jointly),
    row(Name::Bmc,          [3.0,  3.0, 18.0], Aim::Board, &BMC),
    row(Name::Ic3,          [9.0,  4.5,  3.0], Aim::Goal,  &IC3),
    row(Name::Explore,      [1.2,  0.3,  0.6], Aim::Goal,  &proveprop::explore),
    row(Name::Kind,         [4.5,  1.5,  1.0], Aim::Goal,  &induction::with_simple_paths),
    row(Name::Sequences,    [1.0,  0.7,  0.5], Aim::Goal,  &star::with_sequences),
    row(Name::Sim,          [0.5,  0.3,  0.2], Aim::Board, &random::simulate),
    row(Name::Localisation, [3.0,  4.0,  1.0], Aim::Goal,  &localise::ic3_on_abstraction),
    row(Name::Ic3Signals,   [1.2,  2.0,  0.5], Aim::Goal,  &SIGNALS),
    row(Name::Car,          [2.0,  1.5,  0.3], Aim::Goal,  &car::backward_car),
    row(Name::Ic3Words,     [1.2,  0.5,  0.2], Aim::Goal,  &words::ic3_on_words),
    row(Name::Affine,       [0.6,  0.2,  0.2], Aim::Goal,  &star::with_affine_spaces),
    row(Name::Bdd,          [0.8,  0.1,  0.2], Aim::Goal,  &reach::with_bdds),
    row(Name::Hunt,         [0.3, 12.0,  0.5], Aim::Board, &hunt::hunt),
    row(Name::Fuzz,         [3.0,  3.0,  0.1], Aim::Board, &fuzz::fuzz),
    row(Name::Dive,         [0.4,  0.2,  0.2], Aim::Goal,  &proveprop::dive),
    row(Name::Pushing,      [1.0,  0.3,  0.1], Aim::Goal,  &proveprop::push),
    row(Name::BmcLoops,     [2.0,  2.0,  2.0], Aim::Goal,  &live::search_for_loops),
    row(Name::KLiveness,    [4.0,  4.0,  4.0], Aim::Goal,  &live::k_liveness),
    row(Name::Rlive,        [4.0,  4.0,  4.0], Aim::Goal,  &live::rlive),
    row(Name::SimLoops,     [0.5,  0.5,  0.5], Aim::Goal,  &live::simulate_loops),
    row(Name::ExploreLoops, [3.0,  1.0,  3.0], Aim::Goal,  &live::explore_loops),
    row(Name::Clauses,      [0.0,  0.0,  0.0], Aim::Goal,  &star::with_clauses),
];

#[rustfmt::skip]
const PROVEPROP: &[Row] = &[
    row(Name::Pushing, [2.0; 3], Aim::Goal,  &proveprop::push),
    row(Name::Bmc,     [3.0; 3], Aim::Board, &BMC),
    row(Name::Dive,    [2.0; 3], Aim::Goal,  &proveprop::dive),
    row(Name::Explore, [2.0; 3], Aim::Goal,  &proveprop::explore),
];

#[rustfmt::skip]
const DIAMETER: &[Row] = &[
    row(Name::Pushing, [1.0; 3], Aim::Goal, &proveprop::push),
    row(Name::Explore, [1.0; 3], Aim::Goal, &proveprop::explore),
    row(Name::Bdd,     [2.0; 3], Aim::Goal, &reach::with_bdds),
];

/// What a core does that has no other work, in this order, and then again with other seeds. A
/// variant runs only beside the worker of its name.
#[rustfmt::skip]
const VARIANTS: &[Row] = &[
    row(Name::Ic3,          [3.0; 3], Aim::Goal,  &Ic3 { generalisation: Generalisation::Adaptive, borrows: true, ..IC3 }),
    row(Name::Bmc,          [3.0; 3], Aim::Board, &Bmc { stride: 5 }),
    row(Name::Ic3,          [3.0; 3], Aim::Goal,  &Ic3 { borrows: true, ..IC3 }),
    row(Name::Ic3Signals,   [3.0; 3], Aim::Goal,  &Ic3 { generalisation: Generalisation::Thorough, borrows: true, ..SIGNALS }),
    row(Name::Bmc,          [3.0; 3], Aim::Board, &Bmc { stride: 20 }),
    row(Name::Rlive,        [3.0; 3], Aim::Goal,  &live::rlive),
    row(Name::Localisation, [3.0; 3], Aim::Goal,  &localise::ic3_on_abstraction),
    row(Name::Fuzz,         [1.0; 3], Aim::Board, &fuzz::fuzz),
    row(Name::Sim,          [1.0; 3], Aim::Board, &random::simulate),
    row(Name::Dive,         [1.0; 3], Aim::Goal,  &proveprop::dive),
    row(Name::Bmc,          [3.0; 3], Aim::Board, &Bmc { stride: 100 }),
];

impl Row {
    pub(super) fn weight(&self, options: &Options, system: &System) -> f64 {
        let is_large = system.aig.len() > shrunk(LARGE) || !system.arrays.is_empty();
        let column = match (options.depth, options.induction_depth) {
            (Some(_), _) => 2,
            (None, hint) => usize::from(is_large && hint.is_none()),
        };
        Some(self.weights[column]).filter(|&weight| weight > 0.0).unwrap_or(1.0)
    }

    /// It can search for ever without settling anything.
    pub(super) fn is_extra(&self) -> bool {
        matches!(self.name, Name::Sim | Name::Fuzz | Name::Dive | Name::Hunt | Name::SimLoops)
    }

    fn is_about_loops(&self) -> bool {
        matches!(
            self.name,
            Name::BmcLoops | Name::SimLoops | Name::ExploreLoops | Name::KLiveness | Name::Rlive
        )
    }

    /// It works on unrollings alone, and so sees a system's arrays.
    pub(super) fn reads_arrays(&self) -> bool {
        matches!(self.name, Name::Bmc | Name::Hunt) || self.aim == Aim::Joint
    }

    #[cfg(test)]
    pub(crate) fn of(name: Name, worker: &'static dyn Worker) -> Self {
        row(name, [1.0; 3], Aim::Goal, worker)
    }
}

/// The engine that a worker belongs to in a run with these options.
pub(crate) fn engine_of(name: Name, options: &Options) -> Engine {
    match name {
        _ if options.engine != Engine::Auto => options.engine,
        Name::Bmc | Name::Hunt | Name::BmcLoops => Engine::Bmc,
        Name::Kind => Engine::Kind,
        Name::Ic3 | Name::Ic3Signals | Name::Ic3Words | Name::Localisation | Name::Car => {
            Engine::Ic3
        }
        Name::Pushing | Name::Dive | Name::Explore | Name::ExploreLoops => Engine::ProveProp,
        Name::Sequences | Name::Clauses => Engine::ProvePropStar,
        Name::KLiveness | Name::Rlive => Engine::Ic3,
        Name::Sim | Name::Fuzz | Name::SimLoops => Engine::Sim,
        Name::Bdd | Name::Affine => Engine::Reach,
    }
}

fn named(rows: &[Row], names: &[Name]) -> Vec<Row> {
    rows.iter().filter(|row| names.contains(&row.name)).copied().collect()
}

/// The workers that the options ask for, in the order in which they start.
pub(super) fn rows(options: &Options) -> Result<Vec<Row>, Error> {
    let even = |names| named(AUTO, names).into_iter().map(|row| Row { weights: [1.0; 3], ..row });
    let rows = match options.engine {
        Engine::Auto if options.workers.is_empty() => {
            AUTO.iter().filter(|row| row.weights[0] > 0.0).copied().collect()
        }
        Engine::Auto => AUTO.to_vec(),
        Engine::ProveProp if options.pushing == Pushing::Literal => PROVEPROP[..1].to_vec(),
        Engine::ProveProp => PROVEPROP.to_vec(),
        Engine::ProvePropStar => even(&[Name::Sequences, Name::Clauses]).rev().collect(),
        Engine::Kind => even(&[Name::Bmc, Name::Kind]).collect(),
        Engine::Ic3 => named(AUTO, &[Name::Ic3, Name::KLiveness, Name::Rlive]),
        Engine::Bmc => named(AUTO, &[Name::Bmc]),
        Engine::Reach => even(&[Name::Bdd, Name::Affine]).collect(),
        Engine::Sim => even(&[Name::Sim, Name::Fuzz, Name::SimLoops]).collect(),
    };
    let is_missing = |name: &&Name| rows.iter().all(|row| row.name != **name);
    match options.workers.iter().find(is_missing) {
        Some(name) => {
            Err(Error::request(format!("the engine {} has no worker {name}", options.engine)))
        }
        None if options.workers.is_empty() => Ok(rows),
        None => Ok(named(&rows, &options.workers)),
    }
}

/// The parts of ProveProp that find the diameter.
pub(super) fn for_diameter(options: &Options) -> Vec<Row> {
    DIAMETER[..if options.pushing == Pushing::Lazy { 3 } else { 1 }].to_vec()
}

/// The rows that suit a system, at the target of joint induction or at any other.
pub(super) fn suited(rows: &[Row], system: &System, is_joint: bool) -> Vec<Row> {
    let mut rows = rows.to_vec();
    rows.retain(|row| {
        (row.aim == Aim::Joint) == is_joint && row.is_about_loops() == system.is_about_loops
    });
    if !system.arrays.is_empty() {
        rows.retain(Row::reads_arrays);
        return rows;
    }
    // Without state every worker would ask the same one question.
    if system.latches.is_empty() && rows.iter().any(|row| row.name == Name::Kind) {
        rows = named(&rows, &[Name::Kind, Name::Sim]);
    }
    rows
}

/// The variant that comes after `count` others. Bounded checking has no use for a second seed.
pub(super) fn variant(rows: &[Row], count: usize) -> Option<Row> {
    let first = named(VARIANTS, &rows.iter().map(|row| row.name).collect::<Vec<_>>());
    let seeded = first.iter().filter(|row| row.name != Name::Bmc);
    first.iter().chain(seeded.cycle()).nth(count).copied()
}
