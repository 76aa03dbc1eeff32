//! The part of the product's `certify` that needs no SAT solver.

#[path = "../../src/certify/replay.rs"]
mod replay;

pub(crate) use replay::*;
