//! SAT solvers, the encoding of circuits into clauses, and unrolling.

mod bdd;
mod cadical;
mod cases;
mod compact;
mod crew;
mod cuts;
mod effort;
mod encode;
mod focused;
mod formula;
mod goals;
mod linear;
mod lit;
mod pieces;
mod reads;
mod solver;
#[cfg(test)]
mod tests;
mod unroll;

pub(crate) use bdd::{Bdd, Bdds, MOST_VARIABLES, is_refuted_by_bdds, leaves_in_order};
pub(crate) use cadical::{Cadical, OUT_OF_MEMORY};
pub(crate) use cases::{Grain, is_refuted_in_one_case, is_satisfiable_by_cases};
pub(crate) use compact::{encode_compactly, is_subset};
pub(crate) use crew::Crew;
pub use effort::Cancel;
pub(crate) use effort::{Effort, Stopped};
use encode::Encoder;
pub(crate) use focused::{Care, Focused, Justifying};
pub(crate) use formula::Formula;
pub(crate) use goals::{Peers, help};
pub(crate) use linear::is_refuted_by_elimination;
pub(crate) use lit::SatLit;
pub(crate) use solver::{Sink, Solver};
pub(crate) use unroll::{Start, Unrolling};
