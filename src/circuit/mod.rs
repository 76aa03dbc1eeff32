//! The hashed and-inverter graph, the transition system, traces, proofs and simulation.
//!
//! Everything else is built on these types; they depend on nothing else in the crate.

mod aig;
mod copy;
mod lit;
mod proof;
mod simulate;
mod system;
mod trace;

pub(crate) use aig::{Aig, Shape};
pub(crate) use copy::Substitution;
pub(crate) use lit::{Lit, Node};
pub(crate) use proof::{Lemma, LemmaKind, Proof};
pub(crate) use simulate::Simulation;
pub(crate) use system::{Latch, PropertyId, System};
pub(crate) use trace::Trace;
