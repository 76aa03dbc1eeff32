//! Replays traces, and checks proofs and bounded passes. Shares only the graph and the SAT layer
//! with the engines, and of that layer neither their unrolling nor their cut points.

mod arrays;
mod bounded;
mod certificate;
mod flaw;
mod frame;
mod invariant;
mod merges;
mod prover;
mod ranking;
mod replay;
#[cfg(test)]
mod tests;
mod unrolling;

pub(crate) use bounded::Bound;
pub(crate) use certificate::{
    Shared, check_certificate, check_live_certificate, shared_by_position,
};
pub(crate) use flaw::Flaw;
pub(crate) use invariant::Invariant;
pub use replay::Fault;
pub(crate) use replay::{complete_start, fair_loop, first_failure, loop_start, replay};
