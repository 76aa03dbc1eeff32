//! From a design as SymbiYosys prepared it to a model, and from a witness back to the design.
//!
//! A design means what it means to `smtbmc`, whose model Yosys's `write_smt2` writes. Yosys's AIGER
//! and BTOR2 models differ from that one wherever a value is undefined, so neither is used.
//!
//! `rtlil` reads the text, `design` gives it its meaning, `model` builds that as a graph of words,
//! and `trace` replays a run and makes its files. Before all that, `sva` gives Yosys the monitors of
//! concurrent assertions. This module serves the binary, and is no part of
//! the library's interface: it may change in any release.

mod design;
mod error;
mod model;
mod outline;
mod rtlil;
mod script;
pub mod sva;
#[cfg(test)]
mod tests;
mod text;
mod trace;

pub use self::design::{Design, Kind, MAPPED, Statement, dotted};
pub use self::error::Error;
pub use self::model::{Export, Form, Mutants};
pub use self::outline::Outline;
pub use self::trace::{Append, Explanation, Setting, Simulator, Trace};
