//! A hardware model checker built on partial quantifier elimination.

mod circuit;
mod engine;
pub mod pqe;
mod sat;

pub use engine::{Engine, Pushing};
pub use sat::Cancel;
