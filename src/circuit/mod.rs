//! The hashed and-inverter graph, the transition system, traces, proofs and simulation.
//!
//! Everything else is built on these types; they depend on nothing else in the crate.

mod aig;
mod any_bit;
pub(crate) mod arithmetic;
mod arrays;
mod copy;
mod lit;
mod liveness;
#[cfg(test)]
pub(crate) mod oracle;
mod proof;
mod property;
mod rewrite;
mod simulate;
mod step;
pub(crate) mod structure;
mod system;
mod ternary;
mod trace;

pub(crate) use aig::{Aig, Shape};
pub(crate) use any_bit::AnyBit;
pub(crate) use arrays::{Array, Arrays, Read};
pub(crate) use copy::Substitution;
pub(crate) use lit::{Lit, Node};
pub(crate) use liveness::Liveness;
pub(crate) use proof::{Lemma, LemmaKind, Proof, Span};
pub(crate) use property::PropertyId;
pub(crate) use simulate::Simulation;
pub(crate) use structure::Structure;
pub(crate) use system::{Latch, LatchClause, System};
pub(crate) use ternary::Ternary;
pub(crate) use trace::Trace;
