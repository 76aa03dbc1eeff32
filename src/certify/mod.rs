//! Replays traces and checks proofs on the model as it was read. Shares no code with the engines.

mod replay;

pub use replay::Fault;
pub(crate) use replay::{complete_start, first_failure, replay};
