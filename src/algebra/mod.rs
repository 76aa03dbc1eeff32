//! Proofs about arithmetic, on the model's words.
//!
//! A step of the design is built as gates, as anywhere else. But two words that simulation cannot tell
//! apart are shown to be one polynomial and then merged, so what a solver would take exponential time
//! for is gone before it is asked. Control is taken case by case, which leaves only the datapath.
//!
//! | Part | Its job |
//! |---|---|
//! | [`number`] | Adders, multipliers and dividers that know the range of each result |
//! | [`cells`], [`polynomial`] | Backward rewriting of gates |
//! | [`terms`] | The graph in which equal words are one |
//! | [`problem`], [`case`], [`steps`] | An unrolling of words, under what one case says |
//! | [`refute`] | Whether a property can fail in such an unrolling |
//! | [`induction`], [`explore`] | The two proofs |
//!
//! It only ever proves. Failures are found by the workers on bits.

mod case;
mod cells;
mod explore;
mod induction;
mod number;
mod polynomial;
mod problem;
mod refute;
mod steps;
mod terms;
#[cfg(test)]
mod tests;
mod worker;

pub(crate) use worker::prove;
