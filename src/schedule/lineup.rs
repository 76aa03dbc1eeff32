//! The line-up: which workers make up each engine, with their parameters and shares of the time.
//!
//! The weights of `AUTO` were tuned on the competition sets, and those for a bounded job on the
//! SymbiYosys jobs of `docs/benchmarks.md`.

use self::Trait::*;
use super::policy::{LARGE, Tier};
use crate::circuit::System;
use crate::engine::{
    Bmc, Generalisation, Ic3, Signals, car, fuzz, hunt, induction, live, localise, proveprop,
    random, reach, star, words,
};
use crate::options::{Engine, Options, Pushing, WorkerName as Name};
use crate::stress::shrunk;
use crate::worker::Worker;
use crate::{Error, algebra, lemmas};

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
    /// The same, on the model's words.
    Words,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Trait {
    /// It can search for ever without settling anything.
    Endless,
    /// It works on unrollings alone, and so sees a system's arrays.
    ReadsArrays,
    /// It is for systems about loops, and for no others.
    Loops,
    /// On a system without state, where all would ask the same one question, only these run.
    Stateless,
    /// Another seed changes nothing for it.
    Seedless,
    /// `auto` solves as much without it, and runs it only if it is named.
    OnRequest,
}

#[derive(Clone, Copy)]
pub(crate) struct Row {
    pub(super) name: Name,
    /// What a report calls its engine, under `auto`.
    engine: Engine,
    /// Its share of the time: as a rule, on a large system, and with a depth.
    weights: [f64; 3],
    pub(super) aim: Aim,
    pub(super) worker: &'static dyn Worker,
    traits: &'static [Trait],
}

const fn row(
    name: Name,
    engine: Engine,
    weights: [f64; 3],
    aim: Aim,
    worker: &'static dyn Worker,
    traits: &'static [Trait],
) -> Row {
    Row { name, engine, weights, aim, worker, traits }
}

// Each way to generalise solves models that the other does not, so the two differ in that too.
const IC3: Ic3 =
    Ic3 { signals: Signals::Latches, generalisation: Generalisation::Thorough, borrows: false };
const SIGNALS: Ic3 =
    Ic3 { signals: Signals::Internal, generalisation: Generalisation::Adaptive, ..IC3 };

/// Those that settle easy cases soonest come first.
#[rustfmt::skip]
const AUTO: &[Row] = &[
    //                                             plain large depth
    row(Name::Kind,         Engine::Kind,          [1.0,  1.0,  1.0], Aim::Joint, &induction::jointly,            &[ReadsArrays, Stateless]),
    row(Name::Bmc,          Engine::Bmc,           [3.0,  3.0, 18.0], Aim::Board, &Bmc { stride: 1 },             &[ReadsArrays, Seedless]),
    row(Name::Ic3,          Engine::Ic3,           [9.0,  4.5,  3.0], Aim::Goal,  &IC3,                           &[]),
    row(Name::Explore,      Engine::ProveProp,     [1.2,  0.3,  0.6], Aim::Goal,  &proveprop::explore,            &[]),
    row(Name::Kind,         Engine::Kind,          [4.5,  1.5,  1.0], Aim::Goal,  &induction::with_simple_paths,  &[Stateless]),
    row(Name::Sequences,    Engine::ProvePropStar, [1.0,  0.7,  0.5], Aim::Goal,  &star::with_sequences,          &[]),
    row(Name::Sim,          Engine::Sim,           [0.5,  0.3,  0.2], Aim::Board, &random::simulate,              &[Endless, Stateless]),
    row(Name::Localisation, Engine::Ic3,           [3.0,  4.0,  1.0], Aim::Goal,  &localise::ic3_on_abstraction,  &[]),
    row(Name::Ic3Signals,   Engine::Ic3,           [1.2,  2.0,  0.5], Aim::Goal,  &SIGNALS,                       &[OnRequest]),
    row(Name::Car,          Engine::Ic3,           [2.0,  1.5,  0.3], Aim::Goal,  &car::backward_car,             &[]),
    row(Name::Ic3Words,     Engine::Ic3,           [1.2,  0.5,  0.2], Aim::Goal,  &words::ic3_on_words,           &[]),
    row(Name::Affine,       Engine::Reach,         [0.6,  0.2,  0.2], Aim::Goal,  &star::with_affine_spaces,      &[]),
    row(Name::Bdd,          Engine::Reach,         [0.8,  0.1,  0.2], Aim::Goal,  &reach::with_bdds,              &[OnRequest]),
    row(Name::Hunt,         Engine::Bmc,           [0.3, 12.0,  0.5], Aim::Board, &hunt::hunt,                    &[Endless, ReadsArrays]),
    row(Name::Fuzz,         Engine::Sim,           [3.0,  3.0,  0.1], Aim::Board, &fuzz::fuzz,                    &[Endless]),
    row(Name::Dive,         Engine::ProveProp,     [0.4,  0.2,  0.2], Aim::Goal,  &proveprop::dive,               &[Endless]),
    row(Name::Pushing,      Engine::ProveProp,     [1.0,  0.3,  0.1], Aim::Goal,  &proveprop::push,               &[]),
    row(Name::BmcLoops,     Engine::Bmc,           [2.0,  2.0,  2.0], Aim::Goal,  &live::search_for_loops,        &[Loops, OnRequest]),
    row(Name::KLiveness,    Engine::Ic3,           [4.0,  4.0,  4.0], Aim::Goal,  &live::k_liveness,              &[Loops]),
    row(Name::Rlive,        Engine::Ic3,           [4.0,  4.0,  4.0], Aim::Goal,  &live::rlive,                   &[Loops, OnRequest]),
    row(Name::SimLoops,     Engine::Sim,           [0.5,  0.5,  0.5], Aim::Goal,  &live::simulate_loops,          &[Loops, Endless]),
    row(Name::ExploreLoops, Engine::ProveProp,     [3.0,  1.0,  3.0], Aim::Goal,  &live::explore_loops,           &[Loops]),
    row(Name::Algebra,      Engine::Algebra,       [1.0,  1.0,  1.0], Aim::Words, &algebra::prove,                &[]),
    row(Name::Lemmas,       Engine::Kind,          [1.0,  1.0,  1.0], Aim::Words, &lemmas::find,                  &[]),
    row(Name::Clauses,      Engine::ProvePropStar, [1.0,  1.0,  1.0], Aim::Goal,  &star::with_clauses,            &[OnRequest]),
];

/// Workers of `AUTO`, with other weights.
const PROVEPROP: &[(Name, f64)] =
    &[(Name::Pushing, 2.0), (Name::Bmc, 3.0), (Name::Dive, 2.0), (Name::Explore, 2.0)];
const DIAMETER: &[(Name, f64)] = &[(Name::Pushing, 1.0), (Name::Explore, 1.0), (Name::Bdd, 2.0)];

/// What a core does that has no other work, in this order, and then again with other seeds. A
/// variant runs only beside the worker of its name.
#[rustfmt::skip]
const VARIANTS: &[(Name, f64, &dyn Worker)] = &[
    (Name::Ic3,          3.0, &Ic3 { generalisation: Generalisation::Adaptive, borrows: true, ..IC3 }),
    (Name::Bmc,          3.0, &Bmc { stride: 5 }),
    (Name::Ic3,          3.0, &Ic3 { borrows: true, ..IC3 }),
    (Name::Ic3Signals,   3.0, &Ic3 { generalisation: Generalisation::Thorough, borrows: true, ..SIGNALS }),
    (Name::Bmc,          3.0, &Bmc { stride: 20 }),
    (Name::Rlive,        3.0, &live::rlive),
    (Name::Localisation, 3.0, &localise::ic3_on_abstraction),
    (Name::Fuzz,         1.0, &fuzz::fuzz),
    (Name::Sim,          1.0, &random::simulate),
    (Name::Dive,         1.0, &proveprop::dive),
    (Name::Bmc,          3.0, &Bmc { stride: 100 }),
];

impl Row {
    /// Whoever gives a depth for the induction of a large system expects a proof, and gets the usual weights.
    pub(super) fn weight(&self, options: &Options, system: &System) -> f64 {
        let is_large = system.aig.len() > shrunk(LARGE) || !system.arrays.is_empty();
        let column = match (options.depth, options.induction_depth) {
            (Some(_), _) => 2,
            (None, hint) => usize::from(is_large && hint.is_none()),
        };
        self.weights[column]
    }

    pub(super) fn has(&self, wanted: Trait) -> bool {
        self.traits.contains(&wanted)
    }

    /// The row of `AUTO` with this name, with one weight for all systems.
    fn weighted(name: Name, weight: f64) -> Self {
        let row = AUTO.iter().find(|row| row.name == name).expect("every worker has a row");
        Self { weights: [weight; 3], ..*row }
    }

    #[cfg(test)]
    pub(crate) fn of(name: Name, worker: &'static dyn Worker) -> Self {
        Self { aim: Aim::Goal, worker, ..Self::weighted(name, 1.0) }
    }
}

/// The engine that a worker belongs to in a run with these options.
pub(crate) fn engine_of(name: Name, options: &Options) -> Engine {
    if options.engine == Engine::Auto { Row::weighted(name, 1.0).engine } else { options.engine }
}

fn weighted(names: &[(Name, f64)]) -> Vec<Row> {
    names.iter().map(|&(name, weight)| Row::weighted(name, weight)).collect()
}

fn named(rows: &[Row], names: &[Name]) -> Vec<Row> {
    rows.iter().filter(|row| names.contains(&row.name)).copied().collect()
}

/// The workers that the options ask for, in the order in which they start.
pub(super) fn rows(options: &Options) -> Result<Vec<Row>, Error> {
    let even = |names| named(AUTO, names).into_iter().map(|row| Row { weights: [1.0; 3], ..row });
    let rows = match options.engine {
        Engine::Auto if options.workers.is_empty() => {
            AUTO.iter().filter(|row| !row.has(OnRequest)).copied().collect()
        }
        Engine::Auto => AUTO.to_vec(),
        Engine::ProveProp if options.pushing == Pushing::Literal => weighted(&PROVEPROP[..1]),
        Engine::ProveProp => weighted(PROVEPROP),
        Engine::ProvePropStar => even(&[Name::Sequences, Name::Clauses]).rev().collect(),
        Engine::Kind => even(&[Name::Bmc, Name::Kind]).collect(),
        Engine::Ic3 => named(AUTO, &[Name::Ic3, Name::KLiveness, Name::Rlive]),
        Engine::Bmc => named(AUTO, &[Name::Bmc]),
        Engine::Reach => even(&[Name::Bdd, Name::Affine]).collect(),
        Engine::Algebra => named(AUTO, &[Name::Algebra, Name::Bmc]),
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
    weighted(&DIAMETER[..if options.pushing == Pushing::Lazy { 3 } else { 1 }])
}

/// The rows that suit a system, at a target of this tier.
pub(super) fn suited(rows: &[Row], system: &System, tier: Tier) -> Vec<Row> {
    let is_at_home = |row: &Row| match row.aim {
        Aim::Joint => tier == Tier::Induction,
        Aim::Words => tier == Tier::Words,
        Aim::Goal | Aim::Board => ![Tier::Induction, Tier::Words].contains(&tier),
    };
    let mut rows = rows.to_vec();
    rows.retain(|row| is_at_home(row) && row.has(Loops) == system.is_about_loops);
    if !system.arrays.is_empty() {
        rows.retain(|row| row.has(ReadsArrays));
        return rows;
    }
    if system.latches.is_empty() && rows.iter().any(|row| row.has(Stateless) && !row.has(Endless)) {
        rows.retain(|row| row.has(Stateless));
    }
    rows
}

/// The variant that comes after `count` others.
pub(super) fn variant(rows: &[Row], count: usize) -> Option<Row> {
    let beside = VARIANTS.iter().filter(|(name, ..)| rows.iter().any(|row| row.name == *name));
    let row = |&(name, weight, worker)| Row { worker, ..Row::weighted(name, weight) };
    let first = Vec::from_iter(beside.map(row));
    let seeded = first.iter().filter(|row| !row.has(Seedless));
    first.iter().chain(seeded.cycle()).nth(count).copied()
}
