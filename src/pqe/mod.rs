//! Partial quantifier elimination.

use serde::{Deserialize, Serialize};

/// How much is ruled out at once where the clauses being taken out prove redundant.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Plugs {
    /// One assignment to the free variables
    Points,
    /// A cube of assignments, by lifting
    Cubes,
    /// Every assignment on which one repair, made of copies and constants, works
    #[default]
    Repairs,
}
