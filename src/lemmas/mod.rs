//! Invariants about words: those that a person would write as helper assertions.
//!
//! | Part | Its job |
//! |---|---|
//! | [`vocabulary`] | The words and conditions that lemmas may speak of |
//! | [`probe`] | A system in which those are signals |
//! | [`guess`], [`linear`] | The strongest invariant of some simple forms |
//! | [`predicates`], [`samples`], [`relevance`] | Clauses over the conditions, as far as a proof needs them |
//! | [`select`] | The candidates that are inductive together, and that a proof needs |
//! | [`search`] | Joins those, for the [`worker`] and for the file of helper assertions |
//!
//! Only [`select`] is trusted. All else makes candidates.

mod guess;
mod linear;
mod predicates;
mod probe;
mod relevance;
mod samples;
mod search;
mod select;
#[cfg(test)]
mod tests;
mod vocabulary;
mod worker;

pub(crate) use probe::Probe;
pub(crate) use search::{Audience, Search};
pub(crate) use vocabulary::started;
pub(crate) use worker::find;
