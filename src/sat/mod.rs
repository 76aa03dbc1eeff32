//! SAT solvers, the encoding of circuits into clauses, and unrolling.

mod cadical;
mod effort;
mod formula;
mod solver;

pub(crate) use cadical::Cadical;
pub use effort::Cancel;
pub(crate) use effort::{Effort, Stopped};
pub(crate) use formula::Formula;
pub(crate) use solver::Solver;
