//! Partial quantifier elimination (PQE).
//!
//! Given ∃W\[A ∧ B\], find clauses A\* over the free variables with ∃W\[A ∧ B\] ≡ A\* ∧ ∃W\[B\].
//!
//! ```
//! use proveprop::Cancel;
//! use proveprop::pqe::{Plugs, Problem, solve};
//!
//! // Take (x1 ∨ x3) out of ∃x3[(x1 ∨ x3) ∧ (x2 ∨ ¬x3)].
//! let problem = Problem::new(&[3], vec![vec![1, 3]], vec![vec![2, -3]]);
//! assert_eq!(solve(&problem, Plugs::Repairs, &Cancel::new()), Ok(vec![vec![1, 2]]));
//! ```

mod cnf;
mod cube;
mod plug;
mod repair;
mod search;
#[cfg(test)]
mod tests;

use serde::{Deserialize, Serialize};

pub use self::cnf::{Problem, Unsolved, solve, solve_with};
pub(crate) use self::plug::{CopyPlugger, reassign};
pub(crate) use self::search::{Clause, Plugger, Side, next_clause, take_out};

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
