//! SAT solvers, the encoding of circuits into clauses, and unrolling.

mod cadical;
mod cases;
mod compact;
mod cuts;
mod effort;
mod encode;
mod focused;
mod formula;
mod lit;
mod reads;
mod solver;
#[cfg(test)]
mod tests;
mod unroll;

pub(crate) use cadical::{Cadical, OUT_OF_MEMORY};
pub(crate) use cases::{Grain, is_satisfiable_by_cases};
pub(crate) use compact::{encode_compactly, is_subset};
pub use effort::Cancel;
pub(crate) use effort::{Effort, Stopped};
use encode::Encoder;
pub(crate) use focused::{Care, Focused, Justifying};
pub(crate) use formula::{Formula, Peers};
pub(crate) use lit::SatLit;
pub(crate) use solver::{Sink, Solver};
pub(crate) use unroll::{Start, Unrolling};
