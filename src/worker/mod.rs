//! What an algorithm is given, and what it may say. This module knows no algorithm.
//!
//! A worker is plain sequential code. It reports its work to its [`Effort`](crate::sat::Effort),
//! which is where it is suspended, and where it learns that it must stop.

mod argument;
mod board;
mod context;
mod event;
mod milestone;

pub(crate) use argument::{Argument, Inductive, Reach, SafeSteps};
pub(crate) use board::{Board, Lemmas, Standing};
pub(crate) use context::Context;
pub(crate) use event::{Answer, Claim, Event, Found, Outcome, Reason, Statistics};
pub(crate) use milestone::{Checks, Milestone};

/// An algorithm with its parameters.
pub(crate) trait Worker: Sync {
    fn run(&self, context: &Context) -> Outcome;
}

/// An algorithm without parameters is a function.
impl<F: Fn(&Context) -> Outcome + Sync> Worker for F {
    fn run(&self, context: &Context) -> Outcome {
        self(context)
    }
}
