//! Replays traces and checks proofs on the model as it was read. Shares only the graph and the SAT
//! layer with the engines.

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

pub(crate) use certificate::{
    Shared, check_certificate, check_live_certificate, shared_by_position,
};
pub(crate) use flaw::Flaw;
pub(crate) use invariant::Invariant;
pub use replay::Fault;
pub(crate) use replay::{complete_start, fair_loop, first_failure, loop_start, replay};
