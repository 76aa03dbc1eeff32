//! A hardware model checker built on partial quantifier elimination.

mod blast;
mod certify;
mod circuit;
mod engine;
mod error;
mod format;
mod model;
pub mod pqe;
mod sat;

pub use certify::Fault;
pub use engine::{Engine, Pushing};
pub use error::{Error, Place};
pub use format::{Format, Limits, Signal, Waveform};
pub use model::{Model, Witness};
pub use sat::Cancel;
