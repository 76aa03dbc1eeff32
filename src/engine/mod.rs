//! The algorithms that decide properties. Each is a [`Worker`](crate::worker::Worker), and knows
//! nothing of how it is scheduled.

mod abstraction;
mod bounded;
pub(crate) mod car;
mod dead_end;
mod frames;
pub(crate) mod fuzz;
#[cfg(test)]
mod harness;
pub(crate) mod hunt;
mod ic3;
pub(crate) mod induction;
pub(crate) mod live;
pub(crate) mod localise;
pub(crate) mod proveprop;
pub(crate) mod random;
pub(crate) mod reach;

pub(crate) mod star;
mod states;
mod structure;
#[cfg(test)]
mod tests;
mod window;
pub(crate) mod words;

pub(crate) use bounded::{Bmc, first_failure};
pub(crate) use dead_end::{dead_end, first_dead_end};
pub(crate) use frames::{Generalisation, Signals};
pub(crate) use ic3::{Ic3, invariants};
