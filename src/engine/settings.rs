//! What a caller can choose about the search.

use std::fmt;

use serde::{Deserialize, Serialize};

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
    Ic3,
    /// k-induction with simple paths
    Kind,
    /// Bounded model checking
    Bmc,
    /// Random simulation, which can only find failures
    Sim,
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

/// Which engine runs, how far it looks, and with what resources.
#[derive(Clone, Debug)]
pub(crate) struct Settings {
    pub(crate) engine: Engine,
    /// Failures count only in steps 0 to `depth - 1`.
    pub(crate) depth: Option<usize>,
    /// How many threads may run at once; at least 1.
    pub(crate) jobs: usize,
    pub(crate) seed: u64,
    /// Decide every property, instead of stopping at the first failure.
    pub(crate) keep_going: bool,
    /// Run ternary simulation, correspondence and sweeping.
    pub(crate) simplify: bool,
    pub(crate) pushing: Pushing,
    pub(crate) plugs: crate::pqe::Plugs,
    /// Build a [`Proof`](crate::circuit::Proof) for each safe verdict.
    pub(crate) proofs: bool,
    /// The bytes that the engines should keep within together, by retiring the largest.
    pub(crate) memory: Option<u64>,
    /// The bytes that the process held before the engines started.
    pub(crate) memory_of_others: u64,
    /// Give up after about this much work on a property that stays open.
    pub(crate) patience: Option<u64>,
    #[cfg(test)]
    pub(crate) planted: super::Planted,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            engine: Engine::Auto,
            depth: None,
            jobs: 1,
            seed: 0,
            keep_going: false,
            simplify: true,
            pushing: Pushing::Lazy,
            plugs: crate::pqe::Plugs::Repairs,
            proofs: false,
            memory: None,
            memory_of_others: 0,
            patience: None,
            #[cfg(test)]
            planted: super::Planted::default(),
        }
    }
}
