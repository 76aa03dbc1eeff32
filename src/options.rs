//! What the caller asks of a check.

use std::fmt;
use std::panic::RefUnwindSafe;
use std::path::PathBuf;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::format::{Report, Shard};
use crate::pqe::Plugs;
use crate::word::Facts;

/// An algorithm that decides properties.
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize, clap::ValueEnum,
)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Engine {
    /// All the engines together, sharing what they learn
    #[default]
    Auto,
    /// Goldberg's ProveProp: proofs by diameter, and depth-first search for bugs
    #[serde(rename = "proveprop")]
    #[value(name = "proveprop")]
    ProveProp,
    /// ProveProp from an expanded set of initial states
    #[serde(rename = "proveprop-star")]
    #[value(name = "proveprop-star")]
    ProvePropStar,
    /// IC3, also called property directed reachability
    #[value(alias = "pdr")]
    Ic3,
    /// k-induction with simple paths
    Kind,
    /// Bounded model checking
    Bmc,
    /// Random simulation and fuzzing, which can only find failures
    Sim,
    /// The reachable states as decision diagrams, or as linear equations
    Reach,
    /// Polynomials and cases on the words of a BTOR2 model, beside bounded checking
    Algebra,
}

impl fmt::Display for Engine {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let value = clap::ValueEnum::to_possible_value(self).ok_or(fmt::Error)?;
        f.pad(value.get_name())
    }
}

/// How ProveProp pushes the clauses of the initial states to later time frames.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Pushing {
    /// One clause for each level, closing the rest of the level at once
    #[default]
    Lazy,
    /// Clause by clause, as Figure 1 of the paper does
    Literal,
}

/// One algorithm within an engine. Each verdict is credited to the one that found it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, clap::ValueEnum)]
#[non_exhaustive]
pub enum WorkerName {
    /// Bounded model checking
    Bmc,
    /// k-induction
    Kind,
    /// IC3 with lemmas over latches
    #[value(alias = "pdr")]
    Ic3,
    /// IC3 with lemmas over internal signals too
    Ic3Signals,
    /// IC3 on a localisation abstraction, refined by CEGAR
    Localisation,
    /// ProveProp's proofs by diameter, closed by Proposition 1
    Pushing,
    /// ProveProp's depth-first search for bugs
    Dive,
    /// Listing every reachable state
    Explore,
    /// ProveProp* with input sequences as exclusions
    Sequences,
    /// ProveProp* with clauses as exclusions
    Clauses,
    /// Random simulation
    Sim,
    /// Backward CAR: reachable states against frames of those that may fail
    Car,
    /// Bounded checking that leaves hard steps behind, and decides only what justifies a failure
    Hunt,
    /// IC3 with lemmas about words: equalities, orders, sums and differences
    Ic3Words,
    /// For justice properties: bounded search for loops
    BmcLoops,
    /// For justice properties: random simulation that looks for loops
    SimLoops,
    /// For justice properties: lists the reachable states, and looks for a loop among them
    ExploreLoops,
    /// For justice properties: IC3 bounds how often the signals can all be true
    KLiveness,
    /// For justice properties: depth-first search for loops, with IC3 between bad states
    Rlive,
    /// The reachable states as a binary decision diagram
    Bdd,
    /// Linear equations over the data, such as a running CRC, for each state of the control
    Affine,
    /// Simulation that is guided by the coverage of the control signals
    Fuzz,
    /// Induction and listing of states on words, in which equal polynomials are merged
    Algebra,
    /// Invariants about words: guessed relations, and clauses over the design's own conditions
    Lemmas,
}

impl fmt::Display for WorkerName {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let value = clap::ValueEnum::to_possible_value(self).ok_or(fmt::Error)?;
        f.pad(value.get_name())
    }
}

/// Leave to use more than one core, as Make's job server hands it out.
pub trait Tokens: fmt::Debug + Send + Sync + RefUnwindSafe {
    /// Takes a token if one is free now.
    fn take(&self) -> bool;

    /// Gives back a token that was taken.
    fn give_back(&self);
}

/// A folder that outlasts a run. Any number of runs may use it at once.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Cache {
    /// It is made if it does not exist.
    pub folder: PathBuf,
    /// Beyond this size, the entries that were used longest ago are removed. The default is 1 GiB.
    pub max_bytes: u64,
}

impl Cache {
    /// The cache in this folder.
    pub fn new(folder: impl Into<PathBuf>) -> Self {
        Self { folder: folder.into(), max_bytes: 1 << 30 }
    }
}

/// What to check, and how. Start from the default and change fields.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// The engine. The default runs all of them.
    pub engine: Engine,
    /// Run only these workers of the engine. Empty means its usual ones.
    pub workers: Vec<WorkerName>,
    /// Look at steps 0 to `depth - 1` only.
    pub depth: Option<usize>,
    /// A hint: the properties are meant to be inductive together over this many steps.
    pub induction_depth: Option<usize>,
    /// Failures in steps 0 to `skip - 1` do not count. Constraints still bind there.
    pub skip: usize,
    /// The indices of the properties to check. Empty means all.
    pub properties: Vec<usize>,
    /// Check only this share of them.
    pub shard: Option<Shard>,
    /// Give every property its own verdict, instead of stopping at the first failure.
    pub keep_going: bool,
    /// The bad signals are goals to reach. This implies `keep_going`.
    pub cover: bool,
    /// An earlier report on the same model. What it settles is not done again.
    pub resume: Option<Report>,
    /// Say that a property holds, for ever or within the depth, only after that has been checked.
    pub certify: bool,
    /// Keep the proofs, for [`Outcome::certificate`](crate::Outcome::certificate) and
    /// [`Outcome::explanation`](crate::Outcome::explanation).
    pub keep_proofs: bool,
    /// Give each safety property that fails a shortest witness, however long that takes.
    pub shortest: bool,
    /// Hold still the inputs of each witness that do not matter to it, and say which do.
    pub still_inputs: bool,
    /// How many threads may work at once. The default is 1, with which a run repeats exactly.
    pub jobs: usize,
    /// If given, each thread at work beyond the first holds one of these.
    pub tokens: Option<Arc<dyn Tokens>>,
    /// The seed of every random choice.
    pub seed: u64,
    /// The bytes that the engines should keep within.
    pub memory: Option<u64>,
    /// Simplify the model first. On by default.
    pub simplify: bool,
    /// How ProveProp pushes clauses.
    pub pushing: Pushing,
    /// How partial quantifier elimination plugs subspaces.
    pub plugs: Plugs,
    /// Keep verdicts, safe steps, traces and lemmas here, and start from those of earlier runs.
    pub cache: Option<Cache>,
    /// Gather what the proofs rest on, for [`Outcome::helpers`](crate::Outcome::helpers). It changes no search.
    pub keep_invariants: bool,
    /// Conditions that are likely to be invariant.
    pub(crate) candidates: Vec<Arc<Facts>>,
    /// Give up after this much work.
    pub(crate) most_work: u64,
    #[cfg(test)]
    pub(crate) planted: crate::schedule::Planted,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            engine: Engine::default(),
            workers: Vec::new(),
            depth: None,
            induction_depth: None,
            skip: 0,
            properties: Vec::new(),
            shard: None,
            keep_going: false,
            cover: false,
            resume: None,
            certify: false,
            keep_proofs: false,
            shortest: false,
            still_inputs: false,
            jobs: 1,
            tokens: None,
            seed: 0,
            memory: None,
            simplify: true,
            pushing: Pushing::default(),
            plugs: Plugs::default(),
            cache: None,
            keep_invariants: false,
            candidates: Vec::new(),
            most_work: u64::MAX,
            #[cfg(test)]
            planted: crate::schedule::Planted::default(),
        }
    }
}

impl Options {
    /// The same means of search, for another question.
    pub(crate) fn means(&self) -> Self {
        let Self { jobs, seed, memory, plugs, .. } = *self;
        Self { jobs, tokens: self.tokens.clone(), seed, memory, plugs, ..Self::default() }
    }

    pub(crate) fn decides_every_property(&self) -> bool {
        self.keep_going || self.cover
    }

    /// Whether what the passes and the engines rely on is tracked.
    pub(crate) fn wants_facts(&self) -> bool {
        self.wants_proofs() || self.wants_invariants()
    }

    pub(crate) fn wants_invariants(&self) -> bool {
        self.keep_invariants || self.keep_proofs || self.cache.is_some()
    }

    pub(crate) fn wants_proofs(&self) -> bool {
        self.certify || self.keep_proofs
    }
}
