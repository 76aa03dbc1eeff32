//! A hardware model checker built on partial quantifier elimination.
//!
#![doc = include_str!("../docs/library.md")]

mod algebra;
mod blast;
mod builder;
mod cache;
mod certify;
mod check;
mod circuit;
mod cnf;
mod engine;
mod error;
mod format;
mod lemmas;
mod live;
mod model;
mod options;
pub mod pqe;
#[doc(hidden)]
pub mod rtl;
mod sat;
mod schedule;
mod simplify;
#[doc(hidden)]
pub mod stress;
mod verify;
mod why;
mod word;
mod worker;

pub use builder::{Bit, Builder};
pub use certify::Fault;
pub use check::{Certificate, Diameter, Helpers, Outcome, Progress, check, diameter, merge};
pub use cnf::Cnf;
pub use error::{Error, Place};
pub use format::aiger::Style as AigerStyle;
pub use format::{
    Conflict, Format, Limits, ModelReport, Part, PropertyReport, Report, Setting, Shard, Signal,
    Stop, Unneeded, Verdict, Waveform,
};
pub use model::{Invariants, Model, Witness};
pub use options::{Cache, Engine, Options, Pushing, Tokens, WorkerName};
pub use sat::Cancel;
pub use verify::{Evidence, Verification};
pub use why::{
    Cause, Discovery, conflict, discover, induction_cause, induction_trace, induction_trace_with,
    unneeded,
};
